//! What the methods find, in the user's own names.

use treeless_fusion::{Declined, Idiom, Improvement, Link, Method, Rewrite, Site, Stage};
use treeless_ir::Global;
use treeless_refactor::candidate::{Refusal, Unfit};
use treeless_refactor::referee::Objection;

use crate::file::File;
use crate::laws;
use crate::vocabulary::display_name;

pub(crate) const UNTESTED: &str = "no test input finished";

pub(crate) fn quoted(id: Global) -> String {
    format!("`{}`", display_name(id))
}

pub(crate) fn stage(stage: &Stage) -> String {
    match stage.function {
        Some(id) => quoted(id),
        None if stage.name.is_empty() => "a pattern".to_owned(),
        None => format!("`{}`", stage.name),
    }
}

/// `a`, `a and b`, `a, b and c`, with no repeats; of many, the first few.
pub(crate) fn enumerate(all: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 4;
    let mut parts: Vec<String> = Vec::new();
    for part in all {
        parts.extend((!parts.contains(&part)).then_some(part));
    }
    if parts.len() > MOST {
        let more = parts.drain(MOST - 1..).count();
        parts.push(format!("{more} more"));
    }
    match parts.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => parts.concat(),
    }
}

/// "remove the list of `double` (62% less heap, 33% fewer steps)"
pub(crate) fn summary(
    file: File,
    site: &Site,
    rewrite: &Rewrite,
    figures: Option<String>,
) -> String {
    let remarks: Vec<String> = figures.into_iter().chain(notes(file, rewrite)).collect();
    match remarks.is_empty() {
        true => format!("remove {}", what_goes(site, rewrite)),
        false => format!(
            "remove {} ({})",
            what_goes(site, rewrite),
            remarks.join("; ")
        ),
    }
}

/// What the user should know before taking `rewrite`.
pub(crate) fn notes(file: File, rewrite: &Rewrite) -> Vec<String> {
    let all = laws::laws(file.db, file.id);
    let law = |index: &usize| {
        let id = all.ids.get(*index)?;
        let file = File::new(file.db, id.module);
        let text = file.text(file.item_range(file.outline.unit(id.name)?.extent().0));
        Some(format!(
            "rests on the law `{}`",
            text.trim_start_matches("!law").trim_end_matches(';').trim()
        ))
    };
    let budget = rewrite
        .is_cut_short
        .then(|| "fused in part, since the whole would be over the size budget".to_owned());
    rewrite.laws.iter().filter_map(law).chain(budget).collect()
}

/// "3 more lines"
pub(crate) fn lines(more: i64) -> String {
    match more {
        0 => "no more lines".to_owned(),
        1 => "1 more line".to_owned(),
        -1 => "1 line fewer".to_owned(),
        2.. => format!("{more} more lines"),
        _ => format!("{} lines fewer", -more),
    }
}

/// "the list of `double`". It names only what the rewrite no longer builds.
fn what_goes(site: &Site, rewrite: &Rewrite) -> String {
    if let Some((idiom, link)) = site.idiom.zip(site.links.first()) {
        return built_by(idiom, link);
    }
    let links: Vec<&Link> = rewrite
        .gone
        .iter()
        .filter_map(|index| site.links.get(*index))
        .collect();
    let producers = enumerate(links.iter().map(|link| stage(&link.producer)));
    let structures = |all: &mut dyn Iterator<Item = Global>| enumerate(all.map(structure));
    match links.len() {
        0 => format!(
            "some {} cells",
            structures(&mut rewrite.removed.iter().copied())
        ),
        1 => format!(
            "the {} of {producers}",
            structures(&mut links.iter().map(|link| link.structure))
        ),
        _ => format!(
            "the {} cells of {producers}",
            structures(&mut links.iter().map(|link| link.structure))
        ),
    }
}

pub(crate) fn structure(data: Global) -> String {
    match data {
        _ if data.is_standard("#") => "tuple".to_owned(),
        _ if data.is_standard("->") => "function".to_owned(),
        _ => data.name.to_string(),
    }
}

