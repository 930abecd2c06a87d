//! Imports and private functions that nothing needs.
//!
//! That depends on the whole file, so each unit gives a small summary, which a checkpoint keeps.

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_ir::{Global, Symbol};
use treeless_semantics::{
    Checked, Entity, IF_THEN_ELSE, Mention, Outline, Unit, UnitKind, outline,
};
use treeless_syntax::{Element, SyntaxKind, TextRange, TextSize};

use crate::diagnostics::mistakes::Mistake;
use crate::edit::above_comments;
use crate::file::File;
use crate::{Diagnostic, Edit, Severity};

/// They are unreliable in a file with an error, which may hide a use.
pub(crate) const CODES: [&str; 2] = ["unused-import", "unused-function"];

/// What one unit names.
#[derive(PartialEq)]
pub(crate) struct Needs {
    /// The other modules, each once.
    modules: Vec<Symbol>,
    /// The functions of its own file, if that has private ones.
    functions: Vec<Symbol>,
}

impl Needs {
    pub fn of(file: File, unit: &Unit, checked: &Checked) -> Needs {
        let has_private = !file.outline.is_public(u32::MAX);
        let (mut modules, mut functions) = (Vec::new(), Vec::new());
        let named = checked
            .mentions
            .iter()
            .filter_map(|mention| mention.entity.global());
        // An `if` calls this without naming it.
        let conditional = file.outline.scope(unit.extent().1).value(*IF_THEN_ELSE);
        for id in named.chain(conditional.and_then(|value| value.entity().global())) {
            match id.module == file.id {
                true => functions.extend(has_private.then_some(id.name)),
                false => modules.extend((!modules.contains(&id.module)).then_some(id.module)),
            }
        }
        Needs { modules, functions }
    }
}

/// `needs` has one for each unit.
pub(crate) fn diagnostics(file: File, needs: &[&Needs]) -> Vec<Diagnostic> {
    let imports = idle_imports(file, needs)
        .into_iter()
        .map(|used| of_import(file, used));
    let functions = idle_functions(file, needs)
        .into_iter()
        .filter_map(|unit| of_function(file, unit));
    imports.chain(functions).collect()
}

/// Those that touch `range`, with their fixes.
pub(crate) fn with_fixes(file: File, range: TextRange) -> Vec<Mistake> {
    let touches = |item: u32, token: u32| file.token_range(item, token).intersect(range).is_some();
    let is_import_touched = |used: &Mention| touches(used.item, used.token);
    let is_function_touched = |unit: &&Unit| {
        is_private(file, unit)
            && unit
                .declaration
                .is_some_and(|(item, token)| touches(item, token))
    };
    if !imports(file).any(is_import_touched)
        && !file
            .outline
            .units
            .iter()
            .any(|unit| is_function_touched(&unit))
    {
        return Vec::new();
    }
    let needs: Vec<Needs> = file
        .outline
        .units
        .iter()
        .map(|unit| Needs::of(file, unit, file.checked(unit)))
        .collect();
    let needs: Vec<&Needs> = needs.iter().collect();
    let imports = idle_imports(file, &needs)
        .into_iter()
        .filter(|used| is_import_touched(used))
        .map(|used| {
            let diagnostic = of_import(file, used);
            let title = format!("Remove `{}` from the imports", file.text(diagnostic.range));
            Mistake::from(diagnostic).fix(title, remove_names(file, used.item, &[used.token]))
        });
    let idle = idle_functions(file, &needs);
    let functions = idle
        .iter()
        .copied()
        .filter(is_function_touched)
        .filter_map(|unit| {
            let doomed = with_callers(file, unit, &idle);
            let others = if doomed.len() > 1 {
                " and its unused callers"
            } else {
                ""
            };
            let title = format!("Remove `{}`{others}", unit.id.name);
            Some(
                Mistake::from(of_function(file, unit)?).fix(title, remove_functions(file, &doomed)),
            )
        });
    imports.chain(functions).collect()
}

fn imports<'db>(file: File<'db>) -> impl Iterator<Item = &'db Mention> {
    let mentions = file.outline.mentions.iter();
    mentions.filter(|mention| matches!(mention.entity, Entity::Module(_)))
}

