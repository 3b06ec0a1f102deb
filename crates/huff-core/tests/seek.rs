//! Random access through `io::seek`, on honest streams and on lying ones.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use huff_core::io::seek::{HuffDecoder, frames, frames_with_options};
use huff_core::io::write::HuffEncoder;
use huff_core::{DecodeOptions, Encoder, Method, Options, compress};

const MIB: usize = 1 << 20;
const END_LEN: usize = 25;

fn data(seed: u64, len: usize) -> Vec<u8> {
    let mut raw = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut raw);
    raw.iter_mut().for_each(|byte| *byte &= 31);
    // From level 2, these repeats tie each block to those before it.
    for start in (40_000..len.saturating_sub(500)).step_by(1000) {
        raw.copy_within(start - 40_000..start - 39_500, start);
    }
    raw
}

fn indexed() -> Options {
    Options::default().with_index(true)
}

/// One frame, flushed after every `flush_every` bytes.
fn frame(raw: &[u8], options: Options, flush_every: usize) -> Vec<u8> {
    let mut encoder = HuffEncoder::with_options(Vec::new(), options);
    for piece in raw.chunks(flush_every) {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// Counts the reads and their bytes, and gives at most `most` at a time.
struct Metered<'a> {
    inner: Cursor<&'a [u8]>,
    most: usize,
    requests: usize,
    read: usize,
}

impl Read for Metered<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = buf.len().min(self.most);
        self.requests += 1;
        self.inner.read(&mut buf[..len]).inspect(|len| self.read += len)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

fn open(compressed: &[u8], most: usize) -> HuffDecoder<Metered<'_>> {
    HuffDecoder::new(Metered { inner: Cursor::new(compressed), most, requests: 0, read: 0 })
}

fn range(decoder: &mut (impl Read + Seek), offset: usize, len: usize) -> io::Result<Vec<u8>> {
    decoder.seek(SeekFrom::Start(offset as u64))?;
    let mut raw = Vec::new();
    decoder.take(len as u64).read_to_end(&mut raw)?;
    Ok(raw)
}

fn clip(raw: &[u8], offset: usize, len: usize) -> &[u8] {
    &raw[offset.min(raw.len())..(offset + len).min(raw.len())]
}

/// Adds `change` to the `u64` at `field` of the control block at `block`, and mends its check.
fn forge(compressed: &mut [u8], block: std::ops::Range<usize>, field: usize, change: i64) {
    let (body, check) = compressed[block.start + 5..block.end].split_at_mut(block.len() - 9);
    let value = u64::from_le_bytes(body[field..][..8].try_into().unwrap());
    body[field..][..8].copy_from_slice(&value.wrapping_add_signed(change).to_le_bytes());
    check.copy_from_slice(&crc_fast::crc32_iscsi(body).to_le_bytes());
}

/// Where the last index block of a frame of `len` bytes lies.
fn last_index(len: usize, entries: usize) -> std::ops::Range<usize> {
    len - END_LEN - (19 + 16 * entries)..len - END_LEN
}

#[test]
fn any_range_of_any_mix_of_frames_is_the_same_range_of_the_data() {
    let mut parts = vec![
        (3 * MIB + 77, indexed(), usize::MAX),
        (0, indexed(), usize::MAX),
        (2 * MIB, indexed(), usize::MAX),
        (MIB + 5, Options::default(), usize::MAX),
        (2 * MIB + 100_000, indexed(), 3001),
        (100_000, indexed().with_block_size(256), 1000),
        (4 * MIB, indexed().with_block_size(MIB + MIB / 2), usize::MAX),
        (2 * MIB + 9, indexed().with_level(2), usize::MAX),
        (0, indexed().with_level(2), usize::MAX),
        (MIB + 70_000, Options::default().with_level(2).with_window(50_000), 3001),
        (MIB + 300_000, indexed().with_level(3).with_block_size(100_000), usize::MAX),
        (60_000, indexed().with_level(9).with_block_size(256), 1000),
    ];
    parts.extend(Method::ALL.iter().map(|&method| (20_000, indexed().with_method(method), 3000)));
    let (mut raw, mut compressed, mut edges) = (Vec::new(), Vec::new(), Vec::new());
    for (len, options, flush_every) in parts {
        let part = data(raw.len() as u64, len);
        compressed.extend(frame(&part, options, flush_every));
        edges.extend([raw.len() + MIB, raw.len() + len / 2, raw.len() + len]);
        raw.extend(part);
    }
    let mut rng = fastrand::Rng::with_seed(1);
    let mut decoder = open(&compressed, 5000);
    for round in 0..200 {
        let offset = match round % 2 {
            0 => rng.usize(..raw.len()),
            _ => edges[rng.usize(..edges.len())] + rng.usize(..5) - 2,
        };
        let len = rng.usize(..70_000);
        if round % 10 == 0 {
            decoder = open(&compressed, usize::MAX);
        }
        assert!(range(&mut decoder, offset, len).unwrap() == clip(&raw, offset, len), "{offset}");
    }
    assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), raw.len() as u64);
    assert!(range(&mut decoder, 0, raw.len() + 1).unwrap() == raw);
}

