//! Every tier, the scalar one too, against naive code. Each buffer is as short as its method
//! allows and lies against an unreadable page.

mod columns;
mod deflate;
#[cfg(panic = "unwind")]
mod extremes;
mod guarded;
mod matches;

use fastrand::Rng;
use guarded::{Guarded, Side};

use super::pivot::packed_room;
use super::*;

struct Case {
    tier: &'static Kernels,
    side: Side,
    len: usize,
    rng: Rng,
}

impl Case {
    fn random(&mut self, len: usize) -> Guarded {
        let bytes: Vec<u8> = (0..len).map(|_| self.rng.u8(..)).collect();
        self.holding(&bytes)
    }

    fn holding(&self, bytes: &[u8]) -> Guarded {
        Guarded::new(bytes, self.side)
    }

    /// `bytes`, then noise to the end of this case's last chunk.
    fn in_chunks(&mut self, bytes: &[u8]) -> Guarded {
        let mut buffer = self.random(whole_chunks(self.len));
        buffer[..bytes.len()].copy_from_slice(bytes);
        buffer
    }

    /// Bytes of which none, a few, half or all are under `key`, and many equal it.
    fn around(&mut self, key: u8) -> Vec<u8> {
        let (lower, equal) = ([0, 1, 8, 16][self.rng.usize(..4)], self.rng.u8(..3));
        let mut byte = || match self.rng.u8(..16) < lower {
            true => self.rng.u8(..key),
            false if self.rng.u8(..2) < equal => key,
            false => self.rng.u8(key..).max(key + 1),
        };
        (0..self.len).map(|_| byte()).collect()
    }

    #[track_caller]
    fn starts_with(&self, found: &[u8], expected: &[u8]) {
        let (name, len) = (self.tier.name, self.len);
        assert_eq!(&found[..expected.len()], expected, "{name}, {len} elements");
    }
}

fn for_each_case(mut test: impl FnMut(&mut Case)) {
    for tier in supported() {
        for side in [Side::Start, Side::End] {
            for len in (0..=194).chain(510..=514).chain([577, 1000, 2048, 2049, 4300]) {
                test(&mut Case { tier, side, len, rng: Rng::with_seed(len as u64) });
            }
        }
    }
}

fn packed(fields: impl Iterator<Item = u8>, bits: usize) -> Vec<u8> {
    let all: Vec<u8> =
        fields.flat_map(|field| (0..bits).map(move |bit| field >> bit & 1)).collect();
    all.chunks(8).map(|byte| byte.iter().rfold(0, |sum, bit| sum << 1 | bit)).collect()
}

/// The bitmap, the left side and the right side.
fn divide(data: &[u8], goes_right: impl Fn(u8) -> bool) -> (Vec<u8>, Vec<u8>, Vec<u8>) {
    let (right, left) = data.iter().partition(|&&byte| goes_right(byte));
    (packed(data.iter().map(|&byte| goes_right(byte).into()), 1), left, right)
}

#[test]
fn partition_and_merge_keep_each_side_in_order() {
    for_each_case(|case| {
        let (len, key) = (case.len, case.rng.u8(1..255));
        let data = case.around(key);
        let (bitmap, left, right) = divide(&data, |byte| byte >= key);
        let (mut bits, mut lower, mut upper) =
            (case.random(whole_chunks(len) / 8), case.in_chunks(&[]), case.in_chunks(&data));
        assert_eq!(case.tier.partition(&mut upper, len, key, &mut bits, &mut lower), right.len());
        case.starts_with(&bits, &bitmap);
        case.starts_with(&lower, &left);
        case.starts_with(&upper, &right);
        let mut out = case.random(len);
        case.tier.merge(&case.holding(&bitmap), len, &lower, &upper, &mut out);
        case.starts_with(&out, &data);
    });
}

#[test]
fn map_partition_divides_the_ranks() {
    for_each_case(|case| {
        let (len, key, ascii) = (case.len, case.rng.u8(..), case.rng.bool());
        let ranks = Ranks { of: std::array::from_fn(|_| case.rng.u8(..)), ascii };
        let data: Vec<u8> = (0..len).map(|_| case.rng.u8(..) >> u8::from(ascii)).collect();
        let mapped: Vec<u8> = data.iter().map(|&byte| ranks.of[usize::from(byte)]).collect();
        let (bitmap, left, right) = divide(&mapped, |rank| rank >= key);
        let (mut bits, mut lower, mut upper) =
            (case.random(whole_chunks(len) / 8), case.in_chunks(&[]), case.in_chunks(&[]));
        let ones = case.tier.map_partition(
            &case.holding(&data),
            &ranks,
            key,
            &mut bits,
            [&mut lower, &mut upper],
        );
        assert_eq!(ones, right.len());
        case.starts_with(&bits, &bitmap);
        case.starts_with(&lower, &left);
        case.starts_with(&upper, &right);
    });
}

#[test]
fn compact_drops_one_value_and_expand_puts_it_back() {
    for_each_case(|case| {
        let (len, value) = (case.len, case.rng.u8(1..255));
        let data = case.around(value);
        let (bitmap, _, others) = divide(&data, |byte| byte != value);
        for in_place in [false, true] {
            let mut bits = case.random(whole_chunks(len) / 8);
            let mut kept = case.in_chunks(if in_place { &data } else { &[] });
            let ones = match in_place {
                true => case.tier.compact_in_place(&mut kept, len, value, &mut bits),
                false => case.tier.compact(&case.holding(&data), value, &mut bits, &mut kept),
            };
            assert_eq!(ones, others.len());
            case.starts_with(&bits, &bitmap);
            case.starts_with(&kept, &others);
            let mut out = case.random(len);
            case.tier.expand(&case.holding(&bitmap), len, value, &kept, &mut out);
            case.starts_with(&out, &data);
        }
    });
}

