//! The operations that LF/ML cannot define for itself.

use crate::builtin::{self, build::*};
use crate::term::{Binder, Form, Sort, Term};

/// `Int` has 63 bits and `Char` 8. An operation raises `Subscript` out of range, and `Size` for an impossible length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Primitive {
    /// `Int -> Int -> Int`, as are the next ten. Arithmetic raises `Overflow`.
    IntAdd,
    IntSubtract,
    IntMultiply,
    /// Rounds down, and raises `Div`.
    IntDivide,
    /// Has the divisor's sign, and raises `Div`.
    IntModulo,
    IntAnd,
    IntOr,
    IntXor,
    /// Raises `Overflow` when a bit would be lost, or the count is negative.
    IntShiftLeft,
    /// Keeps the sign. Raises `Overflow` when the count is negative.
    IntShiftRight,
    /// The low 63 bits of the product, for hashing.
    IntMix,
    /// `Int -> Int -> Bool`
    IntEqual,
    /// `Int -> Int -> Bool`
    IntLess,
    /// `Char -> Int`
    CharCode,
    /// `Int -> Char`; raises `Chr`.
    CharOfCode,
    /// `String -> Int`
    StringSize,
    /// `String -> Int -> Char`
    StringGet,
    /// `String -> Int -> Int -> String`: start and length.
    StringSlice,
    /// `String -> String -> String`
    StringAppend,
    /// `String -> String -> Bool`
    StringEqual,
    /// `String -> String -> Int`: -1, 0 or 1.
    StringCompare,
    /// `Int -> Bytes`, filled with zeros.
    BytesMake,
    /// `Bytes -> Int`
    BytesLength,
    /// `Bytes -> Int -> Char`
    BytesGet,
    /// `Bytes -> Int -> Char -> Unit`
    BytesSet,
    /// `Bytes -> Int -> Int -> String`: start and length.
    BytesSlice,
    /// `Bytes -> Int -> Int -> Bytes -> Int -> Unit`: source, start, length, target, offset. They may overlap.
    BytesCopy,
    /// `String -> Int -> Int -> Bytes -> Int -> Unit`: source, start, length, target, offset.
    BytesCopyString,
    /// `forall 'a. 'a -> Ref 'a`
    RefMake,
    /// `forall 'a. Ref 'a -> 'a`
    RefGet,
    /// `forall 'a. Ref 'a -> 'a -> Unit`
    RefSet,
    /// `forall 'a. Int -> 'a -> Array 'a`
    ArrayMake,
    /// `forall 'a. Unit -> Array 'a`
    ArrayEmpty,
    /// `forall 'a. Array 'a -> Int`
    ArrayLength,
    /// `forall 'a. Array 'a -> Int -> 'a`
    ArrayGet,
    /// `forall 'a. Array 'a -> Int -> 'a -> Unit`
    ArraySet,
    /// `Exn -> String`: the constructor's name.
    ExceptionName,
    /// `forall {N : nat}. Nat [N] -> Int`
    NatToInt,
    /// `Int -> {N : nat} * Nat [N]`; raises `Size` when negative.
    NatOfInt,
    /// `forall {M : nat} {N : nat}. Nat [M] -> Nat [N] -> Option (Eq [M] [N])`
    NatEqual,
    /// `forall {M : nat} {N : nat}. Nat [M] -> Nat [N] -> {K : nat} * [plus M N K] * Nat [K]`
    NatAdd,
    /// `forall {M : nat} {K : nat}. Nat [M] -> Nat [K] -> Comparison [M] [K]`
    NatCompare,
    /// `forall {A : type}. [A] -> Unit`: marks a proof as a certificate.
    Certify,
    /// `Int -> String -> Unit`: buffered output to stream 1 or 2.
    Write,
    /// `Int -> Char -> Unit`
    WriteChar,
    /// `Unit -> Unit`
    Flush,
    /// `String -> String`: a whole file; raises `Io` with the cause.
    ReadFile,
    /// `Unit -> String`: the rest of standard input; raises `Io`.
    ReadInput,
    /// `String -> String -> Unit`: path and contents, all or nothing; raises `Io`.
    WriteFile,
    /// `Unit -> Int`: the program's own name counts as argument 0.
    ArgumentCount,
    /// `Int -> String`
    Argument,
    /// `String -> Option String`
    Environment,
    /// `forall 'a. Int -> 'a`
    Exit,
    /// `forall {M : nat} {N : nat}. Nat [M] -> Nat [N] -> {K : nat} * [times M N K] * Nat [K]`; raises `Overflow`.
    NatMultiply,
    /// `forall {A : type} {X : A}. Unit -> Key [X]`: the next integer, from 0.
    KeyFresh,
    /// `forall {A : type} {X : A}. Key [X] -> Int`
    KeyNumber,
    /// `forall {A : type} {X : A} {Y : A}. Key [X] -> Key [Y] -> Option (Eq [X] [Y])`
    KeyEqual,
    /// `forall 'p. Int -> (forall {N : nat}. Nat [N] -> 'p [N]) -> Slots 'p`
    SlotsTabulate,
    /// `forall 'p. Slots 'p -> Int`
    SlotsLength,
    /// `forall 'p {N : nat}. Slots 'p -> Nat [N] -> 'p [N]`
    SlotsGet,
    /// `forall 'p {N : nat}. Slots 'p -> Nat [N] -> 'p [N] -> Unit`
    SlotsSet,
    /// `String -> {B : bytes} * Cursor [B]`
    CursorOfString,
    /// `forall {B : bytes}. Cursor [B] -> Next [B]`
    CursorNext,
    /// `forall {B : bytes} {N : nat}. Cursor [B] -> Nat [N] -> Option ({R : bytes} * [after N B R] * Cursor [R])`
    CursorSkip,
    /// `forall {B : bytes} {R : bytes}. Cursor [B] -> Cursor [R] -> Option (Eq [B] [R])`: equal strings and offsets.
    CursorSame,
    /// `forall {B : bytes}. Cursor [B] -> Int`
    CursorOffset,
    /// `forall {B : bytes}. Cursor [B] -> String`: all of the string, from its start.
    CursorString,
    /// `String -> Stream`: a file; raises `Io`.
    StreamOpen,
    /// `Unit -> Stream`: standard input.
    StreamInput,
    /// `String -> Stream`
    StreamOfString,
    /// `Stream -> Bytes -> Int -> Int -> Int`: start and room. Gives the count, which is 0 at the end; raises `Io`.
    StreamRead,
    /// `Stream -> Unit`: the stream is at its end from then on.
    StreamClose,
}

