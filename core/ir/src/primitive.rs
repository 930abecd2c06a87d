//! The operations of Standard that have no equations.

macro_rules! primitives {
    ($($variant:ident $name:literal $arity:literal,)*) => {
        /// Each takes one argument, a pair (given as two) or, for `argv` and `input`, none.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($variant,)*
        }

        impl Primitive {
            pub fn from_name(name: &str) -> Option<Primitive> {
                match name {
                    $($name => Some(Primitive::$variant),)*
                    _ => None,
                }
            }

            /// Its name in Standard.
            pub fn name(self) -> &'static str {
                match self {
                    $(Primitive::$variant => $name,)*
                }
            }

            pub fn arity(self) -> usize {
                match self {
                    $(Primitive::$variant => $arity,)*
                }
            }
        }
    };
}

primitives! {
    Add "+" 2, Subtract "-" 2, Multiply "*" 2, Divide "/" 2, Div "div" 2, Mod "mod" 2,
    Succ "succ" 1,
    Equal "=" 2, NotEqual "/=" 2, Less "<" 2, LessOrEqual "=<" 2, Greater ">" 2,
    GreaterOrEqual ">=" 2, Compare "compare" 2,
    And "and" 2, Or "or" 2, Not "not" 1,
    Ord "ord" 1, Chr "chr" 1, NumToStr "num2str" 1, StrToNum "str2num" 1,
    Error "error" 1, Read "read" 1, Argv "argv" 0, Input "input" 0,
    Abs "abs" 1, Ceil "ceil" 1, Floor "floor" 1, Sqrt "sqrt" 1, Exp "exp" 1, Log "log" 1,
    Log10 "log10" 1, Pow "pow" 2, Hypot "hypot" 2, Erf "erf" 1, Erfc "erfc" 1, Atan2 "atan2" 2,
    Sin "sin" 1, Cos "cos" 1, Tan "tan" 1, Asin "asin" 1, Acos "acos" 1, Atan "atan" 1,
    Sinh "sinh" 1, Cosh "cosh" 1, Tanh "tanh" 1, Asinh "asinh" 1, Acosh "acosh" 1, Atanh "atanh" 1,
}

impl Primitive {
    /// How many leading arguments it always evaluates. `and` and `or` may skip their second.
    pub fn strict_arguments(self) -> usize {
        match self {
            Primitive::And | Primitive::Or => 1,
            _ => self.arity(),
        }
    }
}
