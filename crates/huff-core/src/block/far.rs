//! The list of far copies that opens a block of kind 0 in a long frame.
//!
//! ```text
//! 3 bytes     the number of copies
//! 4 or 8      the CRC of the bytes that they copy
//! 3 sections  the bit lengths of the gaps, of the lengths and of the jumps
//! bits        for each copy, those three numbers without their top bits
//! ```
//!
//! A jump is how far a copy's source lies from where the previous one would have gone on. So a
//! near-copy with scattered changes costs next to nothing for its sources.

use std::ops::Range;

use super::{bits, section, take};
use crate::arch::words::read_le;
use crate::error::Damage;

const COUNT_LEN: usize = 3;
const FIELDS: usize = 3;

/// What differs between the lists of different frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ListForm {
    /// The shortest copy, which bounds their count.
    pub min_len: usize,
    /// Enough for the longest jump, with its sign.
    max_number_bits: u8,
    /// The bytes of the CRC: 4 for CRC-32C, or 8 for CRC-64.
    pub check_len: usize,
}

impl ListForm {
    pub const V3: Self = Self { min_len: 16, max_number_bits: 33, check_len: 4 };
    pub const V4: Self = Self { min_len: 8, max_number_bits: 56, check_len: 4 };
    /// Only this check stands between a wrong reference and wrong data. CRC-32C would not do: disk
    /// images and databases hold records that end in their own, and all of those have the same one.
    pub const DELTA: Self = Self { check_len: 8, ..Self::V4 };
}

/// Some bytes of a block's residual, and then a copy from the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FarCopy {
    /// How many bytes of the residual come before it.
    pub gap: usize,
    pub len: usize,
    /// Its source's address, relative to the start of the block's span. Each earlier span takes a
    /// whole span's addresses, however little the window holds of it. A reference lies before the first.
    pub source: i64,
}

/// The far copies of one block.
#[derive(Clone, Debug, Default)]
pub(crate) struct Copies {
    pub list: Vec<FarCopy>,
    /// The CRC of the bytes that they copy, in order.
    pub check: u64,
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

    /// The parts of a block of `len` bytes that they leave, some of which may be empty.
    pub fn gaps(&self, len: usize) -> impl Iterator<Item = Range<usize>> {
        let (mut copies, mut next) = (self.list.iter(), Some(0));
        std::iter::from_fn(move || {
            let (start, copy) = (next?, copies.next());
            next = copy.map(|copy| start + copy.gap + copy.len);
            Some(start..copy.map_or(len, |copy| start + copy.gap))
        })
    }

    /// Each copy, with its offset in the block.
    pub fn placed(&self) -> impl Iterator<Item = (usize, FarCopy)> {
        self.list.iter().scan(0, |end, &copy| {
            *end += copy.gap + copy.len;
            Some((*end - copy.len, copy))
        })
    }

    /// Writes a list that is not empty at the start of `body`, and returns its length.
    pub fn write(&self, form: ListForm, body: &mut [u8]) -> usize {
        let mut sections = section::Encoder::default();
        body[..COUNT_LEN].copy_from_slice(&self.list.len().to_le_bytes()[..COUNT_LEN]);
        body[COUNT_LEN..][..form.check_len]
            .copy_from_slice(&self.check.to_le_bytes()[..form.check_len]);
        let mut len = COUNT_LEN + form.check_len;
        for field in 0..FIELDS {
            let widths: Vec<u8> =
                self.numbers(form).map(|numbers| bit_len(numbers[field])).collect();
            len += sections.encode(&widths, &mut body[len..]);
        }
        let mut writer = bits::Writer::new(&mut body[len..]);
        for number in self.numbers(form).flatten().filter(|&number| number > 1) {
            writer.put(number ^ 1 << number.ilog2(), number.ilog2());
            writer.flush();
        }
        len + writer.len()
    }

    fn numbers(&self, form: ListForm) -> impl Iterator<Item = [u64; FIELDS]> {
        self.list.iter().scan(0, move |end: &mut i64, copy| {
            let jump = copy.source - (*end + copy.gap as i64);
            *end = copy.source + copy.len as i64;
            let zigzag = (jump << 1 ^ jump >> 63) as u64;
            Some([copy.gap as u64, (copy.len - form.min_len) as u64, zigzag])
        })
    }

    /// Takes the list of a block of `block_len` bytes from the front of `body`. Its sources are
    /// still only claims.
    pub fn read(
        &mut self,
        form: ListForm,
        body: &mut &[u8],
        block_len: usize,
    ) -> Result<(), Damage> {
        const TOO_LONG: Damage = Damage("the block's far copies are longer than the block");
        self.list.clear();
        let count = read_le(take(body, COUNT_LEN)?) as usize;
        self.check = read_le(take(body, form.check_len)?);
        match count {
            0 => return Err(Damage("the block's list of far copies is empty")),
            _ if count > block_len / form.min_len => return Err(TOO_LONG),
            _ => {}
        }
        let (mut sections, mut widths) = (section::Decoder::default(), vec![0; FIELDS * count]);
        widths.chunks_mut(count).try_for_each(|widths| sections.decode(body, widths))?;
        if widths.iter().any(|&width| width > form.max_number_bits) {
            return Err(Damage("a far copy has a number of too many bits"));
        }
        let (mut reader, mut room, mut end) = (bits::Reader::new(body), block_len as u64, 0);
        for index in 0..count {
            let [gap, more, zigzag] =
                std::array::from_fn(|field| number(&mut reader, widths[field * count + index]));
            let len = more + form.min_len as u64;
            room = room.checked_sub(gap + len).ok_or(TOO_LONG)?;
            let source = end + gap as i64 + ((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
            // No sum of jumps may overflow.
            if source.unsigned_abs() >> ListForm::V4.max_number_bits != 0 {
                return Err(Damage("a far copy's source lies beyond any frame"));
            }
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
