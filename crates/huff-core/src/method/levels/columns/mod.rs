//! Version 4's encoder, which tries columns before it gives a block to the other forms.
//!
//! Columns gain from long blocks, since each block sends its palettes anew. The other forms gain from
//! short ones, which follow changes in the data. So a long block is cut into *pieces*. Neighbouring
//! pieces of one dialect make a *run*, which is tried as one columns body, and all other pieces are
//! coded one by one, just as in version 2.
//!
//! Columns must beat those other forms. A probe settles the clear cases, and otherwise the run is
//! coded both ways. A columns body ends all that the decoder keeps between blocks, so the bodies that
//! lose to it leave nothing to undo.

mod strings;

use std::cell::Cell;
use std::ops::Range;

use strings::Strings;

use crate::block::columns::{self, Dialect};
use crate::block::scratch::{Spare, with_memory};
use crate::block::{Encoded, Kind, SLACK, grow};
use crate::method::{Encode, Part, Source};
use crate::options::LONG_SPAN_LEN;
use crate::{Dictionary, Filter, Options};

/// A shorter block has too few rows to repay their columns, and may be one of many flushed lines.
const MIN_RUN_LEN: usize = 8 << 10;
/// A shorter piece belongs to the run before it, whatever it looks like.
const MIN_JUDGED_LEN: usize = 32 << 10;

/// Columns decode more slowly than matches, so they must save their length over this.
const MIN_GAIN_DIVISOR: usize = 16;

/// A run of this length is not coded both ways if its columns take at most this share of the probe's
/// estimate, in percent. A probe sees little history, and often overrates matches by half.
const MIN_PROBED_LEN: usize = 128 << 10;
const MAX_CLEAR_PERCENT: usize = 55;

/// After a piece that shrinks this many times, the headers and tables of further ones would be much of
/// their size. So those without a dialect are coded as one.
const MIN_TRIVIAL_RATIO: usize = 128;

#[derive(Default)]
struct Memory {
    columns: columns::Encoder,
    strings: Option<Strings>,
}

thread_local! {
    static MEMORY: Spare<Memory> = const { Cell::new(None) };
}

/// How far the coding of a block has come. Positions count from its start.
#[derive(Default)]
struct Progress {
    /// The pieces before this have bodies, of so many bytes.
    done: usize,
    bodies_len: usize,
    run: Range<usize>,
    /// Whether the run is coded as a single piece.
    is_joined: bool,
    /// The length of the run's columns body if it has one, and the count of the parts before the run.
    rival: Option<(usize, usize)>,
}

/// The call that a block is coded for.
#[derive(Clone, Copy)]
enum Call {
    SearchAhead { max_steps: usize },
    Encode { full: bool },
}

pub(in crate::method) struct Encoder {
    forms: super::Encoder,
    level: u32,
    /// False where the options say how to model the data.
    tries_columns: bool,
    piece_len: usize,
    reach: usize,
    progress: Progress,
    /// The bodies so far and, during a search ahead, their bytes.
    parts: Vec<Part>,
    held: Vec<u8>,
    piece_parts: Vec<Part>,
    columns_body: Vec<u8>,
}

impl Encoder {
    pub fn new(options: &Options, dictionary: Option<&Dictionary>) -> Self {
        let (progress, parts, held, piece_parts, columns_body) = Default::default();
        let mut forms = super::Encoder::new(options, dictionary);
        // The default window is larger than version 2's, and is no request for a slower search.
        if options.window() <= LONG_SPAN_LEN {
            forms.keep_pace();
            forms.set_level(options.level());
        }
        Self {
            forms,
            level: options.level(),
            tries_columns: options.layout.is_none() && options.filter == Filter::Auto,
            piece_len: options.piece_len(),
            reach: options.match_reach(),
            progress,
            parts,
            held,
            piece_parts,
            columns_body,
        }
    }

    /// Adds bodies to `out`, and returns false if a search ahead has used up its steps. That leaves the
    /// last piece to the call that follows, which knows whether the block is full.
    fn advance(&mut self, source: Source<'_>, call: Call, out: &mut [u8]) -> bool {
        let len = source.block().len();
        while self.progress.done < len {
            let start = self.progress.done;
            if start == self.progress.run.end && self.begin_run(source.block()) {
                self.take_columns(out);
                continue;
            }
            let Progress { ref run, is_joined, .. } = self.progress;
            let end = if is_joined { run.end } else { run.end.min(start + self.piece_len) };
            let first = (source.start + start).saturating_sub(self.reach.max(source.start));
            let piece = Source {
                bytes: &source.bytes[first..source.start + end],
                start: source.start + start - first,
                position: source.position + start,
            };
            let full = match call {
                Call::Encode { full } => full || end < len,
                Call::SearchAhead { max_steps } => {
                    match self.forms.search_ahead(piece, max_steps) {
                        true if end < len => true,
                        is_complete => return is_complete,
                    }
                }
            };
            let room = &mut out[self.progress.bodies_len..][..end - start + SLACK];
            self.forms.encode_split(piece, full, room, &mut self.piece_parts);
            self.progress.bodies_len += bodies_len(&self.piece_parts);
            self.parts.append(&mut self.piece_parts);
            self.progress.done = end;
            if let Some((columns_len, first)) = self.progress.rival
                && end == self.progress.run.end
                && columns_len + columns_len / MIN_GAIN_DIVISOR < bodies_len(&self.parts[first..])
            {
                self.take_columns(out);
            }
            if let Call::SearchAhead { .. } = call {
                return false;
            }
        }
        true
    }

