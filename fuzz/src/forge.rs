//! What the targets that write their own bodies share.

use huff_core::Error;

use crate::builder::Frame;
use crate::{Dice, damage, decode_exactly, decode_in_steps, on_every_tier};

/// Starts from two leaves, and splits one at a time, so the code stays complete.
pub fn code(dice: &mut Dice) -> Vec<(u32, u8)> {
    let mut lengths = vec![1, 1];
    for _ in 0..dice.below(255) {
        let leaf = dice.below(lengths.len());
        if lengths[leaf] < 15 {
            lengths[leaf] += 1;
            lengths.push(lengths[leaf]);
        }
    }
    if lengths == [8; 256] {
        // The one complete code that no table may hold.
        lengths[..3].copy_from_slice(&[7, 9, 9]);
    }
    let (first, odd) = (dice.byte(), dice.byte() | 1);
    let values = (0..=255).map(|index: u8| index.wrapping_mul(odd).wrapping_add(first));
    let mut code: Vec<_> = lengths.into_iter().zip(values).collect();
    code.sort_unstable();
    code
}

/// Whether the format allows so long a body, in a block that is not full.
pub fn may_be_body(body: &[u8], raw_len: usize) -> bool {
    let growth = if raw_len <= 8000 { 192 } else { 0 };
    raw_len > 0 && (1..=raw_len + growth).contains(&body.len())
}

/// A frame of forged blocks, and the data that a naive model makes of them.
pub struct Forgery {
    frame: Frame,
    /// The frame before its last block, and that block's kind, body and uncompressed offset.
    last: Option<(Frame, u8, Vec<u8>, usize)>,
    raw: Vec<u8>,
}

impl Forgery {
    /// `frame` has no blocks yet, and none will be full.
    pub fn new(frame: Frame) -> Self {
        Self { frame, last: None, raw: Vec::new() }
    }

    /// Adds a block, if the format allows its body's length.
    pub fn push(&mut self, kind: u8, body: Vec<u8>, raw: &[u8]) -> Option<()> {
        may_be_body(&body, raw.len()).then_some(())?;
        let frame = self.frame.clone().block(kind, &body, raw);
        self.last = Some((std::mem::replace(&mut self.frame, frame), kind, body, self.raw.len()));
        self.raw.extend_from_slice(raw);
        Some(())
    }

    /// Checks that a block that breaks a rule is refused for that, before its check is looked at.
    pub fn assert_refuses(&self, kind: u8, body: &[u8], raw_len: usize) {
        let compressed = self.frame.clone().claim(kind, body, raw_len, 0).end();
        let (raw, result) = on_every_tier(|| decode_in_steps(&compressed, usize::MAX));
        let Err(Error::Corrupt { offset, cause, .. }) = result else { panic!("{result:?}") };
        assert!(offset == self.frame.entry()[1] && !cause.contains("checksum"), "{cause}");
        assert!(raw == self.raw);
    }

    /// Checks that every tier gives the model's data. Then it corrupts the last body under a check
    /// that is still right for that data, and the tiers must agree on an error or on the data.
    pub fn check(self, corruption: Dice) {
        let Self { frame, last: Some((before, kind, mut body, start)), raw } = self else {
            return;
        };
        let compressed = frame.end();
        assert!(on_every_tier(|| decode_exactly(&compressed, raw.len())).unwrap() == raw);
        damage(&mut body, corruption);
        if !body.is_empty() {
            let compressed = before.block(kind, &body, &raw[start..]).end();
            let (released, result) = on_every_tier(|| decode_in_steps(&compressed, usize::MAX));
            assert!(released == raw[..if result.is_ok() { raw.len() } else { start }]);
        }
    }
}
