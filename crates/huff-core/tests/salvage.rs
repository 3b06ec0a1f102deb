//! What `io::salvage` recovers from each kind of damage.

use std::io::{self, ErrorKind, Write};
use std::ops::Range;

use huff_core::io::write::HuffEncoder;
use huff_core::io::{Loss, salvage};
use huff_core::{DecodeOptions, Encoder, Method, Options, compress, decompress};

const BLOCK: usize = 32 << 10;
const SPAN: usize = 1 << 20;

/// Has no zeros, so a filled gap never passes for data.
fn text(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| b'a' + rng.u8(..4) * rng.u8(..6)).collect()
}

/// Lines that repeat each other, so that from level 2 each block depends on those before it.
fn lines(seed: u64, len: usize) -> Vec<u8> {
    let (words, mut rng) = (text(seed, 3000), fastrand::Rng::with_seed(seed));
    let mut raw = Vec::new();
    while raw.len() < len {
        raw.extend_from_slice(&words[rng.usize(..2900)..][..rng.usize(..100)]);
    }
    raw.truncate(len);
    raw
}

/// A frame with a block for each of `pieces`, and where each of those blocks ends in it.
fn frame<'a>(pieces: impl Iterator<Item = &'a [u8]>, options: Options) -> (Vec<u8>, Vec<usize>) {
    let mut encoder = HuffEncoder::with_options(Vec::new(), options);
    let mut ends = Vec::new();
    for piece in pieces {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
        ends.push(encoder.get_ref().len());
    }
    (encoder.finish().unwrap(), ends)
}

fn run(compressed: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let (mut found, mut losses) = (Vec::new(), Vec::new());
    let len = salvage(compressed, &mut found, DecodeOptions::default(), |loss| losses.push(loss));
    assert_eq!(len.unwrap(), found.len() as u64);
    (found, losses)
}

/// Checks that damage is reported and that all else is at its offset. Gives what was lost.
#[track_caller]
fn lost(compressed: &[u8], raw: &[u8]) -> Vec<Range<usize>> {
    let (found, losses) = run(compressed);
    assert!(!losses.is_empty() && losses.iter().all(|loss| loss.exact), "{losses:?}");
    let ranges = losses.iter().map(|loss| loss.plain.start as usize..loss.plain.end as usize);
    let ranges: Vec<_> = ranges.filter(|range| !range.is_empty()).collect();
    let mut expected = raw.to_vec();
    ranges.iter().for_each(|range| expected[range.clone()].fill(0));
    assert!(found == expected, "{losses:?}");
    ranges
}

/// As [`lost`], for a change that may leave the data as it is: a match can have several sources.
#[track_caller]
fn lost_if_any(compressed: &[u8], raw: &[u8]) -> Vec<Range<usize>> {
    if decompress(compressed).as_deref() == Ok(raw) { Vec::new() } else { lost(compressed, raw) }
}

fn blocks(first: usize, end: usize) -> Vec<Range<usize>> {
    std::iter::once(first * BLOCK..end * BLOCK).collect()
}

#[test]
fn an_intact_stream_of_any_method_or_level_comes_back_whole_and_unreported() {
    let raw = text(1, 20_000);
    let methods = Method::ALL.iter().map(|&method| Options::default().with_method(method));
    for options in methods.chain((2..=9).map(|level| Options::default().with_level(level))) {
        let (compressed, _) = frame(raw.chunks(3000), options);
        let twice = [&compressed[..], &compress(b""), &compressed].concat();
        assert_eq!(run(&twice), (raw.repeat(2), Vec::new()), "{options:?}");
    }
}

