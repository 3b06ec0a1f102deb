//! Picks what training reads of its inputs.
//!
//! The trainer values bytes by how often they occur, so one huge file would decide the dictionary.
//! Each file's share is therefore limited by the size of a typical one. If the shares together are too
//! much for memory, all shrink alike, and of small files only every so many are read.

use std::io::{self, Read, Seek, SeekFrom};

use anyhow::{Context, Result};

use crate::files::{Input, Source};
use crate::report::Report;

/// The samples are held in memory. This is 30 times the largest dictionary.
const MAX_TOTAL_LEN: u64 = 256 << 20;
/// A file's share is at most this many times the median file, or else the least limit below.
const MAX_MEDIANS_PER_SHARE: u64 = 4;
/// The least limit is one dictionary's length for a file that is one sample, and this many for a file
/// of lines, which may be all that there is to learn from.
const MIN_DICTIONARIES_PER_SHARE_OF_LINES: u64 = 16;
/// A share is read in evenly spaced pieces of about this length.
const PIECE_LEN: u64 = 64 << 10;

/// The share of each input that has one, for a dictionary of `size` bytes.
pub fn read(inputs: &[Input], by_line: bool, size: usize, report: &Report) -> Result<Vec<Vec<u8>>> {
    // A pipe's length is not known, so it is taken to be as long as an equal share.
    let unknown = MAX_TOTAL_LEN / inputs.len().max(1) as u64;
    let lens: Vec<u64> = inputs.iter().map(|input| input.len.unwrap_or(unknown)).collect();
    let least = size as u64 * if by_line { MIN_DICTIONARIES_PER_SHARE_OF_LINES } else { 1 };
    let (mut contents, mut cut) = (Vec::new(), 0);
    for (input, share) in inputs.iter().zip(shares(&lens, least, MAX_TOTAL_LEN)) {
        if share == 0 && input.len != Some(0) {
            cut += 1;
            continue;
        }
        let read = |source: Source<'_>| Ok(read_share(&source, input.len, share, by_line)?);
        let bytes =
            Source::open(input, report).and_then(read).with_context(|| input.to_string())?;
        cut += usize::from(input.len.map_or(bytes.len() as u64 == share, |len| share < len));
        contents.push(bytes);
    }
    if cut > 0 {
        report.warning(format_args!(
            "{cut} of the inputs are not used in full, so that all have a fair share"
        ));
    }
    Ok(contents)
}

/// How much to read of files of `lens`, where a share may always be `least` and all take `total` at most.
fn shares(lens: &[u64], least: u64, total: u64) -> Vec<u64> {
    let mut sorted: Vec<u64> = lens.iter().copied().filter(|&len| len > 0).collect();
    sorted.sort_unstable();
    let median = sorted.get(sorted.len().saturating_sub(1) / 2).copied().unwrap_or(0);
    let limit = median.saturating_mul(MAX_MEDIANS_PER_SHARE).max(least);
    let wanted = lens.iter().map(|&len| u128::from(len.min(limit))).sum::<u128>().max(total.into());
    // What the files so far have earned and not taken, in bytes times `wanted`.
    let mut credit = 0;
    let share = |&len: &u64| {
        let most = len.min(limit);
        credit += u128::from(most) * u128::from(total);
        let share = most.min((credit / wanted) as u64);
        let share = if share < most.min(PIECE_LEN) { 0 } else { share };
        credit -= u128::from(share) * wanted;
        share
    };
    lens.iter().map(share).collect()
}

/// Reads `share` bytes from all over a file of `len`, or from the start of a pipe.
fn read_share(
    source: &Source<'_>,
    len: Option<u64>,
    share: u64,
    by_line: bool,
) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let Some(len) = len.filter(|&len| share < len && source.is_seekable()) else {
        source.take(share).read_to_end(&mut bytes)?;
        return Ok(bytes);
    };
    let (count, mut piece) = (share.div_ceil(PIECE_LEN), Vec::new());
    for index in 0..count {
        piece.clear();
        (&source.file).seek(SeekFrom::Start(len / count * index))?;
        source.take(share / count).read_to_end(&mut piece)?;
        bytes.extend_from_slice(if by_line { whole_lines(&piece) } else { &piece });
    }
    Ok(bytes)
}

/// `piece` without the parts of lines at its ends, if a line lies between those.
fn whole_lines(piece: &[u8]) -> &[u8] {
    let is_end = |&byte: &u8| byte == b'\n';
    match (piece.iter().position(is_end), piece.iter().rposition(is_end)) {
        (Some(first), Some(last)) if first < last => &piece[first + 1..=last],
        _ => piece,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_file_gets_four_medians_or_the_least_limit() {
        assert_eq!(shares(&[1 << 40, 300, 0, 200, 100], 10, 10_000), [800, 300, 0, 200, 100]);
        assert_eq!(shares(&[1 << 40, 300, 200], 5000, 10_000), [5000, 300, 200]);
    }

    #[test]
    fn too_many_small_files_are_thinned_evenly_and_large_ones_shrink_alike() {
        assert_eq!(shares(&[100; 6], 10, 200), [0, 0, 100, 0, 0, 100]);
        assert_eq!(shares(&[1 << 30, 3 << 30], 10, 4 << 20), [1 << 20, 3 << 20]);
    }
}
