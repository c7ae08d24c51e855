//! Finds where two terms clash, while one of them is being printed.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Form, Term};

use super::Printer;
use crate::reduce::eta_body;

/// A term to print, and the one in its place in the term that it is compared with.
#[derive(Clone)]
pub(super) struct View {
    pub term: Term,
    other: Option<Term>,
}

impl View {
    pub fn alone(term: Term) -> View {
        View { term, other: None }
    }

    pub fn against(term: &Term, other: &Term) -> View {
        View { term: term.clone(), other: Some(other.clone()) }
    }

    /// The children, in the order of [`Form::for_each_child`].
    pub fn children(&self) -> Vec<View> {
        let mut others = self.other.iter().filter(|other| are_alike(&self.term, other)).flat_map(children);
        children(&self.term).into_iter().map(|term| View { term, other: others.next() }).collect()
    }

    /// The children of a form that has two.
    pub fn halves(&self) -> (View, View) {
        let mut children = self.children().into_iter();
        let mut next = || children.next().unwrap_or_else(|| View::alone(Term::end()));
        (next(), next())
    }

    /// Whether the children can be compared in place of the whole.
    pub fn is_aligned(&self) -> bool {
        self.other.as_ref().is_none_or(|other| are_alike(&self.term, other))
    }
}

fn children(term: &Term) -> Vec<Term> {
    let mut children = Vec::new();
    term.form().for_each_child(|child, _| children.push(child.clone()));
    children
}

/// The same form, with as many children.
fn are_alike(left: &Term, right: &Term) -> bool {
    match (left.form(), right.form()) {
        (Form::Apply(f, xs), Form::Apply(g, ys)) => f == g && xs.len() == ys.len(),
        (Form::Bind { binder: p, .. }, Form::Bind { binder: q, .. }) => p == q,
        (Form::Project(p, _), Form::Project(q, _)) => p == q,
        (Form::Pair(..), Form::Pair(..)) | (Form::Arrow(..), Form::Arrow(..)) => true,
        (Form::Field(..), Form::Field(..)) | (Form::Iter { .. }, Form::Iter { .. }) => true,
        _ => false,
    }
}

/// The number of components of a tuple type.
fn width(term: &Term) -> usize {
    fn rest<'t>(row: &&'t Term) -> Option<&'t Term> {
        match row.form() {
            Form::Field(_, rest) | Form::Bind { binder: Binder::Exists, body: rest, .. } => Some(rest),
            _ => None,
        }
    }
    std::iter::successors(Some(term), rest).count() - 1
}

impl Printer<'_> {
    /// Runs `write` on the term, and marks the text if this is the smallest part that clashes. Once the output is full,
    /// only the way to a clash is written, and that for a while.
    pub(super) fn compared(&mut self, view: &View, write: impl FnOnce(&mut Self, &View)) {
        let clashes = self.view_clashes(view);
        if self.is_full() && (!clashes || self.out.text.len() > 2 * self.limit) {
            return self.put("…");
        }
        let term = self.workspace.forced(&view.term);
        let Some(other) = view.other.as_ref().filter(|_| clashes) else {
            return deep(|| write(self, &View::alone(term)));
        };
        let folded = (term, self.workspace.forced(other));
        let unfolded = (self.workspace.normal_head(&folded.0), self.workspace.normal_head(&folded.1));
        let is_numeral = [&folded.0, &folded.1].iter().any(|side| matches!(side.form(), Form::Numeral(_)));
        for (term, other) in [&folded, &unfolded] {
            if are_alike(term, other) && width(term) == width(other) && !is_numeral {
                return deep(|| write(self, &View::against(term, other)));
            }
        }
        let start = self.out.text.len();
        deep(|| write(self, &View::alone(folded.0)));
        self.out.marks.push(start..self.out.text.len());
    }

    pub(super) fn view_clashes(&mut self, view: &View) -> bool {
        view.other.as_ref().is_some_and(|other| self.clash(&view.term, other))
    }

    /// Whether the terms differ in a part that no metavariable hides.
    fn clash(&mut self, left: &Term, right: &Term) -> bool {
        if left == right || !self.workspace.spend() {
            return false;
        }
        let sides = (left.clone(), right.clone());
        if let Some(known) = self.clashing.get(&sides) {
            return *known;
        }
        let (left, right) = (self.workspace.normal_head(left), self.workspace.normal_head(right));
        let result = deep(|| match (left.form(), right.form()) {
            _ if [&left, &right].iter().any(|side| self.workspace.flexible_head(side).is_some()) => false,
            _ if matches!((sides.0.form(), sides.1.form()), (Form::Numeral(_), Form::Numeral(_))) => true,
            (Form::UnitObject, _) | (_, Form::UnitObject) => false,
            (Form::Bind { binder: Binder::Lambda, .. }, _) | (_, Form::Bind { binder: Binder::Lambda, .. }) => {
                self.clash(&eta_body(&left), &eta_body(&right))
            }
            _ if are_alike(&left, &right) => {
                children(&left).iter().zip(&children(&right)).any(|(left, right)| self.clash(left, right))
            }
            _ => left != right,
        });
        self.clashing.insert(sides, result);
        result
    }
}
