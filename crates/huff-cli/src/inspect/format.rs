//! The output formats, and how numbers are printed in them.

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

/// `number` with commas between its thousands.
pub fn grouped(number: impl Into<u128>) -> String {
    match number.into() {
        small @ ..1000 => small.to_string(),
        large => format!("{},{:03}", grouped(large / 1000), large % 1000),
    }
}
