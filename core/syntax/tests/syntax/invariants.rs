//! What holds of any text. The seeded property tests and the fuzz targets both check it.

use treeless_syntax::{Parse, SyntaxKind, TextRange, TextSize, format, tokenize};

pub fn tokens_cover_the_text(text: &str) {
    let mut end = TextSize::new(0);
    for (_, range) in tokenize(text) {
        assert_eq!(range.start(), end, "in {text:?}");
        assert!(!text[range].is_empty(), "in {text:?}");
        end = range.end();
    }
    assert_eq!(end, TextSize::of(text), "in {text:?}");
}

pub fn tree_gives_back_the_text(text: &str) {
    let parse = Parse::new(text);
    let mut leaves = Vec::new();
    for item in parse.items() {
        let mut pending = vec![item.tree().root()];
        while let Some(element) = pending.pop() {
            if element.is_token() {
                let range = item.tree().range(element.span) + item.range().start();
                leaves.push((range, element.text()));
            }
            pending.extend(element.children().collect::<Vec<_>>().into_iter().rev());
        }
    }
    let mut rebuilt = String::new();
    for (range, leaf) in leaves
        .into_iter()
        .chain([(TextRange::empty(TextSize::of(text)), "")])
    {
        let gap = &text[rebuilt.len()..range.start().into()];
        let is_trivia = |kind| matches!(kind, SyntaxKind::Whitespace | SyntaxKind::Comment);
        assert!(
            tokenize(gap).all(|(kind, _)| is_trivia(kind)),
            "{gap:?} in {text:?}"
        );
        rebuilt.extend([gap, leaf]);
    }
    assert_eq!(rebuilt, text);
    for error in parse.errors() {
        let range = usize::from(error.range.start())..usize::from(error.range.end());
        assert!(text.get(range).is_some(), "{error:?} in {text:?}");
    }
}

pub fn editing_equals_parsing_anew(before: &str, after: &str) {
    let mut parse = Parse::new(before);
    parse.edit(after);
    assert!(parse == Parse::new(after), "from {before:?} to {after:?}");
}

/// Returns whether the text could be formatted.
pub fn formatting_keeps_meaning_and_its_own_output(text: &str) -> bool {
    let before = Parse::new(text);
    let formatted = format(&before);
    assert_eq!(
        formatted.is_none(),
        before.errors().next().is_some(),
        "in {text:?}"
    );
    let Some(formatted) = formatted else {
        return false;
    };
    let after = Parse::new(&formatted);
    assert_eq!(words(text), words(&formatted), "in {text:?}");
    assert_eq!(code(&before).count(), code(&after).count(), "in {text:?}");
    for (old, new) in code(&before).zip(code(&after)) {
        let [old_tree, new_tree] = [before.items()[old].tree(), after.items()[new].tree()];
        assert!(old_tree.has_same_code(new_tree), "in {text:?}");
        assert_eq!(
            before.allows(old, "never-ends"),
            after.allows(new, "never-ends"),
            "in {text:?}"
        );
    }
    assert_eq!(format(&after), Some(formatted), "in {text:?}");
    true
}

/// The tokens and the comments, laws among them.
fn words(text: &str) -> Vec<&str> {
    let tokens = tokenize(text).filter(|(kind, _)| *kind != SyntaxKind::Whitespace);
    tokens.map(|(_, range)| text[range].trim_end()).collect()
}

/// The indices of the items that are not laws.
fn code(parse: &Parse) -> impl Iterator<Item = usize> {
    let items = parse.items().iter().enumerate();
    items.filter_map(|(index, item)| (item.kind() != SyntaxKind::LawItem).then_some(index))
}
