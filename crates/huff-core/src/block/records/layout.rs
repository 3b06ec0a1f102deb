//! The layout that a user can give.

use std::fmt;
use std::str::FromStr;

use super::MAX_RECORD_LEN;

/// The most entries in a list of fields.
const MAX_RUNS: usize = 16;

/// Each type's name, and its width in bytes.
const TYPES: [(&str, u8); 22] = [
    ("u8", 1),
    ("i8", 1),
    ("u16", 2),
    ("i16", 2),
    ("u24", 3),
    ("i24", 3),
    ("u32", 4),
    ("i32", 4),
    ("u64", 8),
    ("i64", 8),
    ("f16", 2),
    ("bf16", 2),
    ("f32", 4),
    ("f64", 8),
    ("c1", 1),
    ("c2", 2),
    ("c3", 3),
    ("c4", 4),
    ("c5", 5),
    ("c6", 6),
    ("c7", 7),
    ("c8", 8),
];

/// What the records of some numeric data look like, for [`Options::with_layout`].
///
/// It is parsed from a record's length in bytes, up to 256, or from a list of its fields. They are
/// little-endian, and have no padding between them.
///
/// | text | meaning |
/// | --- | --- |
/// | `22` | records of 22 bytes, whose fields the encoder finds |
/// | `u8`, `u16`, `u24`, `u32`, `u64`, and the same with `i` | an integer |
/// | `f16`, `bf16`, `f32`, `f64` | a float |
/// | `c1` to `c8` | that many characters, or other bytes that belong together |
/// | `i16x2` | two such fields |
/// | `u32,u16x2,f32x2,c6` | fields in a row, in up to 16 entries |
///
/// Any layout restores any bytes exactly; the wrong one only compresses less. Only the widths
/// matter: the encoder still finds where the first record starts, and what to do with each field.
///
/// ```
/// use huff_core::Layout;
///
/// let layout: Layout = "u64,f32x3".parse()?;
/// assert_eq!(layout.record_len(), 20);
/// assert_eq!(layout.to_string(), "u64,f32x3");
/// # Ok::<(), huff_core::ParseLayoutError>(())
/// ```
///
/// [`Options::with_layout`]: crate::Options::with_layout
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[doc(alias("schema", "struct", "typesize"))]
pub struct Layout {
    record_len: u16,
    /// How many of `runs` are in use: none, if only the length is known.
    len: u8,
    /// An index into [`TYPES`], and how many more fields of that type follow the first.
    runs: [(u8, u8); MAX_RUNS],
}

impl Layout {
    /// The bytes in one record.
    pub fn record_len(&self) -> usize {
        self.record_len.into()
    }

    /// Each entry's type name, width and number of fields.
    fn runs(&self) -> impl Iterator<Item = (&'static str, usize, usize)> + Clone {
        self.runs[..self.len.into()].iter().map(|&(index, more)| {
            let (name, width) = TYPES[usize::from(index)];
            (name, width.into(), usize::from(more) + 1)
        })
    }

    /// Each field's width. There are none if only the record's length is known.
    pub(super) fn widths(&self) -> impl Iterator<Item = usize> + Clone {
        self.runs().flat_map(|(_, width, count)| std::iter::repeat_n(width, count))
    }
}

/// Why some text is not a [`Layout`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct ParseLayoutError(ErrorKind);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum ErrorKind {
    #[error(
        "`{0}` is not a field: give a record's length in bytes, or a list such as u32,i16x2,f64 \
         of u8 to u64, i8 to i64, f16, bf16, f32, f64 and c1 to c8"
    )]
    Field(String),
    #[error("a record must have from 1 to {MAX_RECORD_LEN} bytes")]
    Length,
    #[error("a layout lists at most {MAX_RUNS} entries: join like fields, as in f32x3")]
    Entries,
}

/// A number from 1 to the longest record's length. `None` if `text` is not digits.
fn number(text: &str) -> Option<Result<usize, ErrorKind>> {
    let digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let in_range = |number: &usize| (1..=MAX_RECORD_LEN).contains(number);
    digits.then(|| text.parse().ok().filter(in_range).ok_or(ErrorKind::Length))
}

fn parse(text: &str) -> Result<Layout, ErrorKind> {
    let mut layout = Layout { record_len: 0, len: 0, runs: [(0, 0); MAX_RUNS] };
    if let Some(record_len) = number(text.trim()) {
        return Ok(Layout { record_len: record_len? as u16, ..layout });
    }
    for entry in text.split(',').map(str::trim) {
        let (name, count) = entry.split_once('x').unwrap_or((entry, "1"));
        let index = TYPES.iter().position(|&(known, _)| known == name);
        let (index, count) =
            index.zip(number(count)).ok_or_else(|| ErrorKind::Field(entry.into()))?;
        let run = layout.runs.get_mut(usize::from(layout.len)).ok_or(ErrorKind::Entries)?;
        *run = (index as u8, (count? - 1) as u8);
        layout.len += 1;
    }
    match layout.widths().sum() {
        record_len @ ..=MAX_RECORD_LEN => Ok(Layout { record_len: record_len as u16, ..layout }),
        _ => Err(ErrorKind::Length),
    }
}

impl FromStr for Layout {
    type Err = ParseLayoutError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        parse(text).map_err(ParseLayoutError)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entry = |(name, _, count): (&str, _, usize)| match count {
            1 => name.into(),
            _ => format!("{name}x{count}"),
        };
        match self.len {
            0 => self.record_len.fmt(f),
            _ => f.pad(&self.runs().map(entry).collect::<Vec<_>>().join(",")),
        }
    }
}

impl fmt::Debug for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Layout({self})")
    }
}
