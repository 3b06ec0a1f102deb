//! Lengths that no buffer has. Each must be refused by a bounds check, and not by the overflow
//! checks that only this profile makes. A kernel that ran would crash on an unreadable page.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::guarded::{Guarded, Side};
use crate::arch::*;

/// The length of every buffer here.
const ROOM: usize = 4 * CHUNK;

/// Just too long, and around each length at which a sum or a small multiple wraps.
fn lengths() -> impl Iterator<Item = usize> {
    let wraps = (1..=8).map(|factor| usize::MAX / factor);
    let near = wraps.flat_map(|len| [len - CHUNK, len - CHUNK + 2, len, len.saturating_add(1)]);
    near.chain([8 * ROOM + 1])
}

#[track_caller]
fn is_refused(call: impl Fn(&Kernels, usize, [&mut [u8]; 4])) {
    for tier in supported() {
        let [mut a, mut b, mut c, mut d] = [(); 4].map(|()| Guarded::new(&[0x55; ROOM], Side::End));
        for len in lengths() {
            let attempt = AssertUnwindSafe(|| call(tier, len, [&mut a, &mut b, &mut c, &mut d]));
            let panic = catch_unwind(attempt).expect_err("an impossible length was accepted");
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let reason = text.or(panic.downcast_ref::<&str>().copied()).unwrap();
            assert!(!reason.contains("overflow"), "{}, length {len}: {reason}", tier.name);
        }
    }
}

#[test]
fn a_partition_refuses_more_than_its_buffers_hold() {
    is_refused(|tier, len, [data, bitmap, left, _]| _ = tier.partition(data, len, 1, bitmap, left));
    is_refused(|tier, len, [data, bitmap, ..]| _ = tier.compact_in_place(data, len, 1, bitmap));
}

#[test]
fn a_merge_refuses_more_than_its_buffers_hold() {
    is_refused(|tier, len, [bitmap, left, right, out]| tier.merge(bitmap, len, left, right, out));
    is_refused(|tier, len, [bitmap, right, out, _]| tier.expand(bitmap, len, 0, right, out));
}

#[test]
fn packing_refuses_impossible_lengths_and_widths() {
    for bits in [1, 7] {
        is_refused(|tier, len, [src, out, ..]| tier.pack(src, len, bits, out));
        is_refused(|tier, len, [src, out, ..]| tier.unpack(src, len, bits, &[0; 128], out));
    }
    is_refused(|tier, bits, [src, out, ..]| tier.pack(src, ROOM, bits, out));
    is_refused(|tier, bits, [src, out, ..]| tier.unpack(src, ROOM, bits, &[0; 128], out));
}

#[test]
fn planes_refuse_impossible_strides_and_widths() {
    let layout = |width, stride| PlaneLayout { width, transform: Transform::Delta, stride };
    for width in [2, 4, 8] {
        is_refused(|tier, stride, [src, out, ..]| tier.split(src, layout(width, stride), out));
        is_refused(|tier, stride, [src, out, ..]| tier.join(src, layout(width, stride), out));
    }
    is_refused(|tier, width, [src, out, ..]| tier.split(src, layout(width, 0), out));
    is_refused(|tier, width, [src, out, ..]| tier.join(src, layout(width, 0), out));
}
