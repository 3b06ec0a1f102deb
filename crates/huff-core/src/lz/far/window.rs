//! The spans from which far copies are made.
//!
//! In version 3 they are simply the latest ones. Version 4 adds two rules, so that data which keeps
//! repeating is never forgotten: a span that holds next to nothing new takes no place, and a span that
//! has just been copied from counts as new again. Both directions must apply them alike, so they are part
//! of the format.

use std::{fmt, mem};

use super::shape::{Holds, MISSING_SOURCE, Place, Shape};
use crate::Error;
use crate::arch::pages;
use crate::block::far::Copies;
use crate::options::LONG_SPAN_LEN;
use crate::reference::Pages;

/// In version 4, a span with a shorter residual is dropped at its end.
const MIN_KEPT_RESIDUAL_LEN: usize = 4 << 10;
/// In version 4, a span is renewed by one that copies this much from it.
const MIN_RENEWING_LEN: usize = 64 << 10;

/// Spans go by their number in the frame. Its memory grows with the data.
#[derive(Default)]
pub(crate) struct Window {
    shape: Shape,
    slots: Vec<Slot>,
    /// The number and the slot of each span that it holds, in order. The last is the current span.
    spans: Vec<(u64, usize)>,
    /// The slots of the others, the next to be dropped first.
    queue: Vec<usize>,
    free: Vec<usize>,
    /// The bytes of the current span that are not copies.
    residual_len: usize,
}

#[derive(Default)]
struct Slot {
    span: u64,
    /// It stays initialised beyond `len`, so that making room costs no zeroing.
    storage: Vec<u8>,
    len: usize,
    /// How much the current span has copied from it.
    lent: usize,
}

