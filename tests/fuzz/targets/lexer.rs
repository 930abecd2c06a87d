#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    treeless_fuzz::tokens_cover_the_text(text);
});
