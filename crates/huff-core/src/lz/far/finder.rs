//! Finds a block's far copies, and leaves its residual in the window.
//!
//! Each [anchor](super::anchors) of the block is looked up among those of earlier residuals, and a
//! hit is extended both ways. After a copy, the finder looks for the same source to resume a few
//! bytes on, as it does between the changes in two versions of a file. Where it finds nothing, as in
//! video or weights, it saves time with fewer anchors, which still meet any repeat of a few KiB.
//!
//! A far copy costs about six bytes, and hides its bytes from the span's own match finder. So short
//! ones are left alone, and all the more where that finder could reach the source itself.

use std::ops::Range;

use super::anchors::{self, Anchor, BATCH_LEN, HASH_LEN, SPACING, SPARSE_SPACING, Table};
use super::window::{Source, Window};
use crate::arch::matches::common_prefix;
use crate::arch::prefetch;
use crate::arch::words::word_at;
use crate::block::far::{FarCopy, MIN_COPY_LEN};
use crate::options::LONG_SPAN_LEN;

/// The shortest copy from an earlier span, and from the block's own. Shorter ones gain little, and
/// cost time in both directions.
const MIN_FAR_LEN: usize = 80;
const MIN_NEAR_LEN: usize = 512;
/// The shortest copy that resumes the latest one's source, and the longest gap before it.
const MIN_RESUMED_LEN: usize = MIN_COPY_LEN;
const MAX_RESUMED_GAP: usize = 32;
/// The shortest copy that takes the latest one's source again. The data is then periodic, and one
/// match of the span's own beats a copy for each period.
const MIN_PERIODIC_LEN: usize = 16 << 10;
/// A block's copies are dropped if together they are shorter than this. With [`MIN_COPY_LEN`], that
/// makes their list shorter than the bytes that they replace, whatever its numbers.
const MIN_TOTAL_LEN: usize = 4 * MIN_COPY_LEN;
/// After this many bytes without a copy, the anchors are sparse.
const MAX_DENSE_MISS_LEN: usize = 2 << 20;

#[derive(Default)]
pub(crate) struct Finder {
    window_len: usize,
    window: Window,
    table: Table,
    /// The anchors of the current block.
    anchors: Vec<Anchor>,
    /// Where the source of the latest copy would go on at the start of the next block.
    resume: Option<Source>,
    /// The length of the blocks since the last one with copies.
    miss_len: usize,
}

/// One block's search.
struct Search<'a> {
    window: &'a Window,
    block: &'a [u8],
    span: u64,
    copies: &'a mut Vec<FarCopy>,
    /// Where the latest copy ends, in the block and in its source.
    done: usize,
    resume: Option<Source>,
    /// Where the latest copy that was found too short ends. The anchors in it would find it again.
    rejected: usize,
}

impl Finder {
    /// Starts a frame with a window of `len` bytes.
    pub fn restart(&mut self, len: usize) {
        self.window.restart(len);
        self.table.clear();
        (self.window_len, self.resume, self.miss_len) = (len, None, 0);
    }

    /// Splits the next `block`, which lies in `span`, into `copies` and the residual that it returns.
    pub fn split(&mut self, block: &[u8], span: u64, copies: &mut Vec<FarCopy>) -> &[u8] {
        copies.clear();
        self.anchors.clear();
        self.table.grow(self.window_len);
        let Self { window, table, anchors, resume, .. } = self;
        let mut search =
            Search { window, block, span, copies, done: 0, resume: *resume, rejected: 0 };
        match self.miss_len {
            ..MAX_DENSE_MISS_LEN => search.run::<SPACING>(table, anchors),
            _ => search.run::<SPARSE_SPACING>(table, anchors),
        }
        *resume = search.resume.map(|(span, offset)| (span, offset + block.len() - search.done));
        *resume = resume.filter(|_| !copies.is_empty());
        if copies.iter().map(|copy| copy.len).sum::<usize>() < MIN_TOTAL_LEN {
            copies.clear();
        }
        self.miss_len =
            if copies.is_empty() { self.miss_len.saturating_add(block.len()) } else { 0 };
        self.keep_residual(block, span, copies)
    }

    /// Moves the bytes between `copies` to the window, and their anchors to the table.
    fn keep_residual(&mut self, block: &[u8], span: u64, copies: &[FarCopy]) -> &[u8] {
        let before = self.window.residual(span).len();
        let (mut anchors, mut kept) = (0..self.anchors.len(), 0);
        let mut keep = |run: Range<usize>| {
            let offset = self.window.residual(span).len();
            while let Some(&Anchor { at, hash }) = self.anchors.get(anchors.start)
                && (at as usize) < run.end
            {
                if at as usize >= run.start && at as usize + HASH_LEN <= run.end {
                    let at = pack((span, offset + at as usize - run.start));
                    self.anchors[kept] = Anchor { at, hash };
                    kept += 1;
                }
                anchors.next();
            }
            self.window.append(span, &block[run]);
        };
        let mut done = 0;
        for copy in copies {
            keep(done..done + copy.gap);
            done += copy.gap + copy.len;
        }
        keep(done..block.len());
        // Of equal anchors the first one stays, since in periodic data it has the longest copy.
        self.anchors[..kept]
            .iter()
            .rev()
            .for_each(|anchor| self.table.insert(anchor.hash, anchor.at));
        &self.window.residual(span)[before..]
    }
}

