//! What a function's type promises, and what that promise rests on.

mod surface;

use std::collections::BTreeSet;
use std::fmt;

use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Binding, Expr};
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Binder, Constant, Form, Sort, Term};
use lfml_kernel::{Checked, Signature, produced_families};
use rustc_hash::{FxHashMap, FxHashSet};

use self::surface::Surface;
use crate::lexer::spell;
use crate::walk::for_each_expression;
use crate::{Error, bindings};

/// Each entry is a declaration in the syntax of LF/ML, with no implicit argument hidden.
#[derive(Clone, Debug)]
pub struct Audit {
    /// The function's name and its type, with abbreviations unfolded.
    pub signature: String,
    /// The datatypes that the type depends on, with their constructors.
    pub datatypes: Vec<String>,
    /// The LF constants that it depends on. A family brings every constant that produces an object of it.
    pub constants: Vec<String>,
    /// The primitives with indexed types that the function's code can reach.
    pub primitives: Vec<String>,
}

/// Audits a top-level value. It fails only at the kernel's limit on work.
pub fn audit(program: &Checked, binding: &Binding) -> Result<Audit, Error> {
    describe(program, binding)
        .map_err(|_| Error::new(0..0, "unfolding this type takes more work than the limit allows"))
}

fn describe(program: &Checked, binding: &Binding) -> lfml_kernel::Result<Audit> {
    let (signature, mut surface) = (program.signature(), Surface::new(program.signature()));
    let ty = surface.unfold(&binding.ty)?;
    let (mut datatypes, mut constants, mut primitives) = (Vec::new(), Vec::new(), Vec::new());
    let heading = format!("{} : {}", spell(&binding.name), surface.ml(&ty));
    for constant in dependencies(signature, &ty)? {
        let Some(entry) = signature.get(constant) else { continue };
        match &entry.role {
            Role::Family | Role::Object => {
                let definition =
                    entry.definition.iter().map(|term| format!(" = {}", surface.lf(term))).collect::<String>();
                constants.push(format!("{} : {}{definition}.", surface.name(constant), surface.lf(&entry.classifier)));
            }
            Role::Datatype { constructors } => {
                let mut text = format!("datatype {} : {} =", surface.name(constant), surface.ml(&entry.classifier));
                for (constructor, entry) in constructors.iter().filter_map(|one| Some((*one, signature.get(*one)?))) {
                    let ty = surface.unfold(&entry.classifier)?;
                    text += &format!("\n  | {} : {}", surface.name(constructor), surface.ml(&ty));
                }
                datatypes.push(text);
            }
            _ => {}
        }
    }
    for primitive in reachable_primitives(program, binding).into_iter().filter(|one| is_indexed(&one.ty())) {
        primitives.push(format!("{} : {}", primitive.name(), surface.ml(&primitive.ty())));
    }
    Ok(Audit { signature: heading, datatypes, constants, primitives })
}

/// The constants that give a type its meaning.
fn dependencies(signature: &Signature, ty: &Term) -> lfml_kernel::Result<BTreeSet<Constant>> {
    let mut rules = FxHashMap::<Constant, Vec<Constant>>::default();
    for (constant, entry) in signature.iter().filter(|(_, e)| e.role == Role::Object && e.definition.is_none()) {
        produced_families(signature, &entry.classifier)?
            .into_iter()
            .for_each(|f| rules.entry(f).or_default().push(constant));
    }
    let (mut found, mut pending) = (BTreeSet::new(), Vec::new());
    ty.for_each_constant(|constant| pending.push(constant));
    while let Some(constant) = pending.pop() {
        let Some(entry) = signature.get(constant).filter(|_| found.insert(constant)) else { continue };
        for term in [&entry.classifier].into_iter().chain(&entry.definition) {
            term.for_each_constant(|constant| pending.push(constant));
        }
        pending.extend(signature.constructors(constant).iter().chain(rules.get(&constant).into_iter().flatten()));
    }
    Ok(found)
}

fn reachable_primitives(program: &Checked, root: &Binding) -> BTreeSet<Primitive> {
    let values: FxHashMap<_, _> = bindings(program).map(|binding| (binding.variable, &binding.value)).collect();
    let (mut primitives, mut seen, mut pending) = (BTreeSet::new(), FxHashSet::default(), vec![&root.value]);
    while let Some(value) = pending.pop() {
        for_each_expression(value, |expr| match expr {
            Expr::Primitive(primitive) => drop(primitives.insert(*primitive)),
            Expr::Variable(variable) if seen.insert(*variable) => pending.extend(values.get(variable)),
            _ => {}
        });
    }
    primitives
}

fn is_indexed(ty: &Term) -> bool {
    ty.any(|term, _| match term.form() {
        Form::Bind { binder: Binder::Forall, domain, .. } if domain.kind_sort() == Some(Sort::Ml) => None,
        Form::Bind { .. } => Some(true),
        _ => None,
    })
}

impl fmt::Display for Audit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}", self.signature)?;
        let sections = [
            ("Datatypes that this type depends on", &self.datatypes),
            ("LF constants that this type depends on", &self.constants),
            ("Trusted primitives with indexed types that it can reach", &self.primitives),
        ];
        for (heading, entries) in sections {
            writeln!(out, "\n{heading}:{}", if entries.is_empty() { " none" } else { "" })?;
            entries.iter().flat_map(|entry| entry.lines()).try_for_each(|line| writeln!(out, "  {line}"))?;
        }
        Ok(())
    }
}
