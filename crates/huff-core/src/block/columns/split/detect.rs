//! Tells from a sample whether text has rows, and of what dialect.
//!
//! All data in version 4 passes through here, so most of it must be turned away within microseconds.
//! A false alarm only costs time, since columns must still beat matches.

use super::separated::{self, MAX_WIDTH, Marks};
use super::{Dialect, bits, log};
use crate::arch::text::{mask, window};
use crate::arch::{CHUNK, vectorised};

/// A sample has the first length, or the second if its lines are fewer than [`MIN_ROWS`].
const SAMPLE_LENS: [usize; 2] = [4 << 10, 128 << 10];
const MIN_ROWS: usize = 4;

/// Text has at most one control character in this many bytes.
const MIN_BYTES_PER_CONTROL: usize = 64;
/// JSON has a key in this many bytes at least, and a log has a field.
const MAX_BYTES_PER_KEY: usize = 256;
const MAX_BYTES_PER_LOG_FIELD: usize = 96;
/// In this share of a log's lines, in percent, a field ends within so many bytes of the start. The
/// second is enough if they have two fields on average.
const MIN_STAMPED_PERCENT: [usize; 2] = [90, 50];
const MAX_STAMP_END: usize = 48;

/// Text is taken for source code if more than this share of its lines, in percent, start like it.
const MAX_CODE_PERCENT: usize = 35;

/// The share of a table's rows, in percent, that have the usual width: if that is 2, which prose can
/// have by chance, if it is more, and if the fields are also too short for prose.
const MIN_USUAL_PERCENT: [usize; 3] = [90, 70, 25];
const MAX_TERSE_FIELD_LEN: usize = 10;

/// Each separator's weight. Commas are less telling, since they also stand in numbers and prose.
const SEPARATORS: [(u8, usize); 4] = [(b',', 2), (b';', 4), (b'|', 4), (b'\t', 4)];
/// The weight of a log's field, beside those.
const LOG_WEIGHT: usize = 2;

impl Dialect {
    /// The dialect of `text`, judged by its middle.
    pub fn of(text: &[u8]) -> Option<Self> {
        vectorised(
            #[inline(always)]
            || {
                for len in SAMPLE_LENS {
                    let sample = &text[text.len().saturating_sub(len) / 2..][..len.min(text.len())];
                    let controls = count(sample, |byte| byte < b'\t');
                    if controls * MIN_BYTES_PER_CONTROL > sample.len() {
                        return None;
                    }
                    if pairs(sample, *b"\":") * MAX_BYTES_PER_KEY > sample.len() {
                        return Some(Self::Json);
                    }
                    let [feeds, returns] =
                        [b'\n', b'\r'].map(|end| count(sample, |byte| byte == end));
                    let (newline, lines) =
                        if returns > 2 * feeds { (b'\r', returns) } else { (b'\n', feeds) };
                    let tuples = pairs(sample, *b"),").min(pairs(sample, *b",("));
                    if lines.max(tuples) > MIN_ROWS {
                        return of_lines(sample, newline, tuples > lines);
                    }
                    // Only a table has rows so long that they are worth a second look.
                    if count(sample, is_separator) * MAX_BYTES_PER_LOG_FIELD < sample.len() {
                        return None;
                    }
                }
                None
            },
        )
    }
}

#[inline(always)]
fn is_separator(byte: u8) -> bool {
    SEPARATORS.iter().fold(false, |found, &(separator, _)| found | (byte == separator))
}

/// The dialect that finds the most fields in `sample`, by weight.
#[inline(always)]
fn of_lines(sample: &[u8], newline: u8, tuples: bool) -> Option<Dialect> {
    let sample = match sample.iter().position(|&byte| byte == newline) {
        Some(end) if !tuples => &sample[end + 1..],
        _ => sample,
    };
    let lines = Lines::of(sample, newline);
    if 100 * lines.code > MAX_CODE_PERCENT * lines.all && !tuples {
        return None;
    }
    let mut best = match lines.are_log(sample.len()) {
        true => (LOG_WEIGHT * lines.fields, Some(Dialect::Log { newline })),
        false => (0, None),
    };
    for (separator, weight) in SEPARATORS {
        if count(sample, |byte| byte == separator) < MIN_ROWS {
            continue;
        }
        let opened = |quote| pairs(sample, [separator, quote]) + pairs(sample, [b' ', quote]) / 4;
        let quote = if opened(b'\'') > opened(b'"') { b'\'' } else { b'"' };
        let marks = Marks { separator, quote, newline, tuples };
        if let Some((width, rows)) = usual_width(sample, marks)
            && weight * width * rows >= best.0
        {
            best = (weight * width * rows, Some(Dialect::Separated { marks, width }));
        }
    }
    best.1
}

