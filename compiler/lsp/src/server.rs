//! The conversation with the editor.

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};

use lfml_elab::{CheckedModule, Interrupted, Project};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    Diagnostic, DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    PublishDiagnosticsParams, Range, Uri,
};
use serde_json::{Value, from_value, json};

use crate::checking::Editor;
use crate::client::{self, Client};
use crate::documents::Documents;
use crate::inbox::Inbox;
use crate::requests::Refusal;
use crate::transport::{self, Incoming};
use crate::{Host, diagnostics};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server<'a> {
    pub editor: Editor<'a>,
    pub client: Client,
    /// The open files and what they import.
    pub project: Project,
    /// For files that are not open and edits that are only tried, so that neither costs a keystroke anything.
    pub trials: Project,
    phase: Phase,
    /// Whether a file may have changed since the diagnostics were last published.
    is_stale: bool,
    last_edited: Option<PathBuf>,
    /// For each open file, the result whose diagnostics the editor has.
    published: BTreeMap<PathBuf, Weak<CheckedModule>>,
    requests_sent: i32,
}

impl<'a> Server<'a> {
    pub fn new(inbox: Inbox, host: &'a mut dyn Host) -> Self {
        Server {
            editor: Editor { documents: Documents::new(host), inbox },
            client: Client::default(),
            project: Project::for_editor(),
            trials: Project::for_editor(),
            phase: Phase::Starting,
            is_stale: false,
            last_edited: None,
            published: BTreeMap::new(),
            requests_sent: 0,
        }
    }

    /// Serves until the editor leaves, and tells whether it asked for a shutdown first.
    pub fn run(mut self) -> io::Result<bool> {
        loop {
            let incoming = self.editor.inbox.try_next().unwrap_or_else(|| {
                // If this is interrupted, it is taken up again after the message that did that.
                let _ = self.publish_diagnostics();
                self.editor.inbox.next()
            });
            match incoming {
                Incoming::Message(Message::Request(request)) => self.respond(request),
                Incoming::Message(Message::Notification(notification)) if notification.method == "exit" => break,
                // A notification has no answer, even when it is malformed.
                Incoming::Message(Message::Notification(notification)) => drop(self.notice(notification)),
                Incoming::Message(Message::Response(_)) => {}
                Incoming::Malformed(reply) => transport::send_value(&reply),
                Incoming::End(end) => break end?,
            }
        }
        Ok(self.phase == Phase::ShutDown)
    }

    pub fn ask_editor(&mut self, method: &str, parameters: Value) {
        self.requests_sent += 1;
        transport::send(Request::new(format!("lfml-{}", self.requests_sent).into(), method.into(), parameters));
    }

    fn publish(&self, uri: Uri, diagnostics: Vec<Diagnostic>, version: Option<i32>) {
        let parameters =
            PublishDiagnosticsParams::new(uri, diagnostics, version.filter(|_| self.client.diagnostic_versions));
        transport::send(Notification::new("textDocument/publishDiagnostics".into(), parameters));
    }

    /// Checks what is stale, the file that was edited last first, and publishes each result that is new.
    fn publish_diagnostics(&mut self) -> Result<(), Interrupted> {
        if !self.is_stale || self.phase != Phase::Serving {
            return Ok(());
        }
        self.editor.documents.forget_paths();
        self.project.refresh(&mut self.editor);
        let mut paths: Vec<PathBuf> = self.editor.documents.open.keys().cloned().collect();
        paths.sort_by_key(|path| Some(path) != self.last_edited.as_ref());
        paths.iter().try_for_each(|path| self.publish_file(path))?;
        self.is_stale = false;
        Ok(())
    }

