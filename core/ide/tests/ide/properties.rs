//! Each method is sound by itself: random programs are fused with the referee off and the lint on.
//!
//! `TREELESS_SEEDS=0..200000` sets the programs, for a long run. With `TREELESS_REFERENCE` naming
//! Paterson's interpreter, that runs each program too, before and after.

use std::collections::BTreeMap;
use std::process::{Command, Output};

use rayon::prelude::*;
use treeless_eval::{Cost, Limits, Machine, Observation, Sealed};
use treeless_ide::{Extent, Fused, Method, Severity, Take, diagnostics, errors, fuse_planned};
use treeless_ir::{Arm, Con, Expr, Program as _, Supply, Test, Type};
use treeless_semantics::{UnitKind, View, outline};

use crate::fixture::Fixture;
use crate::random_programs::{MODULES, Program, program};

const FUEL: u64 = 6_000;
const MOST_GROWTH: usize = 8;
/// In bytes: twice the distance between two samples of a small heap.
const PEAK_RESOLUTION: usize = 2 << 10;
/// One program in so many is planned as well, with the referee on.
const PLANNED: u64 = 40;
/// The status of `timeout`. Those above it are of signals.
const TIMED_OUT: i32 = 124;

/// What each part of the summary names, to count the programs that each rule changes.
const RULES: [(&str, &str); 7] = [
    ("tuple", "remove the tuple"),
    ("written-out data", "written out"),
    ("call pattern", "that is built for"),
    ("known function", "that is passed to"),
    ("applied closure", "the closures of"),
    ("knot", "`zs`"),
    ("law", "rests on the law"),
];

fn fixture() -> Fixture {
    MODULES
        .iter()
        .fold(Fixture::new(""), |fixture, (name, text)| {
            fixture.with(name, text)
        })
}

struct Answer {
    ty: Type,
    value: Observation,
    /// Of a list: a walk to its end that looks at no element.
    walk: Option<Observation>,
}

fn walk_to_the_end(list: Expr) -> Expr {
    let mut supply = Supply::default();
    let [walk, cells, first, rest] = [(); 4].map(|()| supply.unnamed());
    let arms = vec![
        Arm {
            test: Test::Con(Con::nil(), Vec::new()),
            body: Expr::num(0.0),
        },
        Arm {
            test: Test::Con(Con::cons(), vec![first, rest]),
            body: Expr::apply(walk.into(), rest.into()),
        },
    ];
    let function = Expr::lambda(cells, Expr::case(cells.into(), arms));
    Expr::bind_recursive(walk, function, Expr::apply(walk.into(), list))
}

/// Each expression's answer. With `only`, just that one's.
fn observe(
    fixture: &mut Fixture,
    text: &str,
    fuel: u64,
    only: Option<usize>,
) -> Result<Vec<Answer>, String> {
    fixture.db.set_text(fixture.file, Some(text));
    if let Some(error) = errors(&fixture.db, fixture.file).first() {
        return Err(format!("{} at `{}`", error.message, &text[error.range]));
    }
    let view = View::new(&fixture.db, fixture.file);
    let mut machine = Machine::new(
        &view,
        &Sealed,
        Limits {
            fuel,
            memory: 256 << 20,
        },
    );
    machine.watch_peak();
    let units = outline(&fixture.db, fixture.file).units.iter();
    let questions = units
        .filter(|unit| unit.kind == UnitKind::Expression)
        .enumerate();
    Ok(questions
        .filter(|(index, _)| only.is_none_or(|only| only == *index))
        .map(|(_, unit)| {
            let ty = view.function(unit.id).unwrap().ty.clone();
            let call = Expr::call(unit.id, Vec::new());
            let is_list = matches!(ty, Type::Named(id, _) if id.is_standard("list"));
            Answer {
                ty,
                value: machine.observe(&[], &call, 200),
                walk: is_list.then(|| machine.observe(&[], &walk_to_the_end(call), 1)),
            }
        })
        .collect())
}

fn has_value(observation: &Observation) -> bool {
    observation.is_finished && !observation.has_failure()
}

/// The promise on cost, where both have a value.
fn compare_costs(old: &Observation, new: &Observation, has_wrapper: bool) -> Result<(), String> {
    let (before, after) = (old.cost, new.cost);
    // For each call from outside, a wrapper takes a step, and copies a last piece that it has just built.
    let (calls, copied) = if has_wrapper {
        (before.steps, before.cells)
    } else {
        (0, 0)
    };
    if after.steps > before.steps + calls + copied {
        return Err(format!("more steps: {after:?} after {before:?}"));
    }
    // One thunk for each call is allowed, and a call is a step.
    if after.heap() > before.heap() + after.steps + copied {
        return Err(format!("more heap: {after:?} after {before:?}"));
    }
    compare_part("its start", old.first_cost, new.first_cost)?;
    if new.peak > 2 * old.peak + PEAK_RESOLUTION {
        return Err(format!("a higher peak: {} after {}", new.peak, old.peak));
    }
    Ok(())
}

