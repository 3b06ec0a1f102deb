//! Prints each entry of a column between the column's prefix and suffix.

use super::{NO_SUCH, WRONG_LEN};
use crate::block::columns::{Cell, MAX_DIGITS, MAX_PATTERN_LEN};
use crate::error::Damage;

/// Text is copied in steps of this length.
const STEP: usize = 32;

/// The digits that any value fits in, which are three words.
const DIGITS_LEN: usize = 24;
/// Values are turned into digits this many at a time.
const BATCH_LEN: usize = 64;

/// Any position in one byte leaves room here for a whole step, so that it needs no check.
type Room = [u8; 256 + STEP];

pub(super) struct Entries<'a> {
    /// The strings, and the bytes that follow them. Both are padded.
    pool: &'a [u8],
    printed: &'a mut [u8],
    len: usize,
    /// What the block's length leaves for the printed entries.
    max_len: usize,
    cells: &'a mut Vec<Cell>,
    patterns: Vec<Pattern>,
}

/// A pattern, as the pieces to copy.
struct Pattern {
    /// The text before the first digit, or all of it.
    head: Cell,
    /// The fewest digits of the first run, and all the digits after it.
    min_first: u8,
    later: u8,
    runs: [Run; MAX_DIGITS],
    run_count: usize,
}

/// Digits, and the text after them.
#[derive(Clone, Copy, Default)]
struct Run {
    /// Where they end among a value's [`DIGITS_LEN`], and how many the next run leaves out.
    end: u8,
    hidden: u8,
    text_len: u8,
    text_start: u32,
}

impl Pattern {
    fn new(pool: &[u8], cell: Cell) -> Self {
        let mut pattern =
            Self { head: cell, min_first: 0, later: 0, runs: Default::default(), run_count: 0 };
        let text = cell.of(pool);
        let digits = text.iter().take(MAX_PATTERN_LEN).filter(|it| it.is_ascii_digit()).count();
        if text.len() > MAX_PATTERN_LEN || digits > MAX_DIGITS || !text.contains(&b'0') {
            return pattern;
        }
        let mut at = text.iter().take_while(|&&byte| byte != b'0').count();
        pattern.head.len = at as u32;
        let mut end = DIGITS_LEN - text[at..].iter().filter(|it| it.is_ascii_digit()).count();
        while at < text.len() {
            let mut take = |test: fn(&u8) -> bool| {
                let len = text[at..].iter().take_while(|byte| test(byte)).count();
                at += len;
                len
            };
            let shown = take(|&byte| byte == b'0');
            let hidden = take(|byte| (b'1'..=b'9').contains(byte));
            let text_len = take(|byte| !byte.is_ascii_digit());
            end += shown;
            if pattern.run_count == 0 {
                (pattern.min_first, pattern.later) = (shown as u8, (DIGITS_LEN - end) as u8);
            }
            pattern.runs[pattern.run_count] = Run {
                end: end as u8,
                hidden: hidden as u8,
                text_len: text_len as u8,
                text_start: (cell.start() + at - text_len) as u32,
            };
            pattern.run_count += 1;
            end += hidden;
        }
        pattern
    }
}

impl<'a> Entries<'a> {
    pub fn new(
        pool: &'a [u8],
        printed: &'a mut [u8],
        max_len: usize,
        cells: &'a mut Vec<Cell>,
    ) -> Self {
        cells.clear();
        Self { pool, printed, len: 0, max_len, cells, patterns: Vec::new() }
    }

    /// Makes the last entry serve `count` fields.
    #[inline(always)]
    pub fn repeat_last(&mut self, count: usize) {
        let last = self.cells.len() - 1;
        self.cells.resize(last + count, self.cells[last]);
    }

    /// Takes the last `len` entries for a `palette`, and puts the one for each of `indices` in their place.
    #[inline(always)]
    pub fn look_up(&mut self, len: usize, indices: &[u32], palette: &mut Vec<Cell>) {
        palette.clear();
        palette.extend(self.cells.drain(self.cells.len() - len..));
        let palette = &palette[..];
        self.cells.extend(indices.iter().map(|&index| palette[index as usize]));
    }

    /// Adds entries that need no printing.
    #[inline(always)]
    pub fn in_place(&mut self, texts: &[Cell]) -> Result<(), Damage> {
        let len: usize = texts.iter().map(|text| text.len()).sum();
        if self.len + len > self.max_len {
            return Err(WRONG_LEN);
        }
        self.max_len -= len;
        self.cells.extend_from_slice(texts);
        Ok(())
    }

    #[inline(always)]
    pub fn texts(&mut self, [prefix, suffix]: [Cell; 2], texts: &[Cell]) -> Result<(), Damage> {
        if prefix.len + suffix.len == 0 {
            return self.in_place(texts);
        }
        let (pool, printed, mut at) = (self.pool, &mut *self.printed, self.len);
        for (cell, &text) in more(self.cells, texts.len()).iter_mut().zip(texts) {
            let start = at;
            if at + prefix.len() + text.len() + suffix.len() > self.max_len {
                return Err(WRONG_LEN);
            }
            at = append(pool, prefix, printed, at);
            at = append(pool, text, printed, at);
            at = append(pool, suffix, printed, at);
            *cell = Cell::between(pool.len() + start, pool.len() + at);
        }
        self.len = at;
        Ok(())
    }

