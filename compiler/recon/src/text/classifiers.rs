//! Function types, kinds and products.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{self, Binder, Term};
use lfml_syntax::Span;
use lfml_syntax::lf::{Binding, Form};
use smallvec::SmallVec;

use super::operators::{Node, Piece};
use super::{Reader, Result};
use crate::atoms::Standing;
use crate::workspace::{Local, bind_all};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Type,
    TypeOrKind,
}

/// The binders of a function type or kind, so far.
///
/// Nothing may depend on the premise of an arrow, so only the named binders are entered, and each part is moved under
/// the arrows once it has been elaborated.
#[derive(Default)]
struct Chain<'t> {
    binders: SmallVec<[Local; 8]>,
    /// The named ones, with their positions among `binders`.
    named: SmallVec<[(u32, &'t Binding); 4]>,
}

impl Chain<'_> {
    fn place(&self, part: Term) -> Term {
        let (all, named) = (self.binders.len() as u32, self.named.len() as u32);
        if all == named || part.loose() == 0 {
            return part;
        }
        part.rewrite(|part, depth| match part.form() {
            _ if part.loose() <= depth => Some(part.clone()),
            term::Form::Bound(index) => Some(match self.named.iter().nth_back((index - depth) as usize) {
                Some((position, _)) if depth + all - 1 - position == *index => part.clone(),
                Some((position, _)) => Term::bound(depth + all - 1 - position),
                None => Term::bound(index + all - named),
            }),
            _ => None,
        })
    }
}

impl<'t> Reader<'_, 't> {
    /// Outside the pattern fragment the order of equations can matter, so it is Twelf's: `B <- A` takes `A` first.
    pub(super) fn classifier(&mut self, piece: Piece<'t>, wanted: Wanted) -> Result<Term> {
        let (mut chain, mut piece) = (Chain::default(), self.resolve(piece)?);
        while let Piece::Text(text) = piece {
            piece = match &text.form {
                Form::Arrow { domain, range, .. } => {
                    let domain = deep(|| self.classifier(Piece::Text(domain), Wanted::Type))?;
                    chain.binders.push(Local { name: self.anonymous.clone(), classifier: chain.place(domain) });
                    self.resolve(Piece::Text(range))?
                }
                Form::Pi(binding) => {
                    let domain = deep(|| self.domain(binding))?;
                    self.enter(binding, &domain)?;
                    let binder = Local { name: binding.name.text.clone(), classifier: chain.place(domain) };
                    chain.named.push((chain.binders.len() as u32, binding));
                    chain.binders.push(binder);
                    self.resolve(Piece::Text(&binding.body))?
                }
                _ => break,
            };
        }
        let target = self.target(piece, wanted)?;
        chain.named.iter().for_each(|(_, binding)| self.leave(binding));
        Ok(bind_all(Binder::Pi, &chain.binders, chain.place(target)))
    }

    fn target(&mut self, piece: Piece<'t>, wanted: Wanted) -> Result<Term> {
        match (piece, wanted) {
            (Piece::Text(text), Wanted::TypeOrKind) if matches!(text.form, Form::Type) => Ok(self.lf_type.clone()),
            (Piece::Text(text), Wanted::TypeOrKind) if matches!(text.form, Form::Infer) => {
                Ok(self.unknown_classifier(Standing::ClassifierMeta, text.span))
            }
            _ => self.check(piece, &self.lf_type.clone()),
        }
    }

    /// The type of a binder's variable, written or not.
    pub(super) fn domain(&mut self, binding: &'t Binding) -> Result<Term> {
        self.count_work(Piece::Text(&binding.body))?;
        match &binding.classifier {
            Some(classifier) => self.classifier(Piece::Text(classifier), Wanted::Type),
            None => Ok(self.unknown_classifier(Standing::Meta, binding.name.span)),
        }
    }

    pub(super) fn product(&mut self, node: Node<'t>) -> Result<(Term, Term)> {
        let (first, second) = (self.classifier(node.left, Wanted::Type)?, self.classifier(node.right, Wanted::Type)?);
        Ok((Term::bind(Binder::Sigma, self.anonymous.clone(), first, second.shift(1)), self.lf_type.clone()))
    }

    pub(super) fn unknown_classifier(&mut self, standing: Standing, span: Span) -> Term {
        self.workspace.local_meta(standing, self.anonymous.clone(), self.lf_type.clone(), span)
    }
}