#[test]
fn seeks_are_relative_to_the_data_and_refuse_a_negative_position() {
    let compressed = compress(b"0123456789");
    let mut decoder = open(&compressed, 1);
    assert_eq!(decoder.seek(SeekFrom::End(-4)).unwrap(), 6);
    assert_eq!(decoder.seek(SeekFrom::Current(-2)).unwrap(), 4);
    assert_eq!(decoder.seek(SeekFrom::Current(-5)).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(io::read_to_string(&mut decoder).unwrap(), "456789");
    decoder.seek(SeekFrom::Start(u64::MAX)).unwrap();
    assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_seek_without_an_index_reads_headers_and_the_blocks_that_it_needs() {
    let raw = data(2, 6 * MIB);
    // The target lies 805,696 bytes into its span, and a byte takes at most five bits.
    for (level, most) in [(1, 40_000), (2, 600_000)] {
        let compressed = frame(&raw, Options::default().with_level(level), usize::MAX);
        let mut decoder = open(&compressed, usize::MAX);
        assert_eq!(range(&mut decoder, 5_000_000, 4096).unwrap(), clip(&raw, 5_000_000, 4096));
        assert!(decoder.get_ref().read < most, "{}", decoder.get_ref().read);
    }
}

#[test]
fn a_seek_with_an_index_takes_a_few_requests_wherever_it_lands() {
    let mut raw = vec![0; 5 * MIB];
    fastrand::Rng::with_seed(10).fill(&mut raw);
    for level in [1, 2] {
        let compressed = frame(&raw, indexed().with_level(level), usize::MAX);
        for offset in (0..raw.len()).step_by(MIB / 8).flat_map(|edge| [edge, edge + 130_000]) {
            let mut decoder = open(&compressed, usize::MAX);
            assert_eq!(range(&mut decoder, offset, 4096).unwrap(), clip(&raw, offset, 4096));
            let Metered { requests, read, .. } = *decoder.get_ref();
            assert!(requests <= 4 && read < MIB + 3 * MIB / 4, "{offset}: {requests}, {read}");
        }
    }
}

#[test]
fn a_seek_decodes_no_span_but_its_own() {
    let raw = data(11, 4 * MIB);
    let mut compressed = frame(&raw, indexed().with_level(2), usize::MAX);
    // The spans are about equally long, and their blocks' headers take little of them.
    let len = compressed.len();
    for span in [0, 1, 3] {
        compressed[len / 4 * span + 9000] ^= 1;
    }
    for offset in [2 * MIB, 2 * MIB + MIB / 2, 3 * MIB - 4096] {
        let found = range(&mut open(&compressed, usize::MAX), offset, 4096);
        assert_eq!(found.unwrap(), clip(&raw, offset, 4096));
    }
    assert!(range(&mut open(&compressed, usize::MAX), 2 * MIB - 1, 1).is_err());
}

#[test]
fn zeros_after_the_last_frame_are_passed_over_on_request() {
    let accepting = DecodeOptions::default().with_trailing_zeros(true);
    let raw = data(12, 2000);
    // Here the frame's own last byte is a zero.
    let len = (0..raw.len()).find(|&len| compress(&raw[..len]).ends_with(&[0])).unwrap();
    for (raw, zeros) in [(&raw[..len], 0), (&raw[..len], 1), (&raw, 9), (&raw, 600_000)] {
        let compressed = [compress(b""), compress(raw), vec![0; zeros]].concat();
        let mut decoder = HuffDecoder::with_options(Cursor::new(&compressed), accepting);
        assert_eq!(range(&mut decoder, 0, 5000).unwrap(), raw);
        assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), raw.len() as u64);
        let listed = frames_with_options(Cursor::new(&compressed), accepting);
        assert_eq!(
            listed.map(|f| f.unwrap().plain_len()).collect::<Vec<_>>(),
            [raw.len() as u64, 0]
        );
        assert_eq!(range(&mut open(&compressed, 99), 0, 5000).is_err(), zeros > 0);
    }
    for compressed in [vec![0; 50], [&compress(&raw)[..99], &[0; 9000]].concat()] {
        assert!(frames_with_options(Cursor::new(compressed), accepting).next().unwrap().is_err());
    }
}

