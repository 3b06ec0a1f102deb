//! Every method, through the public API.

use huff_core::{Compressor, Decompressor, Encoder, Error, Filter, Method, Options, decompress};

/// A frame's header and a short block's come before the body, and a check and the end after it.
const BEFORE_BODY: usize = 15 + 5;
const AFTER_BODY: usize = 4 + 25;

fn options(method: Method) -> Options {
    Options::default().with_method(method)
}

/// The frame for `raw`, which has been seen to decode to it.
fn compressed(options: Options, raw: &[u8]) -> Vec<u8> {
    let compressed = Compressor::new(options).compress(raw).unwrap();
    assert!(decompress(&compressed).unwrap() == raw, "{options:?} on {} bytes", raw.len());
    compressed
}

/// The frame for `messages` with a flush after each, which has been seen to decode to them.
fn flushed(options: Options, messages: &[&[u8]]) -> Vec<u8> {
    let (mut encoder, mut compressed) = (Encoder::new(options), Vec::new());
    for &(mut message) in messages {
        while !message.is_empty() {
            message = &message[encoder.encode(message, &mut []).unwrap().read..];
            compressed.extend_from_slice(encoder.pending());
            encoder.consume(usize::MAX);
        }
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap();
    compressed.extend_from_slice(encoder.pending());
    assert!(decompress(&compressed).unwrap() == messages.concat(), "{options:?}");
    compressed
}

/// Checks the body of a frame of one short block against `fields` of binary digits.
fn assert_body(options: Options, raw: &[u8], fields: &str) {
    let compressed = compressed(options, raw);
    let body = &compressed[BEFORE_BODY..compressed.len() - AFTER_BODY];
    let expected = fields.replace(' ', "");
    let padded = format!("{expected:0<0$}", expected.len().next_multiple_of(8));
    assert_eq!(body.iter().map(|byte| format!("{byte:08b}")).collect::<String>(), padded);
}

/// Made-up words, a few common and many rare, with some punctuation.
fn prose(len: usize, seed: u64) -> Vec<u8> {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(seed), Vec::new());
    while text.len() < len {
        let rank = rng.u64(..1 << 11) >> rng.u32(..11);
        let mut word = fastrand::Rng::with_seed(rank);
        let letters = 2 + word.usize(..8) * word.usize(1..4);
        text.extend((0..letters).map(|_| word.u8(b'a'..=b'z').min(word.u8(b'a'..=b'z'))));
        text.extend([", ", ".\n", "  ", "é"].get(rng.usize(..30)).unwrap_or(&" ").bytes());
    }
    text.truncate(len);
    text
}

fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Counts that follow Fibonacci's numbers, which make the deepest tree.
fn deep(symbols: u8) -> Vec<u8> {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    (0..symbols).zip(counts).flat_map(|(symbol, (count, _))| vec![symbol; count]).collect()
}

#[test]
fn the_header_numbers_the_methods_in_their_documented_order() {
    let names = "blockwise static adaptive window two-pass blockwise-adaptive shannon-fano words";
    for (id, name) in (0..).zip(names.split(' ')) {
        let &method = Method::ALL.iter().find(|method| method.name() == name).unwrap();
        assert_eq!(compressed(options(method), b"")[5], id);
    }
}

#[test]
fn every_method_restores_every_kind_of_data() {
    let skewed: Vec<u8> = noise(9000, 1).chunks(3).map(|c| c[0] & c[1] & c[2]).collect();
    let mixed = [prose(3000, 2), noise(3000, 3), vec![0; 3000], prose(3000, 4)].concat();
    let inputs = [vec![b'a'; 5000], vec![b' '; 5000], b"ab".repeat(999), skewed, mixed, deep(24)];
    for &method in Method::ALL {
        for raw in &inputs {
            compressed(options(method), raw);
            compressed(options(method).with_block_size(256), &raw[..raw.len().min(20_000)]);
        }
        for len in 0..140 {
            compressed(options(method), &prose(len, 5));
        }
    }
}

#[test]
fn every_method_restores_data_flushed_anywhere() {
    let mut rng = fastrand::Rng::with_seed(6);
    let raw = [prose(6000, 7), noise(2000, 8), prose(6000, 9)].concat();
    for &method in Method::ALL {
        let messages: Vec<_> = raw.chunk_by(|_, _| rng.u16(..400) != 0).collect();
        flushed(options(method).with_block_size(512), &messages);
    }
}

#[test]
fn every_method_stores_noise() {
    let raw = noise(100_000, 10);
    for &method in Method::ALL {
        assert!(compressed(options(method), &raw).len() <= raw.len() + 30 + 64, "{method}");
    }
}

#[test]
fn used_coders_behave_as_new_ones_even_after_an_error() {
    for &method in Method::ALL {
        let mut compressor = Compressor::new(options(method));
        let mut decompressor = Decompressor::default();
        for raw in [prose(9000, 11), prose(700, 12), prose(20_000, 13)] {
            let frame = compressor.compress(&raw).unwrap();
            assert_eq!(frame, compressed(options(method), &raw), "{method}");
            let mut damaged = frame.clone();
            damaged[frame.len() / 2] ^= 0x55;
            assert!(decompressor.decompress(&damaged).is_err());
            assert_eq!(decompressor.decompress(&frame).unwrap(), raw, "{method}");
        }
    }
}

