//! Finds the smallest piece of source that holds each pipeline.
//!
//! Links are found after higher-order removal, where `sum o map f` and a `where` have dissolved. A
//! site is what the user wrote: the least expression that has those links by itself. Its parts that
//! have nothing to do with the pipeline become holes, and keep their text.

use treeless_ir::{Expr, Function, Global, Kind, Origin, Pattern, Supply, Var};

use super::links::{Link, pipelines};
use crate::Facts;
use crate::shared::term::{at_path, is_bulky, is_constant, under_bindings};
use crate::shared::workspace::Workspace;

/// Above the variables of source functions, and below those of a workspace.
const FIRST_HOLE: u32 = 1 << 27;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    /// Which of the function's equations holds it.
    pub equation: usize,
    /// The source expression, with a variable for each hole.
    pub term: Expr,
    pub holes: Vec<(Var, Expr)>,
    /// Each other free variable, and one of its uses, where the source gives its name. A variable of
    /// the equation's own patterns needs none.
    pub free: Vec<(Var, Origin)>,
    /// Outermost first.
    pub links: Vec<Link>,
    /// Whether it is the whole right side of the only equation, and that has only variables on its left.
    pub is_whole_function: bool,
}

/// The pipelines of `function`, equation by equation and outermost first.
pub fn sites(facts: &dyn Facts, function: &Function) -> Vec<Site> {
    let mut sites: Vec<Site> = Vec::new();
    for (index, equation) in function.equations.iter().enumerate() {
        let own: Vec<Var> = equation
            .patterns
            .iter()
            .flat_map(Pattern::variables)
            .collect();
        let mut found: Vec<(Vec<usize>, Vec<Link>)> = Vec::new();
        for links in pipelines(facts, &equation.body) {
            let Some(path) = locate(facts, &equation.body, &links, &own) else {
                continue;
            };
            match found.iter_mut().find(|(other, _)| *other == path) {
                Some((_, known)) => {
                    let is_new = |link: &Link| !known.iter().any(|other| ends(other) == ends(link));
                    let new: Vec<Link> = links.into_iter().filter(is_new).collect();
                    known.extend(new);
                }
                None => found.push((path, links)),
            }
        }
        found.sort_by(|a, b| a.0.cmp(&b.0));
        for (path, links) in found {
            let Some(source) = at_path(&equation.body, &path) else {
                continue;
            };
            let mut cutter = Cutter {
                workspace: Workspace::new(facts),
                origins: origins(&links),
                free: source.free_variables(),
                supply: Supply::starting_at(FIRST_HOLE),
                holes: Vec::new(),
                around: Vec::new(),
            };
            let term = cutter.cut_inside(source.clone());
            let is_plain = function.equations.len() == 1
                && equation.patterns.iter().all(Pattern::is_irrefutable);
            let free = free_uses(source, &own).unwrap_or_default();
            sites.push(Site {
                equation: index,
                term,
                holes: cutter.holes,
                free,
                links,
                is_whole_function: is_plain && path.is_empty(),
            });
        }
    }
    sites
}

fn ends(link: &Link) -> [Origin; 2] {
    [link.consumer.term.origin, link.producer.term.origin]
}

fn origins(links: &[Link]) -> Vec<Origin> {
    links
        .iter()
        .flat_map(ends)
        .filter(|origin| origin.0.is_some())
        .collect()
}

/// The way from `body` to the site of `links`.
fn locate(facts: &dyn Facts, body: &Expr, links: &[Link], own: &[Var]) -> Option<Vec<usize>> {
    let paths = origins(links)
        .into_iter()
        .filter_map(|origin| path_to(body, origin));
    let mut path = paths.reduce(|a, b| {
        std::iter::zip(a, b)
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a)
            .collect()
    })?;
    while let Some((last, above)) = path.split_last() {
        let (term, parent) = (at_path(body, &path)?, at_path(body, above)?);
        let is_applied = matches!(parent.kind, Kind::Apply(..)) && *last == 0;
        let is_source = term.origin.0.is_some()
            && path_to(body, term.origin).is_some_and(|first| first == path);
        if is_source
            && !is_applied
            && free_uses(term, own).is_some()
            && has_links(facts, term, links)
        {
            break;
        }
        path.pop();
    }
    Some(path)
}

