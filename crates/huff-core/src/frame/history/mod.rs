//! All the earlier data that a frame's blocks refer to, as every decoder holds it.
//!
//! A block takes two steps. Its *residual* is decoded after the sliding window, which a dictionary
//! precedes. Then the block is *completed*: its far copies are made from the far window and the reference,
//! and verified. Only the second step has to run in order, and outside a long frame it does nothing.
//!
//! | decoder | completes a block with |
//! | --- | --- |
//! | sequential, salvaging | [`History::complete`] |
//! | parallel | [`History::complete_deferred`], after another thread has [deferred](History::defer) that |
//! | seeking | [`History::complete_with`], as it finds the sources itself |

mod sliding;

use std::mem;

pub(super) use sliding::{SlidingWindow, max_len};

use super::block_header::Content;
use super::body_decoder::Payload;
use super::check;
use super::grammar::Block;
use super::header::Header;
use super::queue::Queue;
use crate::block::far::Copies;
use crate::error::Damage;
use crate::lz::far::{self, Holds};
use crate::reference::Pages;
use crate::{Error, Reference};

#[derive(Debug, Default)]
pub(crate) struct History {
    near: SlidingWindow,
    /// The length of the latest block's residual, which ends the near window.
    residual_len: usize,
    /// The far copies of that block.
    copies: Copies,
    latest: Latest,
    /// Made for the first long frame.
    far: Option<Box<Far>>,
    reference: Option<Reference>,
}

/// Where the data of the latest block is.
#[derive(Clone, Copy, Debug, Default)]
enum Latest {
    /// It is all residual, or there is none to be had until the block is completed.
    #[default]
    Residual,
    /// From this offset of this span in the far window.
    InWindow(u64, usize),
    Expanded,
}

#[derive(Debug, Default)]
struct Far {
    window: far::Window,
    pages: Option<Pages>,
    /// Takes the data of a block that is not made in the window.
    expanded: Queue,
}

/// What another thread needs to complete a block, beside its residual.
#[derive(Debug)]
pub(super) struct Deferred {
    pub copies: Copies,
    offset: usize,
}

impl History {
    /// Whether the data that a decoder has already given out is all the history of `frame`, so that its
    /// blocks can be decoded in place and need no completing.
    pub fn is_in_output(frame: &Header) -> bool {
        !frame.is_long()
    }

    /// Sets the reference that frames may name.
    pub fn set_reference(&mut self, reference: &Reference) {
        self.reference = Some(reference.clone());
        self.far.iter_mut().for_each(|far| far.pages = None);
    }

    /// Forgets the data of earlier frames.
    pub fn start_frame(&mut self, frame: &Header) {
        self.latest = Latest::Residual;
        if let Some(shape) = frame.far() {
            self.far.get_or_insert_default().window.restart(shape);
        }
    }

    /// Takes the end of `data` as the history, after blocks that were decoded in place. They ended at
    /// `span_offset` in a span of `frame`.
    pub(super) fn copy_from(&mut self, frame: &Header, span_offset: usize, data: &[u8]) {
        self.near.restart(frame, &data[data.len() - frame.history_len(span_offset)..]);
        self.residual_len = 0;
    }

