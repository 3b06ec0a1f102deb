//! What an encoder's options, dictionary and reference mean together.

use super::header::{Header, Version};
use super::short;
use crate::{Dictionary, Error, Options, Reference};

#[derive(Clone, Debug)]
pub(super) struct Setup {
    /// With the defaults that the dictionary and the reference imply.
    pub options: Options,
    pub dictionary: Option<Dictionary>,
    pub reference: Option<Reference>,
}

impl Setup {
    pub fn new(options: Options) -> Self {
        Self { options, dictionary: None, reference: None }
    }

    pub fn with_dictionary(&self, dictionary: &Dictionary) -> Self {
        Self {
            options: self.options.for_dictionary(),
            dictionary: Some(dictionary.clone()),
            ..self.clone()
        }
    }

    pub fn with_reference(&self, reference: &Reference) -> Self {
        Self {
            options: self.options.for_reference(),
            reference: Some(reference.clone()),
            ..self.clone()
        }
    }

    pub fn with_changed_options(&self, change: impl FnOnce(Options) -> Options) -> Self {
        Self { options: change(self.options), ..self.clone() }
    }

    pub fn validate(&self) -> Result<(), Error> {
        self.options.validate_with(self.dictionary.is_some(), self.reference.is_some())
    }

    /// The header of its frames, but for the short ones.
    pub fn header(&self) -> Header {
        let header = Header::new(&self.options, self.dictionary.as_ref().map(Dictionary::id));
        let reference = self.reference.as_ref().filter(|_| header.version >= Version::Four);
        Header { reference: reference.map(|reference| reference.name), ..header }
    }

    /// Whether a frame is short if it ends with `len` bytes, before any block has been written. A
    /// full block is written at once, when it is not yet known that nothing follows. A short frame cannot
    /// name a reference.
    pub fn is_short(&self, len: usize) -> bool {
        self.options.short_frames()
            && self.reference.is_none()
            && len < self.options.block_size()
            && len <= short::MAX_DATA_LEN
    }
}
