//! The annotations of a function or of a link, each with its reason.

use treeless_fusion::{Annotation, Facts, Hazard, Link, Reasons, Verdict, links, reasons};
use treeless_ir::{Global, Program, Symbol};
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

    /// Empty for a function that is not analysed.
    pub fn function(self, id: Global) -> RichText {
        let mut text = RichText::default();
        let (Some(annotation), Some(function)) =
            (self.knowledge.annotation(id), self.knowledge.function(id))
        else {
            return text;
        };
        let reasons = reasons(&self.knowledge, id);
        let (verdict, reason) = self.producer(&annotation, &reasons);
        text.bullet(verdict, format!(": {reason}"));
        for index in 0..annotation.parameters.len() {
            let (verdict, reason) = self.consumer(&annotation, &reasons, index);
            text.bullet(
                verdict,
                format!(" in {}: {reason}", self.parameter(id, index)),
            );
        }
        let links = links(&self.knowledge, &function);
        let safe = links.iter().filter(|link| link.verdict == Verdict::Safe);
        match words::enumerate(safe.map(|link| {
            format!(
                "{} takes apart the {} of {}",
                stage(&link.consumer),
                link.structure.name,
                stage(&link.producer)
            )
        })) {
            none if none.is_empty() => {
                text.bullet("e-treeless", ": no safe producer lies in a safe consumer")
            }
            some => text.bullet("not e-treeless", format!(": {some}")),
        };
        if !annotation.improvements.is_empty() {
            let improvements = annotation
                .improvements
                .iter()
                .map(|improvement| words::improvement(*improvement).to_owned());
            text.paragraph(format!(
                "These hold once {}.",
                words::enumerate(improvements)
            ));
        }
        text
    }

    /// The double annotation of `link`: ⊕ or ⊖, and why.
    pub fn link(self, link: &Link) -> (&'static str, String) {
        let (producer, consumer) = (stage(&link.producer), stage(&link.consumer));
        let about = |id: Option<Global>, say: &dyn Fn(&Annotation, &Reasons) -> String| {
            let known = id.and_then(|id| {
                Some((self.knowledge.annotation(id)?, reasons(&self.knowledge, id)))
            });
            known
                .map(|(annotation, reasons)| format!(": {}", say(&annotation, &reasons)))
                .unwrap_or_default()
        };
        let reason = match link.verdict {
            Verdict::Safe => {
                return (
                    "⊕",
                    format!(
                        "{producer} is a safe producer, and {consumer} is a safe consumer of its {}",
                        link.structure.name
                    ),
                );
            }
            Verdict::UnsafeProducer => {
                let consumer = if link.is_consumer_safe {
                    format!("{consumer} is a safe consumer, but")
                } else {
                    format!("{consumer} is an unsafe consumer, and")
                };
                format!(
                    "{consumer} {producer} is an unsafe producer{}",
                    about(link.producer.function, &|annotation, reasons| self
                        .producer(annotation, reasons)
                        .1)
                )
            }
            Verdict::UnsafeConsumer(_) => {
                let why = about(link.consumer.function, &|annotation, reasons| {
                    self.consumer(annotation, reasons, link.parameter).1
                });
                format!(
                    "{producer} is a safe producer, but {consumer} is an unsafe consumer here{why}"
                )
            }
            Verdict::InAccumulator => format!(
                "{consumer} is a safe consumer and {producer} a safe producer, but the cells are built in an accumulator, where no unfolding reaches them"
            ),
            Verdict::Shared => format!(
                "{consumer} is a safe consumer and {producer} a safe producer, but the cells are shared with another use"
            ),
        };
        ("⊖", reason)
    }

    /// "`xs`", or "argument 2".
    pub fn parameter(self, id: Global, index: usize) -> String {
        let name = self
            .knowledge
            .definition(id)
            .and_then(|definition| Some(definition.parameters.get(index)?.name));
        name.filter(|name| !name.is_empty()).map_or_else(
            || format!("argument {}", index + 1),
            |name| format!("`{name}`"),
        )
    }

    fn producer(self, annotation: &Annotation, reasons: &Reasons) -> (&'static str, String) {
        let reason = match (annotation.obstructed_by, &reasons.obstruction) {
            (Some(_), Some(found)) => {
                let (consumer, call) = (
                    self.reader.term(&found.consumer),
                    self.reader.term(&found.call),
                );
                return (
                    "unsafe producer",
                    format!(
                        "in {}, `{consumer}` consumes the recursive call `{call}`",
                        quoted(found.holder)
                    ),
                );
            }
            (Some(holder), None) => {
                return (
                    "unsafe producer",
                    format!("{} consumes a recursive call", quoted(holder)),
                );
            }
            _ if annotation.builds.is_none() => "it builds no structure of its own",
            _ if annotation.is_recursive() => "no recursive call is consumed by another call",
            _ => "it is not recursive",
        };
        ("safe producer", reason.to_owned())
    }

    fn consumer(
        self,
        annotation: &Annotation,
        reasons: &Reasons,
        index: usize,
    ) -> (&'static str, String) {
        let parameter = annotation
            .parameters
            .get(index)
            .copied()
            .unwrap_or_default();
        let growth = reasons.growth.get(index).and_then(Option::as_ref);
        let repeated = reasons
            .repeated
            .get(index)
            .and_then(Option::as_ref)
            .filter(|(var, _)| !var.name.is_empty());
        let passed_on = reasons
            .passed_on
            .get(index)
            .copied()
            .flatten()
            .filter(|_| !parameter.is_accumulating && !parameter.is_repeated);
        let reason = match (parameter.hazard(), passed_on) {
            (None, _) if parameter.is_applied => {
                return (
                    "safe consumer",
                    "a function that does not accumulate, so it can be specialised on".to_owned(),
                );
            }
            (None, _) => return ("safe consumer", "linear and not accumulating".to_owned()),
            (Some(hazard), Some((id, place))) => {
                let hazard = if hazard == Hazard::Accumulating {
                    "accumulating"
                } else {
                    "not linear"
                };
                format!(
                    "it is passed on to {} of {}, which is {hazard}",
                    self.parameter(id, place),
                    quoted(id)
                )
            }
            (Some(Hazard::Accumulating), None) => {
                growth.map_or("accumulating".to_owned(), |growth| {
                    format!(
                        "accumulating, since a recursive call passes `{}`",
                        self.reader.term(&growth.argument)
                    )
                })
            }
            (Some(Hazard::NonLinear), None) => match repeated {
                Some((var, _)) => format!(
                    "not linear, since `{}` may be used more than once",
                    var.name
                ),
                None => "not linear, since it may be used more than once".to_owned(),
            },
        };
        ("unsafe consumer", reason)
    }
}
