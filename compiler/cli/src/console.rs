//! The standard streams and the exit status. Diagnostics go to standard error, and results to standard output.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use clap::{ColorChoice, ValueEnum};
use lfml_syntax::{Diagnostic, Severity, Sources};

use crate::render;

/// How many diagnostics of one severity a person is shown. JSON has them all.
const SHOWN: usize = 50;

/// A status to end with. Whatever there was to say has been said.
#[derive(Clone, Copy, Debug)]
pub struct Exit(pub u8);

impl Exit {
    pub const SUCCESS: Exit = Exit(0);
    pub const REJECTED: Exit = Exit(1);
    /// A wrong call, or a file or tool that cannot be used.
    pub const FAILED: Exit = Exit(2);
}

pub type Outcome<T = ()> = Result<T, Exit>;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum MessageFormat {
    /// Source lines with labels
    Human,
    /// One JSON object a line
    Json,
}

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Messages")]
pub struct ConsoleOptions {
    /// How to write diagnostics to standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,
    /// When to colour diagnostics; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, alias = "colour", global = true, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
}

pub struct Console {
    format: MessageFormat,
    colour: bool,
}

impl Console {
    pub fn new(options: ConsoleOptions) -> Console {
        let colour = match options.color {
            ColorChoice::Auto => {
                io::stderr().is_terminal()
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
            }
            choice => choice == ColorChoice::Always,
        };
        Console { format: options.message_format, colour }
    }

    /// Shows diagnostics, and fails if one of them rejects the program.
    pub fn report(&self, diagnostics: &[Diagnostic], sources: &Sources) -> Outcome {
        let mut counts = [Severity::Error, Severity::Hole, Severity::Warning].map(|severity| (severity, 0));
        for diagnostic in diagnostics {
            let mut rank = 0;
            for (_, count) in counts.iter_mut().filter(|(severity, _)| *severity == diagnostic.severity) {
                *count += 1;
                rank = *count;
            }
            match self.format {
                MessageFormat::Json => self.note(render::json(diagnostic, sources)),
                MessageFormat::Human if rank <= SHOWN => {
                    let gap = if diagnostics.len() > 1 { "\n" } else { "" };
                    self.note(render::human(diagnostic, sources, self.colour) + gap);
                }
                MessageFormat::Human => {}
            }
        }
        if self.format == MessageFormat::Human && diagnostics.len() > 1 {
            self.note(summary(&counts));
        }
        if diagnostics.iter().any(Diagnostic::rejects) { Err(Exit::REJECTED) } else { Ok(()) }
    }

    /// Shows an error that no source text is to blame for.
    pub fn fail(&self, message: impl Display) -> Exit {
        let _ = self.report(&[Diagnostic::error(None, message.to_string())], &Sources::default());
        Exit::FAILED
    }

    /// Writes a line to standard error. If that is closed, there is nowhere to say so.
    pub fn note(&self, line: impl Display) {
        let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
    }

    /// Writes to standard output. A reader that has gone, as `head` does, ends the command quietly.
    pub fn print(&self, output: impl AsRef<[u8]>) -> Outcome {
        let mut stdout = io::stdout().lock();
        stdout.write_all(output.as_ref()).and_then(|()| stdout.flush()).map_err(|cause| match cause.kind() {
            io::ErrorKind::BrokenPipe => Exit::SUCCESS,
            _ => self.fail(format_args!("cannot write the output: {cause}")),
        })
    }
}

/// Such as `2 errors, 1 warning`.
fn summary(counts: &[(Severity, usize)]) -> String {
    let describe = |&(severity, count): &(Severity, usize)| {
        let plural = if count == 1 { "" } else { "s" };
        let hidden = if count > SHOWN { format!(" (the first {SHOWN} are shown)") } else { String::new() };
        format!("{count} {}{plural}{hidden}", render::severity_name(severity))
    };
    counts.iter().filter(|(_, count)| *count > 0).map(describe).collect::<Vec<_>>().join(", ")
}