    fn publish_file(&mut self, path: &Path) -> Result<(), Interrupted> {
        let module = self.guarded(|server| server.editor.check(&mut server.project, path)).transpose()?.flatten();
        let result = module.as_ref().map_or_else(Weak::new, Rc::downgrade);
        if self.published.insert(path.into(), result.clone()).is_some_and(|earlier| earlier.ptr_eq(&result)) {
            return Ok(());
        }
        let diagnostics = match module {
            Some(module) => diagnostics::of(&self.project, &module, &mut self.editor.documents, &self.client),
            None => vec![Diagnostic::new_simple(
                Range::default(),
                "this file could not be checked; `lfml check` will say why".into(),
            )],
        };
        let document = &self.editor.documents.open[path];
        self.publish(document.uri.clone(), diagnostics, Some(document.version));
        Ok(())
    }

    /// A bug in the compiler should cost one answer, and not the editor's whole connection.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let result = catch_unwind(AssertUnwindSafe(|| work(self))).ok();
        if result.is_none() {
            (self.project, self.trials) = (Project::for_editor(), Project::for_editor());
            self.editor.documents.trial.clear();
        }
        result
    }

    fn edited(&mut self, path: PathBuf) {
        self.published.remove(&path);
        (self.last_edited, self.is_stale) = (Some(path), true);
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        let documents = &mut self.editor.documents;
        match method.as_str() {
            _ if self.phase != Phase::Serving => {}
            "initialized" if self.client.watches_files => {
                let options = json!({"watchers": [{"globPattern": "**/*.{lfml,elf,cfg}"}]});
                let watch =
                    json!({"id": "sources", "method": "workspace/didChangeWatchedFiles", "registerOptions": options});
                self.ask_editor("client/registerCapability", json!({"registrations": [watch]}));
            }
            "textDocument/didOpen" => {
                if let Some(path) = documents.add(from_value::<DidOpenTextDocumentParams>(params)?.text_document) {
                    self.edited(path);
                }
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document, content_changes } = from_value(params)?;
                if let Some(path) = documents.path_of(&text_document.uri)
                    && let Some(document) = documents.open.get_mut(&path)
                {
                    document.version = text_document.version;
                    content_changes.into_iter().for_each(|change| document.edit(change));
                    self.edited(path);
                }
            }
            "textDocument/didClose" => {
                let uri = from_value::<DidCloseTextDocumentParams>(params)?.text_document.uri;
                if let Some(path) = documents.path_of(&uri) {
                    documents.open.remove(&path);
                    self.edited(path);
                    self.publish(uri, Vec::new(), None);
                }
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.is_stale = true,
            "workspace/didChangeWorkspaceFolders" => {
                let removed: Vec<PathBuf> = client::folders(&params["event"]["removed"]).collect();
                self.client.folders.retain(|folder| !removed.contains(folder));
                self.client.folders.extend(client::folders(&params["event"]["added"]));
            }
            _ => {}
        }
        Ok(())
    }

    fn respond(&mut self, Request { id, method, params }: Request) {
        self.editor.inbox.start(id.clone());
        let answer = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => {
                (self.phase, self.client) = (Phase::Serving, Client::new(&params));
                Ok(self.client.introduction())
            }
            (Phase::Starting, _) => Err(Refusal::new(ErrorCode::ServerNotInitialized, "`initialize` comes first")),
            (Phase::ShutDown, _) => Err(Refusal::new(ErrorCode::InvalidRequest, "the server is shut down")),
            (Phase::Serving, "initialize") => {
                Err(Refusal::new(ErrorCode::InvalidRequest, "the server is initialized already"))
            }
            (Phase::Serving, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Serving, _) if self.editor.inbox.should_stop() => Err(Interrupted.into()),
            (Phase::Serving, _) => self.publish_diagnostics().map_err(Refusal::from).and_then(|()| {
                let answer = self.guarded(|server| server.answer(&method, params));
                answer.unwrap_or_else(|| Err(Refusal::new(ErrorCode::InternalError, "lfml failed; please report this")))
            }),
        };
        self.editor.inbox.finish();
        transport::send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
        });
    }
}
