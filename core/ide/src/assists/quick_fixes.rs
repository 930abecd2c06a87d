//! The fixes for errors and for missing cases.

use treeless_ir::{Pattern, Symbol};
use treeless_semantics::{Db, Fault, GapKind, Problem, Unit};
use treeless_syntax::{SyntaxKind, TextRange, TextSize, ascii_spelling};

use crate::diagnostics::{of_bare_dec, of_gap, of_problem, of_syntax_error, suggestions};
use crate::edit::line_end_at;
use crate::file::File;
use crate::vocabulary::ForReading;
use crate::{Action, ActionKind, Diagnostic, Edit};

/// The most problems that get fixes in one request.
const MOST_PROBLEMS: usize = 20;

/// For the diagnostics that touch `range`.
pub fn quick_fixes(db: &dyn Db, file: Symbol, range: TextRange) -> Vec<Action> {
    let file = File::new(db, file);
    let touches = |other: TextRange| other.intersect(range).is_some();
    let mut actions = Vec::new();
    for error in file
        .parse
        .errors()
        .filter(|error| touches(error.range))
        .take(MOST_PROBLEMS)
    {
        let Some(new) = &error.replacement else {
            continue;
        };
        let title = match (file.text(error.range), new.trim()) {
            ("", new) => format!("Insert `{new}`"),
            (old, "") => format!("Remove `{old}`"),
            (old, new) => format!("Replace `{old}` by `{new}`"),
        };
        actions.push(
            fix(
                title,
                Edit::replace(error.range, new),
                &of_syntax_error(&error),
            )
            .preferred(),
        );
    }
    let units: Vec<&Unit> = file
        .outline
        .units
        .iter()
        .filter(|unit| {
            touches(
                file.item_range(unit.extent().0)
                    .cover(file.unit_range(unit)),
            )
        })
        .collect();
    let of_units = units.iter().flat_map(|unit| {
        file.checked(unit)
            .problems
            .iter()
            .filter_map(|problem| Some((*unit.items.get(problem.item as usize)?, problem)))
    });
    let problems = file
        .outline
        .problems
        .iter()
        .map(|problem| (problem.item, problem))
        .chain(of_units);
    for (item, problem) in problems
        .filter(|(item, problem)| touches(file.range(*item, problem.span)))
        .take(MOST_PROBLEMS)
    {
        let mut fixes = fixes_of(file, item, problem).into_iter();
        actions.extend(fixes.next().map(Action::preferred).into_iter().chain(fixes));
    }
    let equations = units.iter().flat_map(|unit| add_equations(file, unit));
    actions.extend(equations.filter(|action| {
        action
            .fixes
            .as_ref()
            .is_some_and(|diagnostic| touches(diagnostic.range))
    }));
    actions
}

fn fix(title: String, edit: Edit, diagnostic: &Diagnostic) -> Action {
    Action::new(title, ActionKind::QuickFix, vec![edit]).fixing(diagnostic.clone())
}

fn fixes_of(file: File, item: u32, problem: &Problem) -> Vec<Action> {
    let diagnostic = of_problem(file, item, problem);
    let name = file.text(diagnostic.range);
    if problem.fault == Fault::MissingDec {
        let ty = file
            .outline
            .unit_at(item)
            .and_then(|unit| file.checked(unit).inferred.as_ref())
            .filter(|_| !file.outline.scope(item).is_constructor(name.into()));
        let (start, end) = (
            file.item_range(item).start(),
            line_end_at(file.parse.text(), diagnostic.range.start()),
        );
        let dec = ty.map(|ty| format!("dec {name} : {};", file.view().write_type(ty)));
        return dec
            .map(|dec| {
                fix(
                    format!("Add `{dec}`"),
                    Edit::insert(start, format!("{dec}{end}")),
                    &diagnostic,
                )
            })
            .into_iter()
            .collect();
    }
    let replace = |new: &str| {
        fix(
            format!("Replace `{name}` by `{new}`"),
            Edit::replace(diagnostic.range, new),
            &diagnostic,
        )
    };
    if let (Fault::UnknownValue(_) | Fault::UnknownType(_), Some(spelling)) =
        (problem.fault, ascii_spelling(name))
    {
        return vec![replace(spelling)];
    }
    let imports = suggestions::modules_with(problem.fault, file)
        .into_iter()
        .map(|module| {
            fix(
                format!("Add `uses {module};`"),
                add_uses(file, item, module),
                &diagnostic,
            )
        });
    imports
        .chain(
            suggestions::near_misses(file, item, problem.fault)
                .iter()
                .map(|other| replace(other)),
        )
        .collect()
}

/// It goes first, since a later import would hide the names of an earlier one.
fn add_uses(file: File, needed_at: u32, module: &str) -> Edit {
    let end = line_end_at(file.parse.text(), TextSize::new(0));
    let first = (0..needed_at).find(|item| {
        file.tree(*item)
            .is_some_and(|tree| tree.kind() == SyntaxKind::UsesItem)
    });
    match first {
        Some(item) => Edit::insert(
            file.item_range(item).start(),
            format!("uses {module};{end}"),
        ),
        None => Edit::insert(
            crate::edit::above_comments(file.parse, 0),
            format!("uses {module};{end}{end}"),
        ),
    }
}

fn add_equations(file: File, unit: &Unit) -> Option<Action> {
    let mut gaps = file
        .checked(unit)
        .gaps
        .iter()
        .filter(|gap| !gap.is_in_lambda);
    let missing = gaps.find_map(|gap| {
        if let GapKind::Missing(examples) = &gap.kind {
            Some((gap, examples.clone()))
        } else {
            None
        }
    });
    let (diagnostic, mut examples) = match missing {
        Some((gap, examples)) => (of_gap(file, unit, gap)?, examples),
        None => {
            let arrows =
                std::iter::successors(unit.value.ty.as_ref()?.as_function(), |(_, result)| {
                    result.as_function()
                })
                .count();
            (
                of_bare_dec(file, unit)?,
                vec![vec![Pattern::Wildcard; arrows]],
            )
        }
    };
    // One example stands for all the numbers or characters that are left out.
    if examples.iter().flatten().any(has_literal) {
        examples = vec![vec![Pattern::Wildcard; unit.value.shapes.len()]];
    }
    let last = file.item_range(unit.extent().1).end();
    let rest = file.parse.text().get(last.into()..).unwrap_or_default();
    let rest_of_line = rest
        .split(['\n', '\r'])
        .next()
        .filter(|rest| rest.trim().is_empty() || rest.trim().starts_with('!'))
        .unwrap_or_default();
    let (reader, end) = (
        ForReading {
            db: file.db,
            module: file.id,
        },
        line_end_at(file.parse.text(), last),
    );
    let equations = examples.iter().map(|patterns| {
        format!(
            "{end}--- {} <= error \"not written yet\";",
            reader.left_side(Some(unit.id), patterns)
        )
    });
    let title = format!(
        "Add the missing equation{}",
        if examples.len() == 1 { "" } else { "s" }
    );
    Some(
        fix(
            title,
            Edit::insert(
                last + TextSize::of(rest_of_line),
                equations.collect::<String>(),
            ),
            &diagnostic,
        )
        .preferred(),
    )
}

fn has_literal(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Num(_) | Pattern::Char(_) => true,
        Pattern::Pair(left, right) => has_literal(left) || has_literal(right),
        Pattern::Con(_, arguments) => arguments.iter().any(has_literal),
        _ => false,
    }
}
