//! Prints values as Paterson's interpreter does, with a stack of its own.

use std::fmt::Write;

use treeless_ir::{Expr, Shape, Symbol};

use crate::code::known;
use crate::machine::{Failure, Machine};
use crate::numbers::show_number;
use crate::value::Value;

/// The longest that a value in an error message gets, in bytes.
const SKETCH_LENGTH: usize = 120;
/// What stands in a message for a part that has not been evaluated.
const UNKNOWN: &str = "...";

#[derive(Clone, Copy)]
pub struct Infix {
    pub precedence: u8,
    pub is_right: bool,
}

pub type Fixities<'a> = &'a dyn Fn(Symbol) -> Option<Infix>;

/// What a place needs of the text that stands in it. Operators lie between the first two.
mod level {
    pub const ANY: u8 = 0;
    pub const ELEMENT: u8 = 1;
    pub const APPLICATION: u8 = 30;
    pub const ARGUMENT: u8 = 31;
}

/// Each but `Text` has its value on top of [`Machine::held`].
enum Task {
    Text(&'static str),
    Value(u8),
    /// The rest of a tuple, after a comma.
    Tuple,
    /// The rest of a list or a string, after an element.
    List,
    String,
}

struct Printer<'m, 'a> {
    machine: &'m mut Machine<'a>,
    is_forcing: bool,
    tasks: Vec<Task>,
    text: String,
}

impl Machine<'_> {
    /// The value of a closed expression, evaluated in full.
    pub fn show(&mut self, expr: &Expr) -> Result<String, Failure> {
        let value = self.load(&[], expr);
        Printer::new(self, true).value(value)
    }

    /// Streams a list to `output`: a string as text, and anything else one element a line.
    /// `output` says whether it takes more.
    pub fn write(
        &mut self,
        list: &Expr,
        output: &mut dyn FnMut(&str) -> bool,
    ) -> Result<(), Failure> {
        let mut rest = self.load(&[], list);
        for count in 0_u64.. {
            let cell = self.force(rest)?;
            if !cell.is(known::CONS) {
                break;
            }
            self.held.push(self.heap[cell.address() + 1]);
            let element = self.force(self.heap[cell.address()])?;
            let is_open = match element.as_char() {
                Some(c) => output(c.encode_utf8(&mut [0; 4])),
                None => output(&(Printer::new(self, true).value(element)? + "\n")),
            };
            if !is_open {
                return Err(Failure::Closed);
            }
            if count % 4096 == 0 {
                self.poll();
            }
            rest = self.held.pop().unwrap_or(cell);
        }
        Ok(())
    }

    /// The start of a value, as far as it has been evaluated.
    pub(crate) fn sketch(&mut self, value: Value) -> String {
        Printer::new(self, false).value(value).unwrap_or_default()
    }

    /// The call of the current function with these flat arguments.
    pub(crate) fn sketch_call(&mut self, arguments: &[Value]) -> String {
        let block = self.code.block_at(self.position);
        let (name, shapes) = (block.function.name, block.shapes.clone());
        let mut printer = Printer::new(self, false);
        printer.application(name, &shapes, arguments.to_vec(), level::ANY);
        printer.run().unwrap_or_default()
    }
}

impl<'m, 'a> Printer<'m, 'a> {
    fn new(machine: &'m mut Machine<'a>, is_forcing: bool) -> Printer<'m, 'a> {
        Printer {
            machine,
            is_forcing,
            tasks: Vec::new(),
            text: String::new(),
        }
    }

    fn value(mut self, value: Value) -> Result<String, Failure> {
        self.later(Task::Value(level::ANY), value);
        self.run()
    }

    fn run(mut self) -> Result<String, Failure> {
        let mut count = 0_u64;
        while let Some(task) = self.tasks.pop() {
            count += 1;
            if count.is_multiple_of(4096) {
                self.machine.poll();
                if self.text.len() + 32 * self.tasks.len() > self.machine.limits.memory / 2 {
                    return Err(Failure::OutOfMemory);
                }
            }
            if let Task::Text(text) = task {
                self.text += text;
                continue;
            }
            let value = self.machine.held.pop().unwrap_or(Value::number(0.0));
            let value = self.look(value)?;
            match task {
                Task::Value(level) => self.start(value, level)?,
                Task::Tuple if value.is(known::PAIR) => self.halves(value),
                Task::List | Task::String => self.rest(value, task)?,
                _ => self.start(value, level::ELEMENT)?,
            }
        }
        Ok(self.text)
    }

    /// A thunk, if it is not to be looked into.
    fn look(&mut self, value: Value) -> Result<Value, Failure> {
        match self.is_forcing {
            true => self.machine.force(value),
            false if self.text.len() + self.tasks.len() > SKETCH_LENGTH => Ok(Value::thunk(0)),
            false => Ok(value.resolved(&self.machine.heap)),
        }
    }

