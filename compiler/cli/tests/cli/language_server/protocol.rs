//! What the protocol asks of a server, whatever the language.

use serde_json::{Value, json};

use super::Editor;
use crate::support::Project;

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

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::start(Project::new());
    for (body, id, code) in
        [("{\"id\": 4,", json!(null), -32700), ("[]", json!(null), -32600), ("{\"id\": 4}", json!(4), -32600)]
    {
        editor.send_texts(&[body.into()]);
        let reply = editor.receive();
        assert_eq!((&reply["id"], &reply["error"]["code"]), (&id, &json!(code)));
    }
    editor.notify("textDocument/didOpen", json!({"textDocument": 7}));
    editor.finish();
}

#[test]
fn a_request_before_the_first_is_refused() {
    let mut editor = Editor::connect(Project::new());
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32002);
    editor.request("initialize", json!({"capabilities": {}}));
    editor.finish();
}

#[test]
fn a_cancelled_request_is_given_up_and_the_next_is_answered() {
    let mut editor = Editor::start(Project::new());
    let text: String = (0..20_000).map(|number| format!("val x{number} = {number}\n")).collect();
    let document = json!({"uri": editor.uri("main.lfml"), "languageId": "lfml", "version": 1, "text": text});
    let place = json!({"textDocument": {"uri": document["uri"]}, "position": {"line": 0, "character": 4}});
    editor.send_texts(&[
        json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}).to_string(),
        json!({"id": 7, "method": "textDocument/hover", "params": place}).to_string(),
        json!({"method": "$/cancelRequest", "params": {"id": 7}}).to_string(),
    ]);
    let reply = editor.receive();
    assert_eq!((&reply["id"], &reply["error"]["code"]), (&json!(7), &json!(-32800)));
    assert!(editor.hover("main.lfml", (19_999, 4)).contains("x19999 : Int"));
    editor.finish();
}

#[test]
fn a_byte_order_mark_counts_as_a_column_only_if_the_editor_sends_it() {
    let mut editor = Editor::start(Project::new().file("base.lfml", "\u{feff}val a = 1\r\n"));
    editor.open("main.lfml", "\u{feff}val b : Int = true\r\nimport \"base.lfml\"\r\nval c = a");
    assert_eq!(editor.diagnostics("main.lfml")[0]["range"]["start"], json!({"line": 0, "character": 15}));
    assert_eq!(editor.ask("definition", "main.lfml", (2, 8))["range"]["start"], json!({"line": 0, "character": 4}));
    editor.finish();
}

#[test]
fn an_editor_that_declares_nothing_gets_the_plain_forms() {
    let mut editor = Editor::with_capabilities(Project::new(), json!({}));
    editor.open("main.lfml", "datatype Colour = Red | Green\nfun f Red = 1");
    assert_eq!(
        editor.ask("hover", "main.lfml", (1, 7))["contents"],
        json!({"kind": "plaintext", "value": "Red : Colour"})
    );
    let symbols = editor.ask("documentSymbol", "main.lfml", (0, 0));
    assert_eq!(
        (&symbols[1]["containerName"], &symbols[1]["location"]["uri"]),
        (&json!("Colour"), &json!(editor.uri("main.lfml")))
    );
    assert!(symbols.as_array().unwrap().iter().all(|symbol| symbol["kind"].as_u64() <= Some(18)));
    let command = editor.actions("main.lfml", (1, 4)).remove(0);
    editor.request("workspace/executeCommand", command.clone());
    assert_eq!(editor.published.last().unwrap()["edit"], command["arguments"][0]);
    editor.finish();
}
