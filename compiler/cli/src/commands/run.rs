//! `lfml run`

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use lfml_codegen::Target;
use lfml_system::{Kind, Temporary};

use crate::console::{Console, Exit, Outcome};
use crate::output::cannot_write;
use crate::pipeline::{self, Optimisation};

/// Compile a program and run it, passing on the standard streams and its exit status
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml run main.lfml -- input.txt
  lfml run main.lfml --claim spec.lfml -- input.txt
  lfml run main.lfml --interpret < input.txt
  lfml run main.lfml --certificates proofs.elf -- input.txt")]
pub struct Run {
    /// A .lfml file or a core file, with `main` or `accept`
    pub file: PathBuf,
    /// Demand that the program's `accept` proves this specification's `Claim`, and run it as a checker
    #[arg(long, value_name = "SPEC.lfml")]
    pub claim: Option<PathBuf>,
    /// Run the core program directly, with nothing erased
    #[arg(long)]
    interpret: bool,
    /// Interpret, and write each proof that the program marks as a Twelf definition
    #[arg(long, value_name = "OUT.elf")]
    pub certificates: Option<PathBuf>,
    /// The program's own arguments; put `--` before any that start with `-`
    #[arg(value_name = "ARGS")]
    pub arguments: Vec<OsString>,
    #[command(flatten)]
    optimisation: Optimisation,
}

impl Run {
    pub fn execute(&self, console: &Console) -> Outcome {
        if self.interpret || self.certificates.is_some() {
            return super::interpret::run(self, console);
        }
        let (accepted, start) = pipeline::accept_executable(console, &self.file, self.claim.as_deref())?;
        let program = self.optimisation.lower(console, &accepted.program, &start.roots(), None)?;
        let target = Target::host().map_err(|error| console.fail(error))?;
        let options = lfml_codegen::Options { target, optimise: self.optimisation.enabled() };
        let code = lfml_codegen::executable(&program, options).map_err(|error| console.fail(error))?;
        let folder = Temporary::folder();
        let folder = folder.map_err(|cause| console.fail(format_args!("cannot make a temporary folder: {cause}")))?;
        let executable = folder.path().join(self.program_name());
        lfml_system::replace(&executable, &code, Kind::Executable).map_err(cannot_write(console, &executable))?;
        let status = self.launch(&executable, folder).map_err(|cause| {
            console.fail(format_args!("cannot start the program: {cause}; set TMPDIR to a folder that allows programs"))
        })?;
        Err(Exit(status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or_default() as u8))
    }

    /// What the program is told that it is called.
    pub fn program_name(&self) -> OsString {
        self.file.file_stem().unwrap_or("main".as_ref()).into()
    }

    /// Where /proc allows it, the program replaces this process and runs from an open file that has no name any more.
    /// Then signals reach it, the compiler's memory is freed, and nothing is left behind however it ends.
    fn launch(&self, executable: &Path, folder: Temporary) -> io::Result<ExitStatus> {
        let file = File::open(executable)?;
        let handle = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
        let has_handle = handle.exists();
        let mut command = Command::new(if has_handle { &handle } else { executable });
        command.arg0(self.program_name()).args(&self.arguments);
        if !has_handle {
            return command.status();
        }
        drop(folder);
        lfml_system::heed_signals();
        Err(command.exec())
    }
}
