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
    let mut plain = Vec::new();
    while plain.len() < len {
        plain.extend_from_slice(&words[rng.usize(..2900)..][..rng.usize(..100)]);
    }
    plain.truncate(len);
    plain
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

fn run(coded: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let (mut found, mut losses) = (Vec::new(), Vec::new());
    let len = salvage(coded, &mut found, DecodeOptions::default(), |loss| losses.push(loss));
    assert_eq!(len.unwrap(), found.len() as u64);
    (found, losses)
}

/// Checks that damage is reported and that all else is at its offset. Gives what was lost.
#[track_caller]
fn lost(coded: &[u8], plain: &[u8]) -> Vec<Range<usize>> {
    let (found, losses) = run(coded);
    assert!(!losses.is_empty() && losses.iter().all(|loss| loss.exact), "{losses:?}");
    let ranges = losses.iter().map(|loss| loss.plain.start as usize..loss.plain.end as usize);
    let ranges: Vec<_> = ranges.filter(|range| !range.is_empty()).collect();
    let mut expected = plain.to_vec();
    ranges.iter().for_each(|range| expected[range.clone()].fill(0));
    assert!(found == expected, "{losses:?}");
    ranges
}

/// As [`lost`], for a change that may leave the data as it is: a match can have several sources.
#[track_caller]
fn lost_if_any(coded: &[u8], plain: &[u8]) -> Vec<Range<usize>> {
    if decompress(coded).as_deref() == Ok(plain) { Vec::new() } else { lost(coded, plain) }
}

fn blocks(first: usize, end: usize) -> Vec<Range<usize>> {
    std::iter::once(first * BLOCK..end * BLOCK).collect()
}

#[test]
fn an_intact_stream_of_any_method_or_level_comes_back_whole_and_unreported() {
    let plain = text(1, 20_000);
    let methods = Method::ALL.iter().map(|&method| Options::default().with_method(method));
    for options in methods.chain((2..=9).map(|level| Options::default().with_level(level))) {
        let (coded, _) = frame(plain.chunks(3000), options);
        let twice = [&coded[..], &compress(b""), &coded].concat();
        assert_eq!(run(&twice), (plain.repeat(2), Vec::new()), "{options:?}");
    }
}

#[test]
fn any_one_changed_byte_costs_at_most_its_own_block() {
    let plain = text(2, 1100);
    let (one, ends) = frame(plain.chunks(300), Options::default().with_block_size(300));
    let (plain, honest) = (plain.repeat(2), one.repeat(2));
    let mut rng = fastrand::Rng::with_seed(2);
    for at in 0..honest.len() {
        let mut coded = honest.clone();
        coded[at] ^= rng.u8(1..);
        let (base, block) = (at / one.len() * 1100, ends.partition_point(|&e| e <= at % one.len()));
        let own = base + block * 300..base + (block * 300 + 300).min(1100);
        let in_headers = at % one.len() < 20 || block == ends.len();
        let lost = lost(&coded, &plain);
        assert!(lost.is_empty() || (!in_headers && lost == [own]), "byte {at}: {lost:?}");
    }
}

#[test]
fn a_changed_byte_costs_at_most_the_rest_of_its_span() {
    let (plain, mut rng) = (lines(18, 2 * SPAN + 5000), fastrand::Rng::with_seed(18));
    let level = Options::default().with_level(2);
    for (options, piece) in [
        (level.with_index(true), 4 * BLOCK),
        (level.with_window(2 * BLOCK), 1024),
        (level.with_block_size(SPAN), SPAN),
    ] {
        let (honest, ends) = frame(plain.chunks(piece), options);
        let per_span = SPAN / piece;
        let anywhere = [(); 3].map(|()| rng.usize(..ends.len()));
        for block in [0, per_span - 1, per_span, 2 * per_span - 1].into_iter().chain(anywhere) {
            let mut coded = honest.clone();
            coded[ends[block] - rng.usize(1..10)] ^= rng.u8(1..);
            let rest = block * piece..(block / per_span + 1) * SPAN;
            let lost = lost_if_any(&coded, &plain);
            assert!(
                lost.iter().all(|gap| rest.start <= gap.start && gap.end <= rest.end),
                "{lost:?}"
            );
        }
    }
}

