//! How time grows in directions other than length.

use crate::harness::Folder;
use crate::{measure, programs};

pub fn run() {
    println!("| Shape | Size | `check` | `fuse` |\n|---|---|---|---|");
    let row = |shape: &str, size: usize, folder: &Folder, checked: &str, fused: &str| {
        let [check, fuse] = [["check", checked], ["fuse", fused]]
            .map(|arguments| measure::command(folder.command(&arguments), 3));
        println!("| {shape} | {size} | {check:.0} ms | {fuse:.0} ms |");
    };
    let one_file = |shape: &str, size: usize, program: fn(usize) -> String| {
        [size / 2, size].into_iter().for_each(|size| {
            row(
                shape,
                size,
                &Folder::with(&[("a.hop", &program(size))]),
                "a.hop",
                "a.hop",
            )
        });
    };
    one_file("Stages of a pipeline", 50, programs::pipeline);
    one_file("Functions of a recursive group", 200, programs::group);
    one_file("Equations of a function", 500, programs::equations);
    for count in [500, 1_000] {
        let folder = Folder::with(&[]);
        programs::modules(count)
            .into_iter()
            .for_each(|(name, text)| folder.write(&name, text));
        row(
            "Modules in a chain",
            count,
            &folder,
            ".",
            &format!("m{}.hop", count - 1),
        );
    }
}