#[test]
fn any_one_changed_byte_costs_at_most_its_own_block() {
    let raw = text(2, 1100);
    let (one, ends) = frame(raw.chunks(300), Options::default().with_block_size(300));
    let (raw, honest) = (raw.repeat(2), one.repeat(2));
    let mut rng = fastrand::Rng::with_seed(2);
    for at in 0..honest.len() {
        let mut compressed = honest.clone();
        compressed[at] ^= rng.u8(1..);
        let (base, block) = (at / one.len() * 1100, ends.partition_point(|&e| e <= at % one.len()));
        let own = base + block * 300..base + (block * 300 + 300).min(1100);
        let in_headers = at % one.len() < 20 || block == ends.len();
        let lost = lost(&compressed, &raw);
        assert!(lost.is_empty() || (!in_headers && lost == [own]), "byte {at}: {lost:?}");
    }
}

#[test]
fn a_changed_byte_costs_at_most_the_rest_of_its_span() {
    let (raw, mut rng) = (lines(18, 2 * SPAN + 5000), fastrand::Rng::with_seed(18));
    let level = Options::default().with_level(2);
    for (options, piece) in [
        (level.with_index(true), 4 * BLOCK),
        (level.with_window(2 * BLOCK), 1024),
        (level.with_block_size(SPAN), SPAN),
    ] {
        let (honest, ends) = frame(raw.chunks(piece), options);
        let per_span = SPAN / piece;
        let anywhere = [(); 3].map(|()| rng.usize(..ends.len()));
        for block in [0, per_span - 1, per_span, 2 * per_span - 1].into_iter().chain(anywhere) {
            let mut compressed = honest.clone();
            compressed[ends[block] - rng.usize(1..10)] ^= rng.u8(1..);
            let rest = block * piece..(block / per_span + 1) * SPAN;
            let lost = lost_if_any(&compressed, &raw);
            assert!(
                lost.iter().all(|gap| rest.start <= gap.start && gap.end <= rest.end),
                "{lost:?}"
            );
        }
    }
}

#[test]
fn a_changed_byte_costs_nothing_outside_its_frame_where_versions_are_joined() {
    let raw = lines(19, 3 * 700);
    let small = Options::default().with_block_size(256);
    let parts = [small.with_level(2), small, Options::default().with_level(5)];
    let parts: Vec<_> =
        raw.chunks(700).zip(parts).map(|(p, o)| frame(p.chunks(300), o).0).collect();
    let (mut compressed, mut rng) = (parts.concat(), fastrand::Rng::with_seed(19));
    let owners = parts.iter().enumerate().flat_map(|(n, part)| part.iter().map(move |_| n));
    for (at, owner) in owners.enumerate() {
        let change = rng.u8(1..);
        compressed[at] ^= change;
        let lost = lost_if_any(&compressed, &raw);
        assert!(lost.iter().all(|gap| gap.start / 700 == owner && gap.end <= owner * 700 + 700));
        compressed[at] ^= change;
    }
}

#[test]
fn a_changed_check_is_not_taken_for_deleted_blocks() {
    let raw = lines(21, 900);
    for options in [Options::default().with_level(2), Options::default().with_block_size(SPAN)] {
        let (mut compressed, ends) = frame(raw.chunks(300), options);
        for change in 1..=u8::MAX {
            compressed[ends[0] - 1] ^= change;
            assert_eq!(lost(&compressed, &raw)[0].start, 0);
            compressed[ends[0] - 1] ^= change;
        }
    }
}

#[test]
fn a_span_is_found_after_the_header_and_the_spans_before_it_are_wiped() {
    let raw = lines(20, 3 * SPAN);
    let (mut compressed, ends) = frame(raw.chunks(SPAN), Options::default().with_level(2));
    compressed[..ends[1]].fill(0);
    assert_eq!(lost(&compressed, &raw), blocks(0, 2 * SPAN / BLOCK));
}