#[test]
fn a_changed_byte_costs_nothing_outside_its_frame_where_versions_are_joined() {
    let plain = lines(19, 3 * 700);
    let small = Options::default().with_block_size(256);
    let parts = [small.with_level(2), small, Options::default().with_level(5)];
    let parts: Vec<_> =
        plain.chunks(700).zip(parts).map(|(p, o)| frame(p.chunks(300), o).0).collect();
    let (mut coded, mut rng) = (parts.concat(), fastrand::Rng::with_seed(19));
    let owners = parts.iter().enumerate().flat_map(|(n, part)| part.iter().map(move |_| n));
    for (at, owner) in owners.enumerate() {
        let change = rng.u8(1..);
        coded[at] ^= change;
        let lost = lost_if_any(&coded, &plain);
        assert!(lost.iter().all(|gap| gap.start / 700 == owner && gap.end <= owner * 700 + 700));
        coded[at] ^= change;
    }
}

#[test]
fn a_changed_check_is_not_taken_for_deleted_blocks() {
    let plain = lines(21, 900);
    for options in [Options::default().with_level(2), Options::default().with_block_size(SPAN)] {
        let (mut coded, ends) = frame(plain.chunks(300), options);
        for change in 1..=u8::MAX {
            coded[ends[0] - 1] ^= change;
            assert_eq!(lost(&coded, &plain)[0].start, 0);
            coded[ends[0] - 1] ^= change;
        }
    }
}

#[test]
fn a_span_is_found_after_the_header_and_the_spans_before_it_are_wiped() {
    let plain = lines(20, 3 * SPAN);
    let (mut coded, ends) = frame(plain.chunks(SPAN), Options::default().with_level(2));
    coded[..ends[1]].fill(0);
    assert_eq!(lost(&coded, &plain), blocks(0, 2 * SPAN / BLOCK));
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
    let plain = text(3, 1000);
    let (coded, ends) = frame(plain.chunks(256), Options::default().with_block_size(256));
    for len in 15..coded.len() {
        let (found, losses) = run(&coded[..len]);
        let whole = ends.partition_point(|&end| end <= len);
        assert_eq!(found, plain[..(whole * 256).min(1000)], "{len}");
        assert!(matches!(losses[..], [Loss { exact: false, .. }]), "{len}: {losses:?}");
    }
}

