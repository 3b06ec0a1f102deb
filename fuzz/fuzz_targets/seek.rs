//! A seek gives the data at its offset. In a damaged or forged stream it may fail instead.

#![no_main]

use std::io::{Cursor, Read, Seek, SeekFrom};

use huff_core::io::seek::frames;
use huff_fuzz::{Dice, Plan, Scale, damage, decode_in_steps, seal, seeking_decoder};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let mode = dice.byte() % 2;
    let seeks = Dice(dice.bytes(15));
    if mode == 0 {
        // Of forged bytes, only what a sequential decoder releases is known.
        let compressed = seal(dice.0);
        let (raw, result) = decode_in_steps(&compressed, usize::MAX);
        return check(&compressed, &raw, result.is_ok(), seeks);
    }
    let corruption_len = dice.below(8);
    let corruption = dice.bytes(corruption_len);
    let plan = Plan::new(&mut dice, Scale::Spans);
    let mut compressed = plan.encode(usize::MAX, 0);
    let whole_len = compressed.len();
    damage(&mut compressed, Dice(corruption));
    // A deletion may take out a whole frame, which no decoder can see.
    let known = if compressed.len() == whole_len { &plan.raw[..] } else { &[] };
    check(&compressed, known, corruption.is_empty(), seeks);
});

/// The data of `compressed` starts with `known`, and if the stream is `intact`, that is all of it.
fn check(compressed: &[u8], known: &[u8], intact: bool, mut seeks: Dice) {
    let listed =
        frames(Cursor::new(compressed)).map(|frame| frame.map(|f| u128::from(f.plain_len())));
    let listed = listed.sum::<Result<u128, _>>().ok();
    assert!(!intact || listed == Some(known.len() as u128));

    let mut decoder = seeking_decoder(compressed);
    while !seeks.0.is_empty() {
        let distance = seeks.magnitude(24) as i64;
        let to = match seeks.byte() % 4 {
            0 => SeekFrom::End(-distance),
            1 => SeekFrom::Current(-distance),
            _ => SeekFrom::Start(distance as u64),
        };
        let Ok(position) = decoder.seek(to) else { continue };
        let mut part = Vec::new();
        let result = decoder.by_ref().take(700).read_to_end(&mut part);
        let expected = known.get(position as usize..).unwrap_or_default();
        assert!(part.iter().zip(expected).all(|(a, b)| a == b), "false data at {position}");
        assert!(!intact || result.ok() == Some(expected.len().min(700)));
    }
}
