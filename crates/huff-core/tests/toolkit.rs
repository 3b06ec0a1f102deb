//! The public toolkit, against textbook examples and slow oracles.

use huff_core::code::{
    Algorithm, Analysis, Bits, Decoder, Error, Fault, TextDecoder, Tree, byte_weights, code_lengths,
};

const OPTIMAL: [Algorithm; 4] =
    [Algorithm::Heap, Algorithm::TwoQueues, Algorithm::InPlace, Algorithm::Limited(255)];

fn analyse(weights: &[u64], algorithm: Algorithm) -> Analysis {
    Analysis::new(weights, &code_lengths(weights, algorithm).unwrap()).unwrap()
}

fn bits(digits: &str) -> Bits {
    digits.bytes().map(|digit| digit == b'1').collect()
}

/// From 2 to `most` weights, over many orders of magnitude and with many ties.
fn random_weights(rng: &mut fastrand::Rng, most: usize) -> Vec<u64> {
    let spread = rng.u32(1..40);
    (0..rng.usize(2..=most)).map(|_| 1 + (rng.u64(..1 << spread) >> rng.u32(..spread))).collect()
}

fn fibonacci(len: usize) -> Vec<u64> {
    std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b))).take(len).map(|f| f.0).collect()
}

/// The least cost of giving the descending `weights` leaves under `nodes` nodes, by trying all.
fn cheapest(weights: &[u64], nodes: usize, levels: u8) -> Option<u128> {
    if weights.is_empty() || levels == 0 {
        return weights.is_empty().then_some(0);
    }
    let below = (0..=nodes.min(weights.len()))
        .filter_map(|leaves| cheapest(&weights[leaves..], 2 * (nodes - leaves), levels - 1));
    Some(below.min()? + u128::from(weights.iter().sum::<u64>()))
}

#[test]
fn textbook_words_cost_their_known_bits() {
    let words =
        [("ANANASSAFT", 22), ("MISSISSIPPI", 21), ("Huffman", 18), ("AADZDAADDZAAAADAZZD", 29)];
    for (word, cost) in words {
        let weights = byte_weights(word.as_bytes());
        for algorithm in OPTIMAL {
            assert_eq!(analyse(&weights, algorithm).cost, cost, "{word} by {algorithm:?}");
            let tree = Tree::from_weights(&weights, algorithm).unwrap();
            assert_eq!(u128::from(tree.encode(word.bytes().map(u32::from)).unwrap().len()), cost);
        }
    }
}

#[test]
fn seven_textbook_weights_have_a_mean_length_of_2_67() {
    let analysis = analyse(&[25, 21, 18, 14, 9, 7, 6], Algorithm::Heap);
    assert_eq!((analysis.mean_length, analysis.kraft_sum), (2.67, 1.0));
    assert_eq!(analysis.predicted_size, 34);
    assert_eq!(format!("{:.3}", analysis.gallager_bound), "0.336");
}

#[test]
fn a_lone_symbol_gets_one_bit_and_no_symbol_gets_none() {
    for algorithm in OPTIMAL.into_iter().chain([Algorithm::ShannonFano]) {
        assert_eq!(code_lengths(&[0, 9, 0], algorithm).unwrap(), [0, 1, 0]);
        let (lone, none) = (analyse(&[0, 9, 0], algorithm), analyse(&[], algorithm));
        assert_eq!((lone.cost, lone.entropy, lone.loss, lone.kraft_sum), (9, 0.0, None, 0.5));
        assert_eq!((none.cost, none.mean_length, none.loss), (0, 0.0, None));
    }
}

#[test]
fn the_optimal_algorithms_agree_and_lie_between_the_entropy_and_gallagers_bound() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let weights = random_weights(&mut rng, 700);
        let best = analyse(&weights, Algorithm::Heap);
        let redundancy = best.mean_length - best.entropy / best.total as f64;
        assert!((-1e-9..=best.gallager_bound).contains(&redundancy));
        for algorithm in OPTIMAL {
            assert_eq!(analyse(&weights, algorithm).cost, best.cost, "{algorithm:?}");
        }
        let fano = analyse(&weights, Algorithm::ShannonFano);
        assert!(fano.cost >= best.cost && fano.cost as f64 <= best.entropy + best.total as f64);
        assert!(Tree::from_weights(&weights, Algorithm::ShannonFano).is_ok());
    }
}

