//! The dictionaries and the reference that every decoder of the harness holds.

use std::sync::LazyLock;

use huff_core::{Dictionary, Reference};

use crate::generators::generate;

/// The golden streams' trained dictionary, and some raw content.
pub static DICTIONARIES: LazyLock<[Dictionary; 2]> = LazyLock::new(|| {
    let raw: String =
        (0..400).map(|line| format!("line {} of {}\n", line * line, line % 7)).collect();
    [&include_bytes!("../../tests/golden/golden.dict")[..], raw.as_bytes()]
        .map(|bytes| Dictionary::from_bytes(bytes).unwrap())
});

/// The reference of the golden stream `delta-columns`, and its bytes.
pub static REFERENCE: LazyLock<Reference> = LazyLock::new(|| Reference::from_bytes(&*OLD_DATA));
pub static OLD_DATA: LazyLock<Vec<u8>> = LazyLock::new(|| generate("noise", 20_000));

/// Gives `decoder` each dictionary, through its `with_dictionary`.
pub fn with_dictionaries<T>(decoder: T, with_dictionary: fn(T, &Dictionary) -> T) -> T {
    DICTIONARIES.iter().fold(decoder, with_dictionary)
}