#[test]
fn zeros_after_the_last_frame_are_no_loss_on_request() {
    let losses = |parts: &[&[u8]], accept| {
        let (options, mut losses) = (DecodeOptions::default().with_trailing_zeros(accept), 0);
        assert_eq!(salvage(&parts.concat()[..], io::sink(), options, |_| losses += 1).unwrap(), 4);
        losses
    };
    let (frame, zeros) = (compress(b"data"), [0; 70_000]);
    assert_eq!(losses(&[&frame, &zeros], true), 0);
    assert_eq!(losses(&[&frame, &zeros], false), 1);
    assert_eq!(losses(&[&frame, b"x", &zeros], true), 1);
    assert_eq!(losses(&[&frame[..28], &zeros], true), 1);
}

#[test]
fn a_cut_keeps_the_whole_blocks_before_it() {
    let raw = text(3, 1000);
    let (compressed, ends) = frame(raw.chunks(256), Options::default().with_block_size(256));
    for len in 15..compressed.len() {
        let (found, losses) = run(&compressed[..len]);
        let whole = ends.partition_point(|&end| end <= len);
        assert_eq!(found, raw[..(whole * 256).min(1000)], "{len}");
        assert!(matches!(losses[..], [Loss { exact: false, .. }]), "{len}: {losses:?}");
    }
}

#[test]
fn offsets_hold_after_bytes_are_overwritten_deleted_inserted_or_repeated() {
    let raw = text(4, 40 * BLOCK);
    let (compressed, ends) = frame(raw.chunks(BLOCK), Options::default().with_index(true));
    let splice = |cut: Range<usize>, new: &[u8]| {
        lost(&[&compressed[..cut.start], new, &compressed[cut.end..]].concat(), &raw)
    };
    let mut noise = vec![0; 100_000];
    fastrand::Rng::with_seed(4).fill(&mut noise);
    assert_eq!(splice(ends[2] - 50..ends[2] + 50, &noise[..100]), blocks(2, 4));
    assert_eq!(splice(ends[2] + 50..ends[2] + 51, &[]), blocks(3, 4));
    assert_eq!(splice(ends[2] + 50..ends[30] + 50, &[]), blocks(3, 32));
    assert_eq!(splice(ends[2]..ends[5], &[]), blocks(3, 6));
    assert_eq!(splice(ends[37]..ends[39], &[]), blocks(38, 40));
    assert_eq!(splice(ends[2] + 50..ends[2] + 50, &noise), blocks(3, 4));
    assert_eq!(splice(ends[2]..ends[2], &noise), []);
    assert_eq!(splice(ends[5]..ends[5], &compressed[ends[2]..ends[5]]), []);
    assert_eq!(splice(ends[20] + 99..ends[20] + 99, &compressed[ends[18] + 9..ends[20] + 99]), []);
    assert_eq!(splice(ends[39] + 2..ends[39] + 20, &[0; 18]), []);
    assert_eq!(splice(ends[39] - 9..ends[39] + 20, &[0; 29]), blocks(39, 40));
}

#[test]
fn a_wiped_frame_header_is_guessed_for_round_block_sizes() {
    let raw = text(5, 4 * BLOCK);
    for size in [1024, BLOCK, 2 * BLOCK] {
        let (mut compressed, _) = frame(raw.chunks(size), Options::default().with_block_size(size));
        compressed[..100].fill(0);
        assert_eq!(lost(&compressed, &raw).pop(), Some(0..size));
    }
}

#[test]
fn damage_across_two_frames_is_reported_as_of_unknown_length() {
    let (first, second) = (text(6, 3 * BLOCK + 500), text(7, 3 * BLOCK));
    let mut compressed = compress(&first);
    let seam = compressed.len();
    compressed.extend(compress(&second));
    compressed[seam - 50..seam + 50].fill(0);
    let (found, losses) = run(&compressed);
    assert!(found == [&first[..3 * BLOCK], &[0; BLOCK], &second[BLOCK..]].concat());
    assert!(matches!(losses[..], [Loss { exact: false, .. }]), "{losses:?}");
}

