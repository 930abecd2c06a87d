//! Writes what has changed in a declared function. The parts that a rewrite set aside keep their text.

use treeless_ir::{Equation, Expr, Global, Kind, Origin, Pattern, Program, Supply, Symbol};
use treeless_semantics::{Tightness, Unit, written_name};
use treeless_syntax::{SyntaxKind, TextRange, tokenize};

use super::{Writer, laid_out};
use crate::draft::{Changed, FIRST_NEW_ORIGIN};
use crate::edit::Edit;
use crate::print::{Level, Printer, Text};

const MARGIN: usize = 100;
/// Above the variables of a function, and below those of the printer.
const FIRST_HOLE: u32 = 1 << 27;

/// One equation, in the source and in the draft.
#[derive(Clone, Copy)]
struct Item<'a> {
    unit: &'a Unit,
    item: u32,
    equation: &'a Equation,
    changed: &'a Changed,
}

impl Writer<'_> {
    /// It fails with a name that the text needs, and that means something else where it would stand.
    pub(super) fn function(&mut self, id: Global, changed: &Changed) -> Result<Vec<Edit>, Symbol> {
        let file = self.bench.file;
        let (unit, function) = file
            .outline
            .unit(id.name)
            .zip(self.bench.draft.function(id))
            .ok_or(id.name)?;
        self.allow_above(unit);
        if changed.is_whole {
            return Ok(vec![self.all_equations(unit, &function.equations)?]);
        }
        let mut edits = Vec::new();
        for (item, equation) in std::iter::zip(&unit.items, &function.equations) {
            let at = Item {
                unit,
                item: *item,
                equation,
                changed,
            };
            let parts = self.replacements(at, &equation.body)?;
            edits.extend(self.within_margin(*item, &parts));
        }
        Ok(edits)
    }

    pub(super) fn allow_above(&mut self, unit: &Unit) {
        let (file, allowances) = (self.bench.file, self.allowances(unit.id));
        if !allowances.is_empty() {
            let start = file.item_range(unit.extent().0).start();
            let starts_line = self.new_line(start).trim_start_matches(['\n', '\r']).len()
                == file
                    .text(TextRange::up_to(start))
                    .rsplit(['\n', '\r'])
                    .next()
                    .map_or(0, str::len);
            self.insertions.push((
                start,
                u8::MAX,
                if starts_line {
                    allowances
                } else {
                    format!("\n{allowances}")
                },
            ));
        }
    }

    fn all_equations(&self, unit: &Unit, equations: &[Equation]) -> Result<Edit, Symbol> {
        let (file, first) = (self.bench.file, *unit.items.first().ok_or(unit.id.name)?);
        let (range, vocabulary) = (
            file.item_range(first)
                .cover(file.item_range(unit.extent().1)),
            self.vocabulary(first),
        );
        let mut printer = Printer::new(&vocabulary);
        let text: String = equations
            .iter()
            .map(|equation| laid_out(&printer.equation(written_name(unit.id), equation)))
            .collect();
        printer.unnameable.map_or(Ok(()), Err)?;
        let comments: String = self
            .comments(range, &[])
            .iter()
            .map(|comment| format!("{comment}\n"))
            .collect();
        Ok(Edit::replace(
            range,
            (comments + &text)
                .trim_end()
                .replace('\n', &self.new_line(range.start())),
        ))
    }

    /// An edit for each outermost part of `expr` that has been replaced.
    fn replacements(&mut self, at: Item, expr: &Expr) -> Result<Vec<Edit>, Symbol> {
        if at.changed.origins.contains(&expr.origin) {
            return Ok(vec![self.replacement(at, expr)?]);
        }
        let mut edits: Vec<Edit> = Vec::new();
        for child in expr.children() {
            edits.extend(self.replacements(at, child)?);
        }
        // Lowering may have copied a source expression, and then its first copy speaks for it.
        edits.sort_by_key(|edit| (edit.range.start(), std::cmp::Reverse(edit.range.end())));
        edits.dedup_by(|later, earlier| earlier.range.contains_range(later.range));
        Ok(edits)
    }

    fn replacement(&mut self, at: Item, expr: &Expr) -> Result<Edit, Symbol> {
        let (file, checked) = (self.bench.file, self.bench.file.checked(at.unit));
        let (place, tree) = checked
            .place(expr.origin)
            .zip(file.tree(at.item))
            .ok_or(at.unit.id.name)?;
        let range = file.range(at.item, place.span);
        let (mut term, mut holes) = (expr.clone(), Vec::new());
        cut_holes(
            &mut term,
            at.changed,
            &mut Supply::starting_at(FIRST_HOLE),
            &mut holes,
        );
        let spelt = term
            .free_variables()
            .into_iter()
            .filter_map(|var| Some((var, Expr::from(var).at(*at.changed.spellings.get(&var)?))));
        let (mut texts, mut kept) = (Vec::new(), Vec::new());
        for (var, hole) in spelt.chain(holes) {
            let place = checked.place(hole.origin).ok_or(var.name)?;
            let whole = file.range(at.item, place.span);
            let inner = if hole.as_var().is_some() {
                Vec::new()
            } else {
                self.replacements(at, &hole)?
            };
            let source = spliced(file.text(whole), whole, &inner);
            texts.push((
                var,
                level(place.tightness).map_or_else(
                    || Text::atom(format!("({source})")),
                    |level| Text::new(&source, level),
                ),
            ));
            kept.push(whole);
        }
        self.note_meaning(&term, range);
        let vocabulary = self.vocabulary(at.item);
        let mut printer = Printer::new(&vocabulary);
        let own = at
            .equation
            .patterns
            .iter()
            .flat_map(Pattern::variables)
            .map(|var| {
                (
                    var,
                    Text::atom(if vocabulary.scope.fixity(var.name).is_some() {
                        format!("({})", var.name)
                    } else {
                        var.name.to_string()
                    }),
                )
            });
        for (var, text) in own.chain(texts) {
            tokenize(&text.text).for_each(|(_, token)| printer.reserve(text.text[token].into()));
            printer.write_as(var, text);
        }
        let new = printer.term(&term);
        printer.unnameable.map_or(Ok(()), Err)?;
        let kind = |token: Option<u32>| Some(tree.token(token?)?.kind);
        let needed = needed_level(
            kind(place.span.start.checked_sub(1)),
            kind(Some(place.span.end)),
            place.tightness,
        );
        let comments: String = self
            .comments(range, &kept)
            .iter()
            .map(|comment| format!("{comment}{}        ", self.new_line(range.start())))
            .collect();
        let text = file.parse.text();
        let gap = |neighbour: Option<char>| {
            if neighbour.is_some_and(|c| !c.is_whitespace() && !"()[],;".contains(c)) {
                " "
            } else {
                ""
            }
        };
        let (before, after) = (
            text[..range.start().into()].chars().next_back(),
            text[range.end().into()..].chars().next(),
        );
        Ok(Edit::replace(
            range,
            format!("{}{comments}{}{}", gap(before), new.at(needed), gap(after)),
        ))
    }

    /// A new function that takes the place of a short piece of source says so in its comment.
    fn note_meaning(&mut self, term: &Expr, range: TextRange) {
        let source = self.bench.file.text(range);
        let is_plain = tokenize(source).all(|(kind, token)| {
            kind != SyntaxKind::Comment && !source[token].trim().contains("  ")
        });
        let line = source.split_whitespace().collect::<Vec<_>>().join(" ");
        if let Kind::Call(id, arguments) = &term.kind {
            let literals: Vec<Kind> = arguments
                .iter()
                .map(|part| part.kind.clone())
                .filter(|kind| matches!(kind, Kind::Num(_) | Kind::Char(_)))
                .collect();
            let line = (is_plain && line.chars().count() + 2 <= MARGIN).then_some(line);
            let (known, of_first) = self.meanings.entry(*id).or_insert((line, literals.clone()));
            // One that serves for several constants stands for no one call.
            known.take_if(|_| *of_first != literals);
        }
    }

    /// One edit for `parts`. The formatter lays the item out anew if a line would be too long, or its layout was for a right side that has gone.
    fn within_margin(&self, item: u32, parts: &[Edit]) -> Option<Edit> {
        let (file, range) = (self.bench.file, self.bench.file.item_range(item));
        let cover = parts
            .iter()
            .map(|part| part.range)
            .reduce(TextRange::cover)?;
        let (old, new) = (file.text(range), spliced(file.text(range), range, parts));
        let is_too_long = |line: &str| line.chars().count() > MARGIN && !old.contains(line);
        let is_right_side = parts.len() == 1
            && file
                .text(TextRange::new(range.start(), cover.start()))
                .trim_end()
                .ends_with("<=")
            && file.text(TextRange::new(cover.end(), range.end())).trim() == ";";
        let has_lost_layout = is_right_side && old.contains(['\n', '\r']);
        if !has_lost_layout && !new.split(['\n', '\r']).any(is_too_long) {
            return Some(Edit::replace(
                cover,
                spliced(file.text(cover), cover, parts),
            ));
        }
        let laid_out = laid_out(&new.replace("\r\n", "\n").replace('\r', "\n"));
        let laid_out = if laid_out.len() > 3 * new.len() {
            filled(&new).unwrap_or(laid_out)
        } else {
            laid_out
        };
        Some(Edit::replace(
            range,
            laid_out
                .trim_end()
                .replace('\n', &self.new_line(range.start())),
        ))
    }
}

