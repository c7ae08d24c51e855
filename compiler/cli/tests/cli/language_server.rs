//! `lfml lsp`, spoken to over its real standard streams.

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
    fn start(project: Project) -> Editor {
        let mut server = project.command(LFML).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let mut editor = Editor { project, server, input, output, published: Vec::new() };
        assert_eq!(editor.request("initialize", json!({"capabilities": {}}))["result"]["serverInfo"]["name"], "lfml");
        editor.notify("initialized", json!({}));
        editor
    }

    fn send(&mut self, message: Value) {
        let text = message.to_string();
        write!(self.input, "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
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

#[test]
fn diagnostics_arrive_unasked_and_follow_edits() {
    let mut editor = Editor::start(Project::new());
    editor.open("not saved.lfml", "val s = \"😀\" ^ true\r\n");
    let published = editor.receive();
    let range = json!({"start": {"line": 0, "character": 15}, "end": {"line": 0, "character": 19}});
    assert_eq!(published["params"]["diagnostics"][0]["range"], range);
    editor.change("not saved.lfml", json!({"range": range, "text": "\"\""}));
    assert_eq!(editor.receive()["params"]["diagnostics"], json!([]));
    editor.finish();
}

#[test]
fn an_unsaved_edit_reaches_the_files_that_import_it() {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC));
    editor.open("main.lfml", "\nimport \"spec.elf\"\nval proof : [good unit] = [good_unit]");
    editor.open("spec.elf", SPEC);
    assert!(editor.diagnostics("main.lfml").is_empty());
    editor.change("spec.elf", json!({"text": SPEC.replace("good unit", "good nuit")}));
    assert_eq!(editor.diagnostics("spec.elf")[0]["range"]["start"], json!({"line": 4, "character": 17}));
    assert_eq!(editor.diagnostics("main.lfml")[0]["range"]["start"]["line"], 1);
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("spec.elf")}}));
    assert!(editor.diagnostics("main.lfml").is_empty());
    editor.finish();
}

#[test]
fn hover_shows_types_comments_and_goals_despite_errors() {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC));
    let text = "import \"spec.elf\"\n(* Adds one. *)\nfun next n = n + 1\nval bad = (\nval two = next 1\n\
                val proof : [good unit] = [?why]";
    editor.open("main.lfml", text);
    assert_eq!(editor.hover("main.lfml", (4, 11)), "```lfml\nnext : Int -> Int\n```\n\nAdds one.");
    assert!(editor.hover("main.lfml", (2, 13)).contains("n : Int"));
    assert!(editor.hover("main.lfml", (5, 14)).contains("good : tp -> type"));
    assert!(editor.hover("main.lfml", (5, 29)).contains("good unit"));
    assert_eq!(editor.ask("hover", "main.lfml", (90, 90)), Value::Null);
    editor.finish();
}

#[test]
fn definitions_are_found_across_files_and_in_the_library() {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC).file("lib/a b.lfml", "\nfun twice n = n + n"));
    let text = "import \"spec.elf\"\nimport \"lib/a b.lfml\" as A\nval p : [tp] = [unit]\nval xs = List.map A.twice #[A.twice 1]";
    editor.open("main.lfml", text);
    for (place, file, line) in [((2, 17), "spec.elf", 2), ((3, 21), "lib/a b.lfml", 1)] {
        let found = editor.ask("definition", "main.lfml", place);
        assert_eq!((&found["uri"], &found["range"]["start"]["line"]), (&json!(editor.uri(file)), &json!(line)));
    }
    assert_eq!(editor.each("references", "main.lfml", (3, 21), "uri").len(), 3);
    let found = editor.ask("definition", "main.lfml", (3, 15));
    let library = std::fs::read_to_string(&found["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    let line = library.lines().nth(found["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap();
    assert!(line.starts_with("fun map "), "{line}");
    editor.finish();
}

#[test]
fn symbols_and_completions_fit_their_place() {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC));
    let text = "import \"spec.elf\"\ndatatype Colour = Red\nfun paint brush = br\nval p : [tp] = [un]\nval xs = List.";
    editor.open("main.lfml", text);
    let has = |names: &[String], wanted: &[&str]| wanted.iter().all(|wanted| names.iter().any(|name| name == wanted));
    let symbols = editor.each("documentSymbol", "main.lfml", (0, 0), "name");
    assert!(has(&symbols, &["Colour", "paint", "p", "xs"]), "{symbols:?}");
    assert_eq!(editor.ask("documentSymbol", "main.lfml", (0, 0))[0]["children"][0]["name"], "Red");
    let in_body = editor.each("completion", "main.lfml", (2, 20), "label");
    assert!(has(&in_body, &["brush", "Red", "print", "List", "case"]) && !has(&in_body, &["unit"]), "{in_body:?}");
    let in_index = editor.each("completion", "main.lfml", (3, 18), "label");
    assert!(has(&in_index, &["unit"]) && !has(&in_index, &["paint"]), "{in_index:?}");
    let in_module = editor.each("completion", "main.lfml", (4, 14), "label");
    assert!(has(&in_module, &["foldl"]) && !has(&in_module, &["paint"]), "{in_module:?}");
    editor.finish();
}

#[test]
fn a_twelf_file_is_checked_through_its_configuration() {
    let project = Project::new().file("sources.cfg", "spec.elf\nmore/proofs.elf\n").file("spec.elf", SPEC);
    let mut editor = Editor::start(project.file("more/proofs.elf", ""));
    editor.open("more/proofs.elf", "other : tp.\nagain : good unit = good_unit.");
    assert_eq!(editor.diagnostics("more/proofs.elf"), Vec::<Value>::new());
    assert_eq!(editor.hover("more/proofs.elf", (0, 8)), "```lfml\ntp : type\n```\n\nThe types.");
    assert_eq!(editor.ask("definition", "more/proofs.elf", (1, 22))["uri"], editor.uri("spec.elf"));
    assert_eq!(editor.each("documentSymbol", "more/proofs.elf", (0, 0), "name"), ["other", "again"]);
    assert!(editor.each("completion", "more/proofs.elf", (1, 24), "label").contains(&"good_unit".into()));
    editor.finish();
}

#[test]
fn formatting_replaces_the_text_and_bad_requests_get_errors() {
    let mut editor = Editor::start(Project::new());
    editor.open("main.lfml", "val x=1");
    assert_eq!(editor.each("formatting", "main.lfml", (0, 0), "newText"), ["val x = 1\n"]);
    assert_eq!(editor.request("textDocument/unknown", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(editor.ask("hover", "closed.lfml", (0, 0)), Value::Null);
    editor.finish();
}

#[test]
fn leaving_without_a_shutdown_exits_with_1() {
    Project::new().lfml_with_input(&["lsp"], "").expect_status(1);
    Project::new().lfml_with_input(&["lsp"], "nonsense\r\n\r\n").expect_error(2, "connection");
}
