//! `--adapt`.

use crate::sandbox::Sandbox;

fn log(lines: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let line = |_| format!("GET /item/{} {} ms\n", rng.u16(..900), rng.u8(..)).into_bytes();
    (0..lines).flat_map(line).collect()
}

#[test]
fn it_writes_version_2_which_every_mode_reads() {
    let data = log(150_000);
    let dir = Sandbox::with(&[("a", &data)]);
    for threads in [1, 3] {
        dir.write("a.huff", &dir.pipe(&format!("--adapt -T{threads}"), &data).ok());
        assert!(dir.run("-l a.huff").text().contains(" v2,window=1M "));
        for mode in ["-dc --adapt", "-dc --salvage"] {
            assert!(dir.run(&format!("{mode} a.huff")).ok() == data, "{mode}");
        }
        assert!(dir.run("-dc --offset 2M a.huff").ok() == data[2 << 20..]);
    }
}

#[test]
fn it_keeps_within_its_range_with_a_dictionary_and_a_long_window_too() {
    let data = log(30_000);
    let dir = Sandbox::with(&[("a", &data), ("dict", &log(100))]);
    for flags in ["-T1", "-T2", "-T2 --long", "-T1 -D dict"] {
        let sizes = ["1-1", "2-2", "7-7"].map(|levels| {
            let compressed = dir.run(&format!("-c {flags} --adapt={levels} a")).ok();
            assert!(dir.pipe("-d -D dict", &compressed).ok() == data);
            compressed.len()
        });
        assert!(sizes[0] > sizes[1] && sizes[1] > sizes[2], "{flags}: {sizes:?}");
    }
}

#[test]
fn wrong_usage_says_what_would_do() {
    let dir = Sandbox::with(&[("a", b"some data")]);
    for levels in ["0-3", "2-10", "6-2", "5", "min=2,max=6"] {
        dir.run(&format!("--adapt={levels} a")).ends(2, "such as 2-6");
    }
    dir.run("--adapt --method words a").ends(2, "--adapt does not apply to --method words");
    assert_eq!(dir.names(), ["a"]);
}
