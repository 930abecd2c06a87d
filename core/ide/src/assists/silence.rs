//! The quick fix that adds `!allow`.

use treeless_ir::Symbol;
use treeless_semantics::Db;
use treeless_syntax::{TextRange, TextSize};

use super::quick_fixes::touching;
use crate::edit::line_end_at;
use crate::file::File;
use crate::{Action, ActionKind, Edit, Severity};

/// One for each code and item, among the diagnostics other than errors that touch `range`. They
/// belong after every action that mends something.
pub fn allow_fixes(db: &dyn Db, file: Symbol, range: TextRange) -> Vec<Action> {
    let file = File::new(db, file);
    let mut actions: Vec<Action> = Vec::new();
    for diagnostic in touching(file, range)
        .into_iter()
        .map(|found| found.diagnostic)
    {
        let item = file.item_at(diagnostic.range.start());
        let Some(item) = item.filter(|_| diagnostic.severity != Severity::Error) else {
            continue;
        };
        let edit = directive(file, item, diagnostic.code);
        let title = format!("Add `!allow {}`", diagnostic.code);
        let action = Action::new(title, ActionKind::QuickFix, vec![edit]).fixing(diagnostic);
        if actions.iter().all(|other| other.edits != action.edits) {
            actions.push(action);
        }
    }
    actions
}

/// A directive counts only on a line of its own, so an item that shares its line moves down.
fn directive(file: File, item: u32, code: &str) -> Edit {
    let start = file.item_range(item).start();
    let end = line_end_at(file.parse.text(), start);
    let before = file.text(TextRange::up_to(start));
    let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
    if line.trim_start_matches('\u{feff}').trim().is_empty() {
        let indent = line.trim_start_matches('\u{feff}');
        return Edit::insert(start, format!("!allow {code}{end}{indent}"));
    }
    let space = TextRange::new(TextSize::of(before.trim_end()), start);
    Edit::replace(space, format!("{end}!allow {code}{end}"))
}
