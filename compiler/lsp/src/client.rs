//! What the editor has said that it understands. The server sends nothing else.

use std::path::PathBuf;

use lsp_types::{CompletionItemKind, SymbolKind};
use serde_json::{Value, json};

use crate::positions;

/// The command that applies its argument, for an editor that takes commands in place of code actions.
pub const APPLY_EDIT: &str = "lfml.applyEdit";

/// The kinds of symbol and of completion that every editor knows are those up to this number.
const LAST_BASIC_KIND: u64 = 18;

#[derive(Default)]
pub struct Client {
    pub folders: Vec<PathBuf>,
    pub markdown: bool,
    pub symbol_trees: bool,
    pub related_information: bool,
    pub diagnostic_versions: bool,
    pub code_actions: bool,
    pub versioned_edits: bool,
    pub watches_files: bool,
    prepares_rename: bool,
    symbol_kinds: Value,
    completion_kinds: Value,
}

pub fn folders(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|folder| positions::saved_path(folder["uri"].as_str()?))
}

/// An editor that lists the kinds that it knows has promised to cope with any other.
fn is_understood(kind: Value, listed: &Value) -> bool {
    listed.is_array() || kind.as_u64() <= Some(LAST_BASIC_KIND)
}

impl Client {
    /// Takes the parameters of `initialize`. What is missing or malformed in them counts as not supported.
    pub fn new(parameters: &Value) -> Client {
        let (document, workspace) =
            (&parameters["capabilities"]["textDocument"], &parameters["capabilities"]["workspace"]);
        let mut folders: Vec<PathBuf> = folders(&parameters["workspaceFolders"]).collect();
        if folders.is_empty() {
            folders.extend(parameters["rootUri"].as_str().and_then(positions::saved_path));
        }
        Client {
            folders,
            markdown: document["hover"]["contentFormat"][0] == "markdown",
            symbol_trees: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            related_information: document["publishDiagnostics"]["relatedInformation"] == true,
            diagnostic_versions: document["publishDiagnostics"]["versionSupport"] == true,
            code_actions: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            versioned_edits: workspace["workspaceEdit"]["documentChanges"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            prepares_rename: document["rename"]["prepareSupport"] == true,
            symbol_kinds: document["documentSymbol"]["symbolKind"]["valueSet"].clone(),
            completion_kinds: document["completion"]["completionItemKind"]["valueSet"].clone(),
        }
    }

    /// The answer to `initialize`.
    pub fn introduction(&self) -> Value {
        let kinds = json!({"codeActionKinds": ["quickfix", "refactor.rewrite"]});
        json!({
            "capabilities": {
                "textDocumentSync": {"openClose": true, "change": 1, "save": true},
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": if self.prepares_rename { json!({"prepareProvider": true}) } else { json!(true) },
                "codeActionProvider": if self.code_actions { kinds } else { json!(true) },
                "executeCommandProvider": {"commands": Vec::from_iter((!self.code_actions).then_some(APPLY_EDIT))},
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "completionProvider": {"triggerCharacters": ["."]},
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
            },
            "serverInfo": {"name": "lfml", "version": env!("CARGO_PKG_VERSION")},
        })
    }

    pub fn symbol_kind(&self, kind: SymbolKind) -> SymbolKind {
        if is_understood(json!(kind), &self.symbol_kinds) { kind } else { SymbolKind::CLASS }
    }

    pub fn completion_kind(&self, kind: CompletionItemKind) -> CompletionItemKind {
        if is_understood(json!(kind), &self.completion_kinds) { kind } else { CompletionItemKind::VALUE }
    }
}