#[test]
fn a_limited_code_costs_what_an_exhaustive_search_finds() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let (mut weights, limit) = (random_weights(&mut rng, 9), rng.u8(..7));
        weights.sort_unstable_by(|a, b| b.cmp(a));
        let lengths = code_lengths(&weights, Algorithm::Limited(limit)).ok();
        assert!(lengths.iter().flatten().all(|&len| len <= limit));
        let cost = lengths.map(|lengths| Analysis::new(&weights, &lengths).unwrap().cost);
        assert_eq!(cost, cheapest(&weights, 2, limit), "{weights:?} in {limit}");
    }
}

#[test]
fn extreme_weights_give_a_code_or_an_error() {
    for algorithm in OPTIMAL {
        assert_eq!(code_lengths(&fibonacci(90), algorithm).unwrap()[0], 89);
    }
    for algorithm in OPTIMAL.into_iter().chain([Algorithm::ShannonFano, Algorithm::Limited(2)]) {
        assert_eq!(code_lengths(&[u64::MAX - 3, 1, 1], algorithm).unwrap(), [1, 2, 2]);
        assert_eq!(code_lengths(&[u64::MAX - 1, 1], algorithm), Err(Error::WeightOverflow));
        assert_eq!(code_lengths(&[u64::MAX; 3], algorithm), Err(Error::WeightOverflow));
    }
    assert!(matches!(Analysis::new(&[1, 1], &[1]), Err(Error::NoCodeword { symbol: 1, .. })));
}

#[test]
fn lengths_make_a_tree_exactly_when_their_kraft_sum_is_one() {
    for digits in 0..5_u32.pow(6) {
        let lengths = [0, 1, 2, 3, 4, 5].map(|digit| (digits / 5_u32.pow(digit) % 5) as u8);
        let used = || lengths.into_iter().filter(|&len| len > 0);
        let valid = used().map(|len| 16 >> len).sum::<u32>() == 16 || used().sum::<u8>() <= 1;
        let dictionary = Tree::from_lengths(&lengths).map(|tree| tree.dictionary());
        assert_eq!(dictionary.as_ref().ok().map(Vec::len), valid.then(|| used().count()));
        for (symbol, codeword) in dictionary.unwrap_or_default() {
            assert_eq!(codeword.len(), u64::from(lengths[symbol as usize]));
        }
    }
    assert!(Tree::from_lengths(&[255, 255]).is_err());
}

#[test]
fn the_three_decoders_agree_on_messages_and_on_noise() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut alphabets = vec![vec![], vec![7], fibonacci(90)];
    alphabets.extend((0..25).map(|_| random_weights(&mut rng, 400)));
    for weights in alphabets {
        let tree = Tree::from_weights(&weights, Algorithm::InPlace).unwrap();
        let walk = Decoder::walk(&tree);
        let others = [Decoder::table(&tree, rng.u8(1..=16)), Decoder::state_machine(&tree)];
        for len in 0..40 {
            let symbols: Vec<u32> =
                (0..len).filter_map(|_| rng.choice(0..weights.len() as u32)).collect();
            let message = tree.encode(symbols.iter().copied()).unwrap();
            let noise: Bits = (0..3 * len).map(|_| rng.u8(..len + 2) == 0).collect();
            assert_eq!(walk.decode(&message).unwrap(), symbols);
            for other in others.iter().map(|other| other.as_ref().unwrap()) {
                assert_eq!(other.decode(&message).unwrap(), symbols);
                assert_eq!(other.decode(&noise), walk.decode(&noise));
            }
        }
    }
}

#[test]
fn what_a_tree_cannot_do_is_an_error() {
    let tree = Tree::from_weights(&[1; 5000], Algorithm::TwoQueues).unwrap();
    assert!(matches!(tree.encode([5000]), Err(Error::NoCodeword { symbol: 5000, .. })));
    assert!(matches!(tree.to_preorder(), Err(Error::TooManySymbols { max: 256, .. })));
    assert!(matches!(Decoder::state_machine(&tree), Err(Error::TooManySymbols { .. })));
    assert!(Decoder::table(&tree, 0).is_err() && Decoder::table(&tree, 17).is_err());
    let cut = Decoder::walk(&tree).decode(&bits("010"));
    assert!(matches!(cut, Err(Error::Bits { bit: 3, fault: Fault::CutCodeword, .. })));
}

