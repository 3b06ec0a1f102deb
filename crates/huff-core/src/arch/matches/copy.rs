//! The last pass of decoding: copies each sequence's literals and its match.
//!
//! Away from the buffers' ends, a copy moves whole vectors and may run past what it needs. The next
//! copy overwrites the excess.

use super::{BATCH_LEN, Batch, LITERAL_STEP, cold_path};
use crate::arch::{Kernels, prefetch};

/// Why a sequence cannot be copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// Its match starts before the first byte.
    Offset,
    /// It ends after the last byte.
    Length,
    /// It takes more literals than are left.
    Literals,
}

/// Uncompressed bytes that are being written.
pub(crate) struct Output<'a> {
    /// What stands before `bytes`, for matches to refer to. It is empty without a dictionary.
    pub dictionary: &'a [u8],
    /// What has been written, history first, and then the room for the rest.
    pub bytes: &'a mut [u8],
    pub written: usize,
}

/// Copies the sequences of a batch from the given one on, for as long as they are valid and far from
/// the ends of the output and the literals. Returns the first that is not.
///
/// # Safety
///
/// The CPU has the tier's features.
pub(in crate::arch) type CopyMatches =
    unsafe fn(&Batch, std::ops::Range<usize>, &mut &[u8], &mut Output<'_>) -> usize;

impl Output<'_> {
    /// The next `len` bytes, which count as written.
    #[inline(always)]
    pub fn claim(&mut self, len: usize) -> Result<&mut [u8], Fault> {
        let room = self.bytes.get_mut(self.written..).and_then(|rest| rest.get_mut(..len));
        room.inspect(|_| self.written += len).ok_or(Fault::Length)
    }

    /// Moves `len` bytes here from the front of `literals`, whose last [`LITERAL_STEP`] are padding. The
    /// bytes after them may change.
    #[inline(always)]
    pub fn copy_in_step(&mut self, literals: &mut &[u8], len: usize) -> Result<(), Fault> {
        let from = literals.get(..len + LITERAL_STEP).ok_or(Fault::Literals)?;
        match self.bytes.get_mut(self.written..).and_then(<[u8]>::first_chunk_mut::<LITERAL_STEP>) {
            Some(step) if len <= LITERAL_STEP => {
                step.copy_from_slice(&from[..LITERAL_STEP]);
                self.written += len;
            }
            _ => {
                cold_path();
                self.claim(len)?.copy_from_slice(&from[..len]);
            }
        }
        *literals = &literals[len..];
        Ok(())
    }

    /// Appends `len` bytes, each equal to the one `offset` before it.
    pub fn repeat(&mut self, len: usize, offset: usize) -> Result<(), Fault> {
        if offset > self.written {
            return self.repeat_from_dictionary(len, offset);
        }
        let mut to = self.written;
        let from = to.checked_sub(offset).filter(|_| offset > 0).ok_or(Fault::Offset)?;
        self.claim(len)?;
        // What lies between `from` and `to` is whole periods, so each copy can double it.
        while to < self.written {
            let step = (to - from).min(self.written - to);
            self.bytes.copy_within(from..from + step, to);
            to += step;
        }
        Ok(())
    }

    /// As [`repeat`](Self::repeat), and faster. The bytes after the match may change.
    #[inline(always)]
    pub fn repeat_in_steps(&mut self, len: usize, offset: usize) -> Result<(), Fault> {
        const STEP: usize = 32;
        let (to, room) = (self.written, self.bytes.len().saturating_sub(self.written));
        let has_room = len.saturating_add(STEP) <= room;
        if has_room && offset >= len.clamp(1, STEP) && offset <= to {
            // SAFETY: the match starts within the bytes, and ends a whole step before they do.
            unsafe {
                let to = self.bytes.as_mut_ptr().add(to);
                copy_in_steps::<STEP>(to.sub(offset), to, len);
            }
        } else if has_room
            && let Some(from) = in_dictionary(self.dictionary, offset.wrapping_sub(to), len + STEP)
        {
            // SAFETY: by the tests above, both have a whole step after the match.
            unsafe { copy_in_steps::<STEP>(from.as_ptr(), self.bytes.as_mut_ptr().add(to), len) };
        } else {
            let mut same = Output { dictionary: self.dictionary, bytes: self.bytes, written: to };
            same.repeat(len, offset)?;
        }
        self.written += len;
        Ok(())
    }

    /// A match that starts in the dictionary may run on into the first of the bytes.
    fn repeat_from_dictionary(&mut self, len: usize, offset: usize) -> Result<(), Fault> {
        let (dictionary, distance) = (self.dictionary, offset - self.written);
        let from = dictionary.len().checked_sub(distance).ok_or(Fault::Offset)?;
        let within = len.min(distance);
        self.claim(within)?.copy_from_slice(&dictionary[from..][..within]);
        if within < len { self.repeat(len - within, offset) } else { Ok(()) }
    }
}