impl Primitive {
    #[rustfmt::skip]
    pub const ALL: [Primitive; 72] = { use Primitive::*; [
        IntAdd, IntSubtract, IntMultiply, IntDivide, IntModulo, IntAnd, IntOr, IntXor, IntShiftLeft, IntShiftRight,
        IntMix, IntEqual, IntLess, CharCode, CharOfCode, StringSize, StringGet, StringSlice, StringAppend,
        StringEqual, StringCompare, BytesMake, BytesLength, BytesGet, BytesSet, BytesSlice, BytesCopy,
        BytesCopyString, RefMake, RefGet, RefSet, ArrayMake, ArrayEmpty, ArrayLength, ArrayGet, ArraySet,
        ExceptionName, NatToInt, NatOfInt, NatEqual, NatAdd, NatCompare, Certify, Write, WriteChar, Flush, ReadFile,
        ReadInput, WriteFile, ArgumentCount, Argument, Environment, Exit, NatMultiply, KeyFresh, KeyNumber, KeyEqual,
        SlotsTabulate, SlotsLength, SlotsGet, SlotsSet, CursorOfString, CursorNext, CursorSkip, CursorSame,
        CursorOffset, CursorString, StreamOpen, StreamInput, StreamOfString, StreamRead, StreamClose,
    ] };

    /// The variant's name in lower camel case.
    pub fn name(self) -> String {
        let name = format!("{self:?}");
        name.char_indices().map(|(at, letter)| if at == 0 { letter.to_ascii_lowercase() } else { letter }).collect()
    }

    /// How many run-time arguments it takes.
    pub fn arity(self) -> usize {
        fn count(ty: &Term) -> usize {
            match ty.form() {
                Form::Bind { binder: Binder::Forall, body, .. } => count(body),
                Form::Arrow(_, range) => 1 + count(range),
                _ => 0,
            }
        }
        count(&self.ty())
    }

