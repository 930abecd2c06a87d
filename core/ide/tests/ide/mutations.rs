//! Moves, doubles and drops the items of valid programs. Whatever comes of that, every diagnostic
//! and code action must be found without a panic, and be the same after edits as from scratch.
//!
//! `TREELESS_SECONDS=1200` goes on for that long, and `TREELESS_SEEDS` says which seeds to take.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use fastrand::Rng;
use treeless_ide::{Checkpoint, Edit, Extent, Options};
use treeless_semantics::{Db, library};
use treeless_syntax::{Parse, TextRange, TextSize};

use crate::fixture::Fixture;

/// What the examples have little of: mutual recursion, forward types, map functions and laws.
const KNOTS: &str = "uses lists, range;
dec even, odd : num -> bool;
--- even 0 <= true; --- odd 0 <= false; --- even(n + 1) <= odd n; --- odd(n + 1) <= even n;
abstype forest alpha;
data rose alpha == Rose(alpha # forest alpha);
data forest alpha == Bare ++ Grown(rose alpha # forest alpha);
dec top : rose alpha -> list alpha;
dec tops : forest alpha -> list alpha;
--- top(Rose(x, f)) <= x :: tops f;
--- tops Bare <= []; --- tops(Grown(r, f)) <= top r <> tops f;
abstype bag pos;
dec size : bag num -> num;
private;
type bag alpha == list alpha;
--- size b <= length(bag (+ 1) b);
infixr +++ : 5;
dec +++ : list alpha # list alpha -> list alpha;
--- [] +++ ys <= ys; --- (x :: xs) +++ ys <= x :: (xs +++ ys);
!law sum(xs +++ ys) <= sum xs + sum ys;
sum(top(rose (* 2) (Rose(1, Bare))) +++ filter even (1..9));
";
const EDITS: usize = 4;

fn programs() -> Vec<String> {
    let examples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    let paths = examples
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "hop"))
        .collect();
    paths.sort();
    let examples = paths
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap());
    let modules = library::NAMES.iter().filter_map(|name| library::text(name));
    examples.chain(modules.map(str::to_owned)).collect()
}

fn items(text: &str) -> Vec<String> {
    let parse = Parse::new(text);
    let items = parse.items().iter();
    items.map(|item| text[item.range()].to_owned()).collect()
}

fn mutate(items: &mut Vec<String>, random: &mut Rng) {
    let Some(from) = random.choice(0..items.len()) else {
        return;
    };
    let item = match random.usize(..5) {
        0 => return drop(items.remove(from)),
        1 => items[from].clone(),
        _ => items.remove(from),
    };
    let near = from.saturating_sub(3)..=(from + 3).min(items.len());
    let places = if random.bool() { near } else { 0..=items.len() };
    items.insert(random.usize(places), item);
}

/// Gives the text after one of the actions, if there is any.
fn exercise(fixture: &Fixture, random: &mut Rng) -> Option<String> {
    let (db, file) = (&fixture.db, fixture.file);
    let whole = TextRange::up_to(TextSize::of(fixture.text()));
    treeless_ide::hints(db, file, whole);
    treeless_ide::colours(db, file, whole);
    treeless_ide::lenses(db, file);
    let marked = fixture.diagnostics().into_iter().map(|found| found.range);
    let mut ranges: Vec<TextRange> = marked.collect();
    ranges.extend(
        random
            .choice(db.parse(file).items())
            .map(|item| item.range()),
    );
    let mut actions = treeless_ide::quick_fixes(db, file, whole);
    for range in ranges {
        treeless_ide::hover(db, file, range.start());
        actions.extend(treeless_ide::quick_fixes(db, file, range));
        actions.extend(treeless_ide::allow_fixes(db, file, range));
        let fusions = treeless_ide::fuse_actions(db, file, range);
        assert_eq!(fusions.bugs, [""; 0]);
        actions.extend(fusions.actions);
    }
    if random.usize(..8) == 0 {
        let fused = treeless_ide::fuse_all(db, file, Extent::File, Options::default(), &|_, _| {});
        assert_eq!(fused.bugs, [""; 0]);
    }
    let edits = actions.into_iter().filter_map(|action| action.edits.ok());
    let texts: Vec<String> = edits
        .map(|edits| Edit::apply(fixture.text(), &edits))
        .collect();
    random.choice(texts)
}

