//! Walks over terms: shifting, substitution, abstraction and occurrence. Each keeps sharing.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Atom, Binder, Constant, Form, Name, Term, nodes_built};

/// Substitution reduces the redexes that it creates only while that is cheap, so it ends even on ill-typed terms.
#[derive(Clone, Copy)]
struct Allowance {
    nesting: u32,
    deadline: u64,
}

impl Allowance {
    fn new() -> Allowance {
        Allowance { nesting: 32, deadline: nodes_built().saturating_add(2_000_000) }
    }

    fn nested(self) -> Option<Allowance> {
        let nesting = self.nesting.checked_sub(1)?;
        (nodes_built() < self.deadline).then_some(Allowance { nesting, ..self })
    }
}

struct Rewrite<F> {
    replace: F,
    allowance: Allowance,
    done: FxHashMap<(usize, u32), Term>,
}

impl<F: FnMut(&Term, u32) -> Option<Term>> Rewrite<F> {
    #[inline]
    fn walk(&mut self, term: &Term, depth: u32) -> Term {
        (self.replace)(term, depth).unwrap_or_else(|| self.enter(term, depth))
    }

    fn enter(&mut self, term: &Term, depth: u32) -> Term {
        if !term.is_shared() {
            return term.descend(|| self.rebuild(term, depth));
        }
        if let Some(result) = self.done.get(&(term.id(), depth)) {
            return result.clone();
        }
        let result = term.descend(|| self.rebuild(term, depth));
        self.done.insert((term.id(), depth), result.clone());
        result
    }

    fn rebuild(&mut self, term: &Term, depth: u32) -> Term {
        let result = term.map_children(|child, binders| self.walk(child, depth.saturating_add(binders)));
        if let Form::Apply(head, arguments) = result.form()
            && head.as_bind(Binder::Lambda).is_some()
            && term.spine().0.as_bind(Binder::Lambda).is_none()
            && let Some(allowance) = self.allowance.nested()
        {
            return head.beta_within(arguments, allowance);
        }
        result
    }
}

impl Term {
    /// Rebuilds the node from new children, or returns it if none changed. `change` also gets the number of binders
    /// (0 or 1) between the node and the child. Spines are joined, and projections of pairs reduced.
    #[inline]
    pub fn map_children(&self, mut change: impl FnMut(&Term, u32) -> Term) -> Term {
        let mut changed = false;
        let mut map = |child: &Term, binders| {
            let result = change(child, binders);
            changed |= !result.same(child);
            result
        };
        let form = match self.form() {
            Form::Apply(head, arguments) => Form::Apply(map(head, 0), arguments.iter().map(|x| map(x, 0)).collect()),
            Form::Bind { binder, name, domain, body } => {
                Form::Bind { binder: *binder, name: name.clone(), domain: map(domain, 0), body: map(body, 1) }
            }
            Form::Pair(first, second) => Form::Pair(map(first, 0), map(second, 0)),
            Form::Project(side, pair) => Form::Project(*side, map(pair, 0)),
            Form::Arrow(domain, range) => Form::Arrow(map(domain, 0), map(range, 0)),
            Form::Field(component, rest) => Form::Field(map(component, 0), map(rest, 0)),
            Form::Iter { count, step, base } => {
                Form::Iter { count: map(count, 0), step: map(step, 0), base: map(base, 0) }
            }
            _ => return self.clone(),
        };
        match form {
            _ if !changed => self.clone(),
            Form::Apply(head, arguments) if matches!(head.form(), Form::Apply(..)) => Term::apply(head, arguments),
            Form::Project(side, pair) => Term::project(side, pair),
            form => Term::new(form),
        }
    }

    /// Rewrites from the outside in. `replace` gets each subterm with the number of binders above it, and returns
    /// its replacement, or `None` to go into its children. A head that becomes a function is β-reduced.
    pub fn rewrite(&self, replace: impl FnMut(&Term, u32) -> Option<Term>) -> Term {
        self.rewrite_within(Allowance::new(), replace)
    }

    #[inline]
    fn rewrite_within(&self, allowance: Allowance, replace: impl FnMut(&Term, u32) -> Option<Term>) -> Term {
        Rewrite { replace, allowance, done: FxHashMap::default() }.walk(self, 0)
    }

    /// Moves the term under so many more binders.
    pub fn shift(&self, by: u32) -> Term {
        if by == 0 || self.loose() == 0 {
            return self.clone();
        }
        self.rewrite(|term, depth| match term.form() {
            _ if term.loose() <= depth => Some(term.clone()),
            Form::Bound(index) => Some(Term::bound(index.saturating_add(by))),
            _ => None,
        })
    }

    /// Takes the body of a binder and puts `value` for its variable.
    pub fn instantiate(&self, value: &Term) -> Term {
        self.instantiate_many(std::slice::from_ref(value))
    }

    /// Takes the body of several binders and puts `values` for their variables, outermost first.
    #[inline]
    pub fn instantiate_many(&self, values: &[Term]) -> Term {
        if self.loose() == 0 { self.clone() } else { self.instantiate_within(values, Allowance::new()) }
    }

