//! `lfml run --interpret` and `lfml run --certificates`

use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;

use lfml_interp::{CLOSED_PIPE, Certificates, FAILURE_STATUS, Notation, System};
use lfml_recon::ConstantFacts;
use lfml_runtime::driver::{Driver, Printer, STANDARD_ERROR};
use lfml_syntax::lf::Fixity;

use super::run::Run;
use crate::claim::Checker;
use crate::console::{Console, Exit, Outcome};
use crate::output::{Output, Product};
use crate::pipeline::{self, Start};

pub fn run(command: &Run, console: &Console) -> Outcome {
    let (accepted, start) = pipeline::accept_executable(console, &command.file, command.claim.as_deref())?;
    let (mut certificates, mut output) = (None, None);
    if let Some(path) = &command.certificates {
        output = Some(Output::claim(console, path, Product::Certificates, &accepted.sources)?);
        let notations = accepted.elaboration.constants.iter().map(notation).collect();
        certificates = Some(Certificates::new(&accepted.program, notations).map_err(|failure| console.fail(failure))?);
    }
    let name = command.program_name();
    let mut system = System::new([&name].into_iter().chain(&command.arguments).cloned());
    let status = match start {
        Start::Main(main) => lfml_interp::run(&accepted.program, main, &mut system, certificates.as_mut()),
        Start::Checker(Checker { accept, claim }) => {
            let (claim, version) = (claim.statement.as_bytes(), env!("CARGO_PKG_VERSION").as_bytes());
            let driver = Driver { name: name.as_bytes(), claim, version, takes_hints: accept.takes_hints };
            let mut judge =
                lfml_interp::Checker::new(&accepted.program, accept.variable, &mut system, certificates.as_mut());
            let words = command.arguments.iter().map(|word| word.as_bytes());
            Ok(driver.run(words, &mut judge, &mut Lines::default()) as u8)
        }
    };
    let status = status.map_err(|failure| {
        console.note(format_args!("{}: {failure}", name.display()));
        Exit(FAILURE_STATUS)
    })?;
    if let (Some(output), Some(certificates)) = (output, certificates) {
        // A reader that has gone is no success here, where the status is the program's verdict.
        let written = output.write(console, certificates.text().as_bytes());
        written.map_err(|exit| if exit.0 == Exit::SUCCESS.0 { Exit(CLOSED_PIPE) } else { exit })?;
    }
    Err(Exit(status))
}

/// What the driver has printed, and on which stream.
#[derive(Default)]
struct Lines(Vec<u8>, i32);

impl Printer for Lines {
    fn print(&mut self, stream: i32, bytes: &[u8]) {
        self.0.extend(bytes);
        self.1 = stream;
    }

    fn flush(&mut self) -> Result<(), i32> {
        let text = std::mem::take(&mut self.0);
        let written =
            if self.1 == STANDARD_ERROR { io::stderr().write_all(&text) } else { io::stdout().write_all(&text) };
        written.map_err(|error| if error.kind() == ErrorKind::BrokenPipe { CLOSED_PIPE } else { FAILURE_STATUS }.into())
    }
}

fn notation(facts: &ConstantFacts) -> Notation {
    let fixity = facts.operator.map(|operator| match operator.fixity {
        Fixity::Infix(_) => lfml_interp::Fixity::Infix,
        Fixity::Prefix => lfml_interp::Fixity::Prefix,
        Fixity::Postfix => lfml_interp::Fixity::Postfix,
    });
    Notation { implicit: facts.implicit as usize, fixity }
}