/// A file of nothing but `uses` exists to hand its modules on.
fn idle_imports<'db>(file: File<'db>, needs: &[&Needs]) -> Vec<&'db Mention> {
    let named: FxHashSet<Symbol> = needs
        .iter()
        .flat_map(|unit| &unit.modules)
        .copied()
        .collect();
    let is_idle = |used: &&Mention| {
        let Entity::Module(module) = used.entity else {
            return false;
        };
        let brought = || {
            outline(file.db, module)
                .exported_modules()
                .filter(|one| one.module != Global::STANDARD)
        };
        !brought().any(|one| named.contains(&one.module))
            && !brought().any(|one| serves_declarations(file, one) || keeps_hidden(file, used, one))
    };
    imports(file)
        .filter(|_| !needs.is_empty())
        .filter(is_idle)
        .collect()
}

/// Whether `module` would come back through another `uses`, later, and then hide what hides it now.
fn keeps_hidden(file: File, used: &Mention, module: &Outline) -> bool {
    let scope = file.outline.last_scope();
    let brings_it = |other: &Mention| {
        other != used
            && matches!(other.entity, Entity::Module(id) if outline(file.db, id).exported_modules().any(|one| one.module == module.module))
    };
    let is_shared = |name: Symbol, is_type| scope.exporters(name, is_type).nth(1).is_some();
    let has_shared_name = module
        .exported_values()
        .iter()
        .any(|(name, _)| is_shared(*name, false))
        || module
            .exported_types()
            .iter()
            .any(|(name, _)| is_shared(*name, true));
    has_shared_name && imports(file).any(brings_it)
}

/// Whether the file has a type, a type variable, a fixity or a law from `module`.
fn serves_declarations(file: File, module: &Outline) -> bool {
    let scope = file.outline.last_scope();
    let is_named = |mention: &Mention| match mention.entity {
        Entity::TypeVariable(name) => !mention.is_definition && module.exports_type_variable(name),
        entity => entity.global().is_some_and(|id| id.module == module.module),
    };
    let lends_fixity = |name: Symbol| {
        let value = scope.value(name).and_then(|value| value.entity().global());
        let owners = [value, scope.ty(name).map(|info| info.id)];
        file.outline.declares(name)
            || owners
                .into_iter()
                .flatten()
                .all(|id| id.module != module.module)
    };
    module
        .units
        .iter()
        .any(|unit| unit.kind == UnitKind::Law && module.is_public(unit.extent().0))
        || module
            .exported_operators()
            .into_iter()
            .any(|(name, _)| lends_fixity(name))
        || file.outline.mentions.iter().any(is_named)
}

fn is_private(file: File, unit: &Unit) -> bool {
    unit.kind == UnitKind::Function
        && unit
            .declaration
            .is_some_and(|(item, _)| !file.outline.is_public(item))
}

/// The private functions that nothing else leads to.
fn idle_functions<'db>(file: File<'db>, needs: &[&Needs]) -> Vec<&'db Unit> {
    if file.outline.is_public(u32::MAX) {
        return Vec::new();
    }
    let (private, others): (Vec<_>, Vec<_>) =
        std::iter::zip(&file.outline.units, needs).partition(|(unit, _)| is_private(file, unit));
    let mut idle: FxHashMap<Symbol, &Needs> = private
        .iter()
        .map(|(unit, needs)| (unit.id.name, **needs))
        .collect();
    let mut pending: Vec<&Needs> = others.into_iter().map(|(_, needs)| *needs).collect();
    while let Some(needs) = pending.pop() {
        pending.extend(needs.functions.iter().filter_map(|name| idle.remove(name)));
    }
    let units = private.into_iter().map(|(unit, _)| unit);
    units
        .filter(|unit| idle.contains_key(&unit.id.name))
        .collect()
}

fn of_import(file: File, used: &Mention) -> Diagnostic {
    let range = file.token_range(used.item, used.token);
    let message = format!(
        "nothing of the module `{}` is used in this file",
        file.text(range)
    );
    let is_program = |unit: &Unit| matches!(unit.kind, UnitKind::Expression | UnitKind::Write);
    let is_handed_on =
        file.outline.is_public(used.item) && !file.outline.units.iter().any(is_program);
    Diagnostic {
        help: is_handed_on.then(|| {
            "it can go, unless a file that uses this one relies on getting it too".to_owned()
        }),
        ..Diagnostic::new("unused-import", Severity::Hint, range, message)
    }
}

fn of_function(file: File, unit: &Unit) -> Option<Diagnostic> {
    let (item, token) = unit.declaration?;
    let message = format!("`{}` is private, and never used", unit.id.name);
    Some(Diagnostic::new(
        "unused-function",
        Severity::Hint,
        file.token_range(item, token),
        message,
    ))
}

