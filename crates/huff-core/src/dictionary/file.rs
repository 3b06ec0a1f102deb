//! A trained dictionary as bytes, and how it is told from raw content.

use std::ops::Range;

use super::MAX_CONTENT_LEN;
use crate::arch::matches::RepeatOffsets;
use crate::arch::words::read_le;
use crate::block::take;
use crate::error::Damage;

/// It starts and ends the file, so that damage to either end leaves the file recognisable.
const MAGIC: [u8; 8] = *b"\xB7hufdic\xE1";
/// A file whose start differs from the magic in at most this many bytes is a damaged dictionary.
const MAX_DAMAGED_MAGIC_BYTES: usize = 2;
const VERSION: u8 = 1;
const NUMBER_LEN: usize = 3;
const CHECK_LEN: usize = 4;

const DAMAGED: Damage = Damage("it is a trained dictionary that is damaged or cut");

pub(super) fn write(content: &[u8], repeat_offsets: RepeatOffsets) -> Vec<u8> {
    let mut file = [&MAGIC[..], &[VERSION]].concat();
    for offset in repeat_offsets.0 {
        file.extend(&offset.to_le_bytes()[..NUMBER_LEN]);
    }
    file.extend(content);
    file.extend(crc_fast::crc32_iscsi(&file).to_le_bytes());
    file.extend(MAGIC);
    file
}

/// Where the content lies in `file`, and the first repeat offsets.
pub(super) fn read(file: &[u8]) -> Result<(Range<usize>, RepeatOffsets), Damage> {
    if file.is_empty() {
        return Err(Damage("it is empty"));
    }
    if !is_trained(file) {
        return Ok((file.len().saturating_sub(MAX_CONTENT_LEN)..file.len(), Default::default()));
    }
    let (checked, check) =
        file.strip_suffix(&MAGIC).and_then(<[u8]>::split_last_chunk::<CHECK_LEN>).ok_or(DAMAGED)?;
    if crc_fast::crc32_iscsi(checked) != u32::from_le_bytes(*check) {
        return Err(DAMAGED);
    }
    let mut rest = checked.strip_prefix(&MAGIC).ok_or(DAMAGED)?;
    if take(&mut rest, 1)? != [VERSION] {
        return Err(Damage("it was trained by a later release"));
    }
    let mut repeat_offsets = RepeatOffsets::default();
    for offset in &mut repeat_offsets.0 {
        *offset = read_le(take(&mut rest, NUMBER_LEN)?) as u32;
    }
    Ok((checked.len() - rest.len()..checked.len(), repeat_offsets))
}

/// Whether `file` is a trained dictionary, or what is left of one.
fn is_trained(file: &[u8]) -> bool {
    let Some(start) = file.first_chunk::<{ MAGIC.len() }>() else { return MAGIC.starts_with(file) };
    let damaged = start.iter().zip(&MAGIC).filter(|(found, expected)| found != expected).count();
    damaged <= MAX_DAMAGED_MAGIC_BYTES || file.ends_with(&MAGIC)
}
