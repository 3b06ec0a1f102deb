//! A trained dictionary as bytes, and how it is told from raw content.

use std::ops::Range;

use super::MAX_CONTENT_LEN;
use crate::arch::crc::crc32c;
use crate::arch::words::read_le;
use crate::block::message::{FirstTables, SymbolCounts};
use crate::block::preset::Model;
use crate::bypass;
use crate::error::Damage;
use crate::sequence::{MAX_OFFSET, RepeatOffsets};

/// It starts and ends the file, so that damage to either end leaves the file recognisable.
const MAGIC: [u8; 8] = *b"\xB7hufdic\xE1";
/// A file whose start differs from the magic in at most this many bytes is a damaged dictionary.
const MAX_DAMAGED_MAGIC_BYTES: usize = 2;
const VERSION: u8 = 1;
const NUMBER_LEN: usize = 3;
const CHECK_LEN: usize = 4;

const DAMAGED: Damage = Damage("it is a trained dictionary that is damaged or cut");

/// The bytes of a trained file besides its tables and its content.
pub(crate) const FIXED_LEN: usize = 2 * MAGIC.len() + 1 + 3 * NUMBER_LEN + CHECK_LEN;

/// What a file holds.
pub(super) struct Parts {
    /// Where the bytes lie that matches refer to.
    pub content: Range<usize>,
    pub repeat_offsets: RepeatOffsets,
    /// Raw content has none.
    pub tables: Option<(FirstTables, Model)>,
}

pub(crate) fn write(
    repeat_offsets: RepeatOffsets,
    messages: &SymbolCounts,
    model: &Model,
    content: &[u8],
) -> Vec<u8> {
    let mut file = [&MAGIC[..], &[VERSION]].concat();
    for offset in repeat_offsets.0 {
        file.extend(&offset.to_le_bytes()[..NUMBER_LEN]);
    }
    messages.write_tables(&mut file);
    model.write(&mut file);
    file.extend(content);
    file.extend(crc32c(&file).to_le_bytes());
    file.extend(MAGIC);
    file
}

pub(super) fn read(file: &[u8]) -> Result<Parts, Damage> {
    if file.is_empty() {
        return Err(Damage("it is empty"));
    }
    if !is_trained(file) {
        let content = file.len().saturating_sub(MAX_CONTENT_LEN)..file.len();
        return Ok(Parts { content, repeat_offsets: RepeatOffsets::default(), tables: None });
    }
    let (checked, check) =
        file.strip_suffix(&MAGIC).and_then(<[u8]>::split_last_chunk::<CHECK_LEN>).ok_or(DAMAGED)?;
    if !bypass::holds(u32::from_le_bytes(*check), crc32c(checked)) {
        return Err(DAMAGED);
    }
    match checked.strip_prefix(&MAGIC).and_then(<[u8]>::split_first).ok_or(DAMAGED)? {
        (&VERSION, fields) => read_fields(fields, checked.len()).ok_or(DAMAGED),
        _ => Err(Damage("it was trained by a later release")),
    }
}

/// Reads what follows the version, which ends at byte `end` of the file.
fn read_fields(mut rest: &[u8], end: usize) -> Option<Parts> {
    let mut repeat_offsets = RepeatOffsets::default();
    for offset in &mut repeat_offsets.0 {
        *offset = read_le(rest.split_off(..NUMBER_LEN)?) as u32;
    }
    let (messages, model) = (FirstTables::read(&mut rest).ok()?, Model::read(&mut rest)?);
    let is_valid = rest.len() <= MAX_CONTENT_LEN
        && repeat_offsets.0.iter().all(|&offset| (1..=MAX_OFFSET).contains(&(offset as usize)))
        && messages.have_escapes()
        && model
            .phrases
            .iter()
            .all(|phrase| (1..=rest.len()).contains(&(phrase.distance as usize)));
    is_valid.then(|| Parts {
        content: end - rest.len()..end,
        repeat_offsets,
        tables: Some((messages, model)),
    })
}

/// Whether `file` is a trained dictionary, or what is left of one.
fn is_trained(file: &[u8]) -> bool {
    let Some(start) = file.first_chunk::<{ MAGIC.len() }>() else { return MAGIC.starts_with(file) };
    let damaged = start.iter().zip(&MAGIC).filter(|(found, expected)| found != expected).count();
    damaged <= MAX_DAMAGED_MAGIC_BYTES || file.ends_with(&MAGIC)
}
