#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    treeless_fuzz::tree_gives_back_the_text(text);
});
