//! Compiles the ir to register code. Registers are handed out like a stack.

mod captures;
mod conditions;
mod forcing;

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Function, Global, Kind, Origin, Primitive, Program, Shape, Var};

use crate::code::{Block, Code, FORCE_TEXT, Instruction, Operands, Register, known};
use crate::ledger::{Account, Ledger};
use crate::value::Value;
use captures::Captures;

/// Where the value of an expression goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    Return,
    Put(Register),
}

/// A thunk or a lambda, whose block is compiled after the one that makes it.
struct Nested<'a> {
    made_at: u32,
    variables: Vec<Var>,
    body: &'a Expr,
    origin: Origin,
}

struct Compiler<'a> {
    code: &'a mut Code,
    program: &'a dyn Program,
    /// The function, and the account that it is called on.
    books: Option<(&'a mut Ledger, Global, Option<Account>)>,
    captures: Captures,
    registers: FxHashMap<Var, Register>,
    top: Register,
    origin: Origin,
    /// What to show if nothing matches, and whether that is the function's arguments.
    subject: (Vec<Register>, bool),
    nested: Vec<Nested<'a>>,
}

/// Returns the entry.
pub(crate) fn function(
    code: &mut Code,
    program: &dyn Program,
    function: &Function,
    ledger: Option<&mut Ledger>,
    account: Option<Account>,
) -> u32 {
    let entry = code.next();
    let mut compiler = Compiler::new(code, program);
    compiler.books = ledger.map(|ledger| (ledger, function.id, account));
    compiler.start(&function.parameters, Origin::default());
    compiler.subject = ((0..compiler.top).collect(), true);
    compiler.evaluate(&function.body, Goal::Return);
    compiler.finish(function.id, &function.shapes);
    entry
}

/// Returns the entry of a block that builds `inputs` free of cost, and then evaluates `body`.
pub(crate) fn expression(
    code: &mut Code,
    program: &dyn Program,
    inputs: &[(Var, &Expr)],
    body: &Expr,
) -> u32 {
    let entry = code.next();
    let mut compiler = Compiler::new(code, program);
    for (var, input) in inputs {
        let register = compiler.delayed(input);
        compiler.registers.insert(*var, register);
    }
    if !inputs.is_empty() {
        compiler.emit(Instruction::StartCounting);
    }
    compiler.evaluate(body, Goal::Return);
    compiler.finish(Global::standard(""), &[]);
    entry
}

