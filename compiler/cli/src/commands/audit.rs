//! `lfml audit`

use std::path::PathBuf;

use lfml_corefile::{Auditor, Export, bindings};
use lfml_elab::Options;
use lfml_kernel::program::{Binding, Variable};

use crate::claim::Specification;
use crate::console::{Console, Outcome};
use crate::pipeline::{self, Accepted};
use crate::specification;

/// Show what a claim or a function's type promises, and what that promise rests on
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml audit checker.core --claim spec.lfml
  lfml audit main.lfml check
  lfml audit main.lfml Parser.term
  lfml audit checker.core check --spec spec.elf")]
pub struct Audit {
    /// A .lfml file or a core file
    file: PathBuf,
    /// A top-level value, as FILE would name it: `f`, `Module.f`, or `f%12` in a core file
    #[arg(required_unless_present = "claim")]
    name: Option<String>,
    /// Demand this specification's claim as `lfml build` does, and show all that it depends on
    #[arg(long, value_name = "SPEC.lfml", conflicts_with_all = ["name", "spec"])]
    claim: Option<PathBuf>,
    /// Demand this specification as `lfml verify` does, and mark the constants that are its own
    #[arg(long)]
    spec: Option<PathBuf>,
}

impl Audit {
    pub fn execute(&self, console: &Console) -> Outcome {
        let accepted = pipeline::accept(console, &self.file, Options { visible: true, ..Options::default() })?;
        if let Some(path) = &self.claim {
            let module = pipeline::accept(console, path, Options::default())?;
            let specification = Specification::of(console, &module, path)?;
            specification.demand(console, &accepted)?;
            return console.print(specification.audit());
        }
        let name = self.name.as_deref().unwrap_or_default();
        let binding = self.find(&accepted, name).map_err(|problem| console.fail(problem))?;
        let mut exports = accepted.exports();
        // A `main` that is imported or private runs all the same.
        if let Some(variable) = visible(&accepted, "main") {
            exports.retain(|export| export.name != "main");
            exports.push(Export { name: "main".into(), variable });
        }
        let agreement = self.spec.as_deref().map(|path| specification::compare(console, &accepted, &exports, path));
        let agreement = agreement.transpose()?;
        let report = Auditor::new(&accepted.program, &exports, agreement.as_ref()).value(name, binding);
        console.print(report.map_err(|error| console.fail(error.message))?)
    }

    fn find<'a>(&self, accepted: &'a Accepted, name: &str) -> Result<&'a Binding, String> {
        let (file, all) = (self.file.display(), || bindings(&accepted.program));
        let exports = &accepted.elaboration.exports;
        let exported = exports.iter().find(|export| export.name == name).map(|export| export.variable);
        let named = exported.or_else(|| visible(accepted, name));
        let found = all()
            .find(|binding| Some(binding.variable) == named)
            .or_else(|| all().rfind(|binding| *binding.name == *name))
            .or_else(|| all().find(|binding| numbered(binding) == name));
        // Core has no modules, so there a qualifier can only be passed over.
        let bare = name.split_once('.').map(|(_, bare)| bare).filter(|_| accepted.is_core);
        let namesakes: Vec<_> = all().filter(|binding| Some(&*binding.name) == bare).collect();
        match (found, &namesakes[..]) {
            (Some(binding), _) | (None, &[binding]) => Ok(binding),
            (None, []) => {
                let names: Vec<_> = exports.iter().map(|export| export.name.escape_debug().to_string()).collect();
                let known = if names.is_empty() { String::new() } else { format!("; it exports {}", names.join(", ")) };
                Err(format!("{file} has no value `{name}`{known}"))
            }
            (None, _) => {
                let choices: Vec<_> = namesakes.into_iter().map(numbered).collect();
                Err(format!("{file} does not record modules, so `{name}` could be any of {}", choices.join(", ")))
            }
        }
    }
}

fn visible(accepted: &Accepted, name: &str) -> Option<Variable> {
    accepted.elaboration.visible.iter().rfind(|(written, _)| written == name).map(|(_, variable)| *variable)
}

fn numbered(binding: &Binding) -> String {
    format!("{}%{}", binding.name, binding.variable.0)
}
