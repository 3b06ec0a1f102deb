//! An explanation as tables.

use std::io::{self, Write};

use super::explanation::{Explanation, Node};
use super::format::grouped;

pub fn write(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    let total = explanation.analysis.total;
    if total > 0 {
        let width = grouped(total).len().max("count".len());
        writeln!(out, "byte  {:>width$}    share  bits  codeword", "count")?;
        for leaf in &explanation.leaves {
            let (label, count, codeword) = (leaf.label(), grouped(leaf.count), &leaf.codeword);
            let (share, bits) = (100.0 * leaf.count as f64 / total as f64, codeword.len());
            writeln!(out, "{label:4}  {count:>width$}  {share:6.2}%  {bits:4}  {codeword}")?;
        }
        writeln!(out)?;
        write_node(explanation.root(), "", out)?;
        writeln!(out)?;
    }
    write_analysis(explanation, out)
}

fn write_node(node: Node, indent: &str, out: &mut dyn Write) -> io::Result<()> {
    let label = node.leaf().map_or_else(String::new, |leaf| leaf.label() + " ");
    writeln!(out, "{label}({})", grouped(node.weight()))?;
    let children = node.children();
    for (bit, &child) in children.iter().enumerate() {
        let (branch, rail) = if bit + 1 == children.len() { ('`', ' ') } else { ('|', '|') };
        write!(out, "{indent}{branch}-{bit}- ")?;
        write_node(child, &format!("{indent}{rail}    "), out)?;
    }
    Ok(())
}

fn write_analysis(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    let analysis = &explanation.analysis;
    let tenths = (10.0 * analysis.entropy).round() as u128;
    let entropy = format!("{}.{}", grouped(tenths / 10), tenths % 10);
    let per_byte = analysis.entropy / analysis.total.max(1) as f64;
    let loss = analysis.loss.map_or_else(
        || "undefined: the entropy is zero".to_owned(),
        |loss| format!("{:.2}% over the entropy", 100.0 * loss),
    );
    let (bound, size) = (analysis.gallager_bound, grouped(analysis.predicted_size));
    let rows = [
        ("input", format!("{} bytes", grouped(analysis.total))),
        ("distinct bytes", explanation.leaves.len().to_string()),
        ("entropy", format!("{entropy} bits, {per_byte:.4} per byte")),
        ("cost", format!("{} bits", grouped(analysis.cost))),
        ("mean length", format!("{:.4} bits per byte", analysis.mean_length)),
        ("loss", loss),
        ("Gallager's bound", format!("at most {bound:.4} bits per byte over the entropy")),
        ("Kraft sum", analysis.kraft_sum.to_string()),
        ("predicted size", format!("{size} bytes, without table or framing")),
    ];
    rows.iter().try_for_each(|(name, value)| writeln!(out, "{name:18}{value}"))
}
