//! Finds the smallest piece of source that holds each pipeline.
//!
//! Links are found after higher-order removal, where `sum o map f` and a `where` have dissolved. A
//! site is what the user wrote: the least expression that has those links by itself. Its parts that
//! have nothing to do with the pipeline become holes, and keep their text.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_ir::{Expr, Function, Global, Kind, Origin, Pattern, Supply, Var};

use super::idioms::Idiom;
use super::links::{Link, Sought, pipelines};
use crate::terms::annotation::Facts;
use crate::terms::shape::{at_path, at_path_mut, is_bulky, is_constant, under_bindings};
use crate::terms::sharing::for_display;
use crate::terms::workspace::Workspace;

/// Above the variables of source functions, and below those of a workspace.
const FIRST_HOLE: u32 = 1 << 27;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    /// Which of the function's equations holds it.
    pub equation: usize,
    /// The way to it from the right side, by the index of a child at each step.
    pub path: Vec<usize>,
    /// `None` for a pipeline. An idiom has one link.
    pub idiom: Option<Idiom>,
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
    search(facts, function, Sought::Pipelines)
}

/// The other places where it builds what it need not.
pub fn idioms(facts: &dyn Facts, function: &Function) -> Vec<Site> {
    search(facts, function, Sought::Idioms)
}

/// Both. In each equation the pipelines come first.
pub fn all_sites(facts: &dyn Facts, function: &Function) -> Vec<Site> {
    search(facts, function, Sought::Both)
}

fn search(facts: &dyn Facts, function: &Function, sought: Sought) -> Vec<Site> {
    let mut sites: Vec<Site> = Vec::new();
    for (index, equation) in function.equations.iter().enumerate() {
        let own: Vec<Var> = equation
            .patterns
            .iter()
            .flat_map(Pattern::variables)
            .collect();
        let mut found: BTreeMap<(bool, Vec<usize>, Option<Idiom>), Vec<Link>> = BTreeMap::new();
        let stretches = super::stretches::of(&equation.body);
        let located: Vec<_> = match (stretches.is_empty(), sought) {
            (true, _) => located(facts, (&[], &equation.body), sought, &own),
            // The idioms of so long a chain wait until it is shorter.
            (false, Sought::Idioms) => Vec::new(),
            (false, _) => stretches
                .iter()
                .flat_map(|(way, stretch)| located(facts, (way, stretch), Sought::Pipelines, &own))
                .collect(),
        };
        for (path, idiom, links) in located {
            let known = found.entry((idiom.is_some(), path, idiom)).or_default();
            let earlier: Vec<[Origin; 2]> = known.iter().map(ends).collect();
            known.extend(
                links
                    .into_iter()
                    .filter(|link| !earlier.contains(&ends(link))),
            );
        }
        for ((_, path, idiom), links) in found {
            let Some(source) = at_path(&equation.body, &path) else {
                continue;
            };
            let mut cutter = Cutter {
                workspace: Workspace::new(facts),
                keeps_cells: matches!(idiom, Some(Idiom::WrittenOut | Idiom::CallPattern)),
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
                path,
                idiom,
            });
        }
    }
    // An equation that never wins is no part of the function.
    if !sites.is_empty() && function.equations.len() > 1 {
        let mut reached = FxHashSet::default();
        function
            .body
            .visit(&mut |expr| _ = reached.insert(expr.origin));
        sites.retain(|site| reached.contains(&site.term.origin));
    }
    sites
}

/// The pipelines or idioms of `part`, to which `way` leads, each with the way to its site.
fn located(
    facts: &dyn Facts,
    (way, part): (&[usize], &Expr),
    sought: Sought,
    own: &[Var],
) -> Vec<(Vec<usize>, Option<Idiom>, Vec<Link>)> {
    let all = pipelines(facts, part, sought);
    let paths = if all.is_empty() {
        Paths::default()
    } else {
        Paths::of(part)
    };
    let place = |(idiom, links): (_, Vec<Link>)| {
        Some((
            [way, &locate(facts, part, &paths, (idiom, &links), own)?].concat(),
            idiom,
            links,
        ))
    };
    all.into_iter().filter_map(place).collect()
}

impl Site {
    /// Whether it is evaluated as soon as it is reached: it gives the result of its function, or is matched.
    pub(crate) fn is_a_tail(&self, function: &Function) -> bool {
        let parent = self.path.split_last().and_then(|(index, above)| {
            Some((
                at_path(&function.equations.get(self.equation)?.body, above)?,
                *index,
            ))
        });
        parent.is_none_or(|(parent, index)| match parent.kind {
            Kind::Case(..) | Kind::Lambda(..) => true,
            Kind::Let(..) | Kind::LetRec(..) | Kind::Split(..) => index > 0,
            _ => false,
        })
    }

