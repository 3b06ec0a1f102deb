//! Turns a parser's sequences into items, inside its loop.

use crate::arch::deflate::{DISTANCE, Item, LENGTH, MAX_LEN, MIN_LEN};
use crate::arch::matches::cold_path;
use crate::sequence::{Match, Sequence, Sink};

/// The literals that are copied without a look at how many there are.
const STEP: usize = 32;

/// The items of a match.
#[inline(always)]
pub(super) fn of_match(len: usize, distance: usize) -> [Item; 2] {
    [LENGTH + (len - MIN_LEN) as Item, DISTANCE + (distance - 1) as Item]
}

/// The part of a list of items that is still free.
pub(super) struct Items<'a>(pub &'a mut [Item]);

impl Items<'_> {
    /// The entries that the items of `len` bytes need.
    pub fn room_for(len: usize) -> usize {
        len + STEP + 2
    }

    #[inline(always)]
    fn take(&mut self, len: usize) -> &mut [Item] {
        self.0.split_off_mut(..len).expect("a byte makes at most one item")
    }

    #[inline(always)]
    pub fn put_literals(&mut self, literals: &[u8]) {
        widen(literals, self.take(literals.len()));
    }
}

#[inline(always)]
fn widen(literals: &[u8], items: &mut [Item]) {
    items.iter_mut().zip(literals).for_each(|(item, &literal)| *item = literal.into());
}

impl Sink for Items<'_> {
    const MAX_LEN: usize = MAX_LEN;

    #[inline(always)]
    fn put(&mut self, Sequence { rest, run, found: Match { len, offset, .. } }: Sequence<'_>) {
        match rest.first_chunk::<STEP>() {
            Some(&literals) if run <= STEP && self.0.len() >= STEP + 2 => {
                widen(&literals, &mut self.0[..STEP]);
                self.take(run + 2)[run..].copy_from_slice(&of_match(len, offset));
            }
            _ => {
                cold_path();
                self.put_literals(&rest[..run]);
                self.take(2).copy_from_slice(&of_match(len, offset));
            }
        }
    }
}
