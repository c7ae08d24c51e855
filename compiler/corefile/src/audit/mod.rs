//! What a function's type promises, what that promise rests on, and what a program can do that no type shows.

mod claim;
mod reach;
mod surface;

use std::collections::BTreeSet;

use lfml_kernel::program::{Binding, Variable};
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Binder, Constant, Form, Sort, Term};
use lfml_kernel::{Checked, Signature, builtin};

pub(crate) use self::claim::unfolded;
use self::reach::Reach;
pub(crate) use self::reach::TopLevel;
use self::surface::Surface;
use crate::dependencies::mentioned_with_rules;
use crate::lexer::spell;
use crate::likeness::{Twins, is_plain};
use crate::names::Names;
use crate::{Agreement, Error, Export, bindings};

/// A line names at most so many twins of one constant, the most trusted first.
const TWINS_SHOWN: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    BuiltIn,
    Specification,
    Program,
}

impl Origin {
    fn of(constant: Constant, agreement: Option<&Agreement>) -> Origin {
        match agreement {
            _ if constant.0 < builtin::COUNT => Origin::BuiltIn,
            Some(agreement) if agreement.specified.contains(&constant) => Origin::Specification,
            _ => Origin::Program,
        }
    }
}

/// Examines a program for a sceptic. Both reports are text, in which no name can pass for another.
pub struct Auditor<'a> {
    program: &'a Checked,
    exports: &'a [Export],
    agreement: Option<&'a Agreement>,
    names: Names,
    twins: Twins,
    top_level: TopLevel<'a>,
    /// Absent when no `main` is exported.
    main: Option<Reach>,
}

impl<'a> Auditor<'a> {
    /// `agreement` is with the specification, if one was given.
    pub fn new(program: &'a Checked, exports: &'a [Export], agreement: Option<&'a Agreement>) -> Auditor<'a> {
        let (signature, top_level) = (program.signature(), TopLevel::of(program));
        let main = exports.iter().find(|export| export.name == "main").map(|main| top_level.reach([main.variable]));
        let (names, mut twins) = (Names::for_reading(signature), Twins::of(signature));
        twins.sort_by_key(|constant| Origin::of(constant, agreement));
        Auditor { program, exports, agreement, names, twins, top_level, main }
    }

    /// What there is to know of the whole program, beyond that it is well typed.
    pub fn overview(&self) -> String {
        let mut lines = Vec::new();
        for (constant, _) in self.signature().iter().filter(|(one, _)| self.origin(*one) != Origin::BuiltIn) {
            // A program's own constants often shadow each other, which misleads nobody about the specification.
            let misleads = |other: &Constant| {
                let (name, other_name) = (self.name_of(constant), self.name_of(*other));
                let is_disguise = name != other_name && !(is_plain(name) && is_plain(other_name));
                self.origin(*other) < self.origin(constant) || (is_disguise && *other < constant)
            };
            lines.extend(self.tell_apart(constant, self.twins_of(constant).filter(misleads)));
        }
        if let Some(main) = &self.main {
            let unused = self.exports.iter().filter(|export| !main.values.contains(&export.variable));
            let unused: Vec<_> = unused.map(|export| spell(&export.name)).collect();
            if !unused.is_empty() {
                lines.push(format!("main does not reach these exports: {}", unused.join(", ")));
            }
        }
        let effects = self.top_level.reach(self.exports.iter().map(|export| export.variable)).effects();
        lines.push(format!("input, output and exit that its exports can reach: {effects}"));
        let effects = self.top_level.reach_at_start().effects();
        lines.push(format!("input, output and exit that its top-level values can reach as it starts: {effects}"));
        lines.push("this confirms types alone, and nothing about what a function or main does".into());
        lines.into_iter().map(|line| line + "\n").collect()
    }

    /// Audits a top-level value, which the user knows as `name`. It fails only at the kernel's limit on work.
    pub fn value(&self, name: &str, binding: &Binding) -> Result<String, Error> {
        self.describe(name, binding)
            .map_err(|_| Error::new(0..0, "unfolding this type takes more work than the limit allows"))
    }

    fn describe(&self, name: &str, binding: &Binding) -> lfml_kernel::Result<String> {
        let mut surface = Surface::new(self.signature(), self.names.clone());
        let ty = surface.unfold(&binding.ty)?;
        let mut roots = Vec::new();
        ty.for_each_constant(|constant| roots.push(constant));
        let constants = mentioned_with_rules(self.signature(), roots)?;
        let (mut datatypes, mut lf) = (Vec::new(), Vec::new());
        for (constant, entry) in constants.iter().filter_map(|one| Some((*one, self.signature().get(*one)?))) {
            match entry.role {
                Role::Family | Role::Object => lf.push((constant, surface.lf_declaration(constant, entry))),
                Role::Datatype { .. } => datatypes.push((constant, surface.datatype(constant, entry)?)),
                _ => {}
            }
        }
        let reach = self.top_level.reach([binding.variable]);
        let indexed = reach.primitives.iter().filter(|primitive| is_indexed(&primitive.ty()));
        let indexed = indexed.map(|one| format!("{} : {}", one.name(), surface.ml(&one.ty()))).collect();

        let mut text = format!("{} : {}\n", spell(name), surface.ml(&ty));
        text += &section("Datatypes that this type depends on", self.by_origin(datatypes));
        text += &section("LF constants that this type depends on", self.by_origin(lf));
        let warnings = self.warnings(&constants);
        if !warnings.is_empty() {
            text += &section("Read with care", warnings);
        }
        text += &section("Trusted primitives with indexed types that it can reach", indexed);
        text += &section("Input, output and exit, which no type shows", self.effects(&reach));
        Ok(format!("{text}\n{}\n", self.use_by_main(name, binding)))
    }

    fn signature(&self) -> &'a Signature {
        self.program.signature()
    }

