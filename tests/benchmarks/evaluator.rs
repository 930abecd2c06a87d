//! `treeless run` against Paterson's interpreter.

use std::path::Path;

use crate::harness::{Folder, files_in};
use crate::measure;

pub fn run(reference: Option<&Path>) {
    let (folder, mut ratios) = (Folder::with(&[]), Vec::new());
    println!("| Program | Treeless | Peak memory | Reference | Speed-up |\n|---|---|---|---|---|");
    for path in files_in("tests/benchmarks/evaluator", "hop") {
        let arguments = ["run", path.to_str().unwrap()];
        let (own, memory) = (
            measure::command(folder.command(&arguments), 15),
            measure::peak_memory(&folder, &arguments),
        );
        let theirs = reference.map_or(f64::NAN, |reference| measure::reference(reference, &path));
        println!(
            "| {} | {own:.1} ms | {memory:.0} MB | {theirs:.0} ms | {:.1} |",
            path.file_stem().unwrap().display(),
            theirs / own
        );
        ratios.push(theirs / own);
    }
    println!(
        "| Geometric mean | | | | {:.1} |",
        ratios
            .iter()
            .product::<f64>()
            .powf(1.0 / ratios.len() as f64)
    );
}
