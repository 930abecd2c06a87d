//! Mónica Martínez and Alberto Pardo, "A shortcut fusion approach to accumulations".
//!
//! ```text
//! total(rev_onto(xs, []))   becomes   total_rev_onto(xs, 0)
//! --- total_rev_onto([], acc) <= acc;
//! --- total_rev_onto(x :: xs, acc) <= total_rev_onto(xs, x + acc);
//! ```
//!
//! A fold replaces each constructor by an operation. A build only puts constructors together, so it
//! can be given the operations in their place (fold/build, section 2). A builda also builds on an
//! accumulator, which then holds a folded value (fold/builda, 3.2).
//!
//! The consumer must be a fold: it matches first, so it is strict; it uses each recursive field only
//! to call itself; and its other parameters do not change. An accumulation is no such fold (3.1). The
//! producer must do nothing with its accumulator but build on it. Each function is converted once.

use rustc_hash::FxHashSet;
use treeless_ir::{Arm, ArmIndex, Expr, Global, Kind, Test, Var};

use crate::engines::Declined;
use crate::engines::pairs::{Pair, fuse_pairwise, has_static_parameters};
use crate::terms::annotation::Flow;
use crate::terms::annotation::Parameter;
use crate::terms::shape::{as_call, is_bulky, is_failure, recursive_fields, variables};
use crate::terms::sharing::renamed;
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

pub(super) fn fuse(workspace: &mut Workspace, term: &Expr) -> Result<Expr, Declined> {
    fuse_pairwise(workspace, term, &mut |workspace, call, pair| {
        let fold = Fold::recognise(workspace, pair)?;
        let producer = workspace
            .annotation(pair.producer)
            .ok_or(Declined::NoPair)?;
        if producer.obstructed_by.is_some() {
            return Err(Declined::NoBuild(pair.producer));
        }
        let removed = workspace.removed.len();
        let fused = Conversion {
            fold,
            table: Vec::new(),
            folded: FxHashSet::default(),
            needed: FxHashSet::default(),
        }
        .call(workspace, call, pair);
        let looks_inside = |parameter: &Parameter| {
            parameter.is_accumulating && parameter.is_inspected && parameter.flow == Flow::Whole
        };
        match fused {
            _ if producer.parameters.iter().any(looks_inside) => {
                Err(Declined::InspectsAccumulator(pair.producer))
            }
            Err(_) => Err(Declined::InspectsAccumulator(pair.producer)),
            Ok(fused) if workspace.removed.len() > removed => Ok(fused),
            Ok(_) => Err(Declined::NoBuild(pair.producer)),
        }
    })
}

/// A consumer, taken apart into its operations (4.2).
struct Fold {
    id: Global,
    index: usize,
    /// Its parameters other than the structure.
    constants: Vec<Var>,
    /// Its arms, in which each recursive field stands for the fold of that field.
    algebra: Vec<Arm>,
    operations: ArmIndex,
}

impl Fold {
    fn recognise(
        workspace: &mut Workspace,
        Pair {
            consumer: id,
            index,
            ..
        }: Pair,
    ) -> Result<Fold, Declined> {
        let no_fold = Declined::NoFold(id);
        let annotation = workspace.annotation(id).ok_or(no_fold)?;
        if !has_static_parameters(workspace, id, index) {
            let accumulates = annotation
                .parameters
                .iter()
                .any(|parameter| parameter.is_accumulating);
            return Err(if accumulates {
                Declined::ConsumerAccumulates(id)
            } else {
                no_fold
            });
        }
        let definition = workspace.definition(id).ok_or(no_fold)?;
        let (mut constants, body) = workspace.fresh_body(&definition);
        let structure = constants.remove(index);
        let Kind::Case(scrutinee, mut algebra) = body.kind else {
            return Err(no_fold);
        };
        for arm in &mut algebra {
            let fields: Vec<Var> = match &arm.test {
                Test::Con(con, vars) => vars
                    .iter()
                    .zip(recursive_fields(con))
                    .filter_map(|(var, is)| is.then_some(*var))
                    .collect(),
                _ => Vec::new(),
            };
            if scrutinee.as_var() != Some(structure)
                || arm.body.mentions(structure)
                || !abstract_recursion(&mut arm.body, id, index, &fields)
            {
                return Err(no_fold);
            }
        }
        Ok(Fold {
            id,
            index,
            constants,
            operations: ArmIndex::of(algebra.iter().map(|arm| &arm.test)),
            algebra,
        })
    }