impl<'a> Compiler<'a> {
    fn new(code: &'a mut Code, program: &'a dyn Program) -> Compiler<'a> {
        Compiler {
            code,
            program,
            books: None,
            captures: Captures::default(),
            registers: FxHashMap::default(),
            top: 0,
            origin: Origin::default(),
            subject: (Vec::new(), false),
            nested: Vec::new(),
        }
    }

    fn start(&mut self, variables: &[Var], origin: Origin) {
        (self.top, self.origin, self.subject) = (0, origin, (Vec::new(), false));
        for var in variables {
            let register = self.fresh();
            self.registers.insert(*var, register);
        }
    }

    fn finish(mut self, function: Global, shapes: &[Shape]) {
        self.code.blocks.push(Block {
            end: self.code.next(),
            function,
            shapes: shapes.to_vec(),
        });
        while let Some(Nested {
            made_at,
            variables,
            body,
            origin,
        }) = self.nested.pop()
        {
            self.aim(made_at);
            self.start(&variables, origin);
            self.evaluate(body, Goal::Return);
            self.code.blocks.push(Block {
                end: self.code.next(),
                function,
                shapes: Vec::new(),
            });
        }
    }

    /// Evaluates `expr` until its outermost constructor is known.
    fn evaluate(&mut self, expr: &'a Expr, goal: Goal) {
        let (top, origin) = (self.top, self.origin);
        self.origin = expr.origin.0.map_or(origin, |_| expr.origin);
        match &expr.kind {
            Kind::Var(var) => {
                let from = self.register(*var);
                if let Goal::Put(to) = goal {
                    self.emit(Instruction::Force { value: from });
                    self.emit(Instruction::Move { to, from });
                } else {
                    self.emit(Instruction::Return { value: from });
                }
            }
            Kind::Num(_) | Kind::Char(_) | Kind::Con(..) | Kind::Lambda(..) => {
                self.produce(goal, |compiler, to| compiler.delay(expr, to))
            }
            Kind::Call(id, arguments) => self.call(*id, arguments, goal),
            Kind::Primitive(primitive, arguments) => {
                self.primitive(expr, *primitive, arguments, goal)
            }
            Kind::Case(scrutinee, arms) => self.case(expr, scrutinee, arms, goal),
            Kind::Let(var, value, body) => {
                let register = self.bound(value, &[*var], body);
                self.registers.insert(*var, register);
                self.evaluate(body, goal);
            }
            Kind::LetRec(var, value, body) => {
                let to = self.fresh();
                self.registers.insert(*var, to);
                self.close(value, to);
                self.evaluate(body, goal);
            }
            Kind::Split(halves, value, body) => {
                let is_needed = self.forces_first(body, halves);
                let pair = if is_needed {
                    self.forced(value)
                } else {
                    self.delayed(value)
                };
                for (side, half) in (0..).zip(halves) {
                    if self.captures.of(body).contains(half) {
                        let to = self.fresh();
                        self.emit(Instruction::Half { to, pair, side });
                        self.registers.insert(*half, to);
                    }
                }
                self.evaluate(body, goal);
            }
            Kind::Apply(function, argument) => {
                let (function, argument) = (self.operand(function), self.delayed(argument));
                self.emit(match goal {
                    Goal::Return => Instruction::TailApply { function, argument },
                    Goal::Put(to) => Instruction::Apply {
                        to,
                        function,
                        argument,
                        top: self.top,
                    },
                });
            }
        }
        (self.top, self.origin) = (top, origin);
    }

    /// An argument that the callee forces before all else needs no thunk.
    fn call(&mut self, id: Global, arguments: &'a [Expr], goal: Goal) {
        let mut registers = vec![None; arguments.len()];
        let mut forced = self.parameters_forced_first(id);
        while forced
            .pop_if(|index| arguments.get(*index).is_none_or(Expr::is_atom))
            .is_some()
        {}
        for index in forced {
            registers[index] = Some(self.forced(&arguments[index]));
        }
        let registers = std::iter::zip(registers, arguments)
            .map(|(register, argument)| register.unwrap_or_else(|| self.delayed(argument)));
        let registers: Vec<Register> = registers.collect();
        let books = self.books.as_ref().zip(self.payer());
        let account = books.and_then(|((ledger, ..), payer)| ledger.for_callee(id, payer));
        let (function, arguments, top) = (
            self.code.function(id, account),
            self.code.add_operands(&registers),
            self.top,
        );
        self.reserve(arguments.count);
        self.emit(match goal {
            Goal::Return => Instruction::TailCall {
                function,
                arguments,
                top,
            },
            Goal::Put(to) => Instruction::Call {
                to,
                function,
                arguments,
                top,
            },
        });
    }

    fn primitive(
        &mut self,
        whole: &'a Expr,
        primitive: Primitive,
        arguments: &'a [Expr],
        goal: Goal,
    ) {
        use Primitive::*;
        match (primitive, arguments) {
            (And, [left, right]) => self.choose(left, Ok(right), Err(false), goal),
            (Or, [left, right]) => self.choose(left, Err(true), Ok(right), goal),
            (Not | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, _) => {
                self.choose(whole, Err(true), Err(false), goal)
            }
            (Succ, [left]) => self.add_number(left, 1.0, goal),
            (
                Add,
                [
                    left,
                    Expr {
                        kind: Kind::Num(right),
                        ..
                    },
                ],
            ) => self.add_number(left, right.0, goal),
            (
                Subtract,
                [
                    left,
                    Expr {
                        kind: Kind::Num(right),
                        ..
                    },
                ],
            ) => self.add_number(left, -right.0, goal),
            (_, [left, right]) => self.produce(goal, |compiler, to| {
                let (left, right) = compiler.operands(left, right);
                compiler.emit(match primitive {
                    Add => Instruction::Add { to, left, right },
                    Multiply => Instruction::Multiply { to, left, right },
                    Compare => Instruction::Compare { to, left, right },
                    _ => Instruction::Arithmetic {
                        primitive,
                        to,
                        left,
                        right,
                    },
                });
            }),
            _ => self.produce(goal, |compiler, to| {
                let argument = arguments.first().map(|argument| compiler.operand(argument));
                if let (Error | Read | StrToNum, Some(text)) = (primitive, argument) {
                    let arguments = compiler.code.add_operands(&[text]);
                    compiler.emit(Instruction::Call {
                        to,
                        function: FORCE_TEXT,
                        arguments,
                        top: compiler.top,
                    });
                }
                compiler.emit(Instruction::Primitive {
                    primitive,
                    to,
                    argument,
                });
                if primitive == Input {
                    compiler.emit(Instruction::Force { value: to });
                }
            }),
        }
    }

    fn add_number(&mut self, left: &'a Expr, right: f64, goal: Goal) {
        self.produce(goal, |compiler, to| {
            let left = compiler.operand(left);
            compiler.emit(Instruction::AddNumber { to, left, right });
        });
    }

    /// Puts `expr` in `to` without evaluating anything.
    fn delay(&mut self, expr: &'a Expr, to: Register) {
        let top = self.top;
        match &expr.kind {
            Kind::Var(var) => {
                _ = self.emit(Instruction::Move {
                    to,
                    from: self.register(*var),
                })
            }
            Kind::Num(number) => {
                _ = self.emit(Instruction::Constant {
                    to,
                    value: Value::number(number.0),
                })
            }
            Kind::Char(c) => {
                _ = self.emit(Instruction::Constant {
                    to,
                    value: Value::char(*c),
                })
            }
            Kind::Con(con, fields) => {
                let constructor = self.code.constructor(con);
                let Some((last, others)) = fields.split_last() else {
                    self.emit(Instruction::Constant {
                        to,
                        value: Value::data(constructor, 0),
                    });
                    return;
                };
                // The last field goes first and through `to`, so a long list needs few registers.
                let last = last
                    .as_var()
                    .map(|var| self.register(var))
                    .unwrap_or_else(|| {
                        self.delay(last, to);
                        to
                    });
                let fields: Vec<Register> = others
                    .iter()
                    .map(|field| self.delayed(field))
                    .chain([last])
                    .collect();
                let instruction = match fields[..] {
                    [left, right] => Instruction::Cell2 {
                        to,
                        constructor,
                        left,
                        right,
                    },
                    _ => Instruction::Cell {
                        to,
                        constructor,
                        fields: self.code.add_operands(&fields),
                    },
                };
                self.emit(instruction);
            }
            _ => self.close(expr, to),
        }
        self.top = top;
    }

    /// Makes a function value of a lambda, and a thunk of anything else.
    fn close(&mut self, expr: &'a Expr, to: Register) {
        let mut variables = self.captures.of(expr).to_vec();
        let registers: Vec<Register> = variables.iter().map(|var| self.register(*var)).collect();
        let captures: Operands = self.code.add_operands(&registers);
        let (made_at, body) = match &expr.kind {
            Kind::Lambda(parameter, body) => {
                variables.insert(0, *parameter);
                (
                    self.emit(Instruction::Function {
                        to,
                        entry: 0,
                        captures,
                    }),
                    &**body,
                )
            }
            _ => (
                self.emit(Instruction::Thunk {
                    to,
                    entry: 0,
                    captures,
                }),
                expr,
            ),
        };
        self.nested.push(Nested {
            made_at,
            variables,
            body,
            origin: expr.origin.0.map_or(self.origin, |_| expr.origin),
        });
    }

    fn bound(&mut self, value: &'a Expr, vars: &[Var], body: &'a Expr) -> Register {
        if self.forces_first(body, vars) {
            self.operand(value)
        } else {
            self.delayed(value)
        }
    }

    fn delayed(&mut self, expr: &'a Expr) -> Register {
        self.in_register(expr, Compiler::delay)
    }

    /// A register for an instruction that forces it: a variable is left as it is.
    fn operand(&mut self, expr: &'a Expr) -> Register {
        self.in_register(expr, |compiler, expr, to| {
            compiler.evaluate(expr, Goal::Put(to))
        })
    }

    fn forced(&mut self, expr: &'a Expr) -> Register {
        let value = self.operand(expr);
        if expr.as_var().is_some() {
            self.emit(Instruction::Force { value });
        }
        value
    }

    /// The left one is evaluated first.
    fn operands(&mut self, left: &'a Expr, right: &'a Expr) -> (Register, Register) {
        let left = if right.is_atom() {
            self.operand(left)
        } else {
            self.forced(left)
        };
        (left, self.operand(right))
    }

    fn in_register(
        &mut self,
        expr: &'a Expr,
        put: impl FnOnce(&mut Self, &'a Expr, Register),
    ) -> Register {
        if let Some(var) = expr.as_var() {
            return self.register(var);
        }
        let to = self.fresh();
        put(self, expr, to);
        to
    }

    fn produce(&mut self, goal: Goal, put: impl FnOnce(&mut Self, Register)) {
        if let Goal::Put(to) = goal {
            return put(self, to);
        }
        let value = self.fresh();
        put(self, value);
        self.emit(Instruction::Return { value });
    }

    fn truth(&mut self, truth: bool, goal: Goal) {
        let value = Value::data(if truth { known::TRUE } else { known::FALSE }, 0);
        self.produce(goal, |compiler, to| {
            _ = compiler.emit(Instruction::Constant { to, value })
        });
    }

    fn register(&self, var: Var) -> Register {
        self.registers[&var]
    }

    fn fresh(&mut self) -> Register {
        self.top += 1;
        self.reserve(0);
        self.top - 1
    }

    fn reserve(&mut self, count: u32) {
        self.code.largest_frame = self.code.largest_frame.max((self.top + count) as usize);
    }

    fn emit(&mut self, instruction: Instruction) -> u32 {
        let position = self.code.next();
        self.code.push(instruction, self.top, self.origin);
        if let Some(payer) = self.payer()
            && let Some((ledger, ..)) = &mut self.books
            && let Some(cells) = instruction.cells()
        {
            let account = ledger.number(payer);
            self.code.push(
                Instruction::Charge { account, cells },
                self.top,
                self.origin,
            );
        }
        position
    }

    fn payer(&self) -> Option<Account> {
        let (ledger, function, given) = self.books.as_ref()?;
        ledger.payer(*function, self.origin, *given)
    }

    /// Makes the instruction at `position` lead to the next one to be emitted.
    fn aim(&mut self, position: u32) {
        use Instruction::*;
        let next = self.code.next();
        match &mut self.code.instructions[position as usize] {
            Thunk { entry, .. } | Function { entry, .. } => *entry = next,
            other => other
                .jump_mut()
                .into_iter()
                .for_each(|target| *target = next),
        }
    }
}

impl Instruction {
    /// The cells that it is sure to build, if it may allocate at all.
    fn cells(self) -> Option<u32> {
        use Instruction::*;
        match self {
            Cell2 { .. } | Cell { .. } => Some(1),
            Thunk { .. } | Function { .. } | Half { .. } | Primitive { .. } => Some(0),
            _ => None,
        }
    }

    pub(crate) fn jump_mut(&mut self) -> Option<&mut u32> {
        use Instruction::*;
        match self {
            Match { otherwise, .. }
            | MatchLiteral { otherwise, .. }
            | MatchPlus { otherwise, .. }
            | Branch { otherwise, .. }
            | BranchNumber { otherwise, .. } => Some(otherwise),
            Jump { target } => Some(target),
            _ => None,
        }
    }
}
