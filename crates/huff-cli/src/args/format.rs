//! `--format`, which names either what to compress to or how to print a report.

use clap::ValueEnum;
use clap::builder::PossibleValue;
use huff_core::Format;

use crate::inspect;

#[derive(Clone, Copy, Debug)]
pub enum FormatFlag {
    Stream(Format),
    Report(inspect::Format),
}

impl ValueEnum for FormatFlag {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            Self::Stream(Format::Huff),
            Self::Stream(Format::HuffV4),
            Self::Stream(Format::Gzip),
            Self::Stream(Format::Zlib),
            Self::Stream(Format::Deflate),
            Self::Report(inspect::Format::Text),
            Self::Report(inspect::Format::Json),
            Self::Report(inspect::Format::Svg),
            Self::Report(inspect::Format::Bits),
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let format = match *self {
            Self::Report(format) => return format.to_possible_value(),
            Self::Stream(format) => format,
        };
        Some(PossibleValue::new(format.name()).help(match format {
            Format::Huff => "The oldest format version that holds the options",
            Format::HuffV4 => "Format version 4, at level 2 by default",
            Format::Gzip => "FILE.gz, which any gzip reads, at level 6 by default",
            Format::Zlib => "FILE.zz, a zlib stream",
            _ => "FILE.deflate, raw DEFLATE with no checksum",
        }))
    }
}
