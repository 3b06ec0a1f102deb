//! What a block leaves for later ones.

use fastrand::Rng;

use super::{Decoder, Encoder};
use crate::Options;
use crate::block::{Kind, SLACK};
use crate::method::{Decode, Encode, Source};

/// The kind and the body of each of `blocks`, as the flushes of one span.
fn encode<'a>(blocks: impl Iterator<Item = &'a Vec<u8>>) -> Vec<(Kind, Vec<u8>)> {
    let (mut encoder, mut span) =
        (Encoder::new(&Options::default().with_level(2), None), Vec::new());
    let encode = |block: &Vec<u8>| {
        let (start, mut body) = (span.len(), vec![0; block.len() + SLACK]);
        span.extend_from_slice(block);
        let encoded =
            encoder.encode(Source { bytes: &span, start, position: start }, false, &mut body);
        body.truncate(encoded.len);
        (encoded.kind, body)
    };
    blocks.map(encode).collect()
}

#[test]
fn a_block_that_is_not_committed_leaves_the_recent_offsets_and_the_tables_as_they_were() {
    let rng = &mut Rng::with_seed(2);
    let mut noise = |first, len| (0..len).map(|_| first + rng.u8(..16)).collect::<Vec<u8>>();
    let (line, few, many) = (noise(b'a', 100), noise(0xC0, 293), noise(0xC0, 5000));
    // Each is the one before with a few changes, so it leans on the last offset and on the tables.
    let edit = |_| line.iter().map(|&byte| byte ^ u8::from(rng.u8(..12) == 0)).collect();
    let messages: Vec<Vec<u8>> = (0..50).map(edit).collect();
    let sound = encode(messages.iter());

    for (other, kind) in [(few.repeat(2), Kind::Message), (many.repeat(2), Kind::Matches)] {
        let (its_kind, false_body) = encode(messages[..40].iter().chain([&other])).remove(40);
        let brings_tables = false_body[0] & 1 == 1;
        assert!(its_kind == kind && (brings_tables || kind == Kind::Matches));
        let survives = |commits: bool| {
            let (mut decoder, mut span) = (Decoder::new(1 << 20, None), Vec::new());
            messages.iter().zip(&sound).enumerate().all(|(index, (raw, (its_kind, body)))| {
                let start = span.len();
                if index == 40 {
                    span.resize(start + other.len(), 0);
                    decoder.decode(kind, &false_body, &mut span, start).unwrap();
                    if commits {
                        decoder.commit();
                    }
                }
                span.resize(start + raw.len(), 0);
                let decoded = decoder.decode(*its_kind, body, &mut span, start);
                decoder.commit();
                decoded.is_ok() && span[start..] == raw[..]
            })
        };
        assert_eq!([survives(false), survives(true)], [true, false], "{kind:?}");
    }
}
