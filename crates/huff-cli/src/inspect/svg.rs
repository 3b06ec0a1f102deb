//! An explanation as a picture of the tree. It grows to the right, with a row for each leaf, so
//! that 256 leaves are as legible as two.

use std::io::{self, Write};

use super::explanation::{Explanation, Node};
use super::format::grouped;

/// Sizes in pixels. `GLYPH` is a little wider than a character of any common 12-pixel monospace.
const GLYPH: usize = 8;
const MARGIN: usize = 16;
const ROW: usize = 32;
const BOX: usize = 20;
const EDGE: usize = 40;

pub fn write(explanation: &Explanation, out: &mut dyn Write) -> io::Result<()> {
    let (total, cost) = (grouped(explanation.analysis.total), grouped(explanation.analysis.cost));
    let title = format!("Huffman tree: {total} bytes in {cost} bits");
    let box_width = GLYPH * (total.len() + 1);
    let depth = explanation.longest_codeword();
    let tree_width = depth * (box_width + EDGE) + box_width + GLYPH * (7 + depth);
    let width = tree_width.max(GLYPH * title.len()) + 2 * MARGIN;
    let height = ROW * (explanation.leaves.len() + 1) + 2 * MARGIN;
    writeln!(
        out,
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' \
         viewBox='0 0 {width} {height}' font-family='monospace' font-size='12' fill='#1f2328'>\n\
         <title>{title}</title>\n\
         <rect width='{width}' height='{height}' fill='#ffffff'/>\n\
         <text x='{MARGIN}' y='{}' font-weight='bold'>{title}</text>",
        MARGIN + 12
    )?;
    if depth > 0 {
        Canvas { out, box_width, next_row: MARGIN + ROW + ROW / 2 }.draw(explanation.root())?;
    }
    writeln!(out, "</svg>")
}

struct Canvas<'a> {
    out: &'a mut dyn Write,
    box_width: usize,
    /// The middle of the next leaf's row.
    next_row: usize,
}

impl Canvas<'_> {
    /// Draws `node` and all below it, and returns the height of its middle.
    fn draw(&mut self, node: Node) -> io::Result<usize> {
        let left = MARGIN + node.depth * (self.box_width + EDGE);
        let right = left + self.box_width;
        let children = node.children().into_iter().map(|child| self.draw(child));
        let rows = children.collect::<io::Result<Vec<_>>>()?;
        let y = rows.iter().sum::<usize>().checked_div(rows.len()).unwrap_or(self.next_row);

        let bend = right + EDGE / 4;
        for (bit, &row) in rows.iter().enumerate() {
            let path = format!("M{right} {y}H{bend}V{row}H{}", right + EDGE);
            writeln!(self.out, "<path d='{path}' fill='none' stroke='#6e7781'/>")?;
            self.text(bend + 11, row - 8, "fill='#0550ae'", &bit.to_string())?;
        }
        let fill = if rows.is_empty() { "#dafbe1" } else { "#f6f8fa" };
        writeln!(
            self.out,
            "<rect x='{left}' y='{}' width='{}' height='{BOX}' rx='5' fill='{fill}' \
             stroke='#6e7781'/>",
            y - BOX / 2,
            self.box_width
        )?;
        self.text((left + right) / 2, y, "text-anchor='middle'", &grouped(node.weight()))?;
        if let Some(leaf) = node.leaf() {
            self.text(right + GLYPH, y, "font-weight='bold'", &leaf.label())?;
            self.text(right + 6 * GLYPH, y, "fill='#0550ae'", &leaf.codeword)?;
            self.next_row += ROW;
        }
        Ok(y)
    }

    /// Writes `text`, which is printable ASCII, with its middle at height `y`.
    fn text(&mut self, x: usize, y: usize, style: &str, text: &str) -> io::Result<()> {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        writeln!(self.out, "<text x='{x}' y='{}' {style}>{text}</text>", y + 4)
    }
}
