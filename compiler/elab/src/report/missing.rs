//! Missing cases, as patterns that can be pasted in.

use lfml_kernel::builtin::{FALSE, TRUE};
use lfml_kernel::limits::deep;
use lfml_kernel::program::{Literal, Part, Pattern};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_syntax::{Diagnostic, Span};

use crate::elaborator::Elaborator;
use crate::matching::{ColumnShape, Construct, MatchShape};
use crate::syntax::applied;
use crate::types::head_constant;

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

impl Elaborator<'_> {
    pub(super) fn not_exhaustive(&mut self, shape: &MatchShape, cases: &[Vec<Pattern>], span: Span) -> Diagnostic {
        let survivors: Vec<_> =
            shape.survivors.iter().map(|(constructor, _)| vec![self.any_use_of(*constructor)]).collect();
        let cases = if survivors.is_empty() { cases } else { &survivors };
        let mut lines: Vec<String> = cases.iter().map(|case| self.missing_case(shape, case)).collect();
        lines.dedup();
        let (message, help) = match &shape.construct {
            Construct::Clauses(name) => (format!("the clauses of `{name}` are not exhaustive"), None),
            Construct::Case => ("this match is not exhaustive".to_owned(), None),
            Construct::Val => {
                ("this pattern is not exhaustive".to_owned(), Some("add `else …` after the value, or use `case`"))
            }
            Construct::Lambda => ("this pattern is not exhaustive".to_owned(), Some("write `fn x => case x of … end`")),
        };
        let error = Diagnostic::error(span, message).note(format!("missing:\n  {}", lines.join("\n  ")));
        let stuck =
            shape.survivors.iter().filter(|(_, equations)| !equations.is_empty()).map(|(constructor, equations)| {
                format!(
                    "`{}` is not ruled out: it is stuck on {}",
                    self.constant_name(*constructor),
                    equations.join(", ")
                )
            });
        help.into_iter().fold(stuck.fold(error, Diagnostic::note), Diagnostic::help)
    }

    fn any_use_of(&mut self, constructor: Constant) -> Pattern {
        let part = |link: Option<Binder>| link.map_or(Part::Value(Pattern::Wildcard), |_| Part::Static(Atom(0)));
        Pattern::Construct(constructor, self.chain(constructor).0.into_iter().map(part).collect())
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
            let index = kept.ty.spine().1.last().map(|index| self.show_lf(index)).unwrap_or_default();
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
            Pattern::Wildcard => Text::atomic("_"),
            Pattern::Bind(_, inner) => self.pattern_text(inner, ty, hidden),
            Pattern::Literal(value) => literal(value),
            Pattern::Tuple(parts) => Text::tuple(self.part_texts(parts, shape, Vec::new(), hidden)),
            Pattern::Construct(constructor @ (TRUE | FALSE), _) => Text::atomic(self.constant_name(*constructor)),
            Pattern::Construct(constructor, parts) => {
                let parameters = self.type_parameters(*constructor, &shape);
                let mut arguments = self.part_texts(parts, self.classifier(*constructor), parameters, hidden);
                match (self.list_syntax().ok(), head_constant(&shape).and_then(|ty| self.records.get(&ty)), &parts[..])
                {
                    (Some(list), _, _) if *constructor == list.nil => Text::atomic("[]"),
                    (Some(list), _, [_, Part::Value(cell)]) if *constructor == list.cons => {
                        self.cons_text(cell, &shape, hidden)
                    }
                    (_, Some(record), _) => {
                        let fields = record
                            .fields
                            .iter()
                            .zip(arguments.drain(..))
                            .map(|(name, value)| format!("{} = {}", name.text, value.text));
                        Text {
                            text: format!(
                                "{} {{{}}}",
                                self.constant_name(record.ty),
                                fields.collect::<Vec<_>>().join(", ")
                            ),
                            is_atomic: false,
                        }
                    }
                    _ => Text::application(&self.constructor_path(*constructor), arguments),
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
        while let Some(part) = parts.next() {
            ty = match (ty.form(), part) {
                (Form::Bind { binder, name, domain, body }, _) => {
                    let variable = Term::atom(self.space.fresh_rigid(name.clone(), domain.clone(), Span::default()));
                    let body = body.instantiate(&parameters.next().flatten().unwrap_or(variable));
                    let (index, rest) = match (self.split_kept(&body), parts.clone().next()) {
                        (Some((_, rest)), Some(Part::Value(test))) => {
                            (parts.next().map(|_| self.index_text(test)), rest)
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
        self.show_lf(&index)
    }

    fn index_of(&mut self, singleton: &Pattern) -> Term {
        if let Pattern::Construct(constructor, parts) = singleton
            && let Some(constant) = self.chain(*constructor).1.spine().1.last().and_then(head_constant)
        {
            let tests = parts.iter().filter_map(|part| if let Part::Value(test) = part { Some(test) } else { None });
            return applied(constant, tests.map(|test| deep(|| self.index_of(test))).collect::<Vec<_>>());
        }
        self.space.fresh_classifier(Span::default())
    }

    /// The constructor's name, qualified if it is not in scope without.
    fn constructor_path(&self, constructor: Constant) -> String {
        let name = self.constant_name(constructor);
        let has = |names: &crate::scope::Names| names.constructors.get(name) == Some(&Some(constructor));
        let aliases = self.module.aliases.iter().map(|(alias, module)| (&**alias, module));
        let modules = aliases.chain(self.loader.library.iter().map(|(name, module)| (*name, module)));
        let homes = modules.filter(|(_, module)| module.as_ref().is_some_and(|module| has(&module.names)));
        match homes.map(|(alias, _)| alias).min() {
            Some(alias) if !has(&self.module.names) => format!("{alias}.{name}"),
            _ => name.to_owned(),
        }
    }
}
