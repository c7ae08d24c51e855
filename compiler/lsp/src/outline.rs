//! A file's declarations. They come from its syntax alone, so one with a type error keeps its place.

use lfml_format::Language;
use lfml_syntax::ml::{DeclarationForm as Form, Pattern, PatternForm};
use lfml_syntax::{Name, SourceFile, Span, lf, ml};
use lsp_types::{DocumentSymbol, SymbolKind};

use crate::positions;

pub fn of(file: &SourceFile) -> Vec<DocumentSymbol> {
    let (outline, ignored) = (Outline(file), &mut Vec::new());
    if Language::of(&file.path) == Some(Language::Module) {
        lfml_syntax::parse_module(file, ignored)
            .declarations
            .iter()
            .flat_map(|each| outline.declaration(each))
            .collect()
    } else {
        outline.signature(&lfml_syntax::parse_signature(file, ignored))
    }
}

struct Outline<'a>(&'a SourceFile);

impl Outline<'_> {
    #[expect(deprecated, reason = "the field has no default")]
    fn symbol(&self, kind: SymbolKind, name: &Name, whole: Span) -> DocumentSymbol {
        DocumentSymbol {
            name: name.text.to_string(),
            kind,
            range: positions::range(self.0, whole),
            selection_range: positions::range(self.0, name.span),
            detail: None,
            tags: None,
            deprecated: None,
            children: None,
        }
    }

    fn signature(&self, declarations: &[lf::Declaration]) -> Vec<DocumentSymbol> {
        use lf::DeclarationForm::{Constant, Definition, Error};
        let symbols = declarations.iter().filter_map(|declaration| match &declaration.form {
            Constant { name, .. } | Definition { name, .. } | Error { name: Some(name) } => {
                Some(self.symbol(SymbolKind::CONSTANT, name, declaration.span))
            }
            _ => None,
        });
        symbols.collect()
    }

    fn declaration(&self, declaration: &ml::Declaration) -> Vec<DocumentSymbol> {
        let whole = |kind, name: &Name| self.symbol(kind, name, declaration.span);
        match &declaration.form {
            Form::Import { alias, .. } => alias.iter().map(|alias| whole(SymbolKind::MODULE, alias)).collect(),
            Form::Lf(declarations) => self.signature(declarations),
            Form::Datatypes(datatypes) => datatypes.iter().map(|datatype| self.datatype(datatype)).collect(),
            Form::Type { name, .. } => vec![whole(SymbolKind::INTERFACE, name)],
            Form::Record { name, fields, .. } => {
                let fields = fields.iter().map(|field| self.symbol(SymbolKind::FIELD, &field.name, field.name.span));
                vec![DocumentSymbol { children: Some(fields.collect()), ..whole(SymbolKind::STRUCT, name) }]
            }
            Form::Exception { name, .. } => vec![whole(SymbolKind::CONSTRUCTOR, name)],
            Form::Functions(functions) => {
                functions.iter().map(|each| self.symbol(SymbolKind::FUNCTION, &each.name, each.span)).collect()
            }
            Form::Value(value) => {
                variables(&value.pattern).iter().map(|name| whole(SymbolKind::VARIABLE, name)).collect()
            }
            Form::Error(names) => {
                let types = names.types.iter().map(|name| whole(SymbolKind::ENUM, name));
                types.chain(names.values.iter().map(|name| whole(SymbolKind::FUNCTION, name))).collect()
            }
        }
    }

    fn datatype(&self, datatype: &ml::Datatype) -> DocumentSymbol {
        let constructors = datatype.constructors.iter();
        let children = constructors.map(|each| self.symbol(SymbolKind::CONSTRUCTOR, &each.name, each.span)).collect();
        DocumentSymbol { children: Some(children), ..self.symbol(SymbolKind::ENUM, &datatype.name, datatype.span) }
    }
}

/// The variables that a pattern binds, from left to right.
fn variables(whole: &Pattern) -> Vec<Name> {
    let (mut names, mut waiting) = (Vec::new(), vec![whole]);
    while let Some(pattern) = waiting.pop() {
        match &pattern.form {
            PatternForm::Variable(text) => names.push(Name { text: text.clone(), span: pattern.span }),
            PatternForm::Constructor(_, parts) | PatternForm::Tuple(parts) | PatternForm::List(parts) => {
                waiting.extend(parts.iter().rev());
            }
            PatternForm::Record { fields, .. } => waiting.extend(fields.iter().rev().map(|field| &field.value)),
            PatternForm::Cons(head, tail) => waiting.extend([&**tail, head]),
            PatternForm::Annotated(inner, _) => waiting.push(inner),
            PatternForm::As(name, inner) => {
                names.push(name.clone());
                waiting.push(inner);
            }
            PatternForm::Wildcard | PatternForm::Literal(_) | PatternForm::Bracket(_) | PatternForm::Nil => {}
        }
    }
    names
}
