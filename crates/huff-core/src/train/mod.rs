//! Makes a dictionary file from samples.
//!
//! It picks the content, parses the samples with it, and fits the phrases and codes to what it
//! found. A parse follows the codes, so the last two steps are repeated.
//!
//! All arithmetic is exact and every tie has a rule, so the result is the same on every machine.

mod content;
mod fit;

use self::content::{Segment, Substrings};
use self::fit::Parsed;
use crate::block::message::SymbolCounts;
use crate::block::preset::{self, Buffer, FIRST_PHRASE, MAX_SOURCES, Model};
use crate::dictionary::{MAX_CONTENT_LEN, file};
use crate::lz::WholeParser;
use crate::sequence::RepeatOffsets;
use crate::{Dictionary, Error};

const MIN_SAMPLES: usize = 8;
const MIN_SIZE: usize = 4 << 10;

/// The most bytes of samples that are used: so many times the size, within these bounds.
const SAMPLE_BYTES_PER_BYTE: usize = 32;
const SAMPLE_BYTES: [usize; 2] = [2 << 20, 32 << 20];
/// The content is picked from samples of about so many times the size.
const SOURCE_BYTES_PER_BYTE: usize = 8;
/// The most bytes of samples that are parsed to compare two contents, and to fit the codes.
const TRIAL_BYTES: usize = 128 << 10;
const FITTING_BYTES: usize = 512 << 10;

/// The lengths of segments that are tried. Words suit short ones, and templates long ones.
const SEGMENT_LENS: [usize; 3] = [32, 128, 512];
/// A dictionary has at most one phrase for each so many bytes of its size.
const BYTES_PER_PHRASE: usize = 64;
/// The levels at which the samples are parsed, in turn. The final codes must suit both parsers.
const TRIAL_LEVELS: [u32; 1] = [2];
const FITTING_LEVELS: [u32; 2] = [2, 5];
const FITTING_ROUNDS: usize = 2;

/// The samples are parsed in groups, as many as make this many bytes of content, within bounds.
const FOLD_BYTES: usize = 1 << 20;
const FOLDS: [usize; 2] = [2, 16];
/// A segment is hidden from a parse by XOR with this. Zeros in its place would match binary samples.
const HIDING_MASK: u8 = 0xA5;

impl Dictionary {
    /// Trains a dictionary of at most `size` bytes. Each sample is one typical message.
    ///
    /// 64 KiB is a good size, and samples of 10 to 100 times the size are a good amount. The same
    /// samples in the same order give the same dictionary on every machine.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewSamples`] if fewer than 8 samples have any bytes, and
    /// [`Error::OptionOutOfRange`] unless `size` is from 4 KiB to 8 MiB.
    pub fn train(samples: &[impl AsRef<[u8]>], size: usize) -> Result<Self, Error> {
        let samples: Vec<&[u8]> = samples.iter().map(AsRef::as_ref).collect();
        Self::from_bytes(&train(samples, size)?)
    }
}

fn train(mut samples: Vec<&[u8]>, size: usize) -> Result<Vec<u8>, Error> {
    let (min, max) = (MIN_SIZE, MAX_CONTENT_LEN);
    if !(min..=max).contains(&size) {
        return Err(Error::OptionOutOfRange { option: "dictionary size", given: size, min, max });
    }
    samples.retain(|sample| !sample.is_empty());
    if samples.len() < MIN_SAMPLES {
        return Err(Error::TooFewSamples { given: samples.len(), needed: MIN_SAMPLES });
    }
    let pieces: Vec<&[u8]> =
        samples.iter().flat_map(|sample| sample.chunks(preset::MAX_LEN)).collect();
    let most = (size * SAMPLE_BYTES_PER_BYTE).clamp(SAMPLE_BYTES[0], SAMPLE_BYTES[1]);
    let samples: Vec<&[u8]> = spread(&pieces, most).map(|index| pieces[index]).collect();

    let max_phrases = (size / BYTES_PER_PHRASE).min(MAX_SOURCES - FIRST_PHRASE);
    let room = size - file::FIXED_LEN - SymbolCounts::MAX_TABLES_LEN - Model::len_for(max_phrases);
    let substrings = Substrings::count(&samples, spread(&samples, size * SOURCE_BYTES_PER_BYTE));
    let drafts = SEGMENT_LENS.map(|len| {
        let mut draft = Draft::new(&samples, substrings.select(len, room), max_phrases);
        (draft.refit(&TRIAL_LEVELS, TRIAL_BYTES), draft)
    });
    let (_, mut draft) = drafts.into_iter().min_by_key(|(bits, _)| *bits).expect("a draft");
    for _ in 0..FITTING_ROUNDS {
        draft.refit(&FITTING_LEVELS, FITTING_BYTES);
    }
    Ok(draft.file(|_| true))
}