pub(crate) fn name_of(idiom: Idiom) -> &'static str {
    match idiom {
        Idiom::Tuple => "A tuple that is taken apart at once",
        Idiom::WrittenOut => "Written-out data",
        Idiom::CallPattern => "A call pattern",
        Idiom::KnownFunction => "A known function",
        Idiom::Closure => "A function that is applied at once",
    }
}

/// What an idiom builds in vain.
pub(crate) fn built_by(idiom: Idiom, link: &Link) -> String {
    let (producer, consumer, data) = (
        stage(&link.producer),
        stage(&link.consumer),
        structure(link.structure),
    );
    match idiom {
        Idiom::Tuple if link.producer.name.is_empty() => {
            "the tuple that is taken apart at once".to_owned()
        }
        Idiom::Tuple => format!("the tuple of {producer}"),
        Idiom::WrittenOut => format!("the {data} that is written out for {consumer}"),
        Idiom::CallPattern if link.structure.is_standard("#") => {
            format!("the tuple that is built for {consumer}")
        }
        Idiom::CallPattern => format!("the {data} cell that is built for {consumer}"),
        Idiom::KnownFunction => format!("the closure that is passed to {consumer}"),
        Idiom::Closure => format!("the closures of {producer}"),
    }
}

pub(crate) fn refusal(refusal: &Refusal) -> String {
    let reason = match refusal {
        Refusal::Declined(why) => declined(*why),
        Refusal::Unfit(Unfit::Hidden(name)) => {
            format!("the result needs `{name}`, which is hidden here")
        }
        Refusal::Unfit(Unfit::Abstract(id)) => format!(
            "{} looks into a type that is still abstract here",
            quoted(*id)
        ),
        Refusal::Unfit(Unfit::Input) => {
            "`input` would move into a function, where Paterson's interpreter does not know it"
                .to_owned()
        }
        Refusal::Unfit(Unfit::TooDeep) => {
            "the result would nest more bindings than Paterson's interpreter takes".to_owned()
        }
        Refusal::Unfit(Unfit::Scattered(id)) => {
            format!("other items stand between the equations of {}", quoted(*id))
        }
        Refusal::Unfit(Unfit::Warning(code)) => {
            format!("the result would get a new warning, `{code}`")
        }
        Refusal::Objection(Objection::MoreSteps) => {
            "the result took more steps on the test inputs".to_owned()
        }
        Refusal::Objection(Objection::MoreHeap) => {
            "the result took more heap on the test inputs".to_owned()
        }
        Refusal::Objection(Objection::MoreHeapForAPart) => {
            "the result took more heap where only a part of it was wanted".to_owned()
        }
        Refusal::Objection(Objection::MoreSpace) => {
            "the result kept more memory alive on the test inputs".to_owned()
        }
        Refusal::Objection(Objection::LawFails) => {
            "the result rests on a law, and gave another answer on a test input".to_owned()
        }
        Refusal::Objection(Objection::AnswersDiffer) => {
            "the result gave another answer on a test input".to_owned()
        }
        Refusal::Objection(Objection::Unreadable(error)) => {
            format!("the result has an error ({error})")
        }
    };
    if refusal.is_bug() {
        reason + ", which is a bug in Treeless"
    } else {
        reason
    }
}

/// How a method other than deforestation gets past `link`.
pub(crate) fn remedy(method: Method, link: &Link) -> String {
    let (producer, consumer) = (stage(&link.producer), stage(&link.consumer));
    match method {
        Method::Deforest => "by deforestation".to_owned(),
        Method::Accumulate => format!("by giving {producer} an accumulator"),
        Method::Shortcut => format!("by shortcut fusion, with {consumer} as a fold"),
        Method::Skeleton => format!("by the fusion law of the skeleton of {producer}"),
        Method::Generic => format!("by specialising {consumer} on what it is given"),
        Method::Promote => format!("by promoting {consumer} through the recursion of {producer}"),
    }
}