/// For deeply nested calls, which the formatter would give a line for each argument. `None` if there is a comment.
fn filled(item: &str) -> Option<String> {
    let (mut text, mut column, mut end) = (String::new(), 0, None);
    let mut words: Vec<String> = Vec::new();
    for (kind, token) in tokenize(item).filter(|(_, token)| !item[*token].trim().is_empty()) {
        (kind != SyntaxKind::Comment).then_some(())?;
        match words.last_mut().filter(|_| end == Some(token.start())) {
            Some(word) => *word += &item[token],
            None => words.push(item[token].to_owned()),
        }
        end = Some(token.end());
    }
    for word in words {
        let gap = if column == 0 {
            ""
        } else if column + word.len() < MARGIN {
            " "
        } else {
            "\n        "
        };
        column = if gap.len() > 1 {
            gap.len() - 1
        } else {
            column + gap.len()
        } + word.len();
        text.extend([gap, &word]);
    }
    Some(text)
}

/// Takes out the parts below `term` that are still source.
fn cut_holes(
    term: &mut Expr,
    changed: &Changed,
    supply: &mut Supply,
    holes: &mut Vec<(treeless_ir::Var, Expr)>,
) {
    for child in term.children_mut() {
        let is_source = matches!(child.origin, Origin(Some(origin)) if origin < FIRST_NEW_ORIGIN);
        if is_source && !changed.origins.contains(&child.origin) {
            let var = supply.unnamed();
            holes.push((var, std::mem::replace(child, var.into())));
        } else {
            cut_holes(child, changed, supply, holes);
        }
    }
}

