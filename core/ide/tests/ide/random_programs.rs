//! Seeded, well-typed programs over lists, text, trees, tuples, functions and a fresh data type. Their
//! functions are recursive, mutually recursive, accumulating, non-linear, higher-order and partial.
//! They use two more modules, one of polymorphic functions and one with an abstract type.

mod templates;

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ty {
    Num,
    Bool,
    List,
    Lists,
    Tree,
    Fresh,
    Pair,
    Flag,
    Char,
    Text,
    Stack,
    Dict,
    Map,
    Test,
    Spread,
}

use Ty::*;

pub use templates::MODULES;
use templates::{EXTRAS, LAWS, LIBRARY, OPERATIONS, RESULTS, SUBJECTS};

pub struct Program {
    /// Its last function is `result`.
    pub text: String,
    /// Calls of `result` on whole, partial and endless arguments.
    pub questions: String,
    /// Whether it is sure to end on finite arguments, though that may take exponential time.
    pub is_total: bool,
}

#[derive(Clone)]
struct Signature {
    name: String,
    parameters: Vec<Ty>,
    result: Ty,
    is_curried: bool,
}

struct Generator {
    random: Rng,
    /// The fields of each constructor of the fresh type.
    fresh: Vec<Vec<Ty>>,
    functions: Vec<Signature>,
    /// The group being defined, and the arguments on which it may recur.
    group: Vec<Signature>,
    smaller: Vec<String>,
    recursions_left: u32,
    scope: Vec<(String, Ty)>,
    count: usize,
}

pub fn program(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let mut fields = |choices: &[Ty], least| {
        (0..random.usize(least..=3))
            .map(|_| choices[random.usize(..choices.len())])
            .collect::<Vec<_>>()
    };
    let fresh = vec![
        fields(&[Num], 0),
        fields(&[Num, Fresh, Fresh], 1),
        fields(&[Num, Fresh, List], 1),
    ];
    let mut generator = Generator {
        random,
        fresh,
        functions: Vec::new(),
        group: Vec::new(),
        smaller: Vec::new(),
        recursions_left: 0,
        scope: Vec::new(),
        count: 0,
    };
    let cases = generator.fresh.iter().enumerate().map(|(index, fields)| {
        applied(
            &format!("C{index}"),
            fields.iter().map(|ty| name_of(*ty).to_owned()).collect(),
            index == 1,
        )
    });
    let mut text = format!(
        "uses lists, range, products, words, helpers, stack;\ndata fresh == {};\n",
        cases.collect::<Vec<_>>().join(" ++ ").replace(',', " #")
    );
    for _ in 0..generator.random.usize(2..=4) {
        text += &generator.recursive_group();
    }
    if generator.chance(15) {
        text += generator.pick(&LAWS).unwrap();
    }
    if generator.chance(15) {
        generator.scope.clear();
        text += &format!(
            "dec constant : list num;\n--- constant <= {};\n",
            generator.composition(List, 2)
        );
        generator.functions.push(Signature {
            name: "constant".to_owned(),
            parameters: Vec::new(),
            result: List,
            is_curried: true,
        });
    }
    if generator.chance(15) {
        generator.scope.clear();
        let ty = generator.pick(&[Num, List, Text, Bool]).unwrap();
        text += &(generator.composition(ty, 3) + ";\n");
    }
    let (definition, result) = generator.pipeline();
    let questions = (0..8).map(|round| {
        let arguments = result
            .parameters
            .iter()
            .map(|ty| match (round, ty) {
                (6, Num) => "501".to_owned(),
                (7, List) => "(1 .. 200)".to_owned(),
                (7, Num) => "200".to_owned(),
                (6.., _) => generator.value(*ty, 5, 0),
                _ => generator.value(*ty, 1 + round % 3 * 2, round / 2),
            })
            .collect();
        applied("result", arguments, result.is_curried) + ";\n"
    });
    Program {
        text: text + &definition,
        questions: questions.collect(),
        is_total: true,
    }
}

fn name_of(ty: Ty) -> &'static str {
    match ty {
        Num => "num",
        Bool => "bool",
        List => "list num",
        Lists => "list(list num)",
        Tree => "tree",
        Fresh => "fresh",
        Pair => "(list num # list num)",
        Flag => "(bool # num)",
        Char => "char",
        Text => "list char",
        Stack => "stack num",
        Dict => "dict",
        Map => "(num -> num)",
        Test => "(num -> bool)",
        Spread => "(num -> list num)",
    }
}

fn applied(name: &str, arguments: Vec<String>, is_curried: bool) -> String {
    match is_curried || arguments.is_empty() {
        true => arguments.iter().fold(name.to_owned(), |call, argument| {
            format!("{call} ({argument})")
        }),
        false => format!("{name}({})", arguments.join(", ")),
    }
}