#[test]
fn offsets_hold_after_bytes_are_overwritten_deleted_inserted_or_repeated() {
    let plain = text(4, 40 * BLOCK);
    let (coded, ends) = frame(plain.chunks(BLOCK), Options::default().with_index(true));
    let splice = |cut: Range<usize>, new: &[u8]| {
        lost(&[&coded[..cut.start], new, &coded[cut.end..]].concat(), &plain)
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
    assert_eq!(splice(ends[5]..ends[5], &coded[ends[2]..ends[5]]), []);
    assert_eq!(splice(ends[20] + 99..ends[20] + 99, &coded[ends[18] + 9..ends[20] + 99]), []);
    assert_eq!(splice(ends[39] + 2..ends[39] + 20, &[0; 18]), []);
    assert_eq!(splice(ends[39] - 9..ends[39] + 20, &[0; 29]), blocks(39, 40));
}

#[test]
fn a_wiped_frame_header_is_guessed_for_round_block_sizes() {
    let plain = text(5, 4 * BLOCK);
    for size in [1024, BLOCK, 2 * BLOCK] {
        let (mut coded, _) = frame(plain.chunks(size), Options::default().with_block_size(size));
        coded[..100].fill(0);
        assert_eq!(lost(&coded, &plain).pop(), Some(0..size));
    }
}

#[test]
fn damage_across_two_frames_is_reported_as_of_unknown_length() {
    let (first, second) = (text(6, 3 * BLOCK + 500), text(7, 3 * BLOCK));
    let mut coded = compress(&first);
    let seam = coded.len();
    coded.extend(compress(&second));
    coded[seam - 50..seam + 50].fill(0);
    let (found, losses) = run(&coded);
    assert!(found == [&first[..3 * BLOCK], &[0; BLOCK], &second[BLOCK..]].concat());
    assert!(matches!(losses[..], [Loss { exact: false, .. }]), "{losses:?}");
}

#[test]
fn a_frame_appended_to_a_cut_one_is_recovered() {
    let (first, second) = (text(8, 2 * BLOCK), text(9, 100));
    let (coded, ends) = frame(first.chunks(BLOCK), Options::default());
    let (found, losses) = run(&[&coded[..ends[0] + 99], &compress(&second)].concat());
    assert!(found == [&first[..BLOCK], &second].concat());
    assert!(matches!(losses[..], [Loss { exact: false, .. }]), "{losses:?}");
}

#[test]
fn frames_inside_stored_data_are_not_taken_for_the_stream() {
    let mut rng = fastrand::Rng::with_seed(10);
    let mut plain = Vec::new();
    while plain.len() < 5 * BLOCK {
        let mut noise = vec![0; 5000];
        rng.fill(&mut noise);
        plain.extend(compress(&noise));
    }
    let (honest, ends) = frame(plain.chunks(BLOCK), Options::default());
    assert!(honest.len() > plain.len());
    for (damage, first) in [(ends[0] + 50..ends[0] + 51, 1), (ends[0] - 9..ends[0] + 9, 0)] {
        let mut coded = honest.clone();
        coded[damage].iter_mut().for_each(|byte| *byte ^= 0x55);
        assert_eq!(lost(&coded, &plain), blocks(first, 2));
    }
    assert!(run(&honest[..ends[0] + 20_000]).0 == plain[..BLOCK]);
}

/// Such blocks lie a whole number of blocks from the frame's start, just as its own do.
#[test]
fn full_blocks_inside_stored_data_are_not_taken_for_the_stream() {
    let mut rng = fastrand::Rng::with_seed(16);
    let plain = compress(&(0..24 * BLOCK).map(|_| rng.u8(..4)).collect::<Vec<_>>());
    let (honest, ends) = frame(plain.chunks(BLOCK), Options::default());
    assert!(honest.len() > plain.len());
    for (damage, expected) in [(0..512, blocks(0, 1)), (ends[0] - 9..ends[0] + 9, blocks(0, 2))] {
        let mut coded = honest.clone();
        coded[damage].fill(0);
        assert_eq!(lost(&coded, &plain), expected);
    }
}

#[test]
fn a_block_inside_the_only_block_does_not_stand_in_for_it() {
    let mut plain = vec![0; 96];
    fastrand::Rng::with_seed(17).fill(&mut plain);
    plain[25..50].copy_from_slice(&compress(&[0; BLOCK])[..25]);
    let (mut coded, _) = frame(plain.chunks(96), Options::default().with_block_size(256));
    assert_eq!(coded[20..116], plain);
    // The headers of both frames.
    (coded[4], coded[45]) = (0xAA, 0x2B);
    assert_eq!(lost(&coded, &plain), std::slice::from_ref(&(0..96)));
}

#[test]
fn a_flushed_stream_goes_on_with_the_table_from_before_the_damage() {
    let plain = text(11, 200).repeat(100);
    let (mut coded, ends) = frame(plain.chunks(200), Options::default());
    coded[ends[50] + 20] ^= 1;
    assert_eq!(lost(&coded, &plain).pop(), Some(10_200..10_400));
}

#[test]
fn empty_messages_in_a_gap_do_not_shift_what_follows() {
    let plain = text(12, 30);
    let (mut encoder, mut ends) = (Encoder::default(), Vec::new());
    for message in [&plain[..10], b"", b"", &plain[10..20], &plain[20..]] {
        encoder.encode(message, &mut []).unwrap();
        encoder.end_message().unwrap();
        ends.push(encoder.pending().len());
    }
    encoder.finish().unwrap();
    let mut coded = encoder.pending().to_vec();
    coded[ends[0]..ends[2]].fill(0);
    assert_eq!(lost(&coded, &plain), []);
}

#[test]
fn input_with_no_trace_of_a_frame_is_an_error() {
    let error = |coded: &[u8]| salvage(coded, io::sink(), DecodeOptions::default(), drop);
    assert_eq!(error(b"").unwrap_err().kind(), ErrorKind::UnexpectedEof);
    let gzip = [&b"\x1F\x8B"[..], &text(13, 5000)].concat();
    assert!(error(&gzip).unwrap_err().to_string().contains("gzip"));
}

#[test]
fn a_forged_end_cannot_ask_for_endless_zeros() {
    let mut coded = compress(b"data");
    let body = coded.len() - 20;
    coded[body + 6] = 1;
    let check = crc_fast::crc32_iscsi(&coded[body..body + 16]);
    coded[body + 16..].copy_from_slice(&check.to_le_bytes());
    let (found, losses) = run(&coded);
    assert_eq!(found, b"data");
    assert!(matches!(losses[..], [Loss { exact: false, .. }]), "{losses:?}");
}

/// Trying every claim would decode 300 GiB.
#[test]
fn a_flood_of_large_false_blocks_ends_and_yields_nothing() {
    let size = 16 << 20;
    let options = Options::default().with_block_size(size);
    let (coded, _) = frame(std::iter::once(&vec![7; size][..]), options);
    let mut block = coded[15..25].to_vec();
    block[9] ^= 1;
    let (found, losses) = run(&[&coded[..15], &block.repeat(20_000)].concat());
    assert_eq!((found.len(), losses.len()), (0, 1));
}

#[test]
fn the_output_limit_counts_zeros_too() {
    let mut coded = compress(&text(14, 3 * BLOCK));
    coded[100] ^= 1;
    let (mut found, limits) = (Vec::new(), DecodeOptions::default().with_max_output(1000));
    let error = salvage(&coded[..], &mut found, limits, drop).unwrap_err();
    assert!(error.to_string().contains("limit") && found.is_empty(), "{error}");
}

#[test]
fn random_edits_never_put_false_data_before_an_inexact_loss() {
    let plain = lines(15, 6000);
    let mut rng = fastrand::Rng::with_seed(15);
    for round in 0..900 {
        let options = match Method::ALL.get(round % 12) {
            Some(&method) => Options::default().with_method(method),
            None => Options::default().with_level(rng.u32(2..=9)),
        };
        let options = options.with_block_size(512);
        let (mut coded, _) = frame(plain.chunks(rng.usize(100..2000)), options);
        for _ in 0..rng.usize(1..5) {
            let at = rng.usize(15..coded.len() - 1);
            let cut = at..(at + rng.usize(..300)).min(coded.len() - 2).max(at);
            let new: Vec<u8> = (0..rng.usize(..300)).map(|_| rng.u8(..)).collect();
            coded.splice(cut, new);
        }
        let (found, losses) = run(&coded);
        let sure = losses.iter().find(|loss| !loss.exact).map(|loss| loss.plain.start as usize);
        assert!(sure.is_some() || found.len() == plain.len(), "round {round}");
        let mut pairs = found[..sure.unwrap_or(found.len())].iter().zip(&plain);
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
    let mut coded = encoder.pending()[..encoder.pending().len() - 14].to_vec();
    coded[5] ^= 0x48;
    let mut found = Vec::new();
    let _ = salvage(&coded[..], &mut found, DecodeOptions::default(), drop);
    assert!(text(1, 128).starts_with(&found), "{} bytes", found.len());
}
