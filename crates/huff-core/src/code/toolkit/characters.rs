//! Characters from the bytes of a text file, in UTF-8 or UTF-16.

use std::char::REPLACEMENT_CHARACTER;

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

/// Decodes a byte at a time. The text must start with a byte-order mark or an ASCII character.
#[derive(Debug, Default)]
pub(super) struct Characters {
    /// Known from the first two bytes.
    encoding: Option<Encoding>,
    held: [u8; 4],
    len: usize,
}

impl Characters {
    /// Takes a byte. Call [`pop`](Self::pop) until it gives `None` before the next.
    pub fn push(&mut self, byte: u8) {
        self.held[self.len] = byte;
        self.len += 1;
    }

    /// The next character, or U+FFFD for bytes that are none. `at_end` says that no more will come.
    pub fn pop(&mut self, at_end: bool) -> Option<char> {
        let held = &self.held[..self.len];
        let encoding = match (self.encoding, held) {
            (_, []) => return None,
            (Some(known), _) => known,
            (None, [_]) if !at_end => return None,
            (None, [0xFF, 0xFE] | [_, 0]) => Encoding::Utf16(u16::from_le_bytes),
            (None, [0xFE, 0xFF] | [0, _]) => Encoding::Utf16(u16::from_be_bytes),
            (None, _) => Encoding::Utf8,
        };
        self.encoding = Some(encoding);
        let (len, character) = match (encoding, held) {
            (Encoding::Utf8, &[byte @ ..0x80, ..]) => (1, Some(char::from(byte))),
            (Encoding::Utf8, _) => match str::from_utf8(held) {
                Ok(text) => (held.len(), text.chars().next()),
                Err(error) if error.error_len().is_none() && !at_end => return None,
                Err(_) => (held.len(), None),
            },
            (Encoding::Utf16(unit), &[a, b, ..]) => (2, char::from_u32(unit([a, b]).into())),
            (Encoding::Utf16(_), _) if at_end => (1, None),
            (Encoding::Utf16(_), _) => return None,
        };
        self.held = (u32::from_le_bytes(self.held).unbounded_shr(8 * len as u32)).to_le_bytes();
        self.len -= len;
        Some(character.unwrap_or(REPLACEMENT_CHARACTER))
    }
}
