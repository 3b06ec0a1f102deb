//! The repair of a log accepts any cut, and never takes away data that could be decoded.

#![no_main]

use std::io::{Cursor, Read};

use huff_core::internal::Snapshot;
use huff_fuzz::{DICTIONARIES, Dice, Plan, Scale, Writes, damage, decode_in_steps};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let (lost, zeros, corruption_len) = (dice.magnitude(16), dice.magnitude(13), dice.below(8));
    let corruption = dice.bytes(corruption_len);
    let mut file =
        Plan::writing(Writes::Log, &mut dice, Scale::by_chance(input)).encode(usize::MAX, 0);
    file.truncate(file.len().saturating_sub(lost));
    damage(&mut file, Dice(corruption));
    file.resize(file.len() + zeros, 0);

    let mut repaired = Vec::new();
    let snapshot = Snapshot::new(Cursor::new(&file), &*DICTIONARIES);
    if let Err(error) = snapshot.and_then(|mut snapshot| snapshot.read_to_end(&mut repaired)) {
        return assert!(!corruption.is_empty(), "a torn tail is refused: {error}");
    }
    repaired.extend(huff_core::compress(b"new"));
    let ((before, _), (after, result)) =
        [file, repaired].map(|it| decode_in_steps(&it, usize::MAX)).into();
    // The repair looks only at the end, so damage elsewhere may stay.
    assert!(result.is_ok() || !corruption.is_empty(), "{result:?}");
    let appended = if result.is_ok() { &b"new"[..] } else { b"" };
    assert!(after == [&before, appended].concat());
});
