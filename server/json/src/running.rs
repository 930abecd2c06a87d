//! What came of running an expression.

use lsp_types::{CodeDescription, DiagnosticRelatedInformation, Location};
use serde_json::{Value, json};
use treeless_ide::{Cost, Evaluation};

use crate::lines::Lines;

pub fn cost(cost: Cost) -> Value {
    json!({ "steps": cost.steps, "cells": cost.cells, "closures": cost.closures })
}

/// `lines` are those of the expression's file, and `link` leads from a code to its explanation.
pub fn evaluation(
    evaluation: Evaluation,
    lines: &Lines,
    mut locate: impl FnMut(treeless_ide::Location) -> Option<Location>,
    link: impl Fn(&str) -> Option<CodeDescription>,
) -> Value {
    let error = evaluation.error.map(|error| {
        let related = error.related.into_iter().filter_map(|related| {
            Some(DiagnosticRelatedInformation {
                location: locate(related.location)?,
                message: related.label,
            })
        });
        json!({
            "code": error.code,
            "codeDescription": link(error.code),
            "message": error.message,
            "range": lines.range(error.range),
            "related": related.collect::<Vec<_>>(),
        })
    });
    json!({
        "range": lines.range(evaluation.range),
        "output": evaluation.output,
        "cut": evaluation.is_cut,
        "error": error,
        "cost": cost(evaluation.cost),
    })
}