#[test]
fn the_preorder_form_keeps_any_shape() {
    let leaf = |byte: u8| format!("1{byte:08b}");
    let left_comb = "0".repeat(255) + &(0..=255).map(leaf).collect::<String>();
    let right_comb =
        (1..=255).map(|byte| format!("0{}", leaf(byte))).collect::<String>() + &leaf(0);
    for (form, deepest) in
        [(String::new(), 0), (leaf(b'x'), 1), (left_comb, 255), (right_comb, 255)]
    {
        let tree = Tree::from_preorder(&bits(&form)).unwrap();
        assert_eq!(tree.to_preorder().unwrap().to_string(), form);
        let lengths = tree.dictionary().into_iter().map(|(_, codeword)| codeword.len());
        assert_eq!(lengths.max().unwrap_or(0), deepest);
    }
}

/// A is 0, B is 10 and C is 11.
const TREE: &str = "01010000010101000010101000011";

fn decode_text(text: &[u8], piece: usize) -> Result<Vec<u8>, Error> {
    let (mut decoder, mut raw) = (TextDecoder::default(), Vec::new());
    text.chunks(piece).try_for_each(|piece| decoder.push(piece, &mut raw))?;
    decoder.finish().map(|()| raw)
}

/// `text` in every encoding, with and without a byte-order mark.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let encode = |text: String| {
        let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    };
    [text.to_owned(), format!("\u{FEFF}{text}")].into_iter().flat_map(encode).collect()
}

#[test]
fn text_decodes_in_any_encoding_wrapped_at_any_width() {
    let line = format!("{TREE} 11010");
    for width in 1..=line.len() {
        for end in ["\n", "\r\n", "\r", " \n\n\t"] {
            let lines = line.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap());
            for text in encodings(&lines.flat_map(|line| [line, end]).collect::<String>()) {
                assert_eq!(decode_text(&text, width).unwrap(), b"CAB");
            }
        }
    }
    assert_eq!(decode_text(format!("{TREE}\n11010").as_bytes(), 9).unwrap(), b"CAB");
    assert_eq!(decode_text(b" \n", 1).unwrap(), b"");
}

#[test]
fn bad_text_is_an_error_with_its_line_and_column() {
    let cases = [
        (format!("{TREE} 0\r\n1021"), 2, 3, Fault::Stray('2')),
        (format!("{TREE} 0é"), 1, 32, Fault::Stray('é')),
        (format!("{TREE} 0 0"), 1, 32, Fault::Stray(' ')),
        (format!("{TREE} 01\n\n"), 1, 33, Fault::CutCodeword),
        (format!("{TREE}0 0"), 1, 30, Fault::BitsAfterTree),
        (format!("{} 0", &TREE[..28]), 1, 29, Fault::IncompleteTree),
        (String::new(), 1, 1, Fault::IncompleteTree),
        ("0".to_owned(), 1, 2, Fault::IncompleteTree),
        ("0".repeat(9000), 1, 256, Fault::TreeTooDeep),
        ("0101000001101000001 0".to_owned(), 1, 19, Fault::RepeatedLeaf(b'A')),
        ("101000001 001".to_owned(), 1, 13, Fault::NoMatch),
    ];
    for (text, line, column, fault) in cases {
        for text in encodings(&text) {
            let error = decode_text(&text, 1).unwrap_err();
            assert_eq!(error.to_string(), format!("{fault} at line {line}, column {column}"));
        }
    }
}

#[test]
fn bytes_that_are_no_character_are_stray() {
    for text in [&b"\xFF"[..], b"01\xC3", b"01\xF0\x9F\x98\x30", b"\xFF\xFE0\x001", b"0\0\0\xD8"] {
        let error = decode_text(text, 1).unwrap_err();
        assert!(matches!(error, Error::Text { fault: Fault::Stray('\u{FFFD}'), .. }), "{error}");
    }
}
