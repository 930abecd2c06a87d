//! The invariants, on seeded random text.

use fastrand::Rng;
use treeless_syntax::Parse;

use crate::invariants::*;
use crate::random_text::{damage, program};

const SEEDS: u64 = 600;

#[test]
fn every_program_is_formatted_with_its_meaning_kept() {
    for seed in 0..SEEDS {
        let text = program(&mut Rng::with_seed(seed));
        tree_gives_back_the_text(&text);
        assert!(
            formatting_keeps_meaning_and_its_own_output(&text),
            "a syntax error in {text:?}"
        );
    }
}

#[test]
fn damaged_text_is_read_whole_and_parsed_as_if_anew() {
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        let mut text = program(random);
        for _ in 0..3 {
            let damaged = damage(&text, random);
            tokens_cover_the_text(&damaged);
            tree_gives_back_the_text(&damaged);
            editing_equals_parsing_anew(&text, &damaged);
            let pieces = Parse::pieces(&damaged, random.usize(..200));
            assert_eq!(
                Parse::joined(pieces.map(Parse::new).collect()),
                Parse::new(&damaged)
            );
            formatting_keeps_meaning_and_its_own_output(&damaged);
            text = damaged;
        }
    }
}
