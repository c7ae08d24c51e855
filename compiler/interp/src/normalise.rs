//! Reads evaluated indices back as terms in β-normal, η-long form, with every definition unfolded
//! and with the ascriptions that the printer asks for.

use lfml_kernel::Signature;
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Name, Side, Term};

use crate::ascription::ascribe;
use crate::index::{Head, Index, Meaning};
use crate::scope::Chain;
use crate::twelf::Printer;

/// The most constants and variables that one certificate may hold, implicit arguments included.
const SIZE_LIMIT: u64 = 5_000_000;

pub type Result<T> = std::result::Result<T, String>;

pub struct Normaliser<'a> {
    signature: &'a Signature,
    printer: &'a Printer,
    size: u64,
}

/// A variable of a product type stands for one binder for each component, and one of type `Unit` for none.
/// So no product is left where contexts were reified as products, and Twelf can read the result.
struct Binders(Vec<(Name, Term)>);

impl Binders {
    fn close(self, binder: Binder, body: Term) -> Term {
        self.0.into_iter().rfold(body, |body, (name, domain)| Term::bind(binder, name, domain, body))
    }
}

impl<'a> Normaliser<'a> {
    pub fn new(signature: &'a Signature, printer: &'a Printer) -> Normaliser<'a> {
        Normaliser { signature, printer, size: 0 }
    }

    /// The types and objects of a closed proof: one for each of its components, if it is a tuple.
    pub fn theorems(&mut self, family: &Meaning, proof: &Meaning) -> Result<Vec<(Term, Term)>> {
        match family {
            Meaning::UnitType => Ok(Vec::new()),
            Meaning::Quantified(Binder::Sigma, _, domain, body) => {
                let [first, second] = [Side::First, Side::Second].map(|side| proof.project(self.signature, side));
                let mut theorems = self.theorems(&domain.force(self.signature), &first)?;
                theorems.extend(deep(|| self.theorems(&body.instantiate(self.signature, first.into()), &second))?);
                Ok(theorems)
            }
            _ => Ok(vec![(self.family(0, family)?, self.object(0, family, proof)?)]),
        }
    }

    /// Opens a binder at `depth`, and gives what its variable stands for.
    fn open(&mut self, depth: u32, name: &Name, domain: &Index, binders: &mut Binders) -> Result<Index> {
        deep(|| match domain.force(self.signature) {
            Meaning::UnitType => Ok(Meaning::Blank.into()),
            Meaning::Quantified(Binder::Sigma, _, first, second) => {
                let first = self.open(depth, name, &first, binders)?;
                let second = second.instantiate(self.signature, first.clone()).into();
                Ok(Meaning::Pair(first, self.open(depth, name, &second, binders)?).into())
            }
            family => {
                let level = depth + binders.0.len() as u32;
                binders.0.push((name.clone(), self.family(level, &family)?));
                Ok(Meaning::Neutral(Head::Variable(level, domain.clone()), Chain::default()).into())
            }
        })
    }

    fn family(&mut self, depth: u32, family: &Meaning) -> Result<Term> {
        deep(|| match family {
            Meaning::Quantified(Binder::Pi, name, domain, range) => {
                let mut binders = Binders(Vec::new());
                let range = range.instantiate(self.signature, self.open(depth, name, domain, &mut binders)?);
                let range = self.family(depth + binders.0.len() as u32, &range)?;
                Ok(binders.close(Binder::Pi, range))
            }
            _ => self.neutral(depth, family),
        })
    }

    fn object(&mut self, depth: u32, family: &Meaning, object: &Meaning) -> Result<Term> {
        deep(|| match family {
            Meaning::Quantified(Binder::Pi, name, domain, range) => {
                let name = if let Meaning::Lambda(own, _) = object { own } else { name };
                let mut binders = Binders(Vec::new());
                let variable = self.open(depth, name, domain, &mut binders)?;
                let range = range.instantiate(self.signature, variable.clone());
                let body = object.apply(self.signature, variable);
                let body = self.object(depth + binders.0.len() as u32, &range, &body)?;
                Ok(binders.close(Binder::Lambda, body))
            }
            Meaning::Neutral(..) => self.neutral(depth, &object.clone().unfolded()),
            _ => Err(NEEDS_PRODUCTS.into()),
        })
    }

    fn neutral(&mut self, depth: u32, neutral: &Meaning) -> Result<Term> {
        self.size += 1;
        if self.size > SIZE_LIMIT {
            return Err(format!("its normal form has more than {SIZE_LIMIT} constants and variables"));
        }
        let Meaning::Neutral(head, spine) = neutral else { return Err(NEEDS_PRODUCTS.into()) };
        let (head, classifier) = match head {
            Head::Variable(level, family) => (Term::bound(depth - level - 1), family.clone()),
            Head::Constant(constant) => {
                let entry = self.signature.get(*constant).ok_or("it mentions an unknown constant")?;
                (Term::constant(*constant), Index::closed(&entry.classifier))
            }
        };
        let (mut classifier, mut arguments) = (classifier.force(self.signature), Vec::new());
        for argument in Vec::from_iter(spine.iter()).into_iter().rev() {
            let Meaning::Quantified(_, _, domain, range) = classifier else {
                return Err(NEEDS_PRODUCTS.into());
            };
            let domain = domain.force(self.signature);
            let normal = self.object(depth, &domain, &argument.force(self.signature))?;
            let needs_type = self.printer.ascribes(&head, arguments.len());
            arguments.push(if needs_type { ascribe(normal, self.family(depth, &domain)?) } else { normal });
            classifier = range.instantiate(self.signature, argument.clone());
        }
        Ok(Term::apply(head, arguments))
    }
}

const NEEDS_PRODUCTS: &str = "its normal form needs products or `Unit`, which Twelf's syntax does not have";
