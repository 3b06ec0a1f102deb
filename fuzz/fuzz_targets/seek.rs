//! A seek gives the data at its offset. In a damaged or forged stream it may fail instead.

#![no_main]

use std::io::{Cursor, Read, Seek, SeekFrom};

use huff_core::io::seek::{HuffDecoder, frames};
use huff_fuzz::{Dice, Plan, Scale, damage, decode_in_steps, limits, seal};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let mode = dice.byte() % 2;
    let seeks = Dice(dice.bytes(15));
    if mode == 0 {
        // Of forged bytes, only what a sequential decoder releases is known.
        let coded = seal(dice.0);
        let (plain, result) = decode_in_steps(&coded, usize::MAX);
        return check(&coded, &plain, result.is_ok(), seeks);
    }
    let harm_len = dice.below(8);
    let harm = dice.bytes(harm_len);
    let plan = Plan::new(&mut dice, Scale::Spans);
    let mut coded = plan.encode(usize::MAX, 0);
    let whole_len = coded.len();
    damage(&mut coded, Dice(harm));
    // A deletion may take out a whole frame, which no decoder can see.
    let known = if coded.len() == whole_len { &plan.plain[..] } else { &[] };
    check(&coded, known, harm.is_empty(), seeks);
});

/// The data of `coded` starts with `known`, and if the stream is `sound`, that is all of it.
fn check(coded: &[u8], known: &[u8], sound: bool, mut seeks: Dice) {
    let listed = frames(Cursor::new(coded)).map(|frame| frame.map(|f| u128::from(f.plain_len())));
    let listed = listed.sum::<Result<u128, _>>().ok();
    assert!(!sound || listed == Some(known.len() as u128));

    let mut decoder = HuffDecoder::with_options(Cursor::new(coded), limits());
    while !seeks.0.is_empty() {
        let distance = seeks.magnitude(22) as i64;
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
        assert!(!sound || result.ok() == Some(expected.len().min(700)));
    }
}
