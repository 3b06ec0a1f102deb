//! The compression level, in the form that async-compression uses.

use crate::Options;

const FASTEST: u32 = 1;
const BEST: u32 = 9;

/// How hard an encoder works, for `with_quality`. The variants are those of async-compression.
///
/// Level 1 is Huffman coding alone. Levels 2 to 9 also match repeats, each searching harder than the
/// last. A decoder needs no level.
///
/// **From level 2, the compressed length shows whether two parts of a stream are alike**, even
/// through encryption. An attacker who chooses one part can guess a secret in another, byte by
/// byte. Send tokens and keys outside the compressed stream.
///
/// An async adapter compresses on the task that polls it, which at a high level keeps that task busy.
/// For bulk data there, use `huff_stream::tokio::parallel`, which compresses on other threads.
///
/// ```
/// use huff_core::{Level, Options};
///
/// assert_eq!(Options::from(Level::Precise(3)), Options::default().with_level(3));
/// assert_eq!(Options::from(Level::Precise(22)), Options::from(Level::Best));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Level 1.
    Fastest,
    /// Level 9.
    Best,
    /// Level 1, as `new` gives. Unlike zstd's and gzip's default, it finds no repeats.
    ///
    /// For an encoder of gzip, zlib or DEFLATE it is level 6.
    #[default]
    Default,
    /// That level, or the nearest from 1 to 9.
    Precise(i32),
}

impl From<Level> for Options {
    fn from(level: Level) -> Self {
        let options = Self::default();
        match level {
            Level::Fastest => options.with_level(FASTEST),
            Level::Best => options.with_level(BEST),
            Level::Default => options,
            Level::Precise(level) => {
                options.with_level(u32::try_from(level).unwrap_or(0).clamp(FASTEST, BEST))
            }
        }
    }
}