    /// Prints `values`, each under its choice of `patterns` or else under the only one.
    #[inline(always)]
    pub fn numbers(
        &mut self,
        [prefix, suffix]: [Cell; 2],
        patterns: &[Cell],
        choices: Option<&[u64]>,
        values: &[u64],
    ) -> Result<(), Damage> {
        let (pool, printed, mut at) = (self.pool, &mut *self.printed, self.len);
        self.patterns.clear();
        self.patterns.extend(patterns.iter().map(|&cell| Pattern::new(pool, cell)));
        let cells = more(self.cells, values.len());
        let (mut digits, mut lens) =
            ([b'0'; BATCH_LEN * DIGITS_LEN + size_of::<Room>()], [0; BATCH_LEN]);
        for start in (0..values.len()).step_by(BATCH_LEN) {
            let values = &values[start..values.len().min(start + BATCH_LEN)];
            let choices = choices.map_or(&[0; BATCH_LEN][..], |choices| &choices[start..]);
            write_digits(values, &mut digits, &mut lens);
            for (index, (cell, &choice)) in
                cells[start..][..values.len()].iter_mut().zip(choices).enumerate()
            {
                let pattern = usize::try_from(choice).ok().and_then(|it| self.patterns.get(it));
                let (pattern, first) = (pattern.ok_or(NO_SUCH)?, at);
                if at + prefix.len() + pattern.head.len() + suffix.len() > self.max_len {
                    return Err(WRONG_LEN);
                }
                at = append(pool, prefix, printed, at);
                at = append(pool, pattern.head, printed, at);
                let own: &Room = digits[index * DIGITS_LEN..].first_chunk().expect("the padding");
                let room: &mut Room = printed[at..].first_chunk_mut().expect("the padding");
                let mut from =
                    DIGITS_LEN as u8 - lens[index].max(pattern.min_first + pattern.later);
                let mut len = 0u8;
                for run in &pattern.runs[..pattern.run_count] {
                    room[len.into()..][..STEP].copy_from_slice(&own[from.into()..][..STEP]);
                    len += run.end - from;
                    room[len.into()..][..STEP]
                        .copy_from_slice(&pool[run.text_start as usize..][..STEP]);
                    (len, from) = (len + run.text_len, run.end + run.hidden);
                }
                at = append(pool, suffix, printed, at + usize::from(len));
                *cell = Cell::between(pool.len() + first, pool.len() + at);
            }
        }
        self.len = at;
        if at > self.max_len { Err(WRONG_LEN) } else { Ok(()) }
    }
}

/// Adds `count` cells, and gives them.
#[inline(always)]
fn more(cells: &mut Vec<Cell>, count: usize) -> &mut [Cell] {
    let start = cells.len();
    cells.resize(start + count, Cell::default());
    &mut cells[start..]
}

/// Copies `text` to `at`, in whole steps, and returns where it ends.
#[inline(always)]
fn append(pool: &[u8], text: Cell, out: &mut [u8], at: usize) -> usize {
    let mut done = 0;
    while done < text.len() {
        out[at + done..at + done + STEP]
            .copy_from_slice(&pool[text.start() + done..text.start() + done + STEP]);
        done += STEP;
    }
    at + text.len()
}

/// Writes [`DIGITS_LEN`] digits for each of `values`, and how many of them follow the leading zeros.
#[inline(always)]
fn write_digits(values: &[u64], digits: &mut [u8], lens: &mut [u8; BATCH_LEN]) {
    const EIGHT: u64 = 100_000_000;
    const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
    for ((&value, out), len) in values.iter().zip(digits.as_chunks_mut::<DIGITS_LEN>().0).zip(lens)
    {
        let words = match value {
            ..EIGHT => [0, 0, eight_digits(value)],
            _ => {
                let (high, top) = (value / EIGHT, value / (EIGHT * EIGHT));
                let top_digits = if top == 0 { 0 } else { eight_digits(top) };
                [top_digits, eight_digits(high - top * EIGHT), eight_digits(value - high * EIGHT)]
            }
        };
        let first = if words[0] != 0 {
            0
        } else if words[1] != 0 {
            1
        } else {
            2
        };
        *len = (DIGITS_LEN - 8 * first) as u8 - (words[first].trailing_zeros() / 8) as u8;
        for (out, word) in out.as_chunks_mut().0.iter_mut().zip(words) {
            *out = (word | ZEROS).to_le_bytes();
        }
    }
}

/// The digits of a value under 10^8, one in each byte, with the first in the lowest. Each step halves
/// all the groups at once: 12345678 becomes 1234 and 5678, then 12, 34, 56 and 78.
#[inline(always)]
fn eight_digits(value: u64) -> u64 {
    let high = u64::from(value as u32 / 10_000);
    let fours = high | (value - high * 10_000) << 32;
    let high = (fours * 10_486) >> 20 & 0x0000_007F_0000_007F;
    let pairs = high | (fours - high * 100) << 16;
    let high = (pairs * 103) >> 10 & 0x000F_000F_000F_000F;
    high | (pairs - high * 10) << 8
}
