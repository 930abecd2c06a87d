//! Tests that drive the real binary: on the command line, and over standard input and output.
#![cfg(test)]

mod clients;
mod command_line;
mod disk;
mod docs;
mod editor;
mod examples;
mod files;
mod fusing;
mod harness;
mod library;
mod limits;
mod messages;
mod planning;
mod programs;
mod progress;
mod prompt;
#[cfg(unix)]
mod prompt_in_terminal;
mod protocol;
mod renaming;
mod running;
mod sessions;
#[cfg(windows)]
mod windows;
mod workspace;
