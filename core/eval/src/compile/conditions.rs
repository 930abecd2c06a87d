//! Cases and conditions. A condition becomes jumps, and builds no truth value.

use treeless_ir::{Arm, Expr, Kind, Primitive, Test};

use super::{Compiler, Goal};
use crate::code::{Instruction, Outcomes, Register, known};
use crate::value::Value;

/// An expression, or a constant truth value.
type Branch<'a> = Result<&'a Expr, bool>;

impl<'a> Compiler<'a> {
    pub(super) fn case(
        &mut self,
        whole: &'a Expr,
        scrutinee: &'a Expr,
        arms: &'a [Arm],
        goal: Goal,
    ) {
        if let Some((condition, then, otherwise)) = whole.as_conditional() {
            return self.choose(condition, Ok(then), Ok(otherwise), goal);
        }
        if arms.is_empty() {
            return self.no_match();
        }
        let value = self.operand(scrutinee);
        let is_of_equations = self.subject.1 && whole.origin.0.is_none();
        let outer =
            (!is_of_equations).then(|| std::mem::replace(&mut self.subject, (vec![value], false)));
        let mut arms: Vec<&Arm> = arms.iter().collect();
        // With the fields first, the last arm of a list needs no test.
        let is_exhaustive = matches!(&arms[0].test, Test::Con(con, _) if con.data().constructors.len() == arms.len());
        if is_exhaustive && arms.iter().all(|arm| arm.test != Test::Otherwise) {
            arms.sort_by_key(|arm| arm.test.binders().is_empty());
        }
        let (mut ends, mut can_fail) = (Vec::new(), true);
        for (index, arm) in arms.iter().enumerate() {
            let top = self.top;
            let is_certain =
                arm.test == Test::Otherwise || (is_exhaustive && index + 1 == arms.len());
            let test = match &arm.test {
                test if is_certain && test.binders().is_empty() => {
                    (index == 0).then(|| self.emit(Instruction::Force { value }));
                    None
                }
                test => self.test(value, test),
            };
            self.evaluate(&arm.body, goal);
            self.top = top;
            can_fail = test.is_some();
            let Some(test) = test else { break };
            ends.extend(self.leave(goal));
            if is_certain {
                self.subject.0.clear();
            }
            self.aim(test);
        }
        if can_fail {
            self.no_match();
        }
        ends.into_iter().for_each(|end| self.aim(end));
        outer.into_iter().for_each(|outer| self.subject = outer);
    }

    pub(super) fn choose(
        &mut self,
        condition: &'a Expr,
        then: Branch<'a>,
        otherwise: Branch<'a>,
        goal: Goal,
    ) {
        let branch = |compiler: &mut Self, branch| match branch {
            Ok(expr) => compiler.evaluate(expr, goal),
            Err(truth) => compiler.truth(truth, goal),
        };
        let mut jumps = Vec::new();
        self.jump_unless(condition, true, &mut jumps);
        branch(self, then);
        let end = self.leave(goal);
        jumps.into_iter().for_each(|jump| self.aim(jump));
        branch(self, otherwise);
        end.into_iter().for_each(|end| self.aim(end));
    }

    /// Goes on if `condition` is `wanted`, and else takes one of `jumps`.
    fn jump_unless(&mut self, condition: &'a Expr, wanted: bool, jumps: &mut Vec<u32>) {
        let (top, origin) = (self.top, self.origin);
        self.origin = condition.origin.0.map_or(origin, |_| condition.origin);
        let operation = match &condition.kind {
            Kind::Primitive(primitive, arguments) => Some((*primitive, arguments.as_slice())),
            _ => None,
        };
        match (
            operation,
            operation.and_then(|(primitive, _)| outcomes(primitive)),
        ) {
            (Some((Primitive::Not, [inner])), _) => self.jump_unless(inner, !wanted, jumps),
            (Some((both @ (Primitive::And | Primitive::Or), [left, right])), _) => {
                let (goes_on, mut settled) = (both == Primitive::And, Vec::new());
                self.jump_unless(
                    left,
                    goes_on,
                    if goes_on == wanted {
                        &mut *jumps
                    } else {
                        &mut settled
                    },
                );
                self.jump_unless(right, wanted, jumps);
                settled.into_iter().for_each(|jump| self.aim(jump));
            }
            (Some((_, [left, right])), Some(bits)) => {
                let passes = Outcomes(if wanted { bits } else { !bits });
                let instruction = if let Kind::Num(right) = right.kind {
                    Instruction::BranchNumber {
                        passes,
                        left: self.operand(left),
                        right: right.0,
                        otherwise: 0,
                    }
                } else {
                    let (left, right) = self.operands(left, right);
                    Instruction::Branch {
                        passes,
                        left,
                        right,
                        otherwise: 0,
                    }
                };
                jumps.push(self.emit(instruction));
            }
            _ => {
                let literal = Value::data(if wanted { known::TRUE } else { known::FALSE }, 0);
                let value = self.operand(condition);
                jumps.push(self.emit(Instruction::MatchLiteral {
                    value,
                    literal,
                    otherwise: 0,
                }));
            }
        }
        (self.top, self.origin) = (top, origin);
    }

    /// Returns the position of the instruction that jumps if the test fails.
    fn test(&mut self, value: Register, test: &Test) -> Option<u32> {
        let (fields, otherwise) = (self.top, 0);
        let position = match test {
            Test::Con(con, vars) => {
                let constructor = self.code.constructor(con);
                self.emit(Instruction::Match {
                    value,
                    constructor,
                    arity: vars.len() as u32,
                    fields,
                    otherwise,
                })
            }
            Test::Num(number) => self.emit(Instruction::MatchLiteral {
                value,
                literal: Value::number(number.0),
                otherwise,
            }),
            Test::Char(c) => self.emit(Instruction::MatchLiteral {
                value,
                literal: Value::char(*c),
                otherwise,
            }),
            Test::Plus(_, k) => self.emit(Instruction::MatchPlus {
                value,
                k: *k,
                to: fields,
                otherwise,
            }),
            Test::Otherwise => return None,
        };
        for var in test.binders() {
            let register = self.fresh();
            self.registers.insert(*var, register);
        }
        Some(position)
    }

    fn leave(&mut self, goal: Goal) -> Option<u32> {
        (goal != Goal::Return).then(|| self.emit(Instruction::Jump { target: 0 }))
    }

    fn no_match(&mut self) {
        let values = self.code.add_operands(&self.subject.0);
        self.emit(Instruction::NoMatch {
            values,
            is_call: self.subject.1,
        });
    }
}

fn outcomes(primitive: Primitive) -> Option<u8> {
    Some(match primitive {
        Primitive::Less => 0b001,
        Primitive::Equal => 0b010,
        Primitive::LessOrEqual => 0b011,
        Primitive::Greater => 0b100,
        Primitive::NotEqual => 0b101,
        Primitive::GreaterOrEqual => 0b110,
        _ => return None,
    })
}
