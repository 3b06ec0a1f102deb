//! No level is much larger than a lower one, on seeded families of regular data.

use fastrand::Rng;
use huff_core::{Options, decompress};

use crate::data::{self, below};
use crate::{flushed, round_trip};

/// More than a block, so that the second one builds on the first.
const LEN: usize = 300_000;
/// The start of each input that is flushed line by line.
const FLUSHED_LEN: usize = 60_000;

/// Makes about [`LEN`] bytes.
type Family = fn(&mut Rng) -> Vec<u8>;

const COUNTERS: [(&str, Family); 4] =
    [("numbers", numbers), ("ids", ids), ("addresses", addresses), ("times", times)];
const SEQUENCES: [(&str, Family); 2] = [("genomes", genomes), ("reads", reads)];
const BINARY: [(&str, Family); 4] =
    [("ramp", ramp), ("tensors", tensors), ("letters", letters), ("period", period)];

fn lines(mut line: impl FnMut(usize) -> String) -> Vec<u8> {
    (0..).flat_map(|index| (line(index) + "\n").into_bytes()).take(LEN).collect()
}

fn numbers(rng: &mut Rng) -> Vec<u8> {
    let first = below(rng, 10_000_000) >> rng.u8(..20);
    lines(|index| (first + index).to_string())
}

fn ids(rng: &mut Rng) -> Vec<u8> {
    let mut word = |longest| (0..below(rng, longest)).map(|_| rng.lowercase()).collect::<String>();
    let (before, after, first) = (word(12), word(40), below(rng, 1_000_000));
    lines(|index| format!("{before}{:08}{after}", first + index))
}

fn addresses(rng: &mut Rng) -> Vec<u8> {
    let first = rng.u32(..1 << 31);
    lines(|index| std::net::Ipv4Addr::from(first + index as u32).to_string())
}

fn times(rng: &mut Rng) -> Vec<u8> {
    let first = below(rng, 40_000);
    lines(|index| {
        let time = first + index;
        format!("2024-03-01T{:02}:{:02}:{:02}", time / 3600, time / 60 % 60, time % 60)
    })
}

fn bases(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[below(rng, 4)]).collect()
}

/// Near-copies in wrapped lines, so that a deletion moves every later line break.
fn genomes(rng: &mut Rng) -> Vec<u8> {
    let (len, width, mut all) = (5000 + below(rng, 20_000), 60 + below(rng, 21), Vec::new());
    let first = bases(rng, len);
    while all.len() < LEN {
        let mut copy = first.clone();
        for _ in 0..len / 1000 {
            let (at, new_len) = (below(rng, copy.len()), below(rng, 3));
            copy.splice(at..=at, bases(rng, new_len));
        }
        all.extend(format!(">sample_{}\n", all.len()).bytes());
        all.extend(copy.chunks(width).flat_map(|line| [line, b"\n"].concat()));
    }
    all
}

/// Pieces of one genome, each with a line of scores.
fn reads(rng: &mut Rng) -> Vec<u8> {
    let (genome, scores) = (String::from_utf8(bases(rng, 20_000)).unwrap(), rng.u8(4..40));
    lines(|index| {
        let read = &genome[below(rng, 19_000)..][..60 + below(rng, 140)];
        let scores: String = read.chars().map(|_| char::from(b'!' + rng.u8(..scores))).collect();
        format!("@r{index}\n{read}\n+\n{scores}")
    })
}

fn ramp(rng: &mut Rng) -> Vec<u8> {
    let step = rng.f64();
    (0..LEN / 8).flat_map(|index| (index as f64 * step).to_le_bytes()).collect()
}

/// Short arrays of numbers of one, two and four bytes, end to end.
fn tensors(rng: &mut Rng) -> Vec<u8> {
    let mut all = Vec::new();
    while all.len() < LEN {
        let (count, width) = (500 << rng.u8(..6), 1 << rng.u8(..3));
        for weight in data::weights(rng, count) {
            all.extend(&weight.to_le_bytes()[4 - width..]);
        }
    }
    all
}

fn letters(rng: &mut Rng) -> Vec<u8> {
    let count = rng.u8(2..6);
    (0..LEN).map(|_| b'a' + rng.u8(..count)).collect()
}

fn period(rng: &mut Rng) -> Vec<u8> {
    let len = 1 + (below(rng, 100_000) >> rng.u8(..12));
    data::uniform(rng, len, 256).into_iter().cycle().take(LEN).collect()
}

/// The sizes at levels 1 to 9.
fn sizes(size: impl Fn(Options) -> usize) -> Vec<usize> {
    (1..=9).map(|level| size(Options::default().with_level(level))).collect()
}

/// Checks that no level takes over 110% of a lower one, or over `percent_of_first` of level 1. Each
/// may take a thousandth of the input more.
#[track_caller]
fn assert_in_order(name: &str, sizes: &[usize], input_len: usize, percent_of_first: usize) {
    for (index, &size) in sizes.iter().enumerate().skip(1) {
        let least = sizes[..index].iter().min().unwrap();
        let most = (least * 110 / 100).min(sizes[0] * percent_of_first / 100) + input_len / 1000;
        assert!(size <= most, "{name} at level {}: {sizes:?}", index + 1);
    }
}

#[test]
fn no_level_is_much_larger_than_a_lower_one() {
    for seed in 0..3 {
        for (name, family) in COUNTERS.into_iter().chain(SEQUENCES).chain(BINARY) {
            let raw = family(&mut Rng::with_seed(seed));
            let sizes = sizes(|options| round_trip(&raw, options).len());
            assert_in_order(&format!("{name}, seed {seed},"), &sizes, raw.len(), 101);
        }
    }
}

#[test]
fn no_level_is_much_larger_than_a_lower_one_with_a_flush_after_each_line() {
    for seed in 3..5 {
        for (name, family) in COUNTERS.into_iter().chain(SEQUENCES) {
            let raw = &family(&mut Rng::with_seed(seed))[..FLUSHED_LEN];
            let sizes = sizes(|options| {
                let frame = flushed(raw.split_inclusive(|&byte| byte == b'\n'), options).concat();
                assert!(decompress(&frame).unwrap() == raw, "{name}, {options:?}");
                frame.len()
            });
            assert_in_order(&format!("{name}, seed {seed},"), &sizes, raw.len(), 102);
        }
    }
}

#[test]
fn a_counter_takes_less_than_its_last_digits_would() {
    for (name, family) in COUNTERS {
        let raw = family(&mut Rng::with_seed(5));
        let lines = raw.iter().filter(|&&byte| byte == b'\n').count();
        for level in [2, 5, 9] {
            let len = round_trip(&raw, Options::default().with_level(level)).len();
            // A decimal digit that owes nothing to earlier lines takes log2(10) bits.
            assert!(
                8 * len < lines * 332 / 100,
                "{name} at level {level}: {len} for {lines} lines"
            );
        }
    }
}
