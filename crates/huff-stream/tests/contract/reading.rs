//! The contract of the adapters that pull from a source.

use std::io::ErrorKind;
use std::task::{Context, Poll, Waker, ready};

use huff_core::{compress, decompress};
use huff_stream::{DecodeOptions, Error};

use crate::adapters::{Setup, reading_decoders, reading_encoders};
use crate::data::{KIB, MIB, damaged, empty_blocks, fault, frame, good_data, text};
use crate::driver::{Reading, wait};
use crate::wire::{Fault, INJECTED, PACES, Pace, Wire};

/// After its `first` error a reader repeats it, and a stream ends.
fn assert_fails_for_good(mut reader: Reading, name: &str, first: &Error) {
    for _ in 0..2 {
        let (more, error) = reader.read_all(KIB);
        assert_eq!(
            (more.len(), error.as_ref().map(fault)),
            (0, (name != "stream").then_some(first))
        );
    }
}

#[test]
fn an_encoder_gives_the_same_frame_however_source_and_reads_are_cut() {
    reading_encoders(|encoder| {
        for (len, chunk, read_len) in [
            (0, 1, 1),
            (1, 1, 1),
            (40_000, 1, 100_000),
            (40_000, usize::MAX, 1),
            (64 * KIB, 8 * KIB, 33 * KIB),
            (if encoder.level.is_slow() { 200_000 } else { MIB + 1 }, 50_000, 200_000),
        ] {
            let raw = text(len);
            let wire = Wire::source(&raw).paced(Pace { chunk, stutter: false });
            let compressed = (encoder.new)(wire, encoder.level.options()).read_to_end(read_len);
            assert!(
                compressed == encoder.level.compress(&raw),
                "{len} bytes in {chunk}s, read in {read_len}s"
            );
        }
    });
}

#[test]
fn an_encoder_cuts_a_block_wherever_its_source_goes_pending() {
    let raw = text(2000);
    reading_encoders(|encoder| {
        for chunk in [1, 100, 256, 300] {
            // The gate lets a chunk through only once all before it has been yielded.
            let wire = Wire::source(&raw).gated(0);
            let (mut reader, mut compressed) =
                ((encoder.new)(wire.clone(), encoder.level.small_blocks()), Vec::new());
            let raw = &raw[..6 * chunk];
            for sent in (chunk..=raw.len()).step_by(chunk) {
                wire.move_gate(sent);
                reader.read_until(&mut compressed, |compressed| {
                    good_data(compressed).0 == raw[..sent]
                });
            }
            assert!(
                frame(encoder.level.small_blocks(), raw.chunks(chunk)).starts_with(&compressed)
            );
        }
    });
}

#[test]
fn an_encoder_loses_nothing_at_any_pace() {
    let raw = text(700);
    reading_encoders(|encoder| {
        for pace in PACES {
            let mut reader =
                (encoder.new)(Wire::source(&raw).paced(pace), encoder.level.small_blocks());
            assert_eq!(decompress(&reader.read_to_end(7)).unwrap(), raw, "{pace:?}");
        }
    });
}

#[test]
fn an_encoder_yields_what_it_has_before_an_error_and_then_goes_on() {
    let raw = text(600);
    reading_encoders(|encoder| {
        for at in 0..raw.len() {
            let wire = Wire::source(&raw).failing(at, Fault::Error);
            let mut reader = (encoder.new)(wire, encoder.level.small_blocks());
            let (mut compressed, error) = reader.read_all(KIB);
            assert_eq!(error.unwrap().kind(), INJECTED);
            let (delivered, end) = good_data(&compressed);
            assert!(delivered == raw[..at] && end.is_some(), "at {at}");
            compressed.extend(reader.read_to_end(KIB));
            assert_eq!(decompress(&compressed).unwrap(), raw);
        }
    });
}

