//! Reads texts as numbers: all of a text's digits make one integer, and the rest is its pattern.
//!
//! `-3.25` is 325 under `-0.00`, and `09:41` is 941 under `00:00`. A pattern's first run of digits
//! grows as needed, so `7` and `1200` share the pattern `0`.

use super::palette::Palette;
use crate::arch::text::{mask, window};
use crate::arch::vectorised;
use crate::arch::words::padded_word_at;
use crate::block::columns::{Cell, MAX_DIGITS, MAX_PATTERN_LEN, MAX_PATTERNS};

/// This many texts are looked at first. At least a quarter of their bytes must be digits.
const GLANCE: usize = 16;
const MAX_BYTES_PER_DIGIT: usize = 4;

/// Each pattern but the first must serve this many texts, on average.
const MIN_TEXTS_PER_PATTERN: usize = 3;

const POWERS_OF_TEN: [u64; MAX_DIGITS + 1] = {
    let (mut powers, mut exponent) = ([1; MAX_DIGITS + 1], 1);
    while exponent <= MAX_DIGITS {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

#[derive(Default)]
pub(super) struct Numbers {
    /// The patterns, as cells of `text`.
    pub text: Vec<u8>,
    pub patterns: Vec<Cell>,
    /// For each number, its pattern and its value. The value is [`NO_VALUE`] if it is not printed.
    pub choices: Vec<u16>,
    pub values: Vec<u64>,
    /// The texts with each digit made `0`, whether each has a leading zero, and the distinct ones.
    zeroed: Vec<u8>,
    zeroed_cells: Vec<Cell>,
    padded: Vec<bool>,
    outlines: Palette,
}

/// No 19 digits give this.
pub(super) const NO_VALUE: u64 = u64::MAX;

/// Where the digits of a text with zeroed digits lie.
#[derive(Clone, Copy, Default)]
struct Outline {
    /// The start and the end of the first run, and the end of the last.
    first: (usize, usize),
    end: usize,
    digits: usize,
    /// The digits after a decimal point, if it is a decimal.
    decimals: Option<usize>,
    is_padded: bool,
    uses: usize,
}

impl Outline {
    fn of(text: &[u8]) -> Self {
        let digits = digit_mask(&window(text, 0), text.len());
        if digits == 0 {
            return Self::default();
        }
        let start = digits.trailing_zeros() as usize;
        let first = (start, start + (digits >> start).trailing_ones() as usize);
        let (end, count) = (digits.ilog2() as usize + 1, digits.count_ones() as usize);
        let later = count - (first.1 - first.0);
        let is_decimal = later == 0 || end == first.1 + 1 + later && b".,".contains(&text[first.1]);
        Self { first, end, digits: count, decimals: is_decimal.then_some(later), ..Self::default() }
    }
}

impl Numbers {
    /// Reads `cells`. Returns false if they have too few digits or too many patterns.
    pub fn parse(&mut self, text: &[u8], cells: &[Cell]) -> bool {
        let (mut digits, mut len) = (0, 0);
        for cell in cells.iter().step_by(cells.len().div_ceil(GLANCE)) {
            digits += digit_mask(&window(text, cell.start()), cell.len()).count_ones() as usize;
            len += cell.len();
        }
        if digits * MAX_BYTES_PER_DIGIT < len {
            return false;
        }
        self.read(text, cells);
        let most = MAX_PATTERNS.min(1 + cells.len() / MIN_TEXTS_PER_PATTERN);
        self.outlines.fill(&self.zeroed, &self.zeroed_cells, most) && {
            self.make_patterns();
            true
        }
    }

    fn read(&mut self, text: &[u8], cells: &[Cell]) {
        let len: usize = cells.iter().map(|cell| cell.len()).sum();
        self.zeroed.resize(len + MAX_PATTERN_LEN, 0);
        self.zeroed_cells.resize(cells.len(), Cell::default());
        self.values.resize(cells.len(), 0);
        self.padded.resize(cells.len(), false);
        let results = self.zeroed_cells.iter_mut().zip(&mut self.values).zip(&mut self.padded);
        let (zeroed, mut at) = (&mut self.zeroed[..], 0);
        vectorised(
            #[inline(always)]
            || {
                for (cell, ((copy, value), padded)) in cells.iter().zip(results) {
                    let mut bytes = window::<MAX_PATTERN_LEN>(text, cell.start());
                    let digits = digit_mask(&bytes, cell.len());
                    if digits == 0 && cell.len() > 0 {
                        zeroed[at..][..cell.len()].copy_from_slice(cell.of(text));
                        (*value, *padded) = (NO_VALUE, false);
                    } else {
                        let zeros = mask::<MAX_PATTERN_LEN>(|index| bytes[index] == b'0');
                        *padded = digits & digits.wrapping_neg() & zeros & digits >> 1 != 0;
                        *value = value_of(text, cell.start(), digits);
                        for byte in &mut bytes {
                            *byte = if byte.is_ascii_digit() { b'0' } else { *byte };
                        }
                        zeroed[at..][..MAX_PATTERN_LEN].copy_from_slice(&bytes);
                    }
                    *copy = Cell::between(at, at + cell.len());
                    at += cell.len();
                }
            },
        );
    }

    /// Merges outlines into patterns, and scales decimals to the usual count of places.
    fn make_patterns(&mut self) {
        let Palette { entries, indices, .. } = &self.outlines;
        let mut outlines: Vec<_> =
            entries.iter().map(|cell| Outline::of(cell.of(&self.zeroed))).collect();
        for (&index, &padded) in indices.iter().zip(&self.padded) {
            let outline = &mut outlines[usize::from(index)];
            outline.is_padded |= padded;
            outline.uses += 1;
        }
        let mut uses = [0; MAX_DIGITS];
        outlines
            .iter()
            .for_each(|it| it.decimals.iter().for_each(|&places| uses[places] += it.uses));
        let usual = uses.iter().position(|&uses| 2 * uses > indices.len()).unwrap_or(0);

        self.text.clear();
        self.patterns.clear();
        let mut merged = Vec::with_capacity(entries.len());
        for (cell, outline) in entries.iter().zip(outlines) {
            let (text, start) = (cell.of(&self.zeroed), self.text.len());
            let Outline { first, end, digits, decimals, is_padded, .. } = outline;
            let hidden = Some(usual.saturating_sub(decimals.unwrap_or(usual)))
                .filter(|more| digits + more <= MAX_DIGITS && text.len() + more <= MAX_PATTERN_LEN)
                .unwrap_or(0);
            let kept = if is_padded { first.1 } else { first.1.min(first.0 + 1) };
            for part in
                [&text[..kept], &text[first.1..end], &[b'1'; MAX_DIGITS][..hidden], &text[end..]]
            {
                self.text.extend_from_slice(part);
            }
            let same = self.patterns.iter().position(|it| *it.of(&self.text) == self.text[start..]);
            merged.push((same.unwrap_or(self.patterns.len()) as u16, POWERS_OF_TEN[hidden]));
            match same {
                Some(_) => self.text.truncate(start),
                None => self.patterns.push(Cell::between(start, self.text.len())),
            }
        }
        self.choices.resize(indices.len(), 0);
        for ((&index, choice), value) in indices.iter().zip(&mut self.choices).zip(&mut self.values)
        {
            let (pattern, factor) = merged[usize::from(index)];
            (*choice, *value) = (pattern, *value * factor);
        }
    }

    /// The numbers' positions, in rising order of their signed values.
    pub fn order(&self, order: &mut Vec<u64>) {
        const MIDDLE: u64 = 1 << 47;
        let is_negative = |cell: &Cell| cell.of(&self.text).starts_with(b"-");
        let signs: Vec<bool> = self.patterns.iter().map(is_negative).collect();
        order.clear();
        order.extend((0..).zip(self.values.iter().zip(&self.choices)).map(
            |(at, (&value, &choice))| {
                let value = value.min(MIDDLE - 1);
                (if signs[usize::from(choice)] { MIDDLE - 1 - value } else { MIDDLE + value }) << 16
                    | at
            },
        ));
        order.sort_unstable();
        order.iter_mut().for_each(|key| *key &= 0xFFFF);
    }
}

/// The digits among the first `len` of `bytes`. There are none in a text that must stand for itself.
#[inline(always)]
fn digit_mask(bytes: &[u8; MAX_PATTERN_LEN], len: usize) -> u64 {
    if len > MAX_PATTERN_LEN {
        return 0;
    }
    let digits =
        mask::<MAX_PATTERN_LEN>(|index| bytes[index].is_ascii_digit()) & !(u64::MAX << len);
    if digits.count_ones() as usize > MAX_DIGITS { 0 } else { digits }
}

/// The integer that the `digits` from `start` make, which are read up to eight at a time.
#[inline(always)]
fn value_of(text: &[u8], start: usize, mut digits: u64) -> u64 {
    let mut value = if digits == 0 { NO_VALUE } else { 0 };
    while digits != 0 {
        let at = digits.trailing_zeros();
        let len = (digits >> at).trailing_ones().min(8);
        digits &= u64::MAX << (at + len);
        // With zeros shifted in before them, neighbours join into pairs, fours and all eight.
        let word = padded_word_at(text, start + at as usize) << (64 - 8 * len);
        let pairs = (word & 0x0F0F_0F0F_0F0F_0F0F).wrapping_mul(10 << 8 | 1) >> 8;
        let fours = (pairs & 0x00FF_00FF_00FF_00FF).wrapping_mul(100 << 16 | 1) >> 16;
        let eight = (fours & 0x0000_FFFF_0000_FFFF).wrapping_mul(10_000 << 32 | 1) >> 32;
        value = value * POWERS_OF_TEN[len as usize] + eight;
    }
    value
}
