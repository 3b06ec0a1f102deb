//! The levels, and what the listing says of them.

use huff_core::{Compressor, Options, compress};

use crate::sandbox::{Sandbox, sample};

/// Lines that repeat at many distances, so that the levels differ.
fn log(len: usize) -> Vec<u8> {
    let (mut rng, words) = (fastrand::Rng::with_seed(1), sample(3000));
    let mut log = Vec::new();
    while log.len() < len {
        log.extend_from_slice(&words[rng.usize(..300) * 9..][..rng.usize(3..20)]);
    }
    log
}

fn coded(plain: &[u8], options: Options) -> Vec<u8> {
    Compressor::new(options.with_index(true)).compress(plain).unwrap()
}

#[test]
fn the_last_level_wins_and_combines_with_other_short_flags() {
    let plain = log(60_000);
    let dir = Sandbox::with(&[("a", &plain)]);
    let spellings = [
        ("-c", 1),
        ("-c --best", 9),
        ("-c -9 --fast", 1),
        ("-c --fast -3", 3),
        ("-2 -9 -2 -c", 2),
        ("-9kfc", 9),
        ("-c4T2", 4),
    ];
    let each = (1..=9).map(|level| (format!("-c{level}"), level));
    for (args, level) in
        spellings.map(|(args, level)| (args.to_owned(), level)).into_iter().chain(each)
    {
        let output = dir.run(&format!("{args} a")).ok();
        assert!(output == coded(&plain, Options::default().with_level(level)), "{args}");
        assert!(dir.pipe("-d9 --fast --window 7", &output).ok() == plain, "{args}");
    }
}

#[test]
fn a_verbose_listing_sums_the_blocks_by_kind() {
    let mut noise = vec![0; 32_768];
    fastrand::Rng::with_seed(2).fill(&mut noise);
    let plain = [vec![7; 65_536], noise, sample(1000)].concat();
    let dir = Sandbox::with(&[("a.huff", &compress(&plain))]);
    let table = dir.run("-lv a.huff").text();
    assert!(table.starts_with(&dir.run("-l a.huff").text()));
    let rows = table.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
    let kinds: Vec<_> = rows.filter(|row| matches!(row[2], "block" | "blocks")).collect();
    let found: Vec<_> = kinds.iter().map(|row| (row[0], row[4])).collect();
    assert_eq!(found, [("2", "65536"), ("1", "32768"), ("1", "1000")], "{table}");
    assert_eq!((kinds[0][1], kinds[1][1]), ("repeat", "stored"));
    // A frame's header and end take 40 bytes.
    let compressed: usize = kinds.iter().map(|row| row[3].parse::<usize>().unwrap()).sum();
    assert_eq!(compressed + 40, dir.read("a.huff").len());
}
