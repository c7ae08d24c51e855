//! Reads evaluated indices back as terms in β-normal, η-long form, with every definition unfolded and with the
//! ascriptions that the printer asks for. Equal subterms become one node, so a term is no larger than its graph.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Name, Side, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ascription::ascribe;
use crate::evaluator::{Evaluator, MOST_CITATIONS, MOST_PENDING};
use crate::index::{Head, Identity, Index, Meaning};
use crate::scope::Chain;
use crate::twelf::Printer;

/// The most constants and variables that one certificate may hold, implicit arguments included. A shared part counts once.
const SIZE_LIMIT: u64 = 5_000_000;

pub type Result<T> = std::result::Result<T, String>;

/// The binders around a term. Those with the same domains are the same.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Context {
    /// Its position in [`Normaliser::binders`], from 1.
    number: usize,
    depth: u32,
}

/// A term with the binders that it needs.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Placed {
    term: Term,
    pub context: Context,
}

impl Placed {
    pub fn new(term: &Term, context: Context) -> Placed {
        Placed { term: term.clone(), context: if term.loose() == 0 { Context::default() } else { context } }
    }
}

pub struct Normaliser<'a, 'p> {
    evaluator: &'a Evaluator<'p>,
    pub printer: &'a Printer,
    size: u64,
    /// The innermost binder of each context, and the context outside it.
    binders: Vec<(Name, Term, Context)>,
    contexts: FxHashMap<(Context, Term), Context>,
    nodes: FxHashSet<Term>,
    /// Each with its meaning, which keeps the identity from being used again.
    read: FxHashMap<(Identity, Context), (Term, Meaning<'p>)>,
    /// The type of each large object that is no function, with the context in which to read it.
    families: FxHashMap<Placed, (Meaning<'p>, Context)>,
}

impl<'a, 'p> Normaliser<'a, 'p> {
    pub fn new(evaluator: &'a Evaluator<'p>, printer: &'a Printer) -> Self {
        let (binders, contexts, nodes, read, families) = Default::default();
        Normaliser { evaluator, printer, size: 0, binders, contexts, nodes, read, families }
    }

    /// The types and objects of a closed proof: one for each of its components, if it is a tuple.
    pub fn theorems(&mut self, family: &Meaning<'p>, proof: &Meaning<'p>) -> Result<Vec<(Term, Term)>> {
        match family {
            Meaning::UnitType => Ok(Vec::new()),
            Meaning::Quantified(Binder::Sigma, _, domain, body) => {
                let [first, second] = [Side::First, Side::Second].map(|side| proof.project(self.evaluator, side));
                let mut theorems = self.theorems(&domain.force(self.evaluator), &first)?;
                theorems.extend(deep(|| self.theorems(&body.instantiate(self.evaluator, first.into()), &second))?);
                Ok(theorems)
            }
            _ => Ok(vec![(self.family(Context::default(), family)?, self.object(Context::default(), family, proof)?)]),
        }
    }

    pub fn family_of(&mut self, object: &Placed) -> Result<Option<Term>> {
        self.families.get(object).cloned().map(|(family, context)| self.family(context, &family)).transpose()
    }

    pub fn extend(&mut self, outer: Context, name: &Name, domain: &Term) -> Context {
        *self.contexts.entry((outer, domain.clone())).or_insert_with(|| {
            self.binders.push((name.clone(), domain.clone(), outer));
            Context { number: self.binders.len(), depth: outer.depth + 1 }
        })
    }

    /// Innermost first, each with the context outside it.
    pub fn binders(&self, context: Context) -> Vec<(Name, Term, Context)> {
        let innermost = |context: Context| self.binders.get(context.number.checked_sub(1)?).cloned();
        std::iter::successors(innermost(context), |(_, _, outer)| innermost(*outer)).collect()
    }

    fn intern(&mut self, term: Term) -> Term {
        self.nodes.get(&term).cloned().unwrap_or_else(|| {
            self.nodes.insert(term.clone());
            term
        })
    }

    /// Opens a binder, and gives what its variable stands for. A variable of a product type stands for one binder for
    /// each component, and one of type `Unit` for none. So no product is left where contexts were reified as products,
    /// and Twelf can read the result.
    fn open(
        &mut self,
        context: &mut Context,
        name: &Name,
        domain: &Index<'p>,
        opened: &mut Vec<Term>,
    ) -> Result<Index<'p>> {
        deep(|| match domain.force(self.evaluator) {
            Meaning::UnitType => Ok(Meaning::Blank.into()),
            Meaning::Quantified(Binder::Sigma, _, first, second) => {
                let first = self.open(context, name, &first, opened)?;
                let second = second.instantiate(self.evaluator, first.clone()).into();
                Ok(Meaning::Pair(first, self.open(context, name, &second, opened)?).into())
            }
            family => {
                let (level, family) = (context.depth, self.family(*context, &family)?);
                *context = self.extend(*context, name, &family);
                opened.push(family);
                Ok(Meaning::Neutral(Head::Variable(level, domain.clone()), Chain::default()).into())
            }
        })
    }

    fn family(&mut self, mut context: Context, family: &Meaning<'p>) -> Result<Term> {
        deep(|| match family {
            Meaning::Quantified(Binder::Pi, name, domain, range) => {
                let mut opened = Vec::new();
                let range = range.instantiate(self.evaluator, self.open(&mut context, name, domain, &mut opened)?);
                let range = self.family(context, &range)?;
                Ok(close(Binder::Pi, name, opened, range))
            }
            _ => self.neutral(context, family),
        })
    }

    fn object(&mut self, context: Context, family: &Meaning<'p>, object: &Meaning<'p>) -> Result<Term> {
        let identity = object.identity();
        let known = |context| Some(self.read.get(&(identity?, context))?.0.clone());
        if let Some(known) = known(Context::default()).or_else(|| known(context)) {
            return Ok(known);
        }
        let term = deep(|| self.new_object(context, family, object))?;
        let placed = Placed::new(&self.intern(term), context);
        self.read.extend(identity.map(|identity| ((identity, placed.context), (placed.term.clone(), object.clone()))));
        if placed.term.is_large() && matches!(family, Meaning::Neutral(..)) {
            self.families.entry(placed.clone()).or_insert_with(|| (family.clone(), context));
        }
        Ok(placed.term)
    }

    fn new_object(&mut self, mut context: Context, family: &Meaning<'p>, object: &Meaning<'p>) -> Result<Term> {
        match family {
            Meaning::Quantified(Binder::Pi, name, domain, range) => {
                let (name, mut opened) = (if let Meaning::Lambda(own, _) = object { own } else { name }, Vec::new());
                let variable = self.open(&mut context, name, domain, &mut opened)?;
                let range = range.instantiate(self.evaluator, variable.clone());
                let body = self.object(context, &range, &object.apply(self.evaluator, variable))?;
                Ok(close(Binder::Lambda, name, opened, body))
            }
            Meaning::Neutral(..) => self.neutral(context, &object.clone().unfolded()),
            _ => Err(self.obstacle()),
        }
    }

    fn neutral(&mut self, context: Context, neutral: &Meaning<'p>) -> Result<Term> {
        self.size += 1;
        if self.size > SIZE_LIMIT {
            return Err(format!("its normal form has more than {SIZE_LIMIT} constants and variables"));
        }
        let Meaning::Neutral(head, spine) = neutral else { return Err(self.obstacle()) };
        let (head, classifier) = match head {
            Head::Variable(level, family) => (Term::bound(context.depth - level - 1), family.clone()),
            Head::Constant(constant) => {
                let entry = self.evaluator.signature.get(*constant).ok_or("it mentions an unknown constant")?;
                (Term::constant(*constant), Index::closed(&entry.classifier))
            }
        };
        let (head, mut classifier, mut arguments) = (self.intern(head), classifier.force(self.evaluator), Vec::new());
        for argument in Vec::from_iter(spine.iter()).into_iter().rev() {
            let Meaning::Quantified(_, _, domain, range) = classifier else { return Err(self.obstacle()) };
            let domain = domain.force(self.evaluator);
            let normal = self.object(context, &domain, &argument.force(self.evaluator))?;
            let needs_type = self.printer.ascribes(&head, arguments.len());
            arguments.push(if needs_type { ascribe(normal, self.family(context, &domain)?) } else { normal });
            classifier = range.instantiate(self.evaluator, argument.clone());
        }
        Ok(Term::apply(head, arguments))
    }

    /// Why a part has no content.
    fn obstacle(&self) -> String {
        match self.evaluator.is_exhausted() {
            true => format!("its lemmas take more than {MOST_CITATIONS} steps, or nest more than {MOST_PENDING} deep"),
            false => "its normal form needs products or `Unit`, which Twelf's syntax does not have".into(),
        }
    }
}

fn close(binder: Binder, name: &Name, opened: Vec<Term>, body: Term) -> Term {
    opened.into_iter().rfold(body, |body, domain| Term::bind(binder, name.clone(), domain, body))
}
