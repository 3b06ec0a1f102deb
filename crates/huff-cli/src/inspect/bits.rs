//! The `bits` form, both ways.

use std::io::{Read, Seek, Write};

use anyhow::Context;
use huff_core::code::TextDecoder;

use super::explanation::Explanation;
use super::for_each_piece;

/// An input up to this long needs no temporary file.
const IN_MEMORY: usize = 1 << 20;

/// The code must be known before the first bit of the message, so this reads a copy of `input`.
pub fn write(input: &mut dyn Read, out: &mut impl Write) -> anyhow::Result<()> {
    let mut copy = tempfile::spooled_tempfile(IN_MEMORY);
    let explanation = Explanation::read(input, &mut copy)?;
    let mut codewords = [""; 256];
    for leaf in &explanation.leaves {
        codewords[usize::from(leaf.byte)] = &leaf.codeword;
    }
    write!(out, "{} ", explanation.tree.to_preorder()?)?;
    copy.rewind().context("cannot read the temporary copy of the input")?;
    for_each_piece(&mut copy, |piece| {
        let mut digits = piece.iter().map(|&byte| codewords[usize::from(byte)].as_bytes());
        Ok(digits.try_for_each(|digits| out.write_all(digits))?)
    })?;
    Ok(writeln!(out)?)
}

/// Decodes the form that `--explain --format bits` writes.
pub fn decode_bits(input: &mut dyn Read, out: &mut dyn Write) -> anyhow::Result<()> {
    let (mut decoder, mut plain) = (TextDecoder::default(), Vec::new());
    for_each_piece(input, |piece| {
        plain.clear();
        decoder.push(piece, &mut plain)?;
        Ok(out.write_all(&plain)?)
    })?;
    decoder.finish()?;
    Ok(out.flush()?)
}
