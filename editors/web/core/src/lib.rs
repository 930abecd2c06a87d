//! The core as WebAssembly. A worker writes a request in JSON to [`reserve`]d memory, calls
//! [`answer`], and reads the reply at [`address`]. ../src/requests.ts has the forms of both.
//!
//! Nothing unwinds here, so nothing is cancelled: the page ends the worker instead.

mod editing;
mod fusing;
mod program;
mod running;

use std::cell::RefCell;
use std::sync::Arc;

use lsp_types::Position;
use serde::Deserialize;
use serde_json::{Value, json};
use treeless_semantics::{Database, NoFiles};

use program::Program;

thread_local! {
    static MESSAGE: RefCell<Vec<u8>> = RefCell::default();
    static DATABASE: RefCell<Database> = RefCell::new(Database::new(Arc::new(NoFiles)));
}

#[derive(Deserialize)]
struct Request {
    text: String,
    #[serde(flatten)]
    question: Question,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Question {
    Colours,
    Problems,
    Marks,
    Hover { position: Position },
    Completions { position: Position },
    Format,
    FuseHere { position: Position },
    FuseAll { method: String },
    Derivation { position: Position },
    Expressions,
    Run { position: Position },
    Measure,
    Profile,
}

/// Makes room for a request of `length` bytes.
#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    MESSAGE.set(vec![0; length]);
    address()
}

#[unsafe(no_mangle)]
extern "C" fn address() -> *mut u8 {
    MESSAGE.with_borrow_mut(Vec::as_mut_ptr)
}

/// Replaces the request by its reply, and gives the length of that.
#[unsafe(no_mangle)]
extern "C" fn answer() -> usize {
    let reply = match serde_json::from_slice(&MESSAGE.take()) {
        Ok(request) => json!({ "result": DATABASE.with_borrow_mut(|db| result(db, request)) }),
        Err(error) => json!({ "error": error.to_string() }),
    };
    MESSAGE.set(reply.to_string().into_bytes());
    MESSAGE.with_borrow(Vec::len)
}

fn result(db: &mut Database, request: Request) -> Value {
    let program = Program::new(db, &request.text);
    let offset = |position| program.lines.offset(position);
    match request.question {
        Question::Colours => editing::colours(&program),
        Question::Problems => editing::problems(&program),
        Question::Marks => editing::marks(&program),
        Question::Hover { position } => editing::hover(&program, offset(position)),
        Question::Completions { position } => editing::completions(&program, offset(position)),
        Question::Format => editing::format(&program),
        Question::FuseHere { position } => fusing::here(&program, offset(position)),
        Question::FuseAll { method } => fusing::all(&program, &method),
        Question::Derivation { position } => fusing::derivation(&program, offset(position)),
        Question::Expressions => running::expressions(&program),
        Question::Run { position } => running::run(&program, offset(position)),
        Question::Measure => running::measure(&program),
        Question::Profile => running::profile(&program),
    }
}
