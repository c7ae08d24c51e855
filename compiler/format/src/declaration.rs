//! The layout of ML and LF declarations.

use lfml_syntax::TokenKind::*;
use lfml_syntax::lf;
use lfml_syntax::ml::{self, DeclarationForm as Form, ExpressionForm, Function, Module, Value};

use crate::gap::Gap;
use crate::printer::Printer;

impl Printer<'_> {
    pub fn module(&mut self, module: &Module) {
        for declaration in &module.declarations {
            self.gap(Gap::Hard);
            let end = self.index_at(declaration.span.end);
            if matches!(self.peek(), Private | Opaque) {
                self.token();
            }
            match &declaration.form {
                Form::Functions(functions) => self.functions(functions),
                Form::Value(value) => self.value(value),
                Form::Datatypes(datatypes) => self.datatypes(datatypes),
                Form::Lf(declarations) => self.lf_block(declarations, end),
                Form::Type { .. } => {
                    self.phrase(self.find(self.next, end, |kind| kind == Equal) + 1);
                    self.hanging_phrase(2, end);
                }
                Form::Exception { .. } => self.constructor(end),
                Form::Import { .. } | Form::Error(_) => self.through(end),
            }
            while self.optional(Semicolon) {}
        }
    }

    pub fn functions(&mut self, functions: &[Function]) {
        for (position, function) in functions.iter().enumerate() {
            if position > 0 {
                self.gap(Gap::Hard);
            }
            self.through(self.index_at(function.span.start));
            if function.signature.is_some() {
                self.through(self.next + 2);
                self.hanging_phrase(4, self.index_at(function.clauses[0].span.start) - 1);
            }
            let has_bars = function.signature.is_some() || function.clauses.len() > 1;
            self.indent(2, |printer| {
                for clause in &function.clauses {
                    if printer.peek() == Bar {
                        printer.gap(Gap::Hard);
                        printer.token();
                    }
                    // In `f x : t = e` the type is written before the body that it annotates.
                    let body = match &clause.body.form {
                        ExpressionForm::Annotated(body, ty) if ty.span.start < body.span.start => body,
                        _ => &clause.body,
                    };
                    printer.headed(if has_bars { 4 } else { 0 }, body);
                }
            });
        }
    }

    pub fn value(&mut self, value: &Value) {
        self.token();
        if value.signature.is_some() && self.peek() == Lower {
            self.through(self.next + 2);
            self.hanging_phrase(4, self.index_before(&value.value));
        }
        self.headed(2, &value.value);
        if let Some(otherwise) = &value.otherwise {
            self.continued(2, |printer| printer.expression(otherwise));
        }
    }

    fn datatypes(&mut self, datatypes: &[ml::Datatype]) {
        for (position, datatype) in datatypes.iter().enumerate() {
            if position > 0 {
                self.gap(Gap::Hard);
            }
            let end = self.index_at(datatype.span.end);
            self.through(self.index_at(datatype.span.start));
            if datatype.fields.is_some() {
                self.record_type(end);
                continue;
            }
            let equal = self.find(self.next, end, |kind| kind == Equal);
            self.phrase(self.find(self.next, equal, |kind| kind == Colon));
            if self.optional(Colon) {
                self.hanging_phrase(4, equal);
            }
            self.token();
            self.group(|printer| {
                printer.indent(2, |printer| {
                    for (position, constructor) in datatype.constructors.iter().enumerate() {
                        printer.bar(position == 0);
                        printer.constructor(printer.index_at(constructor.span.end));
                    }
                });
            });
            self.through(end);
        }
    }

    /// A name, and perhaps `of` or `:` with a type.
    fn constructor(&mut self, end: usize) {
        self.through(end.min(self.find(self.next, end, |kind| matches!(kind, Of | Colon)) + 1));
        if self.next < end {
            self.hanging_phrase(4, end);
        }
    }

    fn record_type(&mut self, end: usize) {
        self.phrase(self.find(self.next, end, |kind| kind == Equal) + 1);
        let fields = |printer: &mut Self| {
            printer.bracketed(|printer| printer.constructor(printer.find(printer.next, end - 1, |kind| kind == Comma)));
        };
        if self.breaks_before(self.next + 1) { fields(self) } else { self.hang(2, fields) }
    }

    fn lf_block(&mut self, declarations: &[lf::Declaration], end: usize) {
        self.through(self.next + 2);
        self.group(|printer| {
            printer.indent(2, |printer| {
                printer.signature(declarations, Gap::Line);
                printer.through(end - 1);
                // Comments before the brace belong to the block.
                printer.gap(printer.kept(Gap::Line));
            });
            printer.token();
        });
    }

    /// Declarations that the author put on one line stay on it.
    pub fn signature(&mut self, declarations: &[lf::Declaration], first_gap: Gap) {
        for (position, declaration) in declarations.iter().enumerate() {
            self.gap(self.kept(if position == 0 { first_gap } else { Gap::Wide }));
            let end = self.index_at(declaration.span.end);
            match declaration.form {
                lf::DeclarationForm::Constant { ref name, .. } | lf::DeclarationForm::Definition { ref name, .. } => {
                    self.through(self.index_at(name.span.end));
                    if self.optional(Colon) {
                        self.hanging_phrase(2, self.find(self.next, end, |kind| kind == Equal));
                    }
                    if self.optional(Equal) {
                        self.hanging_phrase(2, end);
                    }
                }
                _ => self.phrase(end),
            }
        }
    }
}
