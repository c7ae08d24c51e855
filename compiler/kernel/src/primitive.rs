//! The operations that LF/ML cannot define for itself.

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
}
