//! What gzip (RFC 1952) and zlib (RFC 1950) put around their DEFLATE blocks.

use crc_fast::CrcAlgorithm::Crc32IsoHdlc;
use simd_adler32::Adler32;

use crate::Format;
use crate::arch::crc::crc32_append;

/// The magic, the method, no flags, no time, no hint of the level, and no operating system.
const GZIP_HEADER: [u8; 10] = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 255];
/// The method, a window of 32 KiB, the default level, and a check of those.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x9C];
/// The last block of a stream whose data has all been sent: an empty one, with the fixed code.
const EMPTY_LAST_BLOCK: [u8; 2] = [0x03, 0x00];

const ADLER_MODULUS: u64 = 65_521;

/// A stream's header and trailer, with what the latter must say of the blocks so far.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Container {
    format: Format,
    checksum: u32,
    len: u64,
    has_last_block: bool,
}

impl Container {
    /// That of an empty stream, unless `format` is one of huff's own.
    pub fn of(format: Format) -> Option<Self> {
        let checksum = (format == Format::Zlib).into();
        (!format.is_huff()).then_some(Self { format, checksum, len: 0, has_last_block: false })
    }

    /// The bytes before the first block.
    pub fn header(&self) -> &'static [u8] {
        match self.format {
            Format::Gzip => &GZIP_HEADER,
            Format::Zlib => &ZLIB_HEADER,
            _ => &[],
        }
    }

    /// Adds the `data` of a block, which may be marked as the `last`.
    pub fn update(&mut self, data: &[u8], last: bool) {
        self.has_last_block = last;
        self.len += data.len() as u64;
        match self.format {
            Format::Gzip => self.checksum = crc32_append(self.checksum, data),
            Format::Zlib => {
                let mut adler = Adler32::from_checksum(self.checksum);
                adler.write(data);
                self.checksum = adler.finish();
            }
            _ => {}
        }
    }

    /// Adds the blocks of `next`, which another thread has summed.
    pub fn append(&mut self, next: Self) {
        let (first, second) = (u64::from(self.checksum), u64::from(next.checksum));
        self.len += next.len;
        self.has_last_block = next.has_last_block;
        self.checksum = match self.format {
            Format::Gzip => crc_fast::checksum_combine(Crc32IsoHdlc, first, second, next.len),
            Format::Zlib => {
                // The low half is 1 plus the bytes, and the high half adds it up after each byte.
                let bytes = first % (1 << 16) + ADLER_MODULUS - 1;
                let high = (first >> 16) + (second >> 16) + next.len % ADLER_MODULUS * bytes;
                ((high % ADLER_MODULUS) << 16) | ((bytes + second % (1 << 16)) % ADLER_MODULUS)
            }
            _ => 0,
        } as u32;
    }

    /// Passes `emit` the bytes that end the stream.
    pub fn finish(&self, mut emit: impl FnMut(&[u8])) {
        if !self.has_last_block {
            emit(&EMPTY_LAST_BLOCK);
        }
        match self.format {
            // gzip keeps the length modulo 2^32.
            Format::Gzip => emit(&(self.len << 32 | u64::from(self.checksum)).to_le_bytes()),
            Format::Zlib => emit(&self.checksum.to_be_bytes()),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(trailer: &Container) -> Vec<u8> {
        let mut bytes = Vec::new();
        trailer.finish(|written| bytes.extend(written));
        bytes
    }

    #[test]
    fn the_standard_check_values_come_out_however_the_data_is_cut() {
        let gzip = [0x26, 0x39, 0xF4, 0xCB, 9, 0, 0, 0];
        for (format, expected) in [(Format::Gzip, &gzip[..]), (Format::Zlib, &[9, 0x1E, 1, 0xDE])] {
            for cut in 0..=9 {
                let (first, second) = b"123456789".split_at(cut);
                let [mut serial, mut other] = [Container::of(format).unwrap(); 2];
                serial.update(first, false);
                other.update(second, true);
                let mut joined = serial;
                joined.append(other);
                serial.update(second, true);
                assert_eq!([bytes(&serial), bytes(&joined)], [expected; 2], "{format}, {cut}");
            }
        }
    }

    #[test]
    fn over_4_gib_of_zeros_end_as_zlib_ends_them() {
        let expected: [&[u8]; 2] =
            [&[0xC3, 0x38, 0x38, 0x19, 0x00, 0x00, 0x00, 0x40], &[0xC1, 0x0E, 0x00, 0x01]];
        for (format, expected) in [Format::Gzip, Format::Zlib].into_iter().zip(expected) {
            let mut trailer = Container::of(format).unwrap();
            trailer.update(&vec![0; 5 << 10], true);
            (0..20).for_each(|_| trailer.append(trailer));
            assert_eq!(bytes(&trailer), expected);
        }
    }
}
