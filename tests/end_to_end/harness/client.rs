//! A client that speaks to the real binary over its standard input and output.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use super::{Document, Folder};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    /// What the client answers to `workspace/configuration`.
    pub settings: Value,
    /// Whether the client accepts the server's tokens for progress.
    pub accepts_tokens: bool,
    /// The result of `initialize`.
    pub server: Value,
    /// What the server has sent, and no test has yet taken.
    pub unread: Vec<Value>,
    process: Child,
    incoming: Receiver<Value>,
    last_id: i64,
}

/// Those of a client that can do everything the server knows of.
pub fn capabilities() -> Value {
    json!({
        "workspace": {
            "applyEdit": true,
            "configuration": true,
            "workspaceEdit": { "documentChanges": true },
            "didChangeWatchedFiles": { "dynamicRegistration": true },
            "codeLens": { "refreshSupport": true },
            "inlayHint": { "refreshSupport": true },
            "semanticTokens": { "refreshSupport": true },
        },
        "window": { "workDoneProgress": true },
        "textDocument": {
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "publishDiagnostics": { "relatedInformation": true, "versionSupport": true },
            "completion": { "completionItem": { "snippetSupport": true, "documentationFormat": ["markdown"] } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "signatureHelp": { "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } },
            "rename": { "prepareSupport": true },
            "codeAction": {
                "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix", "refactor", "source"] } },
                "isPreferredSupport": true,
                "disabledSupport": true,
                "dataSupport": true,
                "resolveSupport": { "properties": ["edit"] },
            },
        },
    })
}

impl Client {
    /// A fully capable client with `folder` as its workspace.
    pub fn start(folder: &Folder) -> Client {
        let params = json!({ "rootUri": folder.uri(""), "capabilities": capabilities() });
        Client::start_with(folder, params)
    }

    pub fn start_with(folder: &Folder, params: Value) -> Client {
        let mut client = Client::uninitialized(folder);
        client.server = client.request("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    pub fn uninitialized(folder: &Folder) -> Client {
        Client::of(&mut folder.command(&["lsp", "--stdio"]))
    }

    pub fn of(command: &mut Command) -> Client {
        let mut process = command.stderr(Stdio::inherit()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, incoming) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_frame(&mut output)).try_for_each(|one| sender.send(one))
        });
        Client {
            settings: Value::Null,
            accepts_tokens: true,
            server: Value::Null,
            unread: Vec::new(),
            process,
            incoming,
            last_id: 0,
        }
    }

    pub fn open(&mut self, uri: &str, text: &str) -> Document {
        let item = json!({ "uri": uri, "languageId": "hope", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
        Document {
            uri: uri.to_owned(),
            text: text.to_owned(),
            version: 1,
        }
    }

    /// Replaces the first `old` by `new`, as an incremental change.
    pub fn replace(&mut self, document: &mut Document, old: &str, new: &str) {
        let change = json!({ "range": document.range_of(old), "text": new });
        document.text = document.text.replacen(old, new, 1);
        self.change(document, change);
    }

    pub fn set_text(&mut self, document: &mut Document, text: &str) {
        document.text = text.to_owned();
        self.change(document, json!({ "text": text }));
    }

    pub fn change(&mut self, document: &mut Document, change: Value) {
        document.version += 1;
        let identifier = json!({ "uri": document.uri, "version": document.version });
        let params = json!({ "textDocument": identifier, "contentChanges": [change] });
        self.notify("textDocument/didChange", params);
    }

    /// The next diagnostics that are published for the document's version.
    pub fn diagnostics(&mut self, document: &Document) -> Vec<Value> {
        let message = self.take(|message| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == document.uri
                && message["params"]["version"] == document.version
        });
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// The codes of [`Client::diagnostics`].
    pub fn codes(&mut self, document: &Document) -> Vec<String> {
        let code = |diagnostic: &Value| diagnostic["code"].as_str().unwrap().to_owned();
        self.diagnostics(document).iter().map(code).collect()
    }

    pub fn hover(&mut self, place: Value) -> String {
        let hover = self.request("textDocument/hover", place);
        hover["contents"]["value"].as_str().unwrap_or("").to_owned()
    }

    /// The result of a request that answers with a list or `null`.
    pub fn list(&mut self, method: &str, params: Value) -> Vec<Value> {
        let result = self.request(method, params);
        result.as_array().cloned().unwrap_or_default()
    }

    /// The text after an action, which is resolved first if it has no edit.
    pub fn text_after(&mut self, document: &Document, action: &Value) -> String {
        let action = match action.get("edit") {
            Some(_) => action.clone(),
            None => self.request("codeAction/resolve", action.clone()),
        };
        document.after_workspace_edit(&action["edit"])
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        let reply = self.reply(id);
        assert_eq!(reply.get("error"), None, "{method}");
        reply["result"].clone()
    }

    /// The error of a request that must fail.
    #[track_caller]
    pub fn error(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_request(method, params);
        let reply = self.reply(id);
        assert_eq!(reply.get("result"), None, "{method}");
        reply["error"].clone()
    }

    pub fn send_request(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        let id = self.last_id;
        self.send(json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }));
        id
    }

    pub fn reply(&mut self, id: i64) -> Value {
        self.take(|message| message["id"] == id && message.get("method").is_none())
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    /// The parameters of the server's next request or notification with this method.
    pub fn next(&mut self, method: &str) -> Value {
        self.take(|message| message["method"] == method)["params"].clone()
    }

    /// The first message that is `wanted`, whether it has come already or is yet to come.
    pub fn take(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&wanted) {
            return self.unread.remove(index);
        }
        loop {
            let message = self.incoming.recv_timeout(PATIENCE);
            let message = message.unwrap_or_else(|why| panic!("{why}, after {:?}", self.unread));
            self.answer(&message);
            if wanted(&message) {
                return message;
            }
            self.unread.push(message);
        }
    }

    pub fn send_frame(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.send_bytes(&[header.as_bytes(), body].concat());
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        let input = self.process.stdin.as_mut().unwrap();
        input.write_all(bytes).unwrap();
    }

    #[allow(dead_code, reason = "the benchmarks use it")]
    pub fn process_id(&self) -> u32 {
        self.process.id()
    }

    pub fn close_input(&mut self) {
        self.process.stdin = None;
    }

    /// Waits for the server to end, without closing its input.
    pub fn exit_status(mut self) -> Option<i32> {
        let _input = self.process.stdin.take();
        self.process.wait().unwrap().code()
    }

    fn send(&mut self, message: Value) {
        self.send_frame(message.to_string().as_bytes());
    }

    fn answer(&mut self, message: &Value) {
        let result = match message["method"].as_str() {
            Some("workspace/configuration") => json!([self.settings]),
            Some("workspace/applyEdit") => json!({ "applied": true }),
            _ => Value::Null,
        };
        if let (Some(id), Some(_)) = (message.get("id"), message.get("method")) {
            let error = json!({ "code": -32603, "message": "refused" });
            match message["method"] == "window/workDoneProgress/create" && !self.accepts_tokens {
                true => self.send(json!({ "jsonrpc": "2.0", "id": id, "error": error })),
                false => self.send(json!({ "jsonrpc": "2.0", "id": id, "result": result })),
            }
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

fn read_frame(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        (output.read_line(&mut header).ok()? > 0).then_some(())?;
    }
    let length = header.trim().strip_prefix("Content-Length: ").unwrap();
    let mut body = vec![0; length.parse().unwrap()];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}
