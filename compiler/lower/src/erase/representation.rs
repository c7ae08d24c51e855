//! Chooses what is left of a type at run time.
//!
//! Tuples have one layout for each number of value components, since generic code must agree with everyone. A
//! constructor's arguments are flattened and pruned by their declared types, which all of its users see alike.

use std::rc::Rc;

use lfml_kernel::builtin::{CHAR, EXN, INT, KEY, LEMMA, STRING};
use lfml_kernel::limits::deep;
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Binder, Constant, Form, Term};
use lfml_kernel::{Signature, whnf};
use rustc_hash::FxHashMap;

use crate::ir::*;

/// So many wrappers of one component are looked through. Whatever lies deeper is taken for any word.
const WRAPPER_LIMIT: usize = 32;

/// How one argument is spread over fields or parameters.
#[derive(Clone, Debug)]
pub enum Shape {
    /// It is always 0, and takes no room.
    Erased,
    Word(Class),
    /// A tuple of two or more values, with no class for those that are erased.
    Tuple(Rc<[Option<Class>]>),
}

impl Shape {
    pub fn classes(&self) -> Vec<Class> {
        match self {
            Shape::Erased => Vec::new(),
            Shape::Word(class) => vec![*class],
            Shape::Tuple(components) => components.iter().flatten().copied().collect(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Encoding {
    /// A position among so many, or with no bound for the zero of a number.
    Integer { value: i64, span: Option<usize> },
    /// One more than its field. `Nat` and its copies are as wide as `Int`.
    Successor(Class),
    /// The only constructor: it is its one field, or 0 if it has none.
    Transparent,
    /// The only constructor, with several fields.
    Record(ConstructorId),
    /// One constructor of several.
    Variant(ConstructorId),
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub encoding: Encoding,
    pub arguments: Rc<[Shape]>,
}

/// The part of a type that decides its representation.
enum Outline {
    Row(Vec<Term>),
    Named(Constant),
    Opaque,
}

pub struct Representations<'a> {
    signature: &'a Signature,
    /// The class of each datatype's values, or none if they are all 0.
    classes: FxHashMap<Constant, Option<Class>>,
    layouts: FxHashMap<Constant, Layout>,
    /// The type of each field.
    fields: FxHashMap<Constant, Vec<Term>>,
}

impl<'a> Representations<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        let numbers = [(INT, Class::Integer), (KEY, Class::Natural), (CHAR, Class::Small)];
        let classes = numbers.into_iter().map(|(name, class)| (name, Some(class))).chain([(LEMMA, None)]).collect();
        Representations { signature, classes, layouts: FxHashMap::default(), fields: FxHashMap::default() }
    }

    pub fn layout(&mut self, constructor: Constant, program: &mut Program) -> Layout {
        if !self.layouts.contains_key(&constructor) {
            match self.signature.get(constructor).map(|entry| &entry.role) {
                Some(Role::Constructor { datatype, .. }) => self.lay_out_datatype(*datatype, program),
                _ => self.lay_out_variants(EXN, &self.exceptions(), program),
            }
        }
        self.layouts[&constructor].clone()
    }

    pub fn exceptions(&self) -> Vec<Constant> {
        self.signature.iter().filter(|(_, entry)| entry.role == Role::Exception).map(|(constant, _)| constant).collect()
    }

    /// Whether the exception's payload has the type `String` itself, and not one that is only represented as it is.
    pub fn has_message(&self, exception: Constant) -> bool {
        matches!(&self.argument_types(exception)[..], [only] if self.reduce(only).as_constant() == Some(STRING))
    }

    /// Whether the constructor has one field, and of this type.
    fn holds_only(&mut self, constructor: Constant, wanted: Constant) -> bool {
        match self.field_types(constructor).as_slice() {
            [only] => matches!(self.outline(only), Outline::Named(name) if name == wanted),
            _ => false,
        }
    }

    pub fn shape(&mut self, ty: &Term) -> Shape {
        match self.outline(ty) {
            Outline::Row(components) if components.len() > 1 => {
                Shape::Tuple(components.iter().map(|component| self.class(component)).collect())
            }
            _ => self.whole(ty),
        }
    }

    /// The shape that does not take a tuple apart.
    pub fn whole(&mut self, ty: &Term) -> Shape {
        self.class(ty).map_or(Shape::Erased, Shape::Word)
    }

    /// The run-time arguments of a constructor or function type. An index has no type.
    pub fn domains(&self, ty: &Term) -> Vec<Option<Term>> {
        let (mut rest, mut domains) = (self.reduce(ty), Vec::new());
        loop {
            rest = match rest.form() {
                Form::Bind { binder: Binder::Forall, body, .. } => self.reduce(body),
                Form::Bind { binder: Binder::IndexFunction, body, .. } => {
                    domains.push(None);
                    self.reduce(body)
                }
                Form::Arrow(domain, range) => {
                    domains.push(Some(domain.clone()));
                    self.reduce(range)
                }
                _ => return domains,
            };
        }
    }

    fn reduce(&self, ty: &Term) -> Term {
        whnf(self.signature, ty).unwrap_or_else(|_| ty.clone())
    }

    /// Looks through `forall` and through tuples of one value, which leave no trace.
    fn outline(&self, ty: &Term) -> Outline {
        let mut ty = self.reduce(ty);
        for _ in 0..WRAPPER_LIMIT {
            ty = match ty.form() {
                Form::Bind { binder: Binder::Forall, body, .. } => self.reduce(body),
                Form::Bind { binder: Binder::Exists, .. } | Form::Field(..) | Form::End => match self.row(&ty) {
                    Some(components) if components.len() == 1 => self.reduce(&components[0]),
                    other => return other.map_or(Outline::Opaque, Outline::Row),
                },
                _ => return ty.spine().0.as_constant().map_or(Outline::Opaque, Outline::Named),
            };
        }
        Outline::Opaque
    }

    fn row(&self, ty: &Term) -> Option<Vec<Term>> {
        let (mut rest, mut components) = (ty.clone(), Vec::new());
        loop {
            rest = match rest.form() {
                Form::Bind { binder: Binder::Exists, body, .. } => self.reduce(body),
                Form::Field(component, others) => {
                    components.push(component.clone());
                    self.reduce(others)
                }
                Form::End => return Some(components),
                _ => return None,
            };
        }
    }

    fn class(&mut self, ty: &Term) -> Option<Class> {
        match self.outline(ty) {
            Outline::Row(components) if components.is_empty() => None,
            Outline::Named(name) => self.named_class(name),
            Outline::Row(_) | Outline::Opaque => Some(Class::Any),
        }
    }

    fn named_class(&mut self, name: Constant) -> Option<Class> {
        if let Some(class) = self.classes.get(&name) {
            return *class;
        }
        // A type that is met again within itself has room for any word.
        self.classes.insert(name, Some(Class::Any));
        let constructors = self.signature.constructors(name);
        let fields: Vec<_> = constructors.iter().map(|constructor| deep(|| self.field_types(*constructor))).collect();
        let class = match fields.as_slice() {
            [] => Some(Class::Any),
            [only] if only.is_empty() => None,
            [only] if only.len() == 1 => self.class(&only[0]),
            all if all.iter().all(Vec::is_empty) => Some(Class::Small),
            _ if self.signature.is_number(name) => Some(Class::Natural),
            _ if self.successor(name).is_some() => Some(Class::Small),
            _ => Some(Class::Any),
        };
        self.classes.insert(name, class);
        class
    }

    /// The types of the fields that are not erased.
    fn field_types(&mut self, constructor: Constant) -> Vec<Term> {
        if let Some(known) = self.fields.get(&constructor) {
            return known.clone();
        }
        let mut types = Vec::new();
        for domain in self.argument_types(constructor) {
            match self.outline(&domain) {
                Outline::Row(components) => types.extend(components),
                _ => types.push(domain),
            }
        }
        types.retain(|ty| self.class(ty).is_some());
        self.fields.insert(constructor, types.clone());
        types
    }

    fn argument_types(&self, constructor: Constant) -> Vec<Term> {
        let entry = self.signature.get(constructor);
        entry.into_iter().flat_map(|entry| self.domains(&entry.classifier)).flatten().collect()
    }

    /// The successor, if the datatype is shaped like zero and successor.
    fn successor(&mut self, datatype: Constant) -> Option<Constant> {
        let &[first, second] = self.signature.constructors(datatype) else { return None };
        [(first, second), (second, first)]
            .into_iter()
            .find(|(zero, next)| self.field_types(*zero).is_empty() && self.holds_only(*next, datatype))
            .map(|(_, next)| next)
    }

    fn arguments(&mut self, constructor: Constant) -> (Rc<[Shape]>, Vec<Class>) {
        let shapes: Rc<[Shape]> = self.argument_types(constructor).iter().map(|ty| self.shape(ty)).collect();
        let fields = shapes.iter().flat_map(Shape::classes).collect();
        (shapes, fields)
    }

    fn name(&self, constant: Constant) -> Name {
        self.signature.get(constant).map_or_else(|| "?".into(), |entry| entry.name.clone())
    }

    fn lay_out_datatype(&mut self, datatype: Constant, program: &mut Program) {
        let constructors = self.signature.constructors(datatype);
        let class = self.named_class(datatype);
        if constructors.len() > 1 && class == Some(Class::Any) {
            return self.lay_out_variants(datatype, constructors, program);
        }
        let successor = self.successor(datatype);
        for (value, &constructor) in (0..).zip(constructors) {
            let (arguments, fields) = self.arguments(constructor);
            let encoding = match (constructors.len(), successor) {
                (1, _) if fields.len() <= 1 => Encoding::Transparent,
                (1, _) => {
                    let record = Constructor { name: self.name(constructor), family: Family::Tuple, fields };
                    Encoding::Record(program.constructors.push(record))
                }
                (_, Some(next)) if next == constructor => Encoding::Successor(class.unwrap_or(Class::Small)),
                (_, Some(_)) => Encoding::Integer { value: 0, span: None },
                (count, None) => Encoding::Integer { value, span: Some(count) },
            };
            self.layouts.insert(constructor, Layout { encoding, arguments });
        }
    }

    fn lay_out_variants(&mut self, datatype: Constant, constructors: &[Constant], program: &mut Program) {
        let id = program.datatypes.push(Datatype { name: self.name(datatype), constructors: Vec::new() });
        for &constructor in constructors {
            let (arguments, fields) = self.arguments(constructor);
            let variant = Constructor { name: self.name(constructor), family: Family::Datatype(id), fields };
            let variant = program.constructors.push(variant);
            program.datatypes[id].constructors.push(variant);
            self.layouts.insert(constructor, Layout { encoding: Encoding::Variant(variant), arguments });
        }
    }
}
