//! Finds the length of a record: the distance at which bytes lie closest to each other.

use crate::arch::{CHUNK, vectorised};

/// The longest record that is found without a layout.
const MAX_LAG: usize = 128;

/// A longer record takes too long to search on an off chance.
const MAX_CANDIDATE_LEN: usize = 16;

/// Equal bytes score this much, and bytes this far apart nothing.
const NEAR: u8 = 8;

/// The chunks on which every lag is tried, and those on which the best few are tried again.
const FIRST_PASS_CHUNKS: usize = 8;
const SECOND_PASS_CHUNKS: usize = 60;
const FINALISTS: usize = 3;

/// Chunks start at multiples of this, so that a byte's lane in one gives its offset in a row of two,
/// three or four channels of up to four bytes.
const GRID: usize = 144;

/// The places on the grid where a chunk of `len` bytes may start.
fn cells(len: usize) -> usize {
    (len - MAX_LAG - 1 - CHUNK) / GRID + 1
}

/// Offsets in `len` bytes, of which the first `count` are spread as evenly as the grid allows.
#[inline(always)]
fn starts<const N: usize>(len: usize, count: usize) -> [usize; N] {
    let half_step = (cells(len) << 8) / (2 * count);
    std::array::from_fn(|index| (((2 * index + 1) * half_step) >> 8) * GRID)
}

#[inline(always)]
fn chunk(data: &[u8], start: usize) -> &[u8; CHUNK] {
    data[start..].first_chunk().expect("`starts` leaves room for a chunk at any lag")
}

/// The chunks whose scores at one lane add up within a byte.
const CHUNKS_PER_SUM: usize = (u8::MAX / NEAR) as usize;

/// For each lane in a chunk, how near its bytes are to those `lag` further on.
#[inline(always)]
fn nearness(data: &[u8], starts: &[usize], lag: usize) -> [u8; CHUNK] {
    let mut sums = [0u8; CHUNK];
    for &start in starts {
        let (here, there) = (chunk(data, start), chunk(data, start + lag));
        for lane in 0..CHUNK {
            let distance = (here[lane].wrapping_sub(there[lane]) as i8).unsigned_abs();
            sums[lane] = sums[lane].wrapping_add(NEAR.saturating_sub(distance));
        }
    }
    sums
}

/// The same for more than [`CHUNKS_PER_SUM`].
#[inline(always)]
fn profile(data: &[u8], starts: &[usize], lag: usize) -> [u16; CHUNK] {
    let mut totals = [0; CHUNK];
    for starts in starts.chunks(CHUNKS_PER_SUM) {
        let sums = nearness(data, starts, lag);
        totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += u16::from(sum));
    }
    totals
}

/// At most [`NEAR`] for each byte of the chunks.
#[inline(always)]
fn score(data: &[u8], starts: &[usize], lag: usize) -> u32 {
    let mut total = 0;
    for starts in starts.chunks(CHUNKS_PER_SUM) {
        total += nearness(data, starts, lag).iter().map(|&sum| u32::from(sum)).sum::<u32>();
    }
    total
}

/// Whether `score` on so many `chunks` rises above `floor` by a fair part of what it could. The top
/// bytes of noisy `f64`s, the faintest sign worth following, reach a twentieth.
fn stands_out(score: u32, floor: u32, chunks: usize) -> bool {
    32 * score.saturating_sub(floor) > (chunks * CHUNK) as u32 * u32::from(NEAR) - floor
}

/// Whether `data` is text. It has no control bytes, but nor have the middle tones of a picture or a
/// sound. Those move in small steps, as only digits do in text, and have no separators.
pub(in crate::block::records) fn is_text(data: &[u8]) -> bool {
    const SAMPLE: usize = FIRST_PASS_CHUNKS * CHUNK;
    /// About the distance from a letter to a digit, a sign or the other case.
    const LEAP: u8 = 32;
    if data.len() < MAX_LAG + GRID + CHUNK {
        return false;
    }
    let starts = starts::<FIRST_PASS_CHUNKS>(data.len(), FIRST_PASS_CHUNKS);
    vectorised(
        #[inline(always)]
        || {
            let is_control = |byte: u8, _| (byte < b'\t') | (byte.wrapping_sub(14) < 13);
            let leaps = |a: u8, b: u8| a.abs_diff(b) >= LEAP;
            count(data, &starts, 0, is_control) == 0
                && (count(data, &starts, 0, |byte, _| matches!(byte, b'\n' | b'\r')) > 0
                    || count(data, &starts, 0, |byte, _| matches!(byte, b',' | b' ')) > SAMPLE / 16
                    || (1..=4).all(|lag| count(data, &starts, lag, leaps) > SAMPLE / 6))
        },
    )
}

