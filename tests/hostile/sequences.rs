//! Writes bodies of kinds 10 and 12 as `docs/format/matches.md` lays them out, whatever they claim.
//!
//! The fuzz targets use it too.

use crate::builder::{REPEAT, STORED};

/// The alphabets.
pub const RUN_CODES: usize = 0;
pub const LENGTH_CODES: usize = 1;
pub const OFFSET_CODES: usize = 2;
pub const TOKENS: usize = 3;
pub const LITERALS: usize = 4;

/// Some bits, and their count.
pub type Field = (u32, u32);

/// One padded string of bits.
pub fn pack(fields: impl Iterator<Item = Field>) -> Vec<u8> {
    let (mut bytes, mut waiting, mut count) = (Vec::new(), 0, 0);
    for (value, width) in fields {
        waiting |= value << count;
        count += width;
        while count >= 8 {
            bytes.push(waiting as u8);
            (waiting, count) = (waiting >> 8, count - 8);
        }
    }
    bytes.extend((count > 0).then_some(waiting as u8));
    bytes
}

/// A repeat where that will do, and otherwise the string as it is.
pub fn section(string: &[u8]) -> Vec<u8> {
    match string {
        [] => Vec::new(),
        [first, rest @ ..] if rest.iter().all(|byte| byte == first) => vec![REPEAT, *first],
        _ => [&[STORED], string].concat(),
    }
}

/// Lengths and values, in canonical order.
pub type Code = [(u32, u8)];

#[derive(Clone)]
pub struct Table {
    /// The table as a body holds it, without its escape.
    pub bytes: Vec<u8>,
    codewords: [Field; 256],
    escape: u8,
}

impl Table {
    pub fn new(code: &Code, escape: u8) -> Self {
        let (mut codewords, mut taken) = ([(0, 0); 256], 0_u32);
        for &(length, value) in code {
            codewords[usize::from(value)] = (taken.reverse_bits(), length);
            taken = taken.wrapping_add(1 << (32 - length));
        }
        let lengths = codewords.map(|(_, length)| length);
        let mut values = pack(lengths.iter().map(|&length| (u32::from(length > 0), 1)));
        let groups = pack(values.iter().map(|&group| (u32::from(group > 0), 1)));
        values.retain(|&group| group > 0);
        let fields = pack(lengths.iter().filter_map(|length| Some((length.checked_sub(1)?, 4))));
        Self { bytes: [vec![0x41], groups, values, fields].concat(), codewords, escape }
    }

    pub fn serial(&self, raw: &[u8]) -> Vec<u8> {
        pack(raw.iter().map(|&byte| self.codewords[usize::from(byte)]))
    }

    fn symbol(&self, value: u8) -> [Field; 2] {
        match self.codewords[usize::from(value)] {
            codeword @ (_, 1..) if value != self.escape => [codeword, (0, 0)],
            _ => [self.codewords[usize::from(self.escape)], (value.into(), 8)],
        }
    }
}

#[derive(Clone, Copy)]
pub enum Offset {
    Repeat(u8),
    New(usize),
}

#[derive(Clone, Copy)]
pub struct Symbol {
    pub alphabet: usize,
    pub value: u8,
    pub extra: Field,
}

/// A block's symbols, in the order of a message.
#[derive(Clone, Default)]
pub struct Script {
    pub symbols: Vec<Symbol>,
    /// The literals after the last match.
    pub last: Vec<u8>,
}

impl Script {
    pub fn then(mut self, literals: &[u8], len: usize, offset: Offset) -> Self {
        let (few, short) = (literals.len().min(3), (len - 3).min(15));
        let choice = if let Offset::Repeat(slot) = offset { slot } else { 3 };
        self.push(TOKENS, few as u8 | (short as u8) << 2 | choice << 6);
        if few == 3 {
            self.number(RUN_CODES, 128, literals.len() - 3);
        }
        literals.iter().for_each(|&byte| self.push(LITERALS, byte));
        if short == 15 {
            self.number(LENGTH_CODES, 128, len - 18);
        }
        if let Offset::New(offset) = offset {
            self.number(OFFSET_CODES, 0, offset - 1);
        }
        self
    }

    fn push(&mut self, alphabet: usize, value: u8) {
        self.symbols.push(Symbol { alphabet, value, extra: (0, 0) });
    }

    fn number(&mut self, alphabet: usize, direct: u32, number: usize) {
        let number = number as u32;
        let float = number.saturating_sub(direct) + 4;
        let width = float.ilog2() - 2;
        let value = (number.min(direct) + 4 * width + (float >> width) - 4) as u8;
        self.symbols.push(Symbol { alphabet, value, extra: (float % (1 << width), width) });
    }

    /// A body of kind 10.
    pub fn in_sections(&self) -> Vec<u8> {
        let of = |alphabet| self.symbols.iter().filter(move |symbol| symbol.alphabet == alphabet);
        let values = |alphabet| of(alphabet).map(|symbol| symbol.value).collect::<Vec<_>>();
        let (tokens, literals) = (values(TOKENS), [&values(LITERALS)[..], &self.last].concat());
        let mut body = Vec::new();
        for count in [tokens.len(), literals.len()] {
            body.extend(&count.to_le_bytes()[..3]);
        }
        body.extend(section(&tokens));
        for alphabet in [RUN_CODES, LENGTH_CODES, OFFSET_CODES] {
            body.extend(section(&values(alphabet)));
            body.extend(pack(of(alphabet).map(|symbol| symbol.extra)));
        }
        body.extend(section(&literals));
        body
    }

    /// A body of kind 12 that sends all `tables`, and has these `literals` apart in place of its own.
    pub fn with_literals_apart(&self, tables: &[Table; 5], literals: &[u8]) -> Vec<u8> {
        let symbols = self.symbols.iter().copied().filter(|it| it.alphabet != LITERALS).collect();
        let mut body = Self { symbols, last: Vec::new() }.as_message(tables, 31);
        let head_len = 1 + tables.iter().map(|table| table.bytes.len() + 1).sum::<usize>();
        let count = literals.len().to_le_bytes();
        body.splice(head_len..head_len, [&count[..2], &section(literals)].concat());
        body[0] |= 0x40;
        body
    }

    /// A body of kind 12 under `tables`. It sends those whose alphabet has its bit set in `sent`.
    pub fn as_message(&self, tables: &[Table; 5], sent: u8) -> Vec<u8> {
        let mut body = Vec::from_iter((sent != 0).then_some(sent << 1 | 1));
        for (_, table) in (0..).zip(tables).filter(|(alphabet, _)| sent >> alphabet & 1 == 1) {
            body.extend(table.bytes.iter().chain([&table.escape]));
        }
        let mut script = self.clone();
        if !self.last.is_empty() {
            script = script.then(&self.last, 3, Offset::Repeat(2));
        }
        let fields = script.symbols.iter().flat_map(|symbol| {
            tables[symbol.alphabet].symbol(symbol.value).into_iter().chain([symbol.extra])
        });
        body.extend(pack([(0, u32::from(sent == 0))].into_iter().chain(fields)));
        body
    }
}
