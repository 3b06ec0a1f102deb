//! Little-endian words from bytes.

/// The integer in up to eight `bytes`.
#[inline]
pub(crate) fn read_le(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// The eight bytes at `at`.
#[inline(always)]
pub(crate) fn word_at(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + 8].try_into().expect("eight bytes"))
}

/// The same, with zeros for those past the end.
#[inline(always)]
pub(crate) fn padded_word_at(bytes: &[u8], at: usize) -> u64 {
    if at >= bytes.len().saturating_sub(7) {
        return last_word(bytes, at);
    }
    // SAFETY: by the test above, eight bytes follow `at`.
    unsafe { std::hint::assert_unchecked(at < at + 8 && at + 8 <= bytes.len()) };
    word_at(bytes, at)
}

#[cold]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    read_le(bytes.get(at..).unwrap_or_default())
}
