//! Splits JSON of any layout. A field is a value, and the keys and punctuation before it are its lead.
//!
//! Most fields have the lead that came next the last time, so one comparison passes over it.

use super::keyed::Keyed;
use super::{Cell, Table};
use crate::arch::text::{mask, window};
use crate::arch::vectorised;

/// The bytes that are searched at a time.
const STEP: usize = 16;

/// What starts at some byte.
enum Token {
    Punctuation,
    /// Each has the position of its end.
    Key(usize),
    Value(usize),
}

pub(super) fn split(text: &[u8], table: &mut Table) {
    let mut keyed = Keyed::new(text, table, |lead| lead.contains(&b':'));
    // For each node whose lead opens an object or an array, the last row that had it. A row ends
    // where such a node comes again.
    let mut openers: Vec<Option<usize>> = vec![None];
    let mut done = 0;
    vectorised(
        #[inline(always)]
        || {
            while done < text.len() {
                let (node, value) = if let Some((node, lead)) = keyed.expected(done)
                    && let Token::Value(end) = token(text, done + lead.len())
                {
                    (node, Cell::between(done + lead.len(), end))
                } else {
                    let value = next_value(text, done);
                    let lead = Cell::between(done, value.start());
                    let (node, lead_len) = keyed.find(lead);
                    if usize::from(node) == openers.len() {
                        let opens = lead.of(text).iter().any(|byte| b"{[".contains(byte));
                        openers.push(opens.then_some(usize::MAX));
                    }
                    (node, Cell::between(done + lead_len, value.end()))
                };
                if let Some(row) = &mut openers[usize::from(node)] {
                    if *row == keyed.rows() {
                        keyed.end_row();
                    }
                    *row = keyed.rows();
                }
                keyed.push(node, value);
                done = value.end();
            }
        },
    );
    keyed.end_row();
}

/// The first value from `at` on. It is empty at the end of the text.
fn next_value(text: &[u8], mut at: usize) -> Cell {
    loop {
        at = find(text, at, |byte| !is_punctuation(byte));
        match token(text, at) {
            Token::Punctuation => return Cell::between(at, at),
            Token::Key(end) => at = end,
            Token::Value(end) => return Cell::between(at, end),
        }
    }
}

#[inline(always)]
fn token(text: &[u8], at: usize) -> Token {
    if text.get(at) != Some(&b'"') {
        let end = find(text, at, is_punctuation);
        return if end == at { Token::Punctuation } else { Token::Value(end) };
    }
    let mut end = at + 1;
    loop {
        end = find(text, end, |byte| (byte == b'"') | (byte == b'\\') | (byte == b'\n'));
        match window::<3>(text, end) {
            [b'\\', ..] => end = text.len().min(end + 2),
            // A key that starts with a digit is likely an id, and so is data.
            [b'"', b':', _] | [b'"', b' ', b':'] if !text[at + 1].is_ascii_digit() => {
                return Token::Key(end + 1);
            }
            [b'"', after, _] if is_punctuation(after) && end < text.len() => {
                return Token::Value(end + 1);
            }
            // The string is not closed, or this quote opens one, because the text began within one.
            _ => return Token::Value(end),
        }
    }
}

#[inline(always)]
fn is_punctuation(byte: u8) -> bool {
    let bracket = byte | 0x20;
    (byte <= b' ') | (byte == b',') | (byte == b':') | (bracket == b'{') | (bracket == b'}')
}

/// The first position from `at` whose byte passes `test`, or the end of the text.
#[inline(always)]
fn find(text: &[u8], mut at: usize, test: impl Fn(u8) -> bool) -> usize {
    while at < text.len() {
        let bytes = window::<STEP>(text, at);
        let found = mask::<STEP>(|index| test(bytes[index]));
        if found != 0 {
            return text.len().min(at + found.trailing_zeros() as usize);
        }
        at += STEP;
    }
    text.len()
}
