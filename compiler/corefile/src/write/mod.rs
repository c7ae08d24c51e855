//! Writes a checked program. Locations are left out, so the text depends only on what the program means.

pub mod term;

use lfml_kernel::limits::deep;
use lfml_kernel::program::{Arm, Binding, Datatype, Expr, Item, Literal, Part, Pattern, Variable};
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_kernel::{Checked, Signature, builtin};
use rustc_hash::FxHashMap;

use self::term::TermWriter;
use crate::lexer::{spell, spell_string};
use crate::names::Names;
use crate::walk::{for_each_expression, own_terms};
use crate::{Export, VERSION};

/// Deeper lines are not indented further, so that the text stays linear in the program.
const DEEPEST_INDENT: usize = 24;

/// The text of a core file.
pub fn write(program: &Checked, exports: &[Export]) -> String {
    write_items(program.signature(), program.items(), exports)
}

/// The same for the items as they were given to the kernel, with their refuted arms. `signature` is what they declare.
pub fn write_items(signature: &Signature, items: &[Item], exports: &[Export]) -> String {
    let mut writer = Writer::new(Names::of(signature));
    writer.text(format!("lfml core {VERSION}\n\n"));
    items.iter().for_each(|item| writer.item(item));
    for Export { name, variable } in exports {
        writer.text(format!("export {} = ", spell(name)));
        writer.variable(*variable);
        writer.text(";\n");
    }
    writer.text("end\n");
    writer.terms.out
}

pub struct Writer {
    pub terms: TermWriter,
    next_constant: u32,
    variables: FxHashMap<Variable, String>,
    indent: usize,
}

fn terms_of(item: &Item) -> Vec<&Term> {
    let (mut terms, mut bindings) = (Vec::new(), &[][..]);
    match item {
        Item::CloseFamilies => {}
        Item::Constant { classifier, definition, .. } => terms.extend([classifier].into_iter().chain(definition)),
        // The shares of constructors come later, where they can name the datatypes.
        Item::Datatypes(datatypes) => terms.extend(datatypes.iter().map(|datatype| &datatype.kind)),
        Item::Exception(exception) => terms.push(&exception.ty),
        Item::Value(binding) => bindings = std::slice::from_ref(binding),
        Item::Functions(group) => bindings = group,
    }
    for binding in bindings {
        terms.push(&binding.ty);
        for_each_expression(&binding.value, |expr| own_terms(expr, &mut terms));
    }
    terms
}

impl Writer {
    pub fn new(names: Names) -> Writer {
        let terms = TermWriter::new(names);
        Writer { terms, next_constant: builtin::COUNT, variables: FxHashMap::default(), indent: 0 }
    }

    fn text(&mut self, text: impl AsRef<str>) {
        self.terms.text(text);
    }

    fn new_line(&mut self) {
        self.text("\n");
        self.terms.out.extend(std::iter::repeat_n("  ", self.indent.min(DEEPEST_INDENT)));
    }

    fn indented(&mut self, inside: impl FnOnce(&mut Self)) {
        self.indent += 1;
        inside(self);
        self.indent -= 1;
    }

    fn between(&mut self, before: &str, term: &Term, after: &str) {
        self.text(before);
        self.terms.term(term);
        self.text(after);
    }

    fn separated<T>(&mut self, all: &[T], separator: &str, mut each: impl FnMut(&mut Self, &T)) {
        for (position, one) in all.iter().enumerate() {
            self.text(if position > 0 { separator } else { "" });
            each(self, one);
        }
    }

    fn constant(&mut self, constant: Constant) {
        self.terms.term(&Term::constant(constant));
    }

    /// `name : classifier`, for the next constant.
    fn declaration(&mut self, classifier: &Term) {
        self.constant(Constant(self.next_constant));
        self.next_constant += 1;
        self.between(" : ", classifier, "");
    }