#[test]
fn an_end_straight_after_an_error_leaves_the_frame_open() {
    let raw = text(600);
    reading_encoders(|encoder| {
        for pace in [PACES[0], PACES[3]] {
            let wire = Wire::source(&raw).paced(pace).failing(raw.len(), Fault::Error);
            let mut reader = (encoder.new)(wire, encoder.level.small_blocks());
            let (compressed, error) = reader.read_all(KIB);
            assert_eq!(error.unwrap().kind(), INJECTED);
            let (delivered, end) = good_data(&compressed);
            assert!(delivered == raw && matches!(end, Some(Error::UnexpectedEof { .. })));
            // A stream has said why it ends. A read of nothing would claim that all is well.
            let expected = (encoder.name != "stream").then_some(ErrorKind::UnexpectedEof);
            for _ in 0..2 {
                let (more, error) = reader.read_all(KIB);
                assert_eq!((more.len(), error.map(|error| error.kind())), (0, expected));
            }
        }
    });
}

#[test]
fn an_end_after_an_interruption_is_whole_unless_a_stream_ends_there() {
    reading_encoders(|encoder| {
        let wire = Wire::source(b"plain").failing(5, Fault::Interruption);
        let mut reader = (encoder.new)(wire, encoder.level.options());
        let (mut compressed, error) = reader.read_all(KIB);
        assert_eq!(error.unwrap().kind(), ErrorKind::Interrupted);
        compressed.extend(reader.read_to_end(KIB));
        assert_eq!(decompress(&compressed).is_ok(), encoder.name != "stream");
    });
}

#[test]
fn an_encoder_that_has_seen_the_end_reads_no_further() {
    let raw = text(600);
    reading_encoders(|encoder| {
        let wire = Wire::source(&raw).failing(300, Fault::Zero);
        let mut reader = (encoder.new)(wire, encoder.level.options());
        assert_eq!(reader.read_to_end(KIB), encoder.level.compress(&raw[..300]));
        assert_eq!(reader.read(KIB).unwrap(), b"");
    });
}

#[test]
fn invalid_options_fail_every_read_even_of_a_silent_source() {
    reading_encoders(|encoder| {
        let wire = Wire::source(b"plain").gated(0);
        let mut reader = (encoder.new)(wire, encoder.level.options().with_block_size(0));
        let error = reader.read(KIB).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        assert_fails_for_good(reader, encoder.name, fault(&error));
    });
}

#[test]
fn a_decoder_restores_concatenated_frames_at_any_pace() {
    reading_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        let stream = [&compressed[..], &decoder.level.compress(b""), &compressed].concat();
        for (pace, read_len) in PACES.into_iter().flat_map(|p| [(p, 1), (p, 256), (p, 5000)]) {
            let mut reader = (decoder.new)(Wire::source(&stream).paced(pace), Setup::default());
            assert_eq!(reader.read_to_end(read_len), raw.repeat(2), "{pace:?}, {read_len}");
            assert_eq!(reader.read(1).unwrap(), b"");
        }
    });
}

#[test]
fn a_decoder_releases_each_block_as_its_last_byte_arrives() {
    reading_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        let wire = Wire::source(&compressed).gated(0);
        let (mut reader, mut seen) = ((decoder.new)(wire.clone(), Setup::default()), Vec::new());
        for arrived in 0..compressed.len() {
            wire.move_gate(arrived);
            let due = good_data(&compressed[..arrived]).0;
            reader.read_until(&mut seen, |seen| seen == due);
            assert!(reader.poll(&mut Context::from_waker(Waker::noop()), KIB).is_pending());
        }
        assert_eq!(seen, raw);
    });
}

#[test]
fn a_stream_that_ends_inside_a_frame_fails_for_good_after_its_whole_blocks() {
    reading_decoders(|decoder| {
        let (_, compressed) = decoder.level.sample();
        for at in 0..compressed.len() {
            let wire = Wire::source(&compressed).failing(at, Fault::Zero);
            let mut reader = (decoder.new)(wire, Setup::default());
            let (seen, error) = reader.read_all(KIB);
            assert_eq!(seen, good_data(&compressed[..at]).0);
            let error = error.unwrap();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEof, "at {at}");
            assert_fails_for_good(reader, decoder.name, fault(&error));
        }
    });
}

