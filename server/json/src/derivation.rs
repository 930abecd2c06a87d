//! How each method fares at a pipeline.

use serde_json::{Value, json};
use treeless_ide::DerivedMethod;

use crate::cost;

pub fn derivation(derivation: treeless_ide::Derivation) -> Value {
    let stages: Value = derivation
        .stages
        .iter()
        .map(|name| json!({ "name": name }))
        .collect();
    let link = |link: &treeless_ide::DerivedLink| json!({ "producer": link.producer, "consumer": link.consumer, "structure": link.structure.as_str(), "safe": link.is_safe, "removed": link.is_removed, "reason": link.reason });
    let links: Value = derivation.links.iter().map(link).collect();
    let methods: Value = derivation
        .methods
        .iter()
        .enumerate()
        .map(|(index, one)| method(one, index == 0))
        .collect();
    json!({ "function": derivation.function.map_or("an expression", |name| name.as_str()), "term": derivation.term, "stages": stages, "links": links, "methods": methods })
}

fn method(method: &DerivedMethod, is_first: bool) -> Value {
    let steps: Value = method.steps.iter().map(|step| json!({ "rule": step.rule, "tooltip": treeless_ide::describe_rule(step.rule), "action": step.action, "term": step.term, "result": step.result })).collect();
    json!({
        "name": method.name,
        "best": is_first && method.result.is_ok(),
        "declined": method.result.as_ref().err(),
        "cost": method.saving.map(|saving| json!({ "before": cost(saving.before), "after": cost(saving.after) })),
        "text": method.result.as_ref().ok(),
        "notes": method.notes,
        "steps": steps,
    })
}
