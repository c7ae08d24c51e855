//! Core patterns as text that can be pasted in, for missing cases and for splitting a variable.

use lfml_kernel::builtin::{FALSE, TRUE};
use lfml_kernel::limits::deep;
use lfml_kernel::program::{Literal, Part, Pattern};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_recon::{Workspace, head_constant};
use lfml_syntax::Span;

use crate::scope::ModuleScope;
use crate::syntax::applied;
use crate::tables::{ColumnShape, Construct, MatchShape, Tables};

pub struct PatternWriter<'a> {
    pub space: &'a mut Workspace,
    pub tables: &'a Tables,
    pub module: &'a ModuleScope,
    /// What to write for the next part that may be anything.
    pub anything: &'a mut dyn FnMut() -> String,
}

/// A pattern in the user's syntax.
struct Text {
    text: String,
    /// Whether it can be an argument without parentheses.
    is_atomic: bool,
}

impl Text {
    fn atomic(text: impl Into<String>) -> Text {
        Text { text: text.into(), is_atomic: true }
    }

    fn tuple(mut components: Vec<Text>) -> Text {
        match components.len() {
            1 => components.remove(0),
            _ => Text::atomic(format!(
                "({})",
                components.into_iter().map(|part| part.text).collect::<Vec<_>>().join(", ")
            )),
        }
    }

    fn application(head: &str, arguments: Vec<Text>) -> Text {
        let is_atomic = arguments.is_empty();
        Text {
            text: arguments
                .into_iter()
                .fold(head.to_owned(), |text, argument| format!("{text} {}", argument.operand())),
            is_atomic,
        }
    }

    fn operand(self) -> String {
        if self.is_atomic { self.text } else { format!("({})", self.text) }
    }
}

fn literal(literal: &Literal) -> Text {
    let escaped = |bytes: &[u8]| -> String {
        let escape = |byte: &u8| match byte {
            b'"' | b'\\' => format!("\\{}", *byte as char),
            b' '..=b'~' => (*byte as char).to_string(),
            _ => format!("\\{byte:03}"),
        };
        bytes.iter().map(escape).collect()
    };
    match literal {
        Literal::Int(number) => Text { text: number.to_string(), is_atomic: *number >= 0 },
        Literal::Nat(number) => Text::atomic(number.to_string()),
        Literal::Char(byte) => Text::atomic(format!("#\"{}\"", escaped(&[*byte]))),
        Literal::String(bytes) => Text::atomic(format!("\"{}\"", escaped(bytes))),
    }
}