/// The promise on cost, where only a `part` of the answer is wanted.
fn compare_part(part: &str, before: Cost, after: Cost) -> Result<(), String> {
    match after.heap() > (2 * before.heap() + 8).max(before.heap() + after.steps) {
        true => Err(format!("more heap for {part}: {after:?} after {before:?}")),
        false => Ok(()),
    }
}

fn fuse(fixture: &mut Fixture, text: &str, method: Option<Method>, take: Take) -> Fused {
    fixture.db.set_text(fixture.file, Some(text));
    fuse_planned(
        &fixture.db,
        fixture.file,
        Extent::File,
        method,
        take,
        &|_, _| {},
    )
    .fused
}

/// The methods and rules that have changed the program.
fn check(
    fixture: &mut Fixture,
    Program {
        text,
        questions,
        is_total,
    }: &Program,
    method: Option<Method>,
    take: Take,
) -> Result<Vec<&'static str>, String> {
    let warnings = |fixture: &Fixture| {
        diagnostics(&fixture.db, fixture.file)
            .iter()
            .filter(|found| found.severity == Severity::Warning)
            .count()
    };
    let fused = fuse(fixture, text, method, take);
    let warnings_before = warnings(fixture);
    let fail = |fault: &str| {
        format!(
            "{fault}, with {method:?} and {take:?}\n{text}{questions}--- becomes ---\n{}",
            fused.text
        )
    };
    fused.bugs.first().map_or(Ok(()), |bug| Err(fail(bug)))?;
    if fused.text == *text {
        return Ok(Vec::new());
    }
    if fused.text.len() > MOST_GROWTH * text.len() {
        return Err(fail("the text is multiplied"));
    }
    if !matches!(take, Take::Untested(_)) {
        fixture.db.set_text(fixture.file, Some(&fused.text));
        if warnings(fixture) > warnings_before {
            return Err(fail("there is a new warning"));
        }
    }
    let mut used: Vec<&str> = fused
        .changes
        .iter()
        .flat_map(|change| &change.methods)
        .map(|method| method.name())
        .collect();
    used.extend(
        RULES
            .iter()
            .filter(|(_, words)| {
                fused
                    .changes
                    .iter()
                    .any(|change| change.summary.contains(words))
            })
            .map(|(rule, _)| rule),
    );
    let [old_text, new_text] = [text, &fused.text].map(|text| format!("{text}{questions}"));
    let before = observe(fixture, &old_text, FUEL, None).map_err(|error| fail(&error))?;
    let after = observe(fixture, &new_text, 2 * FUEL, None).map_err(|error| fail(&error))?;
    for (index, (was, is)) in std::iter::zip(&before, &after).enumerate() {
        let (old, new) = (&was.value, &is.value);
        let fail = |fault: &str| fail(&format!("answer {index}: {fault}"));
        if !old.agrees_with(new) || was.ty != is.ty {
            return Err(fail("it differs"));
        }
        // A law is the user's claim, about finite values and about no cost.
        if used.contains(&"law") {
            continue;
        }
        if let (Some(old), Some(new)) = (&was.walk, &is.walk)
            && has_value(old)
        {
            compare_part("its length", old.cost, new.cost).map_err(|fault| fail(&fault))?;
        }
        if has_value(old) {
            new.is_finished
                .then_some(())
                .ok_or_else(|| fail("it does not finish"))?;
            compare_costs(old, new, used.contains(&"accumulate")).map_err(|fault| fail(&fault))?;
        } else if !old.is_finished && has_value(new) && new.cost.steps < FUEL / 20 {
            // What looped still loops. What was only slow ends with more fuel, and in the same way.
            let slow = observe(fixture, &old_text, 2_000 * FUEL, Some(index))?
                .remove(0)
                .value;
            let is_endless = questions
                .lines()
                .rev()
                .nth(before.len() - 1 - index)
                .is_some_and(|line| line.contains("from"));
            let is_only_slow = *is_total && !is_endless && !slow.is_finished;
            ((has_value(&slow) || is_only_slow) && slow.agrees_with(new))
                .then_some(())
                .ok_or_else(|| fail("it has stopped looping"))?;
        }
    }
    if let Some(reference) = std::env::var_os("TREELESS_REFERENCE")
        && before
            .iter()
            .chain(&after)
            .all(|seen| seen.value.is_finished && seen.value.is_whole())
    {
        let [old, new] = [old_text, new_text].map(|text| on_reference(&reference, &text));
        // A crash loses what was printed, so after one on the original there is nothing to compare with.
        let old = old.filter(|run| run.status.code().is_some_and(|code| code < TIMED_OUT));
        let printed = |run: Output| String::from_utf8_lossy(&run.stdout).into_owned();
        let (old, new) = (old.map(printed), new.map(printed));
        // Where no equation matches, it prints the arguments in full, which may take for ever.
        let fails = after.iter().any(|seen| seen.value.has_failure());
        if let Some(old) = old.filter(|_| new.is_some() || !fails) {
            let new = new.unwrap_or("nothing in time".to_owned());
            (old == new)
                .then_some(())
                .ok_or_else(|| fail(&format!("the reference prints\n{new}\nand not\n{old}")))?;
            used.extend((!old.is_empty()).then_some("agreed on the reference"));
        }
    }
    used.push("any");
    used.sort_unstable();
    used.dedup();
    Ok(used)
}

