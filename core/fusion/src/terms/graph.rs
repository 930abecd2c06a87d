//! Recursive groups of a call graph.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use treeless_ir::Global;

/// Functions that call one another, or one function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub members: Vec<Global>,
    pub is_recursive: bool,
}

/// The groups of `functions`, callees before callers. Calls to other functions are ignored.
pub fn groups(functions: &[Global], mut callees: impl FnMut(Global) -> Vec<Global>) -> Vec<Group> {
    if let [only] = functions {
        return vec![Group {
            members: vec![*only],
            is_recursive: callees(*only).contains(only),
        }];
    }
    let mut graph = DiGraph::<Global, ()>::new();
    let nodes: FxHashMap<Global, NodeIndex> = functions
        .iter()
        .map(|id| (*id, graph.add_node(*id)))
        .collect();
    for (caller, id) in functions.iter().enumerate() {
        for callee in callees(*id).iter().filter_map(|callee| nodes.get(callee)) {
            graph.add_edge(NodeIndex::new(caller), *callee, ());
        }
    }
    let group = |mut nodes: Vec<NodeIndex>| {
        nodes.sort();
        Group {
            is_recursive: nodes.len() > 1
                || nodes.iter().any(|node| graph.contains_edge(*node, *node)),
            members: nodes
                .iter()
                .filter_map(|node| graph.node_weight(*node))
                .copied()
                .collect(),
        }
    };
    tarjan_scc(&graph).into_iter().map(group).collect()
}
