//! Detours that an expression can take on the way to its value.

use lfml_kernel::builtin::{DIV, INT, NAT, NAT_TYPE, NONE, OPTION, REF, SOME, STRING, TRUE};
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Binding, Expr, Item, Literal, Part, Pattern, Variable};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_kernel::{builtin, whnf};

use super::Rewriter;
use super::forms::*;

/// What the kernel demands of an expression where it stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Anywhere,
    /// Under `generalize`, or as the value of a `fun`: its outer form stays.
    Value,
}

pub fn raise(ty: &Term) -> Expr {
    Expr::Raise { ty: ty.clone(), exception: Box::new(Expr::Construct(DIV, Vec::new())) }
}

/// The type of each value part, by a row or a constructor's type.
fn part_types(mut rest: &Term, parts: &[Part<Term, Expr>]) -> Option<Vec<Term>> {
    let (mut statics, mut types) = (Vec::new(), Vec::new());
    for part in parts {
        rest = match (part, rest.form()) {
            (Part::Static(term), Form::Bind { body, .. }) => {
                statics.push(term.clone());
                body
            }
            (Part::Value(_), Form::Field(ty, later) | Form::Arrow(ty, later)) => {
                types.push(ty.instantiate_many(&statics));
                later
            }
            _ => return None,
        };
    }
    Some(types)
}

