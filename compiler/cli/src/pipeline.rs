//! The stages that several commands share: from a path to checked core, and from there to the erased IR.

use std::mem::ManuallyDrop;
use std::path::Path;
use std::time::Instant;

use lfml_corefile::Export;
use lfml_elab::{Elaboration, Options};
use lfml_kernel::Checked;
use lfml_kernel::program::Variable;
use lfml_kernel::term::Constant;
use lfml_lower::{Roots, ir};
use lfml_syntax::{Sources, Span};

use crate::claim::{self, Checker};
use crate::console::{Console, Exit, Outcome};
use crate::core_file;
use crate::input::Disk;

/// A program that the kernel has accepted. The process ends soon after it is used, so freeing it would waste time.
pub struct Accepted {
    pub program: ManuallyDrop<Checked>,
    /// All but the program, which has been taken out.
    pub elaboration: ManuallyDrop<Elaboration>,
    pub sources: Sources,
    /// Whether it was read from a core file.
    pub is_core: bool,
}

/// Elaborates a file with its imports, or reads a core file, and reports what is wrong with it.
pub fn accept(console: &Console, root: &Path, options: Options) -> Outcome<Accepted> {
    if core_file::is_core(root) {
        return core_file::accept(console, root, options);
    }
    let mut sources = Sources::default();
    let mut elaboration = ManuallyDrop::new(lfml_elab::elaborate(root, &mut Disk, &mut sources, options));
    let verdict = console.report(&elaboration.diagnostics, &sources);
    if elaboration.unreadable {
        return Err(Exit::FAILED);
    }
    verdict?;
    let program = ManuallyDrop::new(elaboration.program.take().ok_or(Exit::REJECTED)?);
    Ok(Accepted { program, elaboration, sources, is_core: false })
}

/// Where a program starts.
pub enum Start {
    Main(Variable),
    Checker(Checker),
}

impl Start {
    pub fn roots(self) -> Roots {
        match self {
            Start::Main(main) => Roots::Main(main),
            Start::Checker(Checker { accept, claim }) => Roots::Checker(accept.variable, claim),
        }
    }
}

/// The same for a program that is to run. With the path of a specification, it is a checker of that one's claim.
pub fn accept_executable(console: &Console, root: &Path, specification: Option<&Path>) -> Outcome<(Accepted, Start)> {
    let mut accepted = accept(console, root, Options { require_main: specification.is_none(), ..Options::default() })?;
    let has_accept = accepted.elaboration.exports.iter().any(|export| export.name == "accept");
    let start = match (specification, accepted.elaboration.main) {
        (Some(path), _) => Start::Checker(claim::demand(console, &mut accepted, path)?),
        (None, Some(main)) => Start::Main(main),
        (None, None) if has_accept => Start::Checker(claim::demand_own(console, &accepted)?),
        (None, None) => return Err(console.fail(format_args!("{} has no `main` to run", root.display()))),
    };
    Ok((accepted, start))
}

impl Accepted {
    pub fn exports(&self) -> Vec<Export> {
        core_file::exports(&self.elaboration)
    }

    /// Where a constant is declared.
    pub fn place(&self, constant: Constant) -> Option<Span> {
        self.elaboration.constants.get(constant.0 as usize)?.span
    }
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Optimisation")]
pub struct Optimisation {
    /// -O0 turns the optimiser off
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=3))]
    level: u8,
    /// Check the IR after every pass
    #[arg(long, hide_short_help = true)]
    validate: bool,
    /// Leave out a pass of the optimiser; may be repeated
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    skip_pass: Vec<String>,
    /// Print how long each pass takes
    #[arg(long, hide_short_help = true)]
    time_passes: bool,
}

impl Optimisation {
    pub fn enabled(&self) -> bool {
        self.level > 0
    }

    /// Erases and optimises a program, perhaps only as far as one stage.
    pub fn lower(
        &self,
        console: &Console,
        program: &Checked,
        roots: &Roots,
        stop_after: Option<&str>,
    ) -> Outcome<ManuallyDrop<ir::Program>> {
        let options = lfml_lower::Options {
            optimise: self.enabled(),
            validate: self.validate,
            stop_after: stop_after.map(String::from),
            skip: self.skip_pass.clone(),
        };
        let mut started = Instant::now();
        let mut time = |stage: &'static str, _: &ir::Program| {
            if self.time_passes {
                console.note(format_args!("{:>9.2} ms  {stage}", started.elapsed().as_secs_f64() * 1e3));
                started = Instant::now();
            }
        };
        let lowered = lfml_lower::lower_observed(program, roots, &options, &mut time);
        lowered.map(ManuallyDrop::new).map_err(|error| console.fail(error))
    }
}
