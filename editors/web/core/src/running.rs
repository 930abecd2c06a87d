//! Running a program, and counting its costs. It can read nothing.

use std::cell::{Cell, RefCell};

use lsp_types::{Location, Url};
use serde_json::{Value, json};
use treeless_eval::Sealed;
use treeless_ide::{Console, Diagnostic, Limits};
use treeless_syntax::{SyntaxKind, TextSize, tokenize};

use crate::program::{PATH, Program};

/// For the whole of a run that is measured or profiled.
const LIMITS: Limits = Limits {
    fuel: 200_000_000,
    memory: 256 << 20,
};
const MOST_OUTPUT_BYTES: usize = 1 << 20;

pub fn expressions(program: &Program) -> Value {
    let starts = treeless_ide::expressions(program.db, program.file).into_iter();
    starts
        .map(|start| json!(program.lines.position(start)))
        .collect()
}

pub fn run(program: &Program, offset: TextSize) -> Value {
    let locate = |location: treeless_ide::Location| {
        let uri = Url::parse(&format!("file://{PATH}")).ok()?;
        (location.file == program.file)
            .then(|| Location::new(uri, program.lines.range(location.range)))
    };
    let evaluation = treeless_ide::run_sealed(program.db, program.file, offset);
    json!(evaluation.map(|evaluation| treeless_json::evaluation(
        evaluation,
        &program.lines,
        locate,
        |_| None
    )))
}

pub fn profile(program: &Program) -> Value {
    let (profile, lines) = (
        treeless_ide::profile(program.db, program.file, LIMITS),
        &program.lines,
    );
    treeless_json::profile(
        &profile,
        program.text,
        |range| json!(lines.range(range)),
        |offset| lines.line_of(offset),
    )
}

/// The size of the text, and the cost and output of its expressions if they all run to their end.
pub fn measure(program: &Program) -> Value {
    let transcript = Transcript::default();
    let cost = treeless_ide::run(program.db, program.file, LIMITS, &Sealed, &transcript).cost;
    let is_whole = !transcript.is_broken.get() && cost.steps > 0;
    let is_code = |kind| !matches!(kind, SyntaxKind::Comment | SyntaxKind::Whitespace);
    json!({
        "tokens": tokenize(program.text).filter(|(kind, _)| is_code(*kind)).count(),
        "run": is_whole.then(|| json!({ "heap": cost.heap(), "steps": cost.steps, "output": transcript.output.take() })),
    })
}

#[derive(Default)]
struct Transcript {
    output: RefCell<String>,
    is_broken: Cell<bool>,
}

impl Console for Transcript {
    fn print(&self, text: &str) -> bool {
        let mut output = self.output.borrow_mut();
        output.push_str(text);
        self.is_broken
            .update(|is_broken| is_broken || output.len() > MOST_OUTPUT_BYTES);
        !self.is_broken.get()
    }

    fn report(&self, _: Diagnostic) {
        self.is_broken.set(true);
    }
}
