//! Reads the tables, and then a sequence at a time.

use std::sync::LazyLock;

use super::{ALPHABETS, LITERALS, TOKENS, Tables, defaults, table_bit};
use crate::arch::matches::{MIN_MATCH, Output, RepeatOffsets, Scale, token};
use crate::block::bits::Reader;
use crate::block::matches::{INVALID_CODE, PAST_WINDOW};
use crate::block::{serial, table, take};
use crate::code::canonical::Canonical;
use crate::error::Damage;

struct Table {
    code: Canonical,
    lookup: serial::Decoder,
    escape: u8,
}

static DEFAULTS: LazyLock<[Table; ALPHABETS]> = LazyLock::new(|| {
    defaults::build(|lengths, escape| Table::new(Canonical::new(lengths), escape))
});

impl Table {
    fn new(code: Canonical, escape: u8) -> Self {
        Self { lookup: serial::Decoder::new(&code), code, escape }
    }

    /// The symbol at the start of `bits`, and how many it takes: at most 23.
    #[inline(always)]
    fn first(&self, bits: u64) -> (u8, u8) {
        let [symbol, len] = self.lookup.first(&self.code, bits);
        if symbol == self.escape { ((bits >> len) as u8, len + 8) } else { (symbol, len) }
    }

    #[inline(always)]
    fn symbol(&self, reader: &mut Reader<'_>) -> u8 {
        let (symbol, len) = self.first(reader.peek());
        reader.skip(len);
        symbol
    }

    #[inline(always)]
    fn number(&self, scale: Scale, reader: &mut Reader<'_>) -> Result<u32, Damage> {
        let bits = reader.peek();
        let (code, len) = self.first(bits);
        if u32::from(scale.width(code)) > Scale::MAX_WIDTH {
            return Err(INVALID_CODE);
        }
        reader.skip(len + scale.width(code));
        Ok(scale.join(code, (bits >> len) as u32))
    }
}

#[derive(Default)]
pub(crate) struct Decoder {
    tables: Tables<Table>,
}

impl Decoder {
    /// Goes back to the default tables.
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
        mut out: Output<'_>,
    ) -> Result<(), Damage> {
        let mut reader = self.read_tables(body)?;
        let tables = self.tables.current(&DEFAULTS);
        while out.written < out.bytes.len() {
            let fields = token::fields(tables[TOKENS].symbol(&mut reader));
            let number = |field: usize, reader: &mut Reader<'_>| {
                let follows = fields[field] == token::ESCAPES[field];
                if follows { tables[field].number(Scale::OF_FIELDS[field], reader) } else { Ok(0) }
            };
            let literals = (u32::from(fields[0]) + number(0, &mut reader)?) as usize;
            // A codeword has at least one bit, so a tiny body cannot buy a large block's work.
            if !reader.has(literals) {
                return Err(Damage::CUT_SHORT);
            }
            out.claim(literals)?.fill_with(|| tables[LITERALS].symbol(&mut reader));
            if out.written == out.bytes.len() {
                break;
            }
            let len = MIN_MATCH + u32::from(fields[1]) + number(1, &mut reader)?;
            let offset = repeat_offsets.take(fields[2], number(2, &mut reader)?) as usize;
            if offset > window {
                return Err(PAST_WINDOW);
            }
            out.repeat(len as usize, offset)?;
        }
        *body = reader.finish()?;
        Ok(())
    }

    /// Stages the tables at the start of `body`, and returns the bits that follow.
    fn read_tables<'a>(&mut self, mut body: &'a [u8]) -> Result<Reader<'a>, Damage> {
        self.tables.unstage();
        if body.first().is_none_or(|first| first & 1 == 0) {
            let mut reader = Reader::new(body);
            reader.skip(1);
            return Ok(reader);
        }
        let which = take(&mut body, 1)?[0];
        if which >= table_bit(ALPHABETS) {
            return Err(Damage("a message has a table for an unknown alphabet"));
        }
        for alphabet in (0..ALPHABETS).filter(|&alphabet| which & table_bit(alphabet) != 0) {
            let code = table::read(&mut body)?;
            self.tables.stage(alphabet, Table::new(code, take(&mut body, 1)?[0]));
        }
        Ok(Reader::new(body))
    }
}
