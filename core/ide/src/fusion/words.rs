//! What the methods find, in the user's own names.

use treeless_fusion::{Declined, Fusion, Improvement, Link, Method, Site, Stage};
use treeless_ir::Global;

use crate::vocabulary::display_name;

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

/// The links whose structures `fusion` builds fewer of.
pub(crate) fn removed_links<'s>(site: &'s Site, fusion: &Fusion) -> Vec<&'s Link> {
    site.links
        .iter()
        .filter(|link| fusion.removed.contains(&link.structure) && !fusion.keeps(link))
        .collect()
}

/// "the list of `double`"
pub(crate) fn what_goes(site: &Site, fusion: &Fusion) -> String {
    let links = removed_links(site, fusion);
    let structures = links
        .iter()
        .map(|link| link.structure)
        .chain(fusion.removed.iter().copied().filter(|_| links.is_empty()));
    match (
        enumerate(structures.map(|id| id.name.to_string())),
        links.len(),
    ) {
        (structures, _) if structures.is_empty() => "the intermediate data".to_owned(),
        (structures, 0) => format!("intermediate {structures} cells"),
        (structures, 1) => format!(
            "the {structures} of {}",
            enumerate(links.iter().map(|link| stage(&link.producer)))
        ),
        (structures, _) => format!(
            "the {structures} cells of {}",
            enumerate(links.iter().map(|link| stage(&link.producer)))
        ),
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

pub(crate) fn declined(declined: Declined) -> String {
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
        Declined::NoAppend => "no producer recurses under an append".to_owned(),
        Declined::Hidden(id) => format!(
            "the result would call {}, which can be neither named nor copied here",
            quoted(id)
        ),
        Declined::NoType => "a new function would have no type that a `dec` can state".to_owned(),
    }
}
