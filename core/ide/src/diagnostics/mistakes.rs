//! One message for each mistake, which names the habit behind it.
//!
//! The parser and the type checker say what they could not read. A habit from another language
//! often gives several such errors, none of them at its cause. So each item that has an error is
//! searched for known habits, and the first that fits speaks for the item. What merely follows
//! from it elsewhere is dropped. An item without an error is never judged here, so no habit can
//! reject a valid program.

mod arguments;
mod comments;
mod declarations;
mod equations;
mod expressions;
mod item;
mod names;
mod operators;
mod patterns;
mod punctuation;
mod types;

use rustc_hash::FxHashSet;
use treeless_ir::{Global, Symbol};
use treeless_semantics::UnitKind;
use treeless_syntax::{SyntaxKind, TextRange};

use crate::assists::imports::Importer;
use crate::file::File;
use crate::{Diagnostic, Edit, Severity};
use item::Item;

/// In order of priority. What is no code at all comes first, and then what starts an item.
const HABITS: &[fn(&Item) -> Option<Mistake>] = &[
    declarations::import,
    equations::wrong_dashes,
    comments::foreign_comment,
    comments::exclamation_mark,
    declarations::module_header,
    declarations::signature,
    declarations::data_type,
    declarations::foreign_type,
    expressions::bindings_with_semicolons,
    equations::foreign_function,
    punctuation::semicolons_in_list,
    punctuation::early_semicolon,
    punctuation::unpaired_bracket,
    punctuation::missing_semicolon,
    equations::guard,
    equations::equals_for_arrow,
    equations::wrong_arrow,
    patterns::as_pattern,
    patterns::undeclared_infix,
    patterns::subtraction,
    patterns::square_for_round,
    patterns::missing_brackets,
    equations::misspelt_function,
    expressions::case,
    expressions::comprehension,
    expressions::foreign_keyword,
    expressions::postfix_if,
    expressions::conditional_operator,
    expressions::lambda_head,
    expressions::local_function,
    expressions::several_bindings,
    names::reserved_word,
    operators::reserved_sign,
    operators::empty_brackets,
    operators::dot,
    punctuation::backticks,
    punctuation::reversed_comparison,
    punctuation::unary_minus,
    punctuation::range_in_brackets,
    punctuation::subscript,
    operators::implied_product,
    operators::chained_comparison,
    operators::negated_operand,
    arguments::wrongly_grouped,
    arguments::curried_fold,
    arguments::function_as_operator,
];

/// A diagnostic, with the fixes that its habit calls for.
pub(crate) struct Mistake {
    pub diagnostic: Diagnostic,
    /// The first is the one right answer.
    pub fixes: Vec<(String, Vec<Edit>)>,
    /// It speaks for all the items that this touches, besides its own.
    covers: Option<TextRange>,
    hides: Hidden,
}

/// What an item would have declared or defined, had it been read as it was meant.
enum Hidden {
    Names(Vec<Symbol>),
    /// The type or the fixity of these names, so that their uses cannot be judged.
    Types(Vec<Symbol>),
    /// It imports a module of the user's.
    Anything,
}

impl From<Diagnostic> for Mistake {
    fn from(diagnostic: Diagnostic) -> Mistake {
        Mistake {
            diagnostic,
            fixes: Vec::new(),
            covers: None,
            hides: Hidden::Names(Vec::new()),
        }
    }
}

impl Mistake {
    fn new(range: TextRange, message: impl Into<String>) -> Mistake {
        Diagnostic::new("syntax-error", Severity::Error, range, message).into()
    }

    fn coded(mut self, code: &'static str) -> Mistake {
        self.diagnostic.code = code;
        self
    }

    fn help(mut self, help: impl Into<String>) -> Mistake {
        self.diagnostic.help = Some(help.into());
        self
    }

    /// There is no fix without edits, or where the text is so garbled that they overlap.
    pub fn fix(
        mut self,
        title: impl Into<String>,
        edits: impl IntoIterator<Item = Edit>,
    ) -> Mistake {
        let edits: Vec<Edit> = edits.into_iter().collect();
        self.fixes
            .extend((!edits.is_empty() && item::are_apart(&edits)).then(|| (title.into(), edits)));
        self
    }

    /// Gives `text` as the help, and as the fix for `range`.
    fn rewrite(self, range: TextRange, text: &str) -> Mistake {
        let shown = item::abridged(text);
        self.help(format!("write `{shown}`"))
            .fix(format!("Write `{shown}`"), [Edit::replace(range, text)])
    }

