//! Patterns for values.

use lfml_kernel::limits::deep;
use lfml_kernel::program::{self as core, Expr, Literal, Part, Variable};
use lfml_kernel::term::{Atom, Constant, Form, Term};
use lfml_syntax::ml::{self, Field, Path, Pattern, PatternForm};
use lfml_syntax::{Name, Span};

use super::arms::{ArmDraft, Matched, Stop};
use super::constructors::Slot;
use crate::errors::{PatternError, RecordError, Subject};
use crate::infer::Inference;
use crate::scope::{Kept, ValueName};
use crate::syntax::{applied, bind};

type Parts = Vec<Part<Atom, core::Pattern>>;

impl Inference<'_> {
    pub(super) fn optional_pattern(
        &mut self,
        pattern: Option<&Pattern>,
        ty: &Term,
        draft: &mut ArmDraft,
    ) -> Matched<core::Pattern> {
        pattern.map_or(Ok(core::Pattern::Wildcard), |pattern| deep(|| self.pattern(pattern, ty, draft)))
    }

    fn pattern(&mut self, pattern: &Pattern, ty: &Term, draft: &mut ArmDraft) -> Matched<core::Pattern> {
        let pattern = draft.sides.resolve(pattern);
        let span = pattern.span;
        self.within_work_limit(span)?;
        if let Some(package) = self.lone_package(ty).filter(|package| self.opens(pattern, package)) {
            return self.row_pattern(std::slice::from_ref(pattern), package, draft, span);
        }
        if let Some(unknown) = self.awaited_by_pattern(pattern, ty).filter(|_| draft.may_wait) {
            return Err(Stop::Waits(vec![unknown]));
        }
        match &pattern.form {
            PatternForm::Wildcard | PatternForm::Or(_) => Ok(core::Pattern::Wildcard),
            PatternForm::Variable(text) => self.named(&Name { text: text.clone(), span }, None, ty, draft),
            PatternForm::As(name, inner) => self.named(name, Some(inner), ty, draft),
            PatternForm::Literal(literal) => self.literal_pattern(literal, ty, draft, span),
            PatternForm::Tuple(components) => {
                let shape = self.tuple_type(ty, components.len(), span)?;
                self.row_pattern(components, shape, draft, span)
            }
            PatternForm::Bracket(_) => {
                let shape = self.bracket_type(ty, span)?;
                self.row_pattern(std::slice::from_ref(pattern), shape, draft, span)
            }
            PatternForm::Constructor(path, arguments) => {
                let constructor = self.find_constructor(path)?;
                self.constructor_pattern(constructor, arguments.iter().map(Some).collect(), ty, draft, span)
            }
            PatternForm::Nil => self.list_pattern(&[], None, ty, draft, span),
            PatternForm::List(items) => self.list_pattern(items, None, ty, draft, span),
            PatternForm::Cons(first, rest) => {
                self.list_pattern(std::slice::from_ref(first), Some(rest), ty, draft, span)
            }
            PatternForm::Record { record, fields, open } => {
                self.record_pattern((record, fields, *open), ty, draft, span)
            }
            PatternForm::Annotated(inner, written) => {
                let annotated = self.match_annotation(written, ty, draft)?;
                self.optional_pattern(Some(inner), &annotated, draft)
            }
        }
    }

    /// Whether a pattern is meant for the one component of a package that has only witnesses besides.
    fn opens(&mut self, pattern: &Pattern, package: &Term) -> bool {
        match &pattern.form {
            PatternForm::Wildcard | PatternForm::Variable(_) | PatternForm::As(..) => false,
            PatternForm::Annotated(_, written) => !self.names_package(written),
            PatternForm::Tuple(parts) => {
                let is_index = |part: &Pattern| {
                    part.all().all(|it| {
                        matches!(it.form, PatternForm::Bracket(_) | PatternForm::Wildcard | PatternForm::Or(_))
                    })
                };
                self.is_inner_tuple(package, parts.iter().map(is_index))
            }
            _ => true,
        }
    }

    /// The unknown that must be solved before a pattern can be read: it may turn out to be a `Nat` or a package.
    fn awaited_by_pattern(&self, pattern: &Pattern, ty: &Term) -> Option<Atom> {
        let has = |parts: &[Pattern], test: fn(&PatternForm) -> bool| parts.iter().any(|part| test(&part.form));
        match &pattern.form {
            PatternForm::Literal(ml::Literal::Int(0..) | ml::Literal::Char(_)) | PatternForm::Bracket(_) => {
                self.space.as_unknown(ty)
            }
            PatternForm::Tuple(parts) if has(parts, |form| matches!(form, PatternForm::Bracket(_))) => {
                self.space.as_unknown(ty)
            }
            PatternForm::Tuple(parts) if has(parts, |form| matches!(form, PatternForm::Wildcard)) => {
                self.promised_unknown(ty)
            }
            _ => None,
        }
    }

    fn named(
        &mut self,
        name: &Name,
        inner: Option<&Pattern>,
        ty: &Term,
        draft: &mut ArmDraft,
    ) -> Matched<core::Pattern> {
        let variable = self.tables.fresh_variable();
        self.bind_in_pattern(name, variable, ty, draft);
        Ok(core::Pattern::Bind(variable, self.optional_pattern(inner, ty, draft)?.into()))
    }

    /// On every side of an or-pattern, the name means the variable that the first side binds.
    pub(super) fn bind_in_pattern(&mut self, name: &Name, variable: Variable, ty: &Term, draft: &ArmDraft) {
        let first = draft.names.iter().find(|first| first.text == name.text).unwrap_or(name);
        self.bind_value(first, Some(ValueName::monomorphic(variable, ty.clone(), first.span)));
        if first.span != name.span {
            self.mention(name, ty, 0, Some(first.span));
        }
    }

    /// Requires that a pattern for values of type `found` fit the scrutinee.
    pub(super) fn expect_pattern(&mut self, found: &Term, scrutinee: &Term, span: Span) -> Matched<()> {
        Ok(self.expect_of(Subject::Pattern, found, scrutinee, span)?)
    }

    fn literal_pattern(
        &mut self,
        literal: &ml::Literal,
        ty: &Term,
        draft: &mut ArmDraft,
        span: Span,
    ) -> Matched<core::Pattern> {
        match self.typed_literal(literal, ty) {
            (Expr::Construct(constructor, _), _) => self.constructor_pattern(constructor, Vec::new(), ty, draft, span),
            (Expr::Literal(Literal::Nat(number)), _) => {
                let shape = self.space.whnf(ty);
                self.refine(&shape, draft, span, |space, ty, fresh| {
                    space.refinement().match_nat(space, number, ty, fresh)
                })?;
                Ok(core::Pattern::Literal(Literal::Nat(number)))
            }
            (Expr::Literal(literal), found) => {
                self.expect_pattern(&found, ty, span).map(|()| core::Pattern::Literal(literal))
            }
            _ => Err(self.fail().into()),
        }
    }

    fn row_pattern(
        &mut self,
        components: &[Pattern],
        mut row: Term,
        draft: &mut ArmDraft,
        span: Span,
    ) -> Matched<core::Pattern> {
        let (mut slots, omits_witnesses) = (Vec::new(), self.space.width(&row) != Some(components.len()));
        loop {
            row = match row.form() {
                Form::Bind { name, domain, body, .. } => {
                    let atom = self.fresh_variable_for(name, domain.clone(), span);
                    let is_omitted = omits_witnesses && self.space.is_witness(&row);
                    slots.push(if is_omitted { Slot::Implicit(atom) } else { Slot::Index(atom) });
                    if self.locals.is_in_lemma {
                        slots.push(Slot::Singleton(
                            self.shape_type(&Term::atom(atom), domain).unwrap_or_else(Term::end),
                        ));
                    }
                    body.instantiate(&Term::atom(atom))
                }
                Form::Field(field, rest) => {
                    slots.push(if self.space.is_singleton(field) { Slot::Singleton } else { Slot::Field }(
                        field.clone(),
                    ));
                    rest.clone()
                }
                _ => {
                    return Ok(core::Pattern::Tuple(self.match_slots(
                        slots,
                        components.iter().map(Some).collect(),
                        draft,
                    )?));
                }
            }
        }
    }

    /// `arguments` has an entry for each index and field that the user writes.
    pub(super) fn constructor_pattern(
        &mut self,
        constructor: Constant,
        arguments: Vec<Option<&Pattern>>,
        ty: &Term,
        draft: &mut ArmDraft,
        span: Span,
    ) -> Matched<core::Pattern> {
        let slots = self.open_constructor(constructor, ty, draft, span)?;
        let due = slots.iter().filter(|slot| matches!(slot, Slot::Index(_) | Slot::Field(_))).count();
        if due != arguments.len() {
            return Err(self
                .error(span, PatternError::ArgumentCount { constructor, due, given: arguments.len() })
                .into());
        }
        Ok(core::Pattern::Construct(constructor, self.match_slots(slots, arguments, draft)?))
    }

    fn match_slots(
        &mut self,
        slots: Vec<Slot>,
        patterns: Vec<Option<&Pattern>>,
        draft: &mut ArmDraft,
    ) -> Matched<Parts> {
        // The singletons come into scope first, since the pattern for an index stands before its singleton.
        let singleton = |slot: &Slot| {
            let Slot::Singleton(ty) = slot else { return None };
            let variable = self.tables.fresh_variable();
            self.locals.kept.push_front_mut(Kept { variable, ty: ty.clone() });
            Some(variable)
        };
        let singletons: Vec<_> = slots.iter().map(singleton).collect();
        let (mut patterns, mut parts) = (patterns.into_iter(), Vec::new());
        for (slot, singleton) in slots.into_iter().zip(singletons) {
            parts.push(match slot {
                Slot::Implicit(atom) => Part::Static(atom),
                Slot::Index(atom) => {
                    let classifier = self.space.info(atom).classifier.clone();
                    self.index_pattern(patterns.next().flatten(), &Term::atom(atom), &classifier, draft)?;
                    Part::Static(atom)
                }
                Slot::Singleton(_) => Part::Value(singleton.map_or(core::Pattern::Wildcard, bind)),
                Slot::Field(ty) => Part::Value(self.optional_pattern(patterns.next().flatten(), &ty, draft)?),
            });
        }
        Ok(parts)
    }

    fn list_pattern(
        &mut self,
        items: &[Pattern],
        tail: Option<&Pattern>,
        ty: &Term,
        draft: &mut ArmDraft,
        span: Span,
    ) -> Matched<core::Pattern> {
        let (syntax, item) = (self.list_syntax()?, self.fresh_type(span));
        self.expect_pattern(&applied(syntax.list, [item.clone()]), ty, span)?;
        let items = items.iter().map(|pattern| self.optional_pattern(Some(pattern), &item, draft));
        let items = items.collect::<Matched<Vec<_>>>()?;
        let last = match tail {
            Some(tail) => self.optional_pattern(Some(tail), ty, draft)?,
            None => core::Pattern::Construct(syntax.nil, vec![Part::Static(self.space.reserve_atom())]),
        };
        Ok(items.into_iter().rfold(last, |rest, first| {
            let cell = core::Pattern::Tuple(vec![Part::Value(first), Part::Value(rest)]);
            core::Pattern::Construct(syntax.cons, vec![Part::Static(self.space.reserve_atom()), Part::Value(cell)])
        }))
    }

    fn record_pattern(
        &mut self,
        (path, fields, open): (&Path, &[Field<Pattern>], bool),
        ty: &Term,
        draft: &mut ArmDraft,
        span: Span,
    ) -> Matched<core::Pattern> {
        let (record, named) = self.find_record(path)?;
        self.expect_pattern(&named, ty, span)?;
        let positions = self.field_positions(&record, &named, fields)?;
        if !open && positions.len() < record.fields.len() {
            return Err(self
                .error(span, RecordError::MissingFields { record, given: positions, in_pattern: true })
                .into());
        }
        let mut arguments = vec![None; record.fields.len()];
        for (field, position) in fields.iter().zip(positions) {
            arguments[position] = Some(&field.value);
        }
        self.constructor_pattern(record.constructor, arguments, ty, draft, span)
    }
}