impl Window {
    /// Starts on a frame. It keeps the memory that such a frame can use.
    pub fn restart(&mut self, shape: Shape) {
        self.shape = shape;
        self.slots.truncate(shape.reach() + 1);
        self.slots.iter_mut().for_each(|slot| (slot.len, slot.lent) = (0, 0));
        self.free = (0..self.slots.len()).rev().collect();
        self.spans.clear();
        self.queue.clear();
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The slot of `span`, if it holds that. There are `reach + 1` slots at most.
    pub fn slot_of(&self, span: u64) -> Option<usize> {
        let index = self.spans.binary_search_by_key(&span, |&(number, _)| number).ok()?;
        Some(self.spans[index].1)
    }

    /// The span in `slot`, and what it holds of that. A free slot holds nothing.
    pub fn in_slot(&self, slot: usize) -> (u64, &[u8]) {
        self.slots.get(slot).map_or((0, &[]), |slot| (slot.span, &slot.storage[..slot.len]))
    }

    /// What it holds of `span`.
    pub fn held(&self, span: u64) -> &[u8] {
        self.slot_of(span).map_or(&[], |slot| self.in_slot(slot).1)
    }

    /// Makes `span` the current one, and returns its slot.
    pub fn enter(&mut self, span: u64) -> usize {
        match self.spans.last() {
            Some(&(current, slot)) if current == span => return slot,
            Some(&(current, slot)) if current < span => self.leave(slot),
            // Only salvage can go back, after a wrong guess.
            Some(_) => self.restart(self.shape),
            None => {}
        }
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.slots.len() - 1
        });
        (self.slots[slot].span, self.residual_len) = (span, 0);
        self.spans.push((span, slot));
        slot
    }

    /// Ends the current span, which is in `slot`.
    fn leave(&mut self, slot: usize) {
        // The sort is stable, so the renewed spans move to the back in their order.
        self.queue.sort_by_key(|&slot| self.slots[slot].lent >= MIN_RENEWING_LEN);
        self.slots.iter_mut().for_each(|slot| slot.lent = 0);
        // Salvage may have lost the span's end, and with it what was new.
        let is_repeat = self.shape.holds == Holds::Data
            && self.residual_len < MIN_KEPT_RESIDUAL_LEN
            && self.slots[slot].len == LONG_SPAN_LEN;
        if is_repeat {
            return self.release(slot);
        }
        self.queue.push(slot);
        if self.queue.len() > self.shape.reach() {
            let oldest = self.queue.remove(0);
            self.release(oldest);
        }
    }

    fn release(&mut self, slot: usize) {
        self.spans.retain(|&(_, other)| other != slot);
        self.slots[slot].len = 0;
        self.free.push(slot);
    }

    /// Makes sure that `slot` can hold `len` bytes.
    fn reserve(&mut self, slot: usize, len: usize) -> Result<(), Error> {
        let Slot { span, storage, .. } = &mut self.slots[slot];
        if len > storage.capacity() {
            // The first span grows by doubling, for the sake of small frames. Once a frame has filled
            // one, the room for another is in line with its data.
            let room = if *span == 0 { len.next_power_of_two() } else { LONG_SPAN_LEN };
            let failure = Error::WindowMemory { size: self.shape.window };
            storage.try_reserve_exact(room - storage.len()).map_err(|_| failure)?;
            pages::prefer_huge(storage);
        }
        Ok(())
    }

    /// Makes the current span, in `slot`, end at `len`. Zeros stand for what salvage has lost.
    fn resize(&mut self, slot: usize, len: usize) -> Result<(), Error> {
        self.reserve(slot, len)?;
        let slot = &mut self.slots[slot];
        if len > slot.len {
            slot.storage.truncate(slot.len);
            slot.storage.resize(len, 0);
            self.residual_len += len - slot.len;
        }
        slot.len = len;
        Ok(())
    }

    fn push(&mut self, slot: usize, bytes: &[u8]) -> Result<(), Error> {
        self.reserve(slot, self.slots[slot].len + bytes.len())?;
        let Slot { storage, len, .. } = &mut self.slots[slot];
        let (over, beyond) = bytes.split_at(bytes.len().min(storage.len() - *len));
        storage[*len..][..over.len()].copy_from_slice(over);
        storage.extend_from_slice(beyond);
        *len += bytes.len();
        Ok(())
    }

    /// Adds the next `data` of `span`, of which the encoder has made `copies`.
    pub fn add_encoded(&mut self, span: u64, data: &[u8], copies: &Copies) -> Result<(), Error> {
        let slot = self.enter(span);
        if self.shape.holds == Holds::Residual {
            return copies.gaps(data.len()).try_for_each(|gap| self.push(slot, &data[gap]));
        }
        self.residual_len += data.len() - copies.copied_len();
        for &copy in &copies.list {
            if let Ok(Place::Span(source, _)) = self.shape.locate(span, copy)
                && let Some(source) = self.slot_of(source)
            {
                self.slots[source].lent += copy.len;
            }
        }
        self.push(slot, data)
    }

    /// Adds `residual`, which begins at `offset` in what it holds of `span`.
    pub fn add_residual(&mut self, span: u64, offset: usize, residual: &[u8]) -> Result<(), Error> {
        let slot = self.enter(span);
        self.resize(slot, offset)?;
        self.residual_len += residual.len();
        self.push(slot, residual)
    }

    /// Makes a block's data from its `residual` and its `copies`, and adds the block at `offset` in what
    /// it holds of `span`. A window of data makes it in place. One of residuals makes it in `out`.
    ///
    /// A missing source gives zeros and an error at the stream offset `at`, but the block is added, so
    /// that salvage can use the rest of it.
    pub fn expand(
        &mut self,
        (span, offset, at): (u64, usize, u64),
        (residual, copies): (&[u8], &Copies),
        reference: Option<&mut Pages>,
        out: &mut [u8],
    ) -> Result<(), Error> {
        let (slot, len) = (self.enter(span), residual.len() + copies.copied_len());
        let holds_data = self.shape.holds == Holds::Data;
        self.add_residual(span, offset, if holds_data { &[] } else { residual })?;
        if holds_data {
            self.reserve(slot, offset + len)?;
            self.residual_len += residual.len();
            self.slots[slot].len += len;
        }
        let mut own = mem::take(&mut self.slots[slot].storage);
        let target = if holds_data {
            own.resize(own.len().max(offset + len), 0);
            Target { before: &[], bytes: &mut own[..offset + len], start: offset }
        } else {
            Target { before: &own[..offset], bytes: out, start: 0 }
        };
        let outcome = self.fill(target, (span, at), (residual, copies), reference);
        self.slots[slot].storage = own;
        outcome
    }

    fn fill(
        &mut self,
        Target { before, bytes, start: mut done }: Target<'_>,
        (span, at): (u64, u64),
        (mut residual, copies): (&[u8], &Copies),
        mut reference: Option<&mut Pages>,
    ) -> Result<(), Error> {
        let (mut damage, holds_data) = (None, self.shape.holds == Holds::Data);
        for &copy in &copies.list {
            bytes[done..][..copy.gap].copy_from_slice(&residual[..copy.gap]);
            let (earlier, out) = bytes.split_at_mut(done + copy.gap);
            let out = &mut out[..copy.len];
            (done, residual) = (done + copy.gap + copy.len, &residual[copy.gap..]);
            let source = match (self.shape.locate(span, copy), &mut reference) {
                (Ok(Place::Reference(offset)), Some(pages)) => {
                    pages.read(offset, out)?;
                    continue;
                }
                (Ok(Place::Span(source, offset)), _) => {
                    let held = match self.slot_of(source).map(|slot| &mut self.slots[slot]) {
                        _ if source == span => {
                            if holds_data {
                                &*earlier
                            } else {
                                before
                            }
                        }
                        Some(Slot { storage, len, lent, .. }) => {
                            *lent += if holds_data { copy.len } else { 0 };
                            &storage[..*len]
                        }
                        None => &[],
                    };
                    held.get(offset..offset + copy.len).ok_or(MISSING_SOURCE)
                }
                (other, _) => other.and(Err(MISSING_SOURCE)),
            };
            match source {
                Ok(source) => out.copy_from_slice(source),
                Err(cause) => {
                    out.fill(0);
                    damage.get_or_insert(cause);
                }
            }
        }
        bytes[done..].copy_from_slice(residual);
        damage.map_or(Ok(()), |damage| Err(damage.at(at)))
    }
}

/// Where a block is made: in `bytes` from `start`. Its own span's sources are the bytes ahead of each
/// copy in a window of data, and `before` in one of residuals.
struct Target<'a> {
    before: &'a [u8],
    bytes: &'a mut [u8],
    start: usize,
}

/// Shows no payload.
impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.slots.iter().map(|slot| slot.len).sum::<usize>())
    }
}
