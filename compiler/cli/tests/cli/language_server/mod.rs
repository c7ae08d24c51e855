//! `lfml lsp`, spoken to over its real standard streams.

mod actions;
mod diagnostics;
mod navigation;
mod protocol;
mod renaming;

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::{LFML, Project};

const SPEC: &str = "% The types.\ntp : type.\nunit : tp.\ngood : tp -> type.\ngood_unit : good unit.\n";

struct Editor {
    project: Project,
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// The diagnostics published so far.
    published: Vec<Value>,
}

impl Editor {
    /// An editor that understands all that the server can send.
    fn start(project: Project) -> Editor {
        let document = json!({
            "hover": {"contentFormat": ["markdown"]},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "publishDiagnostics": {"relatedInformation": true},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix", "refactor"]}}},
            "rename": {"prepareSupport": true},
        });
        Editor::with_capabilities(project, json!({"textDocument": document}))
    }

    fn with_capabilities(project: Project, capabilities: Value) -> Editor {
        let mut editor = Editor::connect(project);
        let answer = editor.request("initialize", json!({"capabilities": capabilities, "rootUri": editor.uri("")}));
        assert_eq!(answer["result"]["serverInfo"]["name"], "lfml");
        editor.notify("initialized", json!({}));
        editor
    }

    fn connect(project: Project) -> Editor {
        let mut server = project.command(LFML).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        Editor { project, server, input, output, published: Vec::new() }
    }

    /// The bodies are written at once, so that the server has them all before it can finish with the first.
    fn send_texts(&mut self, bodies: &[String]) {
        let frames = bodies.iter().map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len()));
        self.input.write_all(frames.collect::<String>().as_bytes()).unwrap();
    }

    fn send(&mut self, message: Value) {
        self.send_texts(&[message.to_string()]);
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": params}));
    }

    fn receive(&mut self) -> Value {
        let headers: Vec<String> =
            (&mut self.output).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let mut body = vec![0; headers[0].strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}));
        loop {
            match self.receive() {
                response if response["id"] == 1 => return response,
                notification => self.published.push(notification["params"].clone()),
            }
        }
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.project.path(name).display()).replace(' ', "%20")
    }

    fn open(&mut self, name: &str, text: &str) {
        let document = json!({"uri": self.uri(name), "languageId": "lfml", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    fn change(&mut self, name: &str, change: Value) {
        let document = json!({"uri": self.uri(name), "version": 2});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": [change]}));
    }

    /// A question about a file, at a line and column counted from 0.
    fn ask(&mut self, method: &str, name: &str, (line, character): (u32, u32)) -> Value {
        let params = json!({
            "textDocument": {"uri": self.uri(name)},
            "position": {"line": line, "character": character},
            "context": {"includeDeclaration": true, "triggerKind": 1},
            "options": {"tabSize": 2, "insertSpaces": true},
        });
        self.request(&format!("textDocument/{method}"), params)["result"].take()
    }

    fn hover(&mut self, name: &str, place: (u32, u32)) -> String {
        self.ask("hover", name, place)["contents"]["value"].as_str().unwrap_or_default().into()
    }

    fn each(&mut self, method: &str, name: &str, place: (u32, u32), field: &str) -> Vec<String> {
        let answer = self.ask(method, name, place);
        answer.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap().into()).collect()
    }

    /// The latest diagnostics of a file. The server publishes what is due before it answers any question.
    fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.ask("hover", name, (0, 0));
        let latest = self.published.iter().rfind(|published| published["uri"] == self.uri(name)).unwrap();
        latest["diagnostics"].as_array().unwrap().clone()
    }

    fn finish(mut self) {
        self.request("shutdown", Value::Null);
        self.notify("exit", Value::Null);
        assert_eq!(self.server.wait().unwrap().code(), Some(0));
    }
}

/// The line and column at which `part` first occurs in an ASCII text.
fn place_of(text: &str, part: &str) -> (u32, u32) {
    let before = &text[..text.find(part).unwrap()];
    (before.matches('\n').count() as u32, before.rsplit('\n').next().unwrap().len() as u32)
}

/// An ASCII text after the protocol's edits, which are in order.
fn applied(text: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let lines = text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + position["character"].as_u64().unwrap() as usize
    };
    let mut result = text.to_owned();
    for edit in edits.as_array().into_iter().flatten().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        result.replace_range(range, edit["newText"].as_str().unwrap());
    }
    result
}
