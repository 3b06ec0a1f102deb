//! Counts a block's symbols, sends the tables that pay, and writes the symbols.

use std::hint::select_unpredictable as select;
use std::sync::{Arc, LazyLock};

use super::review::Usage;
use super::{
    ALPHABETS, COUNT_LEN, FirstTables, LITERALS, LITERALS_APART, Slot, TOKENS, Tables, defaults,
    symbol_count, table_bit,
};
use crate::arch::matches::{Lists, Scale};
use crate::arch::vectorised;
use crate::block::bits::Writer;
use crate::block::table_reuse::TableCosts;
use crate::block::{MAX_GROWING_LEN, MAX_GROWTH, SLACK, section, serial, table};
use crate::code::canonical::Canonical;
use crate::sequence::token;

/// In a block that is a whole frame, fewer symbols of each alphabet than this seldom repay a table.
/// Only the literals stray far from the default ones.
const MIN_SYMBOLS_ALONE: [usize; ALPHABETS] = [256, 256, 256, 256, 64];
/// The same in an ordinary frame that has had no flush. It also takes regular lines, whose few symbols
/// are all alike.
const MIN_SYMBOLS_UNFLUSHED: [usize; ALPHABETS] = [64; ALPHABETS];

/// A section's table and padding would add over half a percent to a block with fewer literals than this.
const MIN_LITERALS_APART: usize = 512;

/// The literals that are joined before they are written, if they take no more than so many bits.
const LITERAL_GROUP: usize = 6;
const MAX_PUT_BITS: u32 = 56;

/// For each symbol, all that is written for it: an escaped one has its eight bits too.
pub(super) struct Table {
    bits: [u32; 256],
    widths: [u8; 256],
}

static DEFAULTS: LazyLock<[Table; ALPHABETS]> = LazyLock::new(|| defaults::build(Table::new));

impl Table {
    pub fn new(code: Canonical, escape: u8) -> Self {
        let code = serial::Encoder::new(&code);
        let (prefix, prefix_len) = code.codeword(escape);
        let mut table = Self { bits: [0; 256], widths: [0; 256] };
        vectorised(
            #[inline(always)]
            || {
                for (symbol, (bits, width)) in
                    table.bits.iter_mut().zip(&mut table.widths).enumerate()
                {
                    let (codeword, len) = code.codeword(symbol as u8);
                    let is_escaped = (len == 0) | (symbol == escape.into());
                    *bits = select(
                        is_escaped,
                        u32::from(prefix) | (symbol as u32) << prefix_len,
                        codeword.into(),
                    );
                    *width = select(is_escaped, prefix_len + 8, len);
                }
            },
        );
        table
    }

    #[inline(always)]
    fn put(&self, symbol: u8, writer: &mut Writer<'_>) {
        writer.put(self.bits[usize::from(symbol)].into(), self.widths[usize::from(symbol)].into());
    }

    #[inline(always)]
    fn put_number(&self, scale: Scale, number: u32, writer: &mut Writer<'_>) {
        let (code, extra, width) = scale.split(number);
        self.put(code, writer);
        writer.put(extra.into(), width);
        writer.flush();
    }

    /// Writes the next `run` of `literals`, unless that takes `writer` to `limit` bytes.
    #[inline(always)]
    fn put_literals(
        &self,
        literals: &mut &[u8],
        mut run: usize,
        writer: &mut Writer<'_>,
        limit: usize,
    ) -> Option<()> {
        // Each literal is looked up, but only those of the run get any bits. That spares most runs
        // a branch that depends on their length.
        while let Some(group) = literals.first_chunk::<LITERAL_GROUP>() {
            let (mut bits, mut width) = (0u64, 0);
            for (index, &literal) in group.iter().enumerate() {
                bits |= u64::from(self.bits[usize::from(literal)]).wrapping_shl(width);
                width += select(index < run, self.widths[usize::from(literal)].into(), 0);
            }
            if width > MAX_PUT_BITS || writer.len() >= limit {
                break;
            }
            writer.put(bits & ((1 << width) - 1), width);
            writer.flush();
            let taken = run.min(LITERAL_GROUP);
            (*literals, run) = (&literals[taken..], run - taken);
            if run == 0 {
                return Some(());
            }
        }
        for &literal in literals.split_off(..run)? {
            (writer.len() < limit).then_some(())?;
            self.put(literal, writer);
            writer.flush();
        }
        Some(())
    }
}

#[derive(Default)]
pub(crate) struct Encoder {
    /// A dictionary's tables, which stand in for the default ones.
    first: Option<Arc<FirstTables>>,
    tables: Tables<Table>,
    usage: [Slot<Usage>; ALPHABETS],
}

impl Encoder {
    pub fn new(first: Option<Arc<FirstTables>>) -> Self {
        Self { first, ..Self::default() }
    }

    /// Goes back to the first tables.
    pub fn reset(&mut self) {
        self.tables.reset();
        self.usage.iter_mut().for_each(Slot::clear);
    }

    /// Keeps the tables of the body just written.
    pub fn commit(&mut self) {
        self.tables.commit();
    }

    pub fn shrink(&mut self) {
        self.tables.shrink();
    }