impl Search<'_> {
    fn run<const CHUNK_LEN: usize>(&mut self, table: &Table, anchors: &mut Vec<Anchor>) {
        self.resume_copies();
        let mut scanned = 0;
        loop {
            let (start, first) = (scanned.max(self.done), anchors.len());
            scanned = anchors::find::<CHUNK_LEN>(self.block, start, anchors);
            let batch = &anchors[first..];
            if batch.is_empty() {
                return;
            }
            batch.iter().for_each(|anchor| table.prefetch(anchor.hash));
            let (mut hits, mut count) = ([(0, (0, 0)); BATCH_LEN / SPACING], 0);
            for anchor in batch {
                if let Some(source) = table.get(anchor.hash).and_then(|at| unpack(at, self.span)) {
                    self.window
                        .residual(source.0)
                        .get(source.1)
                        .into_iter()
                        .for_each(prefetch::now);
                    hits[count] = (anchor.at as usize, source);
                    count += 1;
                }
            }
            for &(at, source) in &hits[..count] {
                if at >= self.done.max(self.rejected)
                    && self.try_copy(at, source, self.min_len(source))
                {
                    self.resume_copies();
                }
            }
        }
    }

    /// The shortest copy from `source` that is worth taking.
    fn min_len(&self, (span, offset): Source) -> usize {
        let latest = self.resume.zip(self.copies.last());
        match latest {
            Some(((its_span, end), copy))
                if its_span == span && (end - copy.len..end).contains(&offset) =>
            {
                MIN_PERIODIC_LEN
            }
            _ if span == self.span => MIN_NEAR_LEN,
            _ => MIN_FAR_LEN,
        }
    }

    /// Adds copies for as long as the latest one's source goes on after a short gap.
    fn resume_copies(&mut self) {
        while let Some((span, offset)) = self.resume {
            let source = self.window.residual(span).get(offset..).unwrap_or_default();
            let (done, rest) = (self.done, &self.block[self.done..]);
            let end = source.len().min(rest.len()).saturating_sub(7).min(MAX_RESUMED_GAP + 8);
            let mut gaps =
                (0..end).step_by(8).filter(|&gap| word_at(source, gap) == word_at(rest, gap));
            if !gaps.any(|gap| self.try_copy(done + gap, (span, offset + gap), MIN_RESUMED_LEN)) {
                return;
            }
        }
    }

    /// Adds the copy that passes through `at` and `source`, if it is at least `min_len` long.
    fn try_copy(&mut self, at: usize, (span, offset): Source, min_len: usize) -> bool {
        let in_reach = self.window.reaches(self.span, span);
        let residual = self.window.residual(span).split_at_checked(offset).filter(|_| in_reach);
        let Some((before, after)) = residual else { return false };
        let back = common_suffix_len(before, &self.block[self.done..at]);
        let len = back + common_prefix(after, &self.block[at..]);
        if len < min_len {
            self.rejected = (at - back + len).saturating_sub(HASH_LEN);
            return false;
        }
        let (start, offset) = (at - back, offset - back);
        let source = offset as i64 - ((self.span - span) * LONG_SPAN_LEN as u64) as i64;
        self.copies.push(FarCopy { gap: start - self.done, len, source });
        (self.done, self.resume) = (start + len, Some((span, offset + len)));
        true
    }
}

/// How many spans a table's 32-bit addresses tell apart. It is more than any window holds.
const SPANS_PER_WRAP: u64 = (1 << 32) / LONG_SPAN_LEN as u64;

fn pack((span, offset): Source) -> u32 {
    (span % SPANS_PER_WRAP * LONG_SPAN_LEN as u64) as u32 + offset as u32
}

/// The latest source, up to the span `current`, that has this address.
fn unpack(address: u32, current: u64) -> Option<Source> {
    let back = current.wrapping_sub(u64::from(address) / LONG_SPAN_LEN as u64) % SPANS_PER_WRAP;
    Some((current.checked_sub(back)?, address as usize % LONG_SPAN_LEN))
}

fn common_suffix_len(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_rchunks::<16>().1.iter().rev().zip(b.as_rchunks::<16>().1.iter().rev());
    let len = 16 * words.clone().take_while(|(a, b)| a == b).count();
    len + match words.clone().nth(len / 16) {
        Some((&a, &b)) => {
            (u128::from_le_bytes(a) ^ u128::from_le_bytes(b)).leading_zeros() as usize / 8
        }
        None => a.iter().rev().zip(b.iter().rev()).skip(len).take_while(|(a, b)| a == b).count(),
    }
}
