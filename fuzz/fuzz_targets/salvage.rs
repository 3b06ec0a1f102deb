//! Salvage accounts for every byte that it writes, and outside its losses gives the true data.

#![no_main]

use huff_core::io::Loss;
use huff_fuzz::{Dice, Plan, Scale, damage, decode_in_steps, salvage, seal};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    if dice.byte().is_multiple_of(2) { forged(&seal(dice.0)) } else { damaged(&mut dice) }
});

fn run(compressed: &[u8]) -> Option<(Vec<u8>, Vec<Loss>)> {
    let (mut found, mut losses) = (Vec::new(), Vec::new());
    let len = salvage(compressed, &mut found, |loss| losses.push(loss)).ok()?;
    assert_eq!(len, found.len() as u64);
    for loss in &losses {
        assert!(loss.compressed.end <= compressed.len() as u64);
        assert!(found[loss.plain.start as usize..loss.plain.end as usize].iter().all(|&b| b == 0));
    }
    assert!(losses.is_sorted_by(|a, b| {
        a.plain.end <= b.plain.start && a.compressed.end <= b.compressed.start
    }));
    Some((found, losses))
}

fn forged(compressed: &[u8]) {
    let (raw, result) = decode_in_steps(compressed, usize::MAX);
    match run(compressed) {
        Some((found, losses)) if result.is_ok() => assert!(found == raw && losses.is_empty()),
        Some((found, _)) => assert!(found.starts_with(&raw), "intact data was lost"),
        None => assert!(result.is_err(), "an intact stream was refused"),
    }
}

fn damaged(dice: &mut Dice) {
    let corruption_len = dice.below(16);
    let corruption = dice.bytes(corruption_len);
    let mut plan = Plan::new(dice, Scale::Spans);
    let Some(wrong) = false_data(&plan, corruption) else { return };
    // Damage on both sides of huff blocks that are stored as data can make them look like the
    // stream's own. If that is the cause, it goes when the data is no longer huff blocks.
    assert!(!wrong.by_one_byte, "{}", wrong.location);
    plan.raw.iter_mut().for_each(|byte| *byte ^= 0x80);
    assert_eq!(false_data(&plan, corruption).map(|wrong| wrong.location), None);
}

/// Output that is neither the true data nor a reported loss.
struct WrongData {
    location: String,
    /// The damage was a change of one byte.
    by_one_byte: bool,
}

fn false_data(plan: &Plan, corruption: &[u8]) -> Option<WrongData> {
    let whole = plan.encode(usize::MAX, 0);
    let mut compressed = whole.clone();
    damage(&mut compressed, Dice(corruption));
    let Some((found, losses)) = run(&compressed) else {
        assert!(compressed != whole);
        return None;
    };
    let changes = whole.iter().zip(&compressed).filter(|(a, b)| a != b).count();
    let by_one_byte = compressed.len() == whole.len() && changes <= 1;
    // Damage that takes a frame's end and the next one's header hides where frames meet.
    if !by_one_byte && huff_core::io::seek::frames(std::io::Cursor::new(&whole)).count() > 1 {
        return None;
    }
    let mut offset = 0;
    for loss in &losses {
        let start = loss.plain.start as usize;
        if plan.raw.get(offset..start) != Some(&found[offset..start]) {
            return Some(WrongData { location: format!("before {loss:?}"), by_one_byte });
        }
        if !loss.exact {
            return None;
        }
        offset = loss.plain.end as usize;
    }
    (plan.raw.get(offset..) != Some(&found[offset..]))
        .then(|| WrongData { location: format!("after {losses:?}"), by_one_byte })
}