#[test]
fn a_frame_appended_to_a_cut_one_is_recovered() {
    let (first, second) = (text(8, 2 * BLOCK), text(9, 100));
    let (compressed, ends) = frame(first.chunks(BLOCK), Options::default());
    let (found, losses) = run(&[&compressed[..ends[0] + 99], &compress(&second)].concat());
    assert!(found == [&first[..BLOCK], &second].concat());
    assert!(matches!(losses[..], [Loss { exact: false, .. }]), "{losses:?}");
}

#[test]
fn frames_inside_stored_data_are_not_taken_for_the_stream() {
    let mut rng = fastrand::Rng::with_seed(10);
    let mut raw = Vec::new();
    while raw.len() < 5 * BLOCK {
        let mut noise = vec![0; 5000];
        rng.fill(&mut noise);
        raw.extend(compress(&noise));
    }
    let (honest, ends) = frame(raw.chunks(BLOCK), Options::default());
    assert!(honest.len() > raw.len());
    for (damage, first) in [(ends[0] + 50..ends[0] + 51, 1), (ends[0] - 9..ends[0] + 9, 0)] {
        let mut compressed = honest.clone();
        compressed[damage].iter_mut().for_each(|byte| *byte ^= 0x55);
        assert_eq!(lost(&compressed, &raw), blocks(first, 2));
    }
    assert!(run(&honest[..ends[0] + 20_000]).0 == raw[..BLOCK]);
}

/// Such blocks lie a whole number of blocks from the frame's start, just as its own do.
#[test]
fn full_blocks_inside_stored_data_are_not_taken_for_the_stream() {
    let mut rng = fastrand::Rng::with_seed(16);
    let raw = compress(&(0..24 * BLOCK).map(|_| rng.u8(..4)).collect::<Vec<_>>());
    let (honest, ends) = frame(raw.chunks(BLOCK), Options::default());
    assert!(honest.len() > raw.len());
    for (damage, expected) in [(0..512, blocks(0, 1)), (ends[0] - 9..ends[0] + 9, blocks(0, 2))] {
        let mut compressed = honest.clone();
        compressed[damage].fill(0);
        assert_eq!(lost(&compressed, &raw), expected);
    }
}

#[test]
fn a_block_inside_the_only_block_does_not_stand_in_for_it() {
    let mut raw = vec![0; 96];
    fastrand::Rng::with_seed(17).fill(&mut raw);
    raw[25..50].copy_from_slice(&compress(&[0; BLOCK])[..25]);
    let (mut compressed, _) = frame(raw.chunks(96), Options::default().with_block_size(256));
    assert_eq!(compressed[20..116], raw);
    // The headers of both frames.
    (compressed[4], compressed[45]) = (0xAA, 0x2B);
    assert_eq!(lost(&compressed, &raw), std::slice::from_ref(&(0..96)));
}

#[test]
fn a_flushed_stream_goes_on_with_the_table_from_before_the_damage() {
    let raw = text(11, 200).repeat(100);
    let (mut compressed, ends) = frame(raw.chunks(200), Options::default());
    compressed[ends[50] + 20] ^= 1;
    assert_eq!(lost(&compressed, &raw).pop(), Some(10_200..10_400));
}

#[test]
fn empty_messages_in_a_gap_do_not_shift_what_follows() {
    let raw = text(12, 30);
    let (mut encoder, mut ends) = (Encoder::default(), Vec::new());
    for message in [&raw[..10], b"", b"", &raw[10..20], &raw[20..]] {
        encoder.encode(message, &mut []).unwrap();
        encoder.end_message().unwrap();
        ends.push(encoder.pending().len());
    }
    encoder.finish().unwrap();
    let mut compressed = encoder.pending().to_vec();
    compressed[ends[0]..ends[2]].fill(0);
    assert_eq!(lost(&compressed, &raw), []);
}