impl Rewriter<'_> {
    pub fn rewrite_values(&mut self, item: &mut Item) {
        match item {
            Item::Value(binding) => self.value(binding),
            Item::Functions(group) => self.functions(group),
            _ => return,
        }
        if let Item::Functions(group) = item
            && let [only] = &mut group[..]
            && !mentions(&mut only.value, only.variable)
            && self.rng.bool()
        {
            *item = Item::Value(only.clone());
        }
    }

    fn value(&mut self, binding: &mut Binding) {
        self.expression(&mut binding.value, Some(binding.ty.clone()), Place::Anywhere);
        self.scope.push((binding.variable, Some(binding.ty.clone())));
    }

    fn functions(&mut self, group: &mut [Binding]) {
        self.scope.extend(group.iter().map(|binding| (binding.variable, Some(binding.ty.clone()))));
        group.iter_mut().for_each(|one| self.expression(&mut one.value, Some(one.ty.clone()), Place::Value));
    }

    fn reduced(&self, ty: &Term) -> Term {
        whnf(self.signature(), ty).unwrap()
    }

    /// The type, where it can be read off without knowing what the matches around have taught.
    pub fn type_of(&self, expr: &Expr) -> Option<Term> {
        match expr {
            Expr::At(_, inner) | Expr::Try { body: inner, .. } => self.type_of(inner),
            Expr::Variable(variable) => self.scope.iter().rfind(|entry| entry.0 == *variable)?.1.clone(),
            Expr::Primitive(primitive) => Some(primitive.ty()),
            Expr::Tuple { ty, .. } | Expr::Case { ty, .. } | Expr::Raise { ty, .. } => Some(ty.clone()),
            Expr::Apply(function, _) => Some(self.arrow(self.type_of(function))?.1),
            Expr::IndexApply(function, argument) | Expr::Instantiate(function, argument) => {
                self.instance_type(self.type_of(function), argument)
            }
            _ => None,
        }
    }

    fn arrow(&self, ty: Option<Term>) -> Option<(Term, Term)> {
        let ty = self.reduced(&ty?);
        if let Form::Arrow(domain, range) = ty.form() { Some((domain.clone(), range.clone())) } else { None }
    }

    fn instance_type(&self, ty: Option<Term>, argument: &Term) -> Option<Term> {
        let ty = self.reduced(&ty?);
        if let Form::Bind { body, .. } = ty.form() { Some(body.instantiate(argument)) } else { None }
    }

    pub fn expression(&mut self, expr: &mut Expr, expected: Option<Term>, place: Place) {
        while let Expr::At(_, inner) = expr {
            *expr = take(inner);
        }
        let (ty, outer) = (expected.or_else(|| self.type_of(expr)), self.scope.len());
        self.inside(expr, ty.clone(), place);
        self.scope.truncate(outer);
        if let (Some(ty), Place::Anywhere) = (ty, place) {
            *expr = self.detour(take(expr), &ty);
        }
    }

    fn inside(&mut self, expr: &mut Expr, ty: Option<Term>, place: Place) {
        match expr {
            Expr::Lambda { parameter, domain, body } => {
                self.scope.push((*parameter, Some(domain.clone())));
                self.expression(body, self.arrow(ty).map(|arrow| arrow.1), Place::Anywhere);
                self.scope.pop();
                self.mistype(parameter, domain, body);
            }
            Expr::IndexLambda { atom, body, .. } => {
                self.expression(body, self.instance_type(ty, &Term::atom(*atom)), Place::Anywhere);
            }
            Expr::Generalize { atom, body, .. } => {
                self.expression(body, self.instance_type(ty, &Term::atom(*atom)), Place::Value);
            }
            Expr::Apply(function, argument) => {
                let domain = self.arrow(self.type_of(function)).map(|arrow| arrow.0);
                self.expression(function, None, Place::Anywhere);
                self.expression(argument, domain, Place::Anywhere);
            }
            Expr::Tuple { ty, parts } => {
                let mut types = part_types(&self.reduced(ty), parts).into_iter().flatten();
                values(parts).for_each(|value| self.expression(value, types.next(), place));
            }
            Expr::Construct(constructor, parts) => self.arguments(*constructor, parts, place),
            Expr::Let(binding, body) => {
                self.value(binding);
                self.expression(body, ty, place);
            }
            Expr::LetFunctions(group, body) => {
                self.functions(group);
                self.expression(body, ty, place);
            }
            Expr::Case { scrutinees, ty, arms } => self.rewrite_case(scrutinees, ty, arms),
            Expr::Try { body, arms } => {
                self.expression(body, ty.clone(), place);
                self.rewrite_arms(arms, ty);
            }
            _ => children(expr).into_iter().for_each(|child| self.expression(child, None, place)),
        }
    }

    fn arguments(&mut self, constructor: Constant, parts: &mut [Part<Term, Expr>], place: Place) {
        let types = part_types(&self.signature().get(constructor).unwrap().classifier, parts).unwrap();
        for (position, (value, ty)) in values(parts).zip(types).enumerate() {
            self.expression(value, Some(ty.clone()), place);
            if let Some(wrapper) = self.field_wrapper(constructor, position) {
                *value = self.wrapped_value(&wrapper, &ty, take(value));
            }
        }
    }

    /// Naming the head of a call is what leaves a primitive or a known function partly applied.
    fn detour(&mut self, mut expr: Expr, ty: &Term) -> Expr {
        let [first, second] = [self.variable(), self.variable()];
        let variable = Expr::Variable;
        if self.wants("name") {
            expr = let_in(first, ty, expr, variable(first));
        }
        if self.wants("eta") {
            expr = let_in(first, ty, expr, self.expanded(first, ty));
        }
        if self.wants("wrap") {
            let wrapper = self.wrapper();
            let pattern = self.wrapped_pattern(&wrapper, named(first));
            expr = case(ty, self.wrapped_value(&wrapper, ty, expr), [(pattern, variable(first))]);
        }
        if self.wants("wrapped parameter") {
            let wrapper = self.wrapper();
            let (domain, pattern) = (self.wrapped_type(&wrapper, ty), self.wrapped_pattern(&wrapper, named(second)));
            let function = lambda(first, &domain, case(ty, variable(first), [(pattern, variable(second))]));
            let name = self.variable();
            let call = apply(variable(name), self.wrapped_value(&wrapper, ty, expr));
            expr = let_in(name, &Term::arrow(domain, ty.clone()), function, call);
        }
        if self.wants("delay") {
            expr = self.delayed(expr, ty);
        }
        if self.wants("identity") {
            let function = match self.rng.bool() {
                true => instance(self.helper("identity"), ty),
                false => lambda(first, ty, variable(first)),
            };
            expr = apply(function, expr);
        }
        if self.wants("reference") {
            let [make, get] = [Primitive::RefMake, Primitive::RefGet].map(|one| instance(Expr::Primitive(one), ty));
            let cell = Term::apply(Term::constant(REF), [ty.clone()]);
            expr = let_in(first, &cell, apply(make, expr), apply(get, variable(first)));
        }
        if self.wants("empty") {
            expr = match self.rng.bool() {
                true => Expr::Try { body: Box::new(expr), arms: Vec::new() },
                false => Expr::Case { scrutinees: Vec::new(), ty: ty.clone(), arms: vec![arm(Vec::new(), expr)] },
            };
        }
        if self.wants("coerce") {
            expr = choose(ty, self.helper("never"), self.coerced(ty), expr);
        }
        if self.wants("switch") {
            let (package, _) = self.switched(expr, ty);
            let pattern = self.at_number(nullary(builtin::ZERO), named(first));
            expr = case(ty, package, [(pattern, variable(first)), (Pattern::Wildcard, raise(ty))]);
        }
        expr
    }

    /// The η-expansion of a variable.
    fn expanded(&mut self, name: Variable, ty: &Term) -> Expr {
        let (whole, parameter, atom) = (Expr::Variable(name), self.variable(), self.atom());
        let reduced = self.reduced(ty);
        match reduced.form() {
            Form::Arrow(domain, _) => lambda(parameter, domain, apply(whole, Expr::Variable(parameter))),
            Form::Bind { binder: Binder::Forall, domain, .. } => {
                let body = Box::new(instance(whole, &Term::atom(atom)));
                Expr::Generalize { atom, classifier: domain.clone(), body }
            }
            Form::Bind { binder: Binder::IndexFunction, domain, .. } => {
                let body = Box::new(Expr::IndexApply(Box::new(whole), Term::atom(atom)));
                Expr::IndexLambda { atom, classifier: domain.clone(), body }
            }
            Form::Bind { .. } | Form::Field(..) | Form::End => {
                let (patterns, parts) = self.components(&reduced).into_iter().unzip();
                case(ty, whole, [(Pattern::Tuple(patterns), Expr::Tuple { ty: ty.clone(), parts })])
            }
            _ => whole,
        }
    }

    /// A pattern that names each component of a row, with the part that puts it back.
    fn components(&mut self, mut row: &Term) -> Vec<(Part<Atom, Pattern>, Part<Term, Expr>)> {
        let mut components = Vec::new();
        while let Form::Bind { body: rest, .. } | Form::Field(_, rest) = row.form() {
            let (atom, variable) = (self.atom(), self.variable());
            components.push(match row.form() {
                Form::Field(..) => (Part::Value(named(variable)), Part::Value(Expr::Variable(variable))),
                _ => (Part::Static(atom), Part::Static(Term::atom(atom))),
            });
            row = rest;
        }
        components
    }

    /// Puts the expression in a local function, which is perhaps general in a variable that it does not use.
    fn delayed(&mut self, expr: Expr, ty: &Term) -> Expr {
        let (name, number) = (self.variable(), Term::constant(NAT));
        let (mut ty, mut function, mut head) = (ty.clone(), expr, Expr::Variable(name));
        let waits_for_index = self.rng.bool();
        if waits_for_index {
            ty = Term::bind(Binder::IndexFunction, "n", number.clone(), ty);
            function = Expr::IndexLambda { atom: self.atom(), classifier: number.clone(), body: Box::new(function) };
        } else {
            (ty, function) = (Term::arrow(Term::end(), ty), lambda(self.variable(), &Term::end(), function));
        }
        if self.rng.bool() {
            ty = Term::bind(Binder::Forall, "n", number.clone(), ty);
            function = Expr::Generalize { atom: self.atom(), classifier: number, body: Box::new(function) };
            head = instance(head, &numeral(3));
        }
        let call = if waits_for_index { Expr::IndexApply(Box::new(head), numeral(1)) } else { apply(head, unit()) };
        match self.rng.u8(..4) {
            0 => Expr::LetFunctions(vec![binding(name, &ty, function)], Box::new(call)),
            _ => let_in(name, &ty, function, call),
        }
    }

    /// A value of some representation, with its type and a pattern that tests it.
    pub fn stranger(&mut self) -> (Expr, Term, Pattern) {
        let [int, string] = [INT, STRING].map(Term::constant);
        let literal = |literal: Literal, ty| (Expr::Literal(literal.clone()), ty, Pattern::Literal(literal));
        let (number, _, test) = literal(Literal::Int(self.rng.choice([-1, 0, 1, 300, 1 << 60]).unwrap()), int.clone());
        let (option, atom) = (Term::apply(Term::constant(OPTION), [int.clone()]), Part::Static(self.atom()));
        let some = Pattern::Construct(SOME, vec![atom, Part::Value(test.clone())]);
        let typed: Vec<_> =
            self.scope.iter().rev().filter_map(|(name, ty)| Some((*name, ty.clone()?))).take(6).collect();
        match (self.rng.u8(..10), self.rng.choice(typed)) {
            (0, _) => literal(Literal::String(b"text".as_slice().into()), string),
            (1, _) => literal(Literal::Nat(2), Term::apply(Term::constant(NAT_TYPE), [numeral(2)])),
            (2, _) => (Expr::Construct(TRUE, Vec::new()), Term::constant(builtin::BOOL), nullary(TRUE)),
            (3, _) => (Expr::Construct(NONE, vec![Part::Static(int)]), option, some),
            (4, _) => (Expr::Construct(SOME, vec![Part::Static(int), Part::Value(number)]), option, some),
            (5, _) => {
                let ty = row([int.clone(), int.clone(), int]);
                let pattern = Pattern::Tuple([Pattern::Wildcard, Pattern::Wildcard, test].map(Part::Value).into());
                (tuple(ty.clone(), [number.clone(), number.clone(), number]), ty, pattern)
            }
            (6, _) => (Expr::Primitive(Primitive::IntAdd), Primitive::IntAdd.ty(), Pattern::Wildcard),
            (7 | 8, Some((name, ty))) => (Expr::Variable(name), ty, Pattern::Wildcard),
            _ => (number, int, test),
        }
    }

    /// Raises, and seems to give a value that is not of this type.
    fn coerced(&mut self, ty: &Term) -> Expr {
        let (value, own, _) = self.stranger();
        apply(instance(instance(self.helper("coerce"), &own), ty), value)
    }

    /// Puts before a function's body a copy that never runs, whose parameter is not of its type.
    fn mistype(&mut self, parameter: &mut Variable, domain: &Term, body: &mut Expr) {
        if self.wants("mistype") && is_small(body) {
            let name = std::mem::replace(parameter, self.variable());
            let dead = let_in(name, domain, self.coerced(domain), body.clone());
            let live = let_in(name, domain, Expr::Variable(*parameter), take(body));
            *body = Expr::Try { body: Box::new(dead), arms: vec![arm(vec![Pattern::Wildcard], live)] };
        }
    }

    /// A package of zero and the value. Its type allows another number with a stranger, which the pattern tests.
    pub fn switched(&mut self, value: Expr, ty: &Term) -> (Expr, Pattern) {
        let (other, own, pattern) = self.stranger();
        let number = Term::apply(Term::constant(NAT_TYPE), [Term::bound(0)]);
        let package = some_number(row([number, self.helper_type("Switch", [Term::bound(0), ty.clone(), own])]));
        let pack = |number, value| {
            let parts = vec![Part::Static(numeral(number)), Part::Value(nat(number)), Part::Value(value)];
            Expr::Tuple { ty: package.clone(), parts }
        };
        let live = pack(0, value);
        (if self.rng.bool() { live } else { choose(&package, self.helper("never"), pack(1, other), live) }, pattern)
    }

    /// Matches a package from [`Rewriter::switched`].
    pub fn at_number(&mut self, number: Pattern, value: Pattern) -> Pattern {
        Pattern::Tuple(vec![Part::Static(self.atom()), Part::Value(number), Part::Value(value)])
    }
}

fn mentions(expr: &mut Expr, wanted: Variable) -> bool {
    matches!(expr, Expr::Variable(variable) if *variable == wanted)
        || children(expr).into_iter().any(|child| mentions(child, wanted))
}
