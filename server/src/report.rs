//! Diagnostics for a terminal, and as JSON.

use std::io::Write;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use lsp_types::Range;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use treeless_ide::{Diagnostic, Location, Severity, Symbol};
use treeless_semantics::{Database, Db, library};

use crate::lines::{Lines, Unit};
use crate::terminal::{printable, printable_name};

/// Of a longer line, only what lies near the mark is shown.
const MOST_CONTEXT: usize = 200;
const MOST_MARKED: usize = 1_000;

pub struct Reporter<'db> {
    db: &'db Database,
    is_styled: bool,
    /// Each with its name.
    files: FxHashMap<Symbol, (String, Lines<'db>)>,
}

/// The lines around a location.
struct Excerpt {
    path: String,
    text: String,
    line: usize,
    marked: std::ops::Range<usize>,
    /// The column of the mark in `text`, and in the file. They differ if the line's start is cut off.
    columns: [usize; 2],
}

impl<'db> Reporter<'db> {
    pub fn new(db: &'db Database) -> Reporter<'db> {
        Reporter {
            db,
            is_styled: false,
            files: FxHashMap::default(),
        }
    }

    pub fn styled(self, is_styled: bool) -> Reporter<'db> {
        Reporter { is_styled, ..self }
    }

    pub fn complain(&mut self, file: Symbol, diagnostic: &Diagnostic) {
        self.is_styled = true;
        writeln!(anstream::stderr(), "{}\n", self.human(file, diagnostic)).ok();
    }

    pub fn human(&mut self, file: Symbol, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Information => Level::INFO,
            Severity::Hint => Level::HELP.with_name("hint"),
        };
        let primary = self.excerpt(Location {
            file,
            range: diagnostic.range,
        });
        let related: Vec<Excerpt> = diagnostic
            .related
            .iter()
            .map(|related| self.excerpt(related.location))
            .collect();
        let mut group = Group::with_title(
            level
                .primary_title(printable(&diagnostic.message))
                .id(diagnostic.code),
        );
        let context = std::iter::zip(&related, &diagnostic.related).map(|(excerpt, related)| {
            let mark = AnnotationKind::Context.span(excerpt.marked.clone());
            (excerpt, mark.label(printable(&related.label)))
        });
        let mark = AnnotationKind::Primary.span(primary.marked.clone());
        let marks: Vec<_> = std::iter::once((&primary, mark)).chain(context).collect();
        for same in marks.chunk_by(|(a, _), (b, _)| a.shows_same_lines(b)) {
            let marks = same.iter().map(|(_, mark)| mark.clone());
            let snippet = same.first().map(|(first, _)| first.snippet());
            group = group.elements(snippet.map(|snippet| snippet.annotations(marks)));
        }
        let notes = diagnostic
            .notes
            .iter()
            .map(|note| Level::NOTE.message(printable(note)));
        group = group.elements(notes).elements(
            diagnostic
                .help
                .iter()
                .map(|help| Level::HELP.message(printable(help))),
        );
        let renderer = if self.is_styled {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let excerpts = std::iter::once(&primary).chain(&related);
        excerpts.fold(renderer.render(&[group]), |text, excerpt| {
            excerpt.with_true_column(text)
        })
    }

    pub fn json(&mut self, file: Symbol, diagnostic: &Diagnostic) -> Value {
        let severity = match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "information",
            Severity::Hint => "hint",
        };
        let related = diagnostic
            .related
            .iter()
            .map(|related| self.place(related.location, json!({ "message": related.label })));
        let related: Vec<Value> = related.collect();
        let fields = json!({ "severity": severity, "code": diagnostic.code, "message": diagnostic.message, "notes": diagnostic.notes, "help": diagnostic.help, "related": related });
        self.place(
            Location {
                file,
                range: diagnostic.range,
            },
            fields,
        )
    }

    /// Lines and columns count from one, and columns count characters.
    fn place(&mut self, location: Location, mut fields: Value) -> Value {
        let (name, lines) = self.file(location.file);
        let Range { start, end } = lines.range(location.range);
        let [line, column, end_line, end_column] =
            [start.line, start.character, end.line, end.character].map(|index| index + 1);
        let place = [
            ("file", json!(name)),
            ("line", json!(line)),
            ("column", json!(column)),
            ("end_line", json!(end_line)),
            ("end_column", json!(end_column)),
        ];
        fields.as_object_mut().into_iter().for_each(|fields| {
            fields.extend(
                place
                    .iter()
                    .map(|(key, value)| ((*key).to_owned(), value.clone())),
            )
        });
        fields
    }

    fn excerpt(&mut self, Location { file, range }: Location) -> Excerpt {
        let text = self.db.parse(file).text();
        let (name, lines) = self.file(file);
        let index = lines.line_of(range.start());
        let (line, line_start) = (index as usize + 1, usize::from(lines.start_of(index)));
        let start = usize::from(range.start());
        let end = text.floor_char_boundary(usize::from(range.end()).min(start + MOST_MARKED));
        let first = text.floor_char_boundary(line_start.max(start.saturating_sub(MOST_CONTEXT)));
        let after = text
            .get(end..text.floor_char_boundary(end + MOST_CONTEXT))
            .unwrap_or_default();
        let last = end + after.find(['\n', '\r']).unwrap_or(after.len());
        let shown = |start, end| {
            let part = text.get(start..end).unwrap_or_default();
            printable(&part.replace("\r\n", " \n").replace('\r', "\n")).into_owned()
        };
        let (before, marked) = (shown(first, start), shown(start, end));
        let column = lines.position(range.start()).character as usize;
        Excerpt {
            path: printable_name(name),
            line,
            marked: before.len()..before.len() + marked.len(),
            columns: [before.chars().count() + 1, column + 1],
            text: before + &marked + &shown(end, last),
        }
    }

    fn file(&mut self, file: Symbol) -> &(String, Lines<'db>) {
        let index = || {
            (
                name_of(self.db.name_of(file)),
                Lines::new(self.db.parse(file).text(), Unit::Character),
            )
        };
        self.files.entry(file).or_insert_with(index)
    }
}

impl Excerpt {
    /// The renderer counts the column in the text that it is given.
    fn with_true_column(&self, rendered: String) -> String {
        if self.columns[0] == self.columns[1] {
            return rendered;
        }
        let [shown, real] = self
            .columns
            .map(|column| format!("{}:{}:{column}\n", self.path, self.line));
        rendered.replacen(&shown, &real, 1)
    }

    fn shows_same_lines(&self, other: &Excerpt) -> bool {
        (self.line, &self.path, &self.text) == (other.line, &other.path, &other.text)
    }

    fn snippet(&self) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
        Snippet::source(&self.text)
            .path(&self.path)
            .line_start(self.line)
    }
}

fn name_of(file: Symbol) -> String {
    if library::text(&file).is_some() {
        return format!("<library>/{file}.hop");
    }
    let path = Path::new(file.as_str());
    let relative = std::env::current_dir()
        .ok()
        .and_then(|folder| path.strip_prefix(folder).ok());
    relative.unwrap_or(path).display().to_string()
}
