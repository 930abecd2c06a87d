//! "Fuse here".

use treeless_ir::Symbol;
use treeless_semantics::Db;
use treeless_syntax::TextRange;

use super::candidates::{Attempt, Candidate, Options};
use super::{Pipeline, words};
use crate::diagnostics::findings::findings;
use crate::file::File;
use crate::{Action, ActionKind, Saving, laws};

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
    let file = File::new(db, file);
    let (mut found, mut reason) = (FuseActions::default(), None);
    for pipeline in Pipeline::near(file, range).iter().take(MOST_PIPELINES) {
        let attempts = pipeline.attempts(Options::default(), false);
        found.bugs.extend(bugs(pipeline, &attempts));
        reason = reason.or_else(|| Some(attempts.first()?.result.as_ref().err()?.reason.clone()));
        let finding = findings(db, pipeline.unit)
            .iter()
            .find(|finding| finding.site == pipeline.site.term.origin);
        let diagnostic = finding
            .map(|finding| finding.diagnostic(file, pipeline.unit))
            .filter(|diagnostic| !crate::diagnostics::is_allowed(file, diagnostic));
        let mut offered: Vec<&Candidate> = Vec::new();
        for (method, candidate) in attempts
            .iter()
            .filter_map(|attempt| Some((attempt.method, attempt.result.as_ref().ok()?)))
        {
            // Results of the same cost and length differ only in their names.
            if offered.iter().any(|other| other.rank() == candidate.rank()) {
                continue;
            }
            let start = if offered.is_empty() {
                "Fuse here".to_owned()
            } else {
                format!("Fuse here by {}", method.name())
            };
            let mut action = Action::new(
                format!("{start}: {}", pipeline.summary(candidate)),
                ActionKind::Fuse,
                candidate.edits.clone(),
            );
            action.is_preferred = found.actions.is_empty();
            found
                .actions
                .push(diagnostic.iter().cloned().fold(action, Action::fixing));
            offered.push(candidate);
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
    found
}

pub(super) fn bugs(pipeline: &Pipeline, attempts: &[Attempt]) -> Vec<String> {
    let bug = |attempt: &Attempt| {
        let refusal = attempt
            .result
            .as_ref()
            .err()
            .filter(|refusal| refusal.is_bug)?;
        Some(format!(
            "{} on `{}`: {}",
            attempt.method.name(),
            pipeline.file.text(pipeline.range),
            refusal.reason
        ))
    };
    attempts.iter().filter_map(bug).collect()
}

impl Pipeline<'_> {
    /// "remove the list of `double` (62% less heap, 33% fewer steps)"
    pub(super) fn summary(&self, candidate: &Candidate) -> String {
        let mut remarks: Vec<String> = candidate
            .saving
            .and_then(Saving::describe)
            .into_iter()
            .collect();
        remarks.extend(self.notes(candidate));
        let remarks = if remarks.is_empty() {
            String::new()
        } else {
            format!(" ({})", remarks.join("; "))
        };
        format!(
            "remove {}{remarks}",
            words::what_goes(&self.site, &candidate.fusion)
        )
    }

    /// What the user should know before taking `candidate`.
    pub(super) fn notes(&self, candidate: &Candidate) -> Vec<String> {
        let all = laws::laws(self.file.db, self.file.id);
        let law = |index: &usize| {
            let id = all.ids.get(*index)?;
            let file = File::new(self.file.db, id.module);
            let text = file.text(file.item_range(file.outline.unit(id.name)?.extent().0));
            Some(format!(
                "rests on the law `{}`",
                text.trim_start_matches("!law").trim_end_matches(';').trim()
            ))
        };
        let budget = candidate
            .fusion
            .is_cut_short
            .then(|| "fused in part, since the whole would be over the size budget".to_owned());
        candidate
            .fusion
            .laws
            .iter()
            .filter_map(law)
            .chain(budget)
            .collect()
    }
}
