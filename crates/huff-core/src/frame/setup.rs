//! What an encoder's options and dictionary mean together.

use super::header::Header;
use super::short;
use crate::{Dictionary, Error, Options};

#[derive(Clone, Debug)]
pub(super) struct Setup {
    /// With the defaults that the dictionary implies.
    pub options: Options,
    pub dictionary: Option<Dictionary>,
}

impl Setup {
    pub fn new(options: Options) -> Self {
        Self { options, dictionary: None }
    }

    pub fn with_dictionary(&self, dictionary: &Dictionary) -> Self {
        Self { options: self.options.for_dictionary(), dictionary: Some(dictionary.clone()) }
    }

    pub fn with_changed_options(&self, change: impl FnOnce(Options) -> Options) -> Self {
        Self { options: change(self.options), ..self.clone() }
    }

    pub fn validate(&self) -> Result<(), Error> {
        self.options.validate_with(self.dictionary.is_some())
    }

    /// The header of its frames, but for the short ones.
    pub fn header(&self) -> Header {
        Header::new(&self.options, self.dictionary.as_ref().map(Dictionary::id))
    }

    /// Whether a frame is short if it ends with `len` bytes, before any block has been written. A
    /// full block is written at once, when it is not yet known that nothing follows.
    pub fn is_short(&self, len: usize) -> bool {
        self.options.short_frames() && len < self.options.block_size() && len <= short::MAX_DATA_LEN
    }
}
