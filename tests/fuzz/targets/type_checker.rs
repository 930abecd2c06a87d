#![no_main]

use std::sync::Arc;

use treeless_semantics::{Database, NoFiles, checked, outline};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (mut db, file) = (Database::new(Arc::new(NoFiles)), "main".into());
    db.set_text(file, Some(text));
    for unit in &outline(&db, file).units {
        let function = &checked(&db, unit.id).function;
        // Lowering leaves no variable unbound, which the evaluator relies on.
        for function in function.iter() {
            let free = function.body.free_variables();
            assert!(free.iter().all(|var| function.parameters.contains(var)));
        }
    }
});
