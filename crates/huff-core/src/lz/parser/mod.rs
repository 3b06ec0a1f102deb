//! One parser of each kind, and the [`Matcher`], which runs the one that a level names.

mod greedy;
pub(super) mod lazy;
pub(super) mod optimal;
pub(super) mod periodic;

use std::iter::StepBy;
use std::ops::Range;

use self::greedy::{POSITIONS, SPARSE_POSITIONS};
use self::optimal::Paths;
use super::common::Text;
use super::finder::{Rows, Table};
use super::{Costs, Parameters, Prefix, Source, Strategy};
use crate::arch::matches::{Parse, RawSink};
use crate::arch::vectorised;

/// A part of a block's parse. An async encoder parses in slices, so that other tasks run in between.
///
/// A parser pauses only just after it has found a match, where its position is all of its state.
/// The sequences are therefore the same however the parse is sliced.
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    /// Where the previous slice paused, unless this is the first.
    pub resume_at: Option<usize>,
    /// The steps after which to pause, at least 1. A step takes in the order of 100 ns.
    pub max_steps: usize,
}

impl Slice {
    pub const WHOLE: Self = Self { resume_at: None, max_steps: usize::MAX };

    /// The position to parse from. The first slice also inserts the last positions of the previous
    /// block, which had too few bytes after them for a hash.
    #[inline(always)]
    fn start<const WAYS: usize>(
        self,
        table: &mut Rows<'_, WAYS>,
        bytes: &[u8],
        parameters: Parameters,
        anchor: usize,
    ) -> usize {
        if self.resume_at.is_none() {
            table.insert_ends(
                bytes,
                anchor.saturating_sub(parameters.hash_len - 1)..anchor,
                parameters,
            );
        }
        self.resume_at.unwrap_or(anchor)
    }
}

/// What to search, and how.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub source: Source<'a>,
    /// The greedy parser does not look there.
    pub prefix: Option<Prefix<'a>>,
    pub parameters: Parameters,
    pub slice: Slice,
}

impl<'a> Search<'a> {
    /// All of the block, without a dictionary.
    pub fn new(source: Source<'a>, parameters: Parameters) -> Self {
        Self { source, prefix: None, parameters, slice: Slice::WHOLE }
    }

    #[inline(always)]
    fn text(&self) -> Text<'a> {
        Text {
            prefix: self.prefix,
            bytes: self.source.bytes,
            end: self.source.bytes.len(),
            is_padded: false,
        }
    }
}

/// What the parsers remember of a span, and their working memory.
pub(crate) struct Matcher {
    pub(super) table: Table,
    paths: Option<Box<Paths>>,
}

impl Matcher {
    /// Its table grows to `table_len` entries, a power of two. No offset is larger than `window`.
    /// Neither that nor any span is longer than 8 MiB.
    pub fn new(table_len: usize, window: usize) -> Self {
        Self { table: Table::new(table_len, window), paths: None }
    }

    /// Changes how far its table may grow.
    pub fn set_table_len(&mut self, table_len: usize) {
        self.table.set_max_len(table_len);
    }

    /// Starts on a span.
    pub fn reset(&mut self) {
        self.table.reset();
    }

    /// Makes `positions` of `source` known to later parses, without a search.
    pub fn skim(
        &mut self,
        source: Source<'_>,
        parameters: Parameters,
        positions: StepBy<Range<usize>>,
    ) {
        fn insert<const WAYS: usize>(
            mut rows: Rows<'_, WAYS>,
            bytes: &[u8],
            positions: StepBy<Range<usize>>,
        ) {
            for at in positions {
                rows.insert(rows.key(bytes, at), at);
            }
        }
        let (table, bytes, hash_len) = (&mut self.table, source.bytes, parameters.hash_len);
        match parameters.strategy.ways() {
            1 => insert::<1>(table.rows(source, hash_len), bytes, positions),
            4 => insert::<4>(table.rows(source, hash_len), bytes, positions),
            8 => insert::<8>(table.rows(source, hash_len), bytes, positions),
            _ => insert::<16>(table.rows(source, hash_len), bytes, positions),
        }
    }

