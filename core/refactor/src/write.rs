//! Prints a draft as the smallest edit of its file. Every comment and every untouched line stays.

mod additions;
mod equations;

use rustc_hash::FxHashMap;
use treeless_ir::{Global, Kind, Program, Symbol};
use treeless_semantics::{Patch, UnitKind};
use treeless_syntax::{Parse, SyntaxKind, TextRange, TextSize, tokenize};

use crate::candidate::Bench;
use crate::draft::Layer;
use crate::edit::{Edit, line_end_at};
use crate::referee::Objection;
use crate::vocabulary::ForEditing;

pub struct Written {
    /// In the order of the text.
    pub edits: Vec<Edit>,
    /// Of the functions that it adds.
    pub names: FxHashMap<Global, Symbol>,
}

/// Writes the draft of `bench`, which lies directly on the file, and reads it back as a check.
pub fn write(bench: Bench) -> Result<Written, Objection> {
    let layer = bench.draft.layer.widened();
    let draft = layer.over(bench.draft.below);
    let bench = Bench { draft, ..bench };
    let names = crate::names::choose(bench.file, bench.draft.layer);
    let mut writer = Writer {
        bench,
        names: &names,
        insertions: Vec::new(),
        meanings: FxHashMap::default(),
    };
    let mut edits = Vec::new();
    for (id, changed) in &bench.draft.layer.changed {
        edits.extend(writer.function(*id, changed).map_err(hidden)?);
    }
    for caller in bench.all_callers() {
        bench
            .file
            .outline
            .unit(caller.name)
            .inspect(|unit| writer.allow_above(unit));
    }
    writer.additions().map_err(hidden)?;
    writer
        .insertions
        .sort_by_key(|(offset, rank, _)| (*offset, *rank));
    for (offset, _, text) in writer.insertions {
        let text = text.replace('\n', line_end_at(bench.file.parse.text(), offset));
        match edits
            .last_mut()
            .filter(|last| last.range == TextRange::empty(offset))
        {
            Some(last) => last.text += &text,
            None => edits.push(Edit::insert(offset, text)),
        }
    }
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    read_back(bench, &edits)?;
    Ok(Written { edits, names })
}

impl Written {
    /// How many more lines the file has.
    pub fn more_lines(&self, old: &str) -> i64 {
        let lines =
            |text: &str| (text.matches('\n').count().max(text.matches('\r').count())) as i64;
        self.edits
            .iter()
            .map(|edit| lines(&edit.text) - lines(&old[edit.range]))
            .sum()
    }
}

struct Writer<'a> {
    bench: Bench<'a>,
    names: &'a FxHashMap<Global, Symbol>,
    /// Whole lines. Of those at one offset, the lower rank stands first.
    insertions: Vec<(TextSize, u8, String)>,
    /// For an added function, the source that its first call has replaced, and the literals of that call.
    meanings: FxHashMap<Global, (Option<String>, Vec<Kind>)>,
}

impl<'a> Writer<'a> {
    fn vocabulary(&self, item: u32) -> ForEditing<'_> {
        let file = self.bench.file;
        ForEditing {
            program: &self.bench.draft,
            file,
            scope: file.outline.scope(item),
            new: self.names,
        }
    }

    /// An `!allow` for the warnings that `id` gets from the rewrites.
    fn allowances(&self, id: Global) -> String {
        let (bench, untouched) = (self.bench, Layer::new(self.bench.file.id, None, 0));
        let new = bench.warnings(bench.draft, id);
        let old = if new.is_empty() {
            Vec::new()
        } else {
            bench.warnings(untouched.over(bench.draft.below), id)
        };
        let count = |all: &[crate::warnings::Warning], code| {
            all.iter().filter(|warning| warning.code == code).count()
        };
        let is_allowed = |code| {
            id.is_declared()
                && bench
                    .file
                    .outline
                    .unit(id.name)
                    .is_some_and(|unit| bench.file.allows(unit.extent().1, code))
        };
        let mut codes: Vec<&str> = new.iter().map(|warning| warning.code).collect();
        codes.retain(|code| count(&new, *code) > count(&old, *code) && !is_allowed(*code));
        codes.extend(
            bench
                .draft
                .layer
                .spared
                .contains(&id)
                .then_some(crate::warnings::NOT_TREELESS),
        );
        codes.sort_unstable();
        codes.dedup();
        codes
            .iter()
            .map(|code| format!("!allow {code}\n"))
            .collect()
    }

    /// The comments in `range`, but for those in the parts that are `kept`.
    fn comments(&self, range: TextRange, kept: &[TextRange]) -> Vec<&'a str> {
        let file = self.bench.file;
        let comments = tokenize(file.text(range))
            .filter(|(kind, _)| *kind == SyntaxKind::Comment)
            .map(|(_, comment)| comment + range.start());
        comments
            .filter(|comment| !kept.iter().any(|part| part.contains_range(*comment)))
            .map(|comment| file.text(comment))
            .collect()
    }

    /// A line end, and the blanks with which the line of `offset` starts.
    fn new_line(&self, offset: TextSize) -> String {
        let text = self.bench.file.parse.text();
        let before = &text[TextRange::up_to(offset)];
        let start = memchr::memrchr2(b'\n', b'\r', before.as_bytes()).map_or(0, |end| end + 1);
        let blanks = before[start..]
            .chars()
            .take_while(|c| matches!(c, ' ' | '\t'));
        line_end_at(text, offset).chars().chain(blanks).collect()
    }
}

fn hidden(name: Symbol) -> Objection {
    Objection::Unreadable(format!("`{name}` is hidden where it is needed"))
}

fn formatted(text: &str) -> String {
    treeless_syntax::format(&Parse::new(text)).unwrap_or_else(|| text.to_owned())
}

/// One item. A right side of several lines starts on a line of its own, and not far to the right.
fn laid_out(item: &str) -> String {
    // As wide as the indentation of a right side.
    const STAND_IN: &str = "left <= ";
    let whole = formatted(item);
    let hung = || {
        let (_, arrow) = tokenize(&whole).find(|(kind, _)| *kind == SyntaxKind::Is)?;
        let (left, right) = whole.split_at(arrow.end().into());
        (right.starts_with(' ') && right.trim().contains('\n')).then_some(())?;
        let right = formatted(&format!("{STAND_IN}{right}"));
        Some(format!(
            "{left}\n{:1$}{2}",
            "",
            STAND_IN.len(),
            right.strip_prefix(STAND_IN)?
        ))
    };
    hung().unwrap_or(whole)
}

/// The new text must be well-typed, and each expression must print with the type that it had.
fn read_back(bench: Bench, edits: &[Edit]) -> Result<(), Objection> {
    let file = bench.file;
    let edits: Vec<_> = edits
        .iter()
        .map(|edit| (edit.range, edit.text.as_str()))
        .collect();
    let patch = Patch::new(file.view(), &edits).map_err(Objection::Unreadable)?;
    let is_printed = |id: &&Global| {
        file.outline
            .unit(id.name)
            .is_some_and(|unit| unit.kind == UnitKind::Expression)
    };
    let type_in =
        |program: &dyn Program, id| program.function(id).map(|function| function.ty.clone());
    match bench
        .draft
        .layer
        .changed
        .keys()
        .filter(is_printed)
        .all(|id| type_in(&patch, *id) == type_in(&file.view(), *id))
    {
        true => Ok(()),
        false => Err(Objection::Unreadable(
            "an expression has another type".to_owned(),
        )),
    }
}
