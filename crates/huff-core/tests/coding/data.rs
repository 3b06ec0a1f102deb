//! Seeded data of several kinds.

use fastrand::Rng;

/// A number under `limit`, the same whatever the pointer width.
pub fn below(rng: &mut Rng, limit: usize) -> usize {
    rng.u32(..limit as u32) as usize
}

pub fn uniform(rng: &mut Rng, len: usize, symbols: usize) -> Vec<u8> {
    (0..len).map(|_| (below(rng, symbols) * 37 + 200) as u8).collect()
}

/// Each value is half as likely as the one before, which makes the deepest tree.
pub fn geometric(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u32(..).trailing_zeros() as u8).collect()
}

/// Letters with a long tail of rare ones.
pub fn text(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| b' ' + (u64::from(rng.u8(..)).pow(4) * 90 / (1 << 32)) as u8).collect()
}

/// Near-normal values around zero, as trained weights are.
pub fn weights(rng: &mut Rng, count: usize) -> Vec<f32> {
    (0..count).map(|_| (rng.f32() + rng.f32() + rng.f32() - 1.5) * 0.07).collect()
}

/// A random walk of `width`-byte integers, by steps of up to `step`.
pub fn walk(rng: &mut Rng, len: usize, width: usize, step: i64) -> Vec<u8> {
    let mut value = rng.i64(..);
    let mut next = || {
        value = value.wrapping_add(rng.i64(-step..=step));
        value.to_le_bytes().into_iter().take(width)
    };
    std::iter::repeat_with(&mut next).flatten().take(len).collect()
}

/// Records in which each byte takes steps of two random bits.
pub fn channels(rng: &mut Rng, record_len: usize, count: usize) -> Vec<u8> {
    let mut raw: Vec<u8> = (0..record_len).map(|_| rng.u8(..)).collect();
    for before in 0..(count - 1) * record_len {
        raw.push(raw[before].wrapping_add_signed(rng.i8(-2..2)));
    }
    raw
}

/// Zeros, with short bursts of noise.
pub fn sparse(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut data = vec![0; len];
    for _ in 0..len / 500 {
        let start = below(rng, len - 8);
        data[start..start + 8].fill_with(|| rng.u8(..));
    }
    data
}

/// Any of the above, or several joined.
pub fn any(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (symbols, width, cut) = (1 + below(rng, 256), 1 << rng.u8(..4), below(rng, len + 1));
    match rng.u8(..8) {
        0 => uniform(rng, len, symbols),
        1 => geometric(rng, len),
        2 => text(rng, len),
        3 => weights(rng, len).iter().flat_map(|x| x.to_le_bytes()).take(len).collect(),
        4 => walk(rng, len, width, symbols as i64),
        5 => sparse(rng, len),
        _ => [any(rng, cut), any(rng, len - cut)].concat(),
    }
}

/// Pieces of [`any`] data, and copies of earlier ones from near and far.
pub fn repetitive(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut data = Vec::with_capacity(len);
    while data.len() < len {
        let part = (1 + (below(rng, 4096) >> rng.u8(..10))).min(len - data.len());
        if data.is_empty() || rng.u8(..4) == 0 {
            data.extend(any(rng, part));
        } else {
            let distance = 1 + (below(rng, data.len()) >> rng.u8(..12));
            (0..part).for_each(|_| data.push(data[data.len() - distance]));
        }
    }
    data
}
