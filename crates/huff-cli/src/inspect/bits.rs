//! The `bits` form, both ways.

use std::io::{Read, Seek, Write};

use anyhow::Context;
use huff_core::code::TextDecoder;

use super::chunks::for_each_chunk;
use super::explanation::Explanation;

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
    for_each_chunk(&mut copy, |chunk| {
        let mut digits = chunk.iter().map(|&byte| codewords[usize::from(byte)].as_bytes());
        Ok(digits.try_for_each(|digits| out.write_all(digits))?)
    })?;
    Ok(writeln!(out)?)
}

/// Decodes the form that `--explain --format bits` writes.
pub fn decode_bits(input: &mut dyn Read, out: &mut dyn Write) -> anyhow::Result<()> {
    let (mut decoder, mut decoded) = (TextDecoder::default(), Vec::new());
    for_each_chunk(input, |chunk| {
        decoded.clear();
        decoder.push(chunk, &mut decoded)?;
        Ok(out.write_all(&decoded)?)
    })?;
    decoder.finish()?;
    Ok(out.flush()?)
}
