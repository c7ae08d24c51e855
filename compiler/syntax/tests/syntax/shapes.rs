//! How text is grouped. Each tree is printed with all its parentheses.

use lfml_syntax::lf::{self, Form};
use lfml_syntax::ml::{self, Argument, Component, ExpressionForm, Literal, TypeForm};
use lfml_syntax::{Sources, Span};

use crate::{module, signature};

fn list(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    format!("({})", parts.into_iter().collect::<Vec<_>>().join(separator))
}

fn term(tree: &lf::Term, sources: &Sources) -> String {
    let show = |tree: &lf::Term| term(tree, sources);
    let binder = |sign: &str, binding: &lf::Binding| format!("({sign}{}. {})", binding.name.text, show(&binding.body));
    match &tree.form {
        Form::Sequence(terms) => list(terms.iter().map(show), " "),
        Form::Tuple(terms) => list(terms.iter().map(show), ", "),
        Form::Group(inner) => show(inner),
        Form::Arrow { domain, range, .. } => list([show(domain), show(range)], " -> "),
        Form::Ascription { term, classifier } => list([show(term), show(classifier)], " : "),
        Form::Pi(binding) => binder("Π", binding),
        Form::Sigma(binding) => binder("Σ", binding),
        Form::Lambda(binding) => binder("λ", binding),
        Form::Starred { product, constant } => format!("{} or {}", show(product), show(constant)),
        Form::Projection(pair, side) => format!("{side:?}({})", show(pair)),
        Form::Qualified(path) => format!("{}/{}", path.module.text, path.name.text),
        Form::Hole(name) => format!("hole{name}"),
        Form::Type | Form::Infer | Form::Name(_) => sources.text(tree.span).into(),
    }
}

fn ty(tree: &ml::Type, sources: &Sources) -> String {
    let show = |tree: &ml::Type| ty(tree, sources);
    let component = |component: &Component| match component {
        Component::Type(tree) => show(tree),
        Component::Index(binder) => sources.text(binder.span).into(),
    };
    match &tree.form {
        TypeForm::Apply(head, arguments) => list([&**head].into_iter().chain(arguments).map(show), " "),
        TypeForm::Arrow(domain, range) => list([show(domain), show(range)], " -> "),
        TypeForm::Tuple(components) => list(components.iter().map(component), " * "),
        TypeForm::Pi(binder, body) => format!("(Π{}. {})", binder.name.text, show(body)),
        TypeForm::Forall(binders, body) => format!("(∀{}. {})", binders.len(), show(body)),
        TypeForm::Bracket(index) => format!("[{}]", term(index, sources)),
        _ => sources.text(tree.span).into(),
    }
}

fn expression(tree: &ml::Expression, sources: &Sources) -> String {
    let (show, text) = (|tree: &ml::Expression| expression(tree, sources), |span: Span| sources.text(span).to_string());
    let argument = |argument: &Argument| match argument {
        Argument::Value(value) => show(value),
        Argument::Type(tree) => format!("@{}", ty(tree, sources)),
        Argument::Index(name, index) => format!("@{}={}", name.text, term(index, sources)),
    };
    match &tree.form {
        ExpressionForm::Apply(head, arguments) => {
            list([show(head)].into_iter().chain(arguments.iter().map(argument)), " ")
        }
        ExpressionForm::Binary { span, left, right, .. } => list([show(left), text(*span), show(right)], " "),
        ExpressionForm::Dereference(cell) => format!("(!{})", show(cell)),
        ExpressionForm::Negate(number) => format!("(neg {})", show(number)),
        ExpressionForm::Field(record, field) => format!("({} . {})", show(record), field.text),
        ExpressionForm::Lambda(pattern, body) => format!("(λ{}. {})", text(pattern.span), show(body)),
        ExpressionForm::Raise(exception) => format!("(raise {})", show(exception)),
        ExpressionForm::Annotated(value, tree) => list([show(value), ty(tree, sources)], " : "),
        ExpressionForm::Record { base, fields, .. } => {
            let fields = fields.iter().map(|field| format!("{}={}", field.name.text, show(&field.value)));
            list(base.iter().map(|base| show(base)).chain(fields), ", ")
        }
        ExpressionForm::Bracket(index) => format!("[{}]", term(index, sources)),
        ExpressionForm::Literal(Literal::Int(value)) => value.to_string(),
        ExpressionForm::Literal(Literal::String(bytes)) => format!("{bytes:?}"),
        _ => text(tree.span),
    }
}

