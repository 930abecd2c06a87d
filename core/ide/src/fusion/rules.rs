//! What each rule of a derivation does, for those who have not read its paper.

/// One sentence on the rule of a [`super::DerivedStep`].
pub fn describe_rule(rule: &str) -> Option<&'static str> {
    Some(match rule {
        "rule 3" => {
            "Known constructor: the consumer is given a constructor, so its matching equation is taken (Chin, figure 2)."
        }
        "rule 4" => {
            "Plain call: a function that matches nothing is replaced by its body (Chin, figure 2)."
        }
        "rule 5" => {
            "Unknown value: the consumer is given a variable, so there is one case for each of its patterns (Chin, figure 2)."
        }
        "rule 6" => {
            "Set aside: the consumer is given a term that stays, which becomes a parameter (Chin, figure 2)."
        }
        "law" => "Your law: a `!law` is used from left to right.",
        "higher-order removal" => {
            "Known function: compositions and lambdas are put where they are applied."
        }
        "simplify" => "Tidy up: the consumer moves towards what it consumes.",
        "FixPromote" => {
            "Promotion: a strict consumer moves into the recursion of its producer (Ohori and Sasano)."
        }
        "AppDist" => "Distribution: a strict consumer moves into each branch (Ohori and Sasano).",
        "fold/build" => {
            "Shortcut: the operations of a fold take the place of the constructors (Martínez and Pardo)."
        }
        "fold/builda" => {
            "Shortcut with an accumulator: that then holds a folded value (Martínez and Pardo)."
        }
        "skeleton" => {
            "Skeleton: the producer, with all that builds its result as parameters (Fegaras)."
        }
        "free theorem" => {
            "Free theorem: what follows from the type of the skeleton alone (Fegaras)."
        }
        "fusion law" => "Fusion law: the theorem is solved for the fused function (Fegaras).",
        "inverse" => "Cancel: the consumer meets its own inverse, and both go (Fegaras).",
        "partial evaluation" => "Evaluate: the consumer runs as far as its argument is known.",
        "constructor" => {
            "Known constructor: the consumer is specialised on it (Alimarine and Smetsers)."
        }
        "symbol tree" => {
            "Specialise: a new function stands for a consumer with what it is given (Alimarine and Smetsers)."
        }
        "arity raising" => {
            "One more argument: a function that gives a function takes its argument at once."
        }
        "call pattern" => {
            "Call pattern: a new function takes the parts of what the call writes out."
        }
        "accumulator" => {
            "Accumulator: what is appended or mapped afterwards is passed in beforehand."
        }
        "tuple" => "Tuple: the parts are used where they are made, or the unused half is dropped.",
        "written-out data" => "Written-out data: the consumer runs over it here and now.",
        _ => return None,
    })
}
