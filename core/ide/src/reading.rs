//! What helps to read a file: colours, hover, hints and folds.

mod colours;
pub(crate) mod hints;
pub(crate) mod hover;
mod structure;
pub(crate) mod verdicts;

pub use colours::{Colour, colours};
pub use hints::{Hint, Mark, hints, marks};
pub use hover::hover;
pub use structure::{Fold, folds, selections};