#[test]
fn fields_of_every_width_pack_and_unpack() {
    for_each_case(|case| {
        for bits in 1..8 {
            let (len, data) = (case.len, case.in_chunks(&[]));
            let expected = packed(data[..len].iter().copied(), bits);
            let mut roomy = case.random(packed_room(len.div_ceil(CHUNK), bits));
            case.tier.pack(&data, len, bits, &mut roomy);
            case.starts_with(&roomy, &expected);

            let symbols: [u8; 128] = std::array::from_fn(|_| case.rng.u8(..));
            let raw: Vec<u8> =
                data[..len].iter().map(|&x| symbols[usize::from(x) % (1 << bits)]).collect();
            for (src, mut out) in
                [(case.holding(&expected), case.random(len)), (roomy, case.in_chunks(&[]))]
            {
                case.tier.unpack(&src, len, bits, &symbols, &mut out);
                case.starts_with(&out, &raw);
            }
        }
    });
}

#[test]
fn ones_are_counted() {
    for_each_case(|case| {
        let data = case.random(case.len);
        let expected: u32 = data.iter().map(|byte| byte.count_ones()).sum();
        assert_eq!(case.tier.count_ones(&data), expected as usize);
    });
}

#[test]
fn bytes_are_counted_by_lane() {
    for_each_case(|case| {
        let (len, mask) =
            (case.len + 2048 * case.rng.usize(..5), [0xFF, case.rng.u8(..)][case.len % 2]);
        let mut data = case.random(len);
        data.iter_mut().for_each(|byte| *byte &= mask);
        let (mut lanes, mut expected) = (Lanes([[1; 256]; 8]), [[1; 256]; 8]);
        data.iter().enumerate().for_each(|(at, &byte)| expected[at % 8][usize::from(byte)] += 1);
        case.tier.count(&data, &mut lanes);
        assert!(lanes.0 == expected, "{}, {len} bytes", case.tier.name);
    });
}

#[test]
fn every_byte_is_added_to_the_set() {
    for_each_case(|case| {
        let data = case.random(case.len);
        let mut set = ByteSet::default();
        (0..case.rng.u32(..1000)).for_each(|_| set.insert(case.rng.u8(..)));
        let mut expected = set;
        data.iter().for_each(|&byte| expected.insert(byte));
        case.tier.find_symbols(&data, &mut set);
        assert_eq!(set, expected, "{}", case.tier.name);
    });
}

#[test]
fn symbols_sort_by_length_and_then_by_value() {
    for_each_case(|case| {
        let shortest = case.rng.u8(..16);
        let mut lengths: [u8; 256] = std::array::from_fn(|_| case.rng.u8(shortest / 2..=shortest));
        // Text has no codes from 128 on, which a tier may skip.
        lengths[[128, 129, 256, 256][usize::from(case.rng.u8(..4))]..].fill(0);
        let mut expected: Vec<u8> =
            (0..=255).filter(|&symbol| lengths[usize::from(symbol)] > 0).collect();
        expected.sort_by_key(|&symbol| lengths[usize::from(symbol)]);
        let mut sorted = case.holding(&[0; 384]);
        let (lengths, room) = (case.holding(&lengths), sorted.first_chunk_mut().unwrap());
        let starts = case.tier.sort_by_length(lengths.first_chunk().unwrap(), room);
        case.starts_with(&sorted, &expected);
        for (length, start) in (0..).zip(starts) {
            assert_eq!(
                usize::from(start),
                lengths.iter().filter(|&n| (1..length).contains(n)).count()
            );
        }
    });
}

/// The planes of `data`, one after another, by arithmetic on wide integers.
fn naive_planes(data: &[u8], width: usize, transform: Transform) -> Vec<u8> {
    let modulus = 1i128 << (8 * width);
    let mut previous = 0;
    let transformed = data.chunks(width).map(|bytes| {
        let value = bytes.iter().rfold(0, |sum, &byte| sum * 256 + i128::from(byte));
        let step = value - std::mem::replace(&mut previous, value);
        let delta = (step + modulus / 2).rem_euclid(modulus) - modulus / 2;
        match transform {
            Transform::None => value,
            Transform::Rotate => value * 2 % modulus + value * 2 / modulus,
            Transform::Delta => 2 * delta.abs() - i128::from(delta < 0),
        }
    });
    let elements: Vec<i128> = transformed.collect();
    (0..width).flat_map(|plane| elements.iter().map(move |x| x.to_le_bytes()[plane])).collect()
}

#[test]
fn elements_split_into_planes_and_join_again() {
    for_each_case(|case| {
        for width in [1, 2, 4, 8] {
            let data = case.random(case.len * width);
            for transform in [Transform::None, Transform::Rotate, Transform::Delta] {
                let layout = PlaneLayout { width, transform, stride: case.len };
                let blank = vec![0; data.len()];
                let (mut planes, mut out) = (case.holding(&blank), case.holding(&blank));
                case.tier.split(&data, layout, &mut planes);
                case.starts_with(&planes, &naive_planes(&data, width, transform));
                case.tier.join(&planes, layout, &mut out);
                case.starts_with(&out, &data);
            }
        }
    });
}

#[test]
fn a_cap_lowers_the_tier_and_an_unknown_one_does_not() {
    for tier in supported_tiers() {
        assert_eq!(pick(tier).name, tier);
    }
    assert_ne!(pick("avx2").name, "avx512");
    assert_eq!(pick("").name, supported().next().unwrap().name);
}
