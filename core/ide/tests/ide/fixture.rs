//! A database with one file, in whose text `$0` marks the cursor.

use std::cell::RefCell;
use std::sync::Arc;

use treeless_eval::Sealed;
use treeless_ide::{Console, Diagnostic, Extent, Limits, Method, Options, Statistics, Symbol};
use treeless_semantics::{Database, Db, NoFiles};
use treeless_syntax::{TextRange, TextSize};

pub struct Fixture {
    pub db: Database,
    pub file: Symbol,
    pub offset: TextSize,
}

pub fn key(name: &str) -> Symbol {
    std::env::temp_dir()
        .join(format!("{name}.hop"))
        .to_str()
        .unwrap()
        .into()
}

struct Transcript(RefCell<String>);

impl Console for Transcript {
    fn print(&self, text: &str) -> bool {
        self.0.borrow_mut().push_str(text);
        true
    }

    fn report(&self, error: Diagnostic) {
        self.print(&format!("{}\n", error.message));
    }
}

impl Fixture {
    pub fn new(text: &str) -> Fixture {
        let offset = TextSize::new(text.find("$0").unwrap_or(0) as u32);
        Fixture {
            db: Database::new(Arc::new(NoFiles)),
            file: key("main"),
            offset,
        }
        .with("main", &text.replace("$0", ""))
    }

    /// Adds a module beside the file.
    pub fn with(mut self, name: &str, text: &str) -> Fixture {
        self.db.set_text(key(name), Some(text));
        self
    }

    pub fn text(&self) -> &str {
        self.db.parse(self.file).text()
    }

    pub fn cursor(&self) -> TextRange {
        TextRange::empty(self.offset)
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        treeless_ide::diagnostics(&self.db, self.file)
    }

    pub fn fused(&self, method: Option<Method>) -> String {
        let fused = treeless_ide::fuse_all(
            &self.db,
            self.file,
            Extent::File,
            Options {
                method,
                ..Options::default()
            },
            &|_, _| {},
        );
        assert_eq!(fused.bugs, Vec::<String>::new());
        fused.text
    }

    /// What it prints, with its run-time errors.
    pub fn run_within(&self, limits: Limits) -> (String, Statistics) {
        let transcript = Transcript(RefCell::default());
        let statistics = treeless_ide::run(&self.db, self.file, limits, &Sealed, &transcript);
        (transcript.0.into_inner(), statistics)
    }

    pub fn run(&self) -> String {
        self.run_within(Limits {
            fuel: 50_000_000,
            memory: 512 << 20,
        })
        .0
    }
}
