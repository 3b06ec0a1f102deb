//! Decoding a byte at a time, with the tree's internal nodes as states (Choueka, Klein and Perl).

use crate::code::toolkit::builder::admit;
use crate::code::{Bits, Error, Tree};

/// This keeps the transitions to 8 MiB, and a state in 16 bits.
const MAX_SYMBOLS: usize = 4096;

#[derive(Clone, Debug)]
pub(super) struct StateMachine {
    /// By state, then by byte.
    transitions: Vec<Transition>,
    /// What the transitions emit, and eight more entries so that eight can always be copied.
    emitted: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Transition {
    start: u32,
    count: u8,
    /// Whether the byte's bits all follow edges of the tree.
    valid: bool,
    next: u16,
}

impl StateMachine {
    pub fn new(tree: &Tree) -> Result<Self, Error> {
        admit(tree.nodes.len() + 1, MAX_SYMBOLS)?;
        let mut transitions = Vec::with_capacity(tree.nodes.len() << 8);
        let mut emitted = Vec::new();
        for index in 0..tree.nodes.len() << 8 {
            let (start, mut node) = (emitted.len(), index >> 8);
            let valid = (0..8).rev().all(|bit| {
                tree.step(&mut node, index >> bit & 1 == 1).map(|end| emitted.extend(end)).is_ok()
            });
            let count = (emitted.len() - start) as u8;
            transitions.push(Transition { start: start as u32, count, valid, next: node as u16 });
        }
        emitted.extend([0; 8]);
        Ok(Self { transitions, emitted })
    }

    /// Decodes whole valid bytes, and returns the node and the bit position that it reached.
    pub fn run(&self, message: &Bits, symbols: &mut Vec<u32>) -> (usize, u64) {
        let (mut state, mut position) = (0, 0);
        for &byte in &message.as_bytes()[..(message.len() / 8) as usize] {
            let step = self.transitions[state << 8 | usize::from(byte)];
            if !step.valid {
                break;
            }
            // A copy of fixed size has no branch on the count.
            let len = symbols.len() + usize::from(step.count);
            symbols.extend_from_slice(&self.emitted[step.start as usize..][..8]);
            symbols.truncate(len);
            (state, position) = (step.next.into(), position + 8);
        }
        (state, position)
    }
}
