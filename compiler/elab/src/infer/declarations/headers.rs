//! The head of a type declaration: its parameters and its kind.

use lfml_kernel::term::{Atom, Binder, Term};
use lfml_recon::proper_kind;
use lfml_syntax::Name;
use lfml_syntax::ml::{self, Kind};

use crate::errors::{DeclarationError, Repetition};
use crate::infer::types::{Free, Quantifier, Unknown, quantify};
use crate::infer::{Inference, Result};
use crate::scope::{Locals, TypeName};
use crate::syntax::binder_name;

/// A type's name and parameters, before its body is read.
pub(super) struct Header {
    /// Stands for the type until the kernel gives it a constant.
    pub atom: Atom,
    pub kind: Term,
    pub implicit: usize,
    /// The implicit ones and then the written ones.
    pub parameters: Vec<Quantifier>,
    /// What is left of the kind after the parameters.
    pub rest: Term,
    locals: Locals,
    pub free: Free,
}

impl Header {
    pub fn applied(&self) -> Term {
        Term::apply(Term::atom(self.atom), self.parameters.iter().map(Quantifier::term))
    }
}

impl Inference<'_> {
    /// The parameters are one level deeper than the type, and free index variables in the kind become implicit ones.
    pub(super) fn header(&mut self, name: &Name, written: &[ml::Binder], kind: Option<&Kind>) -> Result<Header> {
        self.require_distinct(written.iter().map(binder_name), Repetition::Declared)?;
        let (parameters, rest, locals, free) = self.deeper(|this| {
            let mut free = this.free(Unknown::Implicit);
            let parameters =
                written.iter().map(|binder| this.parameter(binder, &mut free)).collect::<Result<Vec<_>>>()?;
            let rest = kind.map_or(Ok(proper_kind()), |kind| this.kind(kind, &mut free))?;
            for (name, atom) in &free.variables {
                this.bind_index(name, Term::atom(*atom));
            }
            Ok((parameters, rest, this.locals.clone(), free))
        })?;
        self.pin_kinds(&free);
        let parameters: Vec<Quantifier> = parameters.into_iter().map(|parameter| self.zonked(parameter)).collect();
        // The type of a parameter written `{X}` may still come from the body.
        let open: Vec<Term> = parameters
            .iter()
            .map(|parameter| parameter.classifier.clone())
            .filter(|classifier| self.space.is_unknown(classifier))
            .collect();
        self.pin(&open);
        let explicit = quantify(Binder::Pi, &parameters, self.space.zonk(&rest));
        let implicit = self.generalize(std::slice::from_ref(&explicit))?;
        if let Some(late) =
            implicit.iter().find(|variable| parameters.iter().any(|parameter| parameter.atom == variable.atom))
        {
            let error = DeclarationError::ImplicitAfterParameter { parameter: late.name.clone() };
            return Err(self.error(self.space.info(late.atom).span, error));
        }
        let kind = quantify(Binder::Pi, &implicit, self.space.zonk(&explicit));
        let atom = self.space.fresh_rigid(name.text.clone(), kind.clone(), name.span);
        Ok(Header {
            atom,
            kind,
            implicit: implicit.len(),
            parameters: [implicit, parameters].concat(),
            rest,
            locals,
            free,
        })
    }

    pub(super) fn zonked(&mut self, quantifier: Quantifier) -> Quantifier {
        Quantifier { classifier: self.space.zonk(&quantifier.classifier), ..quantifier }
    }

    /// Runs `inside` with the parameters in scope. Kinds that it leaves open are defaulted with the header's.
    pub(super) fn under_header<T>(
        &mut self,
        header: &mut Header,
        unknown: Unknown,
        inside: impl FnOnce(&mut Self, &mut Free) -> T,
    ) -> T {
        let (result, free) = self.deeper(|this| {
            this.locals = header.locals.clone();
            let mut free = this.free(unknown);
            (inside(this, &mut free), free)
        });
        self.pin_kinds(&free);
        self.warn_of_namesakes(&free);
        header.free.adopt_kinds(free);
        result
    }

    /// Lets a type's own declaration mention it.
    pub(super) fn assume(&mut self, name: &Name, header: &Header) {
        let ty = TypeName {
            term: Term::atom(header.atom),
            kind: header.kind.clone(),
            implicit: header.implicit,
            span: Some(name.span),
        };
        self.own_types.insert(name.text.clone(), Some(ty));
    }
}