impl PatternWriter<'_> {
    /// `cases` are what the kernel found missing. A match without arms lists the constructors instead.
    pub fn missing_cases(&mut self, shape: &MatchShape, cases: &[Vec<Pattern>]) -> Vec<String> {
        let survivors: Vec<_> =
            shape.survivors.iter().map(|(constructor, _)| vec![self.any_use_of(*constructor, false)]).collect();
        let cases = if survivors.is_empty() { cases } else { &survivors };
        let mut lines: Vec<String> = cases.iter().map(|case| self.missing_case(shape, case)).collect();
        lines.dedup();
        lines
    }

    /// The pattern for the values of type `ty` that a constructor builds. Without one, `ty` is a tuple type.
    pub fn general_pattern(&mut self, constructor: Option<Constant>, ty: &Term) -> String {
        let pattern = constructor.map_or_else(|| self.any_tuple(ty), |constructor| self.any_use_of(constructor, true));
        self.pattern_text(&pattern, ty, &mut Vec::new()).text
    }

    fn any_use_of(&self, constructor: Constant, opens_tuples: bool) -> Pattern {
        let (mut parts, mut rest) = (Vec::new(), self.space.constructor_type(constructor));
        loop {
            rest = match rest.form() {
                Form::Bind { body, .. } => {
                    parts.push(Part::Static(Atom(0)));
                    body.clone()
                }
                Form::Arrow(field, range) => {
                    parts.push(Part::Value(if opens_tuples { self.any_tuple(field) } else { Pattern::Wildcard }));
                    range.clone()
                }
                _ => return Pattern::Construct(constructor, parts),
            }
        }
    }

    /// A wildcard, unless the type is a tuple's.
    fn any_tuple(&self, ty: &Term) -> Pattern {
        let (mut parts, mut rest) = (Vec::new(), self.space.whnf(ty));
        loop {
            let (part, later) = match rest.form() {
                Form::Field(_, later) => (Part::Value(Pattern::Wildcard), later.clone()),
                Form::Bind { binder: Binder::Exists, body, .. } => (Part::Static(Atom(0)), body.clone()),
                Form::End => return Pattern::Tuple(parts),
                _ => return Pattern::Wildcard,
            };
            parts.push(part);
            rest = later;
        }
    }

    fn missing_case(&mut self, shape: &MatchShape, case: &[Pattern]) -> String {
        let (tests, mut values) = (&case[..shape.kept.len().min(case.len())], case.iter().skip(shape.kept.len()));
        let mut tests: Vec<_> = shape.kept.iter().zip(tests).collect();
        let (mut columns, mut hidden) = (Vec::new(), Vec::new());
        for column in &shape.columns {
            columns.push(match column {
                ColumnShape::Value(ty) => {
                    self.pattern_text(values.next().unwrap_or(&Pattern::Wildcard), ty, &mut hidden)
                }
                ColumnShape::Object(_) => {
                    Text::atomic(format!("[{}]", self.index_text(values.next().unwrap_or(&Pattern::Wildcard))))
                }
                ColumnShape::Index(variable) => {
                    let test = tests
                        .iter()
                        .position(|(kept, _)| Some(kept.variable) == *variable)
                        .map(|at| tests.remove(at).1);
                    Text::atomic(format!("[{}]", self.index_text(test.unwrap_or(&Pattern::Wildcard))))
                }
            });
        }
        for (kept, test) in tests.into_iter().filter(|(_, test)| !matches!(test, Pattern::Wildcard)) {
            let index = kept.ty.spine().1.last().map(|index| self.space.show_lf(index)).unwrap_or_default();
            hidden.push(format!("{index} = {}", self.index_text(test)));
        }
        let line = match &shape.construct {
            Construct::Clauses(name) => format!("| {} = ?todo", Text::application(name, columns).text),
            Construct::Case => format!("| {} => ?todo", Text::tuple(columns).text),
            Construct::Val | Construct::Lambda => Text::tuple(columns).text,
        };
        if hidden.is_empty() { line } else { format!("{line}  (* where {} *)", hidden.join(", ")) }
    }

    /// `hidden` gets the tests on implicit kept indices, which only an annotation could state.
    fn pattern_text(&mut self, pattern: &Pattern, ty: &Term, hidden: &mut Vec<String>) -> Text {
        let shape = self.space.whnf(ty);
        deep(|| match pattern {
            Pattern::Wildcard => Text::atomic((self.anything)()),
            Pattern::Bind(_, inner) => self.pattern_text(inner, ty, hidden),
            Pattern::Literal(value) => literal(value),
            Pattern::Tuple(parts) => Text::tuple(self.part_texts(parts, shape, Vec::new(), hidden)),
            Pattern::Construct(constructor @ (TRUE | FALSE), _) => Text::atomic(self.space.constant_name(*constructor)),
            Pattern::Construct(constructor, parts) => {
                let (parameters, ty) =
                    (self.space.type_parameters(*constructor, &shape), self.space.declared_classifier(*constructor));
                match (self.tables.list, self.tables.record_of(&shape), &parts[..]) {
                    (Some(list), _, _) if *constructor == list.nil => Text::atomic("[]"),
                    (Some(list), _, [_, Part::Value(cell)]) if *constructor == list.cons => {
                        self.cons_text(cell, &shape, hidden)
                    }
                    (_, Some(record), _) => {
                        let fields = record
                            .fields
                            .iter()
                            .zip(self.part_texts(parts, ty, parameters, hidden))
                            .map(|(name, value)| format!("{} = {}", name.text, value.text));
                        Text {
                            text: format!(
                                "{} {{{}}}",
                                self.space.constant_name(record.ty),
                                fields.collect::<Vec<_>>().join(", ")
                            ),
                            is_atomic: false,
                        }
                    }
                    _ => {
                        let arguments = self.part_texts(parts, ty, parameters, hidden);
                        let path = self.tables.constructor_path(*constructor, self.module, self.space);
                        Text::application(path.as_deref().unwrap_or(self.space.constant_name(*constructor)), arguments)
                    }
                }
            }
        })
    }

    fn cons_text(&mut self, cell: &Pattern, list: &Term, hidden: &mut Vec<String>) -> Text {
        let (first, rest) = match (cell, list.spine().1) {
            (Pattern::Tuple(parts), [item]) if let [Part::Value(first), Part::Value(rest)] = &parts[..] => {
                (self.pattern_text(first, item, hidden).operand(), self.pattern_text(rest, list, hidden).text)
            }
            _ => ("_".to_owned(), "_".to_owned()),
        };
        Text { text: format!("{first} :: {rest}"), is_atomic: false }
    }

    /// The parts that the user writes, for a tuple type or a constructor's type.
    fn part_texts(
        &mut self,
        parts: &[Part<Atom, Pattern>],
        mut ty: Term,
        parameters: Vec<Option<Term>>,
        hidden: &mut Vec<String>,
    ) -> Vec<Text> {
        let (mut texts, mut parts, mut parameters) = (Vec::new(), parts.iter(), parameters.into_iter());
        // In a lemma, each index of a tuple has a pattern for its shape after it, which the type does not show.
        let statics = parts.clone().filter(|part| part.as_value().is_none()).count();
        let has_shapes = self.space.width(&ty).is_some_and(|width| parts.len() == width + statics);
        while let Some(part) = parts.next() {
            ty = match (ty.form(), part) {
                (Form::Bind { binder, name, domain, body }, _) => {
                    let variable = Term::atom(self.space.fresh_rigid(name.clone(), domain.clone(), Span::default()));
                    let body = body.instantiate(&parameters.next().flatten().unwrap_or(variable));
                    let (index, rest) = match (self.space.split_kept(&body), parts.clone().next()) {
                        (Some((_, rest)), Some(Part::Value(test))) => {
                            (parts.next().map(|_| self.index_text(test)), rest)
                        }
                        (None, Some(Part::Value(test))) if has_shapes => {
                            (parts.next().map(|_| self.index_text(test)), body)
                        }
                        _ => (None, body),
                    };
                    match index.unwrap_or_else(|| "_".to_owned()) {
                        index if *binder != Binder::Forall => texts.push(Text::atomic(format!("[{index}]"))),
                        index if index != "_" => hidden.push(format!("{name} = {index}")),
                        _ => {}
                    }
                    rest
                }
                (Form::Field(field, rest) | Form::Arrow(field, rest), Part::Value(pattern)) => {
                    texts.push(self.pattern_text(pattern, field, hidden));
                    rest.clone()
                }
                _ => break,
            };
        }
        texts
    }

    fn index_text(&mut self, singleton: &Pattern) -> String {
        let index = self.index_of(singleton);
        self.space.show_lf(&index)
    }

    fn index_of(&mut self, singleton: &Pattern) -> Term {
        if let Pattern::Construct(constructor, parts) = singleton
            && let Some(constant) = self.space.chain(*constructor).1.spine().1.last().and_then(head_constant)
        {
            let tests = parts.iter().filter_map(|part| if let Part::Value(test) = part { Some(test) } else { None });
            return applied(constant, tests.map(|test| deep(|| self.index_of(test))).collect::<Vec<_>>());
        }
        self.space.fresh_classifier(Span::default())
    }
}
