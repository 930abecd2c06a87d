//! Fusion shown in the text: ⊕ and ⊖ on arguments, and their hover.

use treeless_fusion::Link;
use treeless_ir::Symbol;
use treeless_semantics::Db;
use treeless_syntax::{TextRange, TextSize};

use crate::RichText;
use crate::diagnostics::findings::findings;
use crate::file::File;
use crate::fusion::{Pipeline, words};
use crate::reading::verdicts::Judge;

#[derive(Debug)]
pub struct Hint {
    /// The end of the argument.
    pub offset: TextSize,
    pub label: &'static str,
    pub tooltip: RichText,
}

pub fn hints(db: &dyn Db, file: Symbol, range: TextRange) -> Vec<Hint> {
    let file = File::new(db, file);
    let mut hints = Vec::new();
    for unit in file
        .outline
        .units
        .iter()
        .filter(|unit| file.unit_range(unit).intersect(range).is_some())
    {
        for pipeline in Pipeline::all_in(file, unit) {
            for (link, argument) in pipeline
                .arguments()
                .filter(|(_, argument)| range.contains_inclusive(argument.end()))
            {
                let (label, tooltip) = pipeline.describe(link);
                hints.push(Hint {
                    offset: argument.end(),
                    label,
                    tooltip,
                });
            }
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints.dedup_by_key(|hint| hint.offset);
    hints
}

/// The double annotation of the call whose function is named at `name`.
pub(crate) fn hover_on_call(file: File, name: TextRange) -> Option<RichText> {
    Pipeline::near(file, name).iter().find_map(|pipeline| {
        let is_named = |link: &Link| {
            link.producer
                .function
                .map_or(link.producer.name, crate::vocabulary::display_name)
                == file.text(name)
        };
        let calls = pipeline
            .arguments()
            .filter(|(link, argument)| argument.contains_range(name) && is_named(link));
        Some(
            pipeline
                .describe(calls.min_by_key(|(_, argument)| argument.len())?.0)
                .1,
        )
    })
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

    fn describe(&self, link: &Link) -> (&'static str, RichText) {
        let (sign, reason) = Judge::new(self.file.db, self.file.id).link(link);
        let finding = findings(self.file.db, self.unit)
            .iter()
            .find(|finding| finding.site == self.site.term.origin);
        let advice = match finding.filter(|finding| finding.can_fuse) {
            Some(_) if sign == "⊕" => format!("\"Fuse here\" removes the {} of {}.", link.structure.name, words::stage(&link.producer)),
            Some(_) => "\"Fuse here\" can still remove data from this pipeline.".to_owned(),
            None => "No method removes data from this pipeline; \"Show derivation\" gives each one's reason.".to_owned(),
        };
        let mut text = RichText::default();
        text.verdict(sign, format!(" {reason}.")).paragraph(advice);
        (sign, text)
    }
}
