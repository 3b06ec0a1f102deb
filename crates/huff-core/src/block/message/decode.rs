//! Reads the tables, and then a sequence at a time.

use std::sync::{Arc, LazyLock};

use super::{
    ALPHABETS, COUNT_LEN, FirstTables, LITERALS, LITERALS_APART, TOKENS, Tables, UNKNOWN_ALPHABET,
    defaults, table_bit,
};
use crate::arch::matches::{Fault, LITERAL_STEP, Output, Scale};
use crate::arch::vectorised;
use crate::arch::words::read_le;
use crate::block::bits::Buffered;
use crate::block::matches::{INVALID_CODE, PAST_WINDOW};
use crate::block::scratch::Scratch;
use crate::block::{section, serial, table, take};
use crate::code::canonical::Canonical;
use crate::error::Damage;
use crate::sequence::{MIN_MATCH, RepeatOffsets, token};

/// The literals that one refill has bits for.
const LITERALS_PER_REFILL: usize = 56 / serial::LOOKUP_BITS;

// One refill has bits for a match's length, its offset and the next token.
const _: () = assert!(3 * serial::LOOKUP_BITS + Scale::MAX_WIDTH as usize <= 56);

pub(super) struct Table {
    code: Canonical,
    lookup: serial::Decoder,
    escape: u8,
}

static DEFAULTS: LazyLock<[Table; ALPHABETS]> = LazyLock::new(|| defaults::build(Table::new));

impl Table {
    pub fn new(code: Canonical, escape: u8) -> Self {
        let mut lookup = serial::Decoder::new(&code);
        lookup.mark(&code, escape);
        Self { lookup, code, escape }
    }

    /// Takes a symbol. It uses up at most [`serial::LOOKUP_BITS`] of those that are ready.
    #[inline(always)]
    fn symbol(&self, reader: &mut Buffered<'_>) -> u8 {
        let [symbol, len] = self.lookup.first_if_short(reader.peek());
        if len > 0 {
            reader.skip(len);
            return symbol;
        }
        reader.refill();
        let [symbol, len] = self.rare_symbol(reader.peek());
        reader.skip(len);
        reader.refill();
        symbol
    }

    /// The escaped or long symbol at the start of `bits`, and how many it takes: at most 23.
    #[cold]
    #[inline(never)]
    fn rare_symbol(&self, bits: u64) -> [u8; 2] {
        let [symbol, len] = match self.lookup.first_if_short(bits) {
            [0, _] => self.lookup.first_if_long(&self.code, bits),
            [escape_len, _] => [self.escape, escape_len],
        };
        if symbol == self.escape { [(bits >> len) as u8, len + 8] } else { [symbol, len] }
    }

    #[inline(always)]
    fn literals(&self, reader: &mut Buffered<'_>, mut literals: &mut [u8]) {
        while !literals.is_empty() {
            reader.refill();
            for _ in 0..LITERALS_PER_REFILL {
                let Some(literal) = literals.split_off_first_mut() else { return };
                *literal = self.symbol(reader);
            }
        }
    }

    /// Takes a literal length or a match length, and uses up no more than a symbol does.
    #[inline(always)]
    fn length(&self, reader: &mut Buffered<'_>) -> Result<usize, Damage> {
        let code = self.symbol(reader);
        if Scale::LENGTH.width(code) == 0 {
            return Ok(code.into());
        }
        let length = number(Scale::LENGTH, code, reader)?;
        reader.refill();
        Ok(length as usize)
    }
}

/// Takes the extra bits of `code`, which are ready.
#[inline(always)]
fn number(scale: Scale, code: u8, reader: &mut Buffered<'_>) -> Result<u32, Damage> {
    if u32::from(scale.width(code)) > Scale::MAX_WIDTH {
        return Err(INVALID_CODE);
    }
    let number = scale.join(code, reader.peek() as u32);
    reader.skip(scale.width(code));
    Ok(number)
}

#[derive(Default)]
pub(crate) struct Decoder {
    /// A dictionary's tables, which stand in for the default ones.
    pub first: Option<Arc<FirstTables>>,
    tables: Tables<Table>,
    literals: Scratch,
}

