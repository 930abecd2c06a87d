//! The papers' programs and whole programs, before and after `treeless fuse`.

use std::path::Path;

use serde_json::Value;

use crate::harness::{Folder, Output, files_in, repository};
use crate::measure;

/// The cells, the heap, the steps and the time of a run.
struct Costs {
    answer: String,
    figures: [f64; 4],
}

impl Costs {
    fn of(folder: &Folder, text: &str) -> Costs {
        folder.write("a.hop", text);
        let output = folder.run(&["run", "--stats", "a.hop"]);
        let statistics: Value = serde_json::from_str(&output.stderr).unwrap();
        let [cells, closures, steps] =
            ["cells", "closures", "steps"].map(|name| statistics[name].as_f64().unwrap());
        let time = measure::command(folder.command(&["run", "a.hop"]), 9);
        Costs {
            answer: output.stdout,
            figures: [cells, cells + closures, steps, time],
        }
    }

    fn over(&self, other: &Costs) -> [f64; 4] {
        assert_eq!(self.answer, other.answer);
        [0, 1, 2, 3].map(|index| self.figures[index] / other.figures[index])
    }
}

pub fn of_papers() {
    let folder = Folder::with(&[]);
    println!(
        "| Program | Cells | Heap | Steps | Time | Over the direct one |\n|---|---|---|---|---|---|"
    );
    for path in files_in("tests/benchmarks/fusion", "hop") {
        let text = std::fs::read_to_string(&path).unwrap();
        let (program, workload) = text.split_at(text.find("! The workload").unwrap());
        let fused = Output::of(&mut folder.command(&["fuse", "-"]), program).success() + workload;
        let [before, after] = [&text, &fused].map(|text| Costs::of(&folder, text));
        let [cells, heap, steps, time] = after.over(&before).map(|ratio| 100.0 * ratio);
        let direct = std::fs::read_to_string(
            repository()
                .join("tests/benchmarks/direct")
                .join(path.file_name().unwrap()),
        );
        let direct = direct.map(|direct| {
            let [_, heap, steps, time] = after.over(&Costs::of(&folder, &direct));
            format!("heap {heap:.2}, steps {steps:.2}, time {time:.2}")
        });
        println!(
            "| {} | {cells:.1}% | {heap:.1}% | {steps:.0}% | {time:.0}% ({:.0} ms to {:.0} ms) | {} |",
            name(&path),
            before.figures[3],
            after.figures[3],
            direct.unwrap_or_default()
        );
    }
}

pub fn of_whole_programs() {
    let (folder, mut rows) = (Folder::with(&[]), Vec::new());
    println!("| Program | Heap | Steps | Time | Text | To fuse |\n|---|---|---|---|---|---|");
    let print = |name: &str, [heap, steps, time, text, wait]: [f64; 5]| {
        println!("| {name} | {heap:.2} | {steps:.2} | {time:.2} | {text:.2} | {wait:.0} ms |");
    };
    for path in files_in("tests/programs", "hop") {
        let text = std::fs::read_to_string(&path).unwrap();
        folder.write("whole.hop", &text);
        let fused = folder.run(&["fuse", "whole.hop"]).success();
        let wait = measure::command(folder.command(&["fuse", "whole.hop"]), 3);
        let [_, heap, steps, time] = Costs::of(&folder, &fused).over(&Costs::of(&folder, &text));
        let row = [heap, steps, time, tokens(&fused) / tokens(&text), wait];
        print(&name(&path), row);
        rows.push(row);
    }
    let mean = |index: usize| {
        (rows.iter().map(|row| row[index].ln()).sum::<f64>() / rows.len() as f64).exp()
    };
    print("Geometric mean", [0, 1, 2, 3, 4].map(mean));
}

fn tokens(text: &str) -> f64 {
    treeless_syntax::tokenize(text)
        .filter(|(kind, _)| !kind.is_trivia())
        .count() as f64
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap().display().to_string()
}
