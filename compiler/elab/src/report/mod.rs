//! What the elaborator tells the user and the editor.

mod editor;
mod holes;
mod kernel;
mod listing;
mod mismatch;
mod missing;
mod unknown;

use lfml_kernel::term::{Binder, Constant, Form, Term};
use lfml_syntax::Span;

pub use editor::DraftMention;
pub use holes::Hole;
pub use listing::Listed;

use crate::elaborator::Elaborator;

impl Elaborator<'_> {
    pub fn show(&self, ty: &Term) -> String {
        self.space.printer().ml(ty)
    }

    pub fn show_lf(&self, term: &Term) -> String {
        self.space.printer().lf(term)
    }

    /// A type or kind as its declaration would state it: the first `implicit` binders are left out.
    pub fn show_scheme(&mut self, ty: &Term, implicit: usize) -> String {
        let mut rest = self.space.zonk(ty);
        for _ in 0..implicit {
            let Form::Bind { binder: Binder::Forall | Binder::Pi, name, domain, body } = rest.form() else { break };
            rest = body.instantiate(&Term::atom(self.space.fresh_rigid(name.clone(), domain.clone(), Span::default())));
        }
        self.show(&rest)
    }

    pub fn show_constant(&mut self, constant: Constant) -> String {
        self.show_scheme(&self.classifier(constant), self.space.facts(constant).implicit as usize)
    }

    /// How a message refers to an expression: by its text if that is short.
    pub fn excerpt(&self, span: Span) -> String {
        match self.sources.text(span) {
            text if text.len() <= 40 && !text.contains('\n') => format!("`{text}`"),
            _ => "this expression".to_owned(),
        }
    }

    /// Adds advice to the error at `span`, if there is one among the diagnostics after the first `known`.
    pub fn advise(&mut self, known: usize, span: Span, advice: &str) {
        if let Some(error) = self.output.diagnostics[known..].iter_mut().find(|error| error.span == Some(span)) {
            *error = error.clone().help(advice);
        }
    }

    /// Gives the variables in scope the names that they had when `self.locals` was current.
    pub fn restore_names(&mut self) {
        for (name, atom) in &self.locals.shown {
            self.space.rename(*atom, name.clone());
        }
    }
}
