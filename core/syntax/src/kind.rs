//! The kinds of tokens and nodes.

macro_rules! kinds {
    (
        keywords { $($keyword:ident $($word:literal)+,)* }
        others { $($(#[$doc:meta])* $other:ident,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum SyntaxKind {
            $($keyword,)*
            $($(#[$doc])* $other,)*
        }

        /// The reserved words.
        pub const KEYWORDS: &[&str] = &[$($($word,)+)*];

        impl SyntaxKind {
            pub fn is_keyword(self) -> bool {
                matches!(self, $(SyntaxKind::$keyword)|*)
            }

            pub(crate) fn of_word(word: &str) -> SyntaxKind {
                match word {
                    $($($word)|+ => SyntaxKind::$keyword,)*
                    "λ" => SyntaxKind::LambdaKeyword,
                    _ => SyntaxKind::Name,
                }
            }
        }
    };
}

kinds! {
    keywords {
        AbstypeKeyword "abstype", DataKeyword "data", DecKeyword "dec", DisplayKeyword "display",
        EditKeyword "edit", ElseKeyword "else", EndKeyword "end", ExitKeyword "exit",
        IfKeyword "if", InKeyword "in", InfixKeyword "infix", InfixrKeyword "infixr" "infixrl",
        LambdaKeyword "lambda", LetKeyword "let", LetrecKeyword "letrec", ModuleKeyword "module",
        MuKeyword "mu", NonopKeyword "nonop", PrivateKeyword "private",
        PubKeyword "pubconst" "pubfun" "pubtype", SaveKeyword "save", ThenKeyword "then",
        ToKeyword "to", TypeKeyword "type", TypevarKeyword "typevar", UsesKeyword "uses" "use",
        WhereKeyword "where", WhererecKeyword "whererec", WriteKeyword "write",
    }
    others {
        Whitespace, Comment,
        /// A word or a run of symbols.
        Name,
        Number, Char, String,
        /// A character that starts no token.
        Unknown,
        LeftParen, RightParen, LeftBracket, RightBracket, Comma, Semicolon,
        PlusPlus, Dashes, Colon,
        /// `<=`
        Is,
        DoubleEquals,
        /// `=>`
        Gives,
        Bar,
        /// `!law`
        LawMarker,

        UsesItem, PrivateItem, InfixItem, TypevarItem, AbstypeItem, TypeItem, DataItem, DecItem,
        EquationItem, ExpressionItem, WriteItem, ExitItem, LawItem,
        /// `display`, `save`, `edit` or `write ... to`.
        CommandItem,
        /// `module`, `pubfun`, `pubconst`, `pubtype`, `end`, or a lone `;`.
        IgnoredItem,

        /// Operands and operators side by side, in an expression, a pattern or a type.
        Run,
        Paren, Tuple, List, Lambda, Rule, If, Let, Where, Mu, Nonop,
        /// Tokens that could not be parsed.
        Error,
    }
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        matches!(self, SyntaxKind::Whitespace | SyntaxKind::Comment)
    }

    /// Whether this keyword can stand only at the start of an item.
    pub(crate) fn starts_item(self) -> bool {
        use SyntaxKind::*;
        matches!(
            self,
            AbstypeKeyword
                | Dashes
                | DataKeyword
                | DecKeyword
                | DisplayKeyword
                | EditKeyword
                | ExitKeyword
                | InfixKeyword
                | InfixrKeyword
                | ModuleKeyword
                | PrivateKeyword
                | PubKeyword
                | SaveKeyword
                | TypeKeyword
                | TypevarKeyword
                | UsesKeyword
                | WriteKeyword
        )
    }
}
