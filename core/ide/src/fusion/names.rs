//! Names for new functions that say what they are: `total_double`.

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_fusion::Fusion;
use treeless_ir::{Global, Symbol};
use treeless_semantics::{Scope, Target};
use treeless_syntax::is_name;

use super::Pipeline;

const MOST_STAGES: usize = 3;
const LONGEST: usize = 28;

/// Names that are neither declared in the file, nor used by the function, nor `taken`.
pub(super) fn choose(
    pipeline: &Pipeline,
    fusion: &Fusion,
    taken: &FxHashSet<Symbol>,
) -> FxHashMap<Global, Symbol> {
    let (file, scope) = (pipeline.file, pipeline.file.outline.last_scope());
    let is_used = |name: Symbol| {
        file.tree(pipeline.item)
            .is_some_and(|tree| tree.tokens().any(|token| token.text() == name.as_str()))
    };
    let is_free = |name: &Symbol| {
        is_name(name)
            && !taken.contains(name)
            && !file.outline.declares(*name)
            && scope.value(*name).is_none()
            && scope.fixity(*name).is_none()
            && !is_used(*name)
    };
    let mut names: FxHashMap<Global, Symbol> = FxHashMap::default();
    // Callers first, so that the function which the site calls has the plain name.
    for function in fusion.functions.iter().rev().flatten() {
        let stem = stem(&function.stages);
        let has_sibling = names.values().any(|name| *name == stem.as_str());
        let mut free = variants(&stem, has_sibling).filter(is_free);
        names.extend(
            free.find(|name| !names.values().any(|other| other == name))
                .map(|name| (function.id, name)),
        );
    }
    names
}

/// The functions in `scope` that have a name which a function of these stages would be given.
pub(super) fn namesakes(scope: Scope, stages: &[Symbol]) -> Vec<Global> {
    let stem = stem(stages);
    let values = variants(&stem, true)
        .take(8)
        .filter_map(|name| scope.value(name));
    let functions = values.filter_map(|value| match value.target {
        Target::Function(id) => Some(id),
        _ => None,
    });
    functions.collect()
}

fn variants(stem: &str, with_primes: bool) -> impl Iterator<Item = Symbol> {
    let primes = ["", "'", "''"]
        .into_iter()
        .take(if with_primes { 3 } else { 1 });
    let separator = if stem.ends_with(|c: char| c.is_ascii_digit()) {
        "_"
    } else {
        ""
    };
    let numbered = (2..).map(move |number| format!("{stem}{separator}{number}"));
    primes
        .map(move |primes| format!("{stem}{primes}"))
        .chain(numbered)
        .map(Into::into)
}

/// Of a long pipeline, the first stages and the last.
fn stem(stages: &[Symbol]) -> String {
    let mut words: Vec<&str> = stages
        .iter()
        .map(|stage| word(stage.as_str()))
        .filter(|word| !word.is_empty())
        .collect();
    if words.len() > MOST_STAGES {
        words.drain(MOST_STAGES - 1..words.len() - 1);
    }
    if words.len() == MOST_STAGES && words.concat().len() > LONGEST {
        words.remove(1);
    }
    match words.first() {
        Some(first) if words.concat().len() > LONGEST => {
            format!("{}_fused", first.trim_end_matches("_fused"))
        }
        Some(_) => words.join("_"),
        None => "fused".to_owned(),
    }
}

fn word(stage: &'static str) -> &'static str {
    match stage {
        "<>" => "append",
        ".." => "range",
        "||" => "zip",
        "@" => "index",
        "--" => "without",
        "//" => "pairs",
        "::" => "cons",
        _ if stage.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
            stage.trim_end_matches(['\'', '(', ')'])
        }
        _ => "op",
    }
}
