//! Has each method try one pipeline, and the referee rank what they make.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;
use treeless_fusion::{Derivation, Fusion, Method, Request, fuse};
use treeless_ir::{Global, Symbol};
use treeless_semantics::{Target, written_name};

use super::{Pipeline, edits, names, words};
use crate::referee::{Objection, Referee, Verdict};
use crate::{Edit, Saving, laws};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// With none, methods follow one another and the referee picks.
    pub method: Option<Method>,
    /// Takes the first result untested, which tests the methods themselves.
    pub skips_referee: bool,
}

#[derive(Clone)]
pub(crate) struct Candidate {
    pub fusion: Fusion,
    pub edits: Vec<Edit>,
    pub saving: Option<Saving>,
}

pub(crate) struct Attempt {
    pub method: Method,
    pub result: Result<Candidate, Refusal>,
    pub derivation: Derivation,
}

#[derive(Clone)]
pub(crate) struct Refusal {
    pub reason: String,
    /// Whether the result was ill-typed or gave another answer, which is a bug in the method.
    pub is_bug: bool,
}

impl Pipeline<'_> {
    /// One for each method. Those that succeed come first: the cheapest, and of equals the shortest.
    pub(crate) fn attempts(&self, options: Options, keeps_derivation: bool) -> Vec<Attempt> {
        let scope = self.file.outline.scope(self.item);
        let is_visible = |id: Global| {
            scope
                .value(written_name(id))
                .is_some_and(|value| value.target == Target::Function(id))
        };
        let request = Request {
            function: self.function,
            site: &self.site,
            laws: &laws::laws(self.file.db, self.file.id).laws,
            is_visible: &is_visible,
            namesakes: &|stages| names::namesakes(scope, stages),
            keeps_derivation,
        };
        let referee = LazyCell::new(|| Referee::new(self.file.view(), self.function));
        let mut judged: Vec<(Vec<Edit>, Verdict)> = Vec::new();
        let mut candidate = |fusion: Fusion| {
            let edits = self
                .edits(&fusion, &FxHashSet::default())
                .map_err(|name| {
                    Refusal::new(format!("the result needs `{name}`, which is hidden here"))
                })?
                .0;
            let known = judged
                .iter()
                .find(|(other, _)| *other == edits)
                .map(|(_, verdict)| verdict.clone());
            let verdict = known.unwrap_or_else(|| {
                if options.skips_referee {
                    Ok(None)
                } else {
                    referee.judge(&edits, !fusion.laws.is_empty())
                }
            });
            judged.push((edits.clone(), verdict.clone()));
            let saving = verdict.map_err(|objection| Refusal::of(objection, &fusion))?;
            Ok(Candidate {
                fusion,
                edits,
                saving,
            })
        };
        let mut attempts = Vec::new();
        for outcome in fuse(&self.knowledge(), &request, options.method) {
            let result = outcome
                .result
                .map_err(|declined| Refusal::new(words::declined(declined)))
                .and_then(&mut candidate);
            attempts.push(Attempt {
                method: outcome.method,
                result,
                derivation: outcome.derivation,
            });
        }
        attempts
            .sort_by_key(|attempt| attempt.result.as_ref().map(Candidate::rank).map_err(|_| ()));
        attempts
    }

    /// With the names of the new functions, which are none of those `taken`.
    pub(super) fn edits(
        &self,
        fusion: &Fusion,
        taken: &FxHashSet<Symbol>,
    ) -> Result<(Vec<Edit>, Vec<Symbol>), Symbol> {
        let names = names::choose(self, fusion, taken);
        Ok((
            edits::edits(self, fusion, &names)?,
            names.into_values().collect(),
        ))
    }
}

impl Candidate {
    pub fn rank(&self) -> (u64, usize) {
        let length = self.edits.iter().map(|edit| edit.text.len()).sum();
        (
            self.saving
                .map_or(u64::MAX, |saving| saving.after.steps + saving.after.heap()),
            length,
        )
    }
}

impl Refusal {
    fn new(reason: String) -> Refusal {
        Refusal {
            reason,
            is_bug: false,
        }
    }

    fn of(objection: Objection, fusion: &Fusion) -> Refusal {
        let bug = |reason: String| Refusal {
            reason: format!("{reason}, which is a bug in Treeless"),
            is_bug: true,
        };
        match objection {
            Objection::Dearer(Saving { before, after }) if after.steps > before.steps => {
                Refusal::new("the result took more steps on the test inputs".to_owned())
            }
            Objection::Dearer(_) => {
                Refusal::new("the result took more heap on the test inputs".to_owned())
            }
            Objection::AnswersDiffer if !fusion.laws.is_empty() => Refusal::new(
                "the result rests on a law, and gave another answer on a test input".to_owned(),
            ),
            Objection::AnswersDiffer => {
                bug("the result gave another answer on a test input".to_owned())
            }
            Objection::IllTyped(error) => bug(format!("the result has an error ({error})")),
        }
    }
}