    /// Adds the matches of one slice of the block to `parse`, and returns the position where it paused,
    /// if it did. The greedy parser is fast enough never to pause. Only the optimal one asks for `costs`.
    pub fn parse<'a, 'c, S: RawSink, C: Costs + 'c>(
        &mut self,
        search: Search<'_>,
        costs: impl FnOnce() -> &'c mut C,
        parse: Parse<'a, S>,
    ) -> (Parse<'a, S>, Option<usize>) {
        let parameters = search.parameters;
        match parameters.strategy {
            Strategy::GreedySparse
            | Strategy::Greedy
            | Strategy::GreedyBest
            | Strategy::GreedyCareful => {
                let (parse, at) = match parameters.strategy {
                    Strategy::GreedySparse => {
                        self.greedy::<SPARSE_POSITIONS, false, false, S>(search, 0, parse)
                    }
                    Strategy::Greedy => self.greedy::<POSITIONS, false, false, S>(search, 0, parse),
                    Strategy::GreedyBest => {
                        self.greedy::<POSITIONS, true, false, S>(search, 0, parse)
                    }
                    _ => (parse, 0),
                };
                (self.greedy::<POSITIONS, true, true, S>(search, at, parse).0, None)
            }
            Strategy::Lazy1 => self.lazy::<1, S>(search, parse),
            Strategy::Lazy4 => self.lazy::<4, S>(search, parse),
            Strategy::Lazy8 => self.lazy::<8, S>(search, parse),
            Strategy::Optimal8 => self.optimal::<8, S>(search, costs(), parse),
            Strategy::Optimal16 => self.optimal::<16, S>(search, costs(), parse),
        }
    }

    fn greedy<'a, const STEP: usize, const WEIGHS: bool, const CAREFUL: bool, S: RawSink>(
        &mut self,
        search: Search<'_>,
        from: usize,
        parse: Parse<'a, S>,
    ) -> (Parse<'a, S>, usize) {
        let Search { source, parameters, .. } = search;
        let table = self.table.rows(source, parameters.hash_len);
        run(
            parse,
            #[inline(always)]
            move |parse| greedy::parse::<STEP, WEIGHS, CAREFUL>(table, parameters, from, parse),
        )
    }

    fn lazy<'a, const WAYS: usize, S: RawSink>(
        &mut self,
        search: Search<'_>,
        parse: Parse<'a, S>,
    ) -> (Parse<'a, S>, Option<usize>) {
        let Search { source, parameters, slice, .. } = search;
        let table = self.table.rows::<WAYS>(source, parameters.hash_len);
        // A copy of the loop that knows of no dictionary is 5% faster.
        match search.prefix {
            Some(_) => run(
                parse,
                #[inline(always)]
                move |parse| lazy::parse(table, search.text(), parameters, slice, parse),
            ),
            None => run(
                parse,
                #[inline(always)]
                move |parse| {
                    lazy::parse(
                        table,
                        Text { prefix: None, ..search.text() },
                        parameters,
                        slice,
                        parse,
                    )
                },
            ),
        }
    }

    fn optimal<'a, const WAYS: usize, S: RawSink>(
        &mut self,
        search: Search<'_>,
        costs: &mut impl Costs,
        parse: Parse<'a, S>,
    ) -> (Parse<'a, S>, Option<usize>) {
        let Search { source, parameters, slice, .. } = search;
        let table = self.table.rows::<WAYS>(source, parameters.hash_len);
        let paths = self.paths.get_or_insert_with(Paths::new);
        run(
            parse,
            #[inline(always)]
            move |parse| paths.parse(table, search.text(), parameters, slice, costs, parse),
        )
    }
}

/// Runs `parser`, built for the tier in use.
#[inline(always)]
pub(super) fn run<'a, S: RawSink, T>(
    parse: Parse<'a, S>,
    parser: impl FnOnce(&mut Parse<'a, S>) -> T,
) -> (Parse<'a, S>, T) {
    vectorised(
        #[inline(always)]
        move || parse.with(parser),
    )
}
