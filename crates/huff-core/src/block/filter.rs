//! The filters that a user can name.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::arch::Transform;

/// A reversible rearrangement of a block that lets Huffman coding do better on it.
///
/// Any filter restores any bytes exactly; the wrong one only compresses less. Elements are
/// little-endian, and the encoder finds their alignment itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("shuffle", "transform", "delta", "rle"))]
pub enum Filter {
    /// Picks a filter, or none, for each block from a sample.
    #[default]
    Auto,
    /// No filter: compresses the bytes in their own order.
    Off,
    /// Splits 2-byte elements into byte planes, each with a table of its own.
    Planes2,
    /// Splits 4-byte elements into byte planes.
    Planes4,
    /// Splits 8-byte elements into byte planes.
    Planes8,
    /// Rotates each `bf16` or `f16` left by a bit, which gathers its exponent, then splits planes.
    Float2,
    /// The same for `f32`.
    Float4,
    /// The same for `f64`.
    Float8,
    /// Compresses the differences between neighbouring bytes.
    Delta1,
    /// Takes the differences between neighbouring 2-byte integers, then splits planes.
    Delta2,
    /// The same for 4-byte integers.
    Delta4,
    /// The same for 8-byte integers.
    Delta8,
    /// Stores the most common byte as a bitmap, so that its runs cost far less than a bit per byte.
    Runs,
}

impl Filter {
    /// Every filter of this release.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Off,
        Self::Planes2,
        Self::Planes4,
        Self::Planes8,
        Self::Float2,
        Self::Float4,
        Self::Float8,
        Self::Delta1,
        Self::Delta2,
        Self::Delta4,
        Self::Delta8,
        Self::Runs,
    ];

    /// The name that `huff --filter` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Off => "off",
            Self::Planes2 => "planes2",
            Self::Planes4 => "planes4",
            Self::Planes8 => "planes8",
            Self::Float2 => "float2",
            Self::Float4 => "float4",
            Self::Float8 => "float8",
            Self::Delta1 => "delta1",
            Self::Delta2 => "delta2",
            Self::Delta4 => "delta4",
            Self::Delta8 => "delta8",
            Self::Runs => "runs",
        }
    }

    pub(crate) fn mode(self) -> FilterMode {
        let planes = |width, transform| FilterMode::Planes { width, transform };
        match self {
            Self::Auto => FilterMode::Auto,
            Self::Off => FilterMode::Off,
            Self::Planes2 => planes(2, Transform::None),
            Self::Planes4 => planes(4, Transform::None),
            Self::Planes8 => planes(8, Transform::None),
            Self::Float2 => planes(2, Transform::Rotate),
            Self::Float4 => planes(4, Transform::Rotate),
            Self::Float8 => planes(8, Transform::Rotate),
            Self::Delta1 => planes(1, Transform::Delta),
            Self::Delta2 => planes(2, Transform::Delta),
            Self::Delta4 => planes(4, Transform::Delta),
            Self::Delta8 => planes(8, Transform::Delta),
            Self::Runs => FilterMode::Runs,
        }
    }
}

/// A [`Filter`], with its width and transform as parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FilterMode {
    Auto,
    Off,
    Planes { width: usize, transform: Transform },
    Runs,
}

/// How a block is read as an array of numeric elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub width: usize,
    pub transform: Transform,
    /// The bytes before the first element: fewer than `width`.
    pub head: usize,
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Takes a filter's [`name`](Filter::name).
///
/// ```
/// use huff_core::Filter;
///
/// assert_eq!("delta4".parse(), Ok(Filter::Delta4));
/// assert!("delta3".parse::<Filter>().is_err());
/// ```
impl FromStr for Filter {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().copied().find(|filter| filter.name() == name);
        found.ok_or(Error::UnknownName { option: "filter" })
    }
}
