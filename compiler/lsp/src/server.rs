//! The conversation with the editor.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lfml_format::Language;
use lfml_syntax::{Sources, Span};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    CompletionItem, DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    DocumentFormattingParams, DocumentSymbolParams, PublishDiagnosticsParams, ReferenceParams,
    TextDocumentPositionParams, TextEdit, Uri,
};
use serde_json::{Value, from_value, json};

use crate::analysis::Analysis;
use crate::documents::Documents;
use crate::{Host, completion, diagnostics, navigation, outline, positions};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server<'a> {
    connection: &'a Connection,
    phase: Phase,
    documents: Documents<'a>,
    /// An open file that has none is stale.
    analyses: BTreeMap<PathBuf, Analysis>,
}

fn capabilities() -> Value {
    json!({
        "capabilities": {
            "textDocumentSync": {"openClose": true, "change": 1, "save": true},
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
            "completionProvider": {"triggerCharacters": ["."]},
        },
        "serverInfo": {"name": "lfml", "version": env!("CARGO_PKG_VERSION")},
    })
}

impl<'a> Server<'a> {
    pub fn new(connection: &'a Connection, host: &'a mut dyn Host) -> Self {
        Server { connection, phase: Phase::Starting, documents: Documents::new(host), analyses: BTreeMap::new() }
    }

    /// Serves until the editor leaves, and tells whether it asked for a shutdown first.
    pub fn run(mut self) -> bool {
        loop {
            let waiting = self.connection.receiver.try_recv().or_else(|_| {
                self.refresh();
                self.connection.receiver.recv()
            });
            match waiting {
                Ok(Message::Request(request)) => self.respond(request),
                Ok(Message::Notification(notification)) if notification.method == "exit" => break,
                // A notification has no answer, even when it is malformed.
                Ok(Message::Notification(notification)) => drop(self.notice(notification)),
                Ok(Message::Response(_)) => {}
                Err(_) => break,
            }
        }
        self.phase == Phase::ShutDown
    }

    /// If the editor has gone, the next read ends the server.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }

    fn publish(&self, uri: Uri, diagnostics: Vec<lsp_types::Diagnostic>, version: Option<i32>) {
        let parameters = PublishDiagnosticsParams::new(uri, diagnostics, version);
        self.send(Notification::new("textDocument/publishDiagnostics".into(), parameters));
    }

    /// Checks each stale file, and publishes its diagnostics.
    fn refresh(&mut self) {
        let stale = self.documents.open.keys().filter(|path| !self.analyses.contains_key(*path));
        for path in stale.cloned().collect::<Vec<_>>() {
            let analysis = Analysis::of(&path, &mut self.documents);
            let diagnostics = diagnostics::of(&analysis, &mut self.documents);
            let document = &self.documents.open[&path];
            self.publish(document.uri.clone(), diagnostics, Some(document.version));
            self.analyses.insert(path, analysis);
        }
    }

    /// Marks a file and those that read it as stale. One with an error may have failed to find it.
    fn changed(&mut self, path: &Path, is_new: bool) {
        self.analyses.retain(|_, analysis| {
            !analysis.paths.iter().any(|source| source == path) && (!is_new || analysis.diagnostics.is_empty())
        });
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        match method.as_str() {
            _ if self.phase != Phase::Serving => {}
            "textDocument/didOpen" => {
                if let Some(path) = self.documents.add(from_value::<DidOpenTextDocumentParams>(params)?.text_document) {
                    self.changed(&path, true);
                }
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document, content_changes } = from_value(params)?;
                if let Some(path) = self.documents.path_of(&text_document.uri)
                    && let Some(document) = self.documents.open.get_mut(&path)
                {
                    document.version = text_document.version;
                    content_changes.into_iter().for_each(|change| document.edit(change));
                    self.changed(&path, false);
                }
            }
            "textDocument/didClose" => {
                let uri = from_value::<DidCloseTextDocumentParams>(params)?.text_document.uri;
                if let Some(path) = self.documents.path_of(&uri) {
                    self.documents.open.remove(&path);
                    self.changed(&path, false);
                    self.publish(uri, Vec::new(), None);
                }
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.analyses.clear(),
            _ => {}
        }
        Ok(())
    }

    fn respond(&mut self, Request { id, method, params }: Request) {
        let answer = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Serving;
                Ok(capabilities())
            }
            (Phase::Starting, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into())),
            (Phase::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server is shut down".into())),
            (Phase::Serving, _) => match self.answer(&method, params) {
                Ok(answer) => answer.ok_or((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
                Err(problem) => Err((ErrorCode::InvalidParams, problem.to_string())),
            },
        };
        self.send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    fn answer(&mut self, method: &str, params: Value) -> serde_json::Result<Option<Value>> {
        self.refresh();
        Ok(Some(match method {
            "shutdown" => {
                self.phase = Phase::ShutDown;
                Value::Null
            }
            "textDocument/hover" => {
                json!(self.at(&from_value(params)?, |analysis, _, offset| navigation::hover(analysis, offset)))
            }
            "textDocument/definition" => json!(self.at(&from_value(params)?, navigation::definition)),
            "textDocument/references" => {
                let ReferenceParams { text_document_position, context, .. } = from_value(params)?;
                json!(self.at(&text_document_position, |analysis, documents, offset| {
                    navigation::references(analysis, documents, offset, context.include_declaration)
                }))
            }
            "textDocument/completion" => json!(self.complete(&from_value(params)?)),
            "textDocument/documentSymbol" => {
                let path = self.documents.path_of(&from_value::<DocumentSymbolParams>(params)?.text_document.uri);
                json!(path.map(|path| outline::of(self.analyses[&path].file())))
            }
            "textDocument/formatting" => {
                json!(self.format(&from_value::<DocumentFormattingParams>(params)?.text_document.uri))
            }
            _ => return Ok(None),
        }))
    }

    fn at<T>(
        &mut self,
        place: &TextDocumentPositionParams,
        ask: impl FnOnce(&Analysis, &mut Documents, u32) -> Option<T>,
    ) -> Option<T> {
        let analysis = self.analyses.get(&self.documents.path_of(&place.text_document.uri)?)?;
        ask(analysis, &mut self.documents, positions::offset(analysis.file(), place.position))
    }

    fn complete(&mut self, place: &TextDocumentPositionParams) -> Option<Vec<CompletionItem>> {
        let path = self.documents.path_of(&place.text_document.uri)?;
        self.at(place, |analysis, documents, offset| {
            let (before, after) = analysis.file().text.split_at(offset as usize);
            if before.ends_with(|letter: char| letter.is_alphanumeric() || letter == '_') {
                return Some(completion::items(analysis, offset));
            }
            let patched = [before, completion::PLACEHOLDER, after].concat();
            let typed = std::mem::replace(&mut documents.open.get_mut(&path)?.text, patched);
            let analysis = Analysis::of(&path, documents);
            documents.open.get_mut(&path)?.text = typed;
            Some(completion::items(&analysis, offset))
        })
    }

    /// A file with a syntax error is left as it is.
    fn format(&self, uri: &Uri) -> Option<Vec<TextEdit>> {
        let path = self.documents.path_of(uri)?;
        let language = Language::of(&path)?;
        let mut sources = Sources::default();
        let id = sources.add(&path, self.documents.open[&path].text.as_bytes());
        let (file, formatted) = (&sources[id], lfml_format::format(&sources[id], language).ok()?);
        let whole = positions::range(file, Span::new(id, 0, file.text.len()));
        Some((formatted != file.text).then(|| TextEdit::new(whole, formatted)).into_iter().collect())
    }
}
