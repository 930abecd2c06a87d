//! Diagnostics in the protocol's form.

use std::sync::Arc;

use lsp_types::*;
use serde_json::value::{RawValue, to_raw_value};
use treeless_ide::{Related, Severity, Symbol};

use crate::lsp::convert::{self, Locator};
use crate::lsp::snapshot::Snapshot;

/// A diagnostic that is ready to be sent. A keystroke moves its offsets, and mostly leaves this as it is.
pub struct Converted {
    source: treeless_ide::Diagnostic,
    placing: Placing,
    pub json: Box<RawValue>,
}

/// What depends on the lines of the files, or on the settings.
#[derive(Clone, PartialEq)]
struct Placing {
    range: Range,
    severity: DiagnosticSeverity,
    related: Vec<Option<Location>>,
}

pub struct Converter<'a> {
    snapshot: &'a Snapshot,
    file: Symbol,
    locator: Locator<'a>,
    shows_related: bool,
    shows_links: bool,
}

impl<'a> Converter<'a> {
    pub fn new(snapshot: &'a Snapshot, file: Symbol) -> Converter<'a> {
        Converter {
            snapshot,
            file,
            locator: Locator::new(snapshot),
            shows_related: snapshot.has("/textDocument/publishDiagnostics/relatedInformation"),
            shows_links: convert::shows_links(snapshot),
        }
    }

    /// `None` if the settings turn it off.
    pub fn diagnostic(&mut self, source: &treeless_ide::Diagnostic) -> Option<Diagnostic> {
        let placing = self.place(source)?;
        Some(self.word(source, placing))
    }

    /// Those that the settings leave on. Each that is as it was in `old` is shared with that.
    pub fn all(
        &mut self,
        found: Vec<treeless_ide::Diagnostic>,
        old: &[Arc<Converted>],
    ) -> Vec<Arc<Converted>> {
        let mut all = Vec::with_capacity(found.len());
        for source in found {
            let Some(placing) = self.place(&source) else {
                continue;
            };
            let is_same = |known: &&Arc<Converted>| {
                known.placing == placing && have_same_words(&known.source, &source)
            };
            if let Some(known) = old.get(all.len()).filter(is_same) {
                all.push(Arc::clone(known));
            } else if let Ok(json) = to_raw_value(&self.word(&source, placing.clone())) {
                all.push(Arc::new(Converted {
                    source,
                    placing,
                    json,
                }));
            }
        }
        all
    }

    fn place(&mut self, source: &treeless_ide::Diagnostic) -> Option<Placing> {
        let severity = match self.snapshot.context.settings.severity_of(source)? {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Information => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        };
        let related = source.related.iter().filter(|_| self.shows_related);
        Some(Placing {
            related: related
                .map(|related| self.locator.location(related.location))
                .collect(),
            range: self.locator.lines(self.file).range(source.range),
            severity,
        })
    }

    fn word(&self, source: &treeless_ide::Diagnostic, placing: Placing) -> Diagnostic {
        let notes = source.notes.iter().flat_map(|note| ["\n", note]);
        let help = source.help.iter().flat_map(|help| ["\nhelp: ", help]);
        let message = std::iter::once(&*source.message).chain(notes).chain(help);
        let labelled = |(location, related): (Option<Location>, &Related)| {
            Some(DiagnosticRelatedInformation {
                location: location?,
                message: related.label.clone(),
            })
        };
        let related = std::iter::zip(placing.related, &source.related);
        let related: Vec<DiagnosticRelatedInformation> = related.filter_map(labelled).collect();
        Diagnostic {
            range: placing.range,
            severity: Some(placing.severity),
            code: Some(NumberOrString::String(source.code.to_owned())),
            code_description: self
                .shows_links
                .then(|| convert::code_description(source.code))
                .flatten(),
            tags: convert::tags(source),
            source: Some("treeless".to_owned()),
            message: message.collect(),
            related_information: Some(related).filter(|related| !related.is_empty()),
            ..Diagnostic::default()
        }
    }
}

fn have_same_words(a: &treeless_ide::Diagnostic, b: &treeless_ide::Diagnostic) -> bool {
    let [labels, others] = [a, b].map(|one| one.related.iter().map(|related| &related.label));
    (a.code, &a.message, &a.notes, &a.help) == (b.code, &b.message, &b.notes, &b.help)
        && labels.eq(others)
}