#[test]
fn a_damaged_byte_fails_for_good_after_the_blocks_before_it() {
    reading_decoders(|decoder| {
        let (_, compressed) = decoder.level.sample();
        for (at, damaged) in damaged(&compressed) {
            let wire = Wire::source(&damaged).gated(damaged.len());
            let mut reader = (decoder.new)(wire, Setup::default());
            let (seen, error) = reader.read_all(KIB);
            assert_eq!(seen, good_data(&compressed[..at]).0);
            let expected = good_data(&damaged).1.unwrap();
            assert_eq!(fault(&error.unwrap()), &expected, "at {at}");
            assert_fails_for_good(reader, decoder.name, &expected);
        }
    });
}

#[test]
fn a_decoder_yields_the_good_data_before_an_error_and_then_goes_on() {
    reading_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        for at in 0..=compressed.len() {
            let wire = Wire::source(&compressed).failing(at, Fault::Error);
            let mut reader = (decoder.new)(wire, Setup::default());
            let (seen, error) = reader.read_all(KIB);
            assert_eq!(error.unwrap().kind(), INJECTED);
            assert_eq!(seen, good_data(&compressed[..at]).0);
            assert_eq!([seen, reader.read_to_end(KIB)].concat(), raw, "at {at}");
        }
    });
}

#[test]
fn junk_on_an_open_connection_fails_at_the_first_wrong_byte_of_the_magic() {
    reading_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        for (right, frames) in (0..4).flat_map(|right| [(right, 0), (right, 1)]) {
            let stream = [&compressed.repeat(frames), &compressed[..right], b"?"].concat();
            let wire = Wire::source(&stream).gated(stream.len());
            let (seen, error) = (decoder.new)(wire, Setup::default()).read_all(KIB);
            assert_eq!(seen, raw.repeat(frames));
            assert!(matches!(fault(&error.unwrap()), Error::NotHuff { .. }));
        }
    });
}

#[test]
fn a_stream_past_a_limit_is_refused_at_the_header_that_shows_it() {
    reading_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        let second_block = (0..).find(|&at| !good_data(&compressed[..at]).0.is_empty()).unwrap();
        let limits = DecodeOptions::default();
        for (limits, arrived, allowed, limit) in [
            (limits.with_max_block_size(255), 15, 0, "255"),
            (limits.with_max_output(511), second_block + 5, 256, "511"),
        ] {
            let wire = Wire::source(&compressed).gated(arrived);
            let (seen, error) = (decoder.new)(wire, Setup::within(limits)).read_all(KIB);
            assert_eq!(seen, raw[..allowed]);
            assert!(error.unwrap().to_string().contains(&format!("limit of {limit}")));
        }
    });
}

#[test]
fn a_decoder_of_one_frame_ends_with_it_and_leaves_the_rest_unread() {
    reading_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        let setup = Setup { one_frame: true, ..Setup::default() };
        for (pace, rest) in
            PACES.into_iter().flat_map(|pace| [(pace, &compressed[..]), (pace, b"")])
        {
            let stream = [&compressed, rest].concat();
            let wire = Wire::source(&stream).paced(pace).gated(stream.len());
            assert_eq!((decoder.new)(wire.clone(), setup).read_to_end(KIB), raw);
            // A chunk can only be taken whole. That adapter has `remainder` for the rest of it.
            assert!(wire.state().read == compressed.len() || decoder.name == "stream", "{pace:?}");
        }
    });
}

