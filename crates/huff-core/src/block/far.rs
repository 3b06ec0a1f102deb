//! The list of far copies that opens a block of kind 0 in version 3.
//!
//! ```text
//! 3 bytes     the number of copies
//! 4 bytes     the CRC-32C of the bytes that they copy
//! 3 sections  the bit lengths of the gaps, of the lengths and of the jumps
//! bits        for each copy, those three numbers without their top bits
//! ```
//!
//! A jump is how far a copy's source lies from where the previous one would have gone on. So a
//! near-copy with scattered changes costs next to nothing for its sources.

use super::{bits, section, take};
use crate::arch::words::read_le;
use crate::error::Damage;

const COUNT_LEN: usize = 3;
const CHECK_LEN: usize = 4;
const FIELDS: usize = 3;

/// The shortest copy. It is longer than any copy's numbers, and bounds their count.
pub(crate) const MIN_COPY_LEN: usize = 16;
/// Enough for a jump across the largest window, with its sign.
const MAX_NUMBER_BITS: u8 = 33;

/// Some bytes of a block's residual, and then a copy from the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FarCopy {
    /// How many bytes of the residual come before it.
    pub gap: usize,
    pub len: usize,
    /// Its source's address, relative to the start of the block's span. Each earlier span takes a
    /// whole span's addresses, however short its residual is.
    pub source: i64,
}

/// The far copies of one block.
#[derive(Clone, Debug, Default)]
pub(crate) struct Copies {
    pub list: Vec<FarCopy>,
    /// The CRC-32C of the bytes that they copy, in order.
    pub check: u32,
}

impl Copies {
    pub const NONE: &Self = &Self { list: Vec::new(), check: 0 };

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// How many of the block's bytes they cover.
    pub fn copied_len(&self) -> usize {
        self.list.iter().map(|copy| copy.len).sum()
    }

    /// The parts of `block` that they cover.
    pub fn copied<'a>(&self, mut block: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        self.list.iter().map(move |copy| {
            let part;
            (part, block) = block[copy.gap..].split_at(copy.len);
            part
        })
    }

    /// Writes a list that is not empty at the start of `body`, and returns its length.
    pub fn write(&self, body: &mut [u8]) -> usize {
        let mut sections = section::Encoder::default();
        body[..COUNT_LEN].copy_from_slice(&self.list.len().to_le_bytes()[..COUNT_LEN]);
        body[COUNT_LEN..][..CHECK_LEN].copy_from_slice(&self.check.to_le_bytes());
        let mut len = COUNT_LEN + CHECK_LEN;
        for field in 0..FIELDS {
            let widths: Vec<u8> = self.numbers().map(|numbers| bit_len(numbers[field])).collect();
            len += sections.encode(&widths, &mut body[len..]);
        }
        let mut writer = bits::Writer::new(&mut body[len..]);
        for number in self.numbers().flatten().filter(|&number| number > 1) {
            writer.put(number ^ 1 << number.ilog2(), number.ilog2());
            writer.flush();
        }
        len + writer.len()
    }

    fn numbers(&self) -> impl Iterator<Item = [u64; FIELDS]> {
        self.list.iter().scan(0, |end: &mut i64, copy| {
            let jump = copy.source - (*end + copy.gap as i64);
            *end = copy.source + copy.len as i64;
            let zigzag = (jump << 1 ^ jump >> 63) as u64;
            Some([copy.gap as u64, (copy.len - MIN_COPY_LEN) as u64, zigzag])
        })
    }

    /// Takes the list of a block of `block_len` bytes from the front of `body`. Its sources are
    /// still only claims.
    pub fn read(&mut self, body: &mut &[u8], block_len: usize) -> Result<(), Damage> {
        const TOO_LONG: Damage = Damage("the block's far copies are longer than the block");
        self.list.clear();
        let count = read_le(take(body, COUNT_LEN)?) as usize;
        self.check = read_le(take(body, CHECK_LEN)?) as u32;
        match count {
            0 => return Err(Damage("the block's list of far copies is empty")),
            _ if count > block_len / MIN_COPY_LEN => return Err(TOO_LONG),
            _ => {}
        }
        let (mut sections, mut widths) = (section::Decoder::default(), vec![0; FIELDS * count]);
        widths.chunks_mut(count).try_for_each(|widths| sections.decode(body, widths))?;
        if widths.iter().any(|&width| width > MAX_NUMBER_BITS) {
            return Err(Damage("a far copy has a number of too many bits"));
        }
        let (mut reader, mut room, mut end) = (bits::Reader::new(body), block_len as u64, 0);
        for index in 0..count {
            let [gap, more, zigzag] =
                std::array::from_fn(|field| number(&mut reader, widths[field * count + index]));
            let len = more + MIN_COPY_LEN as u64;
            room = room.checked_sub(gap + len).ok_or(TOO_LONG)?;
            let source = end + gap as i64 + ((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
            end = source + len as i64;
            self.list.push(FarCopy { gap: gap as usize, len: len as usize, source });
        }
        *body = reader.finish()?;
        Ok(())
    }
}

fn bit_len(number: u64) -> u8 {
    (u64::BITS - number.leading_zeros()) as u8
}

/// Reads a number that is `width` bits long.
fn number(reader: &mut bits::Reader<'_>, width: u8) -> u64 {
    let Some(extra) = width.checked_sub(1) else { return 0 };
    let top = 1 << extra;
    let number = top | reader.peek() & (top - 1);
    reader.skip(extra);
    number
}
