//! `lfml build`

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use lfml_codegen::Target;
use lfml_elab::Options;

use crate::claim;
use crate::console::{Console, Outcome};
use crate::output::{Output, Product, is_standard_stream};
use crate::pipeline::{self, Accepted, Optimisation};

/// Compile a program to a native executable or library
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml build main.lfml -o checker
  lfml build checker.core --claim spec.lfml -o checker
  lfml build main.lfml -o checker --target aarch64-unknown-linux-gnu
  lfml build main.lfml --emit core -o checker.core
  lfml build api.lfml --lib -o libchecker.a")]
pub struct Build {
    /// A .lfml file or a core file
    pub file: PathBuf,
    /// Demand that the program's `accept` proves this specification's `Claim`, and build a checker around it
    #[arg(long, value_name = "SPEC.lfml")]
    pub claim: Option<PathBuf>,
    /// Where to write, or `-` for standard output; by default FILE's stem in the current folder, or standard output with --emit
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// x86_64-unknown-linux-gnu or aarch64-unknown-linux-gnu; by default this machine
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Stop after a stage and write its result; `core` is what `lfml verify` reads
    #[arg(long, value_name = "STAGE", value_parser = stages())]
    emit: Option<String>,
    /// Write a library and a C header for the file's exported functions; it is a shared one if OUT ends in .so
    #[arg(long, conflicts_with = "emit")]
    lib: bool,
    #[command(flatten)]
    pub optimisation: Optimisation,
}

fn stages() -> PossibleValuesParser {
    PossibleValuesParser::new(["core"].into_iter().chain(lfml_lower::stages()).chain(["ir", "clif", "asm", "object"]))
}

impl Build {
    pub fn execute(&self, console: &Console) -> Outcome {
        let target = self.target.as_deref().map_or_else(Target::host, str::parse);
        let target = target.map_err(|error| console.fail(error))?;
        let options = lfml_codegen::Options { target, optimise: self.optimisation.enabled() };
        match self.emit.as_deref() {
            Some("core") => {
                let mut accepted = pipeline::accept(console, &self.file, Options::default())?;
                if let Some(path) = &self.claim {
                    claim::demand(console, &mut accepted, path)?;
                }
                let output = self.stage_output(console, Product::Core, &accepted)?;
                output.write(console, crate::core_file::text(&self.file, &accepted).as_bytes())
            }
            Some(stage) => self.emit(console, stage, options),
            None if self.lib => super::library::build(self, console, options),
            None => self.executable(console, options),
        }
    }

    fn executable(&self, console: &Console, options: lfml_codegen::Options) -> Outcome {
        let (accepted, start) = pipeline::accept_executable(console, &self.file, self.claim.as_deref())?;
        let stem = Path::new(self.file.file_stem().unwrap_or_default());
        let usual = if is_standard_stream(stem) { Path::new("./-") } else { stem };
        let path = self.output.as_deref().unwrap_or(usual);
        let output = Output::claim(console, path, Product::Executable, &accepted.sources)?;
        let program = self.optimisation.lower(console, &accepted.program, &start.roots(), None)?;
        output.write(console, &lfml_codegen::executable(&program, options).map_err(|error| console.fail(error))?)
    }

    fn emit(&self, console: &Console, stage: &str, options: lfml_codegen::Options) -> Outcome {
        let (accepted, start) = pipeline::accept_executable(console, &self.file, self.claim.as_deref())?;
        let product = if stage == "object" { Product::Object } else { Product::Listing };
        let output = self.stage_output(console, product, &accepted)?;
        let stop_after = Some(stage).filter(|stage| lfml_lower::stages().contains(stage));
        let program = self.optimisation.lower(console, &accepted.program, &start.roots(), stop_after)?;
        let result = match stage {
            "clif" => lfml_codegen::clif(&program, options).map(String::into_bytes),
            "asm" => lfml_codegen::assembly(&program, options).map(String::into_bytes),
            "object" => lfml_codegen::object(&program, options),
            _ => Ok(program.to_string().into_bytes()),
        };
        output.write(console, &result.map_err(|error| console.fail(error))?)
    }

    fn stage_output(&self, console: &Console, product: Product, accepted: &Accepted) -> Outcome<Output<'_>> {
        Output::claim(console, self.output.as_deref().unwrap_or(Path::new("-")), product, &accepted.sources)
    }
}
