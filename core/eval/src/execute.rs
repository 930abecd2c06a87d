//! The inner loop.

use std::cmp::Ordering;

use crate::code::{Instruction, entry, known};
use crate::machine::Machine;
use crate::primitives;
use crate::value::Value;

/// A suspended block.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub position: u32,
    pub base: u32,
    /// The slot of the stack that awaits the result, or one of the constants below.
    pub result: u32,
}

impl Frame {
    /// The result is the value of the thunk in the slot just below the callee's registers.
    pub const UPDATE: u32 = u32::MAX;
    /// The result is a relation, for the comparison that then runs again.
    pub const ORDERING: u32 = u32::MAX - 1;
}

/// Why the inner loop stops. It goes on from [`Machine::position`].
pub(crate) enum Pause {
    /// The stack, the heap or the steps have reached a mark.
    Housekeeping,
    Compile(u32),
    /// The instruction is one that the inner loop leaves to the machine.
    Rare,
}

impl Machine<'_> {
    pub(crate) fn execute(&mut self) -> Pause {
        use Instruction::*;
        let code = &self.code;
        let (instructions, stack) = (code.instructions.as_slice(), self.stack.as_mut_slice());
        let (heap, frames) = (&mut self.heap, &mut self.frames);
        let (mut position, mut base, mut steps) = (self.position as usize, self.base, self.steps);
        // A frame that starts below this has room for all of its registers, and for its callee's.
        let last_base = stack.len().saturating_sub(2 * code.largest_frame + 2);

        let pause = 'run: loop {
            macro_rules! slot {
                ($register:expr) => {
                    stack[base + $register as usize]
                };
            }
            macro_rules! enter {
                ($entry:expr) => {{
                    position = $entry as usize;
                    if steps >= self.next_check
                        || heap.len() >= self.next_collection
                        || base >= last_base
                    {
                        break 'run Pause::Housekeeping;
                    }
                    continue 'run;
                }};
            }
            macro_rules! suspend {
                ($resume:expr, $result:expr, $top:expr) => {{
                    frames.push(Frame {
                        position: $resume as u32,
                        base: base as u32,
                        result: $result,
                    });
                    base += $top as usize;
                }};
            }
            macro_rules! force {
                ($register:expr) => {{
                    let mut value = slot!($register);
                    if value.is_thunk() {
                        let (thunk, address) = (value, value.address());
                        value = heap[address];
                        if value.is_header() {
                            suspend!(position, Frame::UPDATE, code.tops[position] + 1);
                            stack[base - 1] = thunk;
                            heap[address] = Value::header(entry::LOOP, 0);
                            for index in 0..value.index() as usize {
                                stack[base + index] = heap[address + 1 + index];
                            }
                            position = value.address();
                            if base >= last_base {
                                break 'run Pause::Housekeeping;
                            }
                            continue 'run;
                        }
                        slot!($register) = value;
                    }
                    value
                }};
            }
            macro_rules! arithmetic {
                ($to:expr, $left:expr, $right:expr, $operate:expr) => {{
                    let (left, right) = (force!($left).as_number(), force!($right).as_number());
                    slot!($to) = Value::number($operate(left, right));
                    steps += 1;
                }};
            }
            macro_rules! compare {
                ($left:expr, $right:expr) => {{
                    let (left, right) = (force!($left), force!($right));
                    let Some(ordering) =
                        primitives::compare_outermost(left, right).or_else(|| self.ordering.take())
                    else {
                        if left.is_function() {
                            break 'run Pause::Rare;
                        }
                        suspend!(position, Frame::ORDERING, code.tops[position]);
                        (slot!(0), slot!(1), slot!(2)) = (left, right, Value::data(known::NIL, 0));
                        enter!(entry::COMPARE);
                    };
                    steps += 1;
                    ordering
                }};
            }
            macro_rules! give {
                ($value:expr) => {{
                    let value = $value;
                    let Some(frame) = frames.pop() else {
                        break 'run Pause::Rare;
                    };
                    match frame.result {
                        Frame::UPDATE => heap[stack[base - 1].address()] = value,
                        Frame::ORDERING => {
                            self.ordering = Some(value.index().cmp(&(known::LESS + 1)))
                        }
                        slot => stack[slot as usize] = value,
                    }
                    (position, base) = (frame.position as usize, frame.base as usize);
                    continue 'run;
                }};
            }
            macro_rules! unless {
                ($passes:expr, $otherwise:expr) => {
                    if !$passes {
                        position = $otherwise as usize;
                        continue 'run;
                    }
                };
            }
            macro_rules! close {
                ($to:expr, $pointer:expr, $entry:expr, $captures:expr) => {{
                    slot!($to) = $pointer(heap.len());
                    heap.push(Value::header($entry, $captures.count));
                    heap.extend(
                        code.registers($captures)
                            .iter()
                            .map(|capture| slot!(*capture)),
                    );
                    self.closures += 1;
                }};
            }
            macro_rules! pass_arguments {
                ($function:expr, $arguments:expr, $top:expr) => {{
                    let entry = code.entries[$function as usize];
                    if entry == entry::UNCOMPILED {
                        break 'run Pause::Compile($function);
                    }
                    for (index, argument) in code.registers($arguments).iter().enumerate() {
                        stack[base + $top as usize + index] = slot!(*argument);
                    }
                    steps += 1;
                    entry
                }};
            }
            macro_rules! apply {
                ($function:expr, $argument:expr) => {{
                    let (address, argument) = ($function.address(), $argument);
                    let header = heap[address];
                    slot!(0) = argument;
                    for index in 1..header.index() as usize + 1 {
                        stack[base + index] = heap[address + index];
                    }
                    steps += 1;
                    enter!(header.address());
                }};
            }

            match instructions[position] {
                Constant { to, value } => slot!(to) = value,
                Move { to, from } => slot!(to) = slot!(from),
                Force { value } => _ = force!(value),
                Cell2 {
                    to,
                    constructor,
                    left,
                    right,
                } => {
                    let cell = Value::data(constructor, heap.len());
                    heap.extend_from_slice(&[slot!(left), slot!(right)]);
                    slot!(to) = cell;
                    self.cells[constructor as usize] += 1;
                }
                Cell {
                    to,
                    constructor,
                    fields,
                } => {
                    let cell = Value::data(constructor, heap.len());
                    heap.extend(code.registers(fields).iter().map(|field| slot!(*field)));
                    slot!(to) = cell;
                    self.cells[constructor as usize] += 1;
                }
                Thunk {
                    to,
                    entry,
                    captures,
                } => close!(to, Value::thunk, entry, captures),
                Function {
                    to,
                    entry,
                    captures,
                } => close!(to, Value::function, entry, captures),
                Half { to, pair, side } => {
                    let pair = slot!(pair).resolved(heap);
                    if pair.is_thunk() {
                        slot!(to) = Value::thunk(heap.len());
                        heap.extend_from_slice(&[Value::header(entry::SELECT + side, 1), pair]);
                        self.closures += 1;
                    } else {
                        slot!(to) = heap[pair.address() + side as usize];
                    }
                }

                Match {
                    value,
                    constructor,
                    arity,
                    fields,
                    otherwise,
                } => {
                    let value = force!(value);
                    unless!(value.is(constructor), otherwise);
                    let (from, to) = (value.address(), base + fields as usize);
                    if arity == 2 {
                        stack[to..to + 2].copy_from_slice(&heap[from..from + 2]);
                    } else {
                        (0..arity as usize)
                            .for_each(|index| stack[to + index] = heap[from + index]);
                    }
                }
                MatchLiteral {
                    value,
                    literal,
                    otherwise,
                } => {
                    let value = force!(value);
                    unless!(
                        value == literal || value.as_number() == literal.as_number(),
                        otherwise
                    );
                }
                MatchPlus {
                    value,
                    k,
                    to,
                    otherwise,
                } => {
                    let (number, k) = (force!(value).as_number(), f64::from(k));
                    unless!(
                        primitives::compare_numbers(number, k - 1.0) == Ordering::Greater,
                        otherwise
                    );
                    slot!(to) = Value::number(number - k);
                }
                Branch {
                    passes,
                    left,
                    right,
                    otherwise,
                } => unless!(passes.has(compare!(left, right)), otherwise),
                BranchNumber {
                    passes,
                    left,
                    right,
                    otherwise,
                } => {
                    let left = force!(left).as_number();
                    steps += 1;
                    unless!(
                        passes.has(primitives::compare_numbers(left, right)),
                        otherwise
                    );
                }
                Jump { target } => unless!(false, target),

                Add { to, left, right } => arithmetic!(to, left, right, std::ops::Add::add),
                Multiply { to, left, right } => arithmetic!(to, left, right, std::ops::Mul::mul),
                AddNumber { to, left, right } => {
                    slot!(to) = Value::number(force!(left).as_number() + right);
                    steps += 1;
                }
                Arithmetic {
                    primitive,
                    to,
                    left,
                    right,
                } => {
                    let (left, right) = (force!(left).as_number(), force!(right).as_number());
                    let Some(result) = primitives::binary(primitive, left, right) else {
                        break Pause::Rare;
                    };
                    slot!(to) = Value::number(result);
                    steps += 1;
                }
                Compare { to, left, right } => {
                    slot!(to) = primitives::relation(compare!(left, right))
                }
                Primitive { argument, .. } => {
                    if let Some(argument) = argument {
                        force!(argument);
                    }
                    break Pause::Rare;
                }

                Call {
                    to,
                    function,
                    arguments,
                    top,
                } => {
                    let entry = pass_arguments!(function, arguments, top);
                    suspend!(position + 1, base as u32 + to, top);
                    enter!(entry);
                }
                TailCall {
                    function,
                    arguments,
                    top,
                } => {
                    let entry = pass_arguments!(function, arguments, top);
                    for index in 0..arguments.count {
                        slot!(index) = slot!(top + index);
                    }
                    enter!(entry);
                }
                Apply {
                    to,
                    function,
                    argument,
                    top,
                } => {
                    let (function, argument) = (force!(function), slot!(argument));
                    suspend!(position + 1, base as u32 + to, top);
                    apply!(function, argument);
                }
                TailApply { function, argument } => apply!(force!(function), slot!(argument)),
                Return { value } => give!(force!(value)),

                Charge { account, cells } => {
                    if let Some(ledger) = &mut self.ledger {
                        ledger.charge(account, cells.into(), self.closures);
                    }
                }
                Select { side } => {
                    slot!(0) = heap[force!(0).address() + side as usize];
                    enter!(entry::FORCE);
                }
                CompareAll => {
                    let (left, right) = (force!(0), force!(1));
                    match primitives::compare_outermost(left, right) {
                        None if left.is_function() => break Pause::Rare,
                        None => {
                            for field in (1..code.arities[left.index() as usize] as usize).rev() {
                                let both = Value::data(known::PAIR, heap.len());
                                let pending = [
                                    heap[left.address() + field],
                                    heap[right.address() + field],
                                    both,
                                    slot!(2),
                                ];
                                slot!(2) = Value::data(known::CONS, heap.len() + 2);
                                heap.extend_from_slice(&pending);
                            }
                            (slot!(0), slot!(1)) = (heap[left.address()], heap[right.address()]);
                        }
                        Some(Ordering::Equal) if slot!(2).is(known::CONS) => {
                            let pending = slot!(2).address();
                            let both = heap[pending].address();
                            (slot!(0), slot!(1), slot!(2)) =
                                (heap[both], heap[both + 1], heap[pending + 1]);
                        }
                        Some(ordering) => give!(primitives::relation(ordering)),
                    }
                    steps += 1;
                    enter!(position);
                }
                ForceText => {
                    let text = force!(0);
                    if text.is(known::NIL) {
                        give!(text);
                    }
                    slot!(1) = heap[text.address()];
                    force!(1);
                    slot!(0) = heap[text.address() + 1];
                    steps += 1;
                    enter!(position);
                }
                NoMatch { .. } | StartCounting | Input | Loop | FailAgain | Halt => {
                    break Pause::Rare;
                }
            }
            position += 1;
        };
        (self.position, self.base, self.steps) = (position as u32, base, steps);
        pause
    }
}
