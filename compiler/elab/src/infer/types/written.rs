//! Types and kinds as the user writes them.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Form, Sort, Term};
use lfml_recon::{head_constant, proper_kind};
use lfml_syntax::ml::{self, Component, IndexBinder, Kind, KindForm, Type, TypeForm};
use lfml_syntax::{Name, Span};

use super::{Free, Quantifier};
use crate::errors::TypeError;
use crate::infer::{Inference, Result};

/// A binder of a type, borrowed from whichever syntax holds it.
#[derive(Clone, Copy)]
enum Written<'a> {
    Type(&'a ml::TypeBinder),
    Index(&'a IndexBinder),
}

impl<'a> From<&'a ml::Binder> for Written<'a> {
    fn from(binder: &'a ml::Binder) -> Written<'a> {
        match binder {
            ml::Binder::Type(binder) => Written::Type(binder),
            ml::Binder::Index(binder) => Written::Index(binder),
        }
    }
}

impl Inference<'_> {
    /// A type of kind `Type`.
    pub fn proper_type(&mut self, written: &Type, free: &mut Free) -> Result<Term> {
        self.check_type(written, &proper_kind(), free)
    }

    pub fn check_type(&mut self, written: &Type, kind: &Term, free: &mut Free) -> Result<Term> {
        if let TypeForm::Infer = written.form {
            let blank = self.fresh_meta("_", kind.clone(), written.span);
            free.blanks.push(blank.clone());
            return Ok(blank);
        }
        let (ty, found) = self.infer_type(written, free)?;
        if self.unifies(&found, kind, written.span) {
            Ok(ty)
        } else {
            Err(self.error(written.span, TypeError::WrongKind { found, expected: kind.clone() }))
        }
    }

    /// A type with its kind.
    pub fn infer_type(&mut self, written: &Type, free: &mut Free) -> Result<(Term, Term)> {
        self.within_work_limit(written.span)?;
        deep(|| self.type_form(written, free))
    }

    fn type_form(&mut self, written: &Type, free: &mut Free) -> Result<(Term, Term)> {
        let span = written.span;
        let proper = match &written.form {
            TypeForm::Infer => self.proper_type(written, free)?,
            TypeForm::Variable(text) => return self.type_variable(Name { text: text.clone(), span }, free),
            TypeForm::Named(path) => {
                let named = self.find_type(path)?;
                let (arguments, kind) = self.unknown_arguments(&named.kind, named.implicit, span);
                return Ok((Term::apply(named.term, arguments), kind));
            }
            TypeForm::Apply(head, arguments) => {
                let start = self.infer_type(head, free)?;
                return arguments.iter().try_fold(start, |(ty, kind), argument| {
                    let (argument, kind) = self.type_argument(head.span, &kind, argument, free)?;
                    Ok((ty.beta(&[argument]), kind))
                });
            }
            TypeForm::Lambda(binder, body) => {
                return self.deeper(|this| {
                    let parameter = this.parameter(binder, free)?;
                    let (body, kind) = this.infer_type(body, free)?;
                    Ok((this.close(Binder::Lambda, &parameter, &body), this.close(Binder::Pi, &parameter, &kind)))
                });
            }
            TypeForm::Bracket(family) => Term::proof(self.lf_classifier(family, free)?),
            TypeForm::Kept(family) => {
                let classifier = self.lf_classifier(family, free)?;
                let singleton = self.singleton_type(&classifier, Term::bound(0), span)?;
                Term::bind(Binder::Exists, "_", classifier, Term::field(singleton, Term::end()))
            }
            TypeForm::Arrow(domain, range) => {
                let (domain, range) = (self.proper_type(domain, free), self.proper_type(range, free));
                Term::arrow(domain?, range?)
            }
            TypeForm::Tuple(components) => self.components(components, free)?,
            TypeForm::Pi(binder, body) => {
                self.bound(Binder::IndexFunction, Written::Index(binder), free, |this, free| {
                    this.proper_type(body, free)
                })?
            }
            TypeForm::Lemma(function) => {
                let function = self.proper_type(function, free)?;
                let function = self.space.zonk(&function);
                self.lemma_type(&function, span)?
            }
            TypeForm::Forall(binders, body) => self.foralls(binders, body, free)?,
        };
        Ok((proper, proper_kind()))
    }

    /// New unknowns for the first `count` arguments of a kind, or for all of them, and the kind that is left.
    pub fn unknown_arguments(&mut self, kind: &Term, count: usize, span: Span) -> (Vec<Term>, Term) {
        let (mut arguments, mut kind) = (Vec::new(), kind.clone());
        while arguments.len() < count
            && let Form::Bind { binder: Binder::Pi, name, domain, body } = self.space.whnf(&kind).form()
        {
            let argument = self.unknown_for(name, domain, span);
            kind = body.instantiate(&argument);
            arguments.push(argument);
        }
        (arguments, kind)
    }

    /// An unknown that stands for a binder's variable.
    pub fn unknown_for(&mut self, name: &str, classifier: &Term, span: Span) -> Term {
        let name = match name.strip_prefix('\'') {
            Some(letters) if classifier.as_bind(Binder::Pi).is_some() => &format!("'_{letters}"),
            Some(_) => "_",
            None => name,
        };
        self.fresh_meta(name, classifier.clone(), span)
    }

    /// The argument of a type of this kind, and the kind of the application.
    fn type_argument(&mut self, head: Span, kind: &Term, argument: &Type, free: &mut Free) -> Result<(Term, Term)> {
        let shape = self.space.whnf(kind);
        if let Some((domain, range)) = shape.as_bind(Binder::Pi) {
            let value = match &argument.form {
                _ if self.space.is_ml_kind(domain) => self.check_type(argument, domain, free)?,
                TypeForm::Bracket(index) => self.check_lf(index, domain, free)?,
                _ => {
                    return Err(self.error(argument.span, TypeError::TypeForIndex { head, classifier: domain.clone() }));
                }
            };
            let kind = range.instantiate(&value);
            return Ok((value, kind));
        }
        if !self.space.is_unknown(&shape) {
            return Err(self.error(argument.span, TypeError::TooManyArguments { head }));
        }
        // The kind of a type variable comes from its use. There `[M]` is an index, unless `M` is a declared family.
        let (value, domain) = match &argument.form {
            TypeForm::Bracket(text) => {
                let (index, classifier) = self.infer_lf(text, free)?;
                let is_family = matches!(self.space.whnf(&classifier).form(), Form::Sort(Sort::Lf));
                let is_proof = is_family && head_constant(&self.space.whnf(&index)).is_some();
                if is_proof { (Term::proof(index), proper_kind()) } else { (index, classifier) }
            }
            _ => self.infer_type(argument, free)?,
        };
        let range = self.fresh_kind(argument.span, free);
        let function = Term::bind(Binder::Pi, "_", domain, range.clone());
        if self.unifies(&function, kind, head) {
            Ok((value, range))
        } else {
            Err(self.error(head, TypeError::WrongKind { found: kind.clone(), expected: function }))
        }
    }

    fn components(&mut self, components: &[Component], free: &mut Free) -> Result<Term> {
        match components.split_first() {
            None => Ok(Term::end()),
            Some((Component::Type(first), rest)) => {
                let (first, rest) = (self.proper_type(first, free), deep(|| self.components(rest, free)));
                Ok(Term::field(first?, rest?))
            }
            Some((Component::Index(binder), rest)) => {
                free.components.push(binder.name.clone());
                self.bound(Binder::Exists, Written::Index(binder), free, |this, free| this.components(rest, free))
            }
        }
    }

    fn foralls(&mut self, binders: &[ml::Binder], body: &Type, free: &mut Free) -> Result<Term> {
        match binders.split_first() {
            None => self.proper_type(body, free),
            Some((first, rest)) => {
                self.bound(Binder::Forall, first.into(), free, |this, free| this.foralls(rest, body, free))
            }
        }
    }

    /// Elaborates a binder with its body. The singleton of a kept index comes right after the binder.
    fn bound(
        &mut self,
        binder: Binder,
        written: Written,
        free: &mut Free,
        body: impl FnOnce(&mut Self, &mut Free) -> Result<Term>,
    ) -> Result<Term> {
        self.deeper(|this| {
            let variable = this.open(written, free)?;
            let mut body = body(this, free)?;
            if let Written::Index(IndexBinder { kept: true, span, .. }) = written {
                let link = match binder {
                    Binder::Exists => Term::field,
                    Binder::Forall | Binder::IndexFunction => Term::arrow,
                    _ => return Err(this.error(*span, TypeError::KeptParameter)),
                };
                body = link(this.singleton_type(&variable.classifier, variable.term(), *span)?, body);
            }
            Ok(this.close(binder, &variable, &body))
        })
    }

    /// Brings the parameter of a type or of a type-level function into scope.
    pub fn parameter(&mut self, binder: &ml::Binder, free: &mut Free) -> Result<Quantifier> {
        match binder {
            ml::Binder::Index(IndexBinder { kept: true, span, .. }) => Err(self.error(*span, TypeError::KeptParameter)),
            _ => self.open(binder.into(), free),
        }
    }

    fn open(&mut self, written: Written, free: &mut Free) -> Result<Quantifier> {
        let (name, classifier) = match written {
            Written::Type(binder) => (&binder.name, self.binder_kind(binder, free)?),
            Written::Index(IndexBinder { name, classifier: Some(text), .. }) => (name, self.lf_classifier(text, free)?),
            Written::Index(IndexBinder { name, .. }) => (name, self.space.fresh_classifier(name.span)),
        };
        let atom = self.space.fresh_rigid(name.text.clone(), classifier.clone(), name.span);
        self.bind_static(name, Term::atom(atom), &classifier);
        Ok(Quantifier { atom, name: name.text.clone(), classifier })
    }

    pub fn binder_kind(&mut self, binder: &ml::TypeBinder, free: &mut Free) -> Result<Term> {
        match &binder.kind {
            Some(kind) => self.kind(kind, free),
            None => Ok(self.fresh_kind(binder.name.span, free)),
        }
    }

    /// Binds `variable`, which was made at the current level. Unknowns left in the body can no longer mention it.
    pub fn close(&mut self, binder: Binder, variable: &Quantifier, body: &Term) -> Term {
        let level = self.space.level();
        self.space.set_level(level - 1);
        self.pin(&[variable.classifier.clone(), body.clone()]);
        self.space.set_level(level);
        let (domain, body) = (self.space.zonk(&variable.classifier), self.space.zonk(body));
        Term::bind_atom(binder, variable.name.clone(), variable.atom, domain, &body)
    }

    pub fn kind(&mut self, written: &Kind, free: &mut Free) -> Result<Term> {
        deep(|| match &written.form {
            KindForm::Type => Ok(proper_kind()),
            KindForm::Arrow(domain, range) => {
                Ok(Term::bind(Binder::Pi, "_", self.kind(domain, free)?, self.kind(range, free)?))
            }
            KindForm::IndexArrow(domain, range) => {
                Ok(Term::bind(Binder::Pi, "_", self.lf_classifier(domain, free)?, self.kind(range, free)?))
            }
            KindForm::Pi(binder, range) => {
                self.bound(Binder::Pi, Written::Index(binder), free, |this, free| this.kind(range, free))
            }
        })
    }
}
