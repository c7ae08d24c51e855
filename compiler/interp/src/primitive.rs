//! What each primitive does.

use std::cell::RefCell;
use std::io;
use std::ops::Range;
use std::rc::Rc;

use lfml_kernel::Signature;
use lfml_kernel::builtin::{AT_MOST, CHR, DIV, EXCEEDS, FAIL, IO, NAT, NONE, OVERFLOW, REFL, SIZE, SOME, SUBSCRIPT};
use lfml_kernel::primitive::Primitive::{self, *};
use lfml_kernel::term::{Constant, Term};
use rustc_hash::FxHashMap;

use crate::evaluator::Evaluator;
use crate::host::{Host, Stream, read_all, reason};
use crate::index::{Index, Meaning};
use crate::input::{on_cursors, on_streams};
use crate::value::Value::{Bytes, Cells, Char, Int, Nat, String as Text};
use crate::value::{Outcome, Parts, Stop, Value, stuck};
use crate::{Certificates, Failure};

const GREATEST_INT: i64 = (1 << 62) - 1;
const LEAST_INT: i64 = -(1 << 62);
/// A longer array or string raises `Size`.
const GREATEST_LENGTH: i64 = 1 << 44;

/// What the primitives act on.
pub struct World<'p, 'w> {
    pub evaluator: Evaluator<'p>,
    host: &'w mut dyn Host,
    certificates: Option<&'w mut Certificates>,
    arities: FxHashMap<Primitive, usize>,
    keys: i64,
}

impl<'p, 'w> World<'p, 'w> {
    pub fn new(signature: &'p Signature, host: &'w mut dyn Host, certificates: Option<&'w mut Certificates>) -> Self {
        let indices = |primitive| match primitive {
            Certify => 1,
            KeyEqual => 3,
            _ => 0,
        };
        let arities = Primitive::ALL.map(|primitive| (primitive, primitive.arity() + indices(primitive)));
        World {
            evaluator: Evaluator::new(signature),
            host,
            certificates,
            arities: arities.into_iter().collect(),
            keys: 0,
        }
    }

    pub fn makes_certificates(&self) -> bool {
        self.certificates.is_some()
    }

    /// Runs the primitive if it has all of its arguments.
    pub fn apply(&mut self, primitive: Primitive, arguments: Vec<Value<'p>>) -> Outcome<'p> {
        if arguments.len() < self.arities[&primitive] {
            return Ok(Value::Primitive(primitive, Rc::new(Parts(arguments))));
        }
        match (primitive, &arguments[..]) {
            (_, [Int(a), Int(b)]) if (IntAdd..=IntLess).contains(&primitive) => arithmetic(primitive, *a, *b),
            (CharCode, [Char(byte)]) => Ok(Int(i64::from(*byte))),
            (CharOfCode, [Int(code)]) => u8::try_from(*code).map(Char).or(raise(CHR)),
            (ExceptionName, [Value::Constructed(exception, _)]) => Ok(text(self.name(*exception))),
            (Certify, [Value::Index(family), proof]) => self.certify(family, &Index::of(proof.part(0))),
            (KeyFresh, _) => {
                self.keys += 1;
                Ok(Int(self.keys - 1))
            }
            (KeyNumber, [key]) => Ok(key.clone()),
            (KeyEqual, [family, object, _, Int(one), Int(other)]) => {
                Ok(option((one == other).then(|| Value::constructed(REFL, [family.clone(), object.clone()]))))
            }
            (NatMultiply, _) => on_nats(primitive, &arguments),
            (SlotsLength, _) => on_cells(ArrayLength, &arguments),
            (SlotsGet, [slots, Nat(at)]) => on_cells(ArrayGet, &[slots.clone(), Int(*at as i64)]),
            (SlotsSet, [slots, Nat(at), item]) => on_cells(ArraySet, &[slots.clone(), Int(*at as i64), item.clone()]),
            _ if (StringSize..=BytesCopyString).contains(&primitive) => on_bytes(primitive, &arguments),
            _ if (RefMake..=ArraySet).contains(&primitive) => on_cells(primitive, &arguments),
            _ if (NatToInt..=NatCompare).contains(&primitive) => on_nats(primitive, &arguments),
            _ if (CursorOfString..=CursorString).contains(&primitive) => on_cursors(primitive, &arguments),
            _ if (StreamOpen..=StreamClose).contains(&primitive) => on_streams(primitive, &arguments, self.host),
            _ => self.on_host(primitive, &arguments),
        }
    }

    fn name(&self, exception: Constant) -> &str {
        self.evaluator.signature.get(exception).map_or("", |entry| &entry.name)
    }

    pub fn describe(&self, exception: &Value) -> String {
        let Value::Constructed(exception, payload) = exception else { return String::new() };
        match &payload.0[..] {
            [Text(message)] => format!("{}: {}", self.name(*exception), String::from_utf8_lossy(message)),
            _ => self.name(*exception).to_owned(),
        }
    }

    /// Why a checker rejects: the message of `Fail`, or else what `exnMessage` gives.
    pub fn reason(&self, exception: &Value) -> Vec<u8> {
        let Value::Constructed(exception, payload) = exception else { return Vec::new() };
        match (*exception, &payload.0[..]) {
            (FAIL, [Text(message)]) => message.to_vec(),
            (IO, [Text(message)]) => [b"Io: ", &message[..]].concat(),
            _ => self.name(*exception).into(),
        }
    }

    fn certify(&mut self, family: &Index<'p>, proof: &Index<'p>) -> Outcome<'p> {
        if let Some(certificates) = &mut self.certificates {
            certificates
                .add(&self.evaluator, family, proof)
                .map_err(|reason| Stop::Failed(Failure::Certificate(reason)))?;
        }
        Ok(Value::unit())
    }