/// How many bytes of the chunks pass a `test` with the one `lag` further on.
#[inline(always)]
fn count(
    data: &[u8],
    starts: &[usize; FIRST_PASS_CHUNKS],
    lag: usize,
    test: impl Fn(u8, u8) -> bool,
) -> usize {
    let mut counts = [0u8; CHUNK];
    for &start in starts {
        let (here, there) = (chunk(data, start), chunk(data, start + lag));
        for lane in 0..CHUNK {
            counts[lane] += u8::from(test(here[lane], there[lane]));
        }
    }
    counts.iter().map(|&count| u16::from(count)).sum::<u16>().into()
}

/// What the length of a record looks like.
#[derive(Clone, Copy)]
pub(in crate::block::records) struct Period {
    pub len: usize,
    /// A multiple of it that looks a little better: several channels of like size, or chance.
    pub candidate: Option<usize>,
}

/// The period of `data`, which has at least 1 KiB, if it looks like having one.
pub(in crate::block::records) fn period(data: &[u8]) -> Option<Period> {
    if is_text(data) {
        return None;
    }
    vectorised(
        #[inline(always)]
        || {
            let (finalists, chunks) = (finalists(data)?, SECOND_PASS_CHUNKS.min(cells(data.len())));
            let starts = &starts::<SECOND_PASS_CHUNKS>(data.len(), chunks)[..chunks];
            let (mut best, mut top) = (1, 0);
            for lag in finalists.into_iter().chain(1..=4) {
                let score = score(data, starts, lag);
                if score > top {
                    (best, top) = (lag, score);
                }
            }
            let floor = score(data, starts, best + 1).min(score(data, starts, MAX_LAG - 1));
            if !stands_out(top, floor, chunks) {
                return None;
            }
            // Where records owe nothing to their neighbours, every multiple does as well, give or take
            // three standard deviations.
            let margin = (top - floor) / 8 + 3 * ((top - floor) * u32::from(NEAR)).isqrt();
            let mut len = best;
            for lag in (1..=best / 2).filter(|&lag| best.is_multiple_of(lag)) {
                if score(data, starts, lag) + margin >= top {
                    len = lag;
                    break;
                }
            }
            if len <= 4 {
                len *= channels(&profile(data, starts, len), len);
            }
            let is_candidate = best > len && best <= MAX_CANDIDATE_LEN && best.is_multiple_of(len);
            Some(Period { len, candidate: is_candidate.then_some(best) })
        },
    )
}

/// The lags that do best in the first pass, unless none stands out.
#[inline(always)]
fn finalists(data: &[u8]) -> Option<[usize; FINALISTS]> {
    let (starts, mut scores) =
        (starts::<FIRST_PASS_CHUNKS>(data.len(), FIRST_PASS_CHUNKS), [0; MAX_LAG]);
    for (lag, entry) in (1..).zip(&mut scores) {
        *entry = score(data, &starts, lag);
    }
    let mean = scores.iter().sum::<u32>() / MAX_LAG as u32;
    // The shorter of two equal lags has the higher key.
    let mut keys: [u32; MAX_LAG] =
        std::array::from_fn(|index| scores[index] << 8 | !index as u8 as u32);
    let lags = [(); FINALISTS].map(|()| {
        let index = usize::from(!(keys.iter().fold(0, |most, &key| most.max(key)) as u8));
        keys[index] = 0;
        index + 1
    });
    stands_out(scores[lags[0] - 1], mean, FIRST_PASS_CHUNKS).then_some(lags)
}

/// How many elements of `width` bytes make a record. Channels can lie closer to each other than to
/// their own past, as in a grey picture. Then the step from the last to the next first is the widest.
fn channels(profile: &[u16; CHUNK], width: usize) -> usize {
    let rows = &profile[..CHUNK / (12 * width) * 12 * width];
    let total: usize = rows.iter().map(|&score| usize::from(score)).sum();
    let unevenness = |channels: usize| {
        let sum = |first: usize| -> usize {
            rows[first..].iter().step_by(channels * width).map(|&score| usize::from(score)).sum()
        };
        let spread = |byte: usize| {
            let sums = (0..channels).map(|channel| sum(channel * width + byte));
            let (least, most) = sums.fold((usize::MAX, 0), |(a, b), sum| (sum.min(a), sum.max(b)));
            most - least
        };
        channels * (0..width).map(spread).sum::<usize>()
    };
    // A row of four shows all that a row of two does, so more channels must show clearly more.
    let more = |(best, needed), channels| match unevenness(channels) {
        found if found > needed => (channels, found + found / 2),
        _ => (best, needed),
    };
    // Chance alone spreads the sums of four channels by about two standard deviations.
    let chance = 2 * (4 * usize::from(NEAR) * total * width).isqrt();
    (2..=4).fold((1, total / 8 + chance), more).0
}
