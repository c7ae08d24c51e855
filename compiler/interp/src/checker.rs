//! Runs a checker's `accept` for the driver.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;

use lfml_kernel::Checked;
use lfml_kernel::program::Variable;
use lfml_runtime::driver::{Judge, Verdict};

use crate::Certificates;
use crate::host::{Host, Stream, read_all, reason};
use crate::index::Index;
use crate::input::Source;
use crate::machine::Machine;
use crate::value::{Stop, Value};

/// `EPERM`
const NOT_PERMITTED: i32 = 1;

pub struct Checker<'a> {
    program: &'a Checked,
    accept: Variable,
    host: &'a mut dyn Host,
    certificates: Option<&'a mut Certificates>,
    reason: Vec<u8>,
}

impl<'a> Checker<'a> {
    pub fn new(
        program: &'a Checked,
        accept: Variable,
        host: &'a mut dyn Host,
        certificates: Option<&'a mut Certificates>,
    ) -> Checker<'a> {
        Checker { program, accept, host, certificates, reason: Vec::new() }
    }

    fn open(&mut self, path: &[u8]) -> Result<Source, (Verdict, Vec<u8>)> {
        let is_input = path == b"-";
        let name = if is_input { b"standard input".to_vec() } else { path.to_vec() };
        match if is_input { self.host.input() } else { self.host.open(path) } {
            Ok(reader) => Ok(Source { name, reader }),
            Err(error) => Err(unreadable(&name, &error)),
        }
    }

    fn check(&mut self, file: &[u8], hints: Option<&[u8]>) -> Result<(), (Verdict, Vec<u8>)> {
        let Source { name, reader } = self.open(file)?;
        let text: Rc<[u8]> = read_all(reader).map_err(|error| unreadable(&name, &error))?.into();
        let mut argument = Value::Cursor(text.clone(), 0);
        if let Some(hints) = hints {
            argument = Value::tuple([argument, self.open(hints)?.into_value()]);
        }
        let mut host = Confined(self.host);
        let mut machine = Machine::new(self.program, &mut host, self.certificates.as_deref_mut());
        machine.run(self.accept, Some(Index::bytes(&text, 0)), argument).map(drop).map_err(|stop| match stop {
            Stop::Raised(exception) => (Verdict::Rejected, machine.world.reason(&exception)),
            Stop::Exit(status) => (Verdict::Rejected, format!("the program exited with status {status}").into()),
            Stop::Failed(failure) => (Verdict::Failed, failure.to_string().into()),
        })
    }
}

fn unreadable(name: &[u8], error: &io::Error) -> (Verdict, Vec<u8>) {
    (Verdict::Unreadable, [name, b": ", reason(error).as_bytes()].concat())
}

impl Judge for Checker<'_> {
    fn judge(&mut self, file: &[u8], hints: Option<&[u8]>) -> (Verdict, &[u8]) {
        let verdict;
        (verdict, self.reason) = self.check(file, hints).err().unwrap_or((Verdict::Accepted, Vec::new()));
        (verdict, &self.reason)
    }
}

/// What a checker sees: its output goes to standard error, and it reads only regular files.
struct Confined<'a>(&'a mut dyn Host);

fn not_permitted<T>() -> io::Result<T> {
    Err(io::Error::from_raw_os_error(NOT_PERMITTED))
}

impl Host for Confined<'_> {
    fn write(&mut self, _: Stream, bytes: &[u8]) -> io::Result<()> {
        self.0.write(Stream::Error, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }

    fn input(&mut self) -> io::Result<Box<dyn Read>> {
        not_permitted()
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        if std::fs::metadata(OsStr::from_bytes(path))?.is_file() { self.0.open(path) } else { not_permitted() }
    }

    fn write_file(&mut self, _: &[u8], _: &[u8]) -> io::Result<()> {
        not_permitted()
    }

    fn arguments(&self) -> &[Vec<u8>] {
        self.0.arguments()
    }

    fn variable(&self, name: &[u8]) -> Option<Vec<u8>> {
        self.0.variable(name)
    }
}
