use std::io::{Cursor, Seek, SeekFrom};

use super::*;
use crate::compress;
use crate::io::seek::HuffDecoder;
use crate::log::tail::{Start, Tail};

type Memory = Tail<Cursor<Vec<u8>>>;

fn follow(file: &[u8], start: Start) -> Memory {
    let file = Cursor::new(file.to_vec());
    Tail::new(file, start, DecodeOptions::unlimited(), &[dictionary()]).unwrap()
}

/// What `tail` yields once the file holds `bytes`.
fn more(tail: &mut Memory, bytes: &[u8]) -> io::Result<Vec<u8>> {
    *tail.source.inner.get_mut() = bytes.to_vec();
    let mut data = Vec::new();
    while tail.fill()? {
        data.extend(tail.pending());
        tail.consume(usize::MAX);
    }
    Ok(data)
}

#[test]
fn each_block_is_yielded_as_soon_as_its_last_byte_is_written() {
    for stream in small_streams() {
        let (mut tail, mut data) = (follow(&[], Start::Offset(0)), Vec::new());
        for len in 0..=stream.len() {
            data.extend(more(&mut tail, &stream[..len]).unwrap());
            assert_eq!(data, decoded(&stream[..len]).0);
        }
    }
}

#[test]
fn a_repair_at_any_byte_loses_and_repeats_nothing() {
    for stream in small_streams() {
        for cut in 0..=stream.len() {
            let file = with_zeros(&stream[..cut], cut % 2 * 500);
            let mut tail = follow(&file, Start::Offset(0));
            assert_eq!(more(&mut tail, &file).unwrap(), decoded(&file).0);
            assert_eq!(more(&mut tail, &file).unwrap(), b"");
            let appended = [repaired(&file).unwrap(), compress(b"new")].concat();
            assert_eq!(more(&mut tail, &appended).unwrap(), b"new", "{cut}");
        }
    }
}

#[test]
fn a_torn_index_block_is_waited_out() {
    let stream = frame(Encoder::new(level(1)), &[vec![b'-'; 1 << 20]]);
    let torn = with_zeros(&stream[..stream.len() - 35], 100);
    let mut tail = follow(&torn, Start::Last(1));
    assert_eq!(more(&mut tail, &torn).unwrap(), b"-");
    assert_eq!(more(&mut tail, &[stream, compress(b"new")].concat()).unwrap(), b"new");
}

#[test]
fn a_file_that_is_written_anew_is_read_from_its_start_even_if_it_is_longer() {
    let mut tail = follow(&[], Start::Offset(0));
    for data in [&b"the first"[..], b"short", b"equal", b"a good deal longer than those"] {
        assert_eq!(more(&mut tail, &compress(data)).unwrap(), data);
    }
}

#[test]
fn damage_is_an_error_after_the_data_before_it() {
    let mut file = frame(Encoder::new(level(1)), &lines(0..3));
    file[70] ^= 1;
    let mut tail = follow(&file, Start::Offset(0));
    assert!(tail.fill().unwrap());
    assert_eq!(tail.pending(), lines(0..1).concat());
    tail.consume(usize::MAX);
    assert!(tail.fill().is_err() && tail.fill().is_err());
}

/// Checks each way to begin `len` bytes before the end of `file`, which holds `data`.
fn assert_starts(file: &[u8], data: &[u8], len: usize) {
    let offset = data.len().saturating_sub(len);
    for start in [Start::Last(len as u64), Start::Offset(offset as u64)] {
        assert!(more(&mut follow(file, start), file).unwrap() == data[offset..], "{start:?}");
    }
    let mut snapshot = Snapshot::new(Cursor::new(file), &[dictionary()]).unwrap();
    let (_, skip) = snapshot.keep_last(len as u64).unwrap();
    let (mut decoder, mut last) = (
        HuffDecoder::with_options(snapshot, DecodeOptions::unlimited())
            .with_dictionary(&dictionary()),
        vec![],
    );
    decoder.seek(SeekFrom::Start(skip)).and_then(|_| decoder.read_to_end(&mut last)).unwrap();
    assert!(last == data[offset..], "{len}");
}

#[test]
fn reading_begins_at_any_distance_from_the_end() {
    let whole = small_streams().concat();
    let file = with_zeros(&whole[..whole.len() - 200], 300);
    let data = decoded(&file).0;
    (0..data.len() + 200).step_by(149).for_each(|len| assert_starts(&file, &data, len));
}

#[test]
fn reading_begins_in_a_late_span() {
    let page = noise(3000);
    for (options, gap) in [(level(1), 2), (level(2), 2), (level(2).with_window(16 << 20), 8)] {
        let pieces = [page.clone(), vec![1; gap << 20], page.clone(), page.clone()];
        let stream = frame(Encoder::new(options), &pieces);
        assert_starts(&stream[..stream.len() - 30], &pieces.concat(), 4000);
    }
}

#[test]
fn an_offset_that_has_not_been_written_is_waited_for() {
    let (first, second) = (compress(b"0123"), compress(b"4567"));
    let mut tail = follow(&first, Start::Offset(6));
    assert_eq!(more(&mut tail, &first).unwrap(), b"");
    assert_eq!(more(&mut tail, &[first, second].concat()).unwrap(), b"67");
}
