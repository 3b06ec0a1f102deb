//! What one seed stands for.

use std::fmt;
use std::num::NonZeroUsize;

use fastrand::Rng;
use huff_core::{Dictionary, Format, Options, Reference};

use crate::data::{self, below};

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;
/// The levels above this are slow without optimisation, so they get less data.
const MAX_FAST_LEVEL: u32 = 3;

pub struct Case {
    pub options: Options,
    pub dictionary: Option<Dictionary>,
    pub reference: Option<Reference>,
    pub threads: NonZeroUsize,
    pub data: Vec<u8>,
    /// The offsets in the data at which the encoder is flushed, in order.
    flushes: Vec<usize>,
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[below(rng, choices.len())].clone()
}

/// One of `choices` in half of all cases.
fn maybe<T: Clone>(rng: &mut Rng, choices: &[T]) -> Option<T> {
    rng.bool().then(|| pick(rng, choices))
}

impl Case {
    pub fn draw(rng: &mut Rng) -> Self {
        let options = draw_options(rng);
        let options = if rng.u8(..5) == 0 { as_deflate(rng, options) } else { options };
        let len = match options.level() {
            ..=MAX_FAST_LEVEL => pick(rng, &[300, 5000, 300_000, 1_500_000, 2_500_000, 9 * MIB]),
            _ => pick(rng, &[300, 5000, 300_000, 1_100_000]),
        };
        let data = draw_data(rng, len);
        let may_have_dictionary = options.level() > 1 && options.format().is_huff();
        let dictionary = (may_have_dictionary && rng.bool()).then(|| draw_dictionary(rng, &data));
        let may_be_delta = options.format() == Format::HuffV4;
        let reference = (may_be_delta && rng.bool()).then(|| draw_reference(rng, &data));
        let mut flushes: Vec<_> = (0..pick(rng, &[0, 0, 1, 40])).map(|_| below(rng, len)).collect();
        flushes.sort_unstable();
        let threads = NonZeroUsize::new(pick(rng, &[2, 3, 8])).unwrap();
        Self { options, dictionary, reference, threads, data, flushes }
    }

    pub fn is_flushed(&self) -> bool {
        !self.flushes.is_empty()
    }

    /// The data in order, each piece with whether a flush follows it.
    pub fn pieces(&self) -> impl Iterator<Item = (&[u8], bool)> {
        let starts = [0].into_iter().chain(self.flushes.iter().copied());
        let ends = self.flushes.iter().copied().chain([self.data.len()]);
        starts.zip(ends).map(|(start, end)| (&self.data[start..end], end < self.data.len()))
    }
}

fn draw_options(rng: &mut Rng) -> Options {
    let level = pick(rng, &[1, 2, 2, 2, 3, 3, 3, 4, 5, 6, 7, 8, 9]);
    let mut options = Options::default().with_level(level).with_index(rng.bool());
    if let Some(size) = maybe(rng, &[4 * KIB, 100_000, 128 * KIB, MIB]) {
        options = options.with_block_size(size);
    }
    if let Some(enabled) = maybe(rng, &[false, true]) {
        options = options.with_short_frames(enabled);
    }
    if level > 1 && rng.bool() {
        options = options.with_format(Format::HuffV4);
    }
    if level > 1 && rng.u8(..4) > 0 {
        options = options
            .with_window(pick(rng, &[KIB, 64 * KIB, 256 * KIB, 2 * MIB, 5 * MIB, 128 * MIB]));
    }
    options
}

/// What gzip, zlib and DEFLATE can hold of `options`.
fn as_deflate(rng: &mut Rng, options: Options) -> Options {
    Options::default()
        .with_format(pick(rng, &[Format::Gzip, Format::Zlib, Format::Deflate]))
        .with_level(options.level())
        .with_block_size(options.block_size())
        .with_window(pick(rng, &[KIB, 32 * KIB, 32 * KIB]))
}

/// Stretches of unlike kinds, which make blocks split, and near-copies of earlier ones from any distance.
fn draw_data(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut all = Vec::with_capacity(len);
    while all.len() < len {
        let (start, part) = (all.len(), 1 + below(rng, len.min(150_000)));
        match rng.u8(..if start == 0 { 3 } else { 8 }) {
            0 => all.extend(data::any(rng, part)),
            1 => all.extend(data::repetitive(rng, part)),
            2 => all.extend(lines(rng, part)),
            _ => {
                let from = below(rng, start);
                all.extend_from_within(from..start.min(from + (part << rng.u8(..4))));
                for _ in 0..pick(rng, &[0, 3, part / 200]) {
                    let at = start + below(rng, all.len() - start);
                    all[at] = rng.u8(..);
                }
            }
        }
    }
    all.truncate(len);
    all
}

/// At least `len` bytes of a log, a table or JSON.
fn lines(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (mut text, style, mut time) = (String::new(), rng.u8(..3), rng.u32(..1 << 30));
    while text.len() < len {
        time += rng.u32(..50);
        let (state, size) = (pick(rng, &["open", "closed", "waiting"]), rng.u16(..));
        text += &match style {
            0 => format!("{time} INFO request {size} is {state}\n"),
            1 => format!("{time},{state},{}.{:02}\n", size / 100, size % 100),
            _ => format!("{{\"time\":{time},\"state\":\"{state}\",\"size\":{size}}}\n"),
        };
    }
    text.into_bytes()
}

/// Raw or trained, from a part of `data` and other bytes.
fn draw_dictionary(rng: &mut Rng, data: &[u8]) -> Dictionary {
    let part = &data[below(rng, data.len())..];
    let content = [&lines(rng, 5000), &part[..part.len().min(200_000)]].concat();
    match rng.bool() {
        true => Dictionary::from_bytes(&content).unwrap(),
        false => Dictionary::train(&content.chunks(500).collect::<Vec<_>>(), 16 * KIB).unwrap(),
    }
}

/// Parts of `data` in any order, some of them with changes.
fn draw_reference(rng: &mut Rng, data: &[u8]) -> Reference {
    let mut old = Vec::new();
    for _ in 0..rng.u8(..6) {
        let (start, part) = (old.len(), &data[below(rng, data.len()) >> rng.u8(..2)..]);
        old.extend(&part[..1 + below(rng, part.len())]);
        for _ in 0..(old.len() - start) / pick(rng, &[20, 500, 100_000]) {
            let at = start + below(rng, old.len() - start);
            old[at] = rng.u8(..);
        }
    }
    Reference::from_bytes(old)
}

/// Leaves the data out.
impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { options, dictionary, reference, threads, data, flushes } = self;
        write!(f, "{} bytes, {} flushes, {threads} threads, ", data.len(), flushes.len())?;
        write!(f, "{dictionary:?}, {reference:?}, {options:?}")
    }
}
