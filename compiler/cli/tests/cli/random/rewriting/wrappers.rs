//! Types that hold one value and nothing else, which erasure looks through.

use lfml_kernel::builtin::NAT;
use lfml_kernel::program::{Constructor, Expr, Item, Part, Pattern};
use lfml_kernel::term::{Binder, Constant, Form, Term};

use super::Rewriter;
use super::forms::*;

#[derive(Clone, Copy)]
enum Layer {
    /// `<t>`
    Row,
    /// `<some n : nat, t>`
    Package,
    /// `<<some _ : nat>, t>`
    AfterProof,
    /// `<t, <>>`
    BeforeUnit,
    /// `Wrapped t`
    Datatype,
}

/// The innermost layer comes first.
#[derive(Clone)]
pub struct Wrapper(Vec<Layer>);

fn proof() -> Term {
    Term::proof(Term::constant(NAT))
}

impl Rewriter<'_> {
    /// Now and then it is deeper than erasure looks.
    pub fn wrapper(&mut self) -> Wrapper {
        let layers = [Layer::Row, Layer::Row, Layer::Package, Layer::AfterProof, Layer::BeforeUnit, Layer::Datatype];
        if self.rng.u8(..60) == 0 {
            return Wrapper(vec![Layer::Row; self.rng.usize(30..35)]);
        }
        Wrapper((0..self.rng.usize(1..4)).map(|_| layers[self.rng.usize(..layers.len())]).collect())
    }

    fn layer_type(&self, layer: Layer, ty: Term) -> Term {
        match layer {
            Layer::Row => row([ty]),
            Layer::Package => some_number(row([ty.shift(1)])),
            Layer::AfterProof => row([proof(), ty]),
            Layer::BeforeUnit => row([ty, Term::end()]),
            Layer::Datatype => self.helper_type("Wrapped", [ty]),
        }
    }

    pub fn wrapped_type(&self, wrapper: &Wrapper, ty: &Term) -> Term {
        wrapper.0.iter().fold(ty.clone(), |ty, layer| self.layer_type(*layer, ty))
    }

    pub fn wrapped_value(&self, wrapper: &Wrapper, ty: &Term, value: Expr) -> Expr {
        let wrap = |(inner, value): (Term, Expr), layer: &Layer| {
            let ty = self.layer_type(*layer, inner.clone());
            let value = match layer {
                Layer::Row => tuple(ty.clone(), [value]),
                Layer::Package => {
                    Expr::Tuple { ty: ty.clone(), parts: vec![Part::Static(numeral(2)), Part::Value(value)] }
                }
                Layer::AfterProof => {
                    tuple(ty.clone(), [Expr::Tuple { ty: proof(), parts: vec![Part::Static(numeral(0))] }, value])
                }
                Layer::BeforeUnit => tuple(ty.clone(), [value, unit()]),
                Layer::Datatype => {
                    Expr::Construct(self.helper_constant("Wrap"), vec![Part::Static(inner), Part::Value(value)])
                }
            };
            (ty, value)
        };
        wrapper.0.iter().fold((ty.clone(), value), wrap).1
    }

    pub fn wrapped_pattern(&mut self, wrapper: &Wrapper, pattern: Pattern) -> Pattern {
        wrapper.0.iter().fold(pattern, |pattern, layer| {
            let (inner, atom) = (Part::Value(pattern), Part::Static(self.atom()));
            match layer {
                Layer::Row => Pattern::Tuple(vec![inner]),
                Layer::Package => Pattern::Tuple(vec![atom, inner]),
                Layer::AfterProof => Pattern::Tuple(vec![Part::Value(Pattern::Tuple(vec![atom])), inner]),
                Layer::BeforeUnit => Pattern::Tuple(vec![inner, Part::Value(Pattern::Wildcard)]),
                Layer::Datatype => Pattern::Construct(self.helper_constant("Wrap"), vec![atom, inner]),
            }
        })
    }

    /// Wraps some fields of the constructors that an item declares. Their uses follow [`Rewriter::field_wrapper`].
    pub fn wrap_fields(&mut self, item: &mut Item) {
        let constructors: Vec<&mut Constructor> = match item {
            Item::Datatypes(datatypes) => datatypes.iter_mut().flat_map(|one| &mut one.constructors).collect(),
            Item::Exception(exception) => vec![exception],
            _ => Vec::new(),
        };
        for Constructor { ty, .. } in constructors {
            let (constant, _) = self.signature().iter().find(|(_, entry)| entry.classifier.same(ty)).unwrap();
            *ty = self.with_wrapped_fields(constant, ty);
        }
    }

    fn with_wrapped_fields(&mut self, constructor: Constant, ty: &Term) -> Term {
        match ty.form() {
            Form::Bind { binder: binder @ (Binder::Forall | Binder::IndexFunction), name, domain, body } => {
                Term::bind(*binder, name.clone(), domain.clone(), self.with_wrapped_fields(constructor, body))
            }
            Form::Arrow(field, rest) => {
                let wrapper = (self.wants("field") || self.wants("field")).then(|| self.wrapper());
                let field = wrapper.as_ref().map_or(field.clone(), |wrapper| self.wrapped_type(wrapper, field));
                self.wrappers.entry(constructor).or_default().push(wrapper);
                Term::arrow(field, self.with_wrapped_fields(constructor, rest))
            }
            _ => ty.clone(),
        }
    }

    pub fn field_wrapper(&self, constructor: Constant, position: usize) -> Option<Wrapper> {
        self.wrappers.get(&constructor)?[position].clone()
    }
}
