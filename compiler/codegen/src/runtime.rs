//! The runtime's functions, and how generated code reaches each.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    Refill,
    PruneRemembered,
    GrowStack,
    ArrayMake,
    BytesMake,
    Slice,
    Append,
    Copy,
    Compare,
    Write,
    WriteChar,
    Flush,
    ReadFile,
    ReadInput,
    WriteFile,
    StreamOpen,
    StreamInput,
    StreamOfString,
    StreamRead,
    StreamClose,
    ArgumentCount,
    Argument,
    Environment,
    Exit,
    Raise,
    Uncaught,
    Fault,
    Main,
    Drive,
    Call,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A C call with the given arguments.
    Pure,
    /// A C call with the state before them.
    Stateful,
    /// Likewise, but through a stub that hands over the allocation cursor and the stack.
    Collecting,
}

pub struct Description {
    /// The symbol, after `lfml_`.
    pub name: &'static str,
    pub access: Access,
    /// Not counting the state.
    pub parameters: usize,
    pub has_result: bool,
}

impl Routine {
    pub fn describe(self) -> Description {
        use Access::*;
        let (name, access, parameters, has_result) = match self {
            Routine::Refill => ("refill", Collecting, 0, false),
            Routine::PruneRemembered => ("prune_remembered", Stateful, 0, false),
            Routine::GrowStack => ("grow_stack", Stateful, 1, false),
            Routine::ArrayMake => ("array_make", Collecting, 2, true),
            Routine::BytesMake => ("bytes_make", Collecting, 1, true),
            Routine::Slice => ("slice", Collecting, 3, true),
            Routine::Append => ("append", Collecting, 2, true),
            Routine::Copy => ("copy", Pure, 5, false),
            Routine::Compare => ("compare", Pure, 2, true),
            Routine::Write => ("write", Stateful, 2, false),
            Routine::WriteChar => ("write_char", Stateful, 2, false),
            Routine::Flush => ("flush", Stateful, 0, false),
            Routine::ReadFile => ("read_file", Collecting, 1, true),
            Routine::ReadInput => ("read_input", Collecting, 0, true),
            Routine::WriteFile => ("write_file", Collecting, 2, true),
            Routine::StreamOpen => ("stream_open", Collecting, 1, true),
            Routine::StreamInput => ("stream_input", Collecting, 0, true),
            Routine::StreamOfString => ("stream_of_string", Collecting, 1, true),
            Routine::StreamRead => ("stream_read", Collecting, 4, true),
            Routine::StreamClose => ("stream_close", Pure, 1, false),
            Routine::ArgumentCount => ("argument_count", Stateful, 0, true),
            Routine::Argument => ("argument", Collecting, 1, true),
            Routine::Environment => ("environment", Collecting, 1, true),
            Routine::Exit => ("exit", Stateful, 1, false),
            Routine::Raise => ("raise", Pure, 2, false),
            Routine::Uncaught => ("uncaught", Stateful, 1, false),
            Routine::Fault => ("fault", Stateful, 1, false),
            Routine::Main => ("main", Stateful, 2, true),
            Routine::Drive => ("drive", Stateful, 2, true),
            Routine::Call => ("call", Stateful, 6, true),
        };
        Description { name, access, parameters, has_result }
    }
}
