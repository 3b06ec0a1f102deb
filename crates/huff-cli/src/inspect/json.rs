//! An explanation as JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::explanation::{Explanation, Node};

pub fn write(value: &Value, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{value:#}")
}

pub fn explanation(explanation: &Explanation) -> anyhow::Result<Value> {
    let symbols = explanation.leaves.iter().map(|leaf| {
        json!({
            "byte": leaf.byte,
            "label": leaf.label(),
            "count": leaf.count,
            "length": leaf.codeword.len(),
            "codeword": leaf.codeword,
        })
    });
    let analysis = &explanation.analysis;
    Ok(json!({
        "symbols": symbols.collect::<Value>(),
        "tree": node(explanation.root()),
        "preorder": explanation.tree.to_preorder()?.to_string(),
        "analysis": {
            "input_bytes": analysis.total,
            "entropy_bits": analysis.entropy,
            "cost_bits": u64::try_from(analysis.cost)?,
            "mean_length": analysis.mean_length,
            "loss": analysis.loss,
            "gallager_bound": analysis.gallager_bound,
            "kraft_sum": analysis.kraft_sum,
            "predicted_bytes": u64::try_from(analysis.predicted_size)?,
        },
    }))
}

/// A weight, and either a byte or the children under the keys `0` and `1`.
fn node(node: Node) -> Value {
    let mut value = json!({ "weight": node.weight() });
    if let Some(leaf) = node.leaf() {
        value["byte"] = leaf.byte.into();
    }
    for (bit, child) in node.children().into_iter().enumerate() {
        value[bit.to_string()] = self::node(child);
    }
    value
}
