//! Chooses the far copies of one piece of a block.
//!
//! Each [anchor](super::anchors) of the piece is looked up among the earlier ones, and a hit is extended
//! both ways. Between hits, the search looks for the latest copy's source to resume, as it does after
//! each change in two versions of a file.
//!
//! A far copy costs about six bytes, and hides its bytes from the span's own match finder. So short
//! ones are left alone, and all the more where that finder could reach the source itself. One that
//! resumes costs about two.

use super::anchors::{self, Anchor, BATCH_LEN, HASH_LEN, SPACING, Table};
use super::depths::MAX_DEPTH;
use super::index::Index;
use super::sources::{Sources, address_of};
use crate::Error;
use crate::arch::prefetch;
use crate::options::LONG_SPAN_LEN;

/// The shortest copy from the reference, from another span, and from the residual of the piece's own.
/// Shorter ones gain little, and cost time in both directions.
const MIN_REFERENCE_LEN: usize = HASH_LEN;
const MIN_FAR_LEN: usize = 96;
const MIN_NEAR_LEN: usize = 192;
/// The shortest copy that takes the latest one's source again. The data is then periodic, and one
/// match of the span's own beats a copy for each period.
const MIN_PERIODIC_LEN: usize = 16 << 10;

/// When a copy may resume the latest one's source.
struct Resuming {
    min_len: usize,
    max_gap: usize,
}

const IN_WINDOW: Resuming = Resuming { min_len: 20, max_gap: 32 };
/// A reference is known to be a near-copy. A rebuilt program differs from it in an address every few words.
const IN_REFERENCE: Resuming = Resuming { min_len: 8, max_gap: 4096 };
/// A source that resumes is noticed by words of this length, of which any copy holds a whole one.
const PROBE_LEN: usize = 4;

/// A hit is extended this far back over earlier copies, and replaces those that it covers.
const MAX_TAKEOVER_LEN: usize = 4096;
/// The deepest that a copy gets, unless it resumes or has [`MIN_DEEP_LEN`]. This leaves room for copies of
/// whole files that are themselves full of copies.
const MAX_SHORT_DEPTH: u8 = MAX_DEPTH / 2;
const MIN_DEEP_LEN: usize = 16 << 10;

/// A copy that has been chosen.
#[derive(Clone, Copy)]
pub(super) struct Found {
    /// Its offset in the piece.
    pub start: usize,
    pub len: usize,
    pub source: i64,
    pub depth: u8,
}

impl Found {
    pub fn end(&self) -> usize {
        self.start + self.len
    }
}

pub(super) struct Search<'a> {
    sources: Sources<'a>,
    piece: &'a [u8],
    span: u64,
    found: &'a mut Vec<Found>,
    /// Where the latest copy ends.
    done: usize,
    /// The address that the latest copy's source would have at the start of the piece.
    pub diagonal: Option<i64>,
    /// How far that source has been looked for.
    probed: usize,
    /// Where the latest copy that was turned down ends. The anchors in it would find it again.
    rejected: usize,
}