#[test]
fn a_read_into_no_room_returns_at_once_and_loses_nothing() {
    reading_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        let wire = Wire::source(&compressed).gated(0);
        let mut reader = (decoder.new)(wire.clone(), Setup::default());
        assert_eq!(reader.read(0).unwrap(), b"");
        wire.move_gate(usize::MAX);
        assert_eq!(reader.read_to_end(KIB), raw);
    });
}

/// Reads to the end or an error with a huge buffer. Returns the most that one poll took or gave.
fn busiest_poll(mut reader: Reading, wire: &Wire) -> usize {
    let mut most = 0;
    loop {
        let outcome = wait(|cx| {
            let before = wire.state().read;
            let polled = reader.poll(cx, MIB);
            most = most.max(wire.state().read - before);
            polled
        });
        match outcome {
            Ok(bytes) if !bytes.is_empty() => most = most.max(bytes.len()),
            _ => return most,
        }
    }
}

#[test]
fn one_poll_does_a_bounded_amount_of_work() {
    let (raw, zeros) = (text(600 * KIB), vec![0; 2 * MIB]);
    reading_encoders(|encoder| {
        for raw in [&raw, &zeros] {
            let wire = Wire::source(raw);
            let reader = (encoder.new)(wire.clone(), encoder.level.options());
            assert!(busiest_poll(reader, &wire) <= encoder.most_per_poll() + 200);
        }
    });
    reading_decoders(|decoder| {
        let level = decoder.level;
        let streams = match level.0 {
            1 => vec![empty_blocks(100_000), compress(b"").repeat(20_000)],
            2 => vec![],
            _ => return,
        };
        for compressed in streams.iter().chain(&[level.compress(&raw), level.compress(&zeros)]) {
            let wire = Wire::source(compressed);
            let reader = (decoder.new)(wire.clone(), Setup::default());
            assert!(busiest_poll(reader, &wire) <= decoder.most_per_poll());
            assert_eq!(wire.state().read, compressed.len());
        }
    });
}

/// Reads to the end. Returns the most that `progress` grew between two yields.
fn longest_turn(mut reader: Reading, progress: impl Fn(usize) -> usize) -> usize {
    let (mut given, mut longest) = (0, 0);
    wait(|cx| {
        let before = progress(given);
        loop {
            longest = longest.max(progress(given) - before);
            match ready!(reader.poll(cx, 64 * KIB)).unwrap().len() {
                0 => return Poll::Ready(longest),
                len => given += len,
            }
        }
    })
}

#[test]
fn a_loop_of_reads_from_a_ready_source_gives_the_thread_up() {
    let zeros = vec![0; 6 * MIB];
    reading_encoders(|encoder| {
        let wire = Wire::source(&zeros);
        let reader = (encoder.new)(wire.clone(), encoder.level.options());
        assert!(longest_turn(reader, |_| wire.state().read) <= 2 * MIB);
    });
    reading_decoders(|decoder| {
        let wire = Wire::source(&decoder.level.compress(&zeros[..MIB]).repeat(6));
        assert!(longest_turn((decoder.new)(wire, Setup::default()), |given| given) <= 2 * MIB);
    });
}

#[test]
fn a_slow_reader_holds_the_source_back() {
    let raw = text(MIB);
    let read_ahead = |mut reader: Reading, wire: Wire| {
        (0..1000).for_each(|_| assert_eq!(reader.read(1).unwrap().len(), 1));
        wire.state().read
    };
    reading_encoders(|encoder| {
        if !encoder.level.is_slow() {
            let wire = Wire::source(&raw.repeat(12));
            let reader = (encoder.new)(wire.clone(), encoder.level.options());
            assert!(read_ahead(reader, wire) < encoder.level.most_held());
        }
    });
    reading_decoders(|decoder| {
        if !decoder.level.is_slow() {
            let wire = Wire::source(&decoder.level.compress(&raw).repeat(30));
            let reader = (decoder.new)(wire.clone(), Setup::default());
            assert!(read_ahead(reader, wire) < decoder.level.most_held());
        }
    });
}
