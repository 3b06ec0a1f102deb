//! Options, data and flush points, grown from a few bytes of the fuzzer's input.

use std::mem::replace;

use huff_core::{Encoder, Filter, Method, Options};

use crate::content::grow;
use crate::{CRC32C, Dice};

const MAX_PIECES: usize = 24;
const SPAN: usize = 1 << 20;

/// How much data a plan may have.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// A few KiB, in blocks that are small enough to fill.
    Small,
    /// Enough for several tiles, and for a block of the default size.
    Large,
    /// That, and long runs that lead to the end of a span.
    Spans,
}

impl Scale {
    /// Mostly small. It goes by a hash, since the fuzzer would learn any direct choice of the slow
    /// scales, for the coverage that they bring.
    pub fn by_chance(input: &[u8]) -> Self {
        match CRC32C.checksum(input) % 512 {
            0 => Self::Spans,
            1..8 => Self::Large,
            _ => Self::Small,
        }
    }
}

#[derive(Clone, Copy)]
enum Cut {
    None,
    Flush,
    Message,
    Frame,
}

/// All that decides an encoder's output.
pub struct Plan {
    pub options: Options,
    pub raw: Vec<u8>,
    /// Where each piece of the data ends, and what follows it.
    cuts: Vec<(usize, Cut)>,
}

impl Plan {
    /// Takes all that is left of `dice`.
    pub fn new(dice: &mut Dice, scale: Scale) -> Self {
        let (bits, mut budget) = if scale == Scale::Small { (12, 6000) } else { (17, 150_000) };
        let (options, fast) = options(dice, bits);
        if !fast {
            budget /= 8;
        }
        let (mut raw, mut cuts) = (Vec::new(), Vec::new());
        while !dice.0.is_empty() && cuts.len() < MAX_PIECES && budget > 0 {
            let (shape, len) = (dice.byte(), dice.magnitude(bits));
            let cut = dice.pick(&[Cut::None, Cut::Flush, Cut::Flush, Cut::Message, Cut::Frame]);
            let spans = raw.len().div_ceil(SPAN).max(1);
            let may_leap = scale == Scale::Spans && fast && options.block_size() >= 8192;
            if shape >= 0xF0 && may_leap && spans <= 2 {
                // The cheapest way to about a span's end, and so to an index entry.
                let end = spans * SPAN - 4096 + len % 8192;
                raw.resize(end.max(raw.len()), dice.byte());
            } else {
                grow(&mut raw, shape, len.min(budget), dice);
                budget -= len.min(budget);
            }
            cuts.push((raw.len(), cut));
        }
        Self { options, raw, cuts }
    }

    /// Makes every cut a flush, and gives the pieces between them.
    pub fn flush_at_cuts(&mut self) -> Vec<Vec<u8>> {
        self.cuts.iter_mut().for_each(|(_, cut)| *cut = Cut::Flush);
        let mut start = 0;
        let piece = |&(end, _): &(usize, Cut)| self.raw[replace(&mut start, end)..end].to_vec();
        self.cuts.iter().map(piece).collect()
    }

    /// The stream, from writes of at most `step` bytes into an output of `room` bytes.
    pub fn encode(&self, step: usize, room: usize) -> Vec<u8> {
        let (mut encoder, mut compressed) = (Encoder::new(self.options), Vec::new());
        let (mut output, mut offset) = (vec![0; room], 0);
        for &(end, cut) in self.cuts.iter().chain(&[(self.raw.len(), Cut::Frame)]) {
            while offset < end {
                let piece = &self.raw[offset..][..step.min(end - offset)];
                let progress = encoder.encode(piece, &mut output).unwrap();
                offset += progress.read;
                compressed.extend_from_slice(&output[..progress.written]);
                compressed.extend_from_slice(encoder.pending());
                encoder.consume(usize::MAX);
            }
            match cut {
                Cut::None => {}
                Cut::Flush => encoder.flush().unwrap(),
                Cut::Message => encoder.end_message().unwrap(),
                Cut::Frame => {
                    encoder.finish().unwrap();
                    compressed.extend_from_slice(encoder.pending());
                    encoder.reset();
                }
            }
        }
        compressed
    }
}

/// Options with blocks of up to about `2^bits` bytes, and whether they code at a fair speed.
fn options(dice: &mut Dice, bits: usize) -> (Options, bool) {
    // The levels and the default method have most of the code, and all of the kernels.
    let choice = dice.below(32);
    let method = Method::ALL.get(choice).copied().unwrap_or_default();
    let block_size = 256 + dice.pick(&[0, 1, 2, 8]) * (1 << bits) / 8 + dice.magnitude(bits);
    let mut options = Options::default()
        .with_method(method)
        .with_block_size(block_size)
        .with_index(dice.byte() % 2 == 1);
    if choice >= 12 {
        let level = dice.pick(&[2, 2, 2, 3, 3, 4, 5, 6, 7, 8, 9]);
        let window = (1024 + dice.magnitude(bits + 4)).min(SPAN);
        let filter = Filter::ALL.get(dice.below(32)).copied().unwrap_or_default();
        options = options.with_level(level).with_window(window).with_filter(filter);
    } else if method == Method::Blockwise {
        options = options.with_filter(dice.pick(Filter::ALL));
    } else if method == Method::Window {
        options = options.with_window(1 + dice.magnitude(20));
    }
    (options, matches!(method, Method::Blockwise | Method::Static | Method::ShannonFano))
}
