//! The levels, and what the listing says of them.

use std::io::{Read, Write};

use huff_core::{Compressor, Decoder, Options, compress};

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

fn at(level: u32) -> Options {
    Options::default().with_level(level)
}

fn compressed(data: &[u8], options: Options) -> Vec<u8> {
    Compressor::new(options.with_index(true)).compress(data).unwrap()
}

#[test]
fn the_last_level_wins_and_combines_with_other_short_flags() {
    let data = log(60_000);
    let dir = Sandbox::with(&[("a", &data)]);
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
        assert!(output == compressed(&data, at(level)), "{args}");
        assert!(dir.pipe("-d9 --fast --window 7", &output).ok() == data, "{args}");
    }
}

#[test]
fn the_listing_shows_the_format_and_the_largest_window() {
    let data = log(20_000);
    let dir = Sandbox::with(&[("a", &data)]);
    let small = dir.run("-c2 --window 4K --block-size 1000 a").ok();
    assert!(small == compressed(&data, at(2).with_window(4096).with_block_size(1000)));
    dir.write("small.huff", &small);
    dir.write("all.huff", &[compress(&data), compressed(&data, at(3)), small].concat());
    let table = dir.run("-l small.huff all.huff").text();
    let methods: Vec<_> = table.lines().map(|row| row.split_whitespace().nth(1).unwrap()).collect();
    assert_eq!(methods, ["method", "v2,window=4K", "v2,window=1M", "v2,window=1M"]);
    let needs = "needs format version 2, blocks of 1000, a window of 4K";
    assert!(dir.run("-lv small.huff").text().contains(needs));
}

/// The words of the lines that sum blocks.
fn sums(text: &str) -> Vec<Vec<&str>> {
    let rows = text.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
    rows.filter(|row| matches!(row[2], "block" | "blocks")).collect()
}

#[test]
fn a_verbose_listing_sums_the_blocks_by_kind() {
    let mut noise = vec![0; 32_768];
    fastrand::Rng::with_seed(2).fill(&mut noise);
    // The stored blocks straddle the command's reads.
    let data = [vec![7; 65_536], noise.repeat(20), sample(1000)].concat();
    let dir = Sandbox::with(&[("a.huff", &compress(&data))]);
    let table = dir.run("-lv a.huff").text();
    assert!(table.starts_with(&dir.run("-l a.huff").text()));
    let kinds = sums(&table);
    let found: Vec<_> = kinds.iter().map(|row| (row[0], row[4])).collect();
    assert_eq!(found, [("20", "655360"), ("2", "65536"), ("1", "1000")], "{table}");
    assert_eq!((kinds[0][1], kinds[1][1]), ("stored", "repeat"));
    // A frame's header and end take 40 bytes.
    let compressed: usize = kinds.iter().map(|row| row[3].parse::<usize>().unwrap()).sum();
    assert_eq!(compressed + 40, dir.read("a.huff").len());
}

#[test]
fn a_layout_reaches_the_encoder_and_verbose_tells_the_model() {
    let record = |n: u32| [&(n * 7).to_le_bytes()[..], &(n as u16).to_le_bytes()].concat();
    let data: Vec<u8> = (0..50_000).flat_map(record).collect();
    let dir = Sandbox::with(&[("a", &data)]);
    for (layout, model) in [("u32,u16", "6-byte records"), ("12", "12-byte records")] {
        let outcome = dir.run(&format!("-2vf --layout {layout} a"));
        let told = outcome.messages();
        outcome.ends(0, model);
        assert!(
            dir.read("a.huff") == compressed(&data, at(2).with_layout(layout.parse().unwrap()))
        );
        assert_eq!(sums(&told), sums(&dir.run("-lv a.huff").text()));
        assert!(dir.run(&format!("-dc --layout {layout} a.huff")).ok() == data);
    }
}

#[test]
fn a_flushed_line_refers_to_the_lines_before_it() {
    let mut line = [0; 2000];
    fastrand::Rng::with_seed(3).fill(&mut line);
    let dir = Sandbox::with(&[]);
    let mut child = dir.start("-2 -T2 --flush-interval 20ms");
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (mut decoder, mut compressed_len) = (Decoder::default(), 0);
    for _ in 0..4 {
        stdin.write_all(&line).unwrap();
        let (mut byte, mut echo, mut len) = ([0], [0; 2000], 0);
        while len < line.len() {
            stdout.read_exact(&mut byte).unwrap();
            len += decoder.decode(&byte, &mut echo[len..]).unwrap().written;
            compressed_len += 1;
        }
        assert_eq!(echo, line);
    }
    // Noise does not shrink, so without history each line would cost its length.
    assert!(compressed_len < line.len() + 300, "{compressed_len}");
    drop(stdin);
    assert!(child.wait().unwrap().success());
}
