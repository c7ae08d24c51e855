//! Gives a definition to each large object that a certificate would otherwise write twice.
//!
//! One that stands under binders is defined as a function of their variables.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Form, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::normalise::{Context, Normaliser, Placed, Result};

/// Declares a definition with this type and body, and gives its constant.
pub type Define<'d> = dyn FnMut(&Term, &Term) -> Result<Term> + 'd;

pub struct Sharing<'n, 'a, 'p> {
    normaliser: &'n mut Normaliser<'a, 'p>,
    /// The large terms that have been met once, and those that have been met twice.
    met: [FxHashSet<Placed>; 2],
    /// The objects that are still to be defined, each with its type.
    repeated: FxHashMap<Placed, Term>,
    rewritten: FxHashMap<Placed, Term>,
}

impl<'n, 'a, 'p> Sharing<'n, 'a, 'p> {
    pub fn new(normaliser: &'n mut Normaliser<'a, 'p>) -> Self {
        Sharing { normaliser, met: Default::default(), repeated: Default::default(), rewritten: Default::default() }
    }

    /// Notes that a term is written. Implicit arguments are not, and the type of a new definition is.
    pub fn count(&mut self, term: &Term, context: Context) -> Result<()> {
        let placed = Placed::new(term, context);
        if !term.is_large() {
            return Ok(());
        }
        if !self.met[0].insert(placed.clone()) {
            if !self.met[1].insert(placed.clone()) {
                return Ok(());
            }
            if let Some(family) = self.normaliser.family_of(&placed)? {
                self.repeated.insert(placed.clone(), family.clone());
                for (_, domain, outer) in self.normaliser.binders(placed.context) {
                    self.count(&domain, outer)?;
                }
                return deep(|| self.count(&family, placed.context));
            }
        }
        let (mut children, implicit) = (Vec::new(), self.normaliser.printer.implicit(term.spine().0));
        match term.form() {
            Form::Apply(_, arguments) => children.extend(arguments.iter().skip(implicit).map(|it| (it, context))),
            _ => {
                term.form().for_each_child(|child, binders| children.push((child, self.inside(term, binders, context))))
            }
        }
        children.into_iter().try_for_each(|(child, context)| deep(|| self.count(child, context)))
    }

    fn inside(&mut self, term: &Term, binders: u32, context: Context) -> Context {
        match term.form() {
            Form::Bind { name, domain, .. } if binders > 0 => self.normaliser.extend(context, name, domain),
            _ => context,
        }
    }

    /// The term with a definition in place of each repeated object. Each is made before anything that uses it.
    pub fn rewrite(&mut self, term: &Term, context: Context, define: &mut Define) -> Result<Term> {
        let placed = Placed::new(term, context);
        if let Some(known) = self.rewritten.get(&placed).or((!term.is_large()).then_some(term)) {
            return Ok(known.clone());
        }
        let (family, mut failure) = (self.repeated.remove(&placed), Ok(()));
        let mut result = term.map_children(|child, binders| {
            let context = self.inside(term, binders, context);
            deep(|| self.rewrite(child, context, define)).map_err(|why| failure = Err(why)).unwrap_or(child.clone())
        });
        failure?;
        if let Some(family) = family {
            let (mut family, binders) =
                (self.rewrite(&family, placed.context, define)?, self.normaliser.binders(placed.context));
            let variables = (0..binders.len() as u32).rev().map(Term::bound);
            for (name, domain, outer) in binders {
                let domain = self.rewrite(&domain, outer, define)?;
                family = Term::bind(Binder::Pi, name.clone(), domain.clone(), family);
                result = Term::bind(Binder::Lambda, name, domain, result);
            }
            result = Term::apply(define(&family, &result)?, variables);
        }
        self.rewritten.insert(placed, result.clone());
        Ok(result)
    }
}
