//! Decodes with every checksum counting as right. So garbled blocks leave their tables and history to
//! later ones, and reach the seeking decoder, salvage and the repair of logs too.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use huff_core::internal::{Snapshot, without_checks};
use huff_core::io::seek;

use crate::{CRC32C, DICTIONARIES, decode_every_way, salvage, seeking_decoder};

/// The last byte of `input` picks the tier and the cuts, and its hash picks the decoder.
pub fn decode_unchecked(input: &[u8]) {
    let Some((&control, compressed)) = input.split_last() else { return };
    // A copy ends where its allocation does, so that the sanitizer sees a read past it.
    let compressed = &Box::<[u8]>::from(compressed)[..];
    let chance = CRC32C.checksum(input);
    without_checks(|| match chance % 8 {
        0 => seek_about(compressed, chance / 8),
        1 => drop(salvage(compressed, io::sink(), drop)),
        2 => drop(Snapshot::new(Cursor::new(compressed), &*DICTIONARIES)),
        _ => decode_every_way(compressed, control),
    });
}

/// Forged positions pass here, so any result will do that is not a panic or a hang.
fn seek_about(compressed: &[u8], chance: u32) {
    seek::frames(Cursor::new(compressed)).for_each(drop);
    let mut decoder = seeking_decoder(compressed);
    let distance = chance >> 5 >> (chance % 24);
    for to in [SeekFrom::End(-i64::from(distance)), SeekFrom::Start(distance.into())] {
        _ = decoder.seek(to).and_then(|_| decoder.read(&mut [0; 700]));
    }
}
