//! `treeless why`

use std::io::Write;

use clap::builder::PossibleValuesParser;

use crate::explanations;
use crate::failure::Outcome;

const EXAMPLES: &str = "\
Examples:
  treeless why unsafe-producer
  treeless why missing-case";

/// Explain the code of a diagnostic, with an example and its remedy
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// What stands in brackets after `error` or `warning`
    #[arg(value_parser = PossibleValuesParser::new(explanations::ALL.iter().map(|one| one.code)))]
    code: String,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let text = explanations::of(&self.code).map(|explanation| explanation.text());
        Ok(std::io::stdout().write_all(text.unwrap_or_default().as_bytes())?)
    }
}
