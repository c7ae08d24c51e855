//! As much of an editor as it takes to type into `lfml lsp`.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

pub struct Client {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    version: u32,
}

fn uri(path: &Path) -> String {
    let escaped = path.as_os_str().as_encoded_bytes().iter().map(|byte| match byte {
        b'/' => "/".to_owned(),
        _ => format!("%{byte:02X}"),
    });
    format!("file://{}", escaped.collect::<String>())
}

impl Client {
    pub fn start(lfml: &Path) -> Result<Client> {
        let mut server = Command::new(lfml).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).context("the server has no pipes")?;
        let mut client = Client { server, input, output: BufReader::new(output), version: 0 };
        client.request("initialize", json!({"capabilities": {}}))?;
        client.notify("initialized", json!({}))?;
        Ok(client)
    }

    pub fn open(&mut self, path: &Path, text: &str) -> Result<()> {
        let document = json!({"uri": uri(path), "languageId": "lfml", "version": self.version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}))
    }

    pub fn change(&mut self, path: &Path, text: &str) -> Result<()> {
        self.version += 1;
        let document = json!({"uri": uri(path), "version": self.version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": [{"text": text}]}))
    }

    /// Waits until every open file is checked, which the server does before it answers any question. Gives the number
    /// of files whose diagnostics arrived, and fails if one has an error.
    pub fn settle(&mut self, path: &Path) -> Result<usize> {
        let place = json!({"textDocument": {"uri": uri(path)}, "position": {"line": 0, "character": 0}});
        let notifications = self.request("textDocument/hover", place)?;
        for published in notifications.iter().map(|notification| &notification["params"]) {
            let mut diagnostics = published["diagnostics"].as_array().into_iter().flatten();
            ensure!(diagnostics.all(|it| it["severity"] != 1), "the server reports an error: {published}");
        }
        Ok(notifications.len())
    }

    fn send(&mut self, message: Value) -> Result<()> {
        let text = message.to_string();
        Ok(self.input.write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes())?)
    }

    fn notify(&mut self, method: &str, parameters: Value) -> Result<()> {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": parameters}))
    }

    /// Gives the notifications that came before the answer.
    fn request(&mut self, method: &str, parameters: Value) -> Result<Vec<Value>> {
        self.send(json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": parameters}))?;
        let mut notifications = Vec::new();
        loop {
            match self.receive()? {
                answer if answer["id"] == 1 => return Ok(notifications),
                notification => notifications.push(notification),
            }
        }
    }

    fn receive(&mut self) -> Result<Value> {
        let headers = (&mut self.output).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
        let length = headers.filter_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok()).last();
        let mut body = vec![0; length.context("the server has stopped")?];
        self.output.read_exact(&mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
