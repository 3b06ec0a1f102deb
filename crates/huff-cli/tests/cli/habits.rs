//! What a hand that knows gzip expects.

use huff_core::{Filter, Method, compress, decompress};

use crate::sandbox::{Sandbox, sample};

#[test]
fn a_file_is_compressed_beside_itself_kept_and_restored() {
    for data in [Vec::new(), sample(1), sample(200_000), sample(3_000_000)] {
        let dir = Sandbox::with(&[("a.txt", &data)]);
        dir.run("a.txt").ok();
        assert_eq!(dir.names(), ["a.txt", "a.txt.huff"]);
        assert!(dir.restored("a.txt.huff") == data);
        dir.run("-t a.txt.huff").ok();
        dir.write("a.txt", b"other");
        dir.run("-df --rm a.txt.huff").ok();
        assert_eq!(dir.names(), ["a.txt"]);
        assert!(dir.read("a.txt") == data);
    }
}

#[test]
fn every_method_and_filter_is_restored_without_a_flag() {
    let data = sample(40_000);
    let dir = Sandbox::with(&[("a", &data)]);
    for method in Method::ALL {
        dir.run(&format!("-f a --method {method} --block-size 16k")).ok();
        assert!(dir.run("-dc a.huff").ok() == data, "{method}");
        assert!(dir.run("-l a.huff").text().contains(&format!(" {method} ")));
    }
    for filter in Filter::ALL {
        assert!(decompress(&dir.run(&format!("-c a --filter {filter}")).ok()).unwrap() == data);
    }
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let dir = Sandbox::with(&[("a", b"1"), ("b", b"2"), ("folder/c", b"3")]);
    let outcome = dir.run("a missing folder b");
    assert!(outcome.messages().contains("folder: is a folder"));
    outcome.ends(1, "huff: missing: ");
    assert_eq!(dir.names(), ["a", "a.huff", "b", "b.huff", "folder/c"]);
    dir.write("bad.huff", b"\x28\xB5\x2F\xFD");
    assert_eq!(dir.run("-qdc a.huff bad.huff b.huff").ends(1, "looks like zstd"), b"12");
}

#[test]
fn wrong_usage_exits_with_2_and_touches_nothing() {
    let dir = Sandbox::with(&[("a", b"1")]);
    for (args, message) in [
        ("--nonsense", "--nonsense"),
        ("--block-size 1", "from 256"),
        ("--block-size 1Q", "64K"),
        ("--block-size 1K,2K", "--bench"),
        ("--window 10", "does not apply"),
        ("-2 --window 10", "from 1024"),
        ("-2 --block-size 2M", "to 1048576"),
        ("-2 --method words", "does not apply"),
        ("--layout 4", "add -2"),
        ("-2 --layout u33", "not a field"),
        ("--method window --filter runs", "does not apply"),
        ("--method best", "blockwise"),
        ("--flush-interval 5", "100ms"),
        ("-o x a", "one source"),
        ("--output-dir x -c", "cannot be used"),
        ("--output-dir x -", "needs files"),
        ("-0", "unexpected argument"),
        ("-11", "-1 to -9"),
        ("-c12", "-1 to -9"),
        ("-12c", "-1 to -9"),
        ("-r -o x", "cannot be used"),
        ("-c -o x", "cannot be used"),
        ("--offset 1", "--decompress"),
        ("-d --offset 1", "-c or -o"),
        ("-d --salvage --length 1", "cannot be used"),
        ("--format json", "--explain"),
        ("--bench --format svg", "text or json"),
        ("--bench --window 1,0", "from 1"),
    ] {
        dir.run(&format!("{args} a")).ends(2, message);
    }
    assert_eq!(dir.names(), ["a"]);
}

#[test]
fn the_later_of_two_opposite_flags_wins() {
    let dir = Sandbox::with(&[("a", &[7; 1000])]);
    dir.run("--rm -k -v -q a").ok();
    dir.run("-f -k --rm -q -v a").ends(0, "a: 1000 -> ");
    assert_eq!(dir.names(), ["a.huff"]);
}

#[test]
fn the_suffix_decides_in_any_case() {
    let compressed = compress(b"data");
    let dir = Sandbox::with(&[("A.HUFF", &compressed), ("b", &compressed), (".huff", &compressed)]);
    dir.run("-d A.HUFF").ok();
    assert_eq!(dir.read("A"), b"data");
    dir.run("A.HUFF").ends(1, "already ends in .huff");
    dir.run("-d b").ends(1, "does not end in .huff");
    dir.run("-d .huff").ends(1, "does not end in .huff");
    assert_eq!(dir.run("-d b -o -").ok(), b"data");
}

#[test]
fn the_listing_sums_frames_and_files() {
    let two = [compress(&sample(1000)), compress(&sample(3000))].concat();
    let dir = Sandbox::with(&[("two.huff", &two), ("a", b"")]);
    dir.run("a").ok();
    let table = dir.run("-l two.huff a.huff").text();
    let rows: Vec<Vec<_>> = table.lines().map(|row| row.split_whitespace().collect()).collect();
    let (len, ratio) =
        (two.len().to_string(), format!("{:.1}%", two.len() as f64 * 100.0 / 4000.0));
    assert_eq!(rows[1], ["2", "blockwise", "no", &len, "4000", &ratio, "two.huff"]);
    assert_eq!(rows[2], ["1", "blockwise", "yes", "40", "0", "-", "a.huff"]);
    assert_eq!(rows[3][..5], ["3", "blockwise", "some", &(two.len() + 40).to_string(), "4000"]);
    dir.pipe("-l", &two).ends(1, "pipe");
}

#[test]
fn help_completions_and_the_man_page_know_the_flags() {
    let dir = Sandbox::with(&[]);
    for args in ["--help", "--man", "--completions bash", "--completions zsh", "--completions fish"]
    {
        assert!(dir.run(args).text().contains("salvage"), "{args}");
    }
    assert!(dir.run("-h").text().contains("Examples:"));
    assert!(dir.run("-V").text().contains("reads format versions 1 to 4"));
    assert!(dir.run("--version").text().contains(huff_core::kernel_tier()));
}

#[test]
fn the_inspection_flags_reach_their_commands() {
    let dir = Sandbox::with(&[("a", b"MISSISSIPPI")]);
    dir.run("--explain --format bits a -o a.bits").ok();
    assert_eq!(dir.run("-d --format bits --rm a.bits").ok(), b"MISSISSIPPI");
    let sweep = dir.run("--bench --method window --window 2,1K --format json a").text();
    assert!(sweep.contains("1024"), "{sweep}");
    assert_eq!(dir.names(), ["a", "a.bits"]);
}
