//! The type of the function whose argument is being written. It reads tokens and not the tree,
//! since the call is not finished yet.

use std::ops::Range;

use treeless_ir::{Symbol, Type};
use treeless_semantics::{Db, Scope, View};
use treeless_syntax::{Element, SyntaxKind, TextSize};

use crate::file::File;

#[derive(Debug)]
pub struct Signature {
    /// `name : type`
    pub label: String,
    /// The bytes of the label for each part of each argument.
    pub parameters: Vec<Range<usize>>,
    pub active: usize,
    pub comment: Option<String>,
}

pub fn signature(db: &dyn Db, file: Symbol, offset: TextSize) -> Option<Signature> {
    let file = File::new(db, file);
    let item = file
        .parse
        .items()
        .partition_point(|item| item.range().start() < offset)
        .checked_sub(1)? as u32;
    let (tree, scope) = (file.tree(item)?, file.outline.scope(item));
    let count = tree.tokens_up_to(offset - file.item_range(item).start() - TextSize::new(1));
    let mut tokens: Vec<Element> = tree.tokens().take(count as usize).collect();
    tokens
        .last()
        .filter(|last| last.kind != SyntaxKind::Semicolon)?;
    // At the start of a new argument, that one is meant; and else the one that the cursor touches.
    let (mut is_next, mut part) = (file.token_range(item, count - 1).end() < offset, 0);
    loop {
        let (head, operands) = application(&mut tokens, scope);
        let argument = (operands + usize::from(is_next)).checked_sub(2);
        let found = head
            .zip(argument)
            .and_then(|(name, argument)| of_function(file, scope, name, argument, part));
        if found.is_some() {
            return found;
        }
        (is_next, part) = (true, leave_bracket(&mut tokens)?);
    }
}

/// Takes the last operands that stand side by side: the first if it is a name, and their number.
fn application(tokens: &mut Vec<Element>, scope: Scope) -> (Option<Symbol>, usize) {
    use SyntaxKind::*;
    let (mut head, mut operands) = (None, 0);
    let is_operand = |token: &mut Element| {
        matches!(
            token.kind,
            Number | Char | String | RightParen | RightBracket
        ) || (token.kind == Name && scope.fixity(token.text().into()).is_none())
    };
    while let Some(token) = tokens.pop_if(is_operand) {
        if matches!(token.kind, RightParen | RightBracket) {
            leave_bracket(tokens);
        }
        (head, operands) = (
            (token.kind == Name).then(|| token.text().into()),
            operands + 1,
        );
    }
    (head, operands)
}

/// Takes the tokens back to the bracket that is open, and counts the commas directly inside it.
fn leave_bracket(tokens: &mut Vec<Element>) -> Option<usize> {
    let (mut depth, mut commas) = (0, 0);
    loop {
        match tokens.pop()?.kind {
            SyntaxKind::LeftParen if depth == 0 => return Some(commas),
            SyntaxKind::LeftBracket if depth == 0 => return Some(0),
            SyntaxKind::LeftParen | SyntaxKind::LeftBracket => depth -= 1,
            SyntaxKind::RightParen | SyntaxKind::RightBracket => depth += 1,
            SyntaxKind::Comma if depth == 0 => commas += 1,
            _ => {}
        }
    }
}

fn of_function(
    file: File,
    scope: Scope,
    name: Symbol,
    argument: usize,
    part: usize,
) -> Option<Signature> {
    let value = scope.value(name)?;
    let (mut rest, mut index) = (value.ty.as_ref()?, 0);
    let (mut label, mut parameters, mut active) = (format!("{name} : "), Vec::new(), None);
    while let Some((tuple, result)) = rest.as_function() {
        let first = parameters.len();
        for (place, ty) in parts(tuple).into_iter().enumerate() {
            label += if place == 0 { "" } else { " # " };
            let start = label.len();
            label += &as_part(file.view(), ty);
            parameters.push(start..label.len());
        }
        label += " -> ";
        active = active.or((index == argument).then(|| (first + part).min(parameters.len() - 1)));
        (rest, index) = (result, index + 1);
    }
    label += &file.view().write_type(rest);
    let home = File::new(file.db, value.entity().global()?.module);
    let comment = home
        .outline
        .declaration_of(value.entity())
        .and_then(|(item, _)| home.parse.leading_comment(item as usize));
    Some(Signature {
        label,
        parameters,
        active: active?,
        comment,
    })
}

fn parts(ty: &Type) -> Vec<&Type> {
    ty.as_pair().map_or(vec![ty], |(first, rest)| {
        [vec![first], parts(rest)].concat()
    })
}

fn as_part(view: View, ty: &Type) -> String {
    let is_loose = matches!(ty, Type::Mu(..))
        || matches!(ty, Type::Named(id, _) if view.type_info(*id).is_some_and(|info| info.fixity.is_some()));
    if is_loose {
        format!("({})", view.write_type(ty))
    } else {
        view.write_type(ty)
    }
}
