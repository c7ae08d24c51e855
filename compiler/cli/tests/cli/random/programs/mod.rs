//! Random well-typed programs, on which the interpreter and every kind of native code must agree.

mod declarations;
mod expressions;
mod patterns;
mod types;
mod values;

use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use super::{Ending, PATIENCE, Run, for_each_seed, lfml, run};
use types::{Datatype, Type};

/// Writes source text. Every expression comes out atomic, and says enough about its type to be inferred.
/// Programs end: recursion is on a counter, and nothing mutable or raised holds a function.
struct Generator<'a> {
    rng: &'a mut Rng,
    datatypes: Vec<Datatype>,
    /// The payload of each exception.
    exceptions: Vec<Type>,
    /// Expressions that can be used as variables are, with their types.
    scope: Vec<(String, Type)>,
    names: usize,
}

impl Generator<'_> {
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    /// Forgets the variables that `write` binds.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = write(self);
        self.scope.truncate(outer);
        result
    }

    fn bind(&mut self, ty: &Type) -> String {
        let name = self.fresh("x");
        self.scope.push((name.clone(), ty.clone()));
        name
    }
}

/// A program whose `main` prints so many values.
pub fn program(rng: &mut Rng, observations: usize) -> String {
    let mut generator = Generator { rng, datatypes: Vec::new(), exceptions: Vec::new(), scope: Vec::new(), names: 0 };
    include_str!("preamble.lfml").to_owned() + &generator.declarations(observations)
}

/// Compares the native forms of a program with its run in the interpreter.
pub fn native_code_agrees(folder: &Path, file: &str, interpreted: &Run) -> Result<(), String> {
    let target = std::env::var("LFML_TEST_TARGET").ok();
    let target_flags: Vec<&str> = target.iter().flat_map(|target| ["--target", target]).collect();
    for (kind, flags) in [("plain", &["-O0"][..]), ("optimised", &[])] {
        let build = [&["build", file, "--validate", "-o", "main"], flags, &target_flags].concat();
        lfml(folder, &build).succeeded(&format!("building the {kind} program"))?;
        for stress in [None, Some(("LFML_GC_STRESS", "1"))] {
            let mut command = Command::new(if target.is_some() { "qemu-aarch64".into() } else { folder.join("main") });
            let native = run(command.args(target.as_ref().map(|_| "main")).envs(stress), folder, PATIENCE);
            // The interpreter's errors start with the compiler's warnings.
            let same_errors = interpreted.errors.ends_with(&native.errors);
            if native.ending != interpreted.ending || native.output != interpreted.output || !same_errors {
                let lines =
                    interpreted.output.lines().zip(native.output.lines()).enumerate().find(|(_, (a, b))| a != b);
                let what = format!("the {kind} program differs, with {stress:?}, first at {lines:?}");
                return Err(native.complaint(&what));
            }
        }
    }
    Ok(())
}

#[test]
fn the_interpreter_and_native_code_agree() {
    for_each_seed(0..6, |rng, folder| {
        fs::write(folder.join("main.lfml"), program(rng, 12)).unwrap();
        let interpreted = lfml(folder, &["run", "--interpret", "main.lfml"]);
        let died_properly =
            interpreted.ending == Ending::Status(70) && interpreted.errors.contains("uncaught exception");
        if interpreted.output.lines().count() < 12 || interpreted.ending != Ending::Status(0) && !died_properly {
            return Err(interpreted.complaint("interpreting"));
        }
        native_code_agrees(folder, "main.lfml", &interpreted)
    });
}

#[test]
fn formatting_keeps_the_core_and_the_core_runs_alike() {
    for_each_seed(0..3, |rng, folder| {
        let core = |name| {
            lfml(folder, &["build", "main.lfml", "--emit", "core", "-o", name]).succeeded("writing core")?;
            Ok::<_, String>(fs::read(folder.join(name)).unwrap())
        };
        fs::write(folder.join("main.lfml"), program(rng, 8)).unwrap();
        let original = core("main.core")?;
        lfml(folder, &["fmt", "main.lfml"]).succeeded("formatting")?;
        lfml(folder, &["fmt", "--check", "main.lfml"]).succeeded("formatting again")?;
        if core("formatted.core")? != original {
            return Err("formatting changed the core".into());
        }
        let [source, core] = ["main.lfml", "main.core"].map(|file| lfml(folder, &["run", file]));
        if (&source.ending, &source.output) == (&core.ending, &core.output) {
            Ok(())
        } else {
            Err(core.complaint("running core"))
        }
    });
}