    /// Starts on the `block` at the start of `bytes`, in place of any that was not committed. Returns its
    /// payload, and exactly its history followed by room for its residual.
    pub(super) fn open<'a>(
        &mut self,
        block: &Block,
        bytes: &'a [u8],
    ) -> Result<(Payload<'a>, &mut [u8]), Damage> {
        self.near.discard();
        (self.residual_len, self.latest) = Default::default();
        self.copies.list.clear();
        let payload = match block.frame.far().filter(|_| block.header.content == Content::Far) {
            Some(shape) => {
                Payload::after_copies(block, bytes, shape.list_form(), &mut self.copies)?
            }
            None => Payload::whole(block, bytes),
        };
        let (mut past, held) = (block.history_len(), self.near.past().len());
        if block.frame.is_long() && !block.context.independent {
            past = past.min(held);
        }
        // Only salvage starts inside a span. The check shows whether a block needed what is lost.
        if block.context.independent || past == 0 || held < past {
            self.near.restart_with_zeros(&block.frame, past);
        }
        self.near.extend(payload.residual_len);
        Ok((payload, self.near.with_past(past)))
    }

    /// Lets later blocks refer to the residual that has just been decoded.
    pub(super) fn commit(&mut self) {
        self.residual_len = self.near.open_block().len();
        self.near.close();
    }

    /// The residual of the latest block.
    pub fn residual(&self) -> &[u8] {
        &self.near.past()[self.near.past().len() - self.residual_len..]
    }

    /// In a long frame, the residual of the current span so far.
    pub fn span_residual(&self) -> &[u8] {
        self.near.past()
    }

    /// The far copies of the latest block.
    pub fn copies(&self) -> &Copies {
        &self.copies
    }

    /// The data of the latest block. It is empty while far copies are still to be made.
    pub fn latest(&self) -> &[u8] {
        match (self.latest, &self.far) {
            (Latest::InWindow(span, offset), Some(far)) => &far.window.held(span)[offset..],
            (Latest::Expanded, Some(far)) => far.expanded.bytes(),
            _ if self.copies.is_empty() => self.residual(),
            _ => &[],
        }
    }

    /// Where the latest `block` begins in what a far window holds of its span.
    pub fn offset_of(&self, block: &Block) -> usize {
        match block.frame.far().map(|shape| shape.holds) {
            Some(Holds::Data) => block.context.span_offset,
            _ => self.near.past().len() - self.residual_len,
        }
    }

    /// Completes the latest `block`, whose data is then [`latest`](Self::latest).
    #[inline]
    pub fn complete(&mut self, block: &Block) -> Result<(), Error> {
        let Some(shape) = block.frame.far() else { return Ok(()) };
        let (offset, far) = (self.offset_of(block), self.far.get_or_insert_default());
        let residual = &self.near.past()[self.near.past().len() - self.residual_len..];
        let mut out = mem::take(&mut far.expanded);
        out.clear();
        let made =
            far.make((block, shape, offset), (residual, &self.copies), &self.reference, &mut out);
        far.expanded = out;
        self.latest = made?;
        Ok(())
    }

    /// Leaves the latest `block` for another thread to complete.
    pub(super) fn defer(&self, block: &Block) -> Deferred {
        Deferred { copies: self.copies.clone(), offset: self.offset_of(block) }
    }

    /// Completes a `block` that another thread has deferred. It may add the block's data to `out`, and
    /// returns that data if it has not.
    pub(super) fn complete_deferred<'a>(
        &'a mut self,
        block: &Block,
        residual: &'a [u8],
        Deferred { copies, offset }: &Deferred,
        out: &mut Queue,
    ) -> Result<&'a [u8], Error> {
        let Some(shape) = block.frame.far() else { return Ok(residual) };
        let far = self.far.get_or_insert_default();
        Ok(match far.make((block, shape, *offset), (residual, copies), &self.reference, out)? {
            Latest::Residual => residual,
            Latest::InWindow(span, offset) => &far.window.held(span)[offset..],
            Latest::Expanded => &[],
        })
    }

    /// The reference that the frame of `block` names, if it names one.
    pub fn reference_for(&mut self, block: &Block) -> Result<Option<&mut Pages>, Error> {
        pages_for(block, &self.reference, &mut self.far.get_or_insert_default().pages)
    }

    /// Completes the latest `block` with `data`, which it verifies.
    pub fn complete_with(&mut self, block: &Block, data: &[u8]) -> Result<(), Error> {
        verify(block, &self.copies, data, &self.reference)?;
        let expanded = &mut self.far.get_or_insert_default().expanded;
        expanded.clear();
        expanded.push(data);
        self.latest = Latest::Expanded;
        Ok(())
    }

    /// Frees scratch memory, and all of the latest block that is not history.
    pub(super) fn shrink(&mut self) {
        (self.residual_len, self.copies, self.latest) = Default::default();
        self.far.iter_mut().for_each(|far| far.expanded = Queue::default());
        self.near.shrink();
    }
}

impl Far {
    /// Adds `block` to the window at `offset`, and makes and verifies its copies. Returns where its data is,
    /// which for [`Latest::Expanded`] is at the end of `out`.
    fn make(
        &mut self,
        (block, shape, offset): (&Block, far::Shape, usize),
        (residual, copies): (&[u8], &Copies),
        reference: &Option<Reference>,
        out: &mut Queue,
    ) -> Result<Latest, Error> {
        let (pages, span) = (pages_for(block, reference, &mut self.pages)?, block.context.span);
        // Salvage may guess another header part of the way through a frame.
        if self.window.shape() != shape {
            self.window.restart(shape);
        }
        if copies.is_empty() {
            self.window.add_residual(span, offset, residual)?;
            verify(block, copies, residual, reference)?;
            return Ok(Latest::Residual);
        }
        let is_in_window = shape.holds == Holds::Data;
        let len = if is_in_window { 0 } else { block.header.uncompressed_len };
        let room = out.room(len);
        self.window.expand((span, offset, block.offset), (residual, copies), pages, room)?;
        let data = if is_in_window { &self.window.held(span)[offset..] } else { room };
        verify(block, copies, data, reference)?;
        out.commit(len);
        Ok(if is_in_window { Latest::InWindow(span, offset) } else { Latest::Expanded })
    }
}

/// The `pages` of the reference that the frame of `block` names, which must be the `given` one.
fn pages_for<'a>(
    block: &Block,
    given: &Option<Reference>,
    pages: &'a mut Option<Pages>,
) -> Result<Option<&'a mut Pages>, Error> {
    let Some(name) = block.frame.reference else { return Ok(None) };
    let (offset, len, id) = (block.offset, name.len, name.id.get());
    match given {
        None => Err(Error::MissingReference { offset, len, id }),
        Some(given) if given.name != name => Err(Error::WrongReference {
            offset,
            len,
            id,
            given_len: given.len(),
            given_id: given.id(),
        }),
        Some(given) => Ok(Some(pages.get_or_insert_with(|| Pages::new(given)))),
    }
}

/// Verifies the bytes that `copies` have put into the `data` of `block`.
fn verify(
    block: &Block,
    copies: &Copies,
    data: &[u8],
    reference: &Option<Reference>,
) -> Result<(), Error> {
    let reference = reference.as_ref().filter(|_| block.frame.reference.is_some());
    reference.map_or(Ok(()), Reference::check_unchanged)?;
    let form = block.frame.far().filter(|_| !copies.is_empty()).map(|shape| shape.list_form());
    if form.is_none_or(|form| check::holds(copies.check, check::of_copies(form, copies, data))) {
        return Ok(());
    }
    Err(match reference {
        Some(reference) => Error::ReferenceMismatch { offset: block.offset, len: reference.len() },
        None => Damage("the block's far copies fail their checksum").at(block.offset),
    })
}