    fn on_host(&mut self, primitive: Primitive, arguments: &[Value<'p>]) -> Outcome<'p> {
        let stream = |number: &i64| if *number == 2 { Stream::Error } else { Stream::Output };
        let done = |()| Value::unit();
        match (primitive, arguments) {
            (Write, [Int(number), Text(bytes)]) => Ok(done(self.host.write(stream(number), bytes)?)),
            (WriteChar, [Int(number), Char(byte)]) => Ok(done(self.host.write(stream(number), &[*byte])?)),
            (Flush, _) => Ok(done(self.host.flush()?)),
            (ReadFile, [Text(path)]) => about(path, self.host.open(path).and_then(read_all)).map(text),
            (ReadInput, _) => {
                self.host.flush()?;
                about(b"standard input", self.host.input().and_then(read_all)).map(text)
            }
            (WriteFile, [Text(path), Text(contents)]) => {
                self.host.flush()?;
                about(path, self.host.write_file(path, contents)).map(done)
            }
            (ArgumentCount, _) => Ok(Int(self.host.arguments().len() as i64)),
            (Argument, [Int(at)]) => Ok(text(&self.host.arguments()[place(*at, self.host.arguments().len())?])),
            (Environment, [Text(name)]) => Ok(option(self.host.variable(name).map(text))),
            (Exit, [Int(status)]) => Err(Stop::Exit(*status as u8)),
            _ => ill_typed(),
        }
    }
}

fn arithmetic<'p>(primitive: Primitive, a: i64, b: i64) -> Outcome<'p> {
    let (wide_a, wide_b) = (i128::from(a), i128::from(b));
    let floor = || wide_a / wide_b - i128::from(wide_a % wide_b != 0 && (a < 0) != (b < 0));
    let exact = match primitive {
        IntEqual => return Ok(Value::boolean(a == b)),
        IntLess => return Ok(Value::boolean(a < b)),
        IntDivide | IntModulo if b == 0 => return raise(DIV),
        IntShiftLeft | IntShiftRight if b < 0 => return raise(OVERFLOW),
        IntAdd => wide_a + wide_b,
        IntSubtract => wide_a - wide_b,
        IntMultiply => wide_a * wide_b,
        IntDivide => floor(),
        IntModulo => wide_a - floor() * wide_b,
        IntAnd => wide_a & wide_b,
        IntOr => wide_a | wide_b,
        IntXor => wide_a ^ wide_b,
        IntShiftLeft => wide_a << b.min(64),
        IntShiftRight => wide_a >> b.min(64),
        IntMix => i128::from(a.wrapping_mul(b) << 1 >> 1),
        _ => return ill_typed(),
    };
    match i64::try_from(exact) {
        Ok(number @ LEAST_INT..=GREATEST_INT) => Ok(Int(number)),
        _ => raise(OVERFLOW),
    }
}

fn on_bytes<'p>(primitive: Primitive, arguments: &[Value<'p>]) -> Outcome<'p> {
    let byte = |bytes: &[u8], at: &i64| Ok(Char(bytes[place(*at, bytes.len())?]));
    let slice = |bytes: &[u8], start: &i64, count: &i64| Ok(bytes[range(*start, *count, bytes.len())?].to_vec());
    let store = |source: Vec<u8>, target: &RefCell<Vec<u8>>, offset: &i64| {
        let range = range(*offset, source.len() as i64, target.borrow().len())?;
        target.borrow_mut()[range].copy_from_slice(&source);
        Ok(Value::unit())
    };
    match (primitive, arguments) {
        (StringSize, [Text(bytes)]) => Ok(Int(bytes.len() as i64)),
        (StringGet, [Text(bytes), Int(at)]) => byte(bytes, at),
        (StringSlice, [Text(bytes), Int(start), Int(count)]) => slice(bytes, start, count).map(text),
        (StringAppend, [Text(first), Text(second)]) => Ok(text([&first[..], second].concat())),
        (StringEqual, [Text(first), Text(second)]) => Ok(Value::boolean(first == second)),
        (StringCompare, [Text(first), Text(second)]) => Ok(Int(first.cmp(second) as i64)),
        (BytesMake, [Int(count)]) => Ok(Bytes(Rc::new(RefCell::new(filled(*count, 0)?)))),
        (BytesLength, [Bytes(bytes)]) => Ok(Int(bytes.borrow().len() as i64)),
        (BytesGet, [Bytes(bytes), Int(at)]) => byte(&bytes.borrow(), at),
        (BytesSet, [Bytes(bytes), Int(at), Char(byte)]) => store(vec![*byte], bytes, at),
        (BytesSlice, [Bytes(bytes), Int(start), Int(count)]) => slice(&bytes.borrow(), start, count).map(text),
        (BytesCopy, [Bytes(source), Int(start), Int(count), Bytes(target), Int(offset)]) => {
            let source = slice(&source.borrow(), start, count)?;
            store(source, target, offset)
        }
        (BytesCopyString, [Text(source), Int(start), Int(count), Bytes(target), Int(offset)]) => {
            store(slice(source, start, count)?, target, offset)
        }
        _ => ill_typed(),
    }
}