impl Kernels {
    /// Appends the first `count` sequences of `batch` to `out`, and moves `literals` past what they
    /// took. The bytes of `out` after them may change.
    pub fn copy_matches(
        &self,
        batch: &Batch,
        count: usize,
        literals: &mut &[u8],
        out: &mut Output<'_>,
    ) -> Result<(), Fault> {
        let mut next = 0;
        loop {
            // SAFETY: a `Kernels` is handed out only if the CPU has its features.
            next = unsafe { (self.matches.copy)(batch, next..count, literals, out) };
            if next >= count {
                return Ok(());
            }
            let [run, len, offset] = batch.0.each_ref().map(|field| field[next] as usize);
            let run = literals.split_off(..run).ok_or(Fault::Literals)?;
            out.claim(run.len())?.copy_from_slice(run);
            out.repeat(len, offset)?;
            next += 1;
        }
    }
}

/// The bytes that one step moves, of literals and of a match. A copy that needs a second step costs
/// a mispredicted branch, and a wider step costs stores, so each batch takes the shape that suits it.
const SHAPES: [[usize; 2]; 3] = [[16, 32], [32, 64], [64, 128]];

/// What a sequence costs in each shape, and what a second step adds, in about half cycles.
const STEP_COSTS: [u32; 3] = [7, 9, 13];
const MISFIT_COST: u32 = 50;

/// The sequences from which a batch's shape is chosen.
const SAMPLE_LEN: usize = 64;

/// How far ahead the output is fetched, which gains 3%. Fetching the matches' sources loses.
const PREFETCH_DISTANCE: usize = 2048;

/// Implements [`CopyMatches`]. It is inlined into each tier, for its vectors.
#[inline(always)]
pub(in crate::arch) fn copy_matches(
    Batch(fields): &Batch,
    range: std::ops::Range<usize>,
    literals: &mut &[u8],
    out: &mut Output<'_>,
) -> usize {
    let [Some(runs), Some(lens), Some(offsets)] = fields.each_ref().map(|it| it.get(range.clone()))
    else {
        return range.start;
    };
    let costs = [cost(fields, 0), cost(fields, 1), cost(fields, 2)];
    let copy = [runs, lens, offsets];
    range.start
        + if costs[0] <= costs[1].min(costs[2]) {
            copy_all::<{ SHAPES[0][0] }, { SHAPES[0][1] }>(copy, literals, out)
        } else if costs[1] <= costs[2] {
            copy_all::<{ SHAPES[1][0] }, { SHAPES[1][1] }>(copy, literals, out)
        } else {
            copy_all::<{ SHAPES[2][0] }, { SHAPES[2][1] }>(copy, literals, out)
        }
}

/// What the first sequences of a batch cost in `shape`. A short batch counts the rest of an earlier one.
#[inline(always)]
fn cost([runs, lens, _]: &[[u32; BATCH_LEN]; 3], shape: usize) -> u32 {
    // Signed comparisons suit more vector units.
    let [literal_step, step] = SHAPES[shape].map(|bytes| bytes as i32);
    let mut misfits = 0;
    for index in 0..SAMPLE_LEN {
        misfits += u32::from((runs[index] as i32 > literal_step) | (lens[index] as i32 > step));
    }
    SAMPLE_LEN as u32 * STEP_COSTS[shape] + misfits * MISFIT_COST
}

