//! Splits lines of free text. A field is a word that holds a digit, and the rest is constant.

use super::keyed::Keyed;
use super::{Cell, Table, bits};
use crate::arch::text::{mask, window};
use crate::arch::{CHUNK, vectorised};

/// A lead of this length is likely to belong to one kind of message.
const MIN_TELLING_LEN: usize = 12;

/// Finds the words that hold a digit, a chunk at a time.
#[derive(Default)]
pub(super) struct Scanner {
    /// Whether such a word runs on from the last chunk.
    carry: bool,
}

impl Scanner {
    /// The bytes between words, and those of them that come straight after a field.
    #[inline(always)]
    pub fn scan(&mut self, chunk: &[u8; CHUNK]) -> (u64, u64) {
        let gaps = mask::<CHUNK>(|index| is_gap(chunk[index]));
        let digits = mask::<CHUNK>(|index| chunk[index].is_ascii_digit());
        // Adding a digit's bit to its word's run of ones carries into the gap after the word.
        let (sum, first) = (!gaps).overflowing_add(digits);
        let (sum, second) = sum.overflowing_add(self.carry.into());
        self.carry = first | second;
        (gaps, sum & gaps)
    }
}

#[inline(always)]
fn is_gap(byte: u8) -> bool {
    (byte <= b' ') | (byte == b'=') | (byte == b'[') | (byte == b']')
}

pub(super) fn split(text: &[u8], newline: u8, table: &mut Table) {
    let mut keyed = Keyed::new(text, table, |lead| lead.len() >= MIN_TELLING_LEN);
    let mut scanner = Scanner::default();
    // The end of the last field, and the start of the word that runs on from the last chunk.
    let (mut done, mut word) = (0, 0);
    vectorised(
        #[inline(always)]
        || {
            for at in (0..text.len()).step_by(CHUNK) {
                let chunk = window::<CHUNK>(text, at);
                let (gaps, ends) = scanner.scan(&chunk);
                let newlines = mask::<CHUNK>(|index| chunk[index] == newline);
                let word_after = |gaps: u64| match gaps {
                    0 => word,
                    _ => at + CHUNK - gaps.leading_zeros() as usize,
                };
                for bit in bits(ends | newlines) {
                    if ends >> bit & 1 == 1 {
                        let start = word_after(gaps & !(u64::MAX << bit));
                        // A line's last word takes its ending, which saves a field.
                        let ending = match window(text, at + bit) {
                            [first, _] if first == newline => 1,
                            [b'\r', second] if second == newline => 2,
                            _ => 0,
                        };
                        keyed.field(Cell::between(done, start), at + bit + ending);
                        done = at + bit + ending;
                    }
                    if newlines >> bit & 1 == 1 {
                        if done <= at + bit {
                            keyed.field(Cell::between(done, at + bit + 1), at + bit + 1);
                        }
                        keyed.end_line();
                        done = at + bit + 1;
                    }
                }
                word = word_after(gaps);
            }
        },
    );
    if done < text.len() {
        keyed.field(Cell::between(done, text.len()), text.len());
    }
    keyed.end_row();
}