    fn item(&mut self, item: &Item) {
        if matches!(item, Item::Datatypes(all) if all.is_empty())
            || matches!(item, Item::Functions(all) if all.is_empty())
        {
            return;
        }
        self.terms.share(&terms_of(item));
        match item {
            Item::CloseFamilies => self.text("close"),
            Item::Constant { classifier, definition, .. } => {
                self.text("constant ");
                self.declaration(classifier);
                definition.iter().for_each(|definition| self.between("\n  = ", definition, ""));
            }
            Item::Datatypes(datatypes) => self.datatypes(datatypes),
            Item::Exception(exception) => {
                self.text("exception ");
                self.declaration(&exception.ty);
            }
            Item::Value(binding) => self.value(binding),
            Item::Functions(group) => self.functions(group),
        }
        self.text(if matches!(item, Item::Constant { .. }) { ";\n" } else { ";\n\n" });
    }

    fn datatypes(&mut self, datatypes: &[Datatype]) {
        self.text("datatype ");
        self.separated(datatypes, "\nand ", |this, datatype| this.declaration(&datatype.kind));
        for Datatype { constructors, .. } in datatypes {
            self.text(" {\n");
            self.terms.share(&constructors.iter().map(|constructor| &constructor.ty).collect::<Vec<_>>());
            for constructor in constructors {
                self.text("  ");
                self.declaration(&constructor.ty);
                self.text(";\n");
            }
            self.text("}");
        }
    }

    fn variable(&mut self, variable: Variable) {
        let name = self.variables.get(&variable).map_or("", String::as_str);
        self.text(format!("{name}%{}", variable.0));
    }

    /// Writes a variable at its binder.
    fn bind(&mut self, variable: Variable, name: &str) {
        self.name(variable, name);
        self.variable(variable);
    }

    fn name(&mut self, variable: Variable, name: &str) {
        self.variables.insert(variable, if matches!(name, "" | "_") { String::new() } else { spell(name) });
    }

    fn binding(&mut self, binding: &Binding) {
        self.bind(binding.variable, &binding.name);
        self.between(" : ", &binding.ty, " =");
        self.block(&binding.value);
        // The value may have bound the same number for itself.
        self.name(binding.variable, &binding.name);
    }

    fn value(&mut self, binding: &Binding) {
        self.text("let ");
        self.binding(binding);
    }

    fn functions(&mut self, group: &[Binding]) {
        group.iter().for_each(|binding| self.name(binding.variable, &binding.name));
        for (position, binding) in group.iter().enumerate() {
            if position > 0 {
                self.new_line();
            }
            self.text(if position > 0 { "and " } else { "fun " });
            self.binding(binding);
        }
    }

    fn block(&mut self, expr: &Expr) {
        self.indented(|inside| {
            inside.new_line();
            inside.expression(expr);
        });
    }

    fn expression(&mut self, expr: &Expr) {
        deep(|| match expr {
            Expr::At(_, inner) => self.expression(inner),
            Expr::Lambda { parameter, domain, body } => {
                self.text("fn (");
                self.bind(*parameter, "");
                self.between(" : ", domain, ")");
                self.then(body);
            }
            Expr::IndexLambda { atom, classifier, body } => {
                self.between(&format!("fn [?{} : ", atom.0), classifier, "]");
                self.then(body);
            }
            Expr::Generalize { atom, classifier, body } => {
                self.between(&format!("generalize [?{} : ", atom.0), classifier, "]");
                self.then(body);
            }
            Expr::Let(binding, body) => {
                self.value(binding);
                self.text(";");
                self.then(body);
            }
            Expr::LetFunctions(group, body) if group.is_empty() => self.expression(body),
            Expr::LetFunctions(group, body) => {
                self.functions(group);
                self.text(";");
                self.then(body);
            }
            Expr::Raise { ty, exception } => {
                self.between("raise [", ty, "] ");
                self.expression(exception);
            }
            Expr::Lemma(function) => {
                self.text("lemma ");
                self.expression(function);
            }
            _ => self.application(expr),
        })
    }

    fn then(&mut self, body: &Expr) {
        self.new_line();
        self.expression(body);
    }

    fn parenthesized(&mut self, expr: &Expr) {
        self.text("(");
        self.indented(|inside| inside.expression(expr));
        self.text(")");
    }

