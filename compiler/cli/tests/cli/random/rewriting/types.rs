//! Writes types and indices as redexes and abbreviations that reduce to them.

use lfml_kernel::builtin::INT;
use lfml_kernel::program::{Binding, Expr, Item, Part};
use lfml_kernel::term::{Binder, Form, Side, Sort, Term};

use super::Rewriter;
use super::forms::*;

fn identity_applied(classifier: Term, argument: Term) -> Term {
    Term::apply(Term::bind(Binder::Lambda, "x", classifier, Term::bound(0)), [argument])
}

impl Rewriter<'_> {
    pub fn disguise_item(&mut self, item: &mut Item) {
        match item {
            Item::Datatypes(datatypes) => {
                for constructor in datatypes.iter_mut().flat_map(|datatype| &mut datatype.constructors) {
                    constructor.ty = self.constructor_type(&constructor.ty);
                }
            }
            Item::Exception(exception) => {
                if let Form::Arrow(payload, exn) = exception.ty.form() {
                    exception.ty = Term::arrow(self.disguised(payload), exn.clone());
                }
            }
            Item::Value(binding) => self.disguise_binding(binding),
            Item::Functions(group) => group.iter_mut().for_each(|binding| self.disguise_binding(binding)),
            Item::CloseFamilies | Item::Constant { .. } => {}
        }
    }

    fn disguise_binding(&mut self, binding: &mut Binding) {
        binding.ty = self.disguised(&binding.ty);
        self.disguise_expression(&mut binding.value);
    }

    fn disguise_expression(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Lambda { domain: ty, .. } | Expr::Tuple { ty, .. } => *ty = self.disguised(ty),
            Expr::Case { ty, .. } | Expr::Raise { ty, .. } => *ty = self.disguised(ty),
            Expr::Let(binding, _) => binding.ty = self.disguised(&binding.ty),
            Expr::LetFunctions(group, _) => group.iter_mut().for_each(|one| one.ty = self.disguised(&one.ty)),
            Expr::Construct(constructor, parts) => {
                let mut rest = &self.signature().get(*constructor).unwrap().classifier;
                for part in parts {
                    if let (Part::Static(argument), Form::Bind { domain, .. }) = (part, rest.form()) {
                        *argument = self.argument(argument, domain);
                    }
                    if let Form::Bind { body: next, .. } | Form::Arrow(_, next) = rest.form() {
                        rest = next;
                    }
                }
            }
            _ => {}
        }
        children(expr).into_iter().for_each(|child| self.disguise_expression(child));
    }

    /// The chain of binders and arrows has to stay in sight.
    fn constructor_type(&mut self, ty: &Term) -> Term {
        match ty.form() {
            Form::Bind { binder, name, domain, body } => {
                Term::bind(*binder, name.clone(), domain.clone(), self.constructor_type(body))
            }
            Form::Arrow(field, rest) => Term::arrow(self.disguised(field), self.constructor_type(rest)),
            _ => self.disguised(ty),
        }
    }

    /// The type has the kind `Type`.
    fn disguised(&mut self, ty: &Term) -> Term {
        let ty = self.with_disguised_parts(ty);
        if !self.wants("type") {
            return ty;
        }
        let (same, other) = (self.helper_type("Same", []), Term::constant(INT));
        match (self.rng.u8(..6), ty.form()) {
            (0 | 1, Form::Arrow(domain, range)) => self.helper_type("Function", [domain.clone(), range.clone()]),
            (0, _) => Term::apply(same, [ty]),
            (1, _) => self.helper_type("Former", [ty, other]),
            (2, _) => Term::new(Form::Iter { count: numeral(self.rng.u64(..3)), step: same, base: ty }),
            (3, _) => self.helper_type("Switch", [numeral(1), other, ty]),
            _ => identity_applied(Term::sort(Sort::Ml), ty),
        }
    }

    fn with_disguised_parts(&mut self, ty: &Term) -> Term {
        match ty.form() {
            Form::Arrow(domain, range) => Term::arrow(self.disguised(domain), self.disguised(range)),
            Form::Field(component, rest) => Term::field(self.disguised(component), self.with_disguised_parts(rest)),
            Form::Bind { binder, name, domain, body } => {
                let is_row = *binder == Binder::Exists;
                let body = if is_row { self.with_disguised_parts(body) } else { self.disguised(body) };
                Term::bind(*binder, name.clone(), domain.clone(), body)
            }
            Form::Apply(head, arguments) if let Some(constant) = head.as_constant() => {
                let mut kind = &self.signature().get(constant).unwrap().classifier;
                let disguise = |argument| {
                    let (domain, rest) = kind.as_bind(Binder::Pi).unwrap();
                    kind = rest;
                    self.argument(argument, domain)
                };
                Term::apply(head.clone(), arguments.iter().map(disguise))
            }
            _ => ty.clone(),
        }
    }

    fn argument(&mut self, argument: &Term, classifier: &Term) -> Term {
        match classifier.form() {
            Form::Sort(Sort::Ml) => self.disguised(argument),
            Form::Constant(_) if self.wants("index") => match self.rng.bool() {
                true => identity_applied(classifier.clone(), argument.clone()),
                false => Term::new(Form::Project(Side::Second, Term::pair(numeral(5), argument.clone()))),
            },
            _ => argument.clone(),
        }
    }
}
