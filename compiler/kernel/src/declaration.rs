//! The items that add constants to the signature. The caller takes them out again if one fails.

use rustc_hash::FxHashSet;

use crate::builtin::{COUNT, EXN};
use crate::context::Context;
use crate::error::{Problem, Result, require};
use crate::formation::Memory;
use crate::program::{Constructor, Datatype, Part};
use crate::refinement::{Refined, Refinement, open_constructor, type_parameters};
use crate::signature::{Entry, Role, Signature};
use crate::term::{Atom, Binder, Constant, Form, Name, Sort, Term};

impl Signature {
    pub(crate) fn declare_constant(
        &mut self,
        name: &Name,
        classifier: &Term,
        definition: Option<&Term>,
        memory: &mut Memory,
    ) -> Result<()> {
        let mut context = Context::new(self);
        context.checked_closed = Some(memory);
        context.check_classifier(classifier)?;
        let role = match (classifier.kind_sort(), definition) {
            (None, _) => Role::Object,
            (Some(Sort::Lf), _) => Role::Family,
            (Some(Sort::Ml), Some(_)) => Role::Abbreviation,
            (Some(Sort::Ml), None) => Role::AbstractType,
        };
        let mut families = Vec::new();
        match (definition, &role) {
            (Some(definition), _) => context.check(definition, classifier)?,
            (None, Role::Object) => {
                families = produced_families(self, classifier)?;
                let closed = families.iter().copied().find(|family| self.is_closed(*family));
                closed.map_or(Ok(()), |family| Err(Problem::ClosedFamily(family)))?;
            }
            (None, Role::AbstractType) => {
                require(self.next_constant().0 < COUNT, "an ML type needs a definition or constructors", classifier)?;
            }
            (None, _) => {}
        }
        let definition = definition.map(|term| (term.clone(), self.height(term, memory) + 1));
        let constant = self.next_constant();
        self.push(name, classifier, definition, role)?;
        families.into_iter().for_each(|family| self.producers.entry(family).or_default().push(constant));
        Ok(())
    }

    /// The greatest height of a constant in the term, and at least that of a numeral.
    fn height(&self, term: &Term, memory: &mut Memory) -> u32 {
        if let Some(known) = term.is_shared().then(|| memory.heights.get(term)).flatten() {
            return *known;
        }
        let mut height =
            term.as_constant().and_then(|constant| self.get(constant)).map_or(1, |entry| entry.height.max(1));
        term.form().for_each_child(|child, _| height = height.max(child.descend(|| self.height(child, memory))));
        memory.heights.extend(term.is_shared().then(|| (term.clone(), height)));
        height
    }

    pub(crate) fn declare_datatypes(&mut self, datatypes: &[Datatype]) -> Result<()> {
        for Datatype { kind, .. } in datatypes {
            require(kind.kind_sort() == Some(Sort::Ml), "a datatype needs an ML kind", kind)?;
            Context::new(self).check_classifier(kind)?;
        }
        let first = self.entries.len();
        for Datatype { name, kind, .. } in datatypes {
            self.push(name, kind, None, Role::Datatype { constructors: Vec::new() })?;
        }
        for (position, Datatype { constructors, .. }) in (first..).zip(datatypes) {
            let datatype = Constant(position as u32);
            let mut numbers = Vec::new();
            for (tag, constructor) in (0..=u32::MAX).zip(constructors) {
                numbers.push(self.next_constant());
                self.declare_constructor(constructor, datatype, Role::Constructor { datatype, tag })?;
            }
            self.entries[position].role = Role::Datatype { constructors: numbers };
        }
        Ok(())
    }

    pub(crate) fn declare_exception(&mut self, exception: &Constructor) -> Result<()> {
        let result = if let Form::Arrow(_, result) = exception.ty.form() { result } else { &exception.ty };
        require(result.as_constant() == Some(EXN), "an exception has type `Exn` or `t -> Exn`", &exception.ty)?;
        self.declare_constructor(exception, EXN, Role::Exception)
    }

    fn declare_constructor(&mut self, constructor: &Constructor, datatype: Constant, role: Role) -> Result<()> {
        Context::new(self).check_type(&constructor.ty, Sort::Ml)?;
        let constant = self.next_constant();
        self.push(&constructor.name, &constructor.ty, None, role)?;

        let mut numbers = 0..=u32::MAX;
        let opened = open_constructor(self, constant, &mut |_, _, _| Atom(numbers.next().unwrap_or(u32::MAX)))?;
        let statics = opened.parts.into_iter().filter_map(Part::into_static);
        let refinement = Refinement { invented: statics.collect(), ..Refinement::default() };
        let scope = Refined { scope: self, refinement: &refinement };
        let mut context = Context::new(&scope);
        let result = context.whnf(&opened.result)?;
        let builds_it = result.spine().0.as_constant() == Some(datatype);
        require(builds_it, "a constructor must build its own datatype", &constructor.ty)?;
        type_parameters(&mut context, &result).map(drop)
    }

    fn push(&mut self, name: &Name, classifier: &Term, definition: Option<(Term, u32)>, role: Role) -> Result<()> {
        if self.next_constant().0 >= u32::MAX / 2 {
            return Err(Problem::Limit.into());
        }
        let (definition, height) = definition.map_or((None, 0), |(term, height)| (Some(term), height));
        self.entries.push(Entry { name: name.clone(), classifier: classifier.clone(), definition, height, role });
        Ok(())
    }
}

/// The families that a constant of this closed LF type gives objects of, when it is applied and projected.
pub fn produced_families(signature: &Signature, ty: &Term) -> Result<Vec<Constant>> {
    let (mut context, mut families) = (Context::new(signature), Vec::new());
    let (mut pending, mut products) = (vec![ty.clone()], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        let ty = context.whnf(&ty)?;
        match ty.form() {
            Form::Bind { binder: Binder::Pi, body, .. } => pending.push(body.clone()),
            Form::Bind { domain, body, .. } if products.insert(ty.clone()) => {
                pending.extend([body, domain].map(Term::clone))
            }
            _ => families.extend(ty.spine().0.as_constant()),
        }
    }
    Ok(families)
}
