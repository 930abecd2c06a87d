//! Plans a function with very many sites in one step. To weigh each site by itself would run the
//! whole function once for each, and again after each that is taken.

use treeless_fusion::{Attempt, Change, Rewrite, Site};
use treeless_ir::{Function, Program};

use super::price::Price;
use super::{Record, Settings, Step};
use crate::candidate::{Bench, Refusal, Wanted};
use crate::draft::Layer;
use crate::referee::{Objection, Referee};
use crate::size::size;

/// A function with up to this many links has its sites weighed one by one.
const MOST_WEIGHED: usize = 48;
/// A link counts once more for each so many tokens of its producer, which every trial unfolds.
const TOKENS_OF_A_LINK: usize = 64;

pub(super) fn is_due<'s>(bench: Bench, sites: impl Iterator<Item = &'s Site>) -> bool {
    let producers = sites
        .flat_map(|site| &site.links)
        .map(|link| link.producer.function);
    let sizes = producers.map(|id| {
        id.and_then(|id| bench.draft.function(id))
            .map_or(0, |found| size(&found))
    });
    sizes.map(|size| 1 + size / TOKENS_OF_A_LINK).sum::<usize>() > MOST_WEIGHED
}

/// Whether a rewrite of `outer` leaves `inner` as it is.
fn is_set_aside(inner: &Site, outer: &Site) -> bool {
    outer
        .holes
        .iter()
        .any(|(_, hole)| hole.any(|part| part.origin == inner.term.origin))
}

/// Takes the first rewrite that each of `sites` gets: all of them, or none if they do not pay together.
pub(super) fn sweep(
    bench: Bench,
    function: &Function,
    sites: &[Site],
    (settings, price): (Settings, Price),
    record: &mut Record,
) -> Option<Layer> {
    let mut sites: Vec<&Site> = sites.iter().collect();
    sites.sort_by_key(|site| (site.equation, &site.path));
    let mut found: Vec<(&Site, Rewrite)> = Vec::new();
    for site in sites {
        let around = found.iter().rfind(|(outer, _)| {
            outer.equation == site.equation && site.path.starts_with(&outer.path)
        });
        if around.is_some_and(|(outer, _)| !is_set_aside(site, outer)) {
            continue;
        }
        let offers = bench.offers(function, site, Wanted::DifferentResults);
        let is_plain = |rewrite: &Rewrite| {
            matches!(rewrite.change, Change::Site(_)) && rewrite.laws.is_empty()
        };
        let attempts = Attempt::on_whole(site, settings.method);
        let rewrite = attempts
            .iter()
            .find_map(|attempt| offers(attempt).result.ok().filter(is_plain));
        found.extend(rewrite.map(|rewrite| (site, rewrite)));
    }
    let all: Vec<(&Site, &Rewrite)> = found
        .iter()
        .rev()
        .map(|(site, rewrite)| (*site, rewrite))
        .collect();
    let (_, first) = all.first()?;
    let (after, growth) = bench.apply_for(function, &all, None).ok()?;
    let (new, referee) = (
        after.over(bench.draft.below),
        Referee::new(&bench.draft, function),
    );
    let tested = referee
        .weigh(&new, first)
        .and_then(|saving| referee.test(&bench.draft, &new, first).map(|()| saving));
    let (host, _) = bench.home(function.id, 0);
    if tested == Err(Objection::AnswersDiffer) {
        record.bugs.extend(
            first
                .methods
                .first()
                .map(|method| (host, *method, Refusal::Objection(Objection::AnswersDiffer))),
        );
    }
    let pays = tested
        .ok()
        .flatten()
        .is_some_and(|saving| price.pays(saving, growth, size(function)));
    if !pays || bench.check_warnings(&after).is_err() {
        record.passed_over += all.iter().filter(|(site, _)| site.idiom.is_none()).count();
        return None;
    }
    let step = |(site, rewrite): (&Site, Rewrite)| Step {
        host,
        site: site.clone(),
        rewrite,
        saving: None,
        is_of_workload: false,
    };
    record.steps.extend(found.into_iter().map(step));
    Some(after)
}
