//! The machine's state and limits, and all that its inner loop leaves undone.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use treeless_ir::{Expr, Global, Origin, Program, Symbol, Var};

use crate::code::{Code, Instruction, entry, known};
use crate::collect::Pace;
use crate::execute::{Frame, Pause};
use crate::ledger::Ledger;
use crate::liveness::Liveness;
use crate::numbers::show_number;
use crate::value::{MAX_ADDRESS, MAX_INDEX, Value};
use crate::{Fixities, compile};

/// How many steps pass between two checks for cancellation.
const STEPS_PER_CHECK: u64 = 1 << 14;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most steps for one expression.
    pub fuel: u64,
    /// The most bytes of heap, stack and printed text.
    pub memory: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// Calls and primitive operations. Like `if`, the connectives `and`, `or` and `not` are free.
    pub steps: u64,
    /// Tuples, and constructors with fields.
    pub cells: u64,
    /// Thunks and function values.
    pub closures: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// In `message`, what stands between backticks is code.
    Error {
        function: Global,
        origin: Origin,
        message: String,
    },
    /// A function that has an error was called.
    Faulty(Global),
    OutOfFuel,
    OutOfMemory,
    /// The world takes no more output.
    Closed,
}

/// All that a program can see of the outside. By default it sees nothing.
pub trait World {
    fn arguments(&self) -> Vec<String> {
        Vec::new()
    }

    fn read(&self, _path: &str) -> Result<String, String> {
        Err("`read` works under `treeless run` only".to_owned())
    }

    /// Some more of standard input, which is empty only at its end.
    fn input(&self) -> Result<String, String> {
        Err("`input` works under `treeless run` only".to_owned())
    }

    /// Called now and then during long work.
    fn idle(&self) {}
}

/// The world in which a program can read nothing.
pub struct Sealed;

impl World for Sealed {}

pub struct Machine<'a> {
    program: &'a dyn Program,
    pub(crate) world: &'a dyn World,
    pub(crate) fixities: Option<Fixities<'a>>,
    pub limits: Limits,
    pub(crate) code: Code,
    pub(crate) liveness: Liveness,

    /// Its first word is unused, so that no object has the address zero.
    pub(crate) heap: Vec<Value>,
    pub(crate) spare: Vec<Value>,
    pub(crate) stack: Vec<Value>,
    pub(crate) frames: Vec<Frame>,
    /// The values that the printer or the observer has yet to look at.
    pub(crate) held: Vec<Value>,
    pub(crate) position: u32,
    pub(crate) base: usize,
    /// The result of a comparison of cells, on its way to the instruction that asked for it.
    pub(crate) ordering: Option<Ordering>,

    pub(crate) steps: u64,
    pub(crate) cells: Vec<u64>,
    pub(crate) closures: u64,
    pub(crate) ledger: Option<Ledger>,
    pub(crate) pace: Pace,
    /// The most bytes of live heap and stack that a collection has found.
    pub(crate) peak: usize,
    /// The steps at which the current expression started.
    start: u64,
    pub(crate) next_check: u64,
    pub(crate) next_collection: usize,
}

impl Cost {
    pub fn heap(self) -> u64 {
        self.cells + self.closures
    }
}

impl std::ops::AddAssign for Cost {
    fn add_assign(&mut self, other: Cost) {
        *self = Cost {
            steps: self.steps + other.steps,
            cells: self.cells + other.cells,
            closures: self.closures + other.closures,
        };
    }
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a dyn Program, world: &'a dyn World, limits: Limits) -> Machine<'a> {
        Machine {
            program,
            world,
            fixities: None,
            limits,
            code: Code::new(),
            liveness: Liveness::default(),
            heap: Vec::new(),
            spare: Vec::new(),
            stack: Vec::new(),
            frames: Vec::new(),
            held: Vec::new(),
            position: entry::HALT,
            base: 0,
            ordering: None,
            steps: 0,
            cells: Vec::new(),
            closures: 0,
            ledger: None,
            pace: Pace::Quick,
            peak: 0,
            start: 0,
            next_check: 0,
            next_collection: 0,
        }
    }

