//! A file's declarations. They come from its syntax alone, so one with a type error keeps its place.

use lfml_format::Language;
use lfml_syntax::ml::DeclarationForm as Form;
use lfml_syntax::{Name, Span, lf, ml};
use lsp_types::{DocumentSymbol, Location, SymbolInformation, SymbolKind, Uri};

use crate::client::Client;
use crate::positions::Text;

pub fn of(text: Text, client: &Client) -> Vec<DocumentSymbol> {
    let (outline, file, ignored) = (Outline { text, client }, text.file, &mut Vec::new());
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

/// The same as a list, for an editor that takes no tree.
#[expect(deprecated, reason = "the field has no default")]
pub fn flatten(symbols: &[DocumentSymbol], uri: &Uri, container: Option<&str>) -> Vec<SymbolInformation> {
    let with_children = |symbol: &DocumentSymbol| {
        let (name, location) = (symbol.name.clone(), Location::new(uri.clone(), symbol.range));
        let container_name = container.map(str::to_owned);
        let own = SymbolInformation { name, kind: symbol.kind, tags: None, deprecated: None, location, container_name };
        [own].into_iter().chain(flatten(symbol.children.as_deref().unwrap_or_default(), uri, Some(&symbol.name)))
    };
    symbols.iter().flat_map(with_children).collect()
}

struct Outline<'a> {
    text: Text<'a>,
    client: &'a Client,
}

impl Outline<'_> {
    #[expect(deprecated, reason = "the field has no default")]
    fn symbol(&self, kind: SymbolKind, name: &Name, whole: Span) -> DocumentSymbol {
        DocumentSymbol {
            name: name.text.to_string(),
            kind: self.client.symbol_kind(kind),
            range: self.text.range(whole),
            selection_range: self.text.range(name.span),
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
            Form::Exception { name, .. } => vec![whole(SymbolKind::CONSTRUCTOR, name)],
            Form::Functions(functions) => {
                functions.iter().map(|each| self.symbol(SymbolKind::FUNCTION, &each.name, each.span)).collect()
            }
            Form::Value(value) => value.pattern.variables().map(|name| whole(SymbolKind::VARIABLE, &name)).collect(),
            Form::Error(names) => {
                let types = names.types.iter().map(|name| whole(SymbolKind::ENUM, name));
                types.chain(names.values.iter().map(|name| whole(SymbolKind::FUNCTION, name))).collect()
            }
        }
    }

    fn datatype(&self, datatype: &ml::Datatype) -> DocumentSymbol {
        if let Some(fields) = &datatype.fields {
            let fields = fields.iter().map(|field| self.symbol(SymbolKind::FIELD, &field.name, field.name.span));
            let record = self.symbol(SymbolKind::STRUCT, &datatype.name, datatype.span);
            return DocumentSymbol { children: Some(fields.collect()), ..record };
        }
        let constructors = datatype.constructors.iter();
        let children = constructors.map(|each| self.symbol(SymbolKind::CONSTRUCTOR, &each.name, each.span)).collect();
        DocumentSymbol { children: Some(children), ..self.symbol(SymbolKind::ENUM, &datatype.name, datatype.span) }
    }
}
