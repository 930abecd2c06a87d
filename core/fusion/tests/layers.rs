//! Each folder imports only those before it.
#![cfg(test)]

use std::path::Path;

const LAYERS: [&str; 5] = ["terms", "analysis", "engines", "methods", "polish"];

fn code_in(folder: &Path) -> Vec<(String, String)> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| match path.is_dir() {
            true => code_in(&path),
            false => {
                let text = std::fs::read_to_string(&path).unwrap();
                let code = text
                    .lines()
                    .filter(|line| !line.trim_start().starts_with("//"));
                vec![(path.display().to_string(), code.collect())]
            }
        })
        .collect()
}

#[test]
fn no_layer_imports_a_later_one() {
    for (index, layer) in LAYERS.iter().enumerate() {
        let files = code_in(
            &Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("src")
                .join(layer),
        );
        assert!(!files.is_empty());
        for (path, code) in files {
            for used in code.split("crate::").skip(1) {
                let is_earlier = LAYERS[..=index].iter().any(|layer| used.starts_with(layer));
                assert!(is_earlier, "{path} uses crate::{used:.30}");
            }
        }
    }
}