/// `None` if it does not end.
fn on_reference(reference: &std::ffi::OsStr, text: &str) -> Option<Output> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in MODULES.into_iter().chain([("main", text)]) {
        std::fs::write(folder.path().join(format!("{name}.hop")), text).unwrap();
    }
    let library = std::env::var("HOPEPATH").unwrap_or_default();
    let mut command = Command::new("timeout");
    let output = command
        .arg("10")
        .arg(reference)
        .args(["-f", "main.hop"])
        .env("HOPEPATH", format!(".:{library}"))
        .current_dir(folder.path())
        .output()
        .unwrap();
    (output.status.code() != Some(TIMED_OUT)).then_some(output)
}

/// Two programs in three are fused by all the methods, and the others by one alone.
fn check_seed(fixture: &mut Fixture, seed: u64) -> Result<Vec<&'static str>, String> {
    let method = Method::ALL.get(seed as usize % 18).copied();
    let program = program(seed);
    if seed % PLANNED == PLANNED - 1 {
        check(fixture, &program, None, Take::WorthItsLines)?;
        check(fixture, &program, None, Take::AllThatSaves)?;
    }
    check(
        fixture,
        &program,
        method,
        Take::Untested((seed / 18) as usize),
    )
}

/// Each on one core, with a stack for deep terms.
fn on_own_thread<R: Send>(work: impl FnOnce(&mut Fixture) -> R + Send) -> R {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .stack_size(256 << 20)
        .build()
        .unwrap();
    pool.install(|| work(&mut fixture()))
}

fn seeds(usual: &str) -> Vec<u64> {
    let range = std::env::var("TREELESS_SEEDS").unwrap_or(usual.to_owned());
    let (first, end) = range.split_once("..").unwrap();
    (first.parse().unwrap()..end.parse().unwrap()).collect()
}

#[test]
fn fusion_keeps_its_promises_with_no_referee() {
    let seeds = seeds("0..360");
    let check_some = |seeds: &[u64]| {
        let check_one = |fixture: &mut Fixture, seed: u64| {
            check_seed(fixture, seed)
                .inspect_err(|fault| println!("seed {seed}: {fault}"))
                .ok()
        };
        std::thread::scope(|scope| {
            scope
                .spawn(|| {
                    on_own_thread(|fixture| {
                        seeds
                            .iter()
                            .map(|seed| check_one(fixture, *seed))
                            .collect::<Vec<_>>()
                    })
                })
                .join()
                .unwrap()
        })
    };
    let results: Vec<_> = seeds
        .par_chunks(seeds.len().div_ceil(2).min(250))
        .flat_map(check_some)
        .collect();
    let mut changed: BTreeMap<&str, usize> = BTreeMap::new();
    results
        .iter()
        .flatten()
        .flatten()
        .for_each(|name| *changed.entry(name).or_default() += 1);
    println!("{} programs; changed by {changed:?}", seeds.len());
    assert_eq!(
        results.iter().filter(|result| result.is_none()).count(),
        0,
        "failures"
    );
    let mut all = Method::ALL
        .map(Method::name)
        .into_iter()
        .chain(RULES.map(|(rule, _)| rule));
    assert!(seeds.len() < 5_000 || all.all(|name| changed.contains_key(name)));
    assert!(changed["any"] > seeds.len() / 4);
}

/// A long run of this finds the exceptions that docs/methods.md tells of.
#[test]
fn a_planned_program_is_left_as_it_is() {
    on_own_thread(|fixture| {
        let mut changed = seeds("0..40");
        changed.retain(|seed| {
            let once = fuse(fixture, &program(*seed).text, None, Take::WorthItsLines).text;
            fuse(fixture, &once, None, Take::WorthItsLines).text != once
        });
        assert_eq!(changed, []);
    });
}

/// Each of these has once broken a promise. A line of `!` parts its definitions from its questions.
#[test]
fn saved_programs_keep_their_promises() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/ide/regressions");
    let mut paths: Vec<_> = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    assert!(!paths.is_empty());
    on_own_thread(|fixture| {
        for path in paths {
            let saved = std::fs::read_to_string(&path).unwrap();
            let (text, questions) = saved.split_once("\n!\n").unwrap();
            let program = Program {
                text: format!("{text}\n"),
                questions: questions.to_owned(),
                is_total: false,
            };
            let alone = Method::ALL.map(|method| (Some(method), Take::Untested(0)));
            let together = (0..9)
                .map(|turn| (None, Take::Untested(turn)))
                .chain([(None, Take::WorthItsLines), (None, Take::AllThatSaves)]);
            for (method, take) in alone.into_iter().chain(together) {
                check(fixture, &program, method, take)
                    .unwrap_or_else(|fault| panic!("{}: {fault}", path.display()));
            }
        }
    });
}