fn on_cells<'p>(primitive: Primitive, arguments: &[Value<'p>]) -> Outcome<'p> {
    let length = |cells: &RefCell<Parts>| cells.borrow().0.len();
    let get = |cells: &RefCell<Parts<'p>>, at| Ok(cells.borrow().0[place(at, length(cells))?].clone());
    let set = |cells: &RefCell<Parts<'p>>, at, item: &Value<'p>| {
        let at = place(at, length(cells))?;
        cells.borrow_mut().0[at] = item.clone();
        Ok(Value::unit())
    };
    match (primitive, arguments) {
        (RefMake, [item]) => Ok(Value::cells(vec![item.clone()])),
        (RefGet, [Cells(cell)]) => get(cell, 0),
        (RefSet, [Cells(cell), item]) => set(cell, 0, item),
        (ArrayMake, [Int(count), item]) => Ok(Value::cells(filled(*count, item.clone())?)),
        (ArrayEmpty, _) => Ok(Value::cells(Vec::new())),
        (ArrayLength, [Cells(cells)]) => Ok(Int(length(cells) as i64)),
        (ArrayGet, [Cells(cells), Int(at)]) => get(cells, *at),
        (ArraySet, [Cells(cells), Int(at), item]) => set(cells, *at, item),
        _ => ill_typed(),
    }
}