#[test]
fn input_with_no_trace_of_a_frame_is_an_error() {
    let error = |compressed: &[u8]| salvage(compressed, io::sink(), DecodeOptions::default(), drop);
    assert_eq!(error(b"").unwrap_err().kind(), ErrorKind::UnexpectedEof);
    let gzip = [&b"\x1F\x8B"[..], &text(13, 5000)].concat();
    assert!(error(&gzip).unwrap_err().to_string().contains("gzip"));
}

#[test]
fn a_forged_end_cannot_ask_for_endless_zeros() {
    let mut compressed = compress(b"data");
    let body = compressed.len() - 20;
    compressed[body + 6] = 1;
    let check = crc_fast::crc32_iscsi(&compressed[body..body + 16]);
    compressed[body + 16..].copy_from_slice(&check.to_le_bytes());
    let (found, losses) = run(&compressed);
    assert_eq!(found, b"data");
    assert!(matches!(losses[..], [Loss { exact: false, .. }]), "{losses:?}");
}

/// Trying every claim would decode 300 GiB.
#[test]
fn a_flood_of_large_false_blocks_ends_and_yields_nothing() {
    let size = 16 << 20;
    let options = Options::default().with_block_size(size);
    let (compressed, _) = frame(std::iter::once(&vec![7; size][..]), options);
    let mut block = compressed[15..25].to_vec();
    block[9] ^= 1;
    let (found, losses) = run(&[&compressed[..15], &block.repeat(20_000)].concat());
    assert_eq!((found.len(), losses.len()), (0, 1));
}

#[test]
fn the_output_limit_counts_zeros_too() {
    let mut compressed = compress(&text(14, 3 * BLOCK));
    compressed[100] ^= 1;
    let (mut found, limits) = (Vec::new(), DecodeOptions::default().with_max_output(1000));
    let error = salvage(&compressed[..], &mut found, limits, drop).unwrap_err();
    assert!(error.to_string().contains("limit") && found.is_empty(), "{error}");
}

#[test]
fn random_edits_never_put_false_data_before_an_inexact_loss() {
    let raw = lines(15, 6000);
    let mut rng = fastrand::Rng::with_seed(15);
    for round in 0..900 {
        let options = match Method::ALL.get(round % 12) {
            Some(&method) => Options::default().with_method(method),
            None => Options::default().with_level(rng.u32(2..=9)),
        };
        let options = options.with_block_size(512);
        let (mut compressed, _) = frame(raw.chunks(rng.usize(100..2000)), options);
        for _ in 0..rng.usize(1..5) {
            let at = rng.usize(15..compressed.len() - 1);
            let cut = at..(at + rng.usize(..300)).min(compressed.len() - 2).max(at);
            let new: Vec<u8> = (0..rng.usize(..300)).map(|_| rng.u8(..)).collect();
            compressed.splice(cut, new);
        }
        let (found, losses) = run(&compressed);
        let sure = losses.iter().find(|loss| !loss.exact).map(|loss| loss.plain.start as usize);
        assert!(sure.is_some() || found.len() == raw.len(), "round {round}");
        let mut pairs = found[..sure.unwrap_or(found.len())].iter().zip(&raw);
        assert!(pairs.all(|(&found, &due)| found == due || found == 0), "round {round}");
    }
}

#[test]
fn an_empty_block_before_the_only_survivor_is_not_taken_for_lost_data() {
    let mut encoder = Encoder::new(Options::default().with_block_size(256));
    encoder.end_message().unwrap();
    encoder.encode(&text(1, 128), &mut []).unwrap();
    encoder.finish().unwrap();
    // With its header spoiled and its end cut, nothing says where the block belongs but its check.
    let mut compressed = encoder.pending()[..encoder.pending().len() - 14].to_vec();
    compressed[5] ^= 0x48;
    let mut found = Vec::new();
    let _ = salvage(&compressed[..], &mut found, DecodeOptions::default(), drop);
    assert!(text(1, 128).starts_with(&found), "{} bytes", found.len());
}
