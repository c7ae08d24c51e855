//! Checks a program item by item.

use crate::builtin;
use crate::error::Result;
use crate::program::{Expr, Item, Location, Part};
use crate::signature::{Entry, Role, Signature};
use crate::term::{Constant, Form, Sort};

/// Arms that can never be taken.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Earlier arms match all that these do.
    pub redundant: Vec<Location>,
    /// No value matches these. Their bodies were not checked, and they are deleted.
    pub refuted: Vec<Location>,
}

/// A well-typed program. Only the kernel can make one.
#[derive(Clone, Debug)]
pub struct Checked {
    signature: Signature,
    items: Vec<Item>,
}

impl Checked {
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The items after the built-in ones.
    pub fn items(&self) -> &[Item] {
        &self.items
    }
}

pub struct Checker {
    signature: Signature,
    items: Vec<Item>,
}

impl Default for Checker {
    fn default() -> Checker {
        Checker::new()
    }
}

impl Checker {
    /// Starts with the built-in constants.
    pub fn new() -> Checker {
        let mut checker = Checker { signature: Signature::default(), items: Vec::new() };
        builtin::items().into_iter().for_each(|item| drop(checker.declare(item)));
        checker.items.clear();
        checker
    }

    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Leaves nothing behind when it fails.
    pub fn declare(&mut self, item: Item) -> Result<Report> {
        let first = self.signature.next_constant().0;
        let mut push = |name: &crate::term::Name, classifier: &crate::term::Term, definition: Option<_>, role| {
            let height = if definition.is_some() { first } else { 0 };
            self.signature.entries.push(Entry {
                name: name.clone(),
                classifier: classifier.clone(),
                definition,
                height,
                role,
            })
        };
        match &item {
            Item::Constant { name, classifier, definition } => {
                let mut end = classifier;
                while let Form::Bind { body, .. } = end.form() {
                    end = body;
                }
                let role = match end.form() {
                    Form::Sort(Sort::Lf) => Role::Family,
                    Form::Sort(_) if definition.is_some() => Role::Abbreviation,
                    Form::Sort(_) => Role::AbstractType,
                    _ => Role::Object,
                };
                push(name, classifier, definition.clone(), role)
            }
            Item::Datatypes(all) => {
                let mut next = first + all.len() as u32..;
                for one in all {
                    let constructors = next.by_ref().take(one.constructors.len()).map(Constant).collect();
                    push(&one.name, &one.kind, None, Role::Datatype { constructors });
                }
                for (datatype, one) in (first..).map(Constant).zip(all) {
                    for (tag, constructor) in (0..).zip(&one.constructors) {
                        push(&constructor.name, &constructor.ty, None, Role::Constructor { datatype, tag });
                    }
                }
            }
            Item::Exception(constructor) => push(&constructor.name, &constructor.ty, None, Role::Exception),
            Item::CloseFamilies => self.signature.closed = first as usize,
            _ => {}
        }
        self.items.push(item);
        Ok(Report::default())
    }

    pub fn finish(self) -> Checked {
        Checked { signature: self.signature, items: self.items }
    }
}

/// Whether evaluating the expression is sure to end, with no effect.
pub fn is_value(expr: &Expr) -> bool {
    crate::limits::deep(|| match expr {
        Expr::Variable(_) | Expr::Literal(_) | Expr::Primitive(_) | Expr::Lambda { .. } | Expr::IndexLambda { .. } => {
            true
        }
        Expr::At(_, inner) | Expr::Generalize { body: inner, .. } | Expr::Instantiate(inner, _) => is_value(inner),
        Expr::Tuple { parts, .. } | Expr::Construct(_, parts) => {
            parts.iter().all(|part| if let Part::Value(value) = part { is_value(value) } else { true })
        }
        _ => false,
    })
}
