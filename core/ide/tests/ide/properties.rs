//! Each method is sound by itself: random programs are fused with the referee off.
//!
//! `TREELESS_SEEDS=0..100000` sets the programs, for a long run.

use rayon::prelude::*;
use treeless_eval::{Limits, Machine, Observation, Sealed};
use treeless_ide::{Extent, Method, Options, errors, fuse_all};
use treeless_ir::Expr;
use treeless_semantics::{UnitKind, View, outline};

use crate::fixture::Fixture;
use crate::random_programs::{Program, program};

const FUEL: u64 = 20_000;
/// The programs are little else than pipelines, and each of those may become several functions.
const MOST_GROWTH: usize = 16;

fn observe(fixture: &mut Fixture, text: &str, fuel: u64) -> Result<Vec<Observation>, String> {
    fixture.db.set_text(fixture.file, Some(text));
    errors(&fixture.db, fixture.file)
        .first()
        .map_or(Ok(()), |error| {
            Err(format!("{} at `{}`", error.message, &text[error.range]))
        })?;
    let view = View::new(&fixture.db, fixture.file);
    let mut machine = Machine::new(
        &view,
        &Sealed,
        Limits {
            fuel,
            memory: 64 << 20,
        },
    );
    let questions = outline(&fixture.db, fixture.file)
        .units
        .iter()
        .filter(|unit| unit.kind == UnitKind::Expression);
    Ok(questions
        .map(|unit| machine.observe(&[], &Expr::call(unit.id, Vec::new()), 200))
        .collect())
}

/// Whether fusion changes the program.
fn check(
    fixture: &mut Fixture,
    Program { text, questions }: &Program,
    before: &[Observation],
    options: Options,
) -> Result<bool, String> {
    fixture.db.set_text(fixture.file, Some(text));
    let fused = fuse_all(&fixture.db, fixture.file, Extent::File, options, &|_, _| {});
    let fail = |fault: &str| {
        format!(
            "{fault}, with {options:?}\n{text}{questions}--- becomes ---\n{}",
            fused.text
        )
    };
    fused.bugs.first().map_or(Ok(()), |bug| Err(fail(bug)))?;
    if fused.text == *text {
        return Ok(false);
    }
    if fused.text.len() > MOST_GROWTH * text.len() {
        return Err(fail("the text is multiplied"));
    }
    fixture.db.set_text(fixture.file, Some(&fused.text));
    if fuse_all(&fixture.db, fixture.file, Extent::File, options, &|_, _| {}).text != fused.text {
        return Err(fail("fusing again changes more"));
    }
    let after = observe(fixture, &format!("{}{questions}", fused.text), 2 * FUEL)
        .map_err(|error| fail(&error))?;
    for (index, (old, new)) in std::iter::zip(before, after).enumerate() {
        let has_value = old.is_finished && !old.has_failure();
        if !old.agrees_with(&new) || (has_value && !new.is_finished) {
            return Err(fail(&format!("answer {index} differs")));
        }
        if has_value && new.cost.steps > old.cost.steps {
            return Err(fail(&format!(
                "answer {index} takes more steps: {} after {}",
                new.cost.steps, old.cost.steps
            )));
        }
    }
    Ok(true)
}

/// Each program is fused by `auto`, and by one method or with the referee on. Tells which changed it.
fn check_seed(fixture: &mut Fixture, seed: u64) -> Result<[bool; 2], String> {
    let program = program(seed);
    let before = observe(
        fixture,
        &format!("{}{}", program.text, program.questions),
        FUEL,
    )
    .map_err(|error| format!("{error} in\n{}", program.text))?;
    let method = Method::PUBLISHED.get(seed as usize % 6).copied();
    let [auto, other] = [
        Options {
            method: None,
            skips_referee: true,
        },
        Options {
            method,
            skips_referee: method.is_some(),
        },
    ];
    Ok([
        check(fixture, &program, &before, auto)?,
        check(fixture, &program, &before, other)?,
    ])
}

#[test]
fn fusion_keeps_types_and_answers_and_adds_no_steps() {
    let range = std::env::var("TREELESS_SEEDS").unwrap_or("0..240".to_owned());
    let (first, end) = range.split_once("..").unwrap();
    let seeds: Vec<u64> = (first.parse().unwrap()..end.parse().unwrap()).collect();
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(256 << 20)
        .build()
        .unwrap();
    let check_some = |seeds: &[u64]| {
        let mut fixture = Fixture::new("");
        let on_one_core = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .stack_size(256 << 20)
            .build()
            .unwrap();
        on_one_core.install(move || {
            seeds
                .iter()
                .map(|seed| (*seed, check_seed(&mut fixture, *seed)))
                .collect::<Vec<_>>()
        })
    };
    let results: Vec<_> = pool.install(|| {
        seeds
            .par_chunks(seeds.len().div_ceil(2).min(500))
            .flat_map(check_some)
            .collect()
    });
    let failures: Vec<String> = results
        .iter()
        .filter_map(|(seed, result)| Some(format!("seed {seed}: {}", result.as_ref().err()?)))
        .collect();
    let count = |wanted: &dyn Fn(u64, [bool; 2]) -> bool| {
        results
            .iter()
            .filter(|(seed, result)| result.as_ref().is_ok_and(|changed| wanted(*seed, *changed)))
            .count()
    };
    let by_auto = count(&|_, changed| changed[0]);
    let by_method =
        [0, 1, 2, 3, 4].map(|index| count(&|seed, changed| seed % 6 == index && changed[1]));
    println!(
        "{} programs; auto changed {by_auto}; of a sixth each, {:?} changed {by_method:?}",
        seeds.len(),
        Method::PUBLISHED
    );
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        failures.join("\n")
    );
    assert!(seeds.len() < 200 || (by_auto > seeds.len() / 4 && !by_method.contains(&0)));
}

/// In each of these, fusions of one function led on to further ones for many rounds.
#[test]
fn fusions_that_lead_on_and_on_come_to_an_end() {
    for seed in [
        2085, 3423, 7099, 7405, 7852, 11155, 13911, 17642, 17939, 21498, 20862, 50480, 60299, 79862,
    ] {
        assert_eq!(check_seed(&mut Fixture::new(""), seed).err(), None);
    }
}
