//! Tells the settings that a user has made from the defaults, so that an adapter can have its own.

/// Settings that can be laid over an adapter's own defaults.
pub trait Overlay {
    /// Keeps each field that was set in `self`, and takes the others from `defaults`.
    #[must_use]
    fn or(self, defaults: Self) -> Self;
}

/// The fields that are not an `Option`, and so cannot show by their value whether they were set.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Method,
    Filter,
    Index,
    MaxBlockSize,
    MaxWindow,
    MaxOutput,
    TrailingZeros,
}

/// One bit for each [`Field`] whose setter has been called.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub(super) struct Explicit(u16);

impl Explicit {
    pub fn with(self, field: Field) -> Self {
        Self(self.0 | 1 << field as u16)
    }

    pub fn has(self, field: Field) -> bool {
        self.0 & 1 << field as u16 != 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Options compare by value: setting one of these fields to its default leaves them equal.
impl PartialEq for Explicit {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{DecodeOptions, Options};

    #[test]
    fn a_field_set_to_its_default_compares_equal_and_still_overrides() {
        let lifted = DecodeOptions::default().with_max_output(u64::MAX);
        assert_eq!(lifted, DecodeOptions::default());
        let strict = DecodeOptions::default().with_max_output(10).with_max_block_size(300);
        assert_eq!(lifted.or(strict), DecodeOptions::default().with_max_block_size(300));
        assert_eq!(DecodeOptions::default().or(strict), strict);
        assert_eq!(DecodeOptions::unlimited().or(strict), DecodeOptions::unlimited());

        let unindexed = Options::default().with_index(false);
        assert_eq!(unindexed, Options::default());
        let defaults = Options::default().with_level(2).with_index(true);
        assert_eq!(unindexed.or(defaults), Options::default().with_level(2));
    }
}