    pub fn ty(self) -> Term {
        use Primitive::*;
        use builtin::{ARRAY, BOOL, BYTES, CHAR, COMPARISON, EQ, EXN, INT, NAT, NAT_TYPE, OPTION, PLUS, REF, STRING};
        let [int, char, string, bytes, bool, nat] = &[INT, CHAR, STRING, BYTES, BOOL, NAT].map(Term::constant);
        let ([a, m, n, k, _], unit) = (&variables(), &Term::end());
        let (cell, array) = (&applied(REF, &[a]), &applied(ARRAY, &[a]));
        let [nat_m, nat_n, nat_k] = &[m, n, k].map(|number| applied(NAT_TYPE, &[number]));
        let generic = |types: &[&Term]| over_type(a, function(types));
        let (key, slots) = (|object| applied(builtin::KEY, &[a, object]), &applied(builtin::SLOTS, &[a]));
        let keyed = |objects: &[(&str, &Term)], types: &[&Term]| {
            let bind = |body, (name, object): &(&str, &Term)| over(Binder::Forall, name, object, a, body);
            over_family(Binder::Forall, a, objects.iter().rfold(function(types), bind))
        };
        let (slot, by_number) = (&Term::apply(a.clone(), [n.clone()]), |ty| over_numbers(Binder::Forall, &[n], ty));
        let slotted =
            |ty| over(Binder::Forall, "'p", a, &Term::bind(Binder::Pi, "_", nat.clone(), Term::sort(Sort::Ml)), ty);
        let ([b, r, _], stream) = (&byte_variables(), &Term::constant(builtin::STREAM));
        let [cursor_b, cursor_r] = &[b, r].map(|ahead| applied(builtin::CURSOR, &[ahead]));
        let at_cursor = |result| over_bytes(Binder::Forall, &[b], function(&[cursor_b, result]));
        match self {
            IntAdd | IntSubtract | IntMultiply | IntDivide | IntModulo => function(&[int, int, int]),
            IntAnd | IntOr | IntXor | IntShiftLeft | IntShiftRight | IntMix => function(&[int, int, int]),
            IntEqual | IntLess => function(&[int, int, bool]),
            CharCode => function(&[char, int]),
            CharOfCode => function(&[int, char]),
            StringSize => function(&[string, int]),
            StringGet => function(&[string, int, char]),
            StringSlice => function(&[string, int, int, string]),
            StringAppend => function(&[string, string, string]),
            StringEqual => function(&[string, string, bool]),
            StringCompare => function(&[string, string, int]),
            BytesMake => function(&[int, bytes]),
            BytesLength => function(&[bytes, int]),
            BytesGet => function(&[bytes, int, char]),
            BytesSet => function(&[bytes, int, char, unit]),
            BytesSlice => function(&[bytes, int, int, string]),
            BytesCopy => function(&[bytes, int, int, bytes, int, unit]),
            BytesCopyString => function(&[string, int, int, bytes, int, unit]),
            RefMake => generic(&[a, cell]),
            RefGet => generic(&[cell, a]),
            RefSet => generic(&[cell, a, unit]),
            ArrayMake => generic(&[int, a, array]),
            ArrayEmpty => generic(&[unit, array]),
            ArrayLength => generic(&[array, int]),
            ArrayGet => generic(&[array, int, a]),
            ArraySet => generic(&[array, int, a, unit]),
            ExceptionName => function(&[&Term::constant(EXN), string]),
            NatToInt => over_numbers(Binder::Forall, &[n], function(&[nat_n, int])),
            NatOfInt => function(&[int, &over_numbers(Binder::Exists, &[n], row(&[nat_n]))]),
            NatEqual => {
                let evidence = applied(OPTION, &[&applied(EQ, &[nat, m, n])]);
                over_numbers(Binder::Forall, &[m, n], function(&[nat_m, nat_n, &evidence]))
            }
            NatAdd | NatMultiply => {
                let proof = Term::proof(applied(if self == NatAdd { PLUS } else { builtin::TIMES }, &[m, n, k]));
                let result = over_numbers(Binder::Exists, &[k], row(&[&proof, nat_k]));
                over_numbers(Binder::Forall, &[m, n], function(&[nat_m, nat_n, &result]))
            }
            NatCompare => {
                over_numbers(Binder::Forall, &[m, k], function(&[nat_m, nat_k, &applied(COMPARISON, &[m, k])]))
            }
            Certify => over_family(Binder::Forall, a, function(&[&Term::proof(a.clone()), unit])),
            Write => function(&[int, string, unit]),
            WriteChar => function(&[int, char, unit]),
            Flush => function(&[unit, unit]),
            ReadFile => function(&[string, string]),
            ReadInput => function(&[unit, string]),
            WriteFile => function(&[string, string, unit]),
            ArgumentCount => function(&[unit, int]),
            Argument => function(&[int, string]),
            Environment => function(&[string, &applied(OPTION, &[string])]),
            Exit => generic(&[int, a]),
            KeyFresh => keyed(&[("X", m)], &[unit, &key(m)]),
            KeyNumber => keyed(&[("X", m)], &[&key(m), int]),
            KeyEqual => {
                keyed(&[("X", m), ("Y", n)], &[&key(m), &key(n), &applied(OPTION, &[&applied(EQ, &[a, m, n])])])
            }
            SlotsTabulate => slotted(function(&[int, &by_number(function(&[nat_n, slot])), slots])),
            SlotsLength => slotted(function(&[slots, int])),
            SlotsGet => slotted(by_number(function(&[slots, nat_n, slot]))),
            SlotsSet => slotted(by_number(function(&[slots, nat_n, slot, unit]))),
            CursorOfString => function(&[string, &over_bytes(Binder::Exists, &[b], row(&[cursor_b]))]),
            CursorNext => at_cursor(&applied(builtin::NEXT, &[b])),
            CursorSkip => {
                let proof = Term::proof(applied(builtin::AFTER, &[n, b, r]));
                let result = applied(OPTION, &[&over_bytes(Binder::Exists, &[r], row(&[&proof, cursor_r]))]);
                over_bytes(Binder::Forall, &[b], by_number(function(&[cursor_b, nat_n, &result])))
            }
            CursorSame => {
                let evidence = applied(OPTION, &[&applied(EQ, &[&Term::constant(builtin::LF_BYTES), b, r])]);
                over_bytes(Binder::Forall, &[b, r], function(&[cursor_b, cursor_r, &evidence]))
            }
            CursorOffset => at_cursor(int),
            CursorString => at_cursor(string),
            StreamOpen | StreamOfString => function(&[string, stream]),
            StreamInput => function(&[unit, stream]),
            StreamRead => function(&[stream, bytes, int, int, int]),
            StreamClose => function(&[stream, unit]),
        }
    }
}
