//! Takes any bytes past the checksums.

use crc::{CRC_8_AUTOSAR, CRC_16_IBM_3740, CRC_32_ISCSI, Crc};

const CRC8: Crc<u8> = Crc::<u8>::new(&CRC_8_AUTOSAR);
const CRC16: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
pub static CRC32C: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);

/// Reads `bytes` as frames of versions 1 and 2, and rewrites each check that can be known without
/// decoding. It stops at a frame of version 3.
///
/// That leaves the checks of compressed blocks. Such a block is decoded in full before its check is
/// looked at, and the untouched blocks of a seed still pass, so they set up the state for it.
pub fn seal(bytes: &[u8]) -> Vec<u8> {
    let mut sealed = bytes.to_vec();
    let mut rest = &mut sealed[..];
    while seal_frame(&mut rest).is_some() {}
    sealed
}

fn little_endian(bytes: &[u8]) -> usize {
    bytes.iter().rfold(0, |value, &byte| value << 8 | usize::from(byte))
}

fn seal_field(rest: &mut &mut [u8], len: usize) -> Option<usize> {
    let field = rest.split_off_mut(..=len)?;
    field[len] = CRC8.checksum(&field[..len]);
    Some(little_endian(&field[..len]))
}

fn seal_frame(rest: &mut &mut [u8]) -> Option<()> {
    if matches!(**rest, [0xF5, 0xB0..=0xB7, ..] | [_, _, _, _, 3, ..]) {
        return None;
    }
    let (header, check) = rest.split_off_mut(..15)?.split_at_mut(13);
    let has_spans = header[4] == 2;
    header[..5].copy_from_slice(if has_spans { b"\xF5HUF\x02" } else { b"\xF5HUF\x01" });
    check.copy_from_slice(&CRC16.checksum(header).to_le_bytes());
    let block_size = little_endian(&header[7..10]) + 1;

    let (mut offset, mut empties) = (0, 0);
    loop {
        let word = seal_field(rest, 4)?;
        let kind = word & 15;
        let (raw_len, body_len) = match word {
            _ if word & 32 != 0 => ((word >> 6 & 8191) + 1, (word >> 19) + 1),
            _ if word & 64 != 0 => (block_size, word >> 7),
            _ if kind >= 13 => (0, word >> 7),
            _ => (seal_field(rest, 3)?, word >> 7),
        };
        let (body, check) = rest.split_off_mut(..body_len + 4)?.split_at_mut(body_len);
        let position = (offset + 16_777_259 * empties) % ((1 << 32) - 5);
        let salt = (position as u32).wrapping_mul(0x9E37_79B1);
        let covered = if has_spans && raw_len < block_size && kind != 1 { &*body } else { &[] };
        let of_data = |raw: &[u8]| Some(CRC32C.checksum(&[covered, raw].concat()) ^ salt);
        let crc = match (kind, &*body) {
            (1 | 13, _) => of_data(body),
            // A longer run would cost more to sum here than to decode.
            (2, &[byte]) if raw_len < 4096 => of_data(&vec![byte; raw_len]),
            (14 | 15, _) => Some(CRC32C.checksum(body)),
            _ => None,
        };
        if let Some(crc) = crc {
            check.copy_from_slice(&crc.to_le_bytes());
        }
        match kind {
            15 => return Some(()),
            14 => {}
            13 => empties += 1,
            _ => (offset, empties) = (offset + raw_len as u64, 0),
        }
    }
}