    /// Writes the body for `raw_len` bytes, whose last literals have a token. Gives `None` if it
    /// would not be shorter. Only a block `in_stream` may grow by its tables, since later ones repay them.
    /// With `sections`, it may take the literals apart.
    pub fn encode(
        &mut self,
        lists: Lists<'_>,
        raw_len: usize,
        in_stream: bool,
        sections: Option<&mut section::Encoder>,
        body: &mut [u8],
    ) -> Option<usize> {
        let min_symbols = if in_stream { [0; ALPHABETS] } else { MIN_SYMBOLS_UNFLUSHED };
        let growth = if in_stream && raw_len <= MAX_GROWING_LEN { MAX_GROWTH } else { 0 };
        let counts = MIN_LITERALS_APART..=u16::MAX.into();
        let sections = sections.filter(|_| !in_stream && counts.contains(&lists.literals.len()));
        self.encode_with(min_symbols, lists, raw_len, growth, sections, body)
    }

    /// As [`encode`](Self::encode), for a block that is a whole frame. It needs no reset.
    pub fn encode_alone(
        &mut self,
        lists: Lists<'_>,
        raw_len: usize,
        body: &mut [u8],
    ) -> Option<usize> {
        self.reset();
        self.encode_with(MIN_SYMBOLS_ALONE, lists, raw_len, 0, None, body)
    }

    /// An alphabet with fewer symbols than its `min_symbols` keeps its table, and is not counted.
    fn encode_with(
        &mut self,
        mut min_symbols: [usize; ALPHABETS],
        lists: Lists<'_>,
        raw_len: usize,
        growth: usize,
        sections: Option<&mut section::Encoder>,
        body: &mut [u8],
    ) -> Option<usize> {
        self.tables.unstage();
        let first = self.first.as_deref().map_or_else(|| &*DEFAULTS, FirstTables::encoding);
        let (mut which, mut len, is_apart) = (0, 1, sections.is_some());
        if is_apart {
            (which, min_symbols[LITERALS]) = (LITERALS_APART, usize::MAX);
        }
        for (alphabet, usage) in self.usage.iter_mut().enumerate().rev() {
            if symbol_count(&lists, alphabet) < min_symbols[alphabet] {
                continue;
            }
            let usage = usage.get_or_insert_with(Usage::new);
            usage.add(&lists, alphabet);
            let widths = &self.tables.of(alphabet, first).widths;
            let Some(new) = usage.review(widths) else { continue };
            let mut bytes = [0; 256];
            let size = table::write(&new.lengths, &mut bytes) + 1;
            bytes[size - 1] = new.escape;
            let costs = TableCosts {
                new_table: size,
                future_saving: new.saved_bytes,
                ..Default::default()
            };
            if costs.favours_new_table() && len + size < raw_len / 2 + growth {
                // The literals are reviewed first, since they gain most, but come last.
                body.copy_within(1..len, 1 + size);
                body[1..][..size].copy_from_slice(&bytes[..size]);
                (which, len) = (which | table_bit(alphabet), len + size);
                self.tables.stage(alphabet, Table::new(Canonical::new(&new.lengths), new.escape));
            }
        }
        if let Some(sections) = sections {
            let count = lists.literals.len();
            // A section needs room for its bytes as they are, and half of the slack.
            (len + count < raw_len + SLACK / 4).then_some(())?;
            body[len..][..COUNT_LEN].copy_from_slice(&count.to_le_bytes()[..COUNT_LEN]);
            len += COUNT_LEN + sections.encode(lists.literals, &mut body[len + COUNT_LEN..]);
        }
        body[0] = which | 1;
        let start = if which == 0 { 0 } else { len };
        let limit = raw_len.min((raw_len + growth).checked_sub(start)?);
        let tables = self.tables.current(first);
        let len = vectorised(
            #[inline(always)]
            || {
                let mut writer = Writer::new(&mut body[start..]);
                writer.put(0, u32::from(which == 0));
                write_sequences(tables, &lists, is_apart, writer, limit)
            },
        )?;
        Some(start + len)
    }
}

/// Returns how many bytes `writer` has in the end, if they are fewer than `limit`.
#[inline(always)]
fn write_sequences(
    tables: [&Table; ALPHABETS],
    lists: &Lists<'_>,
    has_literals_apart: bool,
    mut writer: Writer<'_>,
    limit: usize,
) -> Option<usize> {
    let [runs, lens, offsets] = &lists.numbers;
    let (mut runs, mut lens, mut offsets) = (runs.iter(), lens.iter(), offsets.iter());
    let mut literals = &*lists.literals;
    for &token in &*lists.tokens {
        let [run, len, choice] = token::fields(token);
        tables[TOKENS].put(token, &mut writer);
        writer.flush();
        let mut run = usize::from(run);
        if run == token::MANY_LITERALS.into() {
            let more = *runs.next()?;
            tables[0].put_number(Scale::LENGTH, more, &mut writer);
            run += more as usize;
        }
        if !has_literals_apart {
            tables[LITERALS].put_literals(&mut literals, run, &mut writer, limit)?;
        }
        if len == token::LONG_MATCH {
            tables[1].put_number(Scale::LENGTH, *lens.next()?, &mut writer);
        }
        if choice == token::NEW_OFFSET {
            tables[2].put_number(Scale::OFFSET, *offsets.next()?, &mut writer);
        }
        (writer.len() < limit).then_some(())?;
    }
    Some(writer.len())
}
