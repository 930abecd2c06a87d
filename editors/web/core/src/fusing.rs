//! Fuse here, Fuse all and the derivation.

use serde_json::{Value, json};
use treeless_ide::{Action, Change, Edit, Extent, Method, Options};
use treeless_syntax::{TextRange, TextSize};

use crate::program::Program;

pub fn here(program: &Program, offset: TextSize) -> Value {
    let convert = |action: Action| match action.edits {
        Ok(edits) => {
            json!({ "title": action.title, "text": Edit::apply(program.text, &edits), "changes": [] })
        }
        Err(reason) => json!({ "declined": reason }),
    };
    let found = treeless_ide::fuse_actions(program.db, program.file, TextRange::empty(offset));
    found.actions.into_iter().map(convert).collect()
}

/// With a `method` that names none, the plan chooses.
pub fn all(program: &Program, method: &str) -> Value {
    let method = Method::ALL.into_iter().find(|known| known.name() == method);
    let options = Options {
        method,
        ..Options::default()
    };
    let fused = treeless_ide::fuse_all(program.db, program.file, Extent::File, options, &|_, _| {});
    let describe = |change: &Change| match change.function {
        Some(name) => format!("In `{name}`: {}", change.summary),
        None => format!("In an expression: {}", change.summary),
    };
    json!({ "title": "Fuse all", "text": fused.text, "changes": fused.changes.iter().map(describe).collect::<Value>() })
}

pub fn derivation(program: &Program, offset: TextSize) -> Value {
    json!(treeless_ide::derivation(program.db, program.file, offset).map(treeless_json::derivation))
}
