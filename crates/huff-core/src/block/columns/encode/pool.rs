//! The strings of a body, as the columns write them and before they are compressed.

use std::ops::Range;

use super::model::{Integer, Model, Reference};
use crate::arch::text::window;
use crate::arch::vectorised;
use crate::block::columns::list::{DIRECT_CODES, MAX_PIECE_BITS, WIDE_CODES, flag, wide_code};
use crate::block::columns::{Cell, END_OF_TEXT, texts};
use crate::block::{SLACK, bits, grow};

/// From these lengths, a list repays the tables of a string of its own.
const MIN_OWN_CODES: usize = 256;
const MIN_OWN_TEXT_LEN: usize = 2048;

/// Texts are copied in steps of this length.
const STEP: usize = 32;

/// What a string holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    Codes,
}

#[derive(Default)]
pub(crate) struct Pool {
    /// The strings, end to end.
    bytes: Vec<u8>,
    strings: Vec<(usize, Content)>,
    /// The shared strings, until [`close`](Self::close) moves them there.
    text: Vec<u8>,
    codes: Vec<u8>,
    plan: Vec<u8>,
    extra_bits: Vec<u8>,
    residuals: Vec<u64>,
    spare: Vec<u8>,
}

impl Pool {
    pub(super) fn clear(&mut self) {
        self.strings.clear();
        for bytes in [&mut self.bytes, &mut self.extra_bits] {
            bytes.clear();
        }
    }

    /// Adds a number to the plan.
    pub(super) fn number(&mut self, number: u64) {
        put_number(number, |byte| self.plan.push(byte));
    }

    /// Adds a text of `parts`, after its length.
    pub(super) fn constant(&mut self, parts: &[&[u8]]) {
        self.number(parts.iter().map(|part| part.len() as u64).sum());
        parts.iter().for_each(|part| self.text.extend_from_slice(part));
    }

    /// Adds a list of integers for `column`.
    pub(super) fn list<T: Integer>(&mut self, values: &[T], model: Model<'_>, column: usize) {
        let is_own = values.len() >= MIN_OWN_CODES;
        if self.residuals.len() < values.len() {
            self.residuals.resize(values.len(), 0);
        }
        let residuals = &mut self.residuals[..values.len()];
        let codes = if is_own { &mut self.bytes } else { &mut self.codes };
        let (spare, extra_bits) = (&mut self.spare, &mut self.extra_bits);
        let is_wide = vectorised(
            #[inline(always)]
            || {
                model.residuals(values, 0, &mut 0, residuals);
                let start = codes.len();
                codes.resize(start + residuals.len(), 0);
                let mut all = 0;
                for (code, &residual) in codes[start..].iter_mut().zip(&*residuals) {
                    *code = residual as u8;
                    all |= residual;
                }
                all > u8::MAX.into() && {
                    grow(spare, size_of_val(residuals) + size_of::<u64>());
                    let len = write_wide(residuals, &mut codes[start..], spare);
                    extra_bits.extend_from_slice(&spare[..len]);
                    true
                }
            },
        );
        let (reference, neighbour) = match model.reference {
            Reference::Previous => (0, None),
            Reference::Linked(neighbour) => (flag::LINKED, Some(neighbour)),
            Reference::Beside(neighbour) => (flag::BESIDE, Some(neighbour)),
        };
        let flags = u64::from(is_wide) * flag::WIDE + u64::from(is_own) * flag::OWN;
        self.number(model.step as u64 | flags | reference);
        if model.step.has_base() {
            self.number(model.base);
        }
        if let Some(neighbour) = neighbour {
            self.number((column - neighbour.column) as u64);
        }
        if is_own {
            self.strings.push((values.len(), Content::Codes));
        }
    }

