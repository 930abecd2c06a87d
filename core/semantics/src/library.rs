//! The modules that are built into the binary.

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
