//! Everything outside the program that it can see or change.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, BufWriter, Read, Stdout, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

/// `EISDIR`
const IS_A_FOLDER: i32 = 21;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    Error,
}

pub trait Host {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;
    fn flush(&mut self) -> io::Result<()>;
    fn input(&mut self) -> io::Result<Box<dyn Read>>;
    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>>;
    /// On failure, the old file stays as it was.
    fn write_file(&mut self, path: &[u8], contents: &[u8]) -> io::Result<()>;
    /// The program's name comes first.
    fn arguments(&self) -> &[Vec<u8>];
    fn variable(&self, name: &[u8]) -> Option<Vec<u8>>;

    /// How many evaluations may wait for a value at once.
    fn most_frames(&self) -> usize {
        25_000_000
    }
}

/// This process's own streams, files and environment.
pub struct System {
    arguments: Vec<Vec<u8>>,
    output: BufWriter<Stdout>,
}

impl System {
    /// The program's name comes first.
    pub fn new(arguments: impl IntoIterator<Item = OsString>) -> System {
        System {
            arguments: arguments.into_iter().map(OsString::into_vec).collect(),
            output: BufWriter::new(io::stdout()),
        }
    }
}

impl Host for System {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::Output => self.output.write_all(bytes),
            Stream::Error => self.flush().and_then(|()| io::stderr().write_all(bytes)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    fn input(&mut self) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(io::stdin()))
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        let file = File::open(OsStr::from_bytes(path))?;
        if file.metadata()?.is_dir() { Err(io::Error::from_raw_os_error(IS_A_FOLDER)) } else { Ok(Box::new(file)) }
    }

    fn write_file(&mut self, path: &[u8], contents: &[u8]) -> io::Result<()> {
        lfml_system::replace(Path::new(OsStr::from_bytes(path)), contents, lfml_system::Kind::Data)
    }

    fn arguments(&self) -> &[Vec<u8>] {
        &self.arguments
    }

    fn variable(&self, name: &[u8]) -> Option<Vec<u8>> {
        env::var_os(OsStr::from_bytes(name)).map(OsString::into_vec)
    }
}

pub(crate) fn read_all(mut reader: Box<dyn Read>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map(|_| bytes)
}

/// The system's own words for an error, without the number that Rust adds.
pub(crate) fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