pub(crate) fn improvement(improvement: Improvement) -> &'static str {
    match improvement {
        Improvement::Wrappers => "its wrappers and conditionals are unfolded (Chin, section 7)",
        Improvement::Linearisation => {
            "an element that it uses twice gets a `let` (linearisation; Chin, 8.1)"
        }
        Improvement::StrictSelectors => "a selector in a strict context is unfolded (Chin, 8.2)",
        Improvement::MutualRecursion => "its needless mutual recursion is removed (Chin, 8.3)",
        Improvement::Reannotation => {
            "it is re-annotated: no consumer of its result meets the recursive call that it consumes (Chin, 8.4)"
        }
    }
}

fn declined(declined: Declined) -> String {
    match declined {
        Declined::NoSafePair => "no safe producer lies in a safe consumer".to_owned(),
        Declined::NoPair => "no call is the argument of a call that takes it apart".to_owned(),
        Declined::UnsafeProducer(id) => format!(
            "{} consumes its own recursive call, so unfolding it would not end",
            quoted(id)
        ),
        Declined::Grows(id) => format!("the argument of {} grows at each unfolding", quoted(id)),
        Declined::OnlyPeels => "only the first cells would go".to_owned(),
        Declined::OnlyLoops => "the result would do nothing but loop".to_owned(),
        Declined::TooLarge => "the result would be over the budget on size".to_owned(),
        Declined::NotStrict(id) => format!("{} does not always need its argument", quoted(id)),
        Declined::NoFixedPoint(id) => format!(
            "the consumer never meets the recursive call of {}",
            quoted(id)
        ),
        Declined::NoFold(id) => format!("{} is not a fold", quoted(id)),
        Declined::NoBuild(id) => format!("{} does not build all of its result itself", quoted(id)),
        Declined::InspectsAccumulator(id) => format!("{} looks into its accumulator", quoted(id)),
        Declined::ConsumerAccumulates(id) => format!(
            "{} accumulates too, so the result would be a chain of closures",
            quoted(id)
        ),
        Declined::InverseRemains(id) => format!("the inverse of {} does not cancel", quoted(id)),
        Declined::DictionaryRemains => "a dictionary would be built again at each use".to_owned(),
        Declined::NoAppend => "no producer recurses under an append or a `map`".to_owned(),
        Declined::CopiesLastPiece(id) => format!(
            "with an accumulator, {} would copy the last piece of its list",
            quoted(id)
        ),
        Declined::StaysObstructed(id) => format!(
            "with an accumulator, {} would still take its own result apart",
            quoted(id)
        ),
        Declined::ChainOfThunks(id) => format!(
            "the work of {} would pile up as a chain of thunks",
            quoted(id)
        ),
        Declined::BuildsAhead(id) => format!(
            "{} would build all of its result, even where only the head is wanted",
            quoted(id)
        ),
        Declined::NotParametric(id) => format!(
            "the skeleton of {} looks into its own result, so its type gives no theorem",
            quoted(id)
        ),
        Declined::NotTakenApart(id) => {
            format!("{} needs the whole of what it is given", quoted(id))
        }
        Declined::HoldsResult(id) => format!(
            "what {} gives for a shared part would be held in memory",
            quoted(id)
        ),
        Declined::CopiesLambda => "a function value would be built again at each step".to_owned(),
        Declined::BuildsAtOnce => {
            "cells that are built only when wanted would all be built at once".to_owned()
        }
        Declined::BuildsElements => {
            "each element would be built with its cell, even where it is never looked at".to_owned()
        }
        Declined::TooManyParameters => format!(
            "a new function would have over {} parameters",
            treeless_fusion::MOST_PARAMETERS
        ),
        Declined::NoEquations => "the result could not be written as equations".to_owned(),
        Declined::SavesNothing => "the result saved nothing on the test inputs".to_owned(),
        Declined::Repeats => "another method gives the same".to_owned(),
        Declined::NotItsKind => "this is no pipeline".to_owned(),
        Declined::TypeChanges => "the expression might print with another type".to_owned(),
        Declined::Lint(fault) => format!("after {}, {}", fault.rule, fault.what),
        Declined::Hidden(id) => format!(
            "the result would call {}, which can be neither named nor copied here",
            quoted(id)
        ),
        Declined::NoType => "a new function would have no type that a `dec` can state".to_owned(),
    }
}
