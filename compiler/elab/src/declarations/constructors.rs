//! The types of a datatype's constructors.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Form, Term};
use lfml_syntax::Diagnostic;
use lfml_syntax::ml::{self, ConstructorForm};

use super::headers::Header;
use crate::elaborator::{Elaborator, Result};
use crate::types::{Quantifier, Unknown, proper_kind, quantify};

impl Elaborator<'_> {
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
                let error = Diagnostic::error(constructor.name.span, "this constructor must state its whole type")
                    .label("its datatype takes arguments that have no names")
                    .help(format!("write `{} : … -> {} …`", constructor.name.text, this.space.info(datatype).name));
                Err(this.error(error))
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
            parameters.extend(self.is_ml_kind(domain).then_some(argument));
            kind = rest.clone();
        }
        let is_variable = |(position, parameter): (usize, &&Term)| {
            matches!(parameter.form(), Form::Bound(_)) && !parameters[..position].contains(parameter)
        };
        let error = if head.as_atom() != Some(header.atom) {
            Diagnostic::error(constructor.span, format!("the type of `{name}` must end in `{datatype}`"))
        } else if !parameters.iter().enumerate().all(is_variable) {
            Diagnostic::error(
                constructor.span,
                format!("the type arguments of `{datatype}` must be distinct variables"),
            )
            .label("in the result of this constructor")
            .help("a constructor refines indices only; index the datatype by an LF family of tags")
        } else {
            return Ok(());
        };
        Err(self.error(error))
    }
}