    /// The fold of something that is no build.
    fn of(&self, constants: &[Expr], structure: Expr) -> Expr {
        let mut arguments = constants.to_vec();
        arguments.insert(self.index, structure);
        Expr::call(self.id, arguments)
    }

    /// The operation for `cell`, whose recursive fields are already folded.
    fn operation(&self, workspace: &mut Workspace, constants: &[Expr], cell: Expr) -> Expr {
        let given = self
            .constants
            .iter()
            .copied()
            .zip(constants.iter().filter_map(Expr::as_var));
        let own = match &cell.kind {
            Kind::Con(con, _) => self
                .operations
                .first_for(&Test::Con(con.clone(), Vec::new())),
            _ => None,
        };
        let own = own.and_then(|place| self.algebra.get(place)).cloned();
        let arms = renamed(
            &Expr::case(Expr::default(), Vec::from_iter(own)),
            given,
            &mut workspace.supply,
        );
        let applied = workspace.plug(&arms, &[0], cell);
        workspace.simplify(applied, Aim::Read)
    }
}

/// Replaces each recursive call on one of `fields` by that field. It fails on any other recursive
/// call, and on any other use of one of `fields`.
fn abstract_recursion(expr: &mut Expr, id: Global, index: usize, fields: &[Var]) -> bool {
    match &expr.kind {
        Kind::Var(var) => !fields.contains(var),
        Kind::Call(callee, arguments) if *callee == id => {
            let field = arguments
                .get(index)
                .and_then(Expr::as_var)
                .filter(|var| fields.contains(var));
            field.map(|field| *expr = field.into()).is_some()
        }
        _ => expr
            .children_mut()
            .all(|child| abstract_recursion(child, id, index, fields)),
    }
}

/// Rewrites a producer so that it gives the fold of what it gave. It fails with a variable that holds
/// a folded value, where the structure itself is needed.
struct Conversion {
    fold: Fold,
    table: Vec<(Global, Global)>,
    folded: FxHashSet<Var>,
    /// The `let`s whose structure is needed. It is needed too once fewer are folded, so none is tried twice.
    needed: FxHashSet<Var>,
}

impl Conversion {
    fn call(&mut self, workspace: &mut Workspace, call: &Expr, pair: Pair) -> Result<Expr, Var> {
        let mut arguments: Vec<Expr> = call.children().cloned().collect();
        let producer = arguments.remove(pair.index);
        let constants: Vec<Var> = self
            .fold
            .constants
            .iter()
            .map(|var| workspace.supply.like(*var))
            .collect();
        let converted = self.convert(workspace, producer, &variables(&constants))?;
        let bound = std::iter::zip(constants, arguments)
            .rfold(converted, |body, (var, value)| Expr::bind(var, value, body));
        let fused = workspace.simplify(bound, Aim::Read);
        workspace
            .derivation
            .record(self.law(workspace, pair.producer), "fuse", call, &fused);
        Ok(fused)
    }

