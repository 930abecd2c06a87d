//! Fusion shown in the text: ⊕ and ⊖ on arguments, and their hover.

use treeless_fusion::{Link, Verdict};
use treeless_ir::Symbol;
use treeless_semantics::Db;
use treeless_syntax::{TextRange, TextSize};

use crate::RichText;
use crate::diagnostics::findings::findings;
use crate::diagnostics::obstacles::Obstacle;
use crate::file::File;
use crate::fusion::{Pipeline, words};
use crate::reading::verdicts::Judge;
use crate::vocabulary::display_name;

/// A longer term is cut short in a tooltip.
const MOST_TERM_CHARACTERS: usize = 60;

#[derive(Debug)]
pub struct Hint {
    /// The end of the argument.
    pub offset: TextSize,
    pub label: &'static str,
    pub tooltip: RichText,
}

/// The double annotation of one term.
#[derive(Debug)]
#[non_exhaustive]
pub struct Mark {
    pub term: TextRange,
    pub is_safe: bool,
    /// The sign and the producer's name, which tells nested terms apart: `⊕ map`, `⊖ rev kept`.
    pub label: String,
    pub tooltip: RichText,
}

/// The bare signs of [`marks`], one for each place at which a term ends.
pub fn hints(db: &dyn Db, file: Symbol, range: TextRange) -> Vec<Hint> {
    let hint = |mark: Mark| Hint {
        offset: mark.term.end(),
        label: sign(mark.is_safe),
        tooltip: mark.tooltip,
    };
    let mut hints: Vec<Hint> = marks(db, file, range).into_iter().map(hint).collect();
    hints.dedup_by_key(|hint| hint.offset);
    hints
}

/// For the terms that end in `range`, in the order of their ends, and the inner one first.
pub fn marks(db: &dyn Db, file: Symbol, range: TextRange) -> Vec<Mark> {
    let file = File::new(db, file);
    let mut marks = Vec::new();
    for unit in file
        .outline
        .units
        .iter()
        .filter(|unit| file.unit_range(unit).intersect(range).is_some())
    {
        for pipeline in Pipeline::all_in(file, unit) {
            let shown = pipeline
                .arguments()
                .filter(|(_, term)| range.contains_inclusive(term.end()));
            marks.extend(shown.map(|(link, term)| {
                let (_, reason) = Judge::new(db, file.id).link(link);
                Mark {
                    term,
                    is_safe: link.verdict == Verdict::Safe,
                    label: label(link, pipeline.can_fuse()),
                    tooltip: pipeline.describe(link, term, &reason),
                }
            }));
        }
    }
    marks.sort_by_key(|mark| (mark.term.end(), mark.term.len()));
    marks.dedup_by_key(|mark| mark.term);
    marks
}

/// The double annotation of the call whose function is named at `name`. It stands below that
/// function's own verdicts, and so does not repeat their terms of art.
pub(crate) fn hover_on_call(file: File, name: TextRange) -> Option<RichText> {
    Pipeline::near(file, name).iter().find_map(|pipeline| {
        if let Some((_, link)) = pipeline.site.idiom.zip(pipeline.site.links.first()) {
            let mut ends = [&link.consumer, &link.producer].into_iter();
            let is_named = ends.any(|stage| stage.name == file.text(name))
                && pipeline.range.contains_range(name);
            return (is_named && pipeline.can_fuse())
                .then(|| pipeline.describe(link, pipeline.range, ""));
        }
        let calls = pipeline.arguments().filter(|(link, term)| {
            term.contains_range(name) && producer_name(link) == file.text(name)
        });
        let (link, term) = calls.min_by_key(|(_, term)| term.len())?;
        let reason = Judge::new(file.db, file.id).link_in_plain_words(link);
        Some(pipeline.describe(link, term, &reason))
    })
}

fn sign(is_safe: bool) -> &'static str {
    if is_safe { "⊕" } else { "⊖" }
}

fn producer_name(link: &Link) -> Symbol {
    link.producer
        .function
        .map_or(link.producer.name, display_name)
}

fn label(link: &Link, can_fuse: bool) -> String {
    let (name, is_safe) = (producer_name(link), link.verdict == Verdict::Safe);
    let name = match name.chars().next() {
        None => String::new(),
        Some(first) if first.is_alphabetic() || first == '_' => format!(" {name}"),
        Some(_) => format!(" ({name})"),
    };
    format!(
        "{}{name}{}",
        sign(is_safe),
        if is_safe || can_fuse { "" } else { " kept" }
    )
}

impl Pipeline<'_> {
    fn arguments(&self) -> impl Iterator<Item = (&Link, TextRange)> {
        self.site.links.iter().filter_map(|link| {
            Some((
                link,
                self.file.place(self.unit, link.producer.term.origin)?.1,
            ))
        })
    }

    fn can_fuse(&self) -> bool {
        let laws = &crate::laws::laws(self.file.db, self.file.id).laws;
        let mut found = findings(self.file.db, self.unit).iter();
        match self.site.idiom {
            Some(_) => treeless_fusion::first_that_applies(
                &self.knowledge(),
                self.function,
                &self.site,
                laws,
            )
            .is_some(),
            None => found.any(|finding| {
                finding.site == self.site.term.origin && finding.idiom.is_none() && finding.can_fuse
            }),
        }
    }

    fn describe(&self, link: &Link, term: TextRange, reason: &str) -> RichText {
        let is_safe = link.verdict == Verdict::Safe;
        let mut text = RichText::default();
        if let Some(idiom) = self.site.idiom {
            text.paragraph(format!(
                "{}: {} need not be built.",
                words::name_of(idiom),
                words::built_by(idiom, link)
            ));
            text.paragraph("\"Fuse here\" removes it.");
            return text;
        }
        let term = on_one_line(self.file.text(term));
        text.verdict(sign(is_safe), format!(" marks `{term}`: {reason}."));
        if !is_safe {
            let terms = Obstacle::of(Judge::new(self.file.db, self.file.id), link).terms;
            if !terms.is_empty() {
                text.paragraph("Unfolding it would give ever larger terms:")
                    .code(terms.join("\n"));
            }
        }
        let can_fuse = self.can_fuse();
        text.paragraph(match (can_fuse, is_safe) {
            (true, true) => format!(
                "\"Fuse here\" removes the {} of {}.",
                link.structure.name,
                words::stage(&link.producer)
            ),
            (true, false) => "\"Fuse here\" can still remove data from this pipeline.".to_owned(),
            (false, _) => "No method removes data from this pipeline; \"Show derivation\" gives each one's reason.".to_owned(),
        });
        text
    }
}

fn on_one_line(text: &str) -> String {
    let spaced = text
        .lines()
        .flat_map(|line| line.trim().chars().chain([' ']));
    let mut line: String = spaced.take(MOST_TERM_CHARACTERS + 2).collect();
    let is_cut = line.chars().count() > MOST_TERM_CHARACTERS + 1;
    line.pop();
    if is_cut { line + "…" } else { line }
}