    /// Finds the next run of `block`, and writes its columns if it has any. Returns whether they win
    /// clearly.
    fn begin_run(&mut self, block: &[u8]) -> bool {
        let start = self.progress.done;
        let mut pieces = block[start..].chunks(self.piece_len);
        let first = pieces.next().expect("the block has more");
        let is_tried = self.tries_columns && self.level > 1 && first.len() >= MIN_RUN_LEN;
        let dialect_of = |piece| is_tried.then(|| Dialect::of(piece)).flatten();
        let dialect = dialect_of(first);
        let is_joined = dialect.is_none() && self.progress.bodies_len * MIN_TRIVIAL_RATIO < start;
        let alike = pieces.take_while(|piece| {
            (dialect.is_some() || is_joined)
                && (piece.len() < MIN_JUDGED_LEN || dialect_of(piece) == dialect)
        });
        let end = start + first.len() + alike.map(<[u8]>::len).sum::<usize>();
        self.progress = Progress { run: start..end, is_joined, rival: None, ..self.progress };
        let (text, Some(dialect)) = (&block[start..end], dialect) else { return false };
        with_memory(&MEMORY, |Memory { columns, strings }| {
            let pool = columns.encode(text, dialect, self.level)?;
            let strings = Strings::for_level(strings, self.level);
            let len = strings.write(pool, text.len() - MIN_RUN_LEN / 2, &mut self.columns_body)?;
            self.progress.rival = Some((len, self.parts.len()));
            let estimate = (text.len() >= MIN_PROBED_LEN).then(|| strings.probe(text))??;
            Some(100 * len <= MAX_CLEAR_PERCENT * estimate)
        })
        .unwrap_or(false)
    }

    /// Puts the run's columns body in place of any others that it has.
    fn take_columns(&mut self, out: &mut [u8]) {
        let (len, first) = self.progress.rival.take().expect("the run has a columns body");
        self.parts.truncate(first);
        let start = bodies_len(&self.parts);
        out[start..][..len].copy_from_slice(&self.columns_body[..len]);
        let encoded = Encoded { kind: Kind::Columns, len };
        self.parts.push(Part { raw_len: self.progress.run.len(), encoded });
        (self.progress.done, self.progress.bodies_len) = (self.progress.run.end, start + len);
        self.forms.restart();
    }
}

fn bodies_len(parts: &[Part]) -> usize {
    parts.iter().map(|part| part.encoded.len).sum()
}

impl Encode for Encoder {
    fn reset(&mut self) {
        self.forms.reset();
        self.progress = Progress::default();
        self.parts.clear();
    }

    fn forget(&mut self) {
        self.forms.forget();
    }

    /// Version 4 may split any block, so only a frame of an older version would call this.
    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Encoded {
        self.forms.encode(source, full, body)
    }

    fn encode_split(
        &mut self,
        source: Source<'_>,
        full: bool,
        body: &mut [u8],
        parts: &mut Vec<Part>,
    ) {
        let held = self.progress.bodies_len;
        body[..held].copy_from_slice(&self.held[..held]);
        self.advance(source, Call::Encode { full }, body);
        self.progress = Progress::default();
        parts.clear();
        parts.append(&mut self.parts);
    }

    fn set_level(&mut self, level: u32) {
        self.level = level;
        self.forms.set_level(level);
    }

    fn search_ahead(&mut self, source: Source<'_>, max_steps: usize) -> bool {
        let mut held = std::mem::take(&mut self.held);
        grow(&mut held, source.block().len() + SLACK);
        let is_complete = self.advance(source, Call::SearchAhead { max_steps }, &mut held);
        self.held = held;
        is_complete
    }

    /// A short frame belongs to version 3, which has no columns.
    fn encode_whole(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        self.progress = Progress::default();
        self.parts.clear();
        self.forms.encode_whole(raw, body)
    }

    fn is_unlike_dictionary(&self) -> bool {
        self.forms.is_unlike_dictionary()
    }

    fn shrink(&mut self) {
        self.forms.shrink();
        if self.progress.run.is_empty() {
            (self.held, self.columns_body) = Default::default();
        }
    }
}
