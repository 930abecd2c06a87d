//! The modules that are built into the binary.

use treeless_ir::Symbol;

use crate::Db;
use crate::database::Status;

pub const STANDARD: &str = treeless_ir::Global::STANDARD;

macro_rules! modules {
    ($($name:literal)*) => {
        /// The names of the modules, Standard first.
        pub const NAMES: &[&str] = &[$($name,)*];

        pub fn text(name: &str) -> Option<&'static str> {
            match name {
                $($name => Some(include_str!(concat!("../library/", $name, ".hop"))),)*
                _ => None,
            }
        }
    };
}

modules! {
    "Standard" "list" "lists" "range" "functions" "products" "sums" "maybe" "tree" "sort" "set"
    "ctype" "words" "lines" "diag" "fold" "seq" "arith" "case" "y" "void"
}

/// Whether a file of the user's stands in for the module `name`, where `user` says `uses name`.
pub fn is_shadowed(db: &dyn Db, user: Symbol, name: &str) -> bool {
    let mut paths = crate::modules::places(db, user, name).into_iter();
    paths.any(|path| db.file(db.resolve(path)).status(db) != Status::Missing)
}