    fn instantiate_within(&self, values: &[Term], allowance: Allowance) -> Term {
        let mut shifted = FxHashMap::default();
        self.rewrite_within(allowance, |term, depth| match term.form() {
            _ if term.loose() <= depth || values.is_empty() => Some(term.clone()),
            Form::Bound(index) => Some(match values.iter().nth_back((index - depth) as usize) {
                Some(value) if depth > 0 && value.loose() > 0 && value.size() > 8 => {
                    shifted.entry((*index, depth)).or_insert_with(|| value.shift(depth)).clone()
                }
                Some(value) => value.shift(depth),
                None => Term::bound(index - values.len() as u32),
            }),
            _ => None,
        })
    }

    /// Applies the term, β-reducing it if it is a function.
    pub fn beta(&self, arguments: &[Term]) -> Term {
        self.beta_within(arguments, Allowance::new())
    }

    fn beta_within(&self, arguments: &[Term], allowance: Allowance) -> Term {
        let (mut body, mut rest) = (self, arguments);
        while let (Some((_, inner)), [_, later @ ..]) = (body.as_bind(Binder::Lambda), rest) {
            (body, rest) = (inner, later);
        }
        let result = body.instantiate_within(&arguments[..arguments.len() - rest.len()], allowance);
        match allowance.nested() {
            _ if rest.is_empty() => result,
            Some(allowance) if result.as_bind(Binder::Lambda).is_some() => result.beta_within(rest, allowance),
            _ => Term::apply(result, rest.iter().cloned()),
        }
    }

    /// Makes the body of binders for `atoms`, outermost first: the inverse of [`Term::instantiate_many`].
    pub fn abstract_atoms(&self, atoms: &[Atom]) -> Term {
        let Some(&lowest) = atoms.iter().min() else { return self.clone() };
        self.rewrite(|term, depth| match term.form() {
            _ if term.loose() <= depth && !term.may_mention(lowest) => Some(term.clone()),
            Form::Bound(index) => Some(Term::bound(index.saturating_add(atoms.len() as u32))),
            Form::Atom(atom) => {
                let index = atoms.iter().rev().position(|candidate| candidate == atom)?;
                Some(Term::bound(depth.saturating_add(index as u32)))
            }
            _ => None,
        })
    }

    /// Binds `atom` in `body`.
    pub fn bind_atom(binder: Binder, name: impl Into<Name>, atom: Atom, domain: Term, body: &Term) -> Term {
        Term::bind(binder, name, domain, body.abstract_atoms(&[atom]))
    }

    /// Replaces atoms by closed terms, which are not themselves searched.
    pub fn substitute(&self, mut value: impl FnMut(Atom) -> Option<Term>) -> Term {
        self.rewrite(|term, _| if term.has_atoms() { value(term.as_atom()?) } else { Some(term.clone()) })
    }

    /// Searches from the outside in. `test` gets each subterm with the number of binders above it, and returns
    /// the answer for that subterm, or `None` to go into its children.
    pub fn any(&self, mut test: impl FnMut(&Term, u32) -> Option<bool>) -> bool {
        type Test<'a> = dyn FnMut(&Term, u32) -> Option<bool> + 'a;
        fn search(term: &Term, depth: u32, test: &mut Test, seen: &mut FxHashSet<(usize, u32)>) -> bool {
            test(term, depth).unwrap_or_else(|| {
                let mut found = false;
                if !term.is_shared() || seen.insert((term.id(), if term.loose() == 0 { 0 } else { depth })) {
                    term.form().for_each_child(|child, binders| {
                        found = found || child.descend(|| search(child, depth.saturating_add(binders), test, seen));
                    });
                }
                found
            })
        }
        search(self, 0, &mut test, &mut FxHashSet::default())
    }

    pub fn mentions_bound(&self, index: u32) -> bool {
        self.any(|term, depth| match term.form() {
            _ if term.loose() <= index.saturating_add(depth) => Some(false),
            Form::Bound(found) => Some(*found == index.saturating_add(depth)),
            _ => None,
        })
    }

    pub fn mentions_atom(&self, atom: Atom) -> bool {
        self.any(|term, _| if term.may_mention(atom) { Some(term.as_atom()? == atom) } else { Some(false) })
    }

    /// Tests the atoms from left to right, some more than once, until one passes.
    pub fn any_atom(&self, mut test: impl FnMut(Atom) -> bool) -> bool {
        self.any(|term, _| if term.has_atoms() { term.as_atom().map(&mut test) } else { Some(false) })
    }

    /// Visits the constants from left to right, some more than once.
    pub fn for_each_constant(&self, mut visit: impl FnMut(Constant)) {
        self.any(|term, _| term.as_constant().map(&mut visit).map(|()| false));
    }

    /// Visits the atoms from left to right, some more than once.
    pub fn for_each_atom(&self, mut visit: impl FnMut(Atom)) {
        self.any_atom(|atom| {
            visit(atom);
            false
        });
    }
}
