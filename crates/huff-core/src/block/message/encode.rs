//! Counts a block's symbols, sends the tables that pay, and writes the symbols.

use std::sync::LazyLock;

use super::review::Usage;
use super::{ALPHABETS, LITERALS, Slot, TOKENS, Tables, defaults, table_bit};
use crate::arch::matches::{Recent, Scale, token};
use crate::block::bits::Writer;
use crate::block::matches::Sequence;
use crate::block::{serial, table};
use crate::code::canonical::Canonical;
use crate::code::lengths::Lengths;

/// For each symbol, all that is written for it: an escaped one has its eight bits too.
struct Table {
    bits: [u32; 256],
    widths: [u8; 256],
}

static DEFAULTS: LazyLock<[Table; ALPHABETS]> = LazyLock::new(|| defaults::build(Table::new));

impl Table {
    fn new(lengths: &Lengths, escape: u8) -> Self {
        let code = serial::Encoder::new(&Canonical::new(lengths));
        let (prefix, prefix_len) = code.codeword(escape);
        let mut table = Self { bits: [0; 256], widths: [0; 256] };
        for symbol in 0..=u8::MAX {
            let (bits, width) = match code.codeword(symbol) {
                (codeword, len @ 1..) if symbol != escape => (codeword.into(), len),
                _ => (u32::from(prefix) | u32::from(symbol) << prefix_len, prefix_len + 8),
            };
            (table.bits[usize::from(symbol)], table.widths[usize::from(symbol)]) = (bits, width);
        }
        table
    }
}

/// A symbol of an alphabet, then extra bits and their count.
type Item = (usize, u8, u32, u32);

/// Visits the items of a body in order, until `visit` gives `None`.
#[inline(always)]
fn walk(
    mut plain: &[u8],
    sequences: &[Sequence],
    recent: &mut Recent,
    mut visit: impl FnMut(Item) -> Option<()>,
) -> Option<()> {
    let mut sequences = sequences.iter();
    while !plain.is_empty() {
        // The last literals take a token whose match is never reached, and changes nothing.
        let unreached = Sequence { literals: plain.len() as u32, len: 3, offset: recent.0[0] };
        let sequence = sequences.next().copied().unwrap_or(unreached);
        let (fields, numbers) = sequence.fields(recent);
        let number = |field: usize| {
            (fields[field] == token::ESCAPES[field]).then(|| {
                let (code, extra, width) = Scale::OF_FIELDS[field].split(numbers[field]);
                (field, code, extra, width)
            })
        };
        visit((TOKENS, token::join(fields), 0, 0))?;
        number(0).map_or(Some(()), &mut visit)?;
        for &byte in &plain[..sequence.literals as usize] {
            visit((LITERALS, byte, 0, 0))?;
        }
        number(1).map_or(Some(()), &mut visit)?;
        number(2).map_or(Some(()), &mut visit)?;
        plain = plain.get((sequence.literals + sequence.len) as usize..).unwrap_or_default();
    }
    Some(())
}

#[derive(Default)]
pub(crate) struct Encoder {
    tables: Tables<Table>,
    usage: Slot<[Usage; ALPHABETS]>,
}

impl Encoder {
    /// Goes back to the default tables.
    pub fn reset(&mut self) {
        self.tables.reset();
        self.usage.clear();
    }

    /// Keeps the tables of the body just written.
    pub fn commit(&mut self) {
        self.tables.commit();
    }

    pub fn shrink(&mut self) {
        self.tables.shrink();
    }

    /// Writes the body for `plain`, which `sequences` and then literals make up. Gives `None` if it
    /// would not be shorter than `plain`, but its tables may take `growth` bytes more.
    pub fn encode(
        &mut self,
        plain: &[u8],
        sequences: &[Sequence],
        recent: &mut Recent,
        growth: usize,
        body: &mut [u8],
    ) -> Option<usize> {
        let usage = self.usage.get_or_insert_with(|| std::array::from_fn(|_| Usage::new()));
        walk(plain, sequences, &mut { *recent }, |(alphabet, symbol, ..)| {
            usage[alphabet].add(symbol);
            Some(())
        });
        self.tables.unstage();
        let (mut which, mut len) = (0, 1);
        for (alphabet, usage) in usage.iter_mut().enumerate().rev() {
            let widths = &self.tables.current(&DEFAULTS)[alphabet].widths;
            let Some(new) = usage.review(widths) else { continue };
            let mut bytes = [0; 256];
            let size = table::write(&new.lengths, &mut bytes) + 1;
            bytes[size - 1] = new.escape;
            if new.saved_bytes > size && len + size < plain.len() / 2 + growth {
                // The literals are reviewed first, since they gain most, but come last.
                body.copy_within(1..len, 1 + size);
                body[1..][..size].copy_from_slice(&bytes[..size]);
                (which, len) = (which | table_bit(alphabet), len + size);
                self.tables.stage(alphabet, Table::new(&new.lengths, new.escape));
            }
        }
        body[0] = which | 1;
        let start = if which == 0 { 0 } else { len };
        let limit = plain.len().min((plain.len() + growth).checked_sub(start)?);
        let mut writer = Writer::new(&mut body[start..]);
        writer.put(0, u32::from(which == 0));
        let tables = self.tables.current(&DEFAULTS);
        walk(plain, sequences, recent, |(alphabet, symbol, extra, width)| {
            let (table, symbol) = (tables[alphabet], usize::from(symbol));
            writer.put(table.bits[symbol], table.widths[symbol].into());
            writer.put(extra, width);
            writer.flush();
            (writer.len() < limit).then_some(())
        })?;
        Some(start + writer.len())
    }
}
