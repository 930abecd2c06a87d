//! "Fuse here".

use treeless_ir::Symbol;
use treeless_refactor::plan::is_worth_alone;
use treeless_semantics::Db;
use treeless_syntax::TextRange;

use super::attempts::{Attempts, Candidate};
use super::{Pipeline, words};
use crate::diagnostics::findings::findings;
use crate::file::File;
use crate::{Action, ActionKind, Saving};

/// The most pipelines of one equation for which actions are listed at once.
const MOST_PIPELINES: usize = 4;

#[derive(Debug, Default)]
pub struct FuseActions {
    /// The best of each pipeline, and then the other methods' different results; or one that is disabled.
    pub actions: Vec<Action>,
    /// The results that the referee found to be wrong. There should be none.
    pub bugs: Vec<String>,
}

pub fn fuse_actions(db: &dyn Db, file: Symbol, range: TextRange) -> FuseActions {
    fuse_actions_with_worth(db, file, range).0
}

/// The same, and whether one of them is worth its lines. That spares a call of [`super::pays_to_fuse`].
pub fn fuse_actions_with_worth(db: &dyn Db, file: Symbol, range: TextRange) -> (FuseActions, bool) {
    let (file, mut is_worth) = (File::new(db, file), false);
    let (mut found, mut reason) = (FuseActions::default(), None);
    for pipeline in Pipeline::near(file, range).iter().take(MOST_PIPELINES) {
        let attempts = Attempts::new(pipeline, false);
        let finding = findings(db, pipeline.unit).iter().find(|finding| {
            finding.site == pipeline.site.term.origin && finding.idiom == pipeline.site.idiom
        });
        let diagnostic = finding
            .map(|finding| finding.diagnostic(file, pipeline.unit))
            .filter(|diagnostic| !crate::diagnostics::is_allowed(file, diagnostic));
        let mut offered: Vec<&Candidate> = Vec::new();
        for tried in &attempts.tried {
            if tried
                .result
                .as_ref()
                .is_ok_and(|candidate| offered.iter().any(|other| candidate.barely_differs(other)))
            {
                continue;
            }
            let written = tried
                .result
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|candidate| Ok((candidate, attempts.write(candidate)?)));
            let (candidate, written) = match written {
                Ok(both) => both,
                Err(refusal) => {
                    let (term, why) = (file.text(pipeline.range), words::refusal(&refusal));
                    found.bugs.extend(
                        refusal
                            .is_bug()
                            .then(|| format!("{} on `{term}`: {why}", tried.method.name())),
                    );
                    reason.get_or_insert(why);
                    continue;
                }
            };
            let start = if offered.is_empty() {
                "Fuse here".to_owned()
            } else {
                format!("Fuse here by {}", tried.method.name())
            };
            let figures = candidate
                .saving
                .map_or(Some(words::UNTESTED.to_owned()), Saving::describe);
            let remarks = figures
                .into_iter()
                .chain([words::lines(written.more_lines(file.parse.text()))])
                .collect::<Vec<_>>()
                .join(", ");
            let summary = words::summary(file, &pipeline.site, &candidate.rewrite, Some(remarks));
            let mut action = Action::new(
                format!("{start}: {summary}"),
                ActionKind::Fuse,
                written.edits,
            );
            action.is_preferred = found.actions.is_empty();
            found
                .actions
                .push(diagnostic.iter().cloned().fold(action, Action::fixing));
            offered.push(candidate);
            is_worth |= !file.allows(
                pipeline
                    .unit
                    .items
                    .get(pipeline.site.equation)
                    .copied()
                    .unwrap_or_default(),
                "not-treeless",
            ) && candidate
                .saving
                .is_some_and(|saving| is_worth_alone(pipeline.function, saving, candidate.growth));
        }
    }
    if found.actions.is_empty() {
        let has_error = file
            .unit_around(range.start())
            .is_some_and(|unit| file.checked(unit).function.is_none());
        let otherwise = if has_error {
            "this code has an error"
        } else {
            "no call here builds a structure that another takes apart"
        };
        found.actions.push(Action::disabled(
            "Fuse here",
            ActionKind::Fuse,
            reason.as_deref().unwrap_or(otherwise),
        ));
    }
    (found, is_worth)
}
