//! The table of a Huffman code: its code lengths, serialised.
//!
//! ```text
//! 1 byte     bits 0-3 the shortest length, bits 4-6 the field width, bit 7 every value has a code
//! 4 bytes    which groups of eight values have any code    } unless bit 7
//! a byte     for each such group: which of its values      }
//! a field    for each value with a code: its length minus the shortest
//! ```
//!
//! Those are two compactions and a pack, so the payload's kernels read and write the table too.

use super::stages::Stage;
use super::{take, take_bits};
use crate::arch::{CHUNK, kernels};
use crate::code::canonical::Canonical;
use crate::code::lengths::{Lengths, MAX_LEN};
use crate::error::Damage;

const EVERY_VALUE: u8 = 0x80;
pub(super) const MAX_TABLE_LEN: usize = 1 + 4 + 32 + 128;
const _: () = assert!(MAX_TABLE_LEN <= super::MAX_GROWTH);

/// A low estimate of the bytes in a table for this many `values`: a bit to name each, and three for
/// its length.
pub(crate) fn estimate_min_len(values: usize) -> usize {
    values / 2
}

/// Writes the table at the start of `out`, which has 256 bytes, and returns its length.
pub(crate) fn write(lengths: &Lengths, out: &mut [u8]) -> usize {
    Stage::Table.begin();
    let kernels = kernels();
    let (mut values, mut fields) = ([0; CHUNK], [0; 256]);
    let used = kernels.compact(lengths, 0, &mut values, &mut fields);
    let shortest = lengths.iter().fold(u8::MAX, |min, len| min.min(len.wrapping_sub(1))) + 1;
    let longest = lengths.iter().fold(0, |max, &len| max.max(len));
    let width = (u8::BITS - (longest - shortest).leading_zeros()) as usize;
    out[0] = shortest | (width as u8) << 4;
    let mut len = 1;
    if used == 256 {
        out[0] |= EVERY_VALUE;
    } else {
        let groups = kernels.compact_in_place(&mut values, 32, 0, &mut out[1..]);
        out[5..][..32].copy_from_slice(&values[..32]);
        len = 5 + groups;
    }
    if width > 0 {
        fields.iter_mut().for_each(|field| *field = field.wrapping_sub(shortest));
        kernels.pack(&fields, used, width, &mut out[len..]);
    }
    len + (used * width).div_ceil(8)
}

/// Takes a table from the front of `body`. Its code is complete.
pub(crate) fn read(body: &mut &[u8]) -> Result<Canonical, Damage> {
    static NUMBERS: [u8; 16 + 128] = {
        let (mut numbers, mut index) = ([0; 16 + 128], 0);
        while index < numbers.len() {
            numbers[index] = index as u8;
            index += 1;
        }
        numbers
    };
    Stage::Table.begin();
    let kernels = kernels();
    let first = take(body, 1)?[0];
    let (shortest, width) = (first & 15, usize::from(first >> 4 & 7));
    if shortest == 0 || width > 4 {
        return Err(Damage("a table's first byte is invalid"));
    }
    let mut values = [0xFF; 32];
    if first & EVERY_VALUE == 0 {
        let groups = take(body, 4)?;
        let bytes = take(body, kernels.count_ones(groups))?;
        let mut padded = [0; CHUNK];
        padded[..bytes.len()].copy_from_slice(bytes);
        kernels.expand(groups, 32, 0, &padded, &mut values);
    }
    let used = kernels.count_ones(&values);
    let (mut fields, mut lengths) = ([shortest; 256], [0; 256]);
    if width > 0 {
        let from_shortest = NUMBERS[shortest.into()..].first_chunk().expect("128 numbers");
        kernels.unpack(take_bits(body, used * width)?, used, width, from_shortest, &mut fields);
    }
    kernels.expand(&values, 256, 0, &fields, &mut lengths);
    if lengths.iter().fold(0, |all, len| all | len) > MAX_LEN as u8 {
        return Err(Damage("a table has a code longer than 15 bits"));
    }
    let code = Canonical::new(&lengths);
    match code.kraft_sum() {
        sum if sum > 1 << MAX_LEN => Err(Damage("a table is oversubscribed")),
        sum if sum < 1 << MAX_LEN => Err(Damage("a table is incomplete")),
        _ if code.count(8) == 256 => Err(Damage("a table gives every byte eight bits")),
        _ => Ok(code),
    }
}

/// Reads tables, and caches the last one with its bytes, because full blocks often repeat it.
#[derive(Default)]
pub(crate) struct Reader(Option<([u8; MAX_TABLE_LEN], usize, Canonical)>);

impl Reader {
    /// As [`read`].
    pub fn read(&mut self, body: &mut &[u8]) -> Result<&Canonical, Damage> {
        Stage::Table.begin();
        let start = *body;
        self.0.take_if(|(bytes, len, _)| !start.starts_with(&bytes[..*len]));
        let (_, len, code) = match &mut self.0 {
            Some(last) => last,
            none => {
                let (code, mut bytes) = (read(body)?, [0; MAX_TABLE_LEN]);
                let len = start.len() - body.len();
                bytes[..len].copy_from_slice(&start[..len]);
                none.insert((bytes, len, code))
            }
        };
        *body = &start[*len..];
        Ok(code)
    }
}