impl Signature {
    fn dec(&self) -> String {
        let parameters: Vec<&str> = self.parameters.iter().map(|ty| name_of(*ty)).collect();
        format!(
            "dec {} : {} -> {};\n",
            self.name,
            parameters.join(if self.is_curried { " -> " } else { " # " }),
            name_of(self.result)
        )
    }
}

impl Generator {
    fn pick<T: Clone>(&mut self, all: &[T]) -> Option<T> {
        self.random.choice(all).cloned()
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn bind(&mut self, ty: Ty) -> String {
        // Few names, so that some are shadowed and many could be captured.
        let stem = self
            .pick(if ty == Num {
                &["x", "y", "n"]
            } else {
                &["xs", "ys", "t"]
            })
            .unwrap();
        self.count += 1;
        let name = if self.scope.iter().any(|(name, _)| name == stem) {
            format!("{stem}{}", self.count)
        } else {
            stem.to_owned()
        };
        self.scope.push((name.clone(), ty));
        name
    }

    fn signature(&mut self, name: String, result: Ty) -> Signature {
        let subject = self.pick(&SUBJECTS).unwrap();
        let extras = (0..self.random.usize(0..=2)).map(|_| {
            if self.chance(35) && !matches!(result, Pair | Flag) {
                result
            } else {
                self.pick(&EXTRAS).unwrap()
            }
        });
        Signature {
            name,
            parameters: [vec![subject], extras.collect()].concat(),
            result,
            is_curried: self.chance(30),
        }
    }

    fn recursive_group(&mut self) -> String {
        let result = self.pick(&RESULTS).unwrap();
        let first = self.signature(format!("f{}", self.functions.len()), result);
        self.group = vec![first.clone()];
        if self.chance(15) {
            self.group.push(Signature {
                name: format!("{}'", first.name),
                ..first
            });
        }
        let mut text: String = self.group.iter().map(Signature::dec).collect();
        for member in self.group.clone() {
            let mut patterns = self.patterns(member.parameters[0]);
            if self.chance(6) {
                patterns.remove(0);
            }
            text.extend(
                patterns
                    .into_iter()
                    .map(|pattern| self.equation(&member, pattern)),
            );
        }
        self.functions.append(&mut self.group);
        self.smaller.clear();
        text
    }

    fn patterns(&mut self, ty: Ty) -> Vec<(String, Vec<Ty>)> {
        let own = |all: &[(&str, &[Ty])]| {
            all.iter()
                .map(|(text, types)| ((*text).to_owned(), types.to_vec()))
                .collect()
        };
        match ty {
            List if self.chance(15) => own(&[
                ("[]", &[]),
                ("[_]", &[Num]),
                ("_ :: _ :: _", &[Num, Num, List]),
            ]),
            List if self.chance(8) => {
                own(&[("[]", &[]), ("0 :: _", &[List]), ("_ :: _", &[Num, List])])
            }
            List => own(&[("[]", &[]), ("_ :: _", &[Num, List])]),
            Lists => own(&[("[]", &[]), ("_ :: _", &[List, Lists])]),
            Tree => own(&[("Leaf _", &[Num]), ("Fork(_, _)", &[Tree, Tree])]),
            Num if self.chance(50) => own(&[("0", &[]), ("_ + 1", &[Num])]),
            Num => own(&[("_", &[Num])]),
            _ => self
                .fresh
                .iter()
                .enumerate()
                .map(|(index, fields)| {
                    (
                        applied(
                            &format!("C{index}"),
                            vec!["_".to_owned(); fields.len()],
                            index == 1,
                        ),
                        fields.clone(),
                    )
                })
                .collect(),
        }
    }

    fn equation(&mut self, function: &Signature, (template, fields): (String, Vec<Ty>)) -> String {
        self.scope.clear();
        self.recursions_left = 3;
        let pattern = fields.iter().fold(template.clone(), |pattern, ty| {
            pattern.replacen('_', &self.bind(*ty), 1)
        });
        self.smaller = self
            .scope
            .iter()
            .filter(|(_, ty)| *ty == function.parameters[0])
            .map(|(name, _)| name.clone())
            .collect();
        let others: Vec<String> = function.parameters[1..]
            .iter()
            .map(|ty| self.bind(*ty))
            .collect();
        let left = applied(
            &function.name,
            [vec![pattern.clone()], others].concat(),
            function.is_curried,
        );
        if template != "_" {
            return format!(
                "--- {left} <= {};\n",
                self.expression(function.result, if self.smaller.is_empty() { 1 } else { 3 })
            );
        }
        self.smaller.clear();
        let base = self.expression(function.result, 1);
        self.smaller.push(format!("{pattern} - 1"));
        format!(
            "--- {left} <= if {pattern} < 1 then {base} else {};\n",
            self.expression(function.result, 3)
        )
    }

    fn pipeline(&mut self) -> (String, Signature) {
        let last = self.pick(&self.functions.clone()).unwrap();
        let result = if self.chance(70) {
            last.result
        } else {
            self.pick(&RESULTS).unwrap()
        };
        let signature = self.signature("result".to_owned(), result);
        self.scope.clear();
        let parameters = signature
            .parameters
            .iter()
            .map(|ty| self.bind(*ty))
            .collect();
        let depth = self.random.u32(2..=4);
        let body = self.composition(result, depth);
        (
            format!(
                "{}--- {} <= {body};\n",
                signature.dec(),
                applied("result", parameters, signature.is_curried)
            ),
            signature,
        )
    }

    fn composition(&mut self, ty: Ty, depth: u32) -> String {
        let inner = |generator: &mut Self, ty| {
            if matches!(ty, List | Lists | Tree | Fresh | Text | Pair | Stack) {
                generator.composition(ty, depth - 1)
            } else {
                generator.expression(ty, 1)
            }
        };
        let call = (depth > 0 && self.chance(65))
            .then(|| self.call(ty, &inner))
            .flatten();
        let call = call.or_else(|| {
            (depth > 0 && self.chance(85))
                .then(|| self.template(LIBRARY, ty, &inner))
                .flatten()
        });
        call.unwrap_or_else(|| self.expression(ty, depth.min(2)))
    }

    fn call(&mut self, ty: Ty, argument: &dyn Fn(&mut Self, Ty) -> String) -> Option<String> {
        let fitting: Vec<Signature> = self
            .functions
            .iter()
            .filter(|function| function.result == ty)
            .cloned()
            .collect();
        let callee = self.pick(&fitting)?;
        Some(format!(
            "({})",
            applied(
                &callee.name,
                callee
                    .parameters
                    .iter()
                    .map(|ty| argument(self, *ty))
                    .collect(),
                callee.is_curried
            )
        ))
    }

    fn template(
        &mut self,
        all: &[(Ty, &'static str, &'static [Ty])],
        ty: Ty,
        argument: &dyn Fn(&mut Self, Ty) -> String,
    ) -> Option<String> {
        let (_, text, types) = self.pick(
            &all.iter()
                .filter(|(result, ..)| *result == ty)
                .copied()
                .collect::<Vec<_>>(),
        )?;
        let mut parts = text
            .replace("front_with", "front@with")
            .replace("use_twice", "use@twice")
            .split('_')
            .map(|part| part.replace('@', "_"))
            .collect::<Vec<_>>()
            .into_iter();
        let first = parts.next()?;
        Some(format!(
            "({})",
            types.iter().zip(parts).fold(first, |text, (ty, after)| text
                + &argument(self, *ty)
                + &after)
        ))
    }

    /// It is an atom, or in brackets.
    fn expression(&mut self, ty: Ty, depth: u32) -> String {
        let inner = |generator: &mut Self, ty| generator.expression(ty, depth.saturating_sub(1));
        let variables: Vec<String> = self
            .scope
            .iter()
            .filter(|(_, own)| *own == ty)
            .map(|(name, _)| name.clone())
            .collect();
        let can_recur = self.group.first().is_some_and(|first| first.result == ty)
            && !self.smaller.is_empty()
            && self.recursions_left > 0;
        let found = match self.random.u32(..100) {
            _ if can_recur && self.chance(if depth == 3 { 15 } else { 55 }) => {
                self.recursions_left -= 1;
                let (callee, subject) = (
                    self.pick(&self.group.clone()).unwrap(),
                    self.pick(&self.smaller.clone()).unwrap(),
                );
                let others = callee.parameters[1..].iter().map(|ty| {
                    self.expression(
                        *ty,
                        depth
                            .saturating_sub(1)
                            .min(if callee.result == *ty { 2 } else { 0 }),
                    )
                });
                Some(format!(
                    "({})",
                    applied(
                        &callee.name,
                        [vec![subject], others.collect()].concat(),
                        callee.is_curried
                    )
                ))
            }
            roll if depth == 0 || (depth < 3 && roll < 25) || matches!(ty, Map | Test | Spread) => {
                self.pick(&variables).filter(|_| roll % 8 > 0)
            }
            0 | 25 => Some("(error \"no\")".to_owned()),
            1..=8 | 26..=32 => Some(format!(
                "(if {} then {} else {})",
                inner(self, Bool),
                inner(self, ty),
                inner(self, ty)
            )),
            33..=40 => Some(self.binding(ty, depth)),
            41..=50 => self.call(ty, &inner),
            51..=60 => self.template(LIBRARY, ty, &inner),
            _ if ty == Fresh => Some(self.constructor(false, &inner)),
            _ => self.template(OPERATIONS, ty, &inner),
        };
        found
            .or_else(|| self.pick(&variables))
            .unwrap_or_else(|| match ty {
                Map | Test | Spread if self.chance(70) => {
                    let parameter = self.bind(Num);
                    let body = self.expression(
                        [Num, Bool, List][ty as usize - Map as usize],
                        2 - u32::from(depth == 0),
                    );
                    self.scope.pop();
                    format!("(lambda {parameter} => {body})")
                }
                _ => self.value(ty, 0, 0),
            })
    }

    fn binding(&mut self, ty: Ty, depth: u32) -> String {
        let (bound, outer) = (
            self.pick(&[Num, List, List, Tree, Pair]).unwrap(),
            self.scope.len(),
        );
        let value = self.expression(bound, depth - 1);
        let other = (bound == List && self.chance(30)).then(|| self.expression(ty, 0));
        let pattern = match bound {
            Pair => format!("({}, {})", self.bind(List), self.bind(List)),
            _ if other.is_some() => format!("{} :: {}", self.bind(Num), self.bind(List)),
            _ => self.bind(bound),
        };
        let body = self.expression(ty, depth - 1);
        self.scope.truncate(outer);
        match other {
            Some(other) => format!("((lambda [] => {other} | {pattern} => {body}) {value})"),
            None if self.chance(50) => format!("({body} where {pattern} == {value})"),
            None => format!("(let {pattern} == {value} in {body})"),
        }
    }

    fn constructor(&mut self, is_leaf: bool, field: &dyn Fn(&mut Self, Ty) -> String) -> String {
        let index = if is_leaf { 0 } else { self.random.usize(1..3) };
        format!(
            "({})",
            applied(
                &format!("C{index}"),
                self.fresh[index]
                    .clone()
                    .into_iter()
                    .map(|ty| field(self, ty))
                    .collect(),
                index == 1
            )
        )
    }

    /// In the mode 0 it is whole; in 1 parts of it fail; in 2 it may be endless, and is inexact.
    fn value(&mut self, ty: Ty, size: u32, mode: u32) -> String {
        let part = |generator: &mut Self, ty| {
            generator.value(ty, if ty == Num { size } else { size / 2 }, mode)
        };
        match ty {
            _ if mode == 1 && self.chance(15) => "(error \"input\")".to_owned(),
            Num if mode == 2 && self.chance(30) => format!("{}.1", self.random.u32(..4)),
            Num if mode == 2 && self.chance(20) => format!("(0 - {})", self.random.u32(1..4)),
            Char => self.pick(&["'a'", "' '", "'\\351'"]).unwrap().to_owned(),
            Text => self
                .pick(&["\"\"", "\"a\"", "\"to be  or\""])
                .unwrap()
                .to_owned(),
            Flag => format!("({}, {})", part(self, Bool), part(self, Num)),
            Stack => format!("(stacked {})", part(self, List)),
            Dict => format!("(Dict({}, {}))", part(self, Map), part(self, Num)),
            Num => self.random.u32(..=size + 2).to_string(),
            Bool => self.random.bool().to_string(),
            List if size == 0 && mode == 2 && self.chance(40) => "(from 1)".to_owned(),
            List | Lists if size == 0 => "[]".to_owned(),
            List | Lists => format!(
                "({} :: {})",
                part(self, if ty == List { Num } else { List }),
                self.value(ty, size - 1, mode)
            ),
            Tree if size == 0 => format!("(Leaf {})", part(self, Num)),
            Tree => format!("(Fork({}, {}))", part(self, Tree), part(self, Tree)),
            Fresh => self.constructor(size == 0, &part),
            Pair => format!("({}, {})", part(self, List), part(self, List)),
            Map => self
                .pick(&["(+ 1)", "(* 3)", "(10 -)", "id"])
                .unwrap()
                .to_owned(),
            Test => self
                .pick(&["(> 1)", "(< 3)", "(lambda k => k mod 2 = 0)"])
                .unwrap()
                .to_owned(),
            Spread => self
                .pick(&[
                    "(:: [])",
                    "(1 ..)",
                    "(lambda k => [k, k])",
                    "(lambda k => [k + 1, k * 2, k - 3, k * k, k + 5, k - 6])",
                ])
                .unwrap()
                .to_owned(),
        }
    }
}
