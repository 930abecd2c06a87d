//! Draws seeded values from types.

use fastrand::Rng;
use treeless_ir::{Con, Expr, Global, Kind, Primitive, Program, Supply, Type, TypeDefinition, Var};

/// Above the variables of a law.
const FIRST_VARIABLE: u32 = 1 << 29;
const MOST_NODES: u32 = 600;
const MOST_DEPTH: u32 = 200;
/// The size of a structure inside a structure of another type.
const MOST_INNER_SIZE: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flavour {
    /// Finite, with natural numbers.
    Plain,
    /// Some parts fail.
    Partial,
    /// Structures are circular.
    Endless,
    /// Numbers are inexact, and may be negative.
    Fractional,
}

#[derive(Clone)]
pub(super) struct Inputs {
    pub flavour: Flavour,
    /// For each type, a tuple of the variables of `values`.
    pub arguments: Vec<Expr>,
    pub values: Vec<(Var, Expr)>,
    pub supply: Supply,
}

struct Drawer<'a> {
    program: &'a dyn Program,
    random: Rng,
    flavour: Flavour,
    size: u32,
    supply: Supply,
    nodes_left: u32,
    depth: u32,
    /// The enclosing structures to which a circular one may lead back.
    knots: Vec<(Type, Var)>,
}

impl Inputs {
    pub fn new(
        program: &dyn Program,
        types: &[Type],
        flavour: Flavour,
        size: u32,
        seed: u64,
    ) -> Inputs {
        let supply = Supply::starting_at(FIRST_VARIABLE);
        let mut drawer = Drawer {
            program,
            random: Rng::with_seed(seed),
            flavour,
            size,
            supply,
            nodes_left: 0,
            depth: 0,
            knots: Vec::new(),
        };
        let mut values = Vec::new();
        let arguments = types
            .iter()
            .map(|ty| drawer.argument(ty, &mut values))
            .collect();
        Inputs {
            flavour,
            arguments,
            values,
            supply: drawer.supply,
        }
    }

    /// Each argument that is a number is `number`, and a structure is as large if it can be.
    pub fn beyond(program: &dyn Program, types: &[Type], number: f64) -> Inputs {
        let size = (number as u32).min(MOST_NODES / 4);
        let mut inputs = Inputs::new(program, types, Flavour::Plain, size, number.to_bits());
        if inputs
            .values
            .iter()
            .any(|(_, value)| matches!(value.kind, Kind::Num(_)))
        {
            inputs = Inputs::new(
                program,
                types,
                Flavour::Plain,
                MOST_INNER_SIZE,
                number.to_bits(),
            );
        }
        for (_, value) in inputs
            .values
            .iter_mut()
            .filter(|(_, value)| matches!(value.kind, Kind::Num(_)))
        {
            *value = Expr::num(number);
        }
        inputs
    }

    /// The arguments, with their values in them.
    pub fn closed(mut self) -> Vec<Expr> {
        let values = self.values.into_iter().collect();
        self.arguments
            .iter_mut()
            .for_each(|argument| argument.substitute(&values));
        self.arguments
    }
}

