//! Tests of the lexer, the parser and the formatter.
#![cfg(test)]

mod format;
mod invariants;
mod properties;
mod random_text;
