//! `--explain`, `--bench` and the `bits` form, through the command.

use std::io::{Seek, Write};
use std::process::{Command, Output};

use huff_core::{Compressor, Method, Options};
use serde_json::{Value, json};

fn huff(args: &str, input: &[u8]) -> Output {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input).unwrap();
    stdin.rewind().unwrap();
    Command::new(env!("CARGO_BIN_EXE_huff")).args(args.split(' ')).stdin(stdin).output().unwrap()
}

fn stdout(args: &str, input: &[u8]) -> Vec<u8> {
    let output = huff(args, input);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn text(args: &str, input: &[u8]) -> String {
    String::from_utf8(stdout(args, input)).unwrap()
}

fn report(args: &str, input: &[u8]) -> Value {
    serde_json::from_slice(&stdout(&format!("{args} --format json"), input)).unwrap()
}

fn failure(args: &str, input: &[u8]) -> String {
    let output = huff(args, input);
    assert!(!output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

fn every_byte() -> Vec<u8> {
    (0..=255).flat_map(|byte| vec![byte; 1 + usize::from(byte) % 7]).collect()
}

#[test]
fn explain_shows_counts_codewords_tree_and_figures() {
    let expected = "\
byte  count    share  bits  codeword
'a'       4   50.00%     1  0
'\\n'      2   25.00%     2  10
'b'       2   25.00%     2  11

(8)
|-0- 'a' (4)
`-1- (4)
     |-0- '\\n' (2)
     `-1- 'b' (2)

input             8 bytes
distinct bytes    3
entropy           12.0 bits, 1.5000 per byte
cost              12 bits
mean length       1.5000 bits per byte
loss              0.00% over the entropy
Gallager's bound  at most 0.5861 bits per byte over the entropy
Kraft sum         1
predicted size    2 bytes, without table or framing
";
    assert_eq!(text("--explain", b"aba\naba\n"), expected);
}

#[test]
fn explain_counts_across_reads() {
    let report = report("--explain", &b"MISSISSIPPI".repeat(20_000));
    assert_eq!(report["analysis"]["cost_bits"], 21 * 20_000);
    assert_eq!(report["tree"]["weight"], 11 * 20_000);
}

#[test]
fn a_lone_byte_has_one_bit_and_no_loss() {
    let lone = report("--explain", b"zzz");
    assert_eq!(lone["tree"], json!({ "weight": 3, "0": { "weight": 3, "byte": 122 } }));
    assert_eq!(lone["analysis"]["cost_bits"], 3);
    assert_eq!(lone["analysis"].get("loss"), Some(&Value::Null));
    assert_eq!(report("--explain", b"")["symbols"], json!([]));
}

#[test]
fn every_format_shows_every_byte_in_printable_ascii() {
    for format in ["text", "json", "svg", "bits"] {
        let shown = stdout(&format!("--explain --format {format}"), &every_byte());
        assert!(shown.iter().all(|byte| matches!(byte, b'\n' | b' '..=b'~')), "{format}");
    }
}

#[test]
fn the_picture_has_every_node_and_edge_and_escapes_markup() {
    let svg = text("--explain --format svg", &every_byte());
    let count = |pattern: &str| svg.matches(pattern).count();
    assert_eq!((count("rx="), count("<path")), (511, 510));
    assert_eq!((count("'&lt;'"), count("'&gt;'"), count("'&amp;'"), count("&")), (1, 1, 1, 3));
    assert_eq!(count("<"), count(">"));
}

#[test]
fn the_bits_form_is_the_tree_a_space_and_the_message() {
    assert_eq!(text("--explain --format bits", b"ABBA"), "0101000001101000010 0110\n");
}

#[test]
fn the_bits_form_restores_any_input() {
    let needs_a_temporary_file = b"ab".repeat(600_000);
    for data in [vec![], vec![0; 9], every_byte(), needs_a_temporary_file] {
        assert!(stdout("-d --format bits", &stdout("--explain --format bits", &data)) == data);
    }
}

#[test]
fn bad_bits_are_reported_with_their_place() {
    let message = failure("-d --format bits", b"0101000001101000010 01\r\n1O");
    assert!(message.contains("stray character 'O' at line 2, column 2"), "{message}");
    let message = failure("-d --format bits", b"01010000011");
    assert!(message.contains("the tree is incomplete at line 1, column 12"), "{message}");
}

#[test]
fn bench_gives_the_size_that_each_method_writes_and_gzip_beside_it() {
    let data = b"to be or not to be, ".repeat(100);
    let results = &report("--bench", &data)["results"];
    for (row, &method) in Method::ALL.iter().enumerate() {
        let compressed = Compressor::new(Options::default().with_method(method)).compress(&data);
        assert_eq!(results[row]["method"], method.name());
        assert_eq!(results[row]["coded_bytes"], compressed.unwrap().len());
    }
    assert_eq!(results[Method::ALL.len()]["method"], "gzip -6");
    let levels = results.as_array().unwrap().iter().rev().zip((2..=9).rev());
    for (row, level) in levels {
        let compressed = Compressor::new(Options::default().with_level(level)).compress(&data);
        assert_eq!(
            (&row["method"], &row["level"]),
            (&json!(format!("huff -{level}")), &json!(level))
        );
        assert_eq!(row["coded_bytes"], compressed.unwrap().len());
    }
}

#[test]
fn lists_make_a_sweep_over_every_combination() {
    let report = report("--bench --method window --window 2,64 --block-size 256,512", b"GRAR");
    let rows = report["results"].as_array().unwrap().iter().filter(|row| row["method"] == "window");
    let settings: Value = rows.map(|row| json!([row["window"], row["block_size"]])).collect();
    assert_eq!(settings, json!([[2, 256], [2, 512], [64, 256], [64, 512]]));
}

#[test]
fn bench_refuses_what_it_cannot_measure() {
    assert!(failure("--bench", b"").contains("empty"));
    assert!(failure("--bench --method words --window 9", b"a").contains("does not apply"));
}
