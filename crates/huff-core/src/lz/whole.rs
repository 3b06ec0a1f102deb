//! Parses a short block that nothing precedes or follows, such as one message.
//!
//! It runs the same parsers as a span does. But it has no history to adapt to and few bytes to repay
//! its set-up, so its parameters are constants, and its text is padded.

use super::common::Text;
use super::finder::Table;
use super::parser::optimal::Paths;
use super::parser::{lazy, run};
use super::{Costs, Parameters, Prefix, Slice, Source, Strategy};
use crate::arch::matches::Parse;
use crate::sequence::Match;

/// The longest block.
const MAX_LEN: usize = 16 << 10;
/// The fewest entries in the table. Nothing is cleared between blocks, so they cost no time.
const MIN_TABLE_LEN: usize = 4 << 10;

/// Working memory. No block leaves anything in it for a later one.
pub(crate) struct WholeParser {
    table: Table,
    paths: Option<Box<Paths>>,
    matches: Vec<Match>,
}

impl Default for WholeParser {
    fn default() -> Self {
        let table = Table::new(MAX_LEN, MAX_LEN).with_min_len(MIN_TABLE_LEN);
        Self { table, paths: None, matches: Vec::new() }
    }
}

/// A block is the first so many of some bytes. With 64 more of them, it is parsed at full speed.
type Padded<'a> = (&'a [u8], usize);

impl WholeParser {
    /// The matches of `block` at level 2.
    pub fn parse(&mut self, block: Padded<'_>) -> &[Match] {
        let parse = Self::begin(&mut self.table, &mut self.matches, block);
        let table = &mut self.table;
        let (parse, _) = run(
            parse,
            #[inline(always)]
            move |parse| {
                let (parameters, text) = (Parameters::WHOLE, text(block, None));
                lazy::parse::<1, _>(
                    table.rows(source(block), parameters.hash_len),
                    text,
                    parameters,
                    Slice::WHOLE,
                    parse,
                )
            },
        );
        parse.finish().0
    }

    /// The matches of `block` at `level`, after a dictionary that has `costs`. `prefix` is told
    /// whether its index should be the deep one.
    pub fn parse_after<'a>(
        &mut self,
        prefix: impl FnOnce(bool) -> Prefix<'a>,
        mut costs: impl Costs,
        level: u32,
        block: Padded<'_>,
    ) -> &[Match] {
        let Self { table, paths, matches } = self;
        let parse = Self::begin(table, matches, block);
        let (parse, _) = match Parameters::of_preset(level) {
            None => {
                let prefix = prefix(false);
                run(
                    parse,
                    #[inline(always)]
                    move |parse| {
                        let (parameters, text) = (Parameters::PRESET, text(block, Some(prefix)));
                        lazy::parse::<1, _>(
                            table.rows(source(block), parameters.hash_len),
                            text,
                            parameters,
                            Slice::WHOLE,
                            parse,
                        )
                    },
                )
            }
            Some(parameters) => {
                let (paths, prefix) = (paths.get_or_insert_with(Paths::new), prefix(true));
                run(
                    parse,
                    #[inline(always)]
                    move |parse| {
                        const WAYS: usize = Strategy::Optimal8.ways();
                        let table = table.rows::<WAYS>(source(block), parameters.hash_len);
                        paths.parse(
                            table,
                            text(block, Some(prefix)),
                            parameters,
                            Slice::WHOLE,
                            &mut costs,
                            parse,
                        )
                    },
                )
            }
        };
        parse.finish().0
    }

    #[inline(always)]
    fn begin<'a, 'm>(
        table: &mut Table,
        matches: &'m mut Vec<Match>,
        (bytes, len): Padded<'a>,
    ) -> Parse<'a, &'m mut Vec<Match>> {
        debug_assert!(len <= MAX_LEN);
        table.reset();
        matches.clear();
        Parse::new(&bytes[..len], 0, matches)
    }
}

#[inline(always)]
fn source((bytes, len): Padded<'_>) -> Source<'_> {
    Source { bytes: &bytes[..len], start: 0, position: 0 }
}

#[inline(always)]
fn text<'a>((bytes, end): Padded<'a>, prefix: Option<Prefix<'a>>) -> Text<'a> {
    Text { prefix, bytes, end, is_padded: true }
}