/// Copies sequences up to the first that needs a closer look, and returns their number.
#[inline(always)]
fn copy_all<const LITERAL_STEP: usize, const STEP: usize>(
    [runs, lens, offsets]: [&[u32]; 3],
    literals: &mut &[u8],
    out: &mut Output<'_>,
) -> usize {
    const { assert!(LITERAL_STEP <= STEP) };
    let (Some(room), Some(supply)) = (
        out.bytes.len().checked_sub(out.written.saturating_add(STEP)),
        literals.len().checked_sub(LITERAL_STEP),
    ) else {
        return 0;
    };
    let runs = &runs[..count_fitting(runs, lens, room, supply)];
    let (raw, mut source, mut count) = (out.bytes.as_mut_ptr(), literals.as_ptr(), runs.len());
    let mut written = out.written;
    for (index, ((&run, &len), &offset)) in runs.iter().zip(lens).zip(offsets).enumerate() {
        let (run, len, offset) = (run as usize, len as usize, offset as usize);
        let start = written + run;
        prefetch::line(raw.wrapping_add(written + PREFETCH_DISTANCE));
        // SAFETY: the sequences that fit end a whole step before either buffer does. By the tests
        // here, a match starts within the bytes before it, or ends a step before the dictionary does.
        unsafe {
            copy_in_steps::<LITERAL_STEP>(source, raw.add(written), run);
            if offset >= len && offset <= start {
                copy_in_steps::<STEP>(raw.add(start - offset), raw.add(start), len);
            } else if let Some(from) =
                in_dictionary(out.dictionary, offset.wrapping_sub(start), len + STEP)
            {
                copy_in_steps::<STEP>(from.as_ptr(), raw.add(start), len);
            } else if !(1..=start).contains(&offset) {
                count = index;
                break;
            } else if offset >= STEP {
                copy_in_steps::<STEP>(raw.add(start - offset), raw.add(start), len);
            } else {
                copy_periodic::<STEP>(raw.add(start), len, offset);
            }
            (written, source) = (start + len, source.add(run));
        }
    }
    (out.written, *literals) = (written, &literals[source.addr() - literals.as_ptr().addr()..]);
    count
}

/// The `len` bytes that start `distance` before the end of `dictionary`, if it has them all.
#[inline(always)]
fn in_dictionary(dictionary: &[u8], distance: usize, len: usize) -> Option<&[u8]> {
    dictionary[dictionary.len().checked_sub(distance)?..].get(..len)
}

/// How many sequences together write at most `room` bytes and take at most `supply` literals.
#[inline(always)]
fn count_fitting(runs: &[u32], lens: &[u32], room: usize, supply: usize) -> usize {
    let (mut taken, mut matched, mut all) = (0u32, 0u32, 0);
    for (&run, &len) in runs.iter().zip(lens) {
        (taken, matched) = (taken.wrapping_add(run), matched.wrapping_add(len));
        all |= run | len;
    }
    if all > u32::MAX / (2 * BATCH_LEN as u32) {
        // The sums may have wrapped. No block is so long, so one of these sequences is a fault.
        return 0;
    }
    let mut count = runs.len();
    while taken as usize > supply || (taken + matched) as usize > room {
        count -= 1;
        (taken, matched) = (taken - runs[count], matched - lens[count]);
    }
    count
}

/// Copies `len` bytes, in one step at least. Each step is read whole before it is written.
///
/// # Safety
///
/// Both pointers are valid for `len + STEP` bytes.
#[inline(always)]
unsafe fn copy_in_steps<const STEP: usize>(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: `done` is 0 or under `len`.
    let step = |done| unsafe {
        to.add(done).cast::<[u8; STEP]>().write(from.add(done).cast::<[u8; STEP]>().read())
    };
    step(0);
    let mut done = STEP;
    while done < len {
        super::cold_path();
        step(done);
        done += STEP;
    }
}

/// Copies a match that overlaps itself within a step. With offset 3 and a step of 8, `abc` becomes
/// the pattern `abcabcab`, which is stored every 6 bytes.
///
/// # Safety
///
/// `offset` is from 1 to `STEP`, and `to` is valid from `offset` bytes before it to `len + STEP`
/// after.
#[inline(always)]
unsafe fn copy_periodic<const STEP: usize>(to: *mut u8, len: usize, offset: usize) {
    // SAFETY: each store starts under `len`, and the pattern is read at `to - offset`, once the
    // first `STEP - offset` bytes after `to` have been written.
    unsafe {
        let from = to.sub(offset);
        let pattern = if offset == 1 {
            [from.read(); STEP]
        } else {
            let mut period = offset;
            while period < STEP {
                copy_in_steps::<STEP>(from, from.add(period), 0);
                period *= 2;
                if period - offset >= len {
                    return;
                }
            }
            from.cast::<[u8; STEP]>().read()
        };
        let stride = STEP - usize::from(STEP as u8 % offset as u8);
        let mut done = 0;
        while done < len {
            to.add(done).cast::<[u8; STEP]>().write(pattern);
            done += stride;
        }
    }
}
