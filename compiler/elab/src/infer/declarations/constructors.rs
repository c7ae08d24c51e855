//! The types of a datatype's constructors.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Form, Term};
use lfml_recon::proper_kind;
use lfml_syntax::ml::{self, ConstructorForm};

use super::headers::Header;
use crate::errors::DeclarationError;
use crate::infer::types::{Quantifier, Unknown, quantify};
use crate::infer::{Inference, Result};

impl Inference<'_> {
    pub(super) fn constructor_type(
        &mut self,
        constructor: &ml::Constructor,
        header: &mut Header,
    ) -> Result<(Term, usize)> {
        let (result, datatype) = (header.applied(), header.atom);
        let is_plain = self.space.whnf(&header.rest) == proper_kind();
        let body = self.under_header(header, Unknown::Implicit, |this, free| match &constructor.form {
            ConstructorForm::Signature(written) => this.proper_type(written, free),
            _ if !is_plain => {
                let (name, datatype) = (&constructor.name, this.space.info(datatype).name.clone());
                Err(this.error(
                    name.span,
                    DeclarationError::ConstructorLacksType { constructor: name.text.clone(), datatype },
                ))
            }
            ConstructorForm::Constant => Ok(result.clone()),
            ConstructorForm::Of(payload) => Ok(Term::arrow(this.proper_type(payload, free)?, result.clone())),
        })?;
        self.settle_equations()?;
        // The parameters that it mentions come first, in their own order.
        let body = self.space.zonk(&body);
        let used =
            header.parameters.iter().filter(|parameter| body.mentions_atom(parameter.atom)).map(Quantifier::term);
        let quantifiers = self.generalize(&used.chain([body.clone()]).collect::<Vec<_>>())?;
        let body = self.space.zonk(&body);
        let ty = self.constructor_chain(&quantify(Binder::Forall, &quantifiers, body));
        self.require_result(&ty, header, constructor).map(|()| (ty, quantifiers.len()))
    }

    /// Unfolds the abbreviations that hide a constructor's arguments or its result.
    fn constructor_chain(&self, ty: &Term) -> Term {
        let shape = self.space.whnf(ty);
        deep(|| match shape.form() {
            Form::Arrow(field, rest) => Term::arrow(field.clone(), self.constructor_chain(rest)),
            Form::Bind { binder: binder @ (Binder::Forall | Binder::IndexFunction), name, domain, body } => {
                Term::bind(*binder, name.clone(), domain.clone(), self.constructor_chain(body))
            }
            _ => shape.clone(),
        })
    }

    fn require_result(&mut self, ty: &Term, header: &Header, constructor: &ml::Constructor) -> Result<()> {
        let mut result = ty;
        while let Form::Arrow(_, rest) | Form::Bind { binder: Binder::Forall | Binder::IndexFunction, body: rest, .. } =
            result.form()
        {
            result = rest;
        }
        let (name, datatype) = (&constructor.name.text, self.space.info(header.atom).name.clone());
        let (head, arguments) = result.spine();
        let (mut kind, mut parameters) = (header.kind.clone(), Vec::new());
        for argument in arguments {
            let Some((domain, rest)) = kind.as_bind(Binder::Pi) else { break };
            parameters.extend(self.space.is_ml_kind(domain).then_some(argument));
            kind = rest.clone();
        }
        let is_variable = |(position, parameter): (usize, &&Term)| {
            matches!(parameter.form(), Form::Bound(_)) && !parameters[..position].contains(parameter)
        };
        let error = if head.as_atom() != Some(header.atom) {
            DeclarationError::WrongResult { constructor: name.clone(), datatype }
        } else if !parameters.iter().enumerate().all(is_variable) {
            DeclarationError::RefinedTypeArguments { datatype }
        } else {
            return Ok(());
        };
        Err(self.error(constructor.span, error))
    }
}
