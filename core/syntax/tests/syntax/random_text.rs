//! Seeded Hope text: programs drawn from the grammar and laid out at random, and damaged ones.

use fastrand::Rng;

/// A rule's alternatives. The first has no recursion, and ends a derivation that is deep enough.
fn alternatives(symbol: &str) -> Option<&'static [&'static str]> {
    Some(match symbol {
        "ITEM" => &[
            "EXPR ;",
            "--- NAME PATTERN <= EXPR ;",
            "--- NAME PATTERN PATTERN <= EXPR , EXPR ;",
            "NAME PATTERN <= EXPR ;",
            "dec NAME , ( OPERATOR ) , nonop OPERATOR : TYPE ;",
            "data NAME NAME == NAME ++ NAME ( TYPE ) ++ TYPE ;",
            "type NAME == TYPE ;",
            "infixr OPERATOR , NAME : 5 ;",
            "uses NAME , NAME ;",
            "abstype NAME NAME , NAME ;",
            "write EXPR to \"file\" ;",
            "private ;",
            ";",
        ],
        "EXPR" => &["ATOM", "RUN", "RUN", "RUN where PATTERN == ( EXPR )"],
        "RUN" => &[
            "ATOM",
            "NAME ATOM",
            "ATOM ATOM ATOM",
            "ATOM OPERATOR RUN",
            "NAME ATOM OPERATOR ATOM OPERATOR RUN",
            "if EXPR then EXPR else RUN",
            "let PATTERN == EXPR in EXPR",
            "lambda PATTERN => EXPR",
            "\\ PATTERN => EXPR | PATTERN => EXPR end",
            "mu NAME => EXPR",
        ],
        "ATOM" => &[
            "NAME",
            "LITERAL",
            "( EXPR )",
            "( EXPR , EXPR )",
            "[ EXPR , ATOM , ATOM ]",
            "( OPERATOR ATOM )",
            "( ATOM OPERATOR )",
            "nonop OPERATOR",
        ],
        "PATTERN" => &["NAME", "LITERAL", "( PATTERN :: PATTERN , _ )"],
        "TYPE" => &["NAME", "NAME ( TYPE ) -> TYPE", "( TYPE , TYPE ) # TYPE"],
        _ => return None,
    })
}

fn spellings(symbol: &str) -> Option<&'static [&'static str]> {
    Some(match symbol {
        "NAME" => &["x", "xs'", "e1", "größe", "🙂", "a_rather_long_name_indeed"],
        "OPERATOR" => &["+", "*", "::", "..", ".", "and", "mod", "{}", "#", "→"],
        "LITERAL" => &["1", "2.5", "1e9", "' '", "'!'", "\"a ! b;\"", "[]"],
        _ => return None,
    })
}

const SPACES: &[&str] = &[
    "  ", "\t", "\n", "\r\n", "\r", "\n\n\n", "\r \n", "\u{c}", "\u{a0}",
];
const COMMENTS: &[&str] = &[
    " ! note\n",
    "!\r\n",
    "\t\t! far \n",
    "\n  ! own line\n\n",
    "\n!allow never-ends\n",
    "\n!law f  x <= x;\n",
];
const DEBRIS: &[&str] = &[
    "(", ")", "[", "]", ";", ",", "'", "\"", "\\", "!", "!law ", "#!", "---", "<=", "==", "=>",
    "|", "\ndec ", " if ", " else ", " where ", "\n", "\r", "“", "’", "⇐", "\0", "\u{feff}",
];

/// A program with no syntax error.
pub fn program(random: &mut Rng) -> String {
    let mut text = String::new();
    let noise = random.u8(..12);
    for _ in 0..random.usize(1..4) {
        derive("ITEM", random.usize(2..9), noise, random, &mut text);
    }
    text
}

/// `text` with a stretch of it replaced.
pub fn damage(text: &str, random: &mut Rng) -> String {
    let start = text.floor_char_boundary(random.usize(..=text.len()));
    let end = text.floor_char_boundary(start + random.usize(..8));
    [&text[..start], pick(DEBRIS, random), &text[end..]].concat()
}

/// `noise` in 64 gaps hold a comment, and as many hold unusual space.
fn derive(symbol: &str, depth: usize, noise: u8, random: &mut Rng, text: &mut String) {
    if let Some(alternatives) = alternatives(symbol) {
        let allowed = if depth == 0 { 1 } else { alternatives.len() };
        for part in pick(&alternatives[..allowed], random).split(' ') {
            derive(part, depth.saturating_sub(1), noise, random, text);
        }
        return;
    }
    text.push_str(spellings(symbol).map_or(symbol, |spellings| pick(spellings, random)));
    text.push_str(match random.u8(..64) {
        roll if roll < noise => pick(COMMENTS, random),
        roll if roll < 2 * noise => pick(SPACES, random),
        _ => " ",
    });
}

fn pick(choices: &[&'static str], random: &mut Rng) -> &'static str {
    choices[random.usize(..choices.len())]
}
