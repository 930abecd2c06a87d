//! A message about a place in a file.

use treeless_ir::Symbol;
use treeless_syntax::TextRange;

/// In all of its texts, what stands between backticks is code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// What `!allow` and the settings call it.
    pub code: &'static str,
    pub severity: Severity,
    pub range: TextRange,
    /// One line.
    pub message: String,
    pub related: Vec<Related>,
    /// Each may have several lines.
    pub notes: Vec<String>,
    /// What to do.
    pub help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Hint,
    Information,
    Warning,
    Error,
}

/// Another place that explains a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub location: Location,
    pub label: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: Symbol,
    pub range: TextRange,
}

impl Diagnostic {
    pub fn new(
        code: &'static str,
        severity: Severity,
        range: TextRange,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic {
            code,
            severity,
            range,
            message: message.into(),
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    /// Whether the text that it marks could go, so that an editor may fade it.
    pub fn marks_unused_code(&self) -> bool {
        self.code.starts_with("unused-")
    }

    pub fn with_related(mut self, location: Location, label: impl Into<String>) -> Diagnostic {
        let label = label.into();
        self.related.push(Related { location, label });
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }
}
