//! How time, memory and output grow in directions other than length.

use crate::harness::Folder;
use crate::{measure, shapes};

type Shape = fn(usize) -> String;

/// Each with the smaller of its two sizes.
const SHAPES: [(&str, usize, Shape); 11] = [
    ("Stages of a pipeline", 200, shapes::pipeline),
    ("Functions in a chain of calls", 100, shapes::call_chain),
    ("Pipelines in one list", 100, shapes::list_of_pipelines),
    ("Functions on one line", 200, shapes::one_line),
    ("Laws", 200, shapes::laws),
    ("Constructors of a type", 500, shapes::constructors),
    ("`where`s of an equation", 500, shapes::wheres),
    ("Elements of a list pattern", 10_000, shapes::list_pattern),
    (
        "Characters of a string pattern",
        10_000,
        shapes::string_pattern,
    ),
    ("Functions of a recursive group", 200, shapes::group),
    ("Equations of a function", 500, shapes::equations),
];

pub fn run() {
    println!(
        "| Shape | Sizes | `check`, ms | `fuse`, ms | `fuse`, MB | Output, KB |\n|---|---|---|---|---|---|"
    );
    for (name, size, shape) in SHAPES {
        row(name, size, |size| {
            figures(&Folder::with(&[("a.hop", &shape(size))]), "a.hop", "a.hop")
        });
    }
    row("Modules in a chain", 250, |count| {
        let folder = Folder::with(&[]);
        shapes::modules(count)
            .into_iter()
            .for_each(|(name, text)| folder.write(&name, text));
        figures(&folder, ".", &format!("m{}.hop", count - 1))
    });
}

fn row(name: &str, size: usize, figures: impl Fn(usize) -> [f64; 4]) {
    let cells = std::iter::zip(figures(size), figures(4 * size))
        .map(|(small, large)| format!(" {small:.0}, {large:.0} |"));
    println!(
        "| {name} | {size}, {} |{}",
        4 * size,
        cells.collect::<String>()
    );
}

fn figures(folder: &Folder, checked: &str, fused: &str) -> [f64; 4] {
    let [check, fuse] = [["check", checked], ["fuse", fused]]
        .map(|arguments| measure::command(folder.command(&arguments), 3));
    let output = folder.run(&["fuse", fused]).stdout.len() as f64 / 1e3;
    [
        check,
        fuse,
        measure::peak_memory(folder, &["fuse", fused]),
        output,
    ]
}
