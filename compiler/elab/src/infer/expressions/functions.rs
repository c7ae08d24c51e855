//! Functions: clauses against a type, one parameter at a time.

use lfml_kernel::limits::deep;
use lfml_kernel::program::{Expr, Part};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_syntax::ml::{self, Expression, Pattern, PatternForm};
use lfml_syntax::{Name, Span};

use crate::errors::{ExpressionError, LemmaError};
use crate::infer::matching::{Body, Column, Row};
use crate::infer::types::{Quantifier, Signature};
use crate::infer::{AtGeneralising, Inference, Reported, Result};
use crate::syntax::{abandoned, lambda};
use crate::tables::Construct;

#[derive(Clone, Copy)]
pub struct Clause<'a> {
    pub patterns: &'a [Pattern],
    pub body: &'a Expression,
    pub span: Span,
}

/// A function whose first parameters have been bound.
struct Partial<'a, 'c> {
    clauses: &'c [Clause<'a>],
    columns: Vec<Column>,
    construct: Construct,
    span: Span,
}

impl<'a> Partial<'a, '_> {
    /// Each clause's pattern for the next parameter.
    fn next_patterns(&self) -> impl Iterator<Item = &'a Pattern> {
        self.clauses.iter().filter_map(|clause| clause.patterns.get(self.columns.len()))
    }
}

impl<'a> Inference<'a> {
    pub fn check_function(&mut self, function: &'a ml::Function, signature: &Signature) -> Expr {
        let clause = |ml::Clause { patterns, body, span, .. }: &'a ml::Clause| Clause { patterns, body, span: *span };
        let (clauses, name): (Vec<Clause>, _) = (function.clauses.iter().map(clause).collect(), &function.name);
        for repeated in function.clauses.iter().map(|clause| &clause.name).filter(|other| other.span != name.span) {
            self.mention(repeated, &signature.ty, signature.implicit, Some(name.span));
        }
        self.scoped(|this| {
            this.locals.enclosing.push_front_mut(name.text.clone());
            this.function(&clauses, &signature.ty, &signature.names, Construct::Clauses(name.text.clone()), name.span)
        })
        .unwrap_or_else(|_| abandoned(&signature.ty))
    }

    /// `names` are those of the type's leading `forall`s.
    pub fn function(
        &mut self,
        clauses: &[Clause<'a>],
        expected: &Term,
        names: &[Option<Name>],
        construct: Construct,
        span: Span,
    ) -> Result<Expr> {
        self.parameters(Partial { clauses, columns: Vec::new(), construct, span }, expected, names)
    }

    /// Matches the parameters so far. What is left of each clause is the body of its row.
    fn match_parameters(
        &mut self,
        Partial { clauses, columns, construct, span }: Partial<'a, '_>,
        expected: &Term,
    ) -> Expr {
        let row = |clause: &Clause<'a>| {
            let (taken, patterns) = clause.patterns.split_at(columns.len());
            let body = if patterns.is_empty() {
                Body::Expression(clause.body)
            } else {
                Body::Function(Clause { patterns, ..*clause })
            };
            Row::new(taken, clause.span, body)
        };
        let rows = clauses.iter().map(row).collect();
        self.cases(columns, rows, expected, (construct, span))
    }

    fn parameters(&mut self, partial: Partial<'a, '_>, expected: &Term, names: &[Option<Name>]) -> Result<Expr> {
        let Some(pattern) = partial.next_patterns().next() else { return Ok(self.match_parameters(partial, expected)) };
        let shape = self.shape_without_nat(expected);
        match self.space.lemma_function(&shape) {
            // The parameters so far may be data, which a lemma cannot look at.
            Some(_) if !self.locals.is_in_lemma && !partial.columns.is_empty() => {
                Ok(self.match_parameters(partial, expected))
            }
            Some(function) => self.scoped(|this| {
                (this.locals.is_in_lemma, this.locals.kept) = (true, Default::default());
                Ok(Expr::Lemma(this.next_parameter(partial, pattern, (&function, expected), names)?.into()))
            }),
            None if self.locals.is_in_lemma
                && matches!(shape.form(), Form::Arrow(..) | Form::Bind { binder: Binder::IndexFunction, .. }) =>
            {
                Err(self.error(pattern.span, LemmaError::NotAProposition(expected.clone())))
            }
            None => self.next_parameter(partial, pattern, (&shape, expected), names),
        }
    }

