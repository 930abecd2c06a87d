//! Where a run builds its heap.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use treeless_ide::{Profile, ProfiledFunction, ProfiledPipeline};
use treeless_syntax::{TextRange, TextSize};

/// `range` and `line` say how a place in `text` is written.
pub fn profile(
    profile: &Profile,
    text: &str,
    range: impl Fn(TextRange) -> Value,
    line: impl Fn(TextSize) -> u32,
) -> Value {
    let function = |function: &ProfiledFunction| {
        json!({
            "name": function.name.map_or("an expression", |name| name.as_str()),
            "range": range(function.range),
            "heap": function.heap,
            "share": profile.share(function.heap),
        })
    };
    let pipeline = |pipeline: &ProfiledPipeline| {
        json!({
            "function": pipeline.function.map(|name| name.as_str()),
            "range": range(pipeline.range),
            "term": &text[pipeline.range],
            "heap": pipeline.heap,
            "share": profile.share(pipeline.heap),
            "saving": pipeline.saving.as_ref().ok(),
            "reason": pipeline.saving.as_ref().err(),
        })
    };
    let mut lines: BTreeMap<u32, u64> = BTreeMap::new();
    for (offset, heap) in &profile.places {
        *lines.entry(line(*offset)).or_default() += heap;
    }
    let lines = lines
        .iter()
        .map(|(line, heap)| json!({ "line": line, "heap": heap, "share": profile.share(*heap) }));
    json!({
        "heap": profile.cost.heap(),
        "steps": profile.cost.steps,
        "stopped": profile.stopped,
        "functions": profile.functions.iter().map(function).collect::<Value>(),
        "pipelines": profile.pipelines.iter().map(pipeline).collect::<Value>(),
        "lines": lines.collect::<Value>(),
    })
}
