#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    treeless_fuzz::formatting_keeps_meaning_and_its_own_output(text);
});
