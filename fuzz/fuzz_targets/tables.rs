//! Any complete code decodes on every tier, in both layouts.
//!
//! The encoder writes only the codes that it finds good. This target has a writer of its own, so
//! that every shape of tree is checked against known data.

#![no_main]

use huff_fuzz::builder::{BLOCKWISE, Frame, MIB, PIVOT, SERIAL};
use huff_fuzz::sequences::{Code, Table, pack};
use huff_fuzz::{Dice, code, decode_exactly, may_be_body, on_every_tier};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let code = code(&mut dice);
    let table = Table::new(&code, 0);
    let (len, stride) = (1 + dice.magnitude(16), usize::from(dice.byte()));
    let pattern = [&[0], dice.0].concat();
    let index = |at: usize| usize::from(pattern[at % pattern.len()]) + at / pattern.len() * stride;
    let raw: Vec<u8> = (0..len).map(|at| code[index(at) % code.len()].1).collect();
    for (kind, payload) in [(PIVOT, pivot(&code, &raw)), (SERIAL, table.serial(&raw))] {
        let body = [&table.bytes[..], &payload].concat();
        if may_be_body(&body, len) {
            let compressed = Frame::new(BLOCKWISE, MIB).block(kind, &body, &raw).end();
            assert!(on_every_tier(|| decode_exactly(&compressed, len)).unwrap() == raw);
        }
    }
});

fn pivot(code: &Code, raw: &[u8]) -> Vec<u8> {
    let mut groups = Vec::new();
    for mut same in code.chunk_by(|a, b| a.0 == b.0) {
        while let Some(k) = same.len().checked_ilog2() {
            groups.push((same[0].0 - k, k, same.split_off(..1 << k).unwrap()));
        }
    }
    groups.sort_unstable();
    let (mut routes, mut path) = ([Route::default(); 256], 0);
    for (depth, k, members) in groups {
        for (index, &(_, value)) in (0..).zip(members) {
            routes[usize::from(value)] = Route { path, depth, k, index };
        }
        path += 1 << (15 - depth);
    }
    let mut payload = Vec::new();
    for tile in raw.chunks(32_768) {
        node(tile.iter().map(|&byte| &routes[usize::from(byte)]).collect(), 0, &mut payload);
    }
    payload
}

/// The way to a value: `depth` turns from bit 14 of `path` down, then its index in a group.
#[derive(Clone, Copy, Default)]
struct Route {
    path: u32,
    depth: u32,
    k: u32,
    index: u32,
}

fn node(routes: Vec<&Route>, depth: u32, payload: &mut Vec<u8>) {
    if routes.first().is_none_or(|route| route.depth == depth) {
        return payload.extend(pack(routes.iter().map(|route| (route.index, route.k))));
    }
    let turn = |route: &Route| route.path >> (14 - depth) & 1;
    payload.extend(pack(routes.iter().map(|route| (turn(route), 1))));
    let (left, right) = routes.into_iter().partition(|route| turn(route) == 0);
    node(left, depth + 1, payload);
    node(right, depth + 1, payload);
}
