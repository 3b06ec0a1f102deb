//! `-1` to `-9`, `--fast` and `--best`, of which the last one counts.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Command};

/// The heading in the help that the levels open.
pub const COMPRESSION: &str = "Compression";

const DIGITS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The level that was asked for, if any.
#[derive(Clone, Copy, Debug)]
pub struct Level(pub Option<u32>);

/// Refuses a level of several digits, as zstd has. As flags, `-11` would mean the weakest level,
/// and `-c12` level 2.
pub fn check_digits(words: &[OsString], command: &Command) -> anyhow::Result<()> {
    let with_values = command.get_arguments().filter(|arg| arg.get_action().takes_values());
    let with_values: Vec<char> = with_values.filter_map(Arg::get_short).collect();
    // What follows a flag such as `-T` in the same word is its value.
    let has_number = |letters: &[u8]| {
        let is_flag = |&&letter: &&u8| letter != b'-' && !with_values.contains(&letter.into());
        let flags = &letters[..letters.iter().take_while(is_flag).count()];
        flags.windows(2).any(|pair| pair.iter().all(u8::is_ascii_digit))
    };
    let pairs = words.windows(2).take_while(|pair| pair[1] != "--");
    let mut flags = pairs.filter(|pair| pair[0] != "--offset").map(|pair| &pair[1]);
    let long = flags.any(|word| word.as_encoded_bytes().strip_prefix(b"-").is_some_and(has_number));
    anyhow::ensure!(!long, "the levels are -1 to -9");
    Ok(())
}

impl clap::Args for Level {
    fn augment_args(command: Command) -> Command {
        command.args(DIGITS.into_iter().zip('1'..).map(|(id, digit)| {
            let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue);
            let flag = flag.overrides_with_all(DIGITS).help_heading(COMPRESSION);
            match digit {
                '1' => flag
                    .long("fast")
                    .help("The fastest level: Huffman coding without LZ matching (the default)"),
                '2' => {
                    flag.help("Add LZ matching and numeric record models; -3 to -8 search harder")
                }
                '9' => flag.long("best").help("The best ratio, and the slowest compression"),
                _ => flag.hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = DIGITS.into_iter().zip(1..).find(|(id, _)| matches.get_flag(id));
        Ok(Self(given.map(|(_, level)| level)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0 = Self::from_arg_matches(matches)?.0.or(self.0);
        Ok(())
    }
}
