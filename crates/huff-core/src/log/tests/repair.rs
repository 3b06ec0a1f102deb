use std::io::Cursor;

use super::*;
use crate::frame::check::Position;
use crate::log::ending::Ending;
use crate::log::source::Source;
use crate::{Error, compress, decompressed_len};

/// Checks that after a repair and a new frame, `file` gives what it gave before, and the new data.
#[track_caller]
fn assert_repairs(file: &[u8]) {
    let whole = repaired(file).unwrap_or_else(|error| panic!("{} bytes: {error}", file.len()));
    let expected = [&decoded(file).0[..], b"new"].concat();
    let appended = [whole, compress(b"new")].concat();
    assert!(decoded(&appended) == (expected, true), "{} bytes", file.len());
}

#[test]
fn a_cut_at_any_byte_keeps_all_that_could_be_read() {
    for stream in small_streams() {
        (0..=stream.len()).for_each(|cut| assert_repairs(&stream[..cut]));
        assert_eq!(repaired(&stream).unwrap(), stream);
    }
}

#[test]
fn zeros_after_a_cut_at_any_byte_are_part_of_the_tail() {
    for stream in small_streams() {
        for cut in 0..=stream.len() {
            assert_repairs(&with_zeros(&stream[..cut], [3, 500][cut % 2]));
        }
    }
}

#[test]
fn zeros_that_would_complete_an_empty_message_are_part_of_the_tail() {
    let mut encoder = Encoder::new(level(2));
    encoder.end_message().unwrap();
    let stream = encoder.pending();
    (0..=stream.len()).for_each(|cut| assert_repairs(&with_zeros(&stream[..cut], 30)));
}

#[test]
fn a_cut_in_the_index_or_in_a_repair_gets_the_same_end_again() {
    let stream = frame(Encoder::new(level(2)), &[vec![b'-'; 1 << 20], b"last\n".to_vec()]);
    // An index block of one entry, and the end block.
    for cut in stream.len() - (35 + 25)..stream.len() {
        assert_eq!(repaired(&with_zeros(&stream[..cut], cut % 2 * 70)).unwrap(), stream);
    }
}

#[test]
fn a_frame_that_owes_a_full_index_block_gets_it_and_the_next() {
    let one = frame(Encoder::new(level(1).with_block_size(1 << 20)), &[vec![7; 1 << 20]]);
    let (header, block, check) = (&one[..15], &one[15..21], &one[21..25]);
    let mut file = header.to_vec();
    for number in 0..513 {
        let salt = Position::new(number << 20, 0).salt().to_le_bytes();
        file.extend(block.iter().copied().chain(check.iter().zip(salt).map(|(a, b)| a ^ b)));
    }
    let whole = repaired(&file).unwrap();
    assert_eq!(decompressed_len(&whole), Ok(513 << 20));
    assert_eq!(whole.len() - file.len(), (19 + 512 * 16) + (19 + 16) + 25);
    for cut in [file.len() + 4000, whole.len() - 60, whole.len() - 40] {
        assert_eq!(repaired(&whole[..cut]).unwrap(), whole);
    }
}

#[test]
fn far_copies_need_not_be_made_to_verify_the_last_block() {
    let page = noise(3000);
    let pieces = [page.clone(), vec![0; 8 << 20], page.clone(), page];
    let stream = frame(Encoder::new(level(2).with_window(16 << 20)), &pieces);
    assert!(stream.len() < 5000);
    assert_repairs(&with_zeros(&stream[..stream.len() - 80], 100));
}

#[test]
fn a_changed_byte_is_never_cut_away_with_data_behind_it() {
    for stream in small_streams() {
        // The last byte is missing, so every block is there.
        let mut file = stream[..stream.len() - 1].to_vec();
        let is_short = decoded(&file).0.len() < decoded(&stream).0.len();
        for at in (0..file.len().saturating_sub(if is_short { 200 } else { 25 })).step_by(3) {
            file[at] ^= 0x10;
            let kept = repaired(&file).map(|whole| whole[..=at + 25] == file[..=at + 25]);
            assert!(kept.unwrap_or(true), "byte {at}");
            file[at] ^= 0x10;
        }
    }
}

#[test]
fn a_frame_that_was_appended_after_a_cut_is_not_taken_for_the_rest_of_the_block() {
    let later = frame(Encoder::new(level(2)), &lines(0..3));
    for (options, data) in [(level(1), lines(0..90).concat()), (level(2), noise(2000))] {
        let first = frame(Encoder::new(options), &[data]);
        for cut in [3, 17, 20, 300, first.len() - 30, first.len() - 10] {
            assert!(repaired(&[&first[..cut], &later].concat()).is_err(), "{cut}");
        }
    }
    let first = frame(Encoder::new(level(2)), &[lines(0..900).concat()]);
    let error = repaired(&[&first[..300], &later[..later.len() - 30]].concat()).unwrap_err();
    assert!(error.to_string().contains("intact data follows"), "{error}");
}

#[test]
fn what_is_not_huff_data_is_refused() {
    let whole = compress(b"data");
    let after = |bytes: &[u8]| [&whole, bytes].concat();
    for file in [b"a".to_vec(), b"\x1F\x8B\x08".to_vec(), after(b"text\n"), after(b"\0\0\0text")] {
        let error = repaired(&file).unwrap_err().downcast::<Error>().unwrap();
        assert!(matches!(error, Error::NotHuff { .. }), "{error}");
    }
}

#[test]
fn a_missing_dictionary_matters_only_where_zeros_may_have_completed_a_block() {
    let stream = frame(Encoder::default().with_dictionary(&dictionary()), &lines(0..2));
    let doubt = |file: &[u8]| {
        Ending::of(&mut Source::new(Cursor::new(file)).unwrap(), &[]).unwrap().doubt.is_some()
    };
    assert!(!doubt(&stream[..stream.len() - 24]));
    assert!(doubt(&with_zeros(&stream[..stream.len() - 27], 10)));
}

#[test]
fn the_end_of_many_frames_is_found_without_reading_them_all() {
    let one = frame(
        Encoder::new(level(1)),
        &noise(1 << 18).chunks(64).map(Vec::from).collect::<Vec<_>>(),
    );
    let file = &one.repeat(40)[..one.len() * 40 - 100];
    let mut source = Source::new(Cursor::new(file)).unwrap();
    let ending = Ending::of(&mut source, &[]).unwrap();
    assert_eq!(ending.kept, (one.len() * 40 - 25 - 2 * 73) as u64);
    assert!(source.cost < file.len() as u64 / 2, "{}", source.cost);
}

#[test]
fn frames_inside_the_data_are_not_taken_for_the_logs_own() {
    let inner = (1000..1003).flat_map(|len| compress(&noise(len))).collect::<Vec<_>>();
    let mut pieces = noise(1 << 18).chunks(64).map(Vec::from).collect::<Vec<_>>();
    pieces.extend([inner.clone(), inner]);
    let stream = frame(Encoder::new(level(1)), &pieces);
    (stream.len() - 4000..stream.len()).step_by(499).for_each(|cut| assert_repairs(&stream[..cut]));
}
