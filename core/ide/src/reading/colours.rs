//! What each token is, for highlighting. Names are told apart by what they mean.

use treeless_ir::Symbol;
use treeless_semantics::{Db, library};
use treeless_syntax::{SyntaxKind, TextRange, TextSize, tokenize};

use crate::NameKind;
use crate::file::File;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Name {
        kind: NameKind,
        is_definition: bool,
        is_library: bool,
    },
    Operator,
    Keyword,
    Number,
    String,
    Comment,
}

/// In order, for the items that touch `range`.
pub fn colours(db: &dyn Db, file: Symbol, range: TextRange) -> Vec<(TextRange, Colour)> {
    let file = File::new(db, file);
    let (mut found, mut done) = (Vec::new(), TextSize::new(0));
    let comments = |gap: TextRange, found: &mut Vec<_>| {
        let tokens = gap
            .intersect(range)
            .into_iter()
            .flat_map(|_| tokenize(file.text(gap)));
        found.extend(
            tokens
                .filter(|(kind, _)| *kind == SyntaxKind::Comment)
                .map(|(_, comment)| (comment + gap.start(), Colour::Comment)),
        );
    };
    for (item, parsed) in (0..).zip(file.parse.items()) {
        if parsed.range().intersect(range).is_none() {
            comments(TextRange::new(done, parsed.range().start()), &mut found);
            done = parsed.range().end();
            continue;
        }
        let mut mentions = file.mentions(item).into_iter().peekable();
        for token in parsed.tree().tokens() {
            let own = file.range(item, token.span);
            comments(TextRange::new(done, own.start()), &mut found);
            done = own.end();
            let colour = match (
                token.kind,
                mentions.next_if(|mention| mention.token == token.span.start),
            ) {
                (SyntaxKind::Name, _)
                    if !token
                        .text()
                        .starts_with(|c: char| c.is_alphabetic() || c == '_') =>
                {
                    Colour::Operator
                }
                (_, Some(mention)) => Colour::Name {
                    kind: NameKind::of(file.meaning(mention.entity)),
                    is_definition: mention.is_definition,
                    is_library: mention
                        .entity
                        .global()
                        .is_some_and(|id| library::text(&id.module).is_some()),
                },
                (SyntaxKind::Number, _) => Colour::Number,
                (SyntaxKind::String | SyntaxKind::Char, _) => Colour::String,
                (kind, _) if kind.is_keyword() || kind == SyntaxKind::LawMarker => Colour::Keyword,
                _ => continue,
            };
            found.push((own, colour));
        }
    }
    comments(
        TextRange::new(done, TextSize::of(file.parse.text())),
        &mut found,
    );
    found
}