    /// Has values printed with these constructors as operators.
    pub fn with_fixities(self, fixities: Fixities<'a>) -> Machine<'a> {
        Machine {
            fixities: Some(fixities),
            ..self
        }
    }

    /// Has it collect so often that [`Machine::peak`] is within a third of the truth, however small.
    pub fn watch_peak(&mut self) {
        self.pace = Pace::Watchful;
    }

    /// The most bytes of live heap and stack, over all that has been evaluated. It is sampled at
    /// points that depend on the program alone.
    pub fn peak(&self) -> usize {
        self.peak
    }

    /// The cost of all that has been evaluated.
    pub fn cost(&self) -> Cost {
        Cost {
            steps: self.steps,
            cells: self.cells.iter().sum(),
            closures: self.closures,
        }
    }

    /// The constructor of pairs is `,`.
    pub fn cells_by_constructor(&self) -> BTreeMap<Symbol, u64> {
        let mut counts = BTreeMap::new();
        for (con, count) in
            std::iter::zip(&self.code.constructors, &self.cells).filter(|(_, count)| **count > 0)
        {
            *counts.entry(con.name()).or_default() += count;
        }
        counts
    }

    pub(crate) fn reset_cost(&mut self) {
        (self.steps, self.closures, self.start, self.peak) = (0, 0, 0, 0);
        self.cells.fill(0);
        self.next_check = self.limits.fuel.min(STEPS_PER_CHECK);
    }

    /// Empties the heap, and makes a thunk of `body`.
    pub(crate) fn load(&mut self, inputs: &[(Var, &Expr)], body: &Expr) -> Value {
        let entry = compile::expression(&mut self.code, self.program, inputs, body);
        self.held.clear();
        self.heap.clear();
        self.heap
            .extend([Value::number(0.0), Value::header(entry, 0)]);
        (self.start, self.next_check, self.next_collection) =
            (self.steps, self.steps, self.pace.least_room());
        // The stack is sampled as it grows.
        self.stack.clear();
        Value::thunk(1)
    }

    /// Any value that is not in [`Machine::held`] is invalid afterwards.
    pub(crate) fn force(&mut self, value: Value) -> Result<Value, Failure> {
        let value = value.resolved(&self.heap);
        if !value.is_thunk() {
            return Ok(value);
        }
        (self.position, self.base, self.ordering) = (entry::FORCE, 0, None);
        self.frames.push(Frame {
            position: entry::HALT,
            base: 0,
            result: 0,
        });
        self.make_room();
        self.stack[0] = value;
        self.run().inspect_err(|_| self.unwind())
    }

    /// Tells the outside that the machine is still at work, and lets it cancel.
    pub(crate) fn poll(&self) {
        self.world.idle();
        self.program.unwind_if_cancelled();
    }

    /// An error at the current instruction, or at the nearest below it that has a source.
    pub(crate) fn error(&self, message: String) -> Failure {
        let mut positions = std::iter::once(self.position)
            .chain(self.frames.iter().rev().map(|frame| frame.position));
        let position = positions
            .find(|position| *position > entry::FAILED)
            .unwrap_or(self.position);
        Failure::Error {
            function: self.code.block_at(position).function,
            origin: self.code.origins[position as usize],
            message,
        }
    }

    fn run(&mut self) -> Result<Value, Failure> {
        loop {
            match self.execute() {
                Pause::Housekeeping => self.keep_house()?,
                Pause::Compile(function) => self.compile(function)?,
                Pause::Rare if self.position == entry::HALT => return Ok(self.stack[0]),
                Pause::Rare => self.rare_instruction()?,
            }
        }
    }

    fn compile(&mut self, number: u32) -> Result<(), Failure> {
        let (id, account) = self.code.functions[number as usize];
        let function = self
            .code
            .sources
            .get(&id)
            .cloned()
            .flatten()
            .ok_or(Failure::Faulty(id))?;
        self.code.entries[number as usize] = compile::function(
            &mut self.code,
            self.program,
            &function,
            self.ledger.as_mut(),
            account,
        );
        if self.code.constructors.len().max(self.code.largest_frame) > MAX_INDEX as usize {
            self.code.entries[number as usize] = entry::UNCOMPILED;
            return Err(Failure::OutOfMemory);
        }
        self.make_room();
        Ok(())
    }

    fn keep_house(&mut self) -> Result<(), Failure> {
        if self.steps >= self.next_check {
            let left = self.limits.fuel.saturating_sub(self.steps - self.start);
            if left == 0 {
                return Err(Failure::OutOfFuel);
            }
            self.next_check = self.steps + left.min(STEPS_PER_CHECK);
            self.poll();
        }
        let is_deeper = self.stack.len() < self.stack_needed();
        if self.heap.len() >= self.next_collection || (is_deeper && self.pace == Pace::Watchful) {
            self.collect();
        }
        self.peak = self.peak.max(self.stack_bytes());
        self.make_room();
        // A collection needs the heap twice over.
        let words = 2 * self.next_collection.max(self.heap.len()) + self.base;
        let bytes = words * size_of::<Value>() + self.frames.len() * size_of::<Frame>();
        if bytes > self.limits.memory || words > MAX_ADDRESS {
            return Err(Failure::OutOfMemory);
        }
        Ok(())
    }

    pub(crate) fn stack_bytes(&self) -> usize {
        self.base * size_of::<Value>() + self.frames.len() * size_of::<Frame>()
    }

    fn stack_needed(&self) -> usize {
        self.base + 2 * self.code.largest_frame + 3
    }

    fn make_room(&mut self) {
        let needed = self.stack_needed();
        if self.stack.len() < needed {
            let more = match self.pace {
                Pace::Quick => needed.clamp(1 << 8, 1 << 16),
                Pace::Watchful => self.base / 2 + 32,
            };
            self.stack.resize(needed + more, Value::number(0.0));
        }
        self.cells.resize(self.code.constructors.len(), 0);
    }

    fn rare_instruction(&mut self) -> Result<(), Failure> {
        let base = self.base;
        let slot = |register: u32| self.stack[base + register as usize];
        let message = match self.code.instructions[self.position as usize] {
            Instruction::Primitive {
                primitive,
                to,
                argument,
            } => {
                let (argument, cells) = (
                    argument.map_or(Value::number(0.0), slot),
                    self.cells[known::CONS as usize],
                );
                self.stack[base + to as usize] = self.primitive(primitive, argument)?;
                if let (Some(ledger), Instruction::Charge { account, .. }) = (
                    &mut self.ledger,
                    self.code.instructions[self.position as usize + 1],
                ) {
                    ledger.charge(
                        account,
                        self.cells[known::CONS as usize] - cells,
                        self.closures,
                    );
                }
                (self.position, self.steps) = (self.position + 1, self.steps + 1);
                return Ok(());
            }
            Instruction::Input => {
                self.stack[base] = self.input()?;
                self.position = entry::FORCE;
                return self.keep_house();
            }
            Instruction::StartCounting => {
                self.reset_cost();
                self.position += 1;
                return Ok(());
            }
            Instruction::Arithmetic {
                primitive, left, ..
            } => {
                format!(
                    "`{} {} 0` divides by zero",
                    show_number(slot(left).as_number()),
                    primitive.name()
                )
            }
            Instruction::NoMatch { values, is_call } => {
                let values: Vec<Value> = self
                    .code
                    .registers(values)
                    .iter()
                    .map(|register| slot(*register))
                    .collect();
                match values.first() {
                    Some(_) if is_call => {
                        format!("no equation matches `{}`", self.sketch_call(&values))
                    }
                    Some(value) => format!("no pattern matches `{}`", self.sketch(*value)),
                    None => "no equation matches".to_owned(),
                }
            }
            Instruction::Loop => "a value depends on itself".to_owned(),
            Instruction::FailAgain => "a value is needed whose evaluation has failed".to_owned(),
            _ => "functions cannot be compared".to_owned(),
        };
        Err(self.error(message))
    }

    /// The thunks that were being evaluated have lost their captures, and fail from now on.
    fn unwind(&mut self) {
        while let Some(frame) = self.frames.pop() {
            if frame.result == Frame::UPDATE {
                self.heap[self.stack[self.base - 1].address()] = Value::header(entry::FAILED, 0);
            }
            self.base = frame.base as usize;
        }
    }
}