    /// Adds a list of texts.
    pub(super) fn texts(&mut self, text: &[u8], cells: &[Cell]) {
        let len: usize = cells.iter().map(|cell| cell.len() + 1).sum();
        let is_own = len >= MIN_OWN_TEXT_LEN;
        let out = if is_own { &mut self.bytes } else { &mut self.text };
        let start = out.len();
        out.resize(start + len + STEP, 0);
        let is_measured = vectorised(
            #[inline(always)]
            || write_ended(text, cells, &mut out[start..]) > cells.len(),
        );
        out.truncate(start + len);
        if is_measured {
            out.truncate(start);
            cells.iter().for_each(|cell| out.extend_from_slice(cell.of(text)));
        }
        if is_own {
            self.strings.push((out.len() - start, Content::Text));
        }
        self.number(u64::from(is_own) * texts::OWN + u64::from(is_measured) * texts::MEASURED);
        if is_measured {
            let lens: Vec<u64> = cells.iter().map(|cell| cell.len.into()).collect();
            self.list(&lens, Model::PLAIN, 0);
        }
    }

    /// Puts the shared strings after the others.
    pub(super) fn close(&mut self) {
        let shared = [
            (&mut self.text, Content::Text),
            (&mut self.codes, Content::Codes),
            (&mut self.plan, Content::Codes),
        ];
        for (string, content) in shared {
            self.strings.push((string.len(), content));
            self.bytes.append(string);
        }
    }

    /// The strings, end to end.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Writes the body to `out`, unless it takes more than `limit` bytes. `compress` writes a range
    /// of [`bytes`](Self::bytes) as a kind and a body, and has room to try two.
    pub fn write(
        &self,
        limit: usize,
        out: &mut Vec<u8>,
        mut compress: impl FnMut(Range<usize>, Content, &mut [u8]) -> usize,
    ) -> Option<usize> {
        out.clear();
        for number in [self.strings.len()].into_iter().chain(self.strings.iter().map(|it| it.0)) {
            put_number(number as u64, |byte| out.push(byte));
        }
        let (mut len, mut start) = (out.len(), 0);
        for &(string_len, content) in self.strings.iter().filter(|it| it.0 > 0) {
            grow(out, len + 2 * string_len + SLACK);
            len += compress(start..start + string_len, content, &mut out[len..]);
            start += string_len;
            (len + self.extra_bits.len() <= limit).then_some(())?;
        }
        out.truncate(len);
        out.extend_from_slice(&self.extra_bits);
        Some(out.len())
    }
}

/// Gives `number` in groups of seven bits, from the lowest. The top bit says that more follow.
fn put_number(mut number: u64, mut put: impl FnMut(u8)) {
    while number >= 0x80 {
        put(number as u8 | 0x80);
        number >>= 7;
    }
    put(number as u8);
}

/// Fills `codes` for a wide list, writes its extra bits, and returns their length in bytes.
#[inline(always)]
fn write_wide(residuals: &[u64], codes: &mut [u8], out: &mut [u8]) -> usize {
    const GROUP: usize = 16;
    let mut writer = bits::Writer::new(out);
    for (residuals, codes) in residuals.chunks(GROUP).zip(codes.chunks_mut(GROUP)) {
        if residuals.iter().fold(0, |all, residual| all | residual) < DIRECT_CODES {
            continue;
        }
        for (&residual, code) in residuals.iter().zip(codes) {
            *code = wide_code(residual);
            let mut width = WIDE_CODES.1[usize::from(*code)];
            let mut extra = residual & !(u64::MAX << width);
            if width > MAX_PIECE_BITS {
                writer.put(extra & 0xFF, 8);
                writer.flush();
                (extra, width) = (extra >> 8, width - 8);
            }
            writer.put(extra, width.into());
            writer.flush();
        }
    }
    writer.len()
}

/// Writes each cell and [`END_OF_TEXT`], and returns how often that byte is in the result. `out` has
/// a step to spare.
#[inline(always)]
fn write_ended(text: &[u8], cells: &[Cell], out: &mut [u8]) -> usize {
    let mut at = 0;
    for cell in cells {
        let mut done = 0;
        loop {
            out[at + done..][..STEP].copy_from_slice(&window::<STEP>(text, cell.start() + done));
            done += STEP;
            if done >= cell.len() {
                break;
            }
        }
        out[at + cell.len()] = END_OF_TEXT;
        at += cell.len() + 1;
    }
    let count = |part: &[u8]| part.iter().fold(0, |sum, &byte| sum + u8::from(byte == END_OF_TEXT));
    out[..at].chunks(128).map(|part| usize::from(count(part))).sum()
}