    /// The right side of `equation`, with `term` in the place of this site.
    pub(crate) fn in_equation(&self, function: &Function, term: &Expr) -> Option<Expr> {
        let mut body = function.equations.get(self.equation)?.body.clone();
        *at_path_mut(&mut body, &self.path)? =
            for_display(term, &self.holes.iter().cloned().collect());
        Some(body)
    }
}

fn ends(link: &Link) -> [Origin; 2] {
    [link.consumer.term.origin, link.producer.term.origin]
}

fn origins(links: &[Link]) -> FxHashSet<Origin> {
    links
        .iter()
        .flat_map(ends)
        .filter(|origin| origin.0.is_some())
        .collect()
}

/// The way from `body` to the site of `links`.
fn locate(
    facts: &dyn Facts,
    body: &Expr,
    paths: &Paths,
    (idiom, links): (Option<Idiom>, &[Link]),
    own: &[Var],
) -> Option<Vec<usize>> {
    let ways = origins(links)
        .into_iter()
        .filter_map(|origin| paths.to(origin));
    let mut path = ways.reduce(|a, b| {
        std::iter::zip(a, b)
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a)
            .collect()
    })?;
    while let Some((last, above)) = path.split_last() {
        let (term, parent) = (at_path(body, &path)?, at_path(body, above)?);
        let is_applied = matches!(parent.kind, Kind::Apply(..)) && *last == 0;
        let is_source =
            term.origin.0.is_some() && paths.to(term.origin).is_some_and(|first| first == path);
        if is_source
            && !is_applied
            && free_uses(term, own).is_some()
            && has_links(facts, term, idiom, links)
        {
            break;
        }
        path.pop();
    }
    Some(path)
}

fn has_links(facts: &dyn Facts, term: &Expr, idiom: Option<Idiom>, wanted: &[Link]) -> bool {
    if wanted
        .first()
        .is_some_and(|link| link.consumer.term == *term)
    {
        return true;
    }
    let sought = if idiom.is_some() {
        Sought::Idioms
    } else {
        Sought::Pipelines
    };
    let found = pipelines(facts, term, sought)
        .into_iter()
        .filter(|(kind, _)| *kind == idiom);
    let found: FxHashSet<[Origin; 2]> = found
        .flat_map(|(_, links)| links)
        .map(|link| ends(&link))
        .collect();
    wanted.iter().all(|link| found.contains(&ends(link)))
}

/// The way to the first and outermost node of each origin.
#[derive(Default)]
struct Paths {
    /// For each node but the root, its parent and its index there.
    steps: Vec<(Option<usize>, usize)>,
    nodes: FxHashMap<Origin, Option<usize>>,
}

impl Paths {
    fn of(body: &Expr) -> Paths {
        let mut paths = Paths::default();
        paths.add(body, None);
        paths
    }

    fn add(&mut self, expr: &Expr, node: Option<usize>) {
        self.nodes.entry(expr.origin).or_insert(node);
        for (index, child) in expr.children().enumerate() {
            self.steps.push((node, index));
            self.add(child, Some(self.steps.len() - 1));
        }
    }

    fn to(&self, origin: Origin) -> Option<Vec<usize>> {
        let step = |node: Option<usize>| self.steps.get(node?);
        let upwards =
            std::iter::successors(step(*self.nodes.get(&origin)?), |(parent, _)| step(*parent));
        let mut path: Vec<usize> = upwards.map(|(_, index)| *index).collect();
        path.reverse();
        Some(path)
    }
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

/// In a thunk, it would keep alive what it names and never uses.
fn is_idle_binding(expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Let(var, _, body) if !body.mentions(*var))
}

struct Cutter<'a> {
    workspace: Workspace<'a>,
    keeps_cells: bool,
    origins: FxHashSet<Origin>,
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
        // The cells of written-out data stay, although only the first has the origin of the link.
        if self.keeps_cells && matches!(term.kind, Kind::Con(..)) {
            return self.cut_inside(term);
        }
        // What is taken from under a lambda would be computed once, where it was computed each time
        // or never.
        if matches!(term.kind, Kind::Lambda(..)) {
            return term;
        }
        let is_hole = term.origin.0.is_some()
            && !term.is_atom()
            && !self.origins.contains(&term.origin)
            && !self.around.contains(&term.origin)
            && (!is_constant(&term) || is_bulky(&term))
            && !self.holds_function(&term)
            && !term.any(is_idle_binding)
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