    fn covering(mut self, range: TextRange) -> Mistake {
        self.covers = Some(range);
        self
    }

    fn hiding(mut self, names: impl IntoIterator<Item = Symbol>) -> Mistake {
        self.hides = Hidden::Names(names.into_iter().collect());
        self
    }
}

/// `found` holds at least all the errors of the file, in the order of the text.
pub(crate) fn name_causes(file: File, found: Vec<Diagnostic>) -> Vec<Mistake> {
    let is_error = |found: &Diagnostic| found.severity == Severity::Error;
    let mut named = Vec::from_iter(copy_of_standard(file));
    if named.is_empty() && !found.iter().any(is_error) {
        return found.into_iter().map(|one| advise(file, one)).collect();
    }
    let (errors, others): (Vec<_>, Vec<_>) = found.into_iter().partition(is_error);
    let importer = Importer::new(file);
    let mut covered: Vec<TextRange> = named.iter().filter_map(|copy| copy.covers).collect();
    let (mut rest, mut hidden) = (Vec::new(), Vec::new());
    for (index, errors) in suspects(file, &errors) {
        file.db.unwind_if_cancelled();
        let Some(item) = index.map(|index| Item::new(file, index, errors)) else {
            rest.extend(errors.iter().cloned().map(Mistake::from));
            continue;
        };
        if covered
            .last()
            .is_some_and(|last| overlap(*last, item.range))
        {
            continue;
        }
        hidden.extend(hidden_by_syntax(&item));
        let is_readable = errors.iter().all(|error| error.code != "limit");
        match HABITS
            .iter()
            .filter(|_| is_readable)
            .find_map(|habit| habit(&item))
        {
            Some(mistake) => {
                let own = item.with_its_braces();
                covered.push(mistake.covers.unwrap_or(own).cover(own));
                named.push(mistake);
            }
            None => rest.extend(names::refine(&item, &importer)),
        }
    }
    rest.extend(others.into_iter().map(|other| advise(file, other)));
    let hidden = hidden
        .iter()
        .chain(named.iter().map(|mistake| &mistake.hides));
    let echoes = Echoes::of(file, hidden, covered);
    rest.retain(|mistake| !echoes.include(&mistake.diagnostic));
    named.extend(rest);
    named.sort_by_key(|mistake| mistake.diagnostic.range.start());
    named
}

/// The items to search, each with its errors. A function without a `dec` is reported only at its
/// first equation, though each of the others may be a mistake of its own.
fn suspects<'e>(file: File, errors: &'e [Diagnostic]) -> Vec<(Option<u32>, &'e [Diagnostic])> {
    let item_of = |error: &Diagnostic| file.item_at(error.range.start());
    let mut all: Vec<(Option<u32>, &[Diagnostic])> = errors
        .chunk_by(|a, b| item_of(a) == item_of(b))
        .map(|errors| (errors.first().and_then(item_of), errors))
        .collect();
    if !all.is_empty() {
        let undeclared = (file.outline.units.iter())
            .filter(|unit| unit.kind == UnitKind::Function && unit.declaration.is_none());
        let items = undeclared.flat_map(|unit| &unit.items);
        all.extend(items.map(|item| (Some(*item), [].as_slice())));
    }
    all.sort_by_key(|(item, _)| *item);
    all.dedup_by_key(|(item, _)| *item);
    all
}

/// A declaration that is read in part declares something else, and such an equation may be lost.
fn hidden_by_syntax(item: &Item) -> Option<Hidden> {
    let mut names = item
        .tokens
        .iter()
        .filter(|token| token.kind == SyntaxKind::Name);
    match item.kind {
        _ if !item.file.tree(item.index)?.has_errors() => None,
        SyntaxKind::DecItem => {
            let declared = item
                .file
                .outline
                .mentions_in(item.index)
                .iter()
                .filter(|mention| mention.is_definition);
            Some(Hidden::Types(
                declared
                    .filter_map(|mention| Some(mention.entity.global()?.name))
                    .collect(),
            ))
        }
        SyntaxKind::DataItem | SyntaxKind::TypeItem => {
            let is_new = |name: &Symbol| {
                item.scope.ty(*name).is_none() && !item.scope.is_type_variable(*name)
            };
            Some(Hidden::Types(
                item.names_from(1).into_iter().filter(is_new).collect(),
            ))
        }
        SyntaxKind::EquationItem => {
            let name = vec![names.next()?.text.into()];
            // The first left side tells how many arguments the function takes.
            let is_first =
                item.file.outline.unit_at(item.index)?.items.first() == Some(&item.index);
            let is_left = item
                .at(item.error_at("syntax-error")?.saturating_sub(1))
                .is_in_pattern;
            Some(if is_first && is_left {
                Hidden::Types(name)
            } else {
                Hidden::Names(name)
            })
        }
        _ => None,
    }
}