    fn start(&mut self, value: Value, level: u8) -> Result<(), Failure> {
        if value.is(known::CONS) {
            self.bracket_if(level == level::ARGUMENT);
            let first = self.first_of(value)?;
            self.text += if first.as_char().is_some() { "\"" } else { "[" };
            self.element(first, first.as_char().is_some());
        } else if value.is(known::PAIR) {
            self.bracket_if(true);
            self.halves(value);
        } else if value.is_data() {
            let con = self.machine.code.constructors[value.index() as usize].clone();
            let fields = self.machine.heap[value.address()..][..con.arity()].to_vec();
            self.application(con.name(), &con.declaration().shapes, fields, level);
        } else if let Some(c) = value.as_char() {
            self.text.push('\'');
            self.char(c);
            self.text.push('\'');
        } else if value.is_number() {
            self.text += &show_number(value.as_number());
        } else {
            self.text += if value.is_function() {
                "<function>"
            } else {
                UNKNOWN
            };
        }
        Ok(())
    }

    fn rest(&mut self, rest: Value, task: Task) -> Result<(), Failure> {
        let is_string = matches!(task, Task::String);
        self.text += if is_string || rest.is(known::NIL) {
            ""
        } else {
            ", "
        };
        if rest.is(known::CONS) {
            let first = self.first_of(rest)?;
            self.element(first, is_string);
        } else {
            self.text += if rest.is_thunk() { UNKNOWN } else { "" };
            self.text += if is_string { "\"" } else { "]" };
        }
        Ok(())
    }

    /// Leaves the rest of the list held, for [`Printer::element`].
    fn first_of(&mut self, cell: Value) -> Result<Value, Failure> {
        self.machine
            .held
            .push(self.machine.heap[cell.address() + 1]);
        self.look(self.machine.heap[cell.address()])
    }

    fn element(&mut self, element: Value, is_string: bool) {
        self.tasks
            .push(if is_string { Task::String } else { Task::List });
        match element.as_char().filter(|_| is_string) {
            Some(c) => self.char(c),
            None => self.later(Task::Value(level::ELEMENT), element),
        }
    }

    fn halves(&mut self, pair: Value) {
        self.later(Task::Tuple, self.machine.heap[pair.address() + 1]);
        self.tasks.push(Task::Text(", "));
        self.later(
            Task::Value(level::ELEMENT),
            self.machine.heap[pair.address()],
        );
    }

    fn application(&mut self, name: Symbol, shapes: &[Shape], flat: Vec<Value>, level: u8) {
        let heap = &mut self.machine.heap;
        let mut pair = |left, right| {
            heap.extend([left, right]);
            Value::data(known::PAIR, heap.len() - 2)
        };
        let mut flat = flat.into_iter();
        let arguments: Vec<Value> = shapes
            .iter()
            .filter_map(|shape| shape.gather(&mut flat, &mut pair))
            .collect();
        let infix = self.machine.fixities.and_then(|fixities| fixities(name));
        if let (Some(infix), [operands], [Shape::Pair(..)]) = (infix, arguments.as_slice(), shapes)
        {
            let own = 2 * infix.precedence + u8::from(infix.is_right);
            self.bracket_if(level > own);
            self.later(
                Task::Value(own + u8::from(!infix.is_right)),
                self.machine.heap[operands.address() + 1],
            );
            self.tasks.extend([" ", name.as_str(), " "].map(Task::Text));
            return self.later(
                Task::Value(own + u8::from(infix.is_right)),
                self.machine.heap[operands.address()],
            );
        }
        self.bracket_if(level > level::APPLICATION && !arguments.is_empty());
        self.text += &if infix.is_some() {
            format!("({name})")
        } else {
            name.to_string()
        };
        for argument in arguments.into_iter().rev() {
            self.later(Task::Value(level::ARGUMENT), argument);
            self.tasks.push(Task::Text(" "));
        }
    }

    fn char(&mut self, c: char) {
        match "\x07\x08\t\n\x0b\x0c\r".find(c) {
            Some(index) => self.text.extend(['\\', char::from(b"abtnvfr"[index])]),
            None if c.is_control() => _ = write!(self.text, "\\{:03o}", u32::from(c)),
            None => self.text.push(c),
        }
    }

    fn bracket_if(&mut self, is_needed: bool) {
        if is_needed {
            self.text.push('(');
            self.tasks.push(Task::Text(")"));
        }
    }

    fn later(&mut self, task: Task, value: Value) {
        self.tasks.push(task);
        self.machine.held.push(value);
    }
}
