//! `--train`, `-D` and short frames.

use huff_core::Dictionary;

use crate::sandbox::{Sandbox, sample};

fn line(number: usize) -> String {
    let status = ["delivered", "returned to the sender", "waiting at the depot"][number % 3];
    format!("{{\"parcel\":{},\"status\":\"{status}\",\"carrier\":\"post\"}}\n", number * 7919)
}

fn lines(count: usize) -> Vec<u8> {
    (0..count).flat_map(|number| line(number).into_bytes()).collect()
}

fn id(bytes: &[u8]) -> String {
    format!("{:08x}", Dictionary::from_bytes(bytes).unwrap().id())
}

#[test]
fn a_trained_dictionary_is_private_repeatable_and_shrinks_a_new_message() {
    let dir = Sandbox::with(&[("samples", &lines(550)), ("message", line(9999).as_bytes())]);
    dir.run("--train samples -o dict --dictionary-size 4K").ends(0, "50 held out");
    let dictionary = dir.read("dict");
    assert!(dictionary.len() <= 4096);
    #[cfg(unix)]
    assert_eq!(dir.mode("dict"), 0o600);
    assert!(dir.pipe("--train -qc --maxdict=4K", &lines(550)).ok() == dictionary);
    dir.run("--train samples -o dict").ends(1, "use -f");
    dir.run("--train samples -fo samples").ends(1, "also an input");

    let compressed = dir.run("-cD dict message").ok();
    assert!(compressed.len() < dir.run("-c2 --short-frames message").ok().len() * 2 / 3);
    assert_eq!(dir.pipe("-dD dict", &compressed).text(), line(9999));
}

#[test]
fn a_large_file_among_the_samples_does_not_crowd_out_the_rest() {
    let dir = Sandbox::with(&[("message", line(9999).as_bytes())]);
    (0..300).for_each(|number| dir.write(format!("folder/{number}"), line(number).as_bytes()));
    dir.run("--train -q folder -o alone").ok();
    // It sorts first, and is mostly a hole.
    dir.write("folder/!", &sample(1 << 20));
    std::fs::File::options()
        .write(true)
        .open(dir.path("folder/!"))
        .unwrap()
        .set_len(257 << 20)
        .unwrap();
    dir.run("--train folder -o beside").ends(0, "1 of the inputs are not used in full");
    let [alone, beside] =
        ["alone", "beside"].map(|name| dir.run(&format!("-cD {name} message")).ok().len());
    assert!(beside <= alone + alone / 5, "{beside} against {alone}");
}

#[test]
fn samples_are_files_unless_there_is_one_or_lines_are_asked_for() {
    let dir = Sandbox::with(&[("a", &lines(11)), ("b", &lines(11))]);
    (0..22).for_each(|number| dir.write(format!("folder/{number}"), &lines(number + 1)));
    dir.run("--train folder -o 1").ends(0, "trained on 20 files");
    dir.run("--train -r folder -fo 1 -T12").ends(0, "trained on 20 files");
    dir.run("--train --lines a b -o 2").ends(0, "trained on 20 lines");
    dir.run("--train a b -o 3").ends(1, "at least 9 samples that are not empty, and got 2");
    dir.run("--train folder missing -o 3").ends(1, "missing");
    assert!(!dir.path("3").exists());
    dir.pipe("--train -c", &lines(8)).ends(1, "at least 9");
    dir.pipe("--train -qc", &lines(9)).ok();
    dir.run("--train a").ends(2, "needs -o");
}

#[test]
fn every_mode_takes_several_dictionaries_and_names_a_missing_one() {
    let (old, new, large) = (lines(20), lines(30), lines(20_000));
    let dir = Sandbox::with(&[("old", &old), ("new", &new), ("large", &large)]);
    let second = dir.run("-c -D new -T3 large").ok();
    assert!(second == dir.run("-c -D new -T1 large").ok());
    dir.write("a.huff", &[dir.pipe("-D old", b"first\n").ok(), second].concat());
    let data = [b"first\n", &large[..]].concat();
    for mode in ["-dc -T1", "-dc -T3", "-dcf", "-dc --offset 0", "-dc --salvage"] {
        assert!(dir.run(&format!("{mode} -D old -D new a.huff")).ok() == data, "{mode}");
        let advice = format!("id {}; name its file with -D", id(&new));
        dir.run(&format!("{mode} -D old a.huff")).ends(1, &advice);
    }
    assert!(dir.pipe("-d -T3 -D old -D new", &dir.read("a.huff")).ok() == data);
    let listing = dir.run("-lv a.huff").text();
    assert!([old, new].iter().all(|bytes| listing.contains(&format!("dict={}", id(bytes)))));
    dir.run("-D old -D new large").ends(2, "one dictionary");
    dir.run("-1 -D old large").ends(2, "-D does not apply at level 1");
}

#[test]
fn a_dictionary_is_never_replaced_or_removed_and_a_bad_one_is_refused() {
    let dir = Sandbox::with(&[("dict", &lines(20)), ("a", b"data")]);
    dir.run("-D dict a -fo dict").ends(1, "also an input");
    dir.run("-D dict --rm dict").ends(0, "kept, as it is the dictionary");
    assert!(dir.read("dict") == lines(20));
    dir.write("cut", &dir.pipe("--train -qc", &lines(100)).ok()[..100]);
    dir.run("-D cut a").ends(1, "cannot use cut as a dictionary");
    dir.run("-D missing a").ends(1, "cannot use missing as a dictionary");
    assert!(!dir.path("a.huff").exists());
}

#[test]
fn short_frames_are_listed_and_told_from_other_data() {
    let dir = Sandbox::with(&[]);
    let frame = dir.pipe("--short-frames", b"ping").ok();
    assert!(frame.len() <= 4 + 12);
    dir.write("many.huff", &frame.repeat(50_000));
    let listing = dir.run("-l many.huff").text();
    assert!(listing.contains(" 50000  v3,short ") && listing.contains(" 200000 "), "{listing}");
    assert!(dir.run("-dcf many.huff").ok() == b"ping".repeat(50_000));
    assert_eq!(dir.pipe("-dcf", &dir.pipe("--short-frames", b"").ok()).ok(), b"");
    let other = b"\xF5\xB1 is how this other format begins";
    assert_eq!(dir.pipe("-dcf", other).ok(), other);
    dir.pipe("-dcf", &frame[..frame.len() - 1]).ends(1, "unexpected end");
}

#[test]
fn short_frames_are_tested_sought_in_and_salvaged() {
    let dir = Sandbox::with(&[("dict", &lines(20))]);
    for flags in ["--short-frames", "-D dict"] {
        let frames = [0, 1, 2].map(|number| dir.pipe(flags, line(number).as_bytes()).ok());
        let mut compressed = frames.concat();
        dir.write("a.huff", &compressed);
        dir.run("-t -D dict a.huff").ok();
        assert_eq!(dir.run("-dc -D dict --offset 70 --length 60 a.huff").ok(), lines(3)[70..130]);

        compressed[frames[0].len() + frames[1].len() - 1] ^= 1;
        dir.pipe("-t -D dict", &compressed).ends(1, "corrupt");
        let salvaged = dir.pipe("-d --salvage -D dict", &compressed).ends(1, "damage");
        assert!(salvaged.starts_with(line(0).as_bytes()) && salvaged.ends_with(line(2).as_bytes()));
    }
}