#[test]
fn a_seek_follows_the_chain_of_index_blocks() {
    let mut encoder = HuffEncoder::with_options(Vec::new(), indexed().with_block_size(MIB));
    let mut block = vec![0; MIB];
    for number in 0..520_usize {
        block.fill(number as u8);
        encoder.write_all(&block).unwrap();
    }
    let mut compressed = encoder.finish().unwrap();
    for number in [3, 511, 512, 513, 514, 519] {
        let mut decoder = open(&compressed, usize::MAX);
        let found = range(&mut decoder, number * MIB - 1, 2).unwrap();
        assert_eq!(found, [(number - 1) as u8, number as u8]);
        assert!(decoder.get_ref().requests <= 5, "{number}: {}", decoder.get_ref().requests);
    }
    let index = last_index(compressed.len(), 8);
    let link = u64::from_le_bytes(compressed[index.start + 5..][..8].try_into().unwrap());
    forge(&mut compressed, index.clone(), 0, index.start as i64 - link as i64);
    let looped = range(&mut open(&compressed, usize::MAX), 100 * MIB, 1).unwrap_err();
    assert!(looped.to_string().contains("index"), "{looped}");
}

#[test]
fn more_frames_than_are_remembered_are_all_reachable() {
    let raw = data(3, 10_000 * 250);
    let compressed: Vec<u8> = raw.chunks(250).flat_map(compress).collect();
    let mut decoder = open(&compressed, usize::MAX);
    for offset in [2_499_999, 1_200_123, 2_400_250, 1_100_000, 7] {
        assert_eq!(range(&mut decoder, offset, 600).unwrap(), clip(&raw, offset, 600));
    }
}

#[test]
fn a_lying_index_or_end_never_gives_other_data() {
    [1, 2].map(|level| indexed().with_level(level)).into_iter().for_each(assert_lies_fail);
}

fn assert_lies_fail(options: Options) {
    let raw = data(4, 5 * MIB);
    let (head, tail) = raw.split_at(3 * MIB + 200_000);
    let first = frame(head, options, usize::MAX);
    let honest = [first.clone(), frame(tail, options, usize::MAX)].concat();
    let (index, end) = (last_index(first.len(), 3), first.len() - END_LEN..first.len());
    let last_end = honest.len() - END_LEN..honest.len();
    let mut lies = vec![vec![(last_end.clone(), 8, first.len() as i64)]];
    for change in [1, -1, 32_768, -32_768, MIB as i64, -3 * MIB as i64, i64::MAX, i64::MIN] {
        let entries = [8, 24, 40].map(|field| (index.clone(), field, change));
        lies.push([&entries[..], &[(end.clone(), 0, change)]].concat());
        lies.push(vec![(end.clone(), 0, change), (last_end.clone(), 0, change.wrapping_neg())]);
        lies.extend([40, 48].map(|field| vec![(index.clone(), field, change)]));
        lies.extend([0, 8].map(|field| vec![(end.clone(), field, change)]));
        lies.extend([0, 8].map(|field| vec![(last_end.clone(), field, change)]));
    }
    for lie in lies {
        let mut compressed = honest.clone();
        lie.iter().cloned().for_each(|(block, field, by)| forge(&mut compressed, block, field, by));
        for offset in [MIB + 50_000, 3 * MIB + 100_000, 4 * MIB, 5 * MIB - 10, 5 * MIB + 10] {
            if let Ok(found) = range(&mut open(&compressed, usize::MAX), offset, 100) {
                assert_eq!(found, clip(&raw, offset, 100), "{lie:?} at {offset}");
            }
        }
        if let Ok(len) = open(&compressed, usize::MAX).seek(SeekFrom::End(0)) {
            assert_eq!(len, raw.len() as u64, "{lie:?}");
        }
    }
}

