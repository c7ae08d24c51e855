//! `lfml run --interpret` and `lfml run --certificates`

use lfml_elab::Options;
use lfml_interp::{CLOSED_PIPE, Certificates, FAILURE_STATUS, Notation, System};
use lfml_recon::ConstantFacts;
use lfml_syntax::lf::Fixity;

use super::run::Run;
use crate::console::{Console, Exit, Outcome};
use crate::output::{Output, Product};
use crate::pipeline;

pub fn run(command: &Run, console: &Console) -> Outcome {
    let (accepted, main) = pipeline::accept_executable(console, &command.file, Options::default())?;
    let (mut certificates, mut output) = (None, None);
    if let Some(path) = &command.certificates {
        output = Some(Output::claim(console, path, Product::Certificates, &accepted.sources)?);
        let notations = accepted.elaboration.constants.iter().map(notation).collect();
        certificates = Some(Certificates::new(&accepted.program, notations).map_err(|failure| console.fail(failure))?);
    }
    let name = command.program_name();
    let mut system = System::new([&name].into_iter().chain(&command.arguments).cloned());
    let status = lfml_interp::run(&accepted.program, main, &mut system, certificates.as_mut()).map_err(|failure| {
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

fn notation(facts: &ConstantFacts) -> Notation {
    let fixity = facts.operator.map(|operator| match operator.fixity {
        Fixity::Infix(_) => lfml_interp::Fixity::Infix,
        Fixity::Prefix => lfml_interp::Fixity::Prefix,
        Fixity::Postfix => lfml_interp::Fixity::Postfix,
    });
    Notation { implicit: facts.implicit as usize, fixity }
}
