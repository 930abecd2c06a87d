//! The papers' programs, before and after `treeless fuse`.

use serde_json::Value;

use crate::harness::{Folder, Output, files_in};
use crate::measure;

pub fn run() {
    let folder = Folder::with(&[]);
    println!("| Program | Cells | Cells and closures | Steps | Time |\n|---|---|---|---|---|");
    for path in files_in("tests/benchmarks/fusion", "hop") {
        let text = std::fs::read_to_string(&path).unwrap();
        let (program, workload) = text.split_at(text.find("! The workload").unwrap());
        let fused = Output::of(&mut folder.command(&["fuse", "-"]), program).success() + workload;
        let [(answer, before), (same, after)] = [&text, &fused].map(|text| {
            folder.write("a.hop", text);
            let output = folder.run(&["run", "--stats", "a.hop"]);
            let statistics: Value = serde_json::from_str(&output.stderr).unwrap();
            let [cells, closures, steps] =
                ["cells", "closures", "steps"].map(|name| statistics[name].as_f64().unwrap());
            (
                output.stdout,
                [
                    cells,
                    cells + closures,
                    steps,
                    measure::command(folder.command(&["run", "a.hop"]), 5),
                ],
            )
        });
        assert_eq!(answer, same);
        let [cells, heap, steps, time] =
            [0, 1, 2, 3].map(|index| 100.0 * after[index] / before[index]);
        println!(
            "| {} | {cells:.1}% | {heap:.1}% | {steps:.0}% | {time:.0}% ({:.0} ms to {:.0} ms) |",
            path.file_stem().unwrap().display(),
            before[3],
            after[3]
        );
    }
}