#[test]
fn an_entry_cannot_pass_an_empty_block_off_as_distance() {
    let raw = data(5, MIB + 200_000);
    let (mut encoder, mut compressed) = (Encoder::new(indexed()), Vec::new());
    for mut message in raw.chunks(MIB) {
        while !message.is_empty() {
            message = &message[encoder.encode(message, &mut []).unwrap().read..];
            compressed.extend(encoder.pending());
            encoder.consume(usize::MAX);
        }
        encoder.end_message().unwrap();
    }
    encoder.finish().unwrap();
    compressed.extend(encoder.pending());
    let index = last_index(compressed.len(), 1);
    forge(&mut compressed, index.clone(), 8, 1 << 16);
    forge(&mut compressed, index, 16, 9);
    let offset = MIB + (1 << 16);
    assert_eq!(range(&mut open(&compressed, 999), offset, 9).unwrap(), clip(&raw, offset, 9));
    assert!(range(&mut open(&compressed, 999), offset + 40_000, 9).is_err());
}

#[test]
fn damage_fails_its_own_range_until_the_next_seek() {
    let raw = data(6, 100_000);
    let mut compressed = compress(&raw);
    compressed[1000] ^= 1;
    let mut decoder = open(&compressed, usize::MAX);
    assert_eq!(range(&mut decoder, 10, 10).unwrap_err().kind(), ErrorKind::InvalidData);
    assert!(decoder.read(&mut [0]).is_err());
    assert_eq!(range(&mut decoder, 40_000, 10).unwrap(), clip(&raw, 40_000, 10));
}

#[test]
fn every_cut_is_an_unexpected_end() {
    let compressed = compress(&data(7, 300));
    for len in 0..compressed.len() {
        let cut = &compressed[..len];
        let errors = [
            range(&mut open(cut, 7), 0, 400).unwrap_err(),
            open(cut, 7).seek(SeekFrom::End(0)).unwrap_err(),
            frames(Cursor::new(cut)).last().unwrap().unwrap_err(),
        ];
        assert_eq!(errors.map(|error| error.kind()), [ErrorKind::UnexpectedEof; 3], "{len}");
    }
}

#[test]
fn the_limits_hold_after_a_jump() {
    let compressed = frame(&data(8, 3 * MIB), indexed().with_level(2), usize::MAX);
    let all = DecodeOptions::default();
    let output = all.with_max_output(2 * MIB as u64);
    for limits in [all.with_max_block_size(1024), all.with_max_window(MIB - 1), output] {
        let mut decoder = HuffDecoder::with_options(Cursor::new(&compressed), limits);
        let error = range(&mut decoder, 2 * MIB + MIB / 2, 1).unwrap_err();
        assert!(error.to_string().contains("limit"), "{error}");
    }
}

#[test]
fn the_listing_gives_each_frame_last_first_and_names_another_format() {
    let first = frame(&data(9, 5000), indexed().with_block_size(512), usize::MAX);
    let compressed = [first.clone(), compress(b"")].concat();
    let listed: Vec<_> = frames(Cursor::new(compressed))
        .map(Result::unwrap)
        .map(|f| (f.offset(), f.compressed_len(), f.plain_len(), f.block_size(), f.is_indexed()))
        .collect();
    let len = first.len() as u64;
    assert_eq!(listed, [(len, 40, 0, 32_768, false), (0, len, 5000, 512, true)]);
    let error = frames(Cursor::new(b"\x1F\x8B\x08")).next().unwrap().unwrap_err();
    assert!(error.to_string().contains("gzip"), "{error}");
}

#[test]
fn the_listing_gives_each_frames_version_and_window() {
    let level = Options::default().with_level(2);
    let parts = [level.with_window(5000), Options::default(), level];
    let compressed = parts.map(|options| frame(b"data", options, 4)).concat();
    let listed =
        frames(Cursor::new(compressed)).map(Result::unwrap).map(|f| (f.version(), f.window()));
    assert_eq!(listed.collect::<Vec<_>>(), [(2, MIB), (1, 0), (2, 5000)]);
}