/// These build the indices and proofs that their types promise.
fn on_nats<'p>(primitive: Primitive, arguments: &[Value<'p>]) -> Outcome<'p> {
    let index = |number| Value::Index(Index::numeral(number));
    let sum = |left, right| Value::tuple([Value::Index(Index::sum(left, right))]);
    let comparison = |constructor, m, k, least, difference| {
        let evidence = Value::tuple([sum(least, difference), Nat(difference)]);
        Value::constructed(constructor, [index(m), index(difference), index(k), evidence])
    };
    match (primitive, arguments) {
        (NatToInt, &[Nat(n)]) => Ok(Int(n as i64)),
        (NatOfInt, &[Int(n)]) => u64::try_from(n).map(|n| Value::tuple([index(n), Nat(n)])).or(raise(SIZE)),
        (NatEqual, &[Nat(m), Nat(n)]) => {
            let family = Value::Index(Index::closed(&Term::constant(NAT)));
            Ok(option((m == n).then(|| Value::constructed(REFL, [family, index(m)]))))
        }
        (NatAdd, &[Nat(m), Nat(n)]) => add_nats(m, n).map(|k| Value::tuple([index(k), sum(m, n), Nat(k)])),
        (NatMultiply, &[Nat(m), Nat(n)]) => match m.checked_mul(n).filter(|k| *k <= GREATEST_INT as u64) {
            Some(k) => Ok(Value::tuple([index(k), Value::tuple([Value::Index(Index::product(m, n))]), Nat(k)])),
            None => raise(OVERFLOW),
        },
        (NatCompare, &[Nat(m), Nat(k)]) if m <= k => Ok(comparison(AT_MOST, m, k, m, k - m)),
        (NatCompare, &[Nat(m), Nat(k)]) => Ok(comparison(EXCEEDS, m, k, k + 1, m - k - 1)),
        _ => ill_typed(),
    }
}

pub fn add_nats<'p>(m: u64, n: u64) -> Outcome<'p, u64> {
    m.checked_add(n).filter(|sum| *sum <= GREATEST_INT as u64).ok_or(Stop::Failed(Failure::NatOverflow))
}

fn raise<'p, T>(exception: Constant) -> Outcome<'p, T> {
    Err(Stop::Raised(Value::constructed(exception, [])))
}

pub fn ill_typed<'p>() -> Outcome<'p> {
    stuck("a primitive with arguments of the wrong types")
}

/// Raises `Io` with the subject and the cause.
pub fn about<'p, T>(subject: &[u8], result: io::Result<T>) -> Outcome<'p, T> {
    let message = |error| text([subject, b": ", reason(&error).as_bytes()].concat());
    result.map_err(|error| Stop::Raised(Value::constructed(IO, [message(error)])))
}

fn text<'p>(bytes: impl AsRef<[u8]>) -> Value<'p> {
    Text(bytes.as_ref().into())
}

pub fn option(content: Option<Value>) -> Value {
    let ty = Value::Index(Meaning::Blank.into());
    match content {
        Some(content) => Value::constructed(SOME, [ty, content]),
        None => Value::constructed(NONE, [ty]),
    }
}

pub fn range<'p>(start: i64, count: i64, length: usize) -> Outcome<'p, Range<usize>> {
    let is_inside = start >= 0 && count >= 0 && start + count <= length as i64;
    if is_inside { Ok(start as usize..(start + count) as usize) } else { raise(SUBSCRIPT) }
}

fn place<'p>(at: i64, length: usize) -> Outcome<'p, usize> {
    Ok(range(at, 1, length)?.start)
}

fn filled<'p, T: Clone>(count: i64, item: T) -> Outcome<'p, Vec<T>> {
    let mut items = room(count)?;
    items.resize(count as usize, item);
    Ok(items)
}

/// An empty vector that can take so many items.
pub fn room<'p, T>(count: i64) -> Outcome<'p, Vec<T>> {
    if !(0..=GREATEST_LENGTH).contains(&count) {
        return raise(SIZE);
    }
    let mut items = Vec::new();
    lfml_system::may_fail(|| items.try_reserve_exact(count as usize))
        .map_err(|_| Stop::Failed(Failure::OutOfMemory))?;
    Ok(items)
}
