//! The open documents, and which module each of them is.
//!
//! A file may be open under two names, in two buffers whose texts differ. The one that was used
//! last is the module that others see. Each of the rest is a module of its own, which none can use.

use std::sync::Arc;

use lsp_types::{TextDocumentItem, Url};
use rustc_hash::FxHashMap;
use treeless_ide::Symbol;

use super::document::Document;
use super::uris;

#[derive(Default)]
pub struct Documents {
    /// The one that was used last comes last.
    all: Vec<Buffer>,
}

pub struct Buffer {
    pub document: Document,
    pub open: Open,
}

/// What a snapshot knows of an open document.
#[derive(Clone)]
pub struct Open {
    /// In the client's spelling.
    pub uri: Url,
    pub version: i32,
    /// The path of `uri`, with its links as they are.
    pub name: Symbol,
    /// The key of its file. It is the key of the document too, unless a later one shares it.
    pub file: Symbol,
}

/// The open documents, by the keys of their modules.
pub type Modules = Arc<FxHashMap<Symbol, Open>>;

impl Documents {
    pub fn open(&mut self, item: TextDocumentItem, file: Symbol) {
        self.close(&item.uri);
        let open = Open {
            name: uris::name_of(&item.uri),
            file,
            uri: item.uri,
            version: item.version,
        };
        let document = Document::new(&item.text);
        self.all.push(Buffer { document, open });
    }

    pub fn close(&mut self, uri: &Url) -> Option<Buffer> {
        let name = uris::name_of(uri);
        let index = self.all.iter().position(|one| one.open.name == name)?;
        Some(self.all.remove(index))
    }

    /// Makes this the document that was used last.
    pub fn touch(&mut self, uri: &Url) -> Option<&mut Buffer> {
        let buffer = self.close(uri)?;
        self.all.push(buffer);
        self.all.last_mut()
    }

    /// A link may have come to lead elsewhere.
    pub fn follow_links(&mut self) {
        for Buffer { open, .. } in &mut self.all {
            open.file = uris::key_of(&open.uri);
        }
    }

    /// Each with the key of its module.
    pub fn keyed(&self) -> impl Iterator<Item = (Symbol, &Buffer)> {
        let mut counts: FxHashMap<Symbol, usize> = FxHashMap::default();
        self.all.iter().rev().map(move |buffer| {
            let file = buffer.open.file;
            let count = *counts.entry(file).and_modify(|n| *n += 1).or_insert(1);
            match count {
                1 => (file, buffer),
                _ => (format!("{file} ({count})").into(), buffer),
            }
        })
    }
}
