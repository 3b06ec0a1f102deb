//! Kinds of data, each grown from a few bytes of the fuzzer's input.

use crate::Dice;

/// Appends up to `len` bytes: the input's own, or a long run that a few of them describe.
pub fn grow(raw: &mut Vec<u8>, shape: u8, len: usize, dice: &mut Dice) {
    if shape.is_multiple_of(8) {
        return raw.extend_from_slice(dice.bytes(len));
    }
    let (first, spread) = (dice.byte(), u32::from(dice.byte()) + 1);
    let sample_len = dice.below(32);
    let sample = [&[first], dice.bytes(sample_len)].concat();
    let (mut state, mut level) = (u64::from(shape), u64::from(first) << 56);
    let (width, end) = (1 << (shape >> 6), raw.len() + len);
    while raw.len() < end {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let random = (state >> 32) as u32;
        let rank = random.leading_zeros() as usize;
        match shape % 8 {
            1 => raw.extend_from_slice(&sample),
            2 => raw.push(sample[rank % sample.len()]),
            3 => raw.push(first.wrapping_add(((random % spread) >> (rank % 8)) as u8)),
            4 => raw.push(if rank > sample.len() % 8 { (random % spread) as u8 } else { first }),
            5 => {
                level = level.wrapping_add((random % spread).into()).wrapping_sub(3);
                raw.extend_from_slice(&level.to_le_bytes()[..width]);
            }
            // Records, in which each byte of the sample is a field and gives its step.
            6 => {
                level = level.wrapping_add(1);
                for &step in &sample {
                    let noise = u64::from(random % spread) * u64::from(step % 2);
                    let value = level.wrapping_mul(step.into()).wrapping_add(noise);
                    raw.extend_from_slice(&value.to_le_bytes()[..width]);
                }
            }
            // A literal, then a copy from any distance, which may overlap itself.
            _ => {
                raw.push(random as u8);
                let distance = 1 + ((random >> 8) as usize >> (first % 24)) % raw.len();
                for _ in 0..(state >> 20) as u32 % spread {
                    raw.push(raw[raw.len() - distance]);
                }
            }
        }
    }
    raw.truncate(end);
}
