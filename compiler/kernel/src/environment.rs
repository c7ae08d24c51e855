//! What is in scope while an expression is checked.

use rustc_hash::FxHashMap;

use crate::checker::Report;
use crate::context::Context;
use crate::error::{Problem, Result, require};
use crate::formation::Memory;
use crate::lemma::{Path, Sizes};
use crate::limits::deep;
use crate::program::Variable;
use crate::refinement::{Outcome, Refinement};
use crate::signature::{Scope, Signature};
use crate::term::{Atom, Term};

/// The atoms in scope, and what is known about them.
pub(crate) struct Statics<'a> {
    signature: &'a Signature,
    classifiers: FxHashMap<Atom, Term>,
    pub refinement: Refinement,
}

impl Scope for Statics<'_> {
    fn signature(&self) -> &Signature {
        self.signature
    }

    fn classifier(&self, atom: Atom) -> Option<Term> {
        self.classifiers.get(&atom).cloned().or_else(|| self.refinement.classifier(atom))
    }

    fn definition(&self, atom: Atom) -> Option<Term> {
        self.refinement.definition(atom)
    }
}

enum Bound {
    Atom(Atom),
    Variable(Variable),
}

pub(crate) struct Environment<'a> {
    pub signature: &'a Signature,
    statics: Statics<'a>,
    globals: &'a FxHashMap<Variable, Term>,
    pub locals: FxHashMap<Variable, Term>,
    /// What has been bound, in order.
    trail: Vec<Bound>,
    memory: &'a mut Memory,
    /// The lowest of the kernel's own atoms that is not in scope.
    reserved: u32,
    pub report: Report,
    /// What each invented atom in scope stands for, oldest first.
    pub witnesses: Vec<(Atom, Term)>,
    /// Present inside a lemma.
    pub lemma: Option<Sizes>,
    /// The recursive calls so far in the groups of lemmas that are being defined.
    pub calls: Vec<Path>,
    /// How many places the parameters of lemmas have had.
    pub places: usize,
}

/// One of the [`Refinement`]'s steps, given a scope and a source of names.
pub(crate) trait Step: FnOnce(&Refinement, &dyn Scope, &mut dyn FnMut() -> Atom) -> Result<Outcome> {}

impl<F: FnOnce(&Refinement, &dyn Scope, &mut dyn FnMut() -> Atom) -> Result<Outcome>> Step for F {}

impl<'a> Environment<'a> {
    pub fn new(
        signature: &'a Signature,
        globals: &'a FxHashMap<Variable, Term>,
        memory: &'a mut Memory,
    ) -> Environment<'a> {
        Environment {
            signature,
            statics: Statics { signature, classifiers: FxHashMap::default(), refinement: Refinement::default() },
            globals,
            locals: FxHashMap::default(),
            trail: Vec::new(),
            memory,
            reserved: Atom::RESERVED.0,
            report: Report::default(),
            witnesses: Vec::new(),
            lemma: None,
            calls: Vec::new(),
            places: 0,
        }
    }

    /// A place to ask one question about terms.
    pub fn terms(&mut self) -> Context<'_> {
        let mut context = Context::new(&self.statics);
        context.checked_closed = Some(self.memory);
        context
    }

    /// Runs `inside`, and then drops all that it bound and learnt.
    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (trail, memory, reserved) = (self.trail.len(), self.memory.mark(), self.reserved);
        let (refinement, witnesses) = (self.statics.refinement.clone(), self.witnesses.len());
        let lemma = self.lemma.clone();
        let result = deep(|| inside(self));
        for bound in self.trail.drain(trail..) {
            match bound {
                Bound::Atom(atom) => self.statics.classifiers.remove(&atom),
                Bound::Variable(variable) => self.locals.remove(&variable),
            };
        }
        self.memory.forget_since(memory);
        self.witnesses.truncate(witnesses);
        (self.statics.refinement, self.reserved, self.lemma) = (refinement, reserved, lemma);
        result
    }

    pub fn type_of(&self, variable: Variable) -> Result<Term> {
        let ty = self.locals.get(&variable).or_else(|| self.globals.get(&variable));
        ty.cloned().ok_or_else(|| Problem::UnboundVariable(variable).into())
    }

    pub fn bind_variable(&mut self, variable: Variable, ty: &Term) -> Result<()> {
        let is_new = !self.locals.contains_key(&variable) && !self.globals.contains_key(&variable);
        require(is_new, "a variable that is in scope cannot be bound again", None)?;
        self.locals.insert(variable, ty.clone());
        self.trail.push(Bound::Variable(variable));
        Ok(())
    }

    pub fn bind_atom(&mut self, atom: Atom, classifier: Term) -> Result<()> {
        require(atom < Atom::RESERVED, "an atom's number is too high", None)?;
        require(self.statics.classifier(atom).is_none(), "an atom that is in scope cannot be bound again", None)?;
        self.statics.classifiers.insert(atom, classifier);
        self.trail.push(Bound::Atom(atom));
        Ok(())
    }

    /// Binds an atom that the program has no name for.
    pub fn bind_reserved(&mut self, classifier: Term) -> Result<Atom> {
        let atom = Atom(self.reserved);
        self.reserve_below(self.reserved.saturating_add(1))?;
        self.statics.classifiers.insert(atom, classifier);
        self.trail.push(Bound::Atom(atom));
        Ok(atom)
    }

    fn reserve_below(&mut self, next: u32) -> Result<()> {
        self.reserved = next;
        if next < Atom::LOCAL.0 { Ok(()) } else { Err(Problem::Limit.into()) }
    }

    /// Takes a step of refinement, and says whether some value may still match. What the solver invents is named
    /// from `names`, which must be distinct, for as long as they are new.
    pub fn refine(&mut self, names: &mut dyn Iterator<Item = Atom>, step: impl Step) -> Result<bool> {
        let (statics, mut next, mut invented) = (&self.statics, self.reserved, Vec::new());
        let mut fresh = || {
            let name = names.next().filter(|name| *name < Atom::RESERVED && statics.classifier(*name).is_none());
            let atom = name.unwrap_or_else(|| {
                next = next.saturating_add(1);
                Atom(next - 1)
            });
            invented.push(atom);
            atom
        };
        let outcome = step(&statics.refinement, statics, &mut fresh)?;
        self.reserve_below(next)?;
        let Outcome::Refined(refinement) = outcome else { return Ok(false) };
        self.witnesses.extend(invented.into_iter().filter_map(|atom| Some((atom, refinement.witness(atom)?))));
        self.statics.refinement = refinement;
        Ok(true)
    }
}