#[test]
fn every_changed_bit_of_a_frame_is_an_error() {
    let raw = [prose(150, 14), prose(150, 14), prose(99, 15)].concat();
    for &method in &Method::ALL[1..] {
        let frame = compressed(options(method), &raw);
        assert!(frame.len() < raw.len());
        for bit in 0..8 * frame.len() {
            let mut damaged = frame.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(decompress(&damaged).is_err(), "{method}, bit {bit}");
        }
    }
}

#[test]
fn a_body_that_turns_to_noise_is_an_error() {
    let mut rng = fastrand::Rng::with_seed(16);
    for &method in &Method::ALL[1..] {
        let frame = compressed(options(method), &prose(1500, 17));
        let end = frame.len() - AFTER_BODY;
        for start in BEFORE_BODY..end - 8 {
            let mut damaged = frame.clone();
            rng.fill(&mut damaged[start..end.min(start + 40)]);
            assert!(matches!(decompress(&damaged), Err(Error::Corrupt { .. })), "{method}");
        }
    }
}

#[test]
fn adaptive_writes_the_bits_worked_out_in_the_format_document() {
    for method in [Method::Adaptive, Method::BlockwiseAdaptive] {
        assert_body(options(method), b"ABBBAC", "01000001 1 01000010 10 0 10 11 01000011");
    }
}

#[test]
fn a_window_forgets_the_symbol_that_leaves_it() {
    let window = options(Method::Window).with_window(2);
    assert_body(window, b"GRRRGG", "01000111 1 01010010 10 0 1 01000111 10");
}

#[test]
fn two_pass_spends_no_bits_once_one_symbol_remains() {
    assert_body(options(Method::TwoPass), b"ABAABAAA", "0000001000010 00110 1 010 0 1 0 0 1");
}

#[test]
fn a_window_of_any_size_restores_its_data() {
    let raw = [b"GRAR".repeat(50), prose(6000, 18), noise(600, 19), prose(600, 20)].concat();
    for window in [1, 2, 3, 4, 5, 255, 256, 257, 4096, 1 << 20] {
        compressed(options(Method::Window).with_window(window).with_block_size(300), &raw);
    }
}

#[test]
fn codes_that_move_beat_one_table_when_the_alphabet_changes() {
    // Eight runs over two letters each: one table needs 4 bits a byte, and a run alone needs 1.
    let run = 1 << 16;
    let raw: Vec<u8> =
        noise(8 * run, 21).iter().enumerate().map(|(i, r)| (i / run * 2) as u8 + r % 2).collect();
    let bits = |method| 8.0 * compressed(options(method), &raw).len() as f64 / raw.len() as f64;
    assert!((4.0..4.01).contains(&bits(Method::Static)));
    assert!(bits(Method::TwoPass) < 3.6);
    // Without rescaling, the k-th run would cost at least 1 + log2(k) bits a byte.
    assert!(bits(Method::Adaptive) < 3.5);
    // The not-yet-seen leaf makes one of the two codewords a bit longer.
    assert!(bits(Method::Window) < 1.7 && bits(Method::BlockwiseAdaptive) < 1.51);
}

#[test]
fn stored_blocks_teach_a_chained_tree() {
    // Eight new bytes cannot shrink. Once they are known, each takes 3 or 4 bits.
    for method in [Method::Adaptive, Method::Window] {
        let once = flushed(options(method), &[b"abcdefgh"]).len();
        let twice = flushed(options(method), &[b"abcdefgh", b"abcdefgh"]).len();
        assert_eq!((once, twice - once), (BEFORE_BODY + 8 + AFTER_BODY, 9 + 4), "{method}");
    }
}

#[test]
fn shannon_fano_loses_two_bits_in_39_symbols_on_the_textbook_counts() {
    let round: Vec<u8> = (0..).zip([15, 7, 6, 6, 5]).flat_map(|(byte, n)| vec![byte; n]).collect();
    let len = |method| compressed(options(method), &round.repeat(8000)).len();
    assert!((87_000..87_200).contains(&len(Method::Static)));
    assert!((89_000..89_200).contains(&len(Method::ShannonFano)));
}

#[test]
fn words_halves_what_a_byte_code_leaves_of_prose() {
    let raw = prose(200_000, 22);
    let len = |method| compressed(options(method), &raw).len();
    assert!(len(Method::Words) < len(Method::Static) / 2);
}

#[test]
fn words_restores_spaces_and_long_tokens_wherever_they_fall() {
    let long = "x".repeat(300);
    let pieces = [" ", " ", "  ", "e", "be", "\0", "\0\0", "é", "eight888", "eight8889", &long];
    let mut rng = fastrand::Rng::with_seed(23);
    for _ in 0..300 {
        let text: String = (0..rng.usize(..200)).map(|_| rng.choice(pieces).unwrap()).collect();
        compressed(options(Method::Words), text.as_bytes());
    }
}

#[test]
fn words_restores_more_distinct_tokens_than_its_dictionary_holds() {
    let once: String = (0..280_000).map(|number| format!("{number:x}-ending ")).collect();
    let raw = once.repeat(2).into_bytes();
    assert!(compressed(options(Method::Words), &raw).len() < raw.len() / 3);
}

#[test]
fn an_option_of_another_method_is_an_error_that_names_both() {
    let message = |options: Options| options.validate().unwrap_err().to_string();
    assert_eq!(
        message(options(Method::Words).with_filter(Filter::Runs)),
        "a filter does not apply to the words method"
    );
    assert_eq!(
        message(options(Method::Adaptive).with_window(9)),
        "a window does not apply to the adaptive method"
    );
}
