//! Functions: clauses against a type, one parameter at a time.

use lfml_kernel::limits::deep;
use lfml_kernel::program::{Expr, Part};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_syntax::ml::{self, Expression, Pattern, PatternForm};
use lfml_syntax::{Diagnostic, Name, Span};

use crate::elaborator::{Elaborator, Reported, Result};
use crate::matching::{Column, Construct, Row};
use crate::syntax::{abandoned, lambda, variables_of};
use crate::types::{Quantifier, Signature};

#[derive(Clone, Copy)]
pub struct Clause<'e> {
    pub patterns: &'e [Pattern],
    pub body: &'e Expression,
    pub span: Span,
}

/// A function whose first parameters have been bound.
struct Partial<'e> {
    clauses: &'e [Clause<'e>],
    columns: Vec<Column>,
    construct: Construct,
    span: Span,
}

impl<'e> Partial<'e> {
    /// Each clause's pattern for the next parameter.
    fn next_patterns(&self) -> impl Iterator<Item = &'e Pattern> + use<'e> {
        let position = self.columns.len();
        self.clauses.iter().filter_map(move |clause| clause.patterns.get(position))
    }

    fn rows(&self) -> Vec<Row<'e>> {
        let row = |clause: &Clause<'e>| Row::new(clause.patterns.iter().take(self.columns.len()), clause.span);
        self.clauses.iter().map(row).collect()
    }
}

impl Elaborator<'_> {
    pub(super) fn check_function(&mut self, function: &ml::Function, signature: &Signature) -> Expr {
        let clauses = function.clauses.iter().map(|ml::Clause { patterns, body, span, .. }| Clause {
            patterns,
            body,
            span: *span,
        });
        let clauses: Vec<Clause> = clauses.collect();
        let construct = Construct::Clauses(function.name.text.clone());
        self.function(&clauses, &signature.ty, &signature.names, construct, function.name.span)
            .unwrap_or_else(|_| abandoned(&signature.ty))
    }

    /// `names` are those of the type's leading `forall`s.
    pub(super) fn function(
        &mut self,
        clauses: &[Clause],
        expected: &Term,
        names: &[Option<Name>],
        construct: Construct,
        span: Span,
    ) -> Result<Expr> {
        self.parameters(Partial { clauses, columns: Vec::new(), construct, span }, expected, names)
    }

    fn parameters(&mut self, mut partial: Partial, expected: &Term, names: &[Option<Name>]) -> Result<Expr> {
        let Some(pattern) = partial.next_patterns().next() else {
            let (rows, Partial { clauses, columns, construct, span }) = (partial.rows(), partial);
            let body = |this: &mut Self, row: usize| this.check(clauses[row].body, expected);
            return Ok(self.cases(columns, &rows, expected, (construct, span), body));
        };
        let shape = self.shape(expected);
        let takes_index = partial.next_patterns().any(|pattern| matches!(pattern.form, PatternForm::Bracket(_)));
        deep(|| match shape.form() {
            Form::Bind { binder: Binder::Forall, .. } => {
                self.open_forall(&shape, names, partial.span, |this, _, rest| {
                    this.parameters(partial, rest, names.get(1..).unwrap_or_default())
                })
            }
            Form::Arrow(domain, range) => {
                let parameter = self.fresh_variable();
                partial.columns.push(Column::Value(Expr::Variable(parameter), domain.clone()));
                Ok(lambda(parameter, domain.clone(), self.parameters(partial, range, &[])?))
            }
            Form::Bind { binder: Binder::IndexFunction, name, domain, body } => self.deeper(|this| {
                let atom = this.fresh_variable_for(name, domain.clone(), pattern.span);
                this.index_parameter(partial, atom, &body.instantiate(&Term::atom(atom)))
            }),
            _ if takes_index && self.is_unknown(&shape) => self.infer_index_function(partial, expected, pattern.span),
            // The clauses so far may decide how many parameters the rest has.
            Form::Iter { .. } if !partial.columns.is_empty() => {
                let (rows, Partial { clauses, columns, construct, span }) = (partial.rows(), partial);
                let taken = columns.len();
                Ok(self.cases(columns, &rows, expected, (construct, span), |this, row| {
                    let rest = Clause { patterns: &clauses[row].patterns[taken..], ..clauses[row] };
                    this.function(&[rest], expected, &[], Construct::Lambda, rest.span)
                        .unwrap_or_else(|_| abandoned(expected))
                }))
            }
            _ if self.is_blocked(&shape) => {
                let function = Term::arrow(self.fresh_type(pattern.span), self.fresh_type(pattern.span));
                self.expect(&function, expected, pattern.span)?;
                self.parameters(partial, &function, &[])
            }
            _ => Err(self.surplus_parameter(&partial, expected, pattern.span)),
        })
    }

    fn index_parameter(&mut self, mut partial: Partial, atom: Atom, rest: &Term) -> Result<Expr> {
        let classifier = self.space.info(atom).classifier.clone();
        partial.columns.push(Column::Index(Term::atom(atom), classifier.clone()));
        let body = self.receive_singleton(rest, |this, rest| this.parameters(partial, rest, &[]))?;
        Ok(Expr::IndexLambda { atom, classifier, body: body.into() })
    }

    fn infer_index_function(&mut self, partial: Partial, expected: &Term, span: Span) -> Result<Expr> {
        let classifier = self.space.fresh_classifier(span);
        let (expr, ty) = self.deeper(|this| {
            let (atom, rest) = (this.fresh_variable_for("X", classifier.clone(), span), this.fresh_type(span));
            let expr = this.index_parameter(partial, atom, &rest);
            let variable = Quantifier { atom, name: this.space.info(atom).name.clone(), classifier };
            (expr, this.close(Binder::IndexFunction, &variable, &rest))
        });
        self.expect(&ty, expected, span)?;
        expr
    }

    fn surplus_parameter(&mut self, partial: &Partial, expected: &Term, span: Span) -> Reported {
        let ty = self.unfold_iterations(expected);
        let ty = self.show(&ty);
        let error = match &partial.construct {
            Construct::Clauses(name) => Diagnostic::error(span, format!("`{name}` has more parameters than its type"))
                .label(format!("what is left of the type here is `{ty}`")),
            _ => Diagnostic::error(partial.clauses[0].span, "a function does not belong here")
                .label(format!("this should have type `{ty}`")),
        };
        let names_an_index = |(column, pattern): (&Column, &Pattern)| matches!((column, &pattern.form), (Column::Value(_, ty), PatternForm::Bracket(_)) if self.width(&self.space.whnf(ty)) != Some(1));
        let error = match partial.columns.iter().zip(partial.clauses[0].patterns).any(names_an_index) {
            true => error.help("an implicit index takes no pattern: it is in scope by its name in the signature"),
            false => self.with_branch_facts(error),
        };
        let reported = self.error(error);
        for clause in partial.clauses {
            self.scoped(|this| {
                clause.patterns.iter().flat_map(variables_of).for_each(|name| this.bind_value(&name, None));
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
                let parameter = self.fresh_variable();
                parts.push(Part::Value(Expr::Variable(parameter)));
                lambda(parameter, domain.clone(), self.expand_constructor(constructor, range, parts, span))
            }
            _ => Expr::Construct(constructor, parts),
        })
    }
}