    fn application(&mut self, expr: &Expr) {
        deep(|| match expr {
            Expr::At(_, inner) => self.application(inner),
            Expr::Apply(function, argument) => {
                self.application(function);
                self.text(" ");
                self.parenthesized(argument);
            }
            Expr::IndexApply(function, argument) | Expr::Instantiate(function, argument) => {
                self.application(function);
                self.between(if matches!(expr, Expr::IndexApply(..)) { " [" } else { " @[" }, argument, "]");
            }
            Expr::Cite(citation) => {
                self.application(&citation.lemma);
                self.text(" cite ");
                match &citation.argument {
                    Part::Static(index) => self.between("[", index, "]"),
                    Part::Value(value) => self.parenthesized(value),
                }
            }
            Expr::Inspect(object) => self.between("shape [", object, "]"),
            Expr::Convert(datatype, number) => {
                self.between("convert ", &Term::constant(*datatype), " ");
                self.parenthesized(number);
            }
            Expr::Variable(variable) => self.variable(*variable),
            Expr::Literal(literal) => self.literal(literal),
            Expr::Primitive(primitive) => self.text(format!("primitive {}", primitive.name())),
            Expr::Tuple { ty, parts } => {
                self.between("tuple [", ty, "] ");
                self.parts(parts, |this, term| this.terms.term(term), Self::expression);
            }
            Expr::Construct(constructor, parts) => {
                self.constant(*constructor);
                if !parts.is_empty() {
                    self.parts(parts, |this, term| this.terms.term(term), Self::expression);
                }
            }
            Expr::Case { scrutinees, ty, arms } => {
                self.between("case [", ty, "] (");
                self.indented(|inside| inside.separated(scrutinees, ", ", Self::expression));
                self.text(")");
                self.arms(arms);
            }
            Expr::Try { body, arms } => {
                self.text("try ");
                self.parenthesized(body);
                self.arms(arms);
            }
            _ => self.parenthesized(expr),
        })
    }

    fn parts<S, V>(&mut self, parts: &[Part<S, V>], erased: fn(&mut Self, &S), value: fn(&mut Self, &V)) {
        self.text("(");
        self.separated(parts, ", ", |this, part| match part {
            Part::Static(part) => {
                this.text("[");
                erased(this, part);
                this.text("]");
            }
            Part::Value(part) => this.indented(|inside| value(inside, part)),
        });
        self.text(")");
    }

    fn arms(&mut self, arms: &[Arm]) {
        self.text(" {");
        for arm in arms {
            self.new_line();
            self.text("| ");
            self.patterns(&arm.patterns);
            for (guard, pattern) in &arm.guards {
                self.text(" when ");
                self.parenthesized(guard);
                self.text(" as ");
                self.pattern(pattern);
            }
            self.text(if arm.invented.is_empty() { "" } else { " inventing " });
            self.separated(&arm.invented, " ", Self::atom);
            self.text(" =>");
            self.block(&arm.body);
        }
        self.new_line();
        self.text("}");
    }

    fn atom(&mut self, atom: &Atom) {
        self.text(format!("?{}", atom.0));
    }

    pub fn patterns(&mut self, patterns: &[Pattern]) {
        self.separated(patterns, ", ", Self::pattern);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        deep(|| match pattern {
            Pattern::Wildcard => self.text("_"),
            Pattern::Bind(variable, inner) => {
                self.bind(*variable, "");
                if !matches!(**inner, Pattern::Wildcard) {
                    self.text(" as ");
                    self.pattern(inner);
                }
            }
            Pattern::Literal(literal) => self.literal(literal),
            Pattern::Tuple(parts) => self.parts(parts, Self::atom, Self::pattern),
            Pattern::Construct(constructor, parts) => {
                self.constant(*constructor);
                if !parts.is_empty() {
                    self.parts(parts, Self::atom, Self::pattern);
                }
            }
        })
    }

    fn literal(&mut self, literal: &Literal) {
        self.text(match literal {
            Literal::Int(number) => number.to_string(),
            Literal::Nat(number) => format!("{number}n"),
            Literal::Char(byte) => format!("#{}", spell_string(&[*byte])),
            Literal::String(bytes) => spell_string(bytes),
        });
    }
}
