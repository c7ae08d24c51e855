//! The answer to each request.

use std::path::PathBuf;
use std::rc::Rc;

use lfml_elab::{CheckedModule, Interrupted};
use lfml_format::Language;
use lfml_syntax::{Sources, Span};
use lsp_server::ErrorCode;
use lsp_types::{
    CodeActionKind, CodeActionParams, DocumentFormattingParams, DocumentSymbolParams, Location, ReferenceParams,
    RenameParams, TextDocumentPositionParams, TextEdit, Uri,
};
use serde_json::{Map, Value, from_value, json};

use crate::actions::{self, Action};
use crate::client::{APPLY_EDIT, Client};
use crate::documents::Documents;
use crate::occurrences::{Survey, Target};
use crate::server::Server;
use crate::{completion, navigation, outline, rename};

pub struct Refusal {
    pub code: ErrorCode,
    pub message: String,
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Refusal {
        Refusal { code, message: message.into() }
    }

    /// The request is well formed, and cannot be done.
    pub fn failed(message: String) -> Refusal {
        Refusal::new(ErrorCode::RequestFailed, message)
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Refusal {
        Refusal::new(ErrorCode::InvalidParams, error.to_string())
    }
}

impl From<Interrupted> for Refusal {
    fn from(_: Interrupted) -> Refusal {
        Refusal::new(ErrorCode::RequestCanceled, "the request was cancelled")
    }
}

type Answer = Result<Value, Refusal>;

/// A place in an open file.
struct Cursor {
    path: PathBuf,
    module: Rc<CheckedModule>,
    offset: u32,
}

impl Server<'_> {
    /// Every open file is up to date.
    pub fn answer(&mut self, method: &str, parameters: Value) -> Answer {
        match method {
            "textDocument/hover" => self.at(from_value(parameters)?, |server, Cursor { module, offset, .. }| {
                Ok(json!(navigation::hover(
                    &mut server.project,
                    &module,
                    offset,
                    &mut server.editor.documents,
                    &server.client
                )))
            }),
            "textDocument/definition" => self.at(from_value(parameters)?, |server, Cursor { module, offset, .. }| {
                Ok(json!(navigation::definition(
                    server.project.sources(),
                    &module,
                    offset,
                    &mut server.editor.documents
                )))
            }),
            "textDocument/completion" => self.at(from_value(parameters)?, |server, Cursor { module, offset, .. }| {
                Ok(json!(completion::items(&mut server.project, &module, offset, &server.client, &mut server.editor)?))
            }),
            "textDocument/references" => {
                let ReferenceParams { text_document_position, context, .. } = from_value(parameters)?;
                self.at(text_document_position, |server, cursor| {
                    server.references(&cursor, context.include_declaration)
                })
            }
            "textDocument/prepareRename" => self.at(from_value(parameters)?, |server, cursor| {
                let Some((target, span)) = server.target(&cursor) else { return Ok(Value::Null) };
                rename::require_own(&target)?;
                Ok(json!(server.editor.documents.text(&server.project.sources()[span.file]).range(span)))
            }),
            "textDocument/rename" => {
                let RenameParams { text_document_position, new_name, .. } = from_value(parameters)?;
                self.at(text_document_position, |server, cursor| server.rename(&cursor, &new_name))
            }
            "textDocument/codeAction" => self.code_actions(from_value(parameters)?),
            "workspace/executeCommand" if parameters["command"] == APPLY_EDIT => {
                self.ask_editor("workspace/applyEdit", json!({"edit": parameters["arguments"][0]}));
                Ok(Value::Null)
            }
            "textDocument/documentSymbol" => {
                Ok(json!(self.symbols(&from_value::<DocumentSymbolParams>(parameters)?.text_document.uri)))
            }
            "textDocument/formatting" => {
                Ok(json!(self.format(&from_value::<DocumentFormattingParams>(parameters)?.text_document.uri)))
            }
            _ => Err(Refusal::new(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    /// There is nothing to say of a file that is not open.
    fn at(&mut self, place: TextDocumentPositionParams, ask: impl FnOnce(&mut Self, Cursor) -> Answer) -> Answer {
        let Some(path) = self.editor.documents.path_of(&place.text_document.uri) else { return Ok(Value::Null) };
        let Some(module) = self.editor.check(&mut self.project, &path)? else { return Ok(Value::Null) };
        let offset = self.editor.documents.text(&self.project.sources()[module.file]).offset(place.position);
        ask(self, Cursor { path, module, offset })
    }

    /// The name at the cursor, and where it stands.
    fn target(&mut self, Cursor { module, offset, .. }: &Cursor) -> Option<(Target, Span)> {
        let mention = navigation::mention_at(module, *offset)?;
        Some((Target::of(mention, module, self.project.sources(), &mut self.editor.documents)?, mention.span))
    }

    fn references(&mut self, cursor: &Cursor, with_binder: bool) -> Answer {
        let Some((target, _)) = self.target(cursor) else { return Ok(Value::Null) };
        let files = target.files(&target.name, &self.client.folders, &mut self.editor.documents);
        let survey =
            self.editor.try_out(&mut self.trials, [], |editor, project| Survey::of(&files, project, editor))?;
        let (sources, documents) = (self.project.sources(), &mut self.editor.documents);
        let uses = survey.uses_of(&target).filter(|(occurrence, _)| occurrence.place != target.definition);
        let uses: Vec<Location> =
            uses.filter_map(|(_, span)| navigation::location(&survey.sources, documents, span)).collect();
        let binder = with_binder.then(|| navigation::definition(sources, &cursor.module, cursor.offset, documents));
        Ok(json!(binder.flatten().into_iter().chain(uses).collect::<Vec<_>>()))
    }

    fn rename(&mut self, cursor: &Cursor, new_name: &str) -> Answer {
        let (target, _) =
            self.target(cursor).ok_or_else(|| Refusal::failed("there is no name here that can be renamed".into()))?;
        let renaming = rename::rename(&target, new_name, &self.client.folders, &mut self.trials, &mut self.editor)?;
        Ok(workspace_edit(&renaming.sources, &renaming.edits, &mut self.editor.documents, &self.client))
    }

    fn code_actions(&mut self, CodeActionParams { text_document, range, context, .. }: CodeActionParams) -> Answer {
        let is_wanted = |kind: &CodeActionKind| {
            context
                .only
                .as_ref()
                .is_none_or(|only| only.iter().any(|wanted| kind.as_str().starts_with(wanted.as_str())))
        };
        self.at(
            TextDocumentPositionParams::new(text_document, range.start),
            |server, Cursor { path, module, offset }| {
                let Server { project, trials, editor, client, .. } = server;
                let end = editor.documents.text(&project.sources()[module.file]).offset(range.end);
                let (selection, mut found) = (Span { file: module.file, start: offset, end }, Vec::new());
                if is_wanted(&CodeActionKind::QUICKFIX) {
                    found.extend(actions::missing_cases(project, &module, selection));
                    found.extend(actions::fillings(project, &module, (&path, selection), trials, editor)?);
                }
                if is_wanted(&CodeActionKind::REFACTOR_REWRITE) {
                    found.extend(actions::splits(project, &module, selection));
                }
                let describe = |Action { title, kind, span, text }| {
                    let edit = workspace_edit(project.sources(), &[(span, text)], &mut editor.documents, client);
                    match client.code_actions {
                        true => json!({"title": title, "kind": kind, "edit": edit}),
                        false => json!({"title": title, "command": APPLY_EDIT, "arguments": [edit]}),
                    }
                };
                Ok(found.into_iter().map(describe).collect())
            },
        )
    }

    /// An open file's own text, as the only one of the sources.
    fn source_of(&self, uri: &Uri) -> Option<Sources> {
        let (path, mut sources) = (self.editor.documents.path_of(uri)?, Sources::default());
        sources.add(&path, self.editor.documents.open[&path].text.as_bytes());
        Some(sources)
    }

    fn symbols(&mut self, uri: &Uri) -> Option<Value> {
        let sources = self.source_of(uri)?;
        Language::of(&sources.files()[0].path)?;
        let symbols = outline::of(self.editor.documents.text(&sources.files()[0]), &self.client);
        Some(if self.client.symbol_trees { json!(symbols) } else { json!(outline::flatten(&symbols, uri, None)) })
    }

    /// A file with a syntax error is left as it is.
    fn format(&mut self, uri: &Uri) -> Option<Vec<TextEdit>> {
        let sources = self.source_of(uri)?;
        let file = &sources.files()[0];
        let formatted = lfml_format::format(file, Language::of(&file.path)?).ok()?;
        let edit = self.editor.documents.text(file).edit(Span::new(file.id, 0, file.text.len()), &formatted);
        Some(Vec::from_iter((formatted != file.text).then_some(edit)))
    }
}

/// The edits of one file must be next to each other.
fn workspace_edit(sources: &Sources, edits: &[(Span, String)], documents: &mut Documents, client: &Client) -> Value {
    let (mut plain, mut versioned) = (Map::new(), Vec::new());
    for in_file in edits.chunk_by(|(one, _), (other, _)| one.file == other.file) {
        let file = &sources[in_file[0].0.file];
        let (Some(uri), text, path) = (documents.uri_of(file), documents.text(file), documents.resolve(&file.path))
        else {
            continue;
        };
        let edits: Vec<TextEdit> = in_file.iter().map(|(span, new)| text.edit(*span, new)).collect();
        let version = documents.open.get(&path).map(|document| document.version);
        versioned.push(json!({"textDocument": {"uri": uri, "version": version}, "edits": edits}));
        plain.insert(uri.to_string(), json!(edits));
    }
    if client.versioned_edits { json!({"documentChanges": versioned}) } else { json!({"changes": plain}) }
}
