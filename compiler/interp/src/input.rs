//! The primitives on cursors and streams.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Read};
use std::rc::Rc;

use lfml_kernel::builtin::{LF_BYTES, NEXT_BYTE, NEXT_STOP, REFL};
use lfml_kernel::primitive::Primitive::{self, *};
use lfml_kernel::term::Term;

use crate::host::Host;
use crate::index::Index;
use crate::primitive::{about, ill_typed, option, range};
use crate::value::Value::{Bytes, Cursor, Int, Nat, Stream, String as Text};
use crate::value::{Outcome, Value};

/// What a stream reads from.
pub struct Source {
    /// For the message when a read fails.
    pub name: Vec<u8>,
    pub reader: Box<dyn Read>,
}

impl Source {
    pub(crate) fn into_value<'p>(self) -> Value<'p> {
        Stream(Rc::new(RefCell::new(self)))
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.reader.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}

pub(crate) fn on_cursors<'p>(primitive: Primitive, arguments: &[Value<'p>]) -> Outcome<'p> {
    let ahead = |string, at| Value::Index(Index::bytes(string, at));
    Ok(match (primitive, arguments) {
        (CursorOfString, [Text(string)]) => Value::tuple([ahead(string, 0), Cursor(string.clone(), 0)]),
        (CursorNext, [Cursor(string, at)]) => match string.get(*at).copied().map(u64::from) {
            Some(byte) => {
                let pair = Value::tuple([Nat(byte), Cursor(string.clone(), at + 1)]);
                Value::constructed(NEXT_BYTE, [Value::Index(Index::numeral(byte)), ahead(string, at + 1), pair])
            }
            None => Value::constructed(NEXT_STOP, []),
        },
        (CursorSkip, [Cursor(string, at), Nat(count)]) => {
            let end = at + *count as usize;
            let proof = Value::tuple([Value::Index(Index::after(string, *at, end - at))]);
            option(
                (end <= string.len()).then(|| Value::tuple([ahead(string, end), proof, Cursor(string.clone(), end)])),
            )
        }
        (CursorSame, [Cursor(string, at), Cursor(other, other_at)]) => {
            let is_same = at == other_at && (Rc::ptr_eq(string, other) || string == other);
            let family = Value::Index(Index::closed(&Term::constant(LF_BYTES)));
            option(is_same.then(|| Value::constructed(REFL, [family, ahead(string, *at)])))
        }
        (CursorOffset, [Cursor(_, at)]) => Int(*at as i64),
        (CursorString, [Cursor(string, _)]) => Text(string.clone()),
        _ => return ill_typed(),
    })
}

pub(crate) fn on_streams<'p>(primitive: Primitive, arguments: &[Value<'p>], host: &mut dyn Host) -> Outcome<'p> {
    let stream = |name: &[u8], reader| Ok(Source { name: name.into(), reader: about(name, reader)? }.into_value());
    match (primitive, arguments) {
        (StreamOpen, [Text(path)]) => stream(path, host.open(path)),
        (StreamInput, _) => stream(b"standard input", host.input()),
        (StreamOfString, [Text(string)]) => stream(b"", Ok(Box::new(io::Cursor::new(string.clone())))),
        (StreamRead, [Stream(source), Bytes(buffer), Int(start), Int(room)]) => {
            let (mut source, mut buffer) = (source.borrow_mut(), buffer.borrow_mut());
            let range = range(*start, *room, buffer.len())?;
            host.flush()?;
            let count = source.read(&mut buffer[range]);
            Ok(Int(about(&source.name, count)? as i64))
        }
        (StreamClose, [Stream(source)]) => {
            source.borrow_mut().reader = Box::new(io::empty());
            Ok(Value::unit())
        }
        _ => ill_typed(),
    }
}
