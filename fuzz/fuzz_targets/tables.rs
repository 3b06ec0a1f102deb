//! Any complete code decodes on every tier, in both layouts.
//!
//! The encoder writes only the codes that it finds good. This target has a writer of its own, so
//! that every shape of tree is checked against known data.

#![no_main]

use huff_fuzz::{CRC32C, Dice, decode_exactly, on_every_tier, seal};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let code = code(&mut dice);
    if code.len() == 256 && code[0].0 == 8 {
        return;
    }
    let (len, stride) = (1 + dice.magnitude(16), usize::from(dice.byte()));
    let pattern = [&[0], dice.0].concat();
    let place = |at: usize| usize::from(pattern[at % pattern.len()]) + at / pattern.len() * stride;
    let plain: Vec<u8> = (0..len).map(|at| code[place(at) % code.len()].1).collect();
    for (kind, payload) in [(3, pivot(&code, &plain)), (4, serial(&code, &plain))] {
        if let Some(coded) = frame(kind, &[table(&code), payload].concat(), &plain) {
            assert!(on_every_tier(|| decode_exactly(&coded, len)).unwrap() == plain);
        }
    }
});

/// Lengths and values, in canonical order.
type Code = [(u32, u8)];

/// Starts from two leaves, and splits one at a time, so the code stays complete.
fn code(dice: &mut Dice) -> Vec<(u32, u8)> {
    let mut lengths = vec![1, 1];
    for _ in 0..dice.below(255) {
        let leaf = dice.below(lengths.len());
        if lengths[leaf] < 15 {
            lengths[leaf] += 1;
            lengths.push(lengths[leaf]);
        }
    }
    let (first, odd) = (dice.byte(), dice.byte() | 1);
    let values = (0..=255).map(|index: u8| index.wrapping_mul(odd).wrapping_add(first));
    let mut code: Vec<_> = lengths.into_iter().zip(values).collect();
    code.sort_unstable();
    code
}

/// One padded string of bits, from values and their widths.
fn pack(fields: impl Iterator<Item = (u32, u32)>) -> Vec<u8> {
    let (mut bytes, mut waiting, mut count) = (Vec::new(), 0, 0);
    for (value, width) in fields {
        waiting |= value << count;
        count += width;
        while count >= 8 {
            bytes.push(waiting as u8);
            (waiting, count) = (waiting >> 8, count - 8);
        }
    }
    bytes.extend((count > 0).then_some(waiting as u8));
    bytes
}

fn table(code: &Code) -> Vec<u8> {
    let mut lengths = [0; 256];
    code.iter().for_each(|&(length, value)| lengths[usize::from(value)] = length);
    let present = pack(lengths.iter().map(|&length| (u32::from(length > 0), 1)));
    let fields = pack(lengths.iter().filter(|&&length| length > 0).map(|length| (length - 1, 4)));
    [vec![0x41, 0xFF, 0xFF, 0xFF, 0xFF], present, fields].concat()
}

fn serial(code: &Code, plain: &[u8]) -> Vec<u8> {
    let (mut codewords, mut taken) = ([(0, 0); 256], 0_u32);
    for &(length, value) in code {
        codewords[usize::from(value)] = (taken.reverse_bits(), length);
        taken = taken.wrapping_add(1 << (32 - length));
    }
    pack(plain.iter().map(|&byte| codewords[usize::from(byte)]))
}

fn pivot(code: &Code, plain: &[u8]) -> Vec<u8> {
    let mut groups = Vec::new();
    for mut same in code.chunk_by(|a, b| a.0 == b.0) {
        while let Some(k) = same.len().checked_ilog2() {
            groups.push((same[0].0 - k, k, same.split_off(..1 << k).unwrap()));
        }
    }
    groups.sort_unstable();
    let (mut routes, mut path) = ([Route::default(); 256], 0);
    for (depth, k, members) in groups {
        for (place, &(_, value)) in (0..).zip(members) {
            routes[usize::from(value)] = Route { path, depth, k, place };
        }
        path += 1 << (15 - depth);
    }
    let mut payload = Vec::new();
    for tile in plain.chunks(32_768) {
        node(tile.iter().map(|&byte| &routes[usize::from(byte)]).collect(), 0, &mut payload);
    }
    payload
}

/// The way to a value: `depth` turns from bit 14 of `path` down, then its place in a group.
#[derive(Clone, Copy, Default)]
struct Route {
    path: u32,
    depth: u32,
    k: u32,
    place: u32,
}

fn node(routes: Vec<&Route>, depth: u32, payload: &mut Vec<u8>) {
    if routes.first().is_none_or(|route| route.depth == depth) {
        return payload.extend(pack(routes.iter().map(|route| (route.place, route.k))));
    }
    let turn = |route: &Route| route.path >> (14 - depth) & 1;
    payload.extend(pack(routes.iter().map(|route| (turn(route), 1))));
    let (left, right) = routes.into_iter().partition(|route| turn(route) == 0);
    node(left, depth + 1, payload);
    node(right, depth + 1, payload);
}

/// A frame of one block, if the format allows so long a body.
fn frame(kind: u32, body: &[u8], plain: &[u8]) -> Option<Vec<u8>> {
    let (plain_len, body_len) = (plain.len() as u32, body.len() as u32);
    if body_len > plain_len + if plain_len <= 8000 { 192 } else { 0 } {
        return None;
    }
    let mut frame = vec![0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF, 0x0F, 0, 0, 0, 0, 0];
    if plain_len <= 8192 {
        frame.extend((kind | 32 | (plain_len - 1) << 6 | (body_len - 1) << 19).to_le_bytes());
    } else {
        frame.extend((kind | body_len << 7).to_le_bytes());
        frame.extend((plain_len << 8).to_le_bytes());
    }
    frame.push(0);
    frame.extend(body);
    frame.extend(CRC32C.checksum(&[body, plain].concat()).to_le_bytes());
    let lengths = [plain.len(), frame.len() + 25];
    frame.extend([0x0F, 0x08, 0, 0, 0]);
    frame.extend(lengths.into_iter().flat_map(|len| (len as u64).to_le_bytes()));
    frame.extend([0; 4]);
    Some(seal(&frame))
}