/// A warning may have a habit behind it too.
fn advise(file: File, diagnostic: Diagnostic) -> Mistake {
    match diagnostic.code {
        "never-ends" => arguments::recursion_on_the_same(file, diagnostic),
        "missing-case" => equations::comparisons_for_equations(file, diagnostic),
        _ => diagnostic.into(),
    }
}

/// Paterson's interpreter reads Standard from a file, which users then keep beside their own.
fn copy_of_standard(file: File) -> Option<Mistake> {
    let declared = |name: &str| file.outline.type_named(name.into());
    let arrow = declared("->").filter(|_| file.id != Global::STANDARD)?;
    declared("#").and(declared("list").or(declared("num")))?;
    let is_declaration = |item: &&treeless_syntax::ParsedItem| {
        !matches!(
            item.kind(),
            SyntaxKind::ExpressionItem | SyntaxKind::WriteItem
        )
    };
    let last = file
        .parse
        .items()
        .iter()
        .take_while(is_declaration)
        .last()?;
    let diagnostic = Diagnostic::new(
        "standard-copy",
        Severity::Warning,
        file.token_range(arrow.item, arrow.token),
        "this is a copy of Standard.hop, which Treeless has built in, so it is not checked",
    );
    let help = "every file sees Standard without a `uses`; only another interpreter needs the copy";
    Some(Mistake::from(diagnostic.with_help(help)).covering(TextRange::up_to(last.range().end())))
}

/// Tells what only follows from a mistake that has been named.
struct Echoes<'db> {
    file: File<'db>,
    /// By their ends.
    covered: Vec<TextRange>,
    hidden: FxHashSet<Symbol>,
    untyped: FxHashSet<&'static str>,
    hides_anything: bool,
}

impl<'db> Echoes<'db> {
    fn of<'h>(
        file: File<'db>,
        hidden: impl Iterator<Item = &'h Hidden>,
        mut covered: Vec<TextRange>,
    ) -> Echoes<'db> {
        covered.sort_by_key(|range| range.end());
        let mut echoes = Echoes {
            file,
            covered,
            hidden: FxHashSet::default(),
            untyped: FxHashSet::default(),
            hides_anything: false,
        };
        for hidden in hidden {
            match hidden {
                Hidden::Names(names) => echoes.hidden.extend(names),
                Hidden::Types(names) => {
                    echoes.hidden.extend(names);
                    echoes
                        .untyped
                        .extend(names.iter().map(|name| name.as_str()));
                }
                Hidden::Anything => echoes.hides_anything = true,
            }
        }
        echoes
    }

    fn include(&self, diagnostic: &Diagnostic) -> bool {
        let (file, start) = (self.file, diagnostic.range.start());
        let Some(item) = file
            .item_at(start)
            .filter(|_| !self.covered.is_empty() || !self.hidden.is_empty())
        else {
            return false;
        };
        let whole = file.item_range(item);
        let next = self
            .covered
            .partition_point(|range| range.end() <= whole.start());
        if self
            .covered
            .get(next)
            .is_some_and(|range| overlap(*range, whole))
        {
            return true;
        }
        let is_hidden = |name: Symbol| self.hidden.contains(&name);
        let is_marked_hidden = || is_hidden(file.text(diagnostic.range).into());
        let is_unit_hidden = || {
            file.outline
                .unit_at(item)
                .is_some_and(|unit| is_hidden(unit.id.name))
        };
        match diagnostic.code {
            "unknown-name" => self.hides_anything || is_marked_hidden(),
            "type-error" => {
                let mut tokens = file.tree(item).into_iter().flat_map(|tree| tree.tokens());
                !self.untyped.is_empty() && tokens.any(|token| self.untyped.contains(token.text()))
            }
            "missing-dec" => is_marked_hidden(),
            "missing-case" => is_marked_hidden() || is_unit_hidden(),
            "never-ends" | "unused-variable" => is_unit_hidden(),
            _ => false,
        }
    }
}

fn overlap(a: TextRange, b: TextRange) -> bool {
    a.intersect(b).is_some_and(|both| !both.is_empty())
}
