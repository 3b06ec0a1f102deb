//! Any rows restore exactly, and any strings of a columns body decode or fail alike on every tier.
//!
//! Few changes to a compressed string leave it valid, so the forged bodies have stored ones.

#![no_main]

use huff_core::{Compressor, Format, Options, internal};
use huff_fuzz::builder::{BLOCKWISE, COLUMNS, Frame, MIB, stored_strings};
use huff_fuzz::{Dice, damage, decode_exactly, decode_in_steps, may_be_body, on_every_tier};

/// Enough for the encoder to try columns.
const TEXT_LEN: usize = 9000;

/// What stands before the first field of a row, before each other one, and after the last.
const DIALECTS: [[&str; 3]; 6] = [
    ["", ",", "\n"],
    ["\"", "\";\"", "\"\r\n"],
    ["('", "','", "'),"],
    ["{\"a\":", ",\"b\":", "}"],
    ["[{\"a\": \"", "\", \"", "\"}],\n"],
    ["17 INFO ", " of ", "\r"],
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    if dice.byte().is_multiple_of(16) { round_trip(&mut dice) } else { forged(&mut dice) }
});

fn round_trip(dice: &mut Dice) {
    let (corruption, level) = (Dice(dice.bytes(6)), dice.pick(&[2, 3, 4]));
    let raw = rows(dice);
    let options = Options::default().with_format(Format::HuffV4).with_level(level);
    let mut compressed = on_every_tier(|| Compressor::new(options).compress(&raw).unwrap());
    assert!(on_every_tier(|| decode_exactly(&compressed, raw.len())).unwrap() == raw);
    damage(&mut compressed, corruption);
    let (released, _) = on_every_tier(|| decode_in_steps(&compressed, usize::MAX));
    assert!(raw.starts_with(&released));
}

/// Rows whose fields are the input's own bytes around numbers. Some take more of its bytes.
fn rows(dice: &mut Dice) -> Vec<u8> {
    let [first, between, last] = dice.pick(&DIALECTS).map(str::as_bytes);
    let column = |_| {
        let lens = [dice.magnitude(5), dice.magnitude(3)];
        (lens.map(|len| dice.bytes(len)), dice.below(65) as u32, dice.below(24))
    };
    let columns: Vec<_> = (0..6).map(column).collect();
    let (mut raw, mut state) = (Vec::new(), 1u64);
    while raw.len() < TEXT_LEN {
        for (index, &([before, after], shift, width)) in columns.iter().enumerate() {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let number = format!("{:0width$}", state.unbounded_shr(shift));
            let odd_len = if state >> 58 == 0 { dice.magnitude(6) } else { 0 };
            let lead = if index == 0 { first } else { between };
            raw.extend([lead, before, number.as_bytes(), dice.bytes(odd_len), after].concat());
        }
        raw.extend(last);
    }
    raw
}

fn forged(dice: &mut Dice) {
    let raw_len = 1 + dice.magnitude(12);
    let lens: Vec<_> = (0..3 + dice.below(3)).map(|_| dice.below(128)).collect();
    let strings: Vec<_> = lens.into_iter().map(|len| dice.bytes(len)).collect();
    let body = [&stored_strings(&strings), dice.0].concat();
    if may_be_body(&body, raw_len) {
        let frame = Frame::with_header(4, BLOCKWISE, 0, MIB, MIB);
        let compressed = frame.claim(COLUMNS, &body, raw_len, 0).end();
        let decode = || internal::without_checks(|| decode_exactly(&compressed, raw_len));
        assert!(on_every_tier(decode).ok().is_none_or(|raw| raw.len() == raw_len));
    }
}