/// `unit`, and those of `idle` that would be left calling it.
fn with_callers<'db>(file: File, unit: &'db Unit, idle: &[&'db Unit]) -> Vec<&'db Unit> {
    let mut callers: FxHashMap<Symbol, Vec<&Unit>> = FxHashMap::default();
    for caller in idle {
        for callee in Needs::of(file, caller, file.checked(caller)).functions {
            callers.entry(callee).or_default().push(caller);
        }
    }
    let (mut doomed, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![unit]);
    while let Some(unit) = pending.pop() {
        if seen.insert(unit.id.name) {
            doomed.push(unit);
            pending.extend(callers.get(&unit.id.name).into_iter().flatten());
        }
    }
    doomed
}

fn remove_functions(file: File, units: &[&Unit]) -> Vec<Edit> {
    let mut declarations: Vec<(u32, u32)> =
        units.iter().filter_map(|unit| unit.declaration).collect();
    declarations.sort_unstable();
    let of_declaration = |same: &[(u32, u32)]| {
        let tokens: Vec<u32> = same.iter().map(|(_, token)| *token).collect();
        same.first()
            .map(|(item, _)| remove_names(file, *item, &tokens))
            .unwrap_or_default()
    };
    let equations = units
        .iter()
        .flat_map(|unit| &unit.items)
        .map(|item| remove_item(file, *item));
    let mut edits: Vec<Edit> = declarations
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(of_declaration)
        .chain(equations)
        .collect();
    edits.sort_by_key(|edit| edit.range.start());
    edits.dedup_by(|next, kept| {
        let touch =
            next.range.start() <= kept.range.end() && kept.text.is_empty() && next.text.is_empty();
        kept.range = if touch {
            kept.range.cover(next.range)
        } else {
            kept.range
        };
        touch
    });
    edits
}

/// Takes the names at `tokens` out of the list in a `uses` or a `dec`, or with the last the item.
fn remove_names(file: File, item: u32, tokens: &[u32]) -> Vec<Edit> {
    let all = file.tree(item).into_iter().flat_map(|tree| tree.tokens());
    let list: Vec<Element> = all
        .skip_while(|token| matches!(token.kind, SyntaxKind::UsesKeyword | SyntaxKind::DecKeyword))
        .take_while(|token| !matches!(token.kind, SyntaxKind::Colon | SyntaxKind::Semicolon))
        .collect();
    let range =
        |part: &[Element]| Some(file.range(item, part.first()?.span.cover(part.last()?.span)));
    let parts = list.split(|token| token.kind == SyntaxKind::Comma);
    let kept = parts.filter(|part| part.iter().all(|token| !tokens.contains(&token.span.start)));
    let kept: Vec<&str> = kept
        .filter_map(range)
        .map(|range| file.text(range))
        .collect();
    match range(&list).filter(|_| !kept.is_empty()) {
        Some(whole) => vec![Edit::replace(whole, kept.join(", "))],
        None => vec![remove_item(file, item)],
    }
}

/// With its own lines and comments, if it has the lines to itself. The comment above a `uses` is
/// more often that of the file.
fn remove_item(file: File, item: u32) -> Edit {
    let (range, text) = (file.item_range(item), file.parse.text());
    let (before, after) = (
        file.text(TextRange::up_to(range.start())),
        text.get(usize::from(range.end())..).unwrap_or_default(),
    );
    let indented = before.trim_end_matches([' ', '\t']);
    let rest = after.split_inclusive('\n').next().unwrap_or_default();
    let has_own_lines = (indented.is_empty() || indented.ends_with('\n'))
        && (rest.trim().is_empty() || rest.trim_start().starts_with('!'));
    if !has_own_lines {
        let space = TextSize::of(after) - TextSize::of(after.trim_start_matches(' '));
        return Edit::replace(TextRange::new(range.start(), range.end() + space), "");
    }
    let is_import = file
        .tree(item)
        .is_some_and(|tree| tree.kind() == SyntaxKind::UsesItem);
    let start = if is_import {
        TextSize::of(indented)
    } else {
        above_comments(file.parse, item)
    };
    // Of a blank line above it and one below, one is enough.
    let above = file.text(TextRange::up_to(start)).lines().next_back();
    let below = after.split_inclusive('\n').nth(1);
    let is_blank = |line: &str| line.trim().is_empty();
    let spare = below.filter(|line| is_blank(line) && above.is_none_or(is_blank));
    let end = range.end() + TextSize::of(rest) + TextSize::of(spare.unwrap_or_default());
    Edit::replace(TextRange::new(start, end), "")
}
