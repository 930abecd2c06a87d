//! Turns a fusion into the smallest edit: the site's text is replaced, and new functions stand just
//! above their first use. Every comment stays.

use rustc_hash::FxHashMap;
use treeless_fusion::{Fusion, NewFunction, Replacement};
use treeless_ir::{Expr, Global, Pattern, Symbol, Type};
use treeless_semantics::{Scope, Tightness, locals, written_name};
use treeless_syntax::{Parse, Span, SyntaxKind, TextRange, TextSize, tokenize};

use super::Pipeline;
use crate::edit::{Edit, above_comments, line_end_at};
use crate::print::{Level, Printer, Text};
use crate::vocabulary::ForEditing;

type Names = FxHashMap<Global, Symbol>;

/// The new functions, if any, and then the replacement. It fails with a name that the text needs,
/// and that means something else where it would stand.
pub(super) fn edits(
    pipeline: &Pipeline,
    fusion: &Fusion,
    names: &Names,
) -> Result<Vec<Edit>, Symbol> {
    let writer = Writer {
        pipeline,
        names,
        line_end: line_end_at(pipeline.file.parse.text(), pipeline.range.start()),
    };
    let replacement = match &fusion.replacement {
        Replacement::Expression(term) => writer.within_margin(writer.expression(term)?),
        Replacement::Equations(equations) => {
            let (range, vocabulary) = (
                pipeline.file.item_range(pipeline.item),
                writer.vocabulary(pipeline.item, &[]),
            );
            let mut printer = Printer::new(&vocabulary);
            let name = written_name(pipeline.function.id);
            let text: String = equations
                .iter()
                .map(|equation| printer.equation(name, equation) + "\n")
                .collect();
            printer.unnameable.map_or(Ok(()), Err)?;
            let lines = writer
                .comments(range, &[])
                .map(|comment| format!("{comment}\n"))
                .collect::<String>()
                + &formatted(&text);
            Edit::replace(
                range,
                lines
                    .trim_end()
                    .replace('\n', &writer.new_line(range.start())),
            )
        }
    };
    if fusion.functions.is_empty() {
        return Ok(vec![replacement]);
    }
    let mut attempts = writer
        .places()
        .map(|item| writer.insertion(item, &fusion.functions));
    let first = attempts.next().unwrap_or(Err(Symbol::default()));
    Ok(vec![
        first.or_else(|name| attempts.find_map(Result::ok).ok_or(name))?,
        replacement,
    ])
}

struct Writer<'a> {
    pipeline: &'a Pipeline<'a>,
    names: &'a Names,
    line_end: &'static str,
}

