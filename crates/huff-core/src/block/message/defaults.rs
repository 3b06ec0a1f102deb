//! The tables that hold until others are sent. They are part of the format.

use super::{ALPHABETS, LITERALS, TOKENS};
use crate::code::canonical::Canonical;
use crate::code::lengths::Lengths;
use crate::sequence::token;

/// The code lengths of `alphabet`, and its escape symbol.
pub(super) fn table(alphabet: usize) -> (Lengths, u8) {
    let length = |symbol: u8| match alphabet {
        0 => halving(symbol, 8, 9),
        1 => halving(symbol, 32, 6),
        TOKENS => token_length(symbol),
        LITERALS => literal_length(symbol),
        // Early in a stream, most offsets are from 61 to 4092.
        _ => match symbol {
            16..40 => 5,
            ..56 => 7,
            _ => 0,
        },
    };
    let escape = [71, 191, 55, token::join([2, 14, 2]), 0xC0][alphabet];
    (std::array::from_fn(|symbol| length(symbol as u8)), escape)
}

/// Builds something of each table.
pub(super) fn build<T>(make: impl Fn(Canonical, u8) -> T) -> [T; ALPHABETS] {
    std::array::from_fn(|alphabet| {
        let (lengths, escape) = table(alphabet);
        make(Canonical::new(&lengths), escape)
    })
}

/// Each of `groups` groups of `size` symbols is half as likely as the one before, but for the last.
fn halving(symbol: u8, size: u8, groups: u8) -> u8 {
    let group = symbol / size;
    if group < groups { size.ilog2() as u8 + (group + 1).min(groups - 1) } else { 0 }
}

/// The fields of a token are taken to be independent.
fn token_length(token: u8) -> u8 {
    let [literals, len, choice] = token::fields(token).map(usize::from);
    [2, 3, 3, 1][literals]
        + [4, 3, 3, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 6, 6, 2][len]
        + [2, 3, 3, 1][choice]
}

/// A blend of English, numbers and JSON.
fn literal_length(byte: u8) -> u8 {
    const FROM_FIVE_BITS: [&[u8]; 4] = [
        b" 01aeinost",
        b"\n\",-./23456789:cdfhlmpru",
        b"=T_bgkvwxy",
        b"ABCDEFGHIKLMNOPRSUVWY[]jqz{}",
    ];
    match FROM_FIVE_BITS.iter().position(|bytes| bytes.contains(&byte)) {
        Some(class) => 5 + class as u8,
        None if byte.is_ascii_graphic() => 9,
        None => 11,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_code_is_complete_and_has_its_escape() {
        (0..super::ALPHABETS).map(super::table).for_each(|(lengths, escape)| {
            let used = lengths.iter().filter(|&&len| len > 0);
            assert_eq!(used.map(|&len| (1 << 15) >> len).sum::<u32>(), 1 << 15);
            assert_ne!(lengths[usize::from(escape)], 0);
        });
    }
}
