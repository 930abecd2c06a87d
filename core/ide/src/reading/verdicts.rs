//! The annotations of a function or of a link: in plain words, with Chin's term and the reason.

use treeless_fusion::{
    Annotation, Facts, Hazard, Link, Parameter, Reasons, Verdict, links, reasons,
};
use treeless_ir::{Function, Global, Program, Shape, Symbol, Type, TypeDefinition};
use treeless_semantics::Db;

use crate::RichText;
use crate::facts::Knowledge;
use crate::fusion::words::{self, quoted, stage};
use crate::vocabulary::ForReading;

/// Puts verdicts into words, for a reader of one module.
#[derive(Clone, Copy)]
pub(crate) struct Judge<'db> {
    pub knowledge: Knowledge<'db>,
    pub reader: ForReading<'db>,
}

impl<'db> Judge<'db> {
    pub fn new(db: &'db dyn Db, module: Symbol) -> Judge<'db> {
        Judge {
            knowledge: Knowledge::new(db, module),
            reader: ForReading { db, module },
        }
    }

    /// Each term of art occurs once. It is empty for a function that is not analysed.
    pub fn function(self, id: Global) -> RichText {
        let mut text = RichText::default();
        let (Some(annotation), Some(function)) =
            (self.knowledge.annotation(id), self.knowledge.function(id))
        else {
            return text;
        };
        let reasons = reasons(&self.knowledge, id);
        let (parameters, result) = self.flat_types(&function, annotation.parameters.len());
        let builds = annotation.builds.filter(|_| !self.is_scalar(&result));
        match (builds, self.obstruction(&annotation, &reasons)) {
            (None, _) => text.glossed("Builds no structure of its own", "safe producer", None),
            (Some(structure), None) => text.glossed(
                &format!(
                    "Builds its {} without taking any of it apart again",
                    structure.name
                ),
                "safe producer",
                None,
            ),
            (Some(structure), why) => text.glossed(
                &format!(
                    "Takes apart the {} that it is still building",
                    structure.name
                ),
                "unsafe producer",
                why,
            ),
        }
        self.as_consumer(&mut text, id, &annotation, &reasons, &parameters);
        self.inside(&mut text, &function);
        if !annotation.improvements.is_empty() {
            let improvements = annotation
                .improvements
                .iter()
                .map(|improvement| words::improvement(*improvement).to_owned());
            text.paragraph(format!(
                "For this, fusion first prepares a copy of it: {}.",
                words::enumerate(improvements)
            ));
        }
        text
    }

    /// The double annotation of `link`: ⊕ or ⊖, and why.
    pub fn link(self, link: &Link) -> (&'static str, String) {
        let (producer, consumer) = (stage(&link.producer), stage(&link.consumer));
        let terms = match link.verdict {
            Verdict::UnsafeProducer => format!("{producer} is an unsafe producer"),
            Verdict::UnsafeConsumer(_) => format!("{consumer} is an unsafe consumer here"),
            _ => format!("{producer} is a safe producer, and {consumer} a safe consumer"),
        };
        let sign = if link.verdict == Verdict::Safe {
            "⊕"
        } else {
            "⊖"
        };
        (
            sign,
            format!("{} ({terms})", self.link_in_plain_words(link)),
        )
    }

    pub fn link_in_plain_words(self, link: &Link) -> String {
        let (producer, consumer) = (stage(&link.producer), stage(&link.consumer));
        let structure = link.structure.name;
        let known = |id: Option<Global>| {
            let id = id?;
            Some((
                id,
                self.knowledge.annotation(id)?,
                reasons(&self.knowledge, id),
            ))
        };
        let why = match link.verdict {
            Verdict::Safe => {
                return format!(
                    "the {structure} of {producer} need not be built, since {consumer} can use each part as it is made"
                );
            }
            Verdict::UnsafeProducer => known(link.producer.function)
                .and_then(|(_, annotation, reasons)| self.obstruction(&annotation, &reasons))
                .unwrap_or_else(|| "it takes its own recursive call apart".to_owned()),
            Verdict::UnsafeConsumer(hazard) => {
                let told = known(link.consumer.function).and_then(|(id, annotation, reasons)| {
                    let parameter = *annotation.parameters.get(link.parameter)?;
                    self.hazard(id, link.parameter, parameter, &reasons)
                });
                let told = told.unwrap_or_else(|| format!("that argument {}", fate(hazard)));
                format!("in {consumer}, {told}")
            }
            Verdict::InAccumulator => {
                "its cells are built in an accumulator, where no unfolding reaches them".to_owned()
            }
            Verdict::Shared => "its cells are shared with another use".to_owned(),
        };
        format!("deforestation keeps the {structure} of {producer}, since {why}")
    }

    /// "`xs`", "its argument", or "argument 2".
    fn parameter(self, id: Global, index: usize) -> String {
        let definition = self.knowledge.definition(id);
        let all = definition.as_ref().map(|found| found.parameters.as_slice());
        match all.and_then(|all| all.get(index)) {
            Some(var) if !var.name.is_empty() => format!("`{}`", var.name),
            _ if matches!(all, Some([_])) => "its argument".to_owned(),
            _ => format!("argument {}", index + 1),
        }
    }

    /// Why a function is an unsafe producer, if it is one.
    fn obstruction(self, annotation: &Annotation, reasons: &Reasons) -> Option<String> {
        let holder = annotation.obstructed_by?;
        Some(match &reasons.obstruction {
            Some(found) => {
                let [consumer, call] = self.reader.terms([&found.consumer, &found.call]);
                format!(
                    "in {}, `{consumer}` consumes the recursive call `{call}`",
                    quoted(found.holder)
                )
            }
            None => format!("{} consumes a recursive call", quoted(holder)),
        })
    }

    /// Only a parameter that can hold a structure or a function has a verdict.
    fn as_consumer(
        self,
        text: &mut RichText,
        id: Global,
        annotation: &Annotation,
        reasons: &Reasons,
        types: &[Option<Type>],
    ) {
        let (mut read, mut called, mut kept, mut why) = (vec![], vec![], vec![], vec![]);
        for (index, parameter) in annotation.parameters.iter().enumerate() {
            let ty = types.get(index).and_then(Option::as_ref);
            // Nothing can take apart a value of any type, but a structure can pile up in one.
            let is_opaque = matches!(ty, Some(Type::Var(_)))
                && parameter.hazard() != Some(Hazard::Accumulating);
            if is_opaque || ty.is_some_and(|ty| self.is_scalar(ty)) {
                continue;
            }
            let name = self.parameter(id, index);
            match self.hazard(id, index, *parameter, reasons) {
                Some(reason) => {
                    kept.push(name);
                    why.push(reason);
                }
                None if parameter.is_applied => called.push(name),
                None => read.push(name),
            }
        }
        let [read, called, kept] = [read, called, kept].map(words::enumerate);
        let safe = match (read.is_empty(), called.is_empty()) {
            (false, true) => Some(format!("Goes through {read} at most once")),
            (false, false) => Some(format!(
                "Goes through {read} at most once, and can be specialised on {called}"
            )),
            (true, false) => Some(format!("Can be specialised on {called}")),
            (true, true) => (kept.is_empty() && !annotation.parameters.is_empty())
                .then(|| "Takes no structure apart".to_owned()),
        };
        if let Some(safe) = safe {
            text.glossed(&safe, "safe consumer", None);
        }
        if !kept.is_empty() {
            let plain = format!("Needs {kept} to be really built");
            text.glossed(&plain, "unsafe consumer", Some(why.join("; ")));
        }
    }

    /// Why a parameter is an unsafe consumer, if it is one.
    fn hazard(
        self,
        id: Global,
        index: usize,
        parameter: Parameter,
        reasons: &Reasons,
    ) -> Option<String> {
        let (hazard, name) = (parameter.hazard()?, self.parameter(id, index));
        let passed_on = reasons.passed_on.get(index).copied().flatten();
        let growth = reasons.growth.get(index).and_then(Option::as_ref);
        let repeated = reasons.repeated.get(index).and_then(Option::as_ref);
        Some(match (hazard, passed_on, growth, repeated) {
            (_, Some((callee, _)), ..) if !parameter.is_accumulating && !parameter.is_repeated => {
                format!(
                    "{name} is passed on to {}, where it {}",
                    quoted(callee),
                    fate(hazard)
                )
            }
            (Hazard::Accumulating, _, Some(growth), _) => format!(
                "a recursive call passes `{}` for {name}",
                self.reader.term(&growth.argument)
            ),
            (Hazard::NonLinear, _, _, Some((var, _))) if !var.name.is_empty() => {
                format!("`{}` {}", var.name, fate(hazard))
            }
            _ => format!("{name} {}", fate(hazard)),
        })
    }

    /// Whether the body has anything to deforest.
    fn inside(self, text: &mut RichText, function: &Function) {
        let links = links(&self.knowledge, function);
        let safe = links.iter().filter(|link| link.verdict == Verdict::Safe);
        let pairs = words::enumerate(safe.map(|link| {
            format!(
                "{} takes apart the {} of {}",
                stage(&link.consumer),
                link.structure.name,
                stage(&link.producer)
            )
        }));
        match pairs.is_empty() {
            true => text.glossed("Has nothing inside to deforest", "e-treeless", None),
            false => text.glossed(
                "Builds data that it could do without",
                "not e-treeless",
                Some(pairs),
            ),
        }
    }

    /// The types of the first `count` flat parameters, as far as they are known, and of the result.
    fn flat_types(self, function: &Function, count: usize) -> (Vec<Option<Type>>, Type) {
        let (mut flat, mut result) = (Vec::new(), function.ty.expand(&self.knowledge));
        let mut shapes = function.shapes.iter();
        while flat.len() < count
            && let Some((argument, rest)) = result.as_function()
        {
            // An argument that uncurrying has added is spread as its type is written.
            let raised = Shape::of_type(argument);
            self.spread(shapes.next().unwrap_or(&raised), Some(argument), &mut flat);
            result = rest.expand(&self.knowledge);
        }
        (flat, result)
    }

    fn spread(self, shape: &Shape, ty: Option<&Type>, flat: &mut Vec<Option<Type>>) {
        let ty = ty.map(|ty| ty.expand(&self.knowledge));
        let Shape::Pair(left, right) = shape else {
            return flat.push(ty);
        };
        let (first, second) = ty.as_ref().and_then(Type::as_pair).unzip();
        self.spread(left, first, flat);
        self.spread(right, second, flat);
    }

    /// A number, a character, an enumeration such as `bool`, or a tuple of those.
    fn is_scalar(self, ty: &Type) -> bool {
        // A cyclic type is an endless tuple.
        const MOST_PARTS: usize = 32;
        let mut pending = vec![ty.clone()];
        for _ in 0..MOST_PARTS {
            let Some(ty) = pending.pop().map(|ty| ty.expand(&self.knowledge)) else {
                return true;
            };
            match (&ty, ty.as_pair()) {
                (_, Some((left, right))) => pending.extend([right.clone(), left.clone()]),
                _ if ty == Type::num() || ty == Type::char() => {}
                (Type::Named(id, _), _) if self.is_enumeration(*id) => {}
                _ => return false,
            }
        }
        false
    }

    fn is_enumeration(self, id: Global) -> bool {
        matches!(self.knowledge.type_definition(id), TypeDefinition::Data(data)
            if data.constructors.iter().all(|constructor| constructor.fields.is_empty()))
    }
}

fn fate(hazard: Hazard) -> &'static str {
    match hazard {
        Hazard::Accumulating => "is built anew for each recursive call",
        Hazard::NonLinear => "may be used more than once",
    }
}