/// The indices of evenly spread `samples` that have about `most` bytes together, or of all.
fn spread(samples: &[&[u8]], most: usize) -> impl Iterator<Item = usize> {
    let total: u64 = samples.iter().map(|sample| sample.len() as u64).sum();
    let (mut seen, mut taken) = (0, 0);
    (0..samples.len()).filter(move |&index| {
        let len = samples[index].len() as u64;
        let is_due = u128::from(taken) * u128::from(total) <= u128::from(seen) * most as u128;
        (seen, taken) = (seen + len, taken + if is_due { len } else { 0 });
        is_due
    })
}

/// All of a trained file but its content.
struct Tables {
    repeat_offsets: RepeatOffsets,
    messages: SymbolCounts,
    model: Model,
}

/// A dictionary in the making.
struct Draft<'a> {
    samples: &'a [&'a [u8]],
    /// The best come first here, and last in the content, where offsets are smallest.
    segments: Vec<Segment>,
    max_phrases: usize,
    tables: Tables,
}

impl<'a> Draft<'a> {
    fn new(samples: &'a [&'a [u8]], segments: Vec<Segment>, max_phrases: usize) -> Self {
        let (repeat_offsets, messages) = Default::default();
        Self {
            samples,
            segments,
            max_phrases,
            tables: Tables { repeat_offsets, messages, model: fit::flat_model(Vec::new()) },
        }
    }

    /// The file, in which the segments of each sample that `shows` refuses are hidden.
    fn file(&self, shows: impl Fn(usize) -> bool) -> Vec<u8> {
        let mut content = Vec::new();
        for Segment { sample, range } in self.segments.iter().rev() {
            let mask = if shows(*sample) { 0 } else { HIDING_MASK };
            content.extend(self.samples[*sample][range.clone()].iter().map(|byte| byte ^ mask));
        }
        let Tables { repeat_offsets, messages, model } = &self.tables;
        file::write(*repeat_offsets, messages, model, &content)
    }

    /// Fits the tables to a parse of about `most` bytes, and returns their bits under the new codes.
    ///
    /// A sample that is in the content would be one long match, unlike any real message. So each
    /// group of samples is parsed without its own segments, as in cross-validation.
    fn refit(&mut self, levels: &[u32], most: usize) -> u64 {
        let content_len: usize = self.segments.iter().map(|segment| segment.range.len()).sum();
        let folds = (FOLD_BYTES / content_len.max(1)).clamp(FOLDS[0], FOLDS[1]);
        let chosen: Vec<usize> = spread(self.samples, most).collect();
        let (mut parser, mut parsed) = (WholeParser::default(), Vec::new());
        let mut buffer = Box::<Buffer>::default();
        for fold in 0..folds {
            let file = self.file(|sample| sample % folds != fold);
            let dictionary = Dictionary::from_bytes(&file).expect("the trainer's own file");
            let trained = dictionary.trained().expect("a file with codes");
            let members = chosen.iter().filter(|&&sample| sample % folds == fold);
            for (&sample, &level) in members.zip(levels.iter().cycle()) {
                let raw = self.samples[sample];
                buffer.fill(raw);
                let matches = trained.parse(&mut parser, level, &buffer, raw.len()).to_vec();
                parsed.push(Parsed { raw, matches });
            }
        }
        let repeat_offsets = fit::repeat_offsets(&parsed);
        let (model, bits) = fit::model(&parsed, content_len, self.max_phrases);
        self.tables = Tables {
            repeat_offsets,
            messages: fit::message_counts(&parsed, repeat_offsets),
            model,
        };
        bits
    }
}
