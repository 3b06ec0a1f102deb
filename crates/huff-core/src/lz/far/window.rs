//! The residuals of the latest spans, from which far copies are made.

use std::collections::TryReserveError;
use std::fmt;

use crate::arch::pages;
use crate::block::far::{Copies, FarCopy};
use crate::error::Damage;
use crate::options::LONG_SPAN_LEN;

/// Spans go by their number in the frame. It holds only what it has been given, so its memory
/// grows with the data, and a reader that seeks may leave spans out.
#[derive(Default)]
pub(crate) struct Window {
    /// How many spans before its own a copy may reach.
    reach: u64,
    /// A ring of `reach + 1` spans at most, each with its number.
    slots: Vec<(u64, Vec<u8>)>,
}

/// Where a copy's source lies: a span, and an offset in its residual.
pub(crate) type Source = (u64, usize);

impl Window {
    /// Starts on a frame with a window of `len` bytes. It keeps the memory that such a frame can use.
    pub fn restart(&mut self, len: usize) {
        self.reach = len.div_ceil(LONG_SPAN_LEN) as u64;
        self.slots.truncate(self.reach as usize + 1);
        self.slots.iter_mut().for_each(|(_, residual)| residual.clear());
    }

    /// The most that it holds for a window of `len` bytes.
    pub fn max_len(len: usize) -> usize {
        len.next_multiple_of(LONG_SPAN_LEN) + LONG_SPAN_LEN
    }

    fn slot(&self, span: u64) -> usize {
        (span % (self.reach + 1)) as usize
    }

    /// As much of the residual of `span` as it holds.
    pub fn residual(&self, span: u64) -> &[u8] {
        let slot = self.slots.get(self.slot(span)).filter(|(number, _)| *number == span);
        slot.map_or(&[], |(_, residual)| residual)
    }

    /// Whether a block of `span` may copy from the span `source`.
    pub fn reaches(&self, span: u64, source: u64) -> bool {
        span.checked_sub(source).is_some_and(|back| back <= self.reach)
    }

    /// The residual of `span`, which takes the place of a span that is out of its reach.
    fn residual_mut(&mut self, span: u64) -> &mut Vec<u8> {
        let slot = self.slot(span);
        if self.slots.len() <= slot {
            self.slots.resize_with(slot + 1, Default::default);
        }
        let (number, residual) = &mut self.slots[slot];
        if std::mem::replace(number, span) != span {
            residual.clear();
        }
        residual
    }

    /// Makes room for `len` more bytes of `span`.
    pub fn reserve(&mut self, span: u64, len: usize) -> Result<(), TryReserveError> {
        let residual = self.residual_mut(span);
        if len <= residual.capacity() - residual.len() {
            return Ok(());
        }
        // The first span grows by doubling, for the sake of small frames. Once a frame has filled
        // one, the room for another is in line with its data.
        let least = if span == 0 { 0 } else { LONG_SPAN_LEN };
        let room = (residual.len() + len).next_power_of_two().max(least);
        residual.try_reserve_exact(room - residual.len())?;
        pages::prefer_huge(residual);
        Ok(())
    }

    /// Adds `bytes` to the residual of `span`.
    pub fn append(&mut self, span: u64, bytes: &[u8]) {
        // Without that much memory, the vector asks for less, or fails as any other would.
        let _ = self.reserve(span, bytes.len());
        self.residual_mut(span).extend_from_slice(bytes);
    }

    /// The source at `address`, for a block of `span`.
    fn locate(&self, span: u64, address: i64) -> Result<Source, Damage> {
        let back = -address.div_euclid(LONG_SPAN_LEN as i64);
        let back = u64::try_from(back).map_err(|_| Damage("a far copy reaches past its span"))?;
        if back > self.reach {
            return Err(Damage("a far copy reaches back past the frame's window"));
        }
        let early = Damage("a far copy reaches back before the start of its frame");
        let offset = address.rem_euclid(LONG_SPAN_LEN as i64) as usize;
        Ok((span.checked_sub(back).ok_or(early)?, offset))
    }

    /// The spans that a block of `span` copies from, where it holds too little of them.
    pub fn missing(&self, span: u64, copies: &Copies) -> impl Iterator<Item = u64> {
        copies.list.iter().filter_map(move |copy| {
            let (source, offset) = self.locate(span, copy.source).ok()?;
            (offset + copy.len > self.residual(source).len()).then_some(source)
        })
    }

    /// Fills `out` with a block of `span`, from its `residual` and its `copies`. `own_len` bytes
    /// of that span's residual come before the block.
    pub fn expand(
        &self,
        (span, own_len): Source,
        copies: &Copies,
        mut residual: &[u8],
        mut out: &mut [u8],
    ) -> Result<(), Damage> {
        for &FarCopy { gap, len, source } in &copies.list {
            let (source, offset) = self.locate(span, source)?;
            let is_earlier = source < span || offset + len <= own_len;
            let bytes = self.residual(source).get(offset..offset + len).filter(|_| is_earlier);
            let bytes = bytes.ok_or(Damage("a far copy's source is missing or damaged"))?;
            out[..gap].copy_from_slice(&residual[..gap]);
            out[gap..gap + len].copy_from_slice(bytes);
            (out, residual) = (&mut out[gap + len..], &residual[gap..]);
        }
        out.copy_from_slice(residual);
        Ok(())
    }
}

/// Shows no payload.
impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.slots.iter().map(|(_, bytes)| bytes.len()).sum::<usize>())
    }
}
