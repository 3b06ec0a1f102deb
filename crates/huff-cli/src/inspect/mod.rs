//! Looking inside: `--explain`, `--bench` and the `bits` form.

mod bench;
mod bits;
mod explanation;
mod json;
mod peers;
mod svg;
mod sweep;
mod text;

use std::io::{self, BufWriter, Read, Write};

pub use self::bench::bench;
pub use self::bits::decode_bits;
use self::explanation::Explanation;
pub use self::sweep::Sweep;

/// How a report is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Tables, for people
    #[default]
    Text,
    /// One object, for programs
    Json,
    /// A picture of the tree
    Svg,
    /// The pre-order tree, a space, then the message, all in 0 and 1
    Bits,
}

/// Shows the optimal code for all of `input`, in memory that does not depend on its length.
pub fn explain(input: &mut dyn Read, format: Format, out: &mut dyn Write) -> anyhow::Result<()> {
    let out = &mut BufWriter::new(out);
    let mut read = || Explanation::read(input, &mut io::sink());
    match format {
        Format::Text => text::write(&read()?, out)?,
        Format::Json => json::write(&json::explanation(&read()?)?, out)?,
        Format::Svg => svg::write(&read()?, out)?,
        Format::Bits => bits::write(input, out)?,
    }
    Ok(out.flush()?)
}

/// Calls `take` with each piece of `input`.
fn for_each_piece(
    input: &mut dyn Read,
    mut take: impl FnMut(&[u8]) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut buffer = vec![0; 64 << 10];
    loop {
        match input.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(len) => take(&buffer[..len])?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
}

/// `number` with commas between its thousands.
fn grouped(number: impl Into<u128>) -> String {
    match number.into() {
        small @ ..1000 => small.to_string(),
        large => format!("{},{:03}", grouped(large / 1000), large % 1000),
    }
}
