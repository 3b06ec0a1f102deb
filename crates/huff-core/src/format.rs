//! Which format an encoder writes.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// The format to write, which decides who can read the output.
///
/// ```
/// use huff_core::{Format, Options};
///
/// let options = Options::default().with_format("gzip".parse()?);
/// assert_eq!((options.format(), options.level()), (Format::Gzip, 6));
/// assert!(options.with_index(true).validate().is_err());
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The oldest of huff's format versions 1 to 3 that holds the options. Its default level is 1.
    #[default]
    Huff,
    /// huff's format version 4, which release 0.2 cannot read. Its default level is 2.
    HuffV4,
    /// gzip (RFC 1952), as in `.gz` files and HTTP's `gzip` coding. Its default level is 6.
    Gzip,
    /// zlib (RFC 1950), as in PNG and HTTP's `deflate` coding. Its default level is 6.
    Zlib,
    /// Raw DEFLATE (RFC 1951), with no header and no checksum, as in ZIP. Its default level is 6.
    Deflate,
}

impl Format {
    /// Every format.
    pub const ALL: &'static [Self] =
        &[Self::Huff, Self::HuffV4, Self::Gzip, Self::Zlib, Self::Deflate];

    /// The name that the command's `--format` and [`FromStr`] take.
    pub fn name(self) -> &'static str {
        match self {
            Self::Huff => "huff",
            Self::HuffV4 => "v4",
            Self::Gzip => "gzip",
            Self::Zlib => "zlib",
            Self::Deflate => "deflate",
        }
    }

    /// Whether it is one of huff's own, which huff's decoders read. The others hold DEFLATE blocks.
    pub fn is_huff(self) -> bool {
        matches!(self, Self::Huff | Self::HuffV4)
    }

    pub(crate) fn default_level(self) -> u32 {
        match self {
            Self::Huff => 1,
            Self::HuffV4 => 2,
            Self::Gzip | Self::Zlib | Self::Deflate => 6,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().copied().find(|format| format.name() == name);
        found.ok_or(Error::UnknownName { option: "format" })
    }
}
