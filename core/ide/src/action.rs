//! A change that the editor offers.

use crate::{Diagnostic, Edit};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    pub is_preferred: bool,
    pub fixes: Option<Diagnostic>,
    /// The edits to the file in which it is offered, or why it is disabled.
    pub edits: Result<Vec<Edit>, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    QuickFix,
    /// A fusion that fixes no diagnostic.
    Fuse,
}

impl Action {
    pub fn new(title: impl Into<String>, kind: ActionKind, edits: Vec<Edit>) -> Action {
        Action {
            title: title.into(),
            kind,
            is_preferred: false,
            fixes: None,
            edits: Ok(edits),
        }
    }

    pub fn disabled(title: impl Into<String>, kind: ActionKind, why: impl Into<String>) -> Action {
        Action {
            edits: Err(why.into()),
            ..Action::new(title, kind, Vec::new())
        }
    }

    pub fn preferred(mut self) -> Action {
        self.is_preferred = true;
        self
    }

    /// Makes it the quick fix of `diagnostic`.
    pub fn fixing(mut self, diagnostic: Diagnostic) -> Action {
        self.kind = ActionKind::QuickFix;
        self.fixes = Some(diagnostic);
        self
    }
}
