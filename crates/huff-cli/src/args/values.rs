//! Sizes, times and names as people type them.

use std::ops::RangeInclusive;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use huff_core::Options;

/// One of `all`, by its `name`.
pub fn named<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |typed| {
        all.iter().copied().find(|&value| name(value) == typed).ok_or("unknown name")
    })
}

/// Splits `64 KiB` into `64` and `kib`.
fn split_unit(text: &str) -> (&str, String) {
    let unit = text.find(char::is_alphabetic).unwrap_or(text.len());
    (text[..unit].trim(), text[unit..].trim().to_ascii_lowercase())
}

pub fn size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a whole number, with K, M, G or T if you like, such as 64K";
    let (number, unit) = split_unit(text);
    let shift = match unit.as_str() {
        "" | "b" => 0,
        "k" | "kb" | "ki" | "kib" => 10,
        "m" | "mb" | "mi" | "mib" => 20,
        "g" | "gb" | "gi" | "gib" => 30,
        "t" | "tb" | "ti" | "tib" => 40,
        _ => return Err(EXPECTED),
    };
    number.parse::<u64>().map_err(|_| EXPECTED)?.checked_mul(1 << shift).ok_or("too large")
}

/// A place in the uncompressed data.
#[derive(Clone, Copy, Debug)]
pub enum Offset {
    FromStart(u64),
    FromEnd(u64),
}

pub fn offset(text: &str) -> Result<Offset, &'static str> {
    match text.strip_prefix('-') {
        Some(len) => size(len).map(Offset::FromEnd),
        None => size(text).map(Offset::FromStart),
    }
}

pub fn small_size(text: &str) -> Result<usize, &'static str> {
    size(text)?.try_into().map_err(|_| "too large")
}

/// Formats a size as the flags accept it.
pub fn format_size(len: usize) -> String {
    match len.trailing_zeros() {
        _ if len == 0 => "0".to_owned(),
        30.. => format!("{}G", len >> 30),
        20.. => format!("{}M", len >> 20),
        10.. => format!("{}K", len >> 10),
        _ => len.to_string(),
    }
}

/// The value of `--long`. zstd takes a logarithm there, which as a size would be far too small.
pub fn window(text: &str) -> Result<usize, String> {
    match small_size(text)? {
        log @ 10..=31 => {
            Err(format!("it takes a size; for 2^{log}, use {}", format_size(1 << log)))
        }
        size => {
            let options = Options::default().with_level(2).with_window(size);
            options.validate().map(|()| size).map_err(|error| error.to_string())
        }
    }
}

/// The value of `--adapt`.
pub fn levels(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let level = |end: &str| end.parse().ok().filter(|level| (1..=9).contains(level));
    let ends = text.split_once('-').and_then(|(min, max)| level(min).zip(level(max)));
    let levels = ends.map(|(min, max)| min..=max).filter(|levels| !levels.is_empty());
    levels.ok_or("expected the lowest and the highest level, from 1 to 9, such as 2-6")
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected a time of up to a day in ms, s, m or h, such as 100ms";
    let (number, unit) = split_unit(text);
    let scale = match unit.as_str() {
        "ms" => 0.001,
        "s" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        _ => return Err(EXPECTED),
    };
    let seconds = number.parse::<f64>().map_err(|_| EXPECTED)? * scale;
    Duration::try_from_secs_f64(seconds).ok().filter(|_| seconds <= 86_400.0).ok_or(EXPECTED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units_in_any_case() {
        for text in ["65536", "64K", "64k", "64KiB", "64 kB"] {
            assert_eq!(size(text), Ok(65_536), "{text}");
        }
        assert_eq!(size("5G"), Ok(5 * 1024 * 1024 * 1024));
        for text in ["", "K", "-1", "1.5M", "64Q", "0x10", "16777216T"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_time_needs_its_unit() {
        assert_eq!(duration("100ms"), Ok(Duration::from_millis(100)));
        assert_eq!(duration("1.5s"), Ok(Duration::from_millis(1500)));
        for text in ["100", "-1s", "25h", "infs", "s"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }
}
