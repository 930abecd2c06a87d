//! What the tests drive the binary with: a scratch folder, and a client of the protocol.

mod client;
mod document;
mod folder;

use std::path::{Path, PathBuf};

pub use client::{Client, capabilities};
pub use document::Document;
pub use folder::{Folder, Output};

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files with this extension in and below a folder of the repository.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(repository().join(folder)).sort_by_file_name();
    let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
    let paths: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .collect();
    assert!(!paths.is_empty(), "no .{extension} in {folder}");
    paths
}
