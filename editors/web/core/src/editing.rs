//! What the editor shows and offers as one types.

use serde_json::{Value, json};
use treeless_ide::{Colour, Completion, Diagnostic, Edit, NameKind, Severity};
use treeless_semantics::Db;
use treeless_syntax::TextSize;

use crate::program::Program;

/// Fixes come with their problems, so a file with many has them sought for the first only.
const MOST_WITH_FIXES: usize = 30;

pub fn colours(program: &Program) -> Value {
    let convert = |(range, colour)| {
        let name = match colour {
            Colour::Name { kind, .. } => kind_name(kind),
            Colour::Operator => "operator",
            Colour::Keyword => "keyword",
            Colour::Number => "number",
            Colour::String => "string",
            Colour::Comment => "comment",
        };
        json!({ "range": program.lines.range(range), "name": name })
    };
    let found = treeless_ide::colours(program.db, program.file, program.whole());
    found.into_iter().map(convert).collect()
}

pub fn problems(program: &Program) -> Value {
    let convert = |(index, diagnostic): (usize, Diagnostic)| {
        let related = diagnostic
            .related
            .iter()
            .filter(|related| related.location.file == program.file);
        let related = related.map(|related| json!({ "range": program.lines.range(related.location.range), "label": related.label }));
        json!({
            "code": diagnostic.code,
            "severity": match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Information => "info",
                Severity::Hint => "hint",
            },
            "range": program.lines.range(diagnostic.range),
            "message": diagnostic.message,
            "notes": diagnostic.notes,
            "help": diagnostic.help,
            "related": related.collect::<Value>(),
            "fixes": if index < MOST_WITH_FIXES { fixes(program, &diagnostic) } else { Vec::new() },
        })
    };
    let found = treeless_ide::diagnostics(program.db, program.file);
    found.into_iter().enumerate().map(convert).collect()
}

pub fn marks(program: &Program) -> Value {
    let convert = |mark: treeless_ide::Mark| {
        json!({
            "range": program.lines.range(mark.term),
            "safe": mark.is_safe,
            "label": mark.label,
            "markdown": mark.tooltip.to_markdown(),
        })
    };
    let found = treeless_ide::marks(program.db, program.file, program.whole());
    found.into_iter().map(convert).collect()
}

pub fn hover(program: &Program, offset: TextSize) -> Value {
    let found = treeless_ide::hover(program.db, program.file, offset);
    json!(found.map(|(range, text)| json!({ "range": program.lines.range(range), "markdown": text.to_markdown() })))
}

pub fn completions(program: &Program, offset: TextSize) -> Value {
    let convert = |completion: Completion, import: Option<(&str, Edit)>| {
        json!({
            "name": completion.name,
            "kind": completion.kind.map_or("keyword", kind_name),
            "detail": completion.detail,
            "markdown": completion.documentation.map(|text| text.to_markdown()),
            "import": import.map(|(module, edit)| json!({ "module": module, "edits": program.lines.edits(&[edit]) })),
        })
    };
    let (typed, in_sight) = treeless_ide::completions(program.db, program.file, offset, &Vec::new);
    let in_sight = in_sight
        .into_iter()
        .map(|completion| convert(completion, None));
    let further = treeless_ide::importing_completions(program.db, program.file, offset).into_iter();
    let further = further.map(|more| convert(more.completion, Some((more.module, more.import))));
    json!({ "range": program.lines.range(typed), "items": in_sight.chain(further).collect::<Value>() })
}

/// Null for a program with a syntax error.
pub fn format(program: &Program) -> Value {
    let formatted = treeless_syntax::format(program.db.parse(program.file));
    json!(formatted.map(|text| program.lines.edits(&Edit::between(program.text, &text))))
}

fn fixes(program: &Program, diagnostic: &Diagnostic) -> Vec<Value> {
    let (db, file, range) = (program.db, program.file, diagnostic.range);
    let mut actions = treeless_ide::quick_fixes(db, file, range);
    if diagnostic.severity == Severity::Warning {
        actions.extend(treeless_ide::allow_fixes(db, file, range));
    }
    let is_own = |fixed: &Diagnostic| (fixed.code, fixed.range) == (diagnostic.code, range);
    actions.retain(|action| action.fixes.as_ref().is_none_or(is_own));
    let convert = |action: treeless_ide::Action| {
        Some(json!({ "title": action.title, "edits": program.lines.edits(&action.edits.ok()?) }))
    };
    actions.into_iter().filter_map(convert).collect()
}

fn kind_name(kind: NameKind) -> &'static str {
    match kind {
        NameKind::Function => "function",
        NameKind::Constructor => "constructor",
        NameKind::Type | NameKind::TypeVariable => "type",
        NameKind::Variable => "variable",
        NameKind::Module => "module",
    }
}
