//! Counts a block's symbols, sends the tables that pay, and writes the symbols.

use std::sync::LazyLock;

use super::review::Usage;
use super::{ALPHABETS, LITERALS, Slot, TOKENS, Tables, defaults, table_bit};
use crate::arch::matches::{Lists, Scale, token};
use crate::block::bits::Writer;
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

    /// Writes the body for `raw_len` bytes, whose last literals have a token. Gives `None` if it
    /// would not be shorter, but its tables may take `growth` bytes more.
    pub fn encode(
        &mut self,
        mut lists: Lists<'_>,
        raw_len: usize,
        growth: usize,
        body: &mut [u8],
    ) -> Option<usize> {
        let usage = self.usage.get_or_insert_with(|| std::array::from_fn(|_| Usage::new()));
        for ((usage, list), scale) in usage.iter_mut().zip(&lists.numbers).zip(Scale::OF_FIELDS) {
            usage.add(list.iter().map(|&number| scale.split(number).0));
        }
        usage[TOKENS].add(lists.tokens.iter().copied());
        usage[LITERALS].add(lists.literals.iter().copied());
        self.tables.unstage();
        let (mut which, mut len) = (0, 1);
        for (alphabet, usage) in usage.iter_mut().enumerate().rev() {
            let widths = &self.tables.current(&DEFAULTS)[alphabet].widths;
            let Some(new) = usage.review(widths) else { continue };
            let mut bytes = [0; 256];
            let size = table::write(&new.lengths, &mut bytes) + 1;
            bytes[size - 1] = new.escape;
            if new.saved_bytes > size && len + size < raw_len / 2 + growth {
                // The literals are reviewed first, since they gain most, but come last.
                body.copy_within(1..len, 1 + size);
                body[1..][..size].copy_from_slice(&bytes[..size]);
                (which, len) = (which | table_bit(alphabet), len + size);
                self.tables.stage(alphabet, Table::new(&new.lengths, new.escape));
            }
        }
        body[0] = which | 1;
        let start = if which == 0 { 0 } else { len };
        let limit = raw_len.min((raw_len + growth).checked_sub(start)?);
        let mut writer = Writer::new(&mut body[start..]);
        writer.put(0, u32::from(which == 0));
        let tables = self.tables.current(&DEFAULTS);
        let mut put = |alphabet: usize, (symbol, extra, width): (u8, u32, u32)| {
            let (table, symbol) = (tables[alphabet], usize::from(symbol));
            let len = u32::from(table.widths[symbol]);
            writer.put(u64::from(extra) << len | u64::from(table.bits[symbol]), len + width);
            writer.flush();
            (writer.len() < limit).then_some(())
        };
        for &token in &*lists.tokens {
            put(TOKENS, (token, 0, 0))?;
            let fields = token::fields(token);
            for (field, list) in lists.numbers.iter_mut().enumerate() {
                let mut value = u32::from(fields[field]);
                if fields[field] == token::ESCAPES[field] {
                    let number = *list.split_off_first_mut()?;
                    put(field, Scale::OF_FIELDS[field].split(number))?;
                    value += number;
                }
                if field == 0 {
                    for &mut byte in lists.literals.split_off_mut(..value as usize)? {
                        put(LITERALS, (byte, 0, 0))?;
                    }
                }
            }
        }
        Some(start + writer.len())
    }
}
