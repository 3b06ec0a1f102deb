//! `--long`, and the limit on a decoder's window.

use std::io::Write;
use std::thread;
use std::time::Duration;

use crate::sandbox::{Outcome, Sandbox};

/// Random bytes, and a second copy that lies in the next span of 4 MiB.
fn twice() -> Vec<u8> {
    let mut half = vec![0; 4500 << 10];
    fastrand::Rng::with_seed(1).fill(&mut half);
    half.repeat(2)
}

#[test]
fn a_far_repeat_is_found_whatever_the_threads_and_the_pauses() {
    let data = twice();
    let dir = Sandbox::with(&[("a", &data)]);
    let compressed = dir.run("-c --long=8M -T1 a").ok();
    assert!(compressed.len() < data.len() * 51 / 100);
    assert!(dir.run("-c2 --window 8M -T3 a").ok() == compressed);

    let mut child = dir.start("--long=8M -T2");
    let mut stdin = child.stdin.take().unwrap();
    let feeder = thread::spawn(move || {
        for piece in twice().chunks(3_000_001) {
            stdin.write_all(piece).unwrap();
            thread::sleep(Duration::from_millis(30));
        }
    });
    assert!(Outcome::of(child).ok() == compressed);
    feeder.join().unwrap();

    dir.write("a.huff", &compressed);
    for args in ["-dc -T1 a.huff", "-dc -T3 a.huff", "-dc --salvage a.huff"] {
        assert!(dir.run(args).ok() == data, "{args}");
    }
    assert!(dir.pipe("-d -T2", &compressed).ok() == data);
    assert!(dir.run("-dc --offset 8M --length 1K a.huff").ok() == data[8 << 20..][..1024]);
}

#[test]
fn every_mode_that_decodes_names_the_flag_for_a_larger_window() {
    let dir = Sandbox::with(&[]);
    dir.pipe("--long=300M -vo a.huff", b"some data").ends(0, " block  ");
    for mode in ["-dc", "-dc -T1", "-dcf", "-t", "-dc --offset 1", "-dc --salvage"] {
        dir.run(&format!("{mode} a.huff")).ends(1, "use --long=300M");
        dir.run(&format!("{mode} --long a.huff")).ends(1, "use --long=300M");
        dir.run(&format!("{mode} --long=300M a.huff")).ok();
    }
    dir.run("-t --window 1G a.huff").ok();
    assert!(dir.run("-l a.huff").text().contains(" v3,window=300M,memory=3"));
    assert!(dir.run("-lv a.huff").text().contains("format version 3"));
}

#[test]
fn a_file_declares_no_larger_a_window_than_it_needs() {
    for (len, window) in [(0, "=1M "), (4000, "=1M "), ((2 << 20) + 1, "=3M,")] {
        let dir = Sandbox::with(&[("a", &vec![1; len])]);
        dir.run("--long=512M --rm a").ok();
        assert!(dir.run("-l a.huff").text().contains(&format!("window{window}")), "{len}");
        assert_eq!(dir.run("-dc a.huff").ok().len(), len);
    }
}

#[test]
fn a_small_value_does_not_lower_the_limit() {
    let dir = Sandbox::with(&[]);
    let compressed = dir.pipe("--long", b"some data").ok();
    assert_eq!(dir.pipe("-d --long=2M", &compressed).ok(), b"some data");
}

#[test]
fn wrong_usage_says_what_would_do() {
    let dir = Sandbox::with(&[("a", b"some data")]);
    dir.run("--long=27 a").ends(2, "use 128M");
    dir.run("--long=3G a").ends(2, "must be from 1024");
    dir.run("-1 --long a").ends(2, "use -2 or higher");
    dir.run("--method window --long a").ends(2, "--long does not apply to --method window");
    assert_eq!(dir.names(), ["a"]);
}

#[test]
fn damage_fails_a_test_and_costs_salvage_only_its_span_and_the_copies_of_that() {
    let data = twice();
    let dir = Sandbox::with(&[("a", &data), ("dict", b"any file will do")]);
    for flags in ["--long", "--long -D dict"] {
        let mut compressed = dir.run(&format!("-c {flags} a")).ok();
        dir.pipe("-t -D dict", &compressed).ok();
        compressed[(3 << 20) + 5000] ^= 1;
        dir.write("a.huff", &compressed);
        dir.run("-t -D dict a.huff").ends(1, "corrupt");
        let salvaged = dir.run("-dc --salvage -D dict a.huff").ends(1, "are lost");
        // The second copy of the bytes from 3M to 4M lies in these blocks.
        for intact in [0..3 << 20, 4 << 20..7424 << 10, 8704 << 10..data.len()] {
            assert!(salvaged[intact.clone()] == data[intact.clone()], "{flags}: {intact:?}");
        }
        assert!(
            dir.run("-dc -D dict --offset 5M --length 1K a.huff").ok() == data[5 << 20..][..1024]
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_window_that_finds_no_memory_is_a_failure_that_names_it_and_leaves_nothing() {
    let dir = Sandbox::with(&[]);
    let noise = "head -c 130M /dev/urandom";
    for script in [
        format!(r#"{noise} | (ulimit -d 100000; "$HUFF" -T1 --long=1G -o out)"#),
        format!(r#"{noise} | (ulimit -d 100000; "$HUFF" -T2 --long=1G -o out)"#),
        format!(
            r#"{noise} | "$HUFF" --long=1G | (ulimit -d 100000; "$HUFF" -T1 -d --long=1G -o out)"#
        ),
    ] {
        dir.shell(&script).ends(1, "out of memory for a window of 1G");
        assert_eq!(dir.names(), [""; 0]);
    }
}