impl<'a> Search<'a> {
    pub fn new(
        sources: Sources<'a>,
        (piece, span): (&'a [u8], u64),
        diagonal: Option<i64>,
        found: &'a mut Vec<Found>,
    ) -> Self {
        found.clear();
        Self { sources, piece, span, found, done: 0, diagonal, probed: 0, rejected: 0 }
    }

    /// Searches with an anchor in each `CHUNK_LEN` bytes, and adds those to `anchors`.
    pub fn run<const CHUNK_LEN: usize>(
        &mut self,
        (table, index): (&Table, Option<&Index>),
        anchors: &mut Vec<Anchor>,
    ) -> Result<(), Error> {
        let mut scanned = 0;
        loop {
            self.resume_before(scanned)?;
            let (start, first) = (scanned.max(self.done), anchors.len());
            scanned = anchors::find::<CHUNK_LEN>(self.piece, start, anchors);
            let batch = &anchors[first..];
            if batch.is_empty() {
                return self.resume_before(self.piece.len());
            }
            for anchor in batch {
                table.prefetch(anchor.hash);
                index.iter().for_each(|index| index.prefetch(anchor.hash));
            }
            let (mut hits, mut count) = ([(0, 0); 2 * BATCH_LEN / SPACING], 0);
            for anchor in batch {
                let in_reference = index.and_then(|index| index.get(anchor.hash));
                let in_reference = in_reference.map(|offset| self.sources.in_reference(offset));
                let in_window = table.get(anchor.hash).and_then(|packed| self.unpack(packed));
                for source in in_reference.into_iter().chain(in_window) {
                    hits[count] = (anchor.at as usize, source);
                    count += 1;
                }
            }
            for &(at, source) in &hits[..count] {
                self.resume_before(at)?;
                if at + HASH_LEN > self.done && at >= self.rejected {
                    let skip = self.done.saturating_sub(at);
                    self.try_hit(at + skip, source + skip as i64)?;
                }
            }
        }
    }

    /// The address of an entry of the table, if the window holds it. It begins to fetch its bytes.
    fn unpack(&self, packed: u32) -> Option<i64> {
        let (span, held) = self.sources.window.in_slot(packed as usize / LONG_SPAN_LEN);
        let offset = packed as usize % LONG_SPAN_LEN;
        prefetch::now(held.get(offset)?);
        Some(address_of(span) + offset as i64)
    }

    /// Takes the copy that passes through `at` and `source`, if it is worth it.
    fn try_hit(&mut self, at: usize, source: i64) -> Result<(), Error> {
        let behind = &self.piece[self.done.saturating_sub(MAX_TAKEOVER_LEN)..at];
        let (back, ahead) = self.sources.extend(source, behind, &self.piece[at..])?;
        // It replaces the copies that it covers, and starts after one that it only overlaps.
        let covered = self.found.iter().rev().take_while(|copy| copy.start >= at - back).count();
        let kept = self.found.len() - covered;
        let start = self.found[..kept].last().map_or(0, Found::end).max(at - back);
        let (len, source) = (at + ahead - start, source - (at - start) as i64);
        // What it takes over was copied already, and so is no gain.
        let gain = at + ahead - start.max(self.done);
        let depth = self.sources.depth(source, len);
        let max_depth = if len < MIN_DEEP_LEN { MAX_SHORT_DEPTH } else { MAX_DEPTH };
        let gain = if covered > 0 && ahead > 0 { len } else { gain };
        if gain < self.min_len(source, depth) || depth >= max_depth {
            self.rejected = (at + ahead).saturating_sub(HASH_LEN);
        } else {
            self.found.truncate(kept);
            self.push(Found { start, len, source, depth: depth + 1 });
        }
        Ok(())
    }

    /// The shortest copy from `source`, which has `depth`, that is worth taking.
    fn min_len(&self, source: i64, depth: u8) -> usize {
        match self.found.last() {
            Some(last) if (last.source..last.source + last.len as i64).contains(&source) => {
                MIN_PERIODIC_LEN
            }
            _ if source < 0 => MIN_REFERENCE_LEN,
            _ if source >= address_of(self.span) && depth == 0 => MIN_NEAR_LEN,
            _ => MIN_FAR_LEN,
        }
    }

    /// Adds copies for as long as the latest one's source goes on, at once or after a gap that ends before `limit`.
    fn resume_before(&mut self, limit: usize) -> Result<(), Error> {
        while let Some(diagonal) = self.diagonal {
            let at = self.probed.max(self.done);
            let source = diagonal + at as i64;
            let Resuming { min_len, max_gap } = if source < 0 { IN_REFERENCE } else { IN_WINDOW };
            let end = limit.clamp(self.done + 1, self.done + max_gap + 1).min(self.piece.len());
            if at >= end {
                break;
            }
            let (_, held) = self.sources.around(source)?;
            let words = held.as_chunks::<PROBE_LEN>().0.iter().zip(self.piece[at..].as_chunks().0);
            let mut words = words.take((end - at).div_ceil(PROBE_LEN));
            let count = words.len();
            // With no whole word left of a page or a span, the comparison below decides.
            let Some(index) = words.position(|(a, b)| a == b).or((count == 0).then_some(0)) else {
                self.probed = at + count * PROBE_LEN;
                continue;
            };
            let (at, source) = (at + index * PROBE_LEN, source + (index * PROBE_LEN) as i64);
            let (behind, ahead) = self.piece[self.done..].split_at(at - self.done);
            let (back, ahead) = self.sources.extend(source, behind, ahead)?;
            let (len, source) = (back + ahead, source - back as i64);
            self.probed = at + ahead + 1;
            if len >= min_len {
                match self.sources.depth(source, len) {
                    MAX_DEPTH.. => self.diagonal = None,
                    depth => self.push(Found { start: at - back, len, source, depth: depth + 1 }),
                }
            }
        }
        Ok(())
    }

    fn push(&mut self, copy: Found) {
        (self.done, self.probed) = (copy.end(), copy.end());
        self.diagonal = Some(copy.source - copy.start as i64);
        self.found.push(copy);
    }
}
