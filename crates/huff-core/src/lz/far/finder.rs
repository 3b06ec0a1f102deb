//! Finds a block's far copies, and keeps the window and its anchors for later blocks.
//!
//! Where it finds nothing, as in video or weights, it saves time with fewer anchors, which still meet
//! any repeat of a few KiB.

use super::anchors::{Anchor, HASH_LEN, SPACING, SPARSE_SPACING, Table};
use super::depths::Depths;
use super::index::Index;
use super::search::{Found, Search};
use super::shape::{Holds, Shape};
use super::sources::{Sources, address_of};
use super::window::Window;
use crate::block::far::{Copies, FarCopy};
use crate::options::LONG_SPAN_LEN;
use crate::reference::Pages;
use crate::{Error, Reference};

/// Where a copy may take from its own block, that is searched in pieces of this length, each of which
/// can copy from those before it.
const PIECE_LEN: usize = 64 << 10;
/// A piece's copies are dropped if together they are shorter than this. With the shortest lengths of
/// [`Search`], that makes their list shorter than the bytes that they replace, whatever its numbers.
const MIN_TOTAL_LEN: usize = 96;
/// After this many bytes without a copy, the anchors are sparse.
const MAX_DENSE_MISS_LEN: usize = 2 << 20;

#[derive(Default)]
pub(crate) struct Finder {
    window: Window,
    depths: Depths,
    table: Table,
    reference: Option<(Pages, Index)>,
    /// The anchors and the copies of the current piece.
    anchors: Vec<Anchor>,
    found: Vec<Found>,
    copies: Copies,
    /// Where the source of the latest copy would go on at the start of the next piece.
    resume: Option<i64>,
    /// The length of the pieces since the last one with copies.
    miss_len: usize,
}

impl Finder {
    /// A finder for frames that all have this `reference`, which it reads through once.
    pub fn new(reference: Option<&Reference>) -> Result<Self, Error> {
        let read = |reference| Ok::<_, Error>((Pages::new(reference), Index::of(reference)?));
        Ok(Self { reference: reference.map(read).transpose()?, ..Self::default() })
    }

    /// Starts a frame.
    pub fn restart(&mut self, shape: Shape) {
        self.window.restart(shape);
        self.table.clear();
        // A new version most likely begins as its reference does.
        (self.resume, self.miss_len) = (shape.reference_len.map(|len| -(len as i64)), 0);
    }

    /// Lists the copies of the next `block`, which lies in `span`.
    pub fn split(&mut self, block: &[u8], span: u64, list: &mut Vec<FarCopy>) -> Result<(), Error> {
        let holds_data = self.window.shape().holds == Holds::Data;
        // The bytes of residual since the last copy in the list.
        let mut gap = 0;
        for piece in block.chunks(if holds_data { PIECE_LEN } else { block.len() }) {
            self.split_piece(piece, span)?;
            for &copy in &self.copies.list {
                let copy = FarCopy { gap: copy.gap + std::mem::take(&mut gap), ..copy };
                match list.last_mut().filter(|last| continues(last, copy, span)) {
                    Some(last) => last.len += copy.len,
                    None => list.push(copy),
                }
            }
            gap += piece.len() - self.found.last().map_or(0, Found::end);
        }
        // Bytes that were read after a change might not be there for the decoder.
        self.reference.iter().try_for_each(|(pages, _)| pages.reference.check_unchanged())
    }

    fn split_piece(&mut self, piece: &[u8], span: u64) -> Result<(), Error> {
        let size = self.window.shape().window;
        self.table.grow(size.max(LONG_SPAN_LEN)).map_err(|_| Error::WindowMemory { size })?;
        let slot = self.window.enter(span);
        let offset = self.window.in_slot(slot).1.len();
        if offset == 0 {
            self.depths.clear(slot);
        }
        self.search(piece, span)?;
        if self.found.iter().map(|copy| copy.len).sum::<usize>() < MIN_TOTAL_LEN {
            self.found.clear();
        }
        self.miss_len =
            if self.found.is_empty() { self.miss_len.saturating_add(piece.len()) } else { 0 };
        self.copies.list.clear();
        let mut done = 0;
        for copy in &self.found {
            let (gap, source) = (copy.start - done, copy.source - address_of(span));
            self.copies.list.push(FarCopy { gap, len: copy.len, source });
            done = copy.end();
            if self.window.shape().holds == Holds::Data {
                self.depths.raise(slot, offset + copy.start..offset + done, copy.depth);
            }
        }
        self.keep_anchors(piece.len(), slot * LONG_SPAN_LEN + offset);
        self.window.add_encoded(span, piece, &self.copies)
    }

    fn search(&mut self, piece: &[u8], span: u64) -> Result<(), Error> {
        let Self { window, depths, table, anchors, found, .. } = self;
        let (reference, index) =
            self.reference.as_mut().map(|(pages, index)| (pages, &*index)).unzip();
        let sources = Sources { window, depths, reference };
        let mut search = Search::new(sources, (piece, span), self.resume, found);
        anchors.clear();
        match self.miss_len {
            ..MAX_DENSE_MISS_LEN => search.run::<SPACING>((table, index), anchors)?,
            _ => search.run::<SPARSE_SPACING>((table, index), anchors)?,
        }
        let resume = search.diagonal.map(|diagonal| diagonal + piece.len() as i64);
        // A reference's source may resume after any change that keeps the length.
        self.resume = resume.filter(|&source| source < 0 || !found.is_empty());
        Ok(())
    }

    /// Enters the anchors in the residual of a piece of `len` bytes, which the window will hold from `start`.
    fn keep_anchors(&mut self, len: usize, start: usize) {
        let holds_data = self.window.shape().holds == Holds::Data;
        let (mut next, mut kept, mut residual_len) = (0, 0, 0);
        for gap in self.copies.gaps(len) {
            let held_at = start + if holds_data { gap.start } else { residual_len };
            // An anchor that runs into a copy is of use only if the window holds that too.
            let overhang = if holds_data { 1 } else { HASH_LEN };
            while let Some(&Anchor { at, hash }) =
                self.anchors.get(next).filter(|it| (it.at as usize) < gap.end)
            {
                if at as usize >= gap.start && at as usize + overhang <= gap.end {
                    self.anchors[kept] =
                        Anchor { at: (held_at + at as usize - gap.start) as u32, hash };
                    kept += 1;
                }
                next += 1;
            }
            residual_len += gap.len();
        }
        // Of equal anchors the first one stays, since in periodic data it has the longest copy.
        self.anchors[..kept]
            .iter()
            .rev()
            .for_each(|anchor| self.table.insert(anchor.hash, anchor.at));
    }
}

/// Whether `copy` and the `last` one, both in `span`, can be one. That must lie in the reference or in one
/// other span.
fn continues(last: &FarCopy, copy: FarCopy, span: u64) -> bool {
    let in_reference = copy.source < -address_of(span);
    copy.gap == 0
        && copy.source == last.source + last.len as i64
        && (in_reference || copy.source < 0 && copy.source % LONG_SPAN_LEN as i64 != 0)
}