    fn law(&self, workspace: &Workspace, producer: Global) -> &'static str {
        let has_accumulator = workspace
            .annotation(producer)
            .is_some_and(|found| found.parameters.iter().any(is_accumulator));
        if has_accumulator {
            "fold/builda"
        } else {
            "fold/build"
        }
    }

    /// A term that has the value of the fold of `term`.
    fn convert(
        &mut self,
        workspace: &mut Workspace,
        mut term: Expr,
        constants: &[Expr],
    ) -> Result<Expr, Var> {
        if is_failure(&term) {
            return self.unchanged(term);
        }
        let is_bulky = is_bulky(&term);
        match &mut term.kind {
            Kind::Var(var) if self.folded.contains(var) => Ok(term),
            Kind::Con(con, fields) if !is_bulky => {
                for (field, is_recursive) in fields.iter_mut().zip(recursive_fields(con)) {
                    *field =
                        self.part(workspace, std::mem::take(field), is_recursive, constants)?;
                }
                Ok(self.fold.operation(workspace, constants, term))
            }
            Kind::Let(var, value, body) if self.needed.contains(var) => {
                let body = self.convert(workspace, std::mem::take(body), constants)?;
                Ok(Expr::bind(
                    *var,
                    self.unchanged(std::mem::take(value))?,
                    body,
                ))
            }
            Kind::Let(var, value, body) => {
                self.folded.insert(*var);
                match self.convert(workspace, Expr::clone(body), constants) {
                    Err(needed) if needed == *var => {
                        self.folded.remove(var);
                        self.needed.insert(*var);
                        self.convert(workspace, term, constants)
                    }
                    body => {
                        let body = body?;
                        Ok(Expr::bind(
                            *var,
                            self.convert(workspace, std::mem::take(value), constants)?,
                            body,
                        ))
                    }
                }
            }
            Kind::Case(..) | Kind::LetRec(..) | Kind::Split(..) => {
                for (index, child) in term.children_mut().enumerate() {
                    *child = self.part(workspace, std::mem::take(child), index > 0, constants)?;
                }
                Ok(term)
            }
            Kind::Call(..) => self.convert_call(workspace, term, constants),
            _ => Ok(self.fold.of(constants, self.unchanged(term)?)),
        }
    }

    fn part(
        &mut self,
        workspace: &mut Workspace,
        part: Expr,
        is_folded: bool,
        constants: &[Expr],
    ) -> Result<Expr, Var> {
        if is_folded {
            self.convert(workspace, part, constants)
        } else {
            self.unchanged(part)
        }
    }

    fn unchanged(&self, term: Expr) -> Result<Expr, Var> {
        let needed = term
            .free_variables()
            .into_iter()
            .find(|var| self.folded.contains(var));
        needed.map_or(Ok(term), Err)
    }

    fn convert_call(
        &mut self,
        workspace: &mut Workspace,
        call: Expr,
        constants: &[Expr],
    ) -> Result<Expr, Var> {
        let callee = workspace
            .callee(&call)
            .map(|(callee, _)| callee)
            .filter(|callee| {
                let is_in_table = as_call(&call)
                    .is_some_and(|(id, _)| self.table.iter().any(|(old, _)| *old == id));
                let hands_on =
                    workspace.builds(&call).is_some() || self.unchanged(call.clone()).is_err();
                is_in_table
                    || (hands_on && callee.obstructed_by.is_none() && workspace.budget.spend(&call))
            });
        let (Some(callee), Some((id, arguments))) = (callee, as_call(&call)) else {
            return Ok(self.fold.of(constants, self.unchanged(call)?));
        };
        let mut converted = constants.to_vec();
        let function = self.function(workspace, id, &callee.parameters)?;
        for (parameter, argument) in std::iter::zip(&callee.parameters, arguments) {
            converted.push(self.part(
                workspace,
                argument.clone(),
                is_accumulator(parameter),
                constants,
            )?);
        }
        Ok(Expr::call(function, converted))
    }

    /// The build `id`, with the operations of the fold for its constructors.
    fn function(
        &mut self,
        workspace: &mut Workspace,
        id: Global,
        annotated: &[Parameter],
    ) -> Result<Global, Var> {
        if let Some((_, made)) = self.table.iter().find(|(old, _)| *old == id) {
            return Ok(*made);
        }
        let own = workspace
            .definition(id)
            .map(|definition| definition.parameters.clone())
            .unwrap_or_default();
        let [constants, own]: [Vec<Var>; 2] = [&self.fold.constants, &own]
            .map(|vars| vars.iter().map(|var| workspace.supply.like(*var)).collect());
        let composition = self
            .fold
            .of(&variables(&constants), Expr::call(id, variables(&own)));
        let made = workspace.declare(&composition);
        self.table.push((id, made));
        self.folded.extend(
            std::iter::zip(&own, annotated)
                .filter(|(_, parameter)| is_accumulator(parameter))
                .map(|(var, _)| *var),
        );
        let body = workspace.unfold(id, variables(&own)).unwrap_or_default();
        let body = workspace.simplify(body, Aim::Read);
        workspace.budget.spend(&body);
        let law = self.law(workspace, id);
        workspace
            .derivation
            .record(law, "recognise", &Expr::call(id, variables(&own)), &body);
        let body = self.convert(workspace, body, &variables(&constants))?;
        let parameters = [constants, own].concat();
        workspace.derivation.record(
            law,
            "define",
            &Expr::call(made, variables(&parameters)),
            &body,
        );
        workspace.define(made, parameters, body);
        Ok(made)
    }
}

/// Whether a build ends in this parameter, and never looks into it.
fn is_accumulator(parameter: &Parameter) -> bool {
    parameter.flow == Flow::Whole && !parameter.is_inspected && !parameter.is_applied
}
