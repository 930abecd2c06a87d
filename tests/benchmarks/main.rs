//! Times the real binary. docs/performance.md has the method and the figures.
//!
//! ```text
//! cargo bench --bench benchmarks -- [--reference PATH] [evaluator] [fusion] [programs] [editor] [growth]
//! ```
#![expect(
    clippy::unwrap_used,
    clippy::indexing_slicing,
    reason = "a benchmark that cannot go on should stop"
)]

mod editor;
mod evaluator;
mod fusion;
mod growth;
#[path = "../end_to_end/harness/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
mod harness;
mod measure;
mod shapes;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
struct Arguments {
    /// Paterson's interpreter, to compare with. It needs its library on HOPEPATH
    #[arg(long)]
    reference: Option<PathBuf>,
    /// With none, all are run
    #[arg(value_parser = ["evaluator", "fusion", "programs", "editor", "growth"])]
    parts: Vec<String>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let arguments = Arguments::parse();
    let reference = arguments.reference.map(|path| path.canonicalize().unwrap());
    let reference = reference.as_deref();
    let parts: [(&str, &dyn Fn()); 5] = [
        ("evaluator", &|| evaluator::run(reference)),
        ("fusion", &fusion::of_papers),
        ("programs", &fusion::of_whole_programs),
        ("editor", &|| editor::run(reference)),
        ("growth", &growth::run),
    ];
    for (name, run) in parts.into_iter().filter(|(name, _)| {
        arguments.parts.is_empty() || arguments.parts.iter().any(|part| part == name)
    }) {
        println!("\n## {name}\n");
        run();
    }
}
