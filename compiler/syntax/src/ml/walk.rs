//! The parts of patterns and expressions, for code that visits all of a tree.

use super::{Argument, Expression, ExpressionForm, Local, Pattern, PatternForm};
use crate::Name;

impl Pattern {
    /// The patterns directly inside this one, from left to right.
    pub fn parts(&self) -> Vec<&Pattern> {
        match &self.form {
            PatternForm::Constructor(_, parts) | PatternForm::Tuple(parts) | PatternForm::List(parts) => {
                parts.iter().collect()
            }
            PatternForm::Or(sides) => sides.iter().collect(),
            PatternForm::As(_, inner) | PatternForm::Annotated(inner, _) => vec![inner],
            PatternForm::Cons(head, tail) => vec![head, tail],
            PatternForm::Record { fields, .. } => fields.iter().map(|field| &field.value).collect(),
            PatternForm::Wildcard
            | PatternForm::Variable(_)
            | PatternForm::Literal(_)
            | PatternForm::Bracket(_)
            | PatternForm::Nil => Vec::new(),
        }
    }

    /// This pattern and all those inside it, from left to right.
    pub fn all(&self) -> impl Iterator<Item = &Pattern> {
        self.along(|_| None)
    }

    /// The same, but only the side of an or-pattern that `choose` gives, if it gives one.
    pub fn along<'p>(
        &'p self,
        choose: impl Fn(&'p Pattern) -> Option<&'p Pattern>,
    ) -> impl Iterator<Item = &'p Pattern> {
        let (mut first, mut waiting) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let pattern = first.take().or_else(|| waiting.pop())?;
            first = choose(pattern);
            if first.is_none() {
                waiting.extend(pattern.parts().into_iter().rev());
            }
            Some(pattern)
        })
    }

    pub fn first_side(&self) -> Option<&Pattern> {
        if let PatternForm::Or(sides) = &self.form { sides.first() } else { None }
    }

    /// The variables that it binds, from left to right. The first side of an or-pattern stands for all.
    pub fn variables(&self) -> impl Iterator<Item = Name> {
        self.along(Pattern::first_side).filter_map(|pattern| match &pattern.form {
            PatternForm::Variable(text) => Some(Name { text: text.clone(), span: pattern.span }),
            PatternForm::As(name, _) => Some(name.clone()),
            _ => None,
        })
    }
}

impl Local {
    /// The bodies of its functions, or its value and what follows `else`.
    pub fn expressions(&self) -> Vec<&Expression> {
        match self {
            Local::Functions(group) => group.iter().flat_map(|it| &it.clauses).map(|clause| &clause.body).collect(),
            Local::Value(value) => [&value.value].into_iter().chain(&value.otherwise).collect(),
        }
    }
}

impl Expression {
    /// Visits the expressions directly inside this one, from left to right.
    pub fn for_each_part<'e>(&'e self, mut visit: impl FnMut(&'e Expression)) {
        use ExpressionForm::*;
        match &self.form {
            Variable(_) | Constructor(_) | Literal(_) | Bracket(_) | Nil | Hole(_) => {}
            Tuple(parts) | List(parts) | Sequence(parts) => parts.iter().for_each(visit),
            Record { base, fields, .. } => {
                base.as_deref().into_iter().chain(fields.iter().map(|field| &field.value)).for_each(visit);
            }
            Field(inner, _) | Dereference(inner) | Negate(inner) | Annotated(inner, _) | Raise(inner) => visit(inner),
            Lambda(_, body) | TypeLambda(_, body) => visit(body),
            Apply(head, arguments) => {
                visit(head);
                for argument in arguments {
                    if let Argument::Value(value) = argument {
                        visit(value);
                    }
                }
            }
            Binary { left, right, .. } => [&**left, right].into_iter().for_each(visit),
            If { condition, consequent, alternative } => {
                [&**condition, consequent, alternative].into_iter().for_each(visit);
            }
            Case(first, branches) | Try(first, branches) => {
                [&**first].into_iter().chain(branches.iter().map(|branch| &branch.body)).for_each(visit);
            }
            Let(locals, body) => locals.iter().flat_map(Local::expressions).chain([&**body]).for_each(visit),
        }
    }
}
