//! The one file of the playground.

use treeless_ide::Symbol;
use treeless_json::lines::{Lines, Unit};
use treeless_semantics::Database;
use treeless_syntax::{TextRange, TextSize};

pub const PATH: &str = "/program.hop";

pub struct Program<'a> {
    pub db: &'a Database,
    pub file: Symbol,
    pub text: &'a str,
    pub lines: Lines<'a>,
}

impl<'a> Program<'a> {
    pub fn new(db: &'a mut Database, text: &'a str) -> Program<'a> {
        let file = PATH.into();
        db.set_text(file, Some(text));
        Program {
            db,
            file,
            text,
            lines: Lines::new(text, Unit::Utf16),
        }
    }

    pub fn whole(&self) -> TextRange {
        TextRange::up_to(TextSize::of(self.text))
    }
}
