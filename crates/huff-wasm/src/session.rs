//! A coder, with the buffers by which JavaScript reaches it.

use huff_core::{Dictionary, Error};

/// An encoder or a decoder.
pub trait Coder {
    fn add_dictionary(&mut self, dictionary: &Dictionary);
    /// Takes a start of `input`, and returns its length.
    fn take(&mut self, input: &[u8]) -> Result<usize, Error>;
    fn flush(&mut self, is_end: bool) -> Result<(), Error>;
    fn pending(&self) -> &[u8];
    fn drop_pending(&mut self);
    fn reset(&mut self);
}

pub struct Session {
    pub coder: Box<dyn Coder>,
    pub input: Vec<u8>,
    /// How much of the input the coder has had.
    pub taken: usize,
    /// The description of the latest call's error.
    failure: Option<String>,
}

impl Session {
    pub fn new(coder: impl Coder + 'static) -> Box<Self> {
        Box::new(Self { coder: Box::new(coder), input: Vec::new(), taken: 0, failure: None })
    }

    pub fn output(&self) -> &[u8] {
        self.failure.as_ref().map_or(self.coder.pending(), String::as_bytes)
    }

    /// Drops the last output, and runs `work` on the rest of the input. Returns the new output's
    /// length, with its bits inverted for an error.
    pub fn run(
        &mut self,
        work: impl FnOnce(&mut dyn Coder, &mut &[u8]) -> Result<(), Error>,
    ) -> isize {
        let mut rest = &self.input[self.taken..];
        self.coder.drop_pending();
        self.failure = work(&mut *self.coder, &mut rest).err().map(|error| describe(&error));
        self.taken = self.input.len() - rest.len();
        let len = self.output().len().cast_signed();
        if self.failure.is_some() { !len } else { len }
    }
}

/// The error's code, a space and its message.
fn describe(error: &Error) -> String {
    let code = match error {
        Error::UnexpectedEof { .. } => "truncated",
        Error::Corrupt { .. } => "corrupt",
        Error::NotHuff { .. } => "not_huff",
        Error::BlockLimit { .. }
        | Error::WindowLimit { .. }
        | Error::OutputLimit { .. }
        | Error::WindowMemory { .. }
        | Error::OutOfMemory { .. } => "limit",
        Error::MissingDictionary { .. }
        | Error::DictionaryMismatch { .. }
        | Error::InvalidDictionary { .. } => "dictionary",
        Error::OptionOutOfRange { .. }
        | Error::OptionNotApplicable { .. }
        | Error::OptionNotInFormat { .. } => "option",
        _ => "unsupported",
    };
    format!("{code} {error}")
}
