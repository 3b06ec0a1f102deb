//! What `--explain` finds out, before it is put in any format.

use std::io::{Read, Write};

use anyhow::Context;
use huff_core::code::{Algorithm, Analysis, Tree, byte_weights, code_lengths};

use super::chunks::for_each_chunk;

pub struct Explanation {
    pub tree: Tree,
    /// From the leftmost leaf to the rightmost, so from short codewords to long.
    pub leaves: Vec<Leaf>,
    pub analysis: Analysis,
}

pub struct Leaf {
    pub byte: u8,
    pub count: u64,
    /// In `0` and `1`.
    pub codeword: String,
}

/// A node, as the leaves below it. Their codewords agree in the first `depth` digits.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    leaves: &'a [Leaf],
    pub depth: usize,
}

impl Explanation {
    /// Counts all of `input`, and writes it to `copy` on the way.
    pub fn read(input: &mut dyn Read, copy: &mut dyn Write) -> anyhow::Result<Self> {
        let mut weights = [0; 256];
        for_each_chunk(input, |chunk| {
            weights.iter_mut().zip(byte_weights(chunk)).for_each(|(sum, more)| *sum += more);
            copy.write_all(chunk).context("cannot keep a temporary copy of the input")
        })?;
        let lengths = code_lengths(&weights, Algorithm::TwoQueues)?;
        let tree = Tree::from_lengths(&lengths)?;
        let leaves = tree.dictionary().into_iter().map(|(symbol, codeword)| Leaf {
            byte: symbol as u8,
            count: weights[symbol as usize],
            codeword: codeword.to_string(),
        });
        Ok(Self { leaves: leaves.collect(), analysis: Analysis::new(&weights, &lengths)?, tree })
    }

    pub fn root(&self) -> Node<'_> {
        Node { leaves: &self.leaves, depth: 0 }
    }

    pub fn longest_codeword(&self) -> usize {
        self.leaves.last().map_or(0, |leaf| leaf.codeword.len())
    }
}

impl Leaf {
    /// The byte in printable ASCII, so that no terminal or parser acts on it.
    pub fn label(&self) -> String {
        match self.byte {
            b'"' => "'\"'".to_owned(),
            b'\t' | b'\n' | b'\r' | b' '..=b'~' => format!("'{}'", self.byte.escape_ascii()),
            _ => format!("0x{:02X}", self.byte),
        }
    }
}

impl<'a> Node<'a> {
    pub fn weight(self) -> u64 {
        self.leaves.iter().map(|leaf| leaf.count).sum()
    }

    pub fn leaf(self) -> Option<&'a Leaf> {
        self.leaves.first().filter(|leaf| leaf.codeword.len() == self.depth)
    }

    /// The child for 0, then the one for 1. The root of under two symbols has fewer.
    pub fn children(self) -> Vec<Self> {
        let below = if self.leaf().is_some() { &[] } else { self.leaves };
        let digit = |leaf: &Leaf| leaf.codeword.as_bytes()[self.depth];
        let halves = below.chunk_by(|a, b| digit(a) == digit(b));
        halves.map(|leaves| Self { leaves, depth: self.depth + 1 }).collect()
    }
}
