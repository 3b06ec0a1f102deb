//! Looking inside: `--explain`, `--bench` and the `bits` form.

mod bench;
mod bits;
mod chunks;
mod explanation;
mod format;
mod json;
mod peers;
mod svg;
mod sweep;
mod text;

use std::io::{self, BufWriter, Read, Write};

pub use self::bench::bench;
pub use self::bits::decode_bits;
use self::explanation::Explanation;
pub use self::format::Format;
pub use self::sweep::Sweep;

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