/// `text`, which stands at `range`, after `edits`.
fn spliced(text: &str, range: TextRange, edits: &[Edit]) -> String {
    let moved = |edit: &Edit| {
        Some(Edit::replace(
            edit.range.checked_sub(range.start())?,
            &edit.text,
        ))
        .filter(|_| range.contains_range(edit.range))
    };
    Edit::apply(text, &edits.iter().filter_map(moved).collect::<Vec<_>>())
}

fn level(tightness: Tightness) -> Option<Level> {
    match tightness {
        Tightness::Loose => None,
        Tightness::Infix(fixity) => Some(Level::Infix(fixity)),
        Tightness::Application => Some(Level::Application),
        Tightness::Atom => Some(Level::Atom),
    }
}

/// How tightly text must hold together between these two tokens, where text of the tightness `old` stood.
fn needed_level(before: Option<SyntaxKind>, after: Option<SyntaxKind>, old: Tightness) -> Level {
    use SyntaxKind::*;
    let is_open = |kind: SyntaxKind| {
        kind.is_keyword() || matches!(kind, Comma | Is | DoubleEquals | Gives | Bar | Semicolon)
    };
    let opens = before.is_none_or(|kind| {
        (is_open(kind) && kind != EndKeyword) || matches!(kind, LeftParen | LeftBracket)
    });
    let closes = after.is_none_or(|kind| {
        (is_open(kind) && kind != NonopKeyword) || matches!(kind, RightParen | RightBracket)
    });
    match (before, after) {
        (None | Some(LeftParen | Is | WriteKeyword), None | Some(RightParen | Semicolon)) => {
            Level::Open
        }
        (Some(InKeyword), None | Some(RightParen | Semicolon)) => Level::Let,
        _ if opens && closes => Level::LOOSEST_INFIX,
        _ => level(old).unwrap_or(Level::Atom),
    }
}