/// Fails with the text at which something went wrong.
fn try_seed(seed: u64, programs: &[String]) -> Result<(), String> {
    let mut random = Rng::with_seed(seed);
    let mut text = match random.usize(..3) {
        0 => KNOTS.to_owned(),
        1 => crate::random_programs::program(seed).text,
        _ => random.choice(programs).unwrap().clone(),
    };
    let (mut fixture, mut checkpoint) = (Fixture::new(""), Checkpoint::default());
    for _ in 0..EDITS {
        let mut items = items(&text);
        (0..random.usize(1..4)).for_each(|_| mutate(&mut items, &mut random));
        text = items.join("\n");
        fixture.db.set_text(fixture.file, Some(&text));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let found;
            (found, checkpoint) =
                treeless_ide::diagnostics_since(&fixture.db, fixture.file, &checkpoint);
            assert_eq!(found, Fixture::new(&text).diagnostics());
            exercise(&fixture, &mut random)
        }));
        let fixed = outcome.map_err(|_| format!("seed {seed}:\n{text}"))?;
        text = fixed.filter(|_| random.bool()).unwrap_or(text);
    }
    Ok(())
}

#[test]
fn no_order_of_items_makes_a_feature_panic() {
    let variable = |name| std::env::var(name).ok();
    let seconds = variable("TREELESS_SECONDS").map(|seconds| seconds.parse().unwrap());
    let seeds = variable("TREELESS_SEEDS").map(|seeds| {
        let (first, end) = seeds.split_once("..").unwrap();
        first.parse().unwrap()..end.parse().unwrap()
    });
    let seeds = seeds.unwrap_or(0..seconds.map_or(40, |_| u64::MAX));
    let (start, programs) = (Instant::now(), programs());
    let has_time = |_: &u64| seconds.is_none_or(|most| start.elapsed() < Duration::from_secs(most));
    let (mut tried, mut failed) = (0, Vec::new());
    for seed in seeds.take_while(has_time) {
        tried += EDITS;
        if let Err(text) = try_seed(seed, &programs) {
            println!("{text}\n");
            failed.push(seed);
        }
    }
    println!("{tried} programs");
    assert!(failed.is_empty(), "seeds {failed:?}");
}

#[test]
fn equations_above_their_dec_close_no_cycle() {
    let text = "dec even : num -> bool; --- odd 0 <= false; --- even n <= odd(n - 1);
        dec odd : num -> bool; --- odd n <= even(n - 1);";
    let found = Fixture::new(text).diagnostics();
    let codes: Vec<&str> = found.iter().map(|diagnostic| diagnostic.code).collect();
    assert_eq!(codes, ["missing-dec", "never-ends", "never-ends"]);
}

#[test]
fn a_call_of_equations_above_their_dec_fits_the_function() {
    let text = "uses lists; --- both x n <= [x, n];
        dec walk : list num # list num -> list num;
        --- walk([], ys) <= ys; --- walk(x :: xs, _) <= walk(xs, both x 1);
        dec f : list char -> list num; --- f s <= walk(map ord s, []);
        dec both : num -> num -> list num;";
    let fixture = Fixture::new(text);
    let place = TextRange::empty((text.find("map ord").unwrap() as u32).into());
    let found = treeless_ide::fuse_actions(&fixture.db, fixture.file, place);
    assert_eq!(found.bugs, [""; 0]);
    assert!(found.actions[0].title.starts_with("Fuse here"));
}

#[test]
fn the_program_with_the_knots_is_valid() {
    let fixture = Fixture::new(KNOTS);
    assert_eq!(treeless_ide::errors(&fixture.db, fixture.file), []);
}
