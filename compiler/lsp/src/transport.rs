//! Messages on the standard streams. The reader of `lsp-server` gives up at a malformed one, and the protocol asks for
//! an error in reply, so the frames are read here.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

pub enum Incoming {
    Message(Message),
    /// With the reply that it gets.
    Malformed(Value),
    /// The input has ended, or has lost its frames.
    End(io::Result<()>),
}

pub fn read_standard_input() -> Receiver<Incoming> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        let end = loop {
            match read_frame(&mut input) {
                Ok(Some(body)) => drop(sender.send(decode(&body))),
                other => break other.map(drop),
            }
        };
        let _ = sender.send(Incoming::End(end));
    });
    receiver
}

fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let broken = |why: &str| io::Error::new(io::ErrorKind::InvalidData, why);
    let (mut length, mut line) = (None::<u64>, String::new());
    loop {
        line.clear();
        if input.read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.trim().split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => length = value.trim().parse().ok(),
            Some(_) => {}
            None if line.trim().is_empty() => break,
            None => return Err(broken("a header has no colon")),
        }
    }
    let (length, mut body) = (length.ok_or_else(|| broken("a message has no Content-Length"))?, Vec::new());
    input.take(length).read_to_end(&mut body)?;
    if body.len() as u64 == length { Ok(Some(body)) } else { Err(broken("a message is cut short")) }
}

fn decode(body: &[u8]) -> Incoming {
    let refusal = |id: &Value, code: ErrorCode, message: String| {
        Incoming::Malformed(json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}}))
    };
    let value: Value = match serde_json::from_slice(body) {
        Ok(value) => value,
        Err(error) => return refusal(&Value::Null, ErrorCode::ParseError, error.to_string()),
    };
    let id = Some(value["id"].clone()).filter(|id| id.is_string() || id.is_number()).unwrap_or_default();
    let message = match (value.get("method"), value.get("id")) {
        (Some(_), Some(_)) => serde_json::from_value(value).map(Message::Request).ok(),
        (Some(_), None) => serde_json::from_value(value).map(Message::Notification).ok(),
        (None, _) if value.get("result").or(value.get("error")).is_none() => None,
        // The server needs no answer to its own requests.
        (None, _) => Some(Message::Response(lsp_server::Response::new_ok(0.into(), ()))),
    };
    let invalid = || refusal(&id, ErrorCode::InvalidRequest, "this is no request, notification or response".into());
    message.map_or_else(invalid, Incoming::Message)
}

/// If the editor has gone, the next read ends the server.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

/// For a reply that has no request's `id`, which a [`Message`] cannot be.
pub fn send_value(reply: &Value) {
    use io::Write;
    let (text, mut output) = (reply.to_string(), io::stdout().lock());
    let _ = write!(output, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| output.flush());
}
