//! The messages that have arrived and not been handled, and whether they make the work in hand pointless.

use std::collections::VecDeque;
use std::sync::mpsc::Receiver;

use lsp_server::{Message, RequestId};

use crate::transport::Incoming;

pub struct Inbox {
    receiver: Receiver<Incoming>,
    waiting: VecDeque<Incoming>,
    /// The request that is being answered.
    serving: Option<RequestId>,
    /// Requests that are waiting or being answered, and that the editor no longer wants.
    cancelled: Vec<RequestId>,
}

impl Inbox {
    pub fn new(receiver: Receiver<Incoming>) -> Inbox {
        Inbox { receiver, waiting: VecDeque::new(), serving: None, cancelled: Vec::new() }
    }

    /// The next message, if one has arrived.
    pub fn try_next(&mut self) -> Option<Incoming> {
        self.collect();
        self.waiting.pop_front()
    }

    pub fn next(&mut self) -> Incoming {
        loop {
            match self.try_next() {
                Some(incoming) => return incoming,
                None => self.add(self.receiver.recv().unwrap_or(Incoming::End(Ok(())))),
            }
        }
    }

    pub fn start(&mut self, request: RequestId) {
        self.serving = Some(request);
    }

    pub fn finish(&mut self) {
        let served = self.serving.take();
        self.cancelled.retain(|id| Some(id) != served.as_ref());
    }

    /// A request is given up only when it is cancelled, since it is about the text as it was when it was sent. A check
    /// that nobody asked for gives way to an edit too, and to the editor's leaving.
    pub fn should_stop(&mut self) -> bool {
        self.collect();
        if let Some(request) = &self.serving {
            return self.cancelled.contains(request);
        }
        let is_urgent = |incoming: &Incoming| match incoming {
            Incoming::Message(Message::Notification(it)) => matches!(&*it.method, "textDocument/didChange" | "exit"),
            Incoming::Message(Message::Request(request)) => request.method == "shutdown",
            Incoming::Message(Message::Response(_)) | Incoming::Malformed(_) => false,
            Incoming::End(_) => true,
        };
        !self.cancelled.is_empty() || self.waiting.iter().any(is_urgent)
    }

    fn collect(&mut self) {
        while let Ok(incoming) = self.receiver.try_recv() {
            self.add(incoming);
        }
    }

    fn add(&mut self, incoming: Incoming) {
        match incoming {
            Incoming::Message(Message::Notification(notification)) if notification.method == "$/cancelRequest" => {
                let is_waiting = |id: &RequestId| {
                    self.waiting
                        .iter()
                        .any(|it| matches!(it, Incoming::Message(Message::Request(request)) if request.id == *id))
                };
                let id = serde_json::from_value(notification.params["id"].clone()).ok();
                self.cancelled.extend(id.filter(|id| self.serving.as_ref() == Some(id) || is_waiting(id)));
            }
            other => self.waiting.push_back(other),
        }
    }
}