impl<'a> Writer<'a> {
    fn vocabulary(&self, item: u32, locals: &'a [Symbol]) -> ForEditing<'a> {
        let file = self.pipeline.file;
        ForEditing {
            db: file.db,
            scope: file.outline.scope(item),
            locals,
            new: self.names,
        }
    }

    /// The items above which the new functions may stand, best first.
    fn places(&self) -> impl Iterator<Item = u32> {
        let Pipeline { unit, item, .. } = *self.pipeline;
        let first = unit
            .items
            .iter()
            .rev()
            .filter(|own| **own <= item)
            .zip((0..=item).rev())
            .take_while(|(own, next)| *own == next)
            .last();
        let first = first.map_or(item, |(own, _)| *own);
        let declaration = unit
            .declaration
            .map(|(declaration, _)| declaration)
            .filter(|declaration| declaration + 1 == first);
        declaration.into_iter().chain([first])
    }

    fn insertion(&self, item: u32, groups: &[Vec<NewFunction>]) -> Result<Edit, Symbol> {
        let (file, vocabulary) = (self.pipeline.file, self.vocabulary(item, &[]));
        let mut printer = Printer::new(&vocabulary);
        let name =
            |function: &NewFunction| self.names.get(&function.id).copied().unwrap_or_default();
        let mut text = String::new();
        for group in groups {
            for function in group {
                let ty = nameable(&function.ty, vocabulary.scope)?;
                text += &format!(
                    "dec {} : {};\n",
                    name(function),
                    file.view().write_type(&ty)
                );
            }
            for function in group {
                text.extend(
                    function
                        .equations
                        .iter()
                        .map(|equation| printer.equation(name(function), equation) + "\n"),
                );
            }
            text += "\n";
        }
        printer.unnameable.map_or(Ok(()), Err)?;
        let offset = above_comments(file.parse, item);
        Ok(Edit::insert(
            offset,
            (formatted(&text) + "\n").replace('\n', self.line_end),
        ))
    }

    fn expression(&self, term: &Expr) -> Result<Edit, Symbol> {
        let Pipeline {
            file,
            unit,
            site,
            item,
            range,
            ..
        } = self.pipeline;
        let checked = file.checked(unit);
        let (Some(place), Some(tree)) = (checked.place(site.term.origin), file.tree(*item)) else {
            return Err(Symbol::default());
        };
        let around = locals(file.db, unit.id).into_iter().filter(|local| {
            local.item == place.item && local.scope.cover(place.span) == local.scope
        });
        let around: Vec<Symbol> = around
            .filter(|local| !place.span.contains(local.token))
            .map(|local| local.name)
            .collect();
        let vocabulary = self.vocabulary(*item, &around);
        let mut printer = Printer::new(&vocabulary);
        around.iter().for_each(|name| printer.reserve(*name));
        let patterns = self
            .pipeline
            .function
            .equations
            .get(site.equation)
            .into_iter()
            .flat_map(|equation| &equation.patterns);
        for var in patterns.flat_map(Pattern::variables) {
            let is_operator = vocabulary.scope.fixity(var.name).is_some();
            printer.write_as(
                var,
                Text::atom(if is_operator {
                    format!("({})", var.name)
                } else {
                    var.name.to_string()
                }),
            );
        }
        let mut kept = Vec::new();
        let holes = site.holes.iter().map(|(var, hole)| (*var, hole.origin));
        for (var, origin) in holes
            .chain(site.free.iter().copied())
            .filter(|(var, _)| term.mentions(*var))
        {
            let Some(hole) = checked.place(origin) else {
                continue;
            };
            (hole.span.start..hole.span.end)
                .for_each(|token| printer.reserve(tree.text(Span::token(token)).into()));
            let source = tree.text(hole.span);
            printer.write_as(
                var,
                level(hole.tightness).map_or_else(
                    || Text::atom(format!("({source})")),
                    |level| Text::new(source, level),
                ),
            );
            kept.push(file.range(*item, hole.span));
        }
        let new = printer.term(term);
        printer.unnameable.map_or(Ok(()), Err)?;
        let kind = |token: Option<u32>| Some(tree.token(token?)?.kind);
        let needed = needed_level(
            kind(place.span.start.checked_sub(1)),
            kind(Some(place.span.end)),
            place.tightness,
        );
        let comments: String = self
            .comments(*range, &kept)
            .map(|comment| format!("{comment}{}", self.new_line(range.start())))
            .collect();
        let (before, after) = (
            file.text(TextRange::up_to(range.start())),
            file.parse
                .text()
                .get(range.end().into()..)
                .unwrap_or_default(),
        );
        let gap = |neighbour: Option<char>| {
            if neighbour.is_some_and(|c| !c.is_whitespace() && !"()[],;".contains(c)) {
                " "
            } else {
                ""
            }
        };
        Ok(Edit::replace(
            *range,
            format!(
                "{}{comments}{}{}",
                gap(before.chars().next_back()),
                new.at(needed),
                gap(after.chars().next())
            ),
        ))
    }

    /// Lays the whole item out anew, if `edit` touches all of its lines and makes one too long.
    fn within_margin(&self, edit: Edit) -> Edit {
        const MARGIN: usize = 100;
        let (file, item) = (
            self.pipeline.file,
            self.pipeline.file.item_range(self.pipeline.item),
        );
        let [before, after] = [
            TextRange::new(item.start(), edit.range.start()),
            TextRange::new(edit.range.end(), item.end()),
        ]
        .map(|side| file.text(side));
        let whole = format!("{before}{}{after}", edit.text);
        let is_plain = !whole.contains(['\n', '\r']);
        match is_plain && whole.chars().count() > MARGIN {
            true => Edit::replace(
                item,
                formatted(&whole)
                    .trim_end()
                    .replace('\n', &self.new_line(item.start())),
            ),
            false => edit,
        }
    }

    /// The comments in `range`, but for those in the parts that are `kept`.
    fn comments(&self, range: TextRange, kept: &[TextRange]) -> impl Iterator<Item = &'a str> {
        let file = self.pipeline.file;
        let comments = tokenize(file.text(range))
            .filter(|(kind, _)| *kind == SyntaxKind::Comment)
            .map(move |(_, comment)| comment + range.start());
        comments
            .filter(|comment| !kept.iter().any(|part| part.contains_range(*comment)))
            .map(move |comment| file.text(comment))
    }

    /// A line end, and the indent that leads to the column of `offset`.
    fn new_line(&self, offset: TextSize) -> String {
        let line = self
            .pipeline
            .file
            .text(TextRange::up_to(offset))
            .rsplit(['\n', '\r'])
            .next()
            .unwrap_or_default();
        self.line_end
            .chars()
            .chain(line.chars().map(|c| if c == '\t' { c } else { ' ' }))
            .collect()
    }
}

fn formatted(text: &str) -> String {
    treeless_syntax::format(&Parse::new(text)).unwrap_or_else(|| text.to_owned())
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
        _ if opens && closes => Level::LOOSEST_INFIX,
        _ => level(old).unwrap_or(Level::Atom),
    }
}

/// `ty` with type variables that are declared in `scope`, or else a name in it that is hidden there.
fn nameable(ty: &Type, scope: Scope) -> Result<Type, Symbol> {
    match ty {
        Type::Var(name)
            if !scope.is_type_variable(*name) && !name.starts_with(char::is_uppercase) =>
        {
            Err(*name)
        }
        Type::Var(_) => Ok(ty.clone()),
        Type::Mu(name, body) => Ok(Type::Mu(*name, nameable(body, scope)?.into())),
        Type::Named(id, _) if scope.ty(id.name).is_none_or(|info| info.id != *id) => Err(id.name),
        Type::Named(id, arguments) => Ok(Type::Named(
            *id,
            arguments
                .iter()
                .map(|argument| nameable(argument, scope))
                .collect::<Result<_, _>>()?,
        )),
    }
}
