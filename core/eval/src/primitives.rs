//! The primitives that are more than one machine instruction.

use std::cmp::Ordering;

use treeless_ir::Primitive;

use crate::code::{entry, known};
use crate::machine::{Failure, Machine};
use crate::numbers::{read_number, show_number};
use crate::value::Value;

/// As in Paterson's interpreter, a NaN on either side is greater.
pub(crate) fn compare_numbers(left: f64, right: f64) -> Ordering {
    left.partial_cmp(&right).unwrap_or(Ordering::Greater)
}

/// `None` for functions, and for two cells with the same constructor.
#[inline]
pub(crate) fn compare_outermost(left: Value, right: Value) -> Option<Ordering> {
    if left.is_number() {
        return Some(compare_numbers(left.as_number(), right.as_number()));
    }
    if left.is_data() {
        return Some(left.index().cmp(&right.index()))
            .filter(|ordering| ordering.is_ne() || left.address() == 0);
    }
    Some(left.as_char()?.cmp(&right.as_char()?))
}

pub(crate) fn relation(ordering: Ordering) -> Value {
    Value::data(known::LESS + (ordering as i32 + 1) as u32, 0)
}

/// `None` for a divisor of zero.
#[inline]
pub(crate) fn binary(primitive: Primitive, left: f64, right: f64) -> Option<f64> {
    Some(match primitive {
        Primitive::Subtract => left - right,
        Primitive::Pow => with_usual_sign(primitive, &[left, right], left.powf(right)),
        Primitive::Hypot => left.hypot(right),
        Primitive::Atan2 => left.atan2(right),
        _ if right == 0.0 => return None,
        Primitive::Mod => remainder(left, right),
        Primitive::Div => (left / right).floor(),
        _ => left / right,
    })
}

/// `fmod` is slow, and whole numbers do not need it.
fn remainder(left: f64, right: f64) -> f64 {
    let (dividend, divisor) = (left as u32, right as u32);
    match f64::from(dividend).to_bits() == left.to_bits() && f64::from(divisor) == right {
        true => f64::from(dividend % divisor),
        false => left % right,
    }
}

/// The sign of a NaN shows when it is printed, and systems differ in it. A new one gets that of
/// GNU's C library on x86-64.
fn with_usual_sign(primitive: Primitive, arguments: &[f64], result: f64) -> f64 {
    if !result.is_nan() || arguments.iter().any(|argument| argument.is_nan()) {
        return result;
    }
    match primitive {
        Primitive::Log10 | Primitive::Asin | Primitive::Acos => f64::NAN,
        _ => -f64::NAN,
    }
}

fn unary(primitive: Primitive) -> Option<fn(f64) -> f64> {
    use Primitive::*;
    Some(match primitive {
        Abs => f64::abs,
        Ceil => f64::ceil,
        Floor => f64::floor,
        Sqrt => f64::sqrt,
        Exp => f64::exp,
        Log => f64::ln,
        Log10 => f64::log10,
        Erf => libm::erf,
        Erfc => libm::erfc,
        Sin => f64::sin,
        Cos => f64::cos,
        Tan => f64::tan,
        Asin => f64::asin,
        Acos => f64::acos,
        Atan => f64::atan,
        Sinh => f64::sinh,
        Cosh => f64::cosh,
        Tanh => f64::tanh,
        Asinh => libm::asinh,
        Acosh => libm::acosh,
        Atanh => libm::atanh,
        _ => return None,
    })
}

impl Machine<'_> {
    pub(crate) fn primitive(
        &mut self,
        primitive: Primitive,
        argument: Value,
    ) -> Result<Value, Failure> {
        const NIL: Value = Value::data(known::NIL, 0);
        let number = argument.as_number();
        if let Some(operate) = unary(primitive) {
            let result = with_usual_sign(primitive, &[number], operate(number));
            return Ok(Value::number(result));
        }
        Ok(match primitive {
            Primitive::Ord => Value::number(argument.as_char().map_or(0, u32::from).into()),
            Primitive::Chr => match char::from_u32(number as u32).filter(|_| number > -1.0) {
                Some(c) => Value::char(c),
                None => {
                    return Err(self.error(format!(
                        "`chr {}`: no character has this code",
                        show_number(number)
                    )));
                }
            },
            Primitive::NumToStr => self.string(&show_number(number), NIL),
            Primitive::StrToNum => Value::number(read_number(&self.text(argument))),
            Primitive::Read => {
                let text = self
                    .world
                    .read(&self.text(argument))
                    .map_err(|reason| self.error(reason))?;
                self.string(&text, NIL)
            }
            Primitive::Argv => self.world.arguments().iter().rfold(NIL, |rest, argument| {
                let first = self.string(argument, NIL);
                self.cons(first, rest)
            }),
            Primitive::Input => self.rest_of_input(),
            _ => return Err(self.error(self.text(argument))),
        })
    }

    pub(crate) fn input(&mut self) -> Result<Value, Failure> {
        let line = self.world.input().map_err(|reason| self.error(reason))?;
        let rest = if line.is_empty() {
            Value::data(known::NIL, 0)
        } else {
            self.rest_of_input()
        };
        Ok(self.string(&line, rest))
    }

    fn rest_of_input(&mut self) -> Value {
        self.closures += 1;
        self.heap.push(Value::header(entry::INPUT, 0));
        Value::thunk(self.heap.len() - 1)
    }

    fn string(&mut self, text: &str, rest: Value) -> Value {
        text.chars()
            .rfold(rest, |rest, c| self.cons(Value::char(c), rest))
    }

    fn cons(&mut self, first: Value, rest: Value) -> Value {
        self.cells[known::CONS as usize] += 1;
        self.heap.extend([first, rest]);
        Value::data(known::CONS, self.heap.len() - 2)
    }

    /// A string that has been evaluated in full.
    fn text(&self, string: Value) -> String {
        let field =
            |cell: &Value, index: usize| self.heap[cell.address() + index].resolved(&self.heap);
        let cells = std::iter::successors(Some(string), |cell| {
            cell.is(known::CONS).then(|| field(cell, 1))
        });
        cells
            .filter(|cell| cell.is(known::CONS))
            .filter_map(|cell| field(&cell, 0).as_char())
            .collect()
    }
}
