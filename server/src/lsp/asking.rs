//! Requests to the client that go out at once, from any thread. Those of tower-lsp wait in a queue,
//! and could be overtaken by the answer that they belong to.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Id, Response};

use super::frames::Frame;

type Sequel = Box<dyn FnOnce() + Send>;

/// By the id of the request. That is a name, where tower-lsp's are numbers.
static WAITING: Mutex<BTreeMap<String, Sequel>> = Mutex::new(BTreeMap::new());

/// For a request that has no parameters, and whose reply does not matter.
pub fn ask(method: &str) {
    Frame::new(&json!({ "jsonrpc": "2.0", "id": new_id(), "method": method })).send();
}

/// Calls `sequel` if the client replies without an error.
pub fn ask_then(method: &str, params: &Value, sequel: impl FnOnce() + Send + 'static) {
    let id = new_id();
    let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
    let mut waiting = WAITING.lock().unwrap_or_else(PoisonError::into_inner);
    waiting.insert(id, Box::new(sequel));
    Frame::new(&request).send();
}

/// Tells whether `response` is to one of these requests.
pub fn receive(response: &Response) -> bool {
    let Id::String(id) = response.id() else {
        return false;
    };
    let sequel = WAITING
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .remove(id);
    if let Some(sequel) = sequel.filter(|_| response.is_ok()) {
        sequel();
    }
    true
}

fn new_id() -> String {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    format!("request/{}", COUNT.fetch_add(1, Ordering::Relaxed))
}
