//! Looks at a value part by part, and goes on past the parts that fail.

use treeless_ir::{Con, Expr, Number, Var};

use crate::machine::{Cost, Failure, Machine};

/// The outer parts of a value, breadth first.
#[derive(Clone, Debug)]
pub struct Observation {
    parts: Vec<Part>,
    /// Whether the fuel and the memory lasted.
    pub is_finished: bool,
    /// Without the building of the inputs.
    pub cost: Cost,
    /// See [`Machine::peak`].
    pub peak: usize,
    /// The cost up to the outermost constructor.
    pub first_cost: Cost,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Number(Number),
    Char(char),
    /// With the place of its first field.
    Constructor(Con, usize),
    Function,
    Failure,
}

impl Machine<'_> {
    /// Evaluates the first `most` parts of `body`, whose free variables are those of `inputs`.
    pub fn observe(&mut self, inputs: &[(Var, &Expr)], body: &Expr, most: usize) -> Observation {
        self.reset_cost();
        let whole = self.load(inputs, body);
        self.held.push(whole);
        let (mut parts, mut is_finished, mut first_cost) = (Vec::new(), true, None);
        while let Some(value) = self.held.get(parts.len()).filter(|_| parts.len() < most) {
            parts.push(match self.force(*value) {
                Ok(value) if value.is_number() => Part::Number(Number(value.as_number())),
                Ok(value) if value.is_data() => {
                    let con = self.code.constructors[value.index() as usize].clone();
                    let first = self.held.len();
                    self.held
                        .extend(&self.heap[value.address()..][..con.arity()]);
                    Part::Constructor(con, first)
                }
                Ok(value) => value.as_char().map_or(Part::Function, Part::Char),
                Err(Failure::Error { .. } | Failure::Faulty(_)) => Part::Failure,
                Err(_) => {
                    is_finished = false;
                    break;
                }
            });
            first_cost.get_or_insert_with(|| self.cost());
        }
        Observation {
            peak: self.peak(),
            first_cost: first_cost.unwrap_or(self.cost()),
            parts,
            is_finished,
            cost: self.cost(),
        }
    }
}

impl Observation {
    /// Whether no part is left that it has not seen.
    pub fn is_whole(&self) -> bool {
        let is_seen = |part: &Part| !matches!(part, Part::Constructor(con, first) if first + con.arity() > self.parts.len());
        self.parts.iter().all(is_seen)
    }

    /// Whether it has seen nothing, and so agrees with any other.
    pub fn is_blank(&self) -> bool {
        self.parts.is_empty()
    }

    pub fn has_failure(&self) -> bool {
        self.parts.contains(&Part::Failure)
    }

    /// Whether no part that both have seen differs. No program can tell a failing pair from a pair
    /// of failures, or a failing function from one that fails when it is applied.
    pub fn agrees_with(&self, other: &Observation) -> bool {
        let mut places = vec![(0, 0)];
        while let Some((here, there)) = places.pop() {
            let Some(both) = self.parts.get(here).zip(other.parts.get(there)) else {
                continue;
            };
            match both {
                (Part::Constructor(a, first), Part::Constructor(b, second))
                    if a.tag() == b.tag() =>
                {
                    places.extend((0..a.arity()).map(|field| (first + field, second + field)));
                }
                (Part::Constructor(con, first), Part::Failure) if con.is_pair() => {
                    places.extend([(*first, there), (first + 1, there)])
                }
                (Part::Failure, Part::Constructor(con, second)) if con.is_pair() => {
                    places.extend([(here, *second), (here, second + 1)])
                }
                (Part::Function | Part::Failure, Part::Function | Part::Failure) => {}
                (a, b) if a == b => {}
                _ => return false,
            }
        }
        true
    }
}