impl Decoder {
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
        self.literals = Scratch::default();
    }

    /// Takes a body from the front of `body`, and fills the rest of `out`.
    pub fn decode(
        &mut self,
        sections: &mut section::Decoder,
        body: &mut &[u8],
        window: usize,
        repeat_offsets: &mut RepeatOffsets,
        out: Output<'_>,
    ) -> Result<(), Damage> {
        let head = self.read_tables(body)?;
        let mut literals = None;
        if head & LITERALS_APART != 0 {
            let count = read_le(take(body, COUNT_LEN)?) as usize;
            if count > out.bytes.len() - out.written {
                return Err(Fault::Length.into());
            }
            let padded = self.literals.get(count + LITERAL_STEP);
            sections.decode(body, &mut padded[..count])?;
            literals = Some(&*padded);
        }
        let first = self.first.as_deref().map_or_else(|| &*DEFAULTS, FirstTables::decoding);
        let tables = self.tables.current(first);
        *body = vectorised(
            #[inline(always)]
            || {
                let mut reader = Buffered::new(body);
                reader.refill();
                reader.skip(u8::from(head == 0));
                read_sequences(tables, reader, literals, window, repeat_offsets, out)
            },
        )?;
        Ok(())
    }

    /// Takes the first byte of a head and its tables, which it stages. Returns that byte, or 0 if
    /// `body` has no head.
    fn read_tables(&mut self, body: &mut &[u8]) -> Result<u8, Damage> {
        self.tables.unstage();
        if body.first().is_none_or(|first| first & 1 == 0) {
            return Ok(0);
        }
        let head = take(body, 1)?[0];
        if head >= 2 * LITERALS_APART {
            return Err(UNKNOWN_ALPHABET);
        }
        for alphabet in (0..ALPHABETS).filter(|&alphabet| head & table_bit(alphabet) != 0) {
            let code = table::read(body)?;
            self.tables.stage(alphabet, Table::new(code, take(body, 1)?[0]));
        }
        Ok(head)
    }
}

/// Fills the rest of `out`, and returns the bytes that follow. Any `literals` that are apart have
/// [`LITERAL_STEP`] bytes of padding.
#[inline(always)]
fn read_sequences<'a>(
    tables: [&Table; ALPHABETS],
    mut reader: Buffered<'a>,
    mut literals: Option<&[u8]>,
    window: usize,
    repeat_offsets: &mut RepeatOffsets,
    mut out: Output<'_>,
) -> Result<&'a [u8], Damage> {
    let mut offsets = *repeat_offsets;
    while out.written < out.bytes.len() {
        let [run, len, choice] = token::fields(tables[TOKENS].symbol(&mut reader));
        let mut run = usize::from(run);
        if run == token::MANY_LITERALS.into() {
            reader.refill();
            run += tables[0].length(&mut reader)?;
        }
        match &mut literals {
            Some(literals) => out.copy_in_step(literals, run)?,
            // A codeword has at least one bit, so a tiny body cannot buy a large block's work.
            None if !reader.has(run) => return Err(Damage::CUT_SHORT),
            None => tables[LITERALS].literals(&mut reader, out.claim(run)?),
        }
        if out.written == out.bytes.len() {
            break;
        }
        reader.refill();
        let mut len = usize::from(len);
        if len == token::LONG_MATCH.into() {
            len += tables[1].length(&mut reader)?;
        }
        let offset = if choice == token::NEW_OFFSET {
            let code = tables[2].symbol(&mut reader);
            offsets.take(token::NEW_OFFSET, number(Scale::OFFSET, code, &mut reader)?)
        } else {
            offsets.take(choice, 0)
        } as usize;
        if offset > window {
            return Err(PAST_WINDOW);
        }
        out.repeat_in_steps(MIN_MATCH as usize + len, offset)?;
    }
    if literals.is_some_and(|literals| literals.len() > LITERAL_STEP) {
        return Err(Damage("a message has more literals than its sequences take"));
    }
    *repeat_offsets = offsets;
    reader.finish()
}
