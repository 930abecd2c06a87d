//! Names for new functions, from the user's own words: `total_double`, `show_onto`, `fate_each`.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_fusion::Word;
use treeless_ir::{Global, Role, Symbol};
use treeless_semantics::{Scope, Target, library};
use treeless_syntax::is_name;

use crate::draft::Layer;
use crate::file::File;
use crate::vocabulary::display_name;

const LONGEST: usize = 26;
/// For the further functions of one loop, and where a name is taken.
const ENDINGS: [&str; 12] = [
    "rest", "next", "inner", "more", "step", "loop", "tail", "on", "again", "part", "then", "last",
];
/// Up to this many names, a search for each is quicker than a list of all the words nearby.
const MOST_SEARCHED: usize = 8;

/// The name that a function of these words would like. `host` is the function that it was made for.
pub(crate) fn stem(words: &[Word], host: Global) -> Symbol {
    wishes(words, host)
        .first()
        .map_or("fused", String::as_str)
        .into()
}

/// The functions in `scope` that have a name which a function of these words would be given.
pub(crate) fn namesakes(scope: Scope, words: &[Word], host: Global) -> Vec<Global> {
    let values = choices(words, host)
        .take(ENDINGS.len())
        .filter_map(|name| scope.value(name.into()));
    let functions = values.filter_map(|value| match value.target {
        Target::Function(id) => Some(id),
        _ => None,
    });
    functions.collect()
}

/// Names that no module nearby mentions, and the library does not export. An importer that uses two
/// modules sees the later one's name, so a clash would silently change what it calls.
pub(crate) fn choose(file: File, layer: &Layer) -> FxHashMap<Global, Symbol> {
    let mut names = FxHashMap::default();
    if layer.added.is_empty() {
        return names;
    }
    let nearby = file
        .db
        .neighbours(file.id)
        .into_iter()
        .map(|module| file.db.parse(module).text());
    let texts: Vec<&str> = nearby
        .chain(
            library::NAMES
                .iter()
                .filter_map(|name| library::text(name)?.split("\nprivate;").next()),
        )
        .chain([file.parse.text()])
        .collect();
    let is_part = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let all = LazyCell::new(|| -> FxHashSet<&str> {
        texts
            .iter()
            .flat_map(|text| text.split(|c| !is_part(c)))
            .map(|word| word.trim_matches('\''))
            .collect()
    });
    let is_mentioned = |name: &str| {
        if layer.added.len() > MOST_SEARCHED {
            return all.contains(name);
        }
        let stands_alone = |text: &str, at: usize| {
            !text[..at].ends_with(is_part) && !text[at + name.len()..].starts_with(is_part)
        };
        texts.iter().any(|text| {
            memchr::memmem::find_iter(text.as_bytes(), name).any(|at| stands_alone(text, at))
        })
    };
    let mut order: Vec<_> = layer.added.iter().collect();
    // A rewrite adds callees first, and the function that the site calls is to have the plain name.
    order.sort_by_key(|(id, added)| (added.item, std::cmp::Reverse(id.role)));
    let (mut taken, mut tried) = (FxHashSet::default(), FxHashMap::<_, usize>::default());
    for (id, added) in order {
        let skipped = tried.entry((id.name, added.host)).or_default();
        let mut free = choices(&added.words, added.host)
            .skip(*skipped)
            .inspect(|_| *skipped += 1);
        let name =
            free.find(|name| is_name(name) && !is_mentioned(name) && taken.insert(name.clone()));
        names.extend(name.map(|name| (*id, name.into())));
    }
    names
}

fn choices(words: &[Word], host: Global) -> impl Iterator<Item = String> {
    let wishes = wishes(words, host);
    let first = wishes.first().cloned().unwrap_or("fused".to_owned());
    let own = user_word(host)
        .filter(|own| !first.contains(own))
        .map(|own| format!("{own}_{first}"));
    let stem = own.clone().unwrap_or(first.clone());
    let ended = ENDINGS.map(|ending| format!("{first}_{ending}"));
    let (near, far) = ended.split_at(3);
    let own = own.filter(|own| own.len() <= LONGEST);
    let all: Vec<String> = wishes
        .into_iter()
        .chain(own)
        .chain(near.iter().chain(far).cloned())
        .collect();
    all.into_iter()
        .chain((2..).map(move |number| format!("{stem}_{number}")))
}

/// Best first.
fn wishes(words: &[Word], host: Global) -> Vec<String> {
    let (mut stages, mut subjects, mut manners) = (Vec::new(), Vec::new(), Vec::new());
    for word in words {
        match *word {
            Word::Stage(id) => {
                let is_added = matches!(id.role, Role::Added(_));
                let own = user_word(id)
                    .or_else(|| id.name.as_str().strip_suffix("_onto").filter(|_| is_added));
                subjects.extend(own.filter(|_| !stages.is_empty()));
                stages.push((spelt(display_name(id)), user_word(id).is_some()));
            }
            Word::Local(name) => stages.push((spelt(name), true)),
            Word::Applied(id) => subjects.extend(user_word(id)),
            Word::Manner(manner) if !manners.contains(&manner) => manners.push(manner),
            Word::Manner(_) => {}
        }
    }
    let (consumer, is_users) = stages.first().copied().unwrap_or(("part", false));
    subjects.retain(|subject| *subject != consumer);
    let manner = manners
        .last()
        .map(|manner| format!("_{manner}"))
        .unwrap_or_default();
    let named = |subject: &str| match consumer {
        "map" | "list" => format!("{subject}_each"),
        "concat" => format!("{subject}_all"),
        "append" => format!("{subject}_onto"),
        "filter" => format!("keep_{subject}"),
        "length" => format!("count_{subject}"),
        "foldl" | "foldr" => format!("fold_{subject}"),
        _ => format!("{consumer}_{subject}"),
    };
    let mut wishes: Vec<String> = subjects
        .iter()
        .take(2)
        .map(|subject| named(subject))
        .collect();
    let producers = stages
        .iter()
        .skip(1)
        .map(|(name, _)| *name)
        .filter(|name| *name != consumer);
    let plain: Vec<String> = producers
        .take(2)
        .map(|producer| format!("{consumer}_{producer}"))
        .collect();
    // A name such as `f` says less than that of a producer.
    let in_host = user_word(host)
        .filter(|own| *own != consumer && own.len() > 2)
        .map(named);
    if subjects.is_empty() && !manners.is_empty() {
        wishes.push(format!("{consumer}{manner}"));
    }
    match is_users {
        true => wishes.extend(plain.into_iter().chain(in_host)),
        false => wishes.extend(in_host.into_iter().chain(plain)),
    }
    wishes.retain(|wish| wish.len() <= LONGEST && !wish.ends_with(|c: char| c.is_ascii_digit()));
    wishes.extend(wishes.is_empty().then(|| format!("{consumer}_fused")));
    wishes
}

/// The name of `id`, if the user chose it and it is a word.
fn user_word(id: Global) -> Option<&'static str> {
    let name = display_name(id).as_str();
    (library::text(&id.module).is_none()
        && id.is_declared()
        && is_name(name)
        && name.starts_with(char::is_alphabetic))
    .then(|| name.trim_end_matches('\''))
}

fn spelt(name: Symbol) -> &'static str {
    match name.as_str() {
        "<>" => "append",
        ".." => "range",
        "||" => "zip",
        "@" => "index",
        "--" => "without",
        "//" => "pairs",
        "::" => "cons",
        "=" => "equal",
        name if name.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
            name.trim_end_matches(['\'', '(', ')'])
        }
        _ => "apply",
    }
}