#[track_caller]
fn check_expression(text: &str, expected: &str) {
    let (module, diagnostics, sources) = module(&format!("val x = {text}"));
    let ml::DeclarationForm::Value(value) = &module.declarations[0].form else { panic!("{diagnostics:#?}") };
    assert_eq!(expression(&value.value, &sources), expected);
}

#[track_caller]
fn check_type(text: &str, expected: &str) {
    check_expression(&format!("(x : {text})"), &format!("(x : {expected})"));
}

#[track_caller]
fn check_twelf(text: &str, expected: &str) {
    let (declarations, diagnostics, sources) = signature(&format!("c : {text}."));
    let lf::DeclarationForm::Constant { classifier, .. } = &declarations[0].form else { panic!("{diagnostics:#?}") };
    assert_eq!(term(classifier, &sources), expected);
}

#[test]
fn operators_follow_their_precedence() {
    check_expression("a + b * c - d", "((a + (b * c)) - d)");
    check_expression("a :: b ++ c = d", "((a :: (b ++ c)) = d)");
    check_expression("r:=!r < 1 andalso a orelse b", "(r := ((((!r) < 1) andalso a) orelse b))");
    check_expression("a orelse raise E x + 1", "(a orelse (raise ((E x) + 1)))");
    check_expression("fn x => f x @Int @{N = s z} !r.cell", "(λx. (f x @Int @N=(s z) (!(r . cell))))");
}

#[test]
fn minus_is_a_sign_only_where_no_operand_precedes() {
    check_expression("f -1", "(f - 1)");
    check_expression("2 * -1 - -f x", "((2 * -1) - (neg (f x)))");
    check_expression("-4611686018427387904", "-4611686018427387904");
}

#[test]
fn literals_are_decoded() {
    check_expression("0x2a + 1_000 + 0b11", "((42 + 1000) + 3)");
    check_expression("\"\\n\\065\\x42\\^A\\u03bb\\\n   \\\\\"\\\\\"", "[10, 65, 66, 1, 206, 187, 34, 92]");
}

#[test]
fn with_is_reserved_only_in_a_record() {
    check_expression("Span {Other.base x with stop = with, start}", "((Other.base x), stop=with, start=start)");
    check_expression("f with x", "(f with x)");
}

#[test]
fn an_index_binder_is_a_component_exactly_before_a_star() {
    check_type("{T : tp} * [of E T] * Tp [T] -> U", "(({T : tp} * [(of E T)] * (Tp [T])) -> U)");
    check_type("A * {T : tp} B * C -> D", "(A * (ΠT. ((B * C) -> D)))");
    check_type("forall 'a ('f : Type -> Type) {!X : a}. 'f 'a -> 'a", "(∀3. (('f 'a) -> 'a))");
}

#[test]
fn twelf_terms_group_as_in_twelf() {
    check_twelf("c <- b <- a", "(a -> (b -> c))");
    check_twelf("a -> b : k : l", "(((a -> b) : k) : l)");
    check_twelf("lam [x] s x : t -> u", "(lam (λx. ((s x) : (t -> u))))");
    check_twelf("nat->nat a,b (* x) ?y", "(nat->nat a,b (* x) ?y)");
}

#[test]
fn lf_text_in_a_module_has_products() {
    check_expression(
        "[E g.2.1 (a,b,()).1 Spec.of ?goal (* no *) end]",
        "[(E First(Second(g)) First((a, b, ())) Spec/of hole?goal end)]",
    );
    check_expression("[C × {x:exp} × of x T -> D]", "[((C × (Σx. (of x T))) -> D)]");
    check_expression("[{x} * p x -> D]", "[((Σx. (p x)) -> D) or (Πx. ((* p x) -> D))]");
    check_expression("[{x:tm} * -> *]", "[(Πx. (* -> *)) or (Πx. (* -> *))]");
}

#[test]
fn unchecked_directives_keep_the_names_they_declare() {
    let text =
        "%define d = X %solve s : p X. %reduces A = B (p A B). %trustme %total N (p N). %block b : block {x:t}. %. (";
    let (declarations, diagnostics, _) = signature(text);
    assert_eq!(diagnostics, []);
    let declared = declarations.iter().map(|declaration| match &declaration.form {
        lf::DeclarationForm::Skipped { declares, .. } => declares.as_ref().map_or("-", |name| &name.text),
        other => panic!("{other:?}"),
    });
    assert_eq!(declared.collect::<Vec<_>>(), ["d", "s", "-", "-", "b"]);
}