impl Drawer<'_> {
    fn argument(&mut self, ty: &Type, values: &mut Vec<(Var, Expr)>) -> Expr {
        const MOST_PARTS: usize = 24;
        self.depth += 1;
        let expanded = ty.expand(self.program);
        let argument = match expanded
            .as_pair()
            .filter(|_| values.len() < MOST_PARTS && (self.depth as usize) < MOST_PARTS)
        {
            Some((left, right)) => {
                Expr::pair(self.argument(left, values), self.argument(right, values))
            }
            None => {
                // Later arguments are larger, which suits a range from one to another.
                let size = if values.is_empty() && self.depth > 1 && self.random.bool() {
                    self.size / 3
                } else {
                    self.size
                };
                self.nodes_left = MOST_NODES;
                let value = match self.is_number(&expanded) && self.flavour == Flavour::Plain {
                    true => Expr::num(self.random.u32(size - size / 3..=size).into()),
                    false => self.value(ty, self.size),
                };
                let var = self.supply.unnamed();
                values.push((var, value));
                var.into()
            }
        };
        self.depth -= 1;
        argument
    }

    fn is_number(&self, expanded: &Type) -> bool {
        matches!(expanded, Type::Var(_)) || expanded.arguments_of("num").is_some()
    }

    fn value(&mut self, ty: &Type, size: u32) -> Expr {
        self.nodes_left = self.nodes_left.saturating_sub(1);
        if self.depth > MOST_DEPTH
            || (self.flavour == Flavour::Partial && self.random.u32(0..self.size + 3) == 0)
        {
            return Expr::no_match();
        }
        self.depth += 1;
        let value = self.expanded_value(
            &ty.expand(self.program),
            if self.nodes_left == 0 { 0 } else { size },
        );
        self.depth -= 1;
        value
    }

    fn expanded_value(&mut self, ty: &Type, size: u32) -> Expr {
        let knot = self
            .knots
            .iter()
            .rfind(|(known, _)| known == ty)
            .map(|(_, var)| *var);
        match (ty, knot) {
            _ if self.is_number(ty) => self.number(),
            _ if ty.arguments_of("char").is_some() => Kind::Char(
                self.random
                    .choice(['a', 'b', 'e', 'Z', '1', ' ', '\n'])
                    .unwrap_or('a'),
            )
            .into(),
            // A type that recurs through pairs or functions alone has only circular values.
            (_, Some(knot)) if size == 0 => knot.into(),
            (Type::Named(id, arguments), _) => {
                let var = self.supply.unnamed();
                let definition = self.program.type_definition(*id);
                let is_knot = knot.is_none()
                    && (!matches!(definition, TypeDefinition::Data(_))
                        || (self.flavour == Flavour::Endless && self.random.u8(0..4) > 0));
                self.knots.extend(is_knot.then(|| (ty.clone(), var)));
                let value = match (ty.as_pair(), ty.as_function(), definition) {
                    (Some((left, right)), ..) if self.nodes_left > 0 => Expr::pair(
                        self.value(left, size / 2),
                        self.value(right, size.saturating_sub(1)),
                    ),
                    (_, Some((argument, result)), _) => self.function(argument, result, size),
                    (.., TypeDefinition::Data(data)) => {
                        self.data(data.cons().collect(), arguments, size)
                    }
                    _ => Expr::no_match(),
                };
                self.knots.pop_if(|_| is_knot);
                if is_knot && value.mentions(var) {
                    Expr::bind_recursive(var, value, var.into())
                } else {
                    value
                }
            }
            _ => Expr::no_match(),
        }
    }

    fn number(&mut self) -> Expr {
        let whole = f64::from(self.random.u32(0..=self.size.clamp(2, 9)));
        Expr::num(if self.flavour == Flavour::Fractional {
            whole * 1.1 - 0.7
        } else {
            whole
        })
    }

    fn data(&mut self, mut cons: Vec<Con>, arguments: &[Type], size: u32) -> Expr {
        let weight = |con: &Con| {
            con.declaration()
                .fields
                .iter()
                .map(|field| mentions(field, con.data().id) * 8 + structures(field))
                .sum::<u32>()
        };
        let (least, most) = (cons.iter().map(weight).min(), cons.iter().map(weight).max());
        if size == 0 {
            cons.retain(|con| Some(weight(con)) == least);
        } else if most >= Some(8) && least != most {
            cons.retain(|con| Some(weight(con)) != least);
        }
        let Some(con) = self
            .random
            .choice(cons)
            .filter(|con| self.nodes_left > 0 || weight(con) < 8 && self.depth < MOST_DEPTH / 2)
        else {
            return Expr::no_match();
        };
        let fields = &con.declaration().fields;
        let mut branches = fields
            .iter()
            .filter(|field| mentions(field, con.data().id) > 0)
            .count() as u32;
        let mut left = size.saturating_sub(1);
        let mut field = |field: &Type| {
            let share = match mentions(field, con.data().id) {
                0 => self.random.u32(0..=size.min(MOST_INNER_SIZE)),
                _ => {
                    branches -= 1;
                    let share = if branches == 0 {
                        left
                    } else {
                        self.random.u32(0..=left)
                    };
                    left -= share;
                    share
                }
            };
            self.value(&field.substitute(&con.data().parameters, arguments), share)
        };
        Expr::con(con.clone(), fields.iter().map(&mut field).collect())
    }

    /// A function whose result depends on the numbers that it is given.
    fn function(&mut self, argument: &Type, result: &Type, size: u32) -> Expr {
        let (mut lambdas, mut numbers) = (Vec::new(), Vec::new());
        let (mut argument, mut result) = (argument.clone(), result.expand(self.program));
        loop {
            let (var, mut splits) = (self.supply.unnamed(), Vec::new());
            self.take_apart(var, &argument, &mut splits, &mut numbers);
            lambdas.push((var, splits));
            let Some((next, rest)) = result.as_function().filter(|_| lambdas.len() < 4) else {
                break;
            };
            (argument, result) = (next.clone(), rest.expand(self.program));
        }
        let operate = |primitive, left, right| Expr::primitive(primitive, vec![left, right]);
        let doubled = |sum, number: &Var| {
            operate(
                Primitive::Add,
                operate(Primitive::Multiply, sum, Expr::num(2.0)),
                (*number).into(),
            )
        };
        let sum = numbers
            .iter()
            .fold(Expr::num(self.random.u32(0..3).into()), doubled);
        let is_even = operate(
            Primitive::Less,
            operate(Primitive::Mod, sum.clone(), Expr::num(3.0)),
            Expr::num(2.0),
        );
        let size = size.min(MOST_INNER_SIZE).saturating_sub(1);
        let body = match () {
            () if numbers.is_empty() => self.value(&result, size),
            () if self.is_number(&result) => operate(Primitive::Mod, sum, Expr::num(11.0)),
            () if result.arguments_of("bool").is_some() => is_even,
            () => Expr::conditional(
                is_even,
                self.value(&result, size),
                self.value(&result, size),
            ),
        };
        lambdas.into_iter().rfold(body, |body, (var, splits)| {
            Expr::lambda(
                var,
                splits.into_iter().rfold(body, |body, (halves, pair)| {
                    Expr::split(halves, pair.into(), body)
                }),
            )
        })
    }

    fn take_apart(
        &mut self,
        var: Var,
        ty: &Type,
        splits: &mut Vec<([Var; 2], Var)>,
        numbers: &mut Vec<Var>,
    ) {
        let ty = ty.expand(self.program);
        numbers.extend(self.is_number(&ty).then_some(var));
        if let Some((left, right)) = ty.as_pair().filter(|_| splits.len() < 4) {
            let [first, second] = [self.supply.unnamed(), self.supply.unnamed()];
            splits.push(([first, second], var));
            self.take_apart(first, left, splits, numbers);
            self.take_apart(second, right, splits, numbers);
        }
    }
}

/// One if `ty` names the type `id`, and else zero.
fn mentions(ty: &Type, id: Global) -> u32 {
    match ty {
        Type::Var(_) => 0,
        Type::Mu(_, body) => mentions(body, id),
        Type::Named(own, arguments) => arguments
            .iter()
            .map(|argument| mentions(argument, id))
            .fold(u32::from(*own == id), u32::max),
    }
}

/// One if a value of `ty` may be large.
fn structures(ty: &Type) -> u32 {
    u32::from(
        matches!(ty, Type::Named(id, _) if !["num", "char", "bool"].iter().any(|name| id.is_standard(name))),
    )
}
