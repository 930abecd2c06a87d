//! `treeless explain`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use treeless_ide::{Derivation, DerivedMethod};

use crate::failure::{Failure, Outcome};
use crate::project::Project;

const EXAMPLES: &str = "\
Examples:
  treeless explain sums.hop
  treeless explain sums.hop --function energy";

/// Print the annotations of each function with their reasons, and the derivation of each fusion
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    /// Explain only this function
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let project = Project::open(&self.file)?;
        let has_errors = project.report_errors();
        let extent = project.extent(self.function.as_deref())?;
        let mut output = BufWriter::new(crate::terminal::Printable(io::stdout().lock()));
        for explanation in treeless_ide::explain(project.db, project.file, extent) {
            writeln!(output, "{}", explanation.heading)?;
            indented(&mut output, 2, &explanation.annotations.to_plain_text())?;
            explanation
                .derivations
                .iter()
                .try_for_each(|derivation| print_derivation(&mut output, derivation))?;
            writeln!(output)?;
        }
        output.flush()?;
        (!has_errors).then_some(()).ok_or(Failure::Program)
    }
}

fn print_derivation(output: &mut impl Write, derivation: &Derivation) -> io::Result<()> {
    writeln!(output)?;
    indented(output, 2, &format!("Pipeline {}", derivation.term))?;
    for link in &derivation.links {
        writeln!(
            output,
            "    {} {}",
            if link.is_safe { "⊕" } else { "⊖" },
            link.reason
        )?;
    }
    for (index, method) in derivation.methods.iter().enumerate() {
        let earlier = derivation
            .methods
            .iter()
            .take(index)
            .find(|other| other.result.is_ok() && other.result == method.result);
        print_method(output, method, index == 0, earlier)?;
    }
    Ok(())
}

fn print_method(
    output: &mut impl Write,
    method: &DerivedMethod,
    is_best: bool,
    same_as: Option<&DerivedMethod>,
) -> io::Result<()> {
    let verdict = match (&method.result, method.saving) {
        (Err(reason), _) => format!("declines: {reason}"),
        (Ok(_), None) => "applies; no test input finished".to_owned(),
        (Ok(_), Some(treeless_ide::Saving { before, after })) => {
            format!(
                "steps {} -> {}, cells {} -> {}, closures {} -> {}",
                before.steps,
                after.steps,
                before.cells,
                after.cells,
                before.closures,
                after.closures
            )
        }
    };
    writeln!(
        output,
        "\n    {}{}: {verdict}",
        method.name,
        if is_best && method.result.is_ok() {
            " (best)"
        } else {
            ""
        }
    )?;
    for step in &method.steps {
        writeln!(
            output,
            "      {} ({})\n          {}\n        = {}",
            step.action, step.rule, step.term, step.result
        )?;
    }
    method
        .notes
        .iter()
        .try_for_each(|note| writeln!(output, "      note: {note}"))?;
    match (&method.result, same_as) {
        (Ok(_), Some(other)) => writeln!(output, "      result: as by {}", other.name),
        (Ok(text), None) => {
            writeln!(output, "      result:").and_then(|()| indented(output, 8, text))
        }
        (Err(_), _) => Ok(()),
    }
}

fn indented(output: &mut impl Write, indent: usize, text: &str) -> io::Result<()> {
    text.lines().try_for_each(|line| {
        writeln!(
            output,
            "{:indent$}{line}",
            "",
            indent = if line.is_empty() { 0 } else { indent }
        )
    })
}