    fn name_of(&self, constant: Constant) -> &'a str {
        self.signature().get(constant).map_or("", |entry| &entry.name)
    }

    fn origin(&self, constant: Constant) -> Origin {
        Origin::of(constant, self.agreement)
    }

    fn whose(&self, origin: Origin) -> &'static str {
        match origin {
            Origin::BuiltIn => "built in",
            Origin::Specification => "the specification's",
            Origin::Program if self.agreement.is_some() => "the program's, and not the specification's",
            Origin::Program => "the program's",
        }
    }

    /// Declarations, under a comment for each origin. None depends on one of a later origin.
    fn by_origin(&self, mut declarations: Vec<(Constant, String)>) -> Vec<String> {
        declarations.sort_by_key(|(constant, _)| self.origin(*constant));
        let (mut lines, mut current) = (Vec::new(), None);
        for (constant, text) in declarations {
            let origin = self.origin(constant);
            if current.replace(origin) != Some(origin) {
                let is_unsorted = origin == Origin::Program && self.agreement.is_none();
                let advice = if is_unsorted { "; --spec tells which are a specification's" } else { "" };
                lines.push(format!("% {}{advice}", self.whose(origin)));
            }
            lines.push(text);
        }
        lines
    }

    fn warnings(&self, constants: &BTreeSet<Constant>) -> Vec<String> {
        let twins = constants.iter().filter_map(|constant| self.tell_apart(*constant, self.twins_of(*constant)));
        let mut warnings: Vec<_> = twins.collect();
        if self.agreement.is_some() && !constants.iter().any(|one| self.origin(*one) == Origin::Specification) {
            warnings.push("this type says nothing about the specification".into());
        }
        warnings
    }

    fn twins_of(&self, constant: Constant) -> impl Iterator<Item = Constant> {
        self.twins.others(constant).take(TWINS_SHOWN)
    }

    /// Such as `plus#2 (the program's) is not plus (built in)`, unless there are no others.
    fn tell_apart(&self, constant: Constant, others: impl Iterator<Item = Constant>) -> Option<String> {
        let show = |constant| format!("{} ({})", self.names.constant(constant), self.whose(self.origin(constant)));
        let others: Vec<_> = others.map(show).collect();
        (!others.is_empty()).then(|| format!("{} is not {}", show(constant), others.join(" or ")))
    }

    fn effects(&self, own: &Reach) -> Vec<String> {
        let mut lines = vec![format!("it can reach: {}", own.effects())];
        lines.extend(self.main.iter().map(|main| format!("main can reach: {}", main.effects())));
        lines.push(format!("top-level values can reach: {}", self.top_level.reach_at_start().effects()));
        lines
    }

    fn use_by_main(&self, name: &str, binding: &Binding) -> String {
        let Some(main) = &self.main else { return "The program exports no main.".into() };
        if main.values.contains(&binding.variable) {
            return "main reaches this value. No type says that main calls it, or heeds its answer.".into();
        }
        let is_namesake = |other: &&Binding| other.name == binding.name || *other.name == *name;
        let mut reached = bindings(self.program).filter(|other| main.values.contains(&other.variable));
        let namesake = reached.find(is_namesake).map(|Binding { name, variable: Variable(number), .. }| {
            format!(" It reaches another of that name, {}%{number}.", spell(name))
        });
        format!("main does NOT reach this value.{}", namesake.unwrap_or_default())
    }
}

fn section(heading: &str, entries: Vec<String>) -> String {
    let lines: String = entries.iter().flat_map(|entry| entry.lines()).map(|line| format!("  {line}\n")).collect();
    format!("\n{heading}:{}\n{lines}", if entries.is_empty() { " none" } else { "" })
}

fn is_indexed(ty: &Term) -> bool {
    ty.any(|term, _| match term.form() {
        Form::Bind { binder: Binder::Forall, domain, .. } if domain.kind_sort() == Some(Sort::Ml) => None,
        Form::Bind { .. } => Some(true),
        _ => None,
    })
}
