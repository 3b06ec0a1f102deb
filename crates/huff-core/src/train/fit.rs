//! Fits a dictionary's phrases, codes and repeat offsets to parsed samples.

use std::cmp::Reverse;

use crate::block::message::SymbolCounts;
use crate::block::preset::{
    EncodeTables, FIRST_PHRASE, FIRST_REGION, LITERAL_BITS, Model, NUMBER_BITS, NUMBER_SCALE,
    NUMBER_SYMBOLS, Phrase, SOURCE_BITS, optimal_lengths,
};
use crate::lz::Sequences;
use crate::sequence::{MIN_MATCH, Match, RepeatOffsets};

/// A phrase must have been used this often.
const MIN_PHRASE_USES: usize = 3;
/// How many matches that end with a phrase save as much as one more that can name it.
const EXACT_USES_PER_USE: usize = 3;

pub(super) struct Parsed<'a> {
    pub raw: &'a [u8],
    pub matches: Vec<Match>,
}

/// A model under which all symbols cost about the same.
pub(super) fn flat_model(phrases: Vec<Phrase>) -> Model {
    Counts::new(phrases.len()).model(phrases)
}

/// The offsets that most samples start with.
pub(super) fn repeat_offsets(parsed: &[Parsed<'_>]) -> RepeatOffsets {
    let mut firsts: Vec<u32> =
        parsed.iter().filter_map(|sample| Some(sample.matches.first()?.offset as u32)).collect();
    firsts.sort_unstable();
    let mut groups: Vec<&[u32]> = firsts.chunk_by(u32::eq).collect();
    groups.sort_by_key(|group| Reverse(group.len()));
    let mut offsets = RepeatOffsets::default();
    offsets.0.iter_mut().zip(groups).for_each(|(offset, group)| *offset = group[0]);
    offsets
}

/// The symbols that the samples would have in message blocks.
pub(super) fn message_counts(parsed: &[Parsed<'_>], repeat_offsets: RepeatOffsets) -> SymbolCounts {
    let (mut counts, mut sequences) = (SymbolCounts::default(), Sequences::default());
    for Parsed { raw, matches } in parsed {
        sequences.assign(raw, repeat_offsets, matches);
        counts.add(&sequences.lists(raw, true));
    }
    counts
}

/// The positions at which most matches start, each with the length that suits those best.
fn phrases(parsed: &[Parsed<'_>], most: usize) -> Vec<Phrase> {
    let usage = |found: &Match| {
        let distance = found.offset.checked_sub(found.start).filter(|&distance| distance > 0)?;
        Some((distance as u32, u8::try_from(found.len - MIN_MATCH as usize).unwrap_or(u8::MAX)))
    };
    let mut uses: Vec<_> =
        parsed.iter().flat_map(|sample| &sample.matches).filter_map(usage).collect();
    uses.sort_unstable();
    let best_of = |uses: &[(u32, u8)]| {
        let mut left = uses.len();
        let choices = uses.chunk_by(|a, b| a == b).map(|exact| {
            let (distance, extra_len) = exact[0];
            let covered = left;
            left -= exact.len();
            (covered * EXACT_USES_PER_USE + exact.len(), covered, Phrase { distance, extra_len })
        });
        choices.max_by_key(|choice| choice.0).filter(|choice| choice.1 >= MIN_PHRASE_USES)
    };
    let mut ranked: Vec<_> = uses.chunk_by(|a, b| a.0 == b.0).filter_map(best_of).collect();
    ranked.sort_by_key(|choice| Reverse(choice.0));
    ranked.into_iter().take(most).map(|choice| choice.2).collect()
}

/// The model for `parsed`, and the bits that they take under it.
pub(super) fn model(parsed: &[Parsed<'_>], content_len: usize, max_phrases: usize) -> (Model, u64) {
    let flat = flat_model(phrases(parsed, max_phrases));
    let (tables, mut counts) =
        (EncodeTables::new(&flat, content_len), Counts::new(flat.phrases.len()));
    parsed.iter().for_each(|sample| counts.add(sample, &tables, &flat));
    // A phrase was picked for its luck too. In other data, about one of its uses goes to a region.
    let (regions, phrases) =
        counts.sources[FIRST_REGION..].split_at_mut(FIRST_PHRASE - FIRST_REGION);
    let share = (phrases.len() / regions.len()) as u64;
    phrases.iter_mut().for_each(|count| *count -= 1);
    regions.iter_mut().for_each(|count| *count += share);
    let model = counts.model(flat.phrases);
    let bits = counts.bits_under(&model);
    (model, bits)
}

/// How often each symbol came.
struct Counts {
    literals: [u64; 256],
    numbers: [[u64; NUMBER_SYMBOLS]; 3],
    sources: Vec<u64>,
    extra_bits: u64,
}

impl Counts {
    fn new(phrases: usize) -> Self {
        Self {
            literals: [0; 256],
            numbers: [[0; NUMBER_SYMBOLS]; 3],
            sources: vec![0; FIRST_PHRASE + phrases],
            extra_bits: 0,
        }
    }

    /// `tables` are those of `model`, which has the final phrases.
    fn add(&mut self, Parsed { raw, matches }: &Parsed<'_>, tables: &EncodeTables, model: &Model) {
        let ([counts, runs, lens], extra_bits) = (&mut self.numbers, &mut self.extra_bits);
        let add = |counts: &mut [u64; NUMBER_SYMBOLS], number: usize| {
            let (symbol, _, width) = NUMBER_SCALE.split(number as u32);
            counts[usize::from(symbol)] += 1;
            u64::from(width)
        };
        let (mut anchor, mut literals) = (0, Vec::<u8>::new());
        for &found in matches {
            let source = tables.source(found);
            self.sources[source.symbol] += 1;
            *extra_bits += u64::from(source.bits.width) - u64::from(model.sources[source.symbol]);
            *extra_bits += add(runs, found.start - anchor) + add(lens, found.len - source.min_len);
            literals.extend(&raw[anchor..found.start]);
            anchor = found.end();
        }
        literals.extend(&raw[anchor..]);
        *extra_bits += add(counts, literals.len());
        literals.iter().for_each(|&byte| self.literals[usize::from(byte)] += 1);
    }

    fn model(&self, phrases: Vec<Phrase>) -> Model {
        // Each symbol is taken to have come half a time more (Krichevsky and Trofimov).
        let code = |counts: &[u64], limit: usize| {
            optimal_lengths(&counts.iter().map(|count| 2 * count + 1).collect::<Vec<_>>(), limit)
        };
        Model {
            phrases,
            literals: code(&self.literals, LITERAL_BITS),
            numbers: self.numbers.each_ref().map(|counts| code(counts, NUMBER_BITS)),
            sources: code(&self.sources, SOURCE_BITS),
        }
    }

    fn bits_under(&self, model: &Model) -> u64 {
        let counts = self.literals.iter().chain(self.numbers.as_flattened()).chain(&self.sources);
        let lengths =
            model.literals.iter().chain(model.numbers.iter().flatten()).chain(&model.sources);
        self.extra_bits
            + counts.zip(lengths).map(|(count, &len)| count * u64::from(len)).sum::<u64>()
    }
}
