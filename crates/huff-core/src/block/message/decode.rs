//! Reads the tables, and then a sequence at a time.

use std::sync::{Arc, LazyLock};

use super::{ALPHABETS, FirstTables, LITERALS, TOKENS, Tables, defaults, table_bit};
use crate::arch::matches::{MIN_MATCH, Output, RepeatOffsets, Scale, cold_path, token};
use crate::arch::vectorised;
use crate::block::bits::Buffered;
use crate::block::matches::{INVALID_CODE, PAST_WINDOW};
use crate::block::{serial, table, take};
use crate::code::canonical::Canonical;
use crate::error::Damage;

/// The literals that one refill has bits for, unless one of them is escaped or has a long codeword.
const LITERALS_PER_REFILL: usize = 56 / serial::LOOKUP_BITS;

pub(super) struct Table {
    code: Canonical,
    lookup: serial::Decoder,
    escape: u8,
}

static DEFAULTS: LazyLock<[Table; ALPHABETS]> = LazyLock::new(|| defaults::build(Table::new));

impl Table {
    pub fn new(code: Canonical, escape: u8) -> Self {
        Self { lookup: serial::Decoder::new(&code), code, escape }
    }

    /// The symbol at the start of `bits`, and how many it takes: at most 23.
    #[inline(always)]
    fn first(&self, bits: u64) -> (u8, u8) {
        let [symbol, len] = self.lookup.first(&self.code, bits);
        if symbol == self.escape { ((bits >> len) as u8, len + 8) } else { (symbol, len) }
    }

    #[inline(always)]
    fn symbol(&self, reader: &mut Buffered<'_>) -> u8 {
        reader.refill();
        let (symbol, len) = self.first(reader.peek());
        reader.skip(len);
        symbol
    }

    #[inline(always)]
    fn literals(&self, reader: &mut Buffered<'_>, literals: &mut [u8]) {
        let mut literals = literals.iter_mut();
        loop {
            reader.refill();
            for _ in 0..LITERALS_PER_REFILL {
                let Some(literal) = literals.next() else { return };
                let [symbol, len] = self.lookup.first_if_short(reader.peek());
                if len == 0 || symbol == self.escape {
                    cold_path();
                    *literal = self.symbol(reader);
                    break;
                }
                *literal = symbol;
                reader.skip(len);
            }
        }
    }

    #[inline(always)]
    fn number(&self, scale: Scale, reader: &mut Buffered<'_>) -> Result<u32, Damage> {
        reader.refill();
        let bits = reader.peek();
        let (code, len) = self.first(bits);
        if u32::from(scale.width(code)) > Scale::MAX_WIDTH {
            return Err(INVALID_CODE);
        }
        reader.skip(len + scale.width(code));
        Ok(scale.join(code, (bits >> len) as u32))
    }
}

pub(crate) struct Decoder {
    /// A dictionary's tables, which stand in for the default ones.
    first: Option<Arc<FirstTables>>,
    tables: Tables<Table>,
}

impl Decoder {
    pub fn new(first: Option<Arc<FirstTables>>) -> Self {
        Self { first, tables: Tables::default() }
    }

    /// Goes back to the first tables.
    pub fn reset(&mut self) {
        self.tables.reset();
    }

    /// Keeps the tables of the block just decoded.
    pub fn commit(&mut self) {
        self.tables.commit();
    }

    pub fn shrink(&mut self) {
        self.tables.shrink();
    }

    /// Takes a body from the front of `body`, and fills the rest of `out`.
    pub fn decode(
        &mut self,
        body: &mut &[u8],
        window: usize,
        repeat_offsets: &mut RepeatOffsets,
        out: Output<'_>,
    ) -> Result<(), Damage> {
        let (bits, skipped) = self.read_tables(body)?;
        let first = self.first.as_deref().map_or_else(|| &*DEFAULTS, FirstTables::decoding);
        let tables = self.tables.current(first);
        *body = vectorised(
            #[inline(always)]
            || {
                let mut reader = Buffered::new(bits);
                reader.refill();
                reader.skip(skipped);
                read_sequences(tables, reader, window, repeat_offsets, out)
            },
        )?;
        Ok(())
    }

    /// Stages the tables at the start of `body`. Returns the bytes of the sequences, and how many of
    /// their bits come before those.
    fn read_tables<'a>(&mut self, mut body: &'a [u8]) -> Result<(&'a [u8], u8), Damage> {
        self.tables.unstage();
        if body.first().is_none_or(|first| first & 1 == 0) {
            return Ok((body, 1));
        }
        let which = take(&mut body, 1)?[0];
        if which >= table_bit(ALPHABETS) {
            return Err(Damage("a message has a table for an unknown alphabet"));
        }
        for alphabet in (0..ALPHABETS).filter(|&alphabet| which & table_bit(alphabet) != 0) {
            let code = table::read(&mut body)?;
            self.tables.stage(alphabet, Table::new(code, take(&mut body, 1)?[0]));
        }
        Ok((body, 0))
    }
}

/// Fills the rest of `out`, and returns the bytes that follow.
#[inline(always)]
fn read_sequences<'a>(
    tables: [&Table; ALPHABETS],
    mut reader: Buffered<'a>,
    window: usize,
    repeat_offsets: &mut RepeatOffsets,
    mut out: Output<'_>,
) -> Result<&'a [u8], Damage> {
    while out.written < out.bytes.len() {
        let [run, len, choice] = token::fields(tables[TOKENS].symbol(&mut reader));
        let mut run = usize::from(run);
        if run == token::MANY_LITERALS.into() {
            run += tables[0].number(Scale::LENGTH, &mut reader)? as usize;
        }
        // A codeword has at least one bit, so a tiny body cannot buy a large block's work.
        if !reader.unbuffered().has(run) {
            return Err(Damage::CUT_SHORT);
        }
        tables[LITERALS].literals(&mut reader, out.claim(run)?);
        if out.written == out.bytes.len() {
            break;
        }
        let mut len = u32::from(len);
        if len == token::LONG_MATCH.into() {
            len += tables[1].number(Scale::LENGTH, &mut reader)?;
        }
        let new = if choice == token::NEW_OFFSET {
            tables[2].number(Scale::OFFSET, &mut reader)?
        } else {
            0
        };
        let offset = repeat_offsets.take(choice, new) as usize;
        if offset > window {
            return Err(PAST_WINDOW);
        }
        out.repeat_in_steps((MIN_MATCH + len) as usize, offset)?;
    }
    reader.unbuffered().finish()
}