/// The most common count of fields in a row, and how many rows there are, if they make a table.
#[inline(always)]
fn usual_width(sample: &[u8], marks: Marks) -> Option<(usize, usize)> {
    let (mut scanner, mut widths, mut open) =
        (separated::Scanner::new(sample, marks), Vec::new(), 0);
    for at in (0..sample.len()).step_by(CHUNK) {
        let (mut ends, row_ends) = scanner.scan(at);
        for bit in bits(row_ends) {
            let later = ends & u64::MAX << bit << 1;
            widths.push(std::mem::take(&mut open) + (ends ^ later).count_ones() as usize);
            ends = later;
        }
        open += ends.count_ones() as usize;
    }
    let (rows, fields) = (widths.len(), widths.iter().sum::<usize>());
    widths.retain(|width| (2..=MAX_WIDTH).contains(width));
    widths.sort_unstable();
    let usual = widths.chunk_by(|a, b| a == b).max_by_key(|same| same.len())?;
    let is_terse = sample.len() <= fields * MAX_TERSE_FIELD_LEN;
    let evidence = if usual[0] == 2 { 0 } else { 1 + usize::from(is_terse) };
    let enough = 100 * usual.len() >= MIN_USUAL_PERCENT[evidence] * rows;
    (enough && rows >= MIN_ROWS / 2).then_some((usual[0], rows))
}

/// Counts of a sample's lines.
#[derive(Default)]
struct Lines {
    all: usize,
    /// Those that start like source code, and those with a field near their start.
    code: usize,
    stamped: usize,
    /// The words that hold a digit.
    fields: usize,
}

impl Lines {
    #[inline(always)]
    fn of(sample: &[u8], newline: u8) -> Self {
        let (mut lines, mut scanner) = (Self::default(), log::Scanner::default());
        // The start of the current line, until its first field.
        let mut start = Some(0);
        for at in (0..sample.len()).step_by(CHUNK) {
            let chunk = window::<CHUNK>(sample, at);
            let ends = scanner.scan(&chunk).1;
            let newlines = mask::<CHUNK>(|index| chunk[index] == newline);
            lines.fields += ends.count_ones() as usize;
            for bit in bits(ends | newlines) {
                if ends >> bit & 1 == 1 {
                    let is_early = start.take().is_some_and(|it| at + bit - it <= MAX_STAMP_END);
                    lines.stamped += usize::from(is_early);
                }
                if newlines >> bit & 1 == 1 {
                    start = Some(at + bit + 1);
                    lines.all += 1;
                    lines.code += usize::from(starts_like_code(&window(sample, at + bit + 1)));
                }
            }
        }
        lines
    }

    fn are_log(&self, len: usize) -> bool {
        let min_percent = MIN_STAMPED_PERCENT[usize::from(self.fields >= 2 * self.all)];
        self.fields * MAX_BYTES_PER_LOG_FIELD >= len && 100 * self.stamped >= min_percent * self.all
    }
}

/// Whether `line` is a directive, or is indented for some other reason than to align a number.
#[inline(always)]
fn starts_like_code(line: &[u8; 16]) -> bool {
    let indent = mask::<16>(|index| (line[index] == b' ') | (line[index] == b'\t')).trailing_ones();
    match line.get(indent as usize) {
        Some(b'0'..=b'9' | b'-' | b'|' | b'(') => false,
        Some(b'#' | b'}') => true,
        _ => indent > 0,
    }
}

#[inline(always)]
fn count(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    let mut total = 0;
    for chunk in bytes.as_chunks::<CHUNK>().0 {
        total += mask::<CHUNK>(|index| test(chunk[index])).count_ones() as usize;
    }
    total
}

/// About how often `pair` occurs.
#[inline(always)]
fn pairs(bytes: &[u8], pair: [u8; 2]) -> usize {
    let mut total = 0;
    for chunk in bytes.as_chunks::<CHUNK>().0 {
        let [first, second] = pair.map(|byte| mask::<CHUNK>(|index| chunk[index] == byte));
        total += (first << 1 & second).count_ones() as usize;
    }
    total
}
