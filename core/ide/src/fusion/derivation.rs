//! A fusion, step by step: for `treeless explain`, and for the editor's derivation view.

use treeless_fusion::Verdict;
use treeless_ir::Symbol;
use treeless_semantics::{Db, UnitKind};
use treeless_syntax::{TextRange, TextSize};

use super::attempts::{Attempts, Tried};
use super::{Pipeline, function_name, words};
use crate::file::File;
use crate::reading::verdicts::Judge;
use crate::vocabulary::display_name;
use crate::{Edit, Extent, RichText, Saving};

#[derive(Debug)]
pub struct Derivation {
    /// `None` in a top-level expression.
    pub function: Option<Symbol>,
    pub term: String,
    /// The names of the producers and consumers. The first is the outermost consumer.
    pub stages: Vec<String>,
    pub links: Vec<DerivedLink>,
    /// The best first, if any succeeds.
    pub methods: Vec<DerivedMethod>,
}

#[derive(Debug)]
pub struct DerivedLink {
    /// Indices of stages.
    pub producer: usize,
    pub consumer: usize,
    pub structure: Symbol,
    pub is_safe: bool,
    /// By the best method.
    pub is_removed: bool,
    pub reason: String,
}

#[derive(Debug)]
pub struct DerivedMethod {
    pub name: &'static str,
    /// The new text, or why the method declines.
    pub result: Result<String, String>,
    pub saving: Option<Saving>,
    pub notes: Vec<String>,
    pub steps: Vec<DerivedStep>,
}

#[derive(Debug)]
pub struct DerivedStep {
    pub rule: &'static str,
    pub action: &'static str,
    pub term: String,
    pub result: String,
}

#[derive(Debug)]
pub struct Explanation {
    /// The function's `dec`, or the expression.
    pub heading: String,
    pub annotations: RichText,
    pub derivations: Vec<Derivation>,
}

/// Of the pipeline at `offset`, or else of the first in the function there.
pub fn derivation(db: &dyn Db, file: Symbol, offset: TextSize) -> Option<Derivation> {
    let file = File::new(db, file);
    let near = Pipeline::near(file, TextRange::empty(offset))
        .into_iter()
        .next();
    near.or_else(|| {
        Pipeline::with_idioms(file, file.unit_around(offset)?)
            .into_iter()
            .next()
    })
    .as_ref()
    .map(derive)
}

/// Each function, and each top-level expression that has a pipeline.
pub fn explain(db: &dyn Db, file: Symbol, extent: Extent) -> Vec<Explanation> {
    let file = File::new(db, file);
    let mut explanations = Vec::new();
    for unit in super::whole::units_in(file, extent) {
        let derivations: Vec<Derivation> = Pipeline::with_idioms(file, unit)
            .iter()
            .map(derive)
            .collect();
        let (heading, annotations) = match (unit.kind, &unit.value.ty) {
            (UnitKind::Function, Some(ty)) => (
                format!("{} : {}", unit.id.name, file.view().write_type(ty)),
                Judge::new(db, file.id).function(unit.id),
            ),
            _ if derivations.is_empty() => continue,
            _ => (
                file.text(file.unit_range(unit)).to_owned(),
                RichText::default(),
            ),
        };
        explanations.push(Explanation {
            heading,
            annotations,
            derivations,
        });
    }
    explanations
}

fn derive(pipeline: &Pipeline) -> Derivation {
    let judge = Judge::new(pipeline.file.db, pipeline.file.id);
    let attempts = Attempts::new(pipeline, true);
    let mut methods: Vec<_> = attempts
        .tried
        .iter()
        .map(|tried| (tried, method(pipeline, judge, &attempts, tried)))
        .collect();
    methods.sort_by_key(|(_, method)| method.result.is_err());
    let best = methods
        .first()
        .filter(|(_, method)| method.result.is_ok())
        .and_then(|(tried, _)| tried.result.as_ref().ok());
    let gone = best.map_or(&[][..], |best| &best.rewrite.gone);
    let (mut stages, mut links) = (Vec::new(), Vec::new());
    for (index, link) in pipeline.site.links.iter().enumerate() {
        let [consumer, producer] = [&link.consumer, &link.producer].map(|stage| {
            stages
                .iter()
                .position(|known| *known == stage)
                .unwrap_or_else(|| {
                    stages.push(stage);
                    stages.len() - 1
                })
        });
        let (is_safe, is_removed) = (link.verdict == Verdict::Safe, gone.contains(&index));
        links.push(DerivedLink {
            producer,
            consumer,
            structure: words::structure(link.structure).into(),
            is_safe,
            is_removed,
            reason: match pipeline.site.idiom {
                Some(idiom) => format!("{} need not be built", words::built_by(idiom, link)),
                None => judge.link(link).1,
            },
        });
    }
    let name =
        |stage: &&treeless_fusion::Stage| match stage.function.map_or(stage.name, display_name) {
            name if name.is_empty() => "pattern".to_owned(),
            name => name.to_string(),
        };
    Derivation {
        function: function_name(pipeline.unit),
        term: pipeline.file.text(pipeline.range).to_owned(),
        stages: stages.iter().map(name).collect(),
        links,
        methods: methods.into_iter().map(|(_, method)| method).collect(),
    }
}

fn method(
    pipeline: &Pipeline,
    judge: Judge,
    attempts: &Attempts,
    attempt: &Tried,
) -> DerivedMethod {
    const MOST_STEPS: usize = 400;
    let step = |step: &treeless_fusion::Step| {
        let [term, result] = judge.reader.terms([&step.term, &step.result]);
        let term = if step.term == pipeline.site.term {
            pipeline.file.text(pipeline.range).to_owned()
        } else {
            term
        };
        DerivedStep {
            rule: step.rule,
            action: step.action,
            term,
            result,
        }
    };
    let mut notes = Vec::new();
    let result = attempt
        .result
        .as_ref()
        .map_err(Clone::clone)
        .and_then(|candidate| Ok((candidate, attempts.write(candidate)?)))
        .map_err(|refusal| words::refusal(&refusal))
        .map(|(candidate, written)| {
            let followers = candidate
                .rewrite
                .methods
                .iter()
                .skip(1)
                .map(|method| method.name().to_owned());
            notes.extend(
                Some(words::enumerate(followers))
                    .filter(|names| !names.is_empty())
                    .map(|names| format!("followed by {names}")),
            );
            notes.extend(words::notes(pipeline.file, &candidate.rewrite));
            let (item, mut text) = (pipeline.file.item_range(pipeline.item), String::new());
            for edit in &written.edits {
                match edit
                    .range
                    .checked_sub(item.start())
                    .filter(|_| item.contains_range(edit.range) && !edit.range.is_empty())
                {
                    Some(range) => {
                        text += &Edit::apply(
                            pipeline.file.text(item),
                            &[Edit::replace(range, &edit.text)],
                        )
                    }
                    None => text += &edit.text,
                }
            }
            text
        });
    let saving = attempt
        .result
        .as_ref()
        .ok()
        .and_then(|candidate| candidate.saving);
    DerivedMethod {
        name: attempt.method.name(),
        result,
        saving,
        notes,
        steps: attempt
            .derivation
            .steps
            .iter()
            .take(MOST_STEPS)
            .map(step)
            .collect(),
    }
}