    /// `shape` is the function type that `expected` is or holds, and `pattern` the first clause's for the parameter.
    fn next_parameter(
        &mut self,
        mut partial: Partial<'a, '_>,
        pattern: &Pattern,
        (shape, expected): (&Term, &Term),
        names: &[Option<Name>],
    ) -> Result<Expr> {
        let takes_index = partial.next_patterns().any(|pattern| matches!(pattern.form, PatternForm::Bracket(_)));
        deep(|| match shape.form() {
            Form::Bind { binder: Binder::Forall, .. } => {
                self.open_forall(shape, names, partial.span, |this, _, rest| {
                    this.parameters(partial, rest, names.get(1..).unwrap_or_default())
                })
            }
            Form::Arrow(domain, range) => {
                let parameter = self.tables.fresh_variable();
                partial.columns.push(Column::Value(Expr::Variable(parameter), domain.clone()));
                Ok(lambda(parameter, domain.clone(), self.parameters(partial, range, &[])?))
            }
            Form::Bind { binder: Binder::IndexFunction, name, domain, body } => self.deeper(|this| {
                let atom = this.fresh_variable_for(name, domain.clone(), pattern.span);
                this.index_parameter(partial, atom, &body.instantiate(&Term::atom(atom)))
            }),
            _ if takes_index && !self.locals.is_in_lemma && self.space.is_unknown(shape) => {
                self.infer_index_function(partial, expected, pattern.span)
            }
            // The clauses so far may decide how many parameters the rest has.
            Form::Iter { .. } if !partial.columns.is_empty() => Ok(self.match_parameters(partial, expected)),
            _ if self.space.is_blocked(shape) => {
                let function = self.fresh_function_type(pattern.span);
                self.expect(&function, expected, pattern.span)?;
                self.parameters(partial, &function, &[])
            }
            _ => Err(self.surplus_parameter(&partial, expected, pattern.span)),
        })
    }

    fn index_parameter(&mut self, mut partial: Partial<'a, '_>, atom: Atom, rest: &Term) -> Result<Expr> {
        let classifier = self.space.info(atom).classifier.clone();
        partial.columns.push(Column::Index(Term::atom(atom), classifier.clone()));
        let body = self.receive_singleton(rest, |this, rest| this.parameters(partial, rest, &[]))?;
        Ok(Expr::IndexLambda { atom, classifier, body: body.into() })
    }

    fn infer_index_function(&mut self, partial: Partial<'a, '_>, expected: &Term, span: Span) -> Result<Expr> {
        let classifier = self.space.fresh_classifier(span);
        let (expr, ty) = self.deeper(|this| {
            let (atom, rest) = (this.fresh_variable_for("X", classifier.clone(), span), this.fresh_type(span));
            let start = this.mark();
            let expr = this.index_parameter(partial, atom, &rest);
            this.decide_since(&start, AtGeneralising::Decide);
            let variable = Quantifier { atom, name: this.space.info(atom).name.clone(), classifier };
            (expr, this.close(Binder::IndexFunction, &variable, &rest))
        });
        self.expect(&ty, expected, span)?;
        expr
    }

    fn surplus_parameter(&mut self, partial: &Partial<'a, '_>, expected: &Term, span: Span) -> Reported {
        let names_an_index = partial.columns.iter().zip(partial.clauses[0].patterns).any(|pair| match pair {
            (Column::Value(_, ty), Pattern { form: PatternForm::Bracket(_), .. }) => {
                self.space.width(&self.space.whnf(ty)) != Some(1)
            }
            _ => false,
        });
        let (function, span) = match &partial.construct {
            Construct::Clauses(name) => (Some(name.clone()), span),
            _ => (None, partial.clauses[0].span),
        };
        let reported =
            self.error(span, ExpressionError::SurplusParameter { function, rest: expected.clone(), names_an_index });
        for clause in partial.clauses {
            self.scoped(|this| {
                clause.patterns.iter().flat_map(Pattern::variables).for_each(|name| this.bind_value(&name, None));
                this.check_blindly(clause.body);
            });
        }
        reported
    }

    /// A constructor as a function, which has been given `parts` and has the type `rest` left.
    pub(super) fn expand_constructor(
        &mut self,
        constructor: Constant,
        rest: &Term,
        mut parts: Vec<Part<Term, Expr>>,
        span: Span,
    ) -> Expr {
        deep(|| match rest.form() {
            Form::Bind { binder, name, domain, body } => {
                let (atom, classifier) = (self.space.fresh_rigid(name.clone(), domain.clone(), span), domain.clone());
                parts.push(Part::Static(Term::atom(atom)));
                let body =
                    self.expand_constructor(constructor, &body.instantiate(&Term::atom(atom)), parts, span).into();
                match binder {
                    Binder::Forall => Expr::Generalize { atom, classifier, body },
                    _ => Expr::IndexLambda { atom, classifier, body },
                }
            }
            Form::Arrow(domain, range) => {
                let parameter = self.tables.fresh_variable();
                parts.push(Part::Value(Expr::Variable(parameter)));
                lambda(parameter, domain.clone(), self.expand_constructor(constructor, range, parts, span))
            }
            _ => Expr::Construct(constructor, parts),
        })
    }
}
