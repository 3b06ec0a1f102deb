//! Options, data and flush points, grown from a few bytes of the fuzzer's input.

use std::mem::replace;

use huff_core::internal::batch::EncodeSplitter;
use huff_core::internal::sliced;
use huff_core::{Compressor, Dictionary, Encoder, Filter, Format, Method, Options, Reference};

use crate::content::grow;
use crate::earlier::OLD_DATA;
use crate::{CRC32C, DICTIONARIES, Dice, REFERENCE};

const MAX_PIECES: usize = 24;
const SPAN: usize = 1 << 20;
const LONG_SPAN: usize = 4 << 20;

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

/// What kind of stream a plan gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Writes {
    /// Any of huff's own.
    Huff,
    /// The same, but for deltas.
    Log,
    Gzip,
}

#[derive(Clone, Copy)]
enum Cut {
    None,
    Flush,
    Message,
    Frame,
    /// A change of level, as an adaptive encoder makes.
    Level(u32),
}

/// All that decides an encoder's output.
pub struct Plan {
    options: Options,
    dictionary: Option<&'static Dictionary>,
    reference: Option<&'static Reference>,
    pub raw: Vec<u8>,
    /// Where each piece of the data ends, and what follows it.
    cuts: Vec<(usize, Cut)>,
}

impl Plan {
    /// Takes all that is left of `dice`.
    pub fn new(dice: &mut Dice, scale: Scale) -> Self {
        Self::writing(Writes::Huff, dice, scale)
    }

    pub fn writing(writes: Writes, dice: &mut Dice, scale: Scale) -> Self {
        let (bits, mut budget) = if scale == Scale::Small { (12, 6000) } else { (17, 150_000) };
        let (options, span, fast) = match writes {
            Writes::Gzip => (gzip_options(dice, bits), SPAN, true),
            _ => options(dice, bits),
        };
        let has_matches = writes != Writes::Gzip && options.level() > 1;
        let dictionary = DICTIONARIES.get(dice.below(4)).filter(|_| has_matches);
        let holds_deltas = writes == Writes::Huff && options.format() == Format::HuffV4;
        let reference = (holds_deltas && dice.byte() % 2 == 1).then(|| &*REFERENCE);
        if !fast {
            budget /= 8;
        }
        let (mut raw, mut cuts) = (Vec::new(), Vec::new());
        while !dice.0.is_empty() && cuts.len() < MAX_PIECES && budget > 0 {
            let (shape, len) = (dice.byte(), dice.magnitude(bits));
            let cut = match dice.below(6) {
                5 if has_matches => Cut::Level(1 + dice.below(9) as u32),
                _ => dice.pick(&[Cut::None, Cut::Flush, Cut::Flush, Cut::Message, Cut::Frame]),
            };
            let spans = raw.len().div_ceil(span).max(1);
            let may_leap = scale == Scale::Spans && fast && options.block_size() >= 8192;
            if shape >= 0xF0 && may_leap && spans <= 2 {
                // The cheapest way to about a span's end, and so to an index entry.
                let end = spans * span - 4096 + len % 8192;
                raw.resize(end.max(raw.len()), dice.byte());
            } else if shape >= 0xC0 {
                // A repeat from anywhere, the dictionary and the reference included.
                let earlier = match (shape % 4, dictionary, reference) {
                    (0 | 2, Some(dictionary), _) => dictionary.as_bytes(),
                    (1 | 2, _, Some(_)) => &OLD_DATA,
                    _ => &raw,
                };
                let start = dice.magnitude(24) % earlier.len().max(1);
                let repeat =
                    earlier[start..][..len.min(budget).min(earlier.len() - start)].to_vec();
                budget -= repeat.len();
                raw.extend(repeat);
            } else {
                grow(&mut raw, shape, len.min(budget), dice);
                budget -= len.min(budget);
            }
            cuts.push((raw.len(), cut));
        }
        Self { options, dictionary, reference, raw, cuts }
    }

    pub fn compressor(&self) -> Compressor {
        let compressor = self
            .reference
            .into_iter()
            .fold(Compressor::new(self.options), Compressor::with_reference);
        self.dictionary.into_iter().fold(compressor, Compressor::with_dictionary)
    }

    pub fn splitter(&self) -> EncodeSplitter {
        let mut splitter = EncodeSplitter::from(self.options);
        self.dictionary.into_iter().for_each(|dictionary| splitter.set_dictionary(dictionary));
        self.reference.into_iter().for_each(|reference| splitter.set_reference(reference));
        splitter
    }

    /// Makes every cut a flush, and gives the pieces around them.
    pub fn flush_at_cuts(&mut self) -> Vec<Vec<u8>> {
        self.cuts.iter_mut().for_each(|(_, cut)| *cut = Cut::Flush);
        let mut start = 0;
        let piece = |&(end, _): &(usize, Cut)| self.raw[replace(&mut start, end)..end].to_vec();
        self.cuts.iter().map(piece).chain([Vec::new()]).collect()
    }

    /// The stream, from writes of at most `step` bytes into an output of `room` bytes.
    pub fn encode(&self, step: usize, room: usize) -> Vec<u8> {
        let encoder =
            self.reference.into_iter().fold(Encoder::new(self.options), Encoder::with_reference);
        let mut encoder = self.dictionary.into_iter().fold(encoder, Encoder::with_dictionary);
        let mut compressed = Vec::new();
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
                Cut::Level(level) => sliced::set_level(&mut encoder, level),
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

/// Options with blocks of up to about `2^bits` bytes, their span, and whether they code at a fair
/// speed.
fn options(dice: &mut Dice, bits: usize) -> (Options, usize, bool) {
    // The levels and the default method have most of the code, and all of the kernels.
    let choice = dice.below(32);
    let method = Method::ALL.get(choice).copied().unwrap_or_default();
    let mut options = Options::default()
        .with_method(method)
        .with_block_size(block_size(dice, bits))
        .with_index(dice.byte() % 2 == 1);
    let mut span = SPAN;
    if choice >= 12 {
        let level = dice.pick(&[2, 2, 2, 3, 3, 4, 5, 6, 7, 8, 9]);
        let window = match dice.below(8) {
            0 | 1 => SPAN + 1 + dice.magnitude(29),
            _ => (1024 + dice.magnitude(bits + 4)).min(SPAN),
        };
        let format = dice.pick(&[Format::Huff, Format::HuffV4]);
        span = if window > SPAN || format == Format::HuffV4 { LONG_SPAN } else { SPAN };
        options = options.with_format(format).with_short_frames(dice.below(4) == 0);
        let filter = Filter::ALL.get(dice.below(32)).copied().unwrap_or_default();
        options = options.with_level(level).with_window(window).with_filter(filter);
    } else if method == Method::Blockwise {
        options = options.with_filter(dice.pick(Filter::ALL));
    } else if method == Method::Window {
        options = options.with_window(1 + dice.magnitude(20));
    }
    (options, span, matches!(method, Method::Blockwise | Method::Static | Method::ShannonFano))
}

fn gzip_options(dice: &mut Dice, bits: usize) -> Options {
    let options = Options::default().with_format(Format::Gzip).with_level(1 + dice.below(9) as u32);
    match dice.below(4) {
        0 => options,
        1 => options.with_window(1024 + dice.magnitude(14)),
        _ => options.with_block_size(block_size(dice, bits)),
    }
}

fn block_size(dice: &mut Dice, bits: usize) -> usize {
    256 + dice.pick(&[0, 1, 2, 8]) * (1 << bits) / 8 + dice.magnitude(bits)
}
