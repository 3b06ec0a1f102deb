//! What a layer compresses with and what it accepts: the caller's settings over its own defaults.

use huff_core::internal::{Overlay, foreign};

use super::coding::Coding;
use super::dictionaries::Dictionaries;
use crate::{DecodeOptions, Dictionary, Error, Options, network};

const DEFAULT_LEVEL: u32 = 2;
/// The smallest window of the format. It serves as the smallest block size too.
const MIN_SIZE: u64 = 1 << 10;
/// The default window of level 2 and above, and the largest that every release reads.
const MAX_SIZE: u64 = 1 << 20;

#[derive(Clone, Debug)]
pub(super) struct Settings {
    /// Only what the caller has set, since the defaults depend on the body.
    options: Options,
    /// The options for gzip, if the layer speaks it.
    #[cfg(feature = "gzip")]
    gzip: Option<Options>,
    pub limits: DecodeOptions,
    pub dictionaries: Dictionaries,
}

impl Settings {
    pub fn new(limits: DecodeOptions) -> Self {
        let (options, dictionaries) = Default::default();
        Self {
            options,
            #[cfg(feature = "gzip")]
            gzip: None,
            limits: network::limits(limits),
            dictionaries,
        }
    }

    /// Speaks gzip too, with `options` over any that were given before.
    #[cfg(feature = "gzip")]
    pub fn with_gzip(self, options: Options) -> Self {
        let options = options.with_format(crate::Format::Gzip).or(self.gzip.unwrap_or_default());
        Self { gzip: Some(options), ..self }
    }

    /// The codings that the layer speaks, the better first.
    pub fn codings(&self) -> &'static [Coding] {
        #[cfg(feature = "gzip")]
        if self.gzip.is_some() {
            return &[Coding::Huff, Coding::Gzip];
        }
        &[Coding::Huff]
    }

    pub fn with_options(self, options: Options) -> Self {
        Self { options: options.or(self.options), ..self }
    }

    pub fn with_limits(self, limits: DecodeOptions) -> Self {
        Self { limits: limits.or(self.limits), ..self }
    }

    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { dictionaries: self.dictionaries.with(dictionary), ..self }
    }

    /// Whether the level is one that can encode with a dictionary.
    pub fn has_matching(&self) -> bool {
        self.options_with_level().level() > 1
    }

    pub fn validate(&self, coding: Coding) -> Result<(), Error> {
        match coding {
            Coding::Huff if self.options.format().is_huff() => self.options_with_level().validate(),
            Coding::Huff => Err(foreign::not_in_format(&self.options, "the content coding huff")),
            #[cfg(feature = "gzip")]
            Coding::Gzip => self.options_for(coding, None).validate(),
        }
    }

    /// The options for a body of at most `max_len` bytes.
    pub fn options_for(&self, coding: Coding, max_len: Option<u64>) -> Options {
        match coding {
            Coding::Huff => self.huff_options_for(max_len),
            #[cfg(feature = "gzip")]
            Coding::Gzip => self.gzip.unwrap_or_default(),
        }
    }

    /// A peer checks its limits against the sizes that a frame declares, so those are no larger than
    /// the body needs. A body of unknown length may stay open for hours, and gets a connection's
    /// window.
    fn huff_options_for(&self, max_len: Option<u64>) -> Options {
        let options = self.options_with_level();
        let fit = |len: u64| len.clamp(MIN_SIZE, MAX_SIZE).next_power_of_two() as usize;
        let size = max_len.map_or(network::WINDOW, fit);
        let sizes = Options::default().with_block_size(options.block_size().min(size));
        options.or(if options.level() > 1 { sizes.with_window(size) } else { sizes })
    }

    /// The default level gives way to a setting that exists only at level 1: another method, or
    /// blocks of more than 1 MiB.
    fn options_with_level(&self) -> Options {
        let options = self.options.or(Options::default().with_level(DEFAULT_LEVEL));
        match options.validate() {
            Err(Error::OptionNotApplicable { .. }) => self.options,
            Err(_) if self.options.validate().is_ok() => self.options,
            _ => options,
        }
    }
}
