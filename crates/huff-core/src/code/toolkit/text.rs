//! The `bits` form: a pre-order tree, one space, then a message, all in `0` and `1`.

use super::characters::Characters;
use super::preorder::Parser;
use super::{Error, Fault};

/// Decodes a pre-order tree, a space and a message, written in `0` and `1`, in constant memory.
///
/// It reads the text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, with
/// any line ends, and wrapped anywhere. Blank lines, and blanks at either end of a line, mean
/// nothing. A line break may stand for the space, which is all there is to the form of no bytes.
///
/// ```
/// let mut decoder = huff_core::code::TextDecoder::default();
/// let mut output = Vec::new();
/// decoder.push(b"0101000001101000010 01", &mut output)?;
/// decoder.push(b"\r\n10\r\n", &mut output)?;
/// decoder.finish()?;
/// assert_eq!(output, b"ABBA");
/// # Ok::<(), huff_core::code::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct TextDecoder {
    characters: Characters,
    parser: Parser,
    /// Whether the message has begun, and the internal node that it has reached.
    in_message: bool,
    node: usize,
    /// Where the next character goes, and where the latest digit ended.
    next: TextPosition,
    after_digit: TextPosition,
    /// The first blank since that digit.
    blank: Option<char>,
    after_return: bool,
    failure: Option<Error>,
}

/// Counted from 0.
#[derive(Clone, Copy, Debug, Default)]
struct TextPosition {
    line: u64,
    column: u64,
}

impl TextPosition {
    fn error(self, fault: Fault) -> Error {
        Error::Text { line: self.line + 1, column: self.column + 1, fault }
    }
}

impl TextDecoder {
    /// Takes the next piece of the text, cut anywhere, and appends what it decodes to `output`.
    ///
    /// # Errors
    ///
    /// [`Error::Text`], with the position of the first fault. Every later call gives it again.
    pub fn push(&mut self, text: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        for &byte in text {
            self.characters.push(byte);
            self.drain(false, output).inspect_err(|error| self.failure = Some(error.clone()))?;
        }
        Ok(())
    }

    /// Checks that the text may end here.
    ///
    /// # Errors
    ///
    /// [`Error::Text`] if it is empty or ends inside the tree or a codeword, or if a `push` failed.
    pub fn finish(mut self) -> Result<(), Error> {
        self.failure.take().map_or(Ok(()), Err)?;
        // What is still held is part of a character or the text's only one, so no message digit.
        self.drain(true, &mut Vec::new())?;
        let is_empty = (self.next.line, self.next.column) == (0, 0);
        if is_empty || (self.parser.is_started() && !self.parser.is_complete()) {
            return Err(self.after_digit.error(Fault::IncompleteTree));
        }
        if self.node == 0 { Ok(()) } else { Err(self.after_digit.error(Fault::CutCodeword)) }
    }

    fn drain(&mut self, at_end: bool, output: &mut Vec<u8>) -> Result<(), Error> {
        while let Some(character) = self.characters.pop(at_end) {
            let after_return = std::mem::replace(&mut self.after_return, character == '\r');
            match character {
                '0' | '1' => self.digit(character == '1', output)?,
                '\n' if after_return => {}
                '\n' | '\r' => self.next = TextPosition { line: self.next.line + 1, column: 0 },
                '\u{FEFF}' if !self.parser.is_started() => {}
                ' ' | '\t' | '\u{A0}' => {
                    self.blank.get_or_insert(character);
                    self.next.column += 1;
                }
                _ => return Err(self.next.error(Fault::Stray(character))),
            }
        }
        Ok(())
    }

    fn digit(&mut self, bit: bool, output: &mut Vec<u8>) -> Result<(), Error> {
        let wrapped = self.next.line != self.after_digit.line;
        // A blank between two digits of one line can only be the separator.
        let space = self.blank.take().filter(|_| !wrapped && self.parser.is_started());
        match space {
            Some(blank) if self.in_message => {
                return Err(self.after_digit.error(Fault::Stray(blank)));
            }
            Some(_) if !self.parser.is_complete() => {
                return Err(self.after_digit.error(Fault::IncompleteTree));
            }
            _ => self.in_message |= self.parser.is_complete() && (wrapped || space.is_some()),
        }
        let taken = if self.in_message {
            let step = self.parser.tree.step(&mut self.node, bit);
            step.map(|symbol| output.extend(symbol.map(|symbol| symbol as u8)))
        } else {
            self.parser.push(bit)
        };
        taken.map_err(|fault| self.next.error(fault))?;
        self.next.column += 1;
        self.after_digit = self.next;
        Ok(())
    }
}