fn has_links(facts: &dyn Facts, term: &Expr, wanted: &[Link]) -> bool {
    let is_first_order = !term.any(|part| {
        !matches!(
            part.kind,
            Kind::Call(..) | Kind::Con(..) | Kind::Primitive(..)
        ) && !part.is_atom()
    });
    if is_first_order
        && wanted
            .first()
            .is_some_and(|link| link.consumer.term == *term)
    {
        return true;
    }
    let found: Vec<Link> = pipelines(facts, term).into_iter().flatten().collect();
    wanted
        .iter()
        .all(|link| found.iter().any(|other| ends(other) == ends(link)))
}

/// The way to the first and outermost node that comes from `origin`.
fn path_to(expr: &Expr, origin: Origin) -> Option<Vec<usize>> {
    fn backwards(expr: &Expr, origin: Origin) -> Option<Vec<usize>> {
        if expr.origin == origin {
            return Some(Vec::new());
        }
        expr.children().enumerate().find_map(|(index, child)| {
            let mut path = backwards(child, origin)?;
            path.push(index);
            Some(path)
        })
    }
    backwards(expr, origin).map(|path| path.into_iter().rev().collect())
}

/// `None` if a free variable is one that lowering has brought in, and so has no name in the source.
fn free_uses(term: &Expr, own: &[Var]) -> Option<Vec<(Var, Origin)>> {
    let written_use =
        |var: Var| term.find(&mut |part| part.as_var() == Some(var) && part.origin.0.is_some());
    let free = term
        .free_variables()
        .into_iter()
        .filter(|var| !own.contains(var));
    free.map(|var| Some((var, written_use(var)?.origin)))
        .collect()
}

struct Cutter<'a> {
    workspace: Workspace<'a>,
    origins: Vec<Origin>,
    free: Vec<Var>,
    supply: Supply,
    holes: Vec<(Var, Expr)>,
    /// The origins of the enclosing nodes. A part that has one of them has no text of its own.
    around: Vec<Origin>,
}

impl Cutter<'_> {
    fn cut_inside(&mut self, term: Expr) -> Expr {
        self.around.push(term.origin);
        let term = term.map_children(|child| self.cut(child));
        self.around.pop();
        term
    }

    fn cut(&mut self, term: Expr) -> Expr {
        // What is taken from under a lambda would be computed once, where it was computed each time
        // or never.
        if matches!(term.kind, Kind::Lambda(..)) {
            return term;
        }
        let is_hole = term.origin.0.is_some()
            && !term.is_atom()
            && !self.around.contains(&term.origin)
            && (!is_constant(&term) || is_bulky(&term))
            && !self.holds_function(&term)
            && !term.any(|part| self.origins.contains(&part.origin))
            && term
                .free_variables()
                .iter()
                .all(|var| self.free.contains(var));
        if !is_hole {
            return self.cut_inside(term);
        }
        let hole = self.supply.unnamed();
        self.holes.push((hole, term));
        hole.into()
    }

    /// Whether the type of `id` has more arguments than its equations.
    fn takes_more(&self, id: Global) -> bool {
        self.workspace.facts.function(id).is_some_and(|function| {
            let arity = function.shapes.len();
            self.workspace.arrows(&function.ty, arity + 1) > arity
        })
    }

    /// Whether `term` may be a function or a dictionary, which fusion has to see.
    fn holds_function(&self, term: &Expr) -> bool {
        match &under_bindings(term).kind {
            Kind::Lambda(..) => true,
            Kind::Apply(function, _) => self.holds_function(function),
            Kind::Con(_, fields) => fields.iter().any(|field| self.holds_function(field)),
            Kind::Call(id, _) if self.takes_more(*id) => true,
            Kind::Call(id, arguments) => self.workspace.annotation(*id).is_some_and(|callee| {
                callee.gives_function
                    || callee.is_combinator
                    || arguments.len() < callee.parameters.len()
            }),
            _ => false,
        }
    }
}
