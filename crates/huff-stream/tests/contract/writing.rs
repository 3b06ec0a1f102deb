//! The contract of the adapters that push into a sink.

use std::io::{self, ErrorKind};
use std::task::{Context, Poll, Waker};

use huff_core::{compress, decompress};
use huff_stream::{DecodeOptions, Error, Options};

use crate::adapters::{Setup, writing_decoders, writing_encoders};
use crate::data::{KIB, MIB, empty_blocks, fault, frame, good_data, sample, small_blocks, text};
use crate::driver::{Writing, wait};
use crate::wire::{Fault, INJECTED, PACES, Pace, Wire};

/// Runs `case` over all writing adapters, with an input and the output it must give.
fn both_directions(len: usize, case: impl Fn(&dyn Fn(&Wire) -> Writing, &[u8], &[u8])) {
    let options = if len < KIB { small_blocks() } else { Options::default() };
    let plain = text(len);
    let coded = frame(options, [&plain[..]]);
    writing_encoders(|a| case(&|wire| (a.new)(wire.clone(), options), &plain, &coded));
    writing_decoders(|a| case(&|wire| (a.new)(wire.clone(), Setup::default()), &coded, &plain));
}

#[test]
fn the_output_is_the_same_at_any_pace_and_for_any_cut_of_the_writes() {
    for len in [0, 1, 256, 700] {
        both_directions(len, |new, input, output| {
            for (pace, cut) in PACES.into_iter().flat_map(|p| [(p, 1), (p, 257), (p, KIB)]) {
                let wire = Wire::sink().paced(pace);
                let mut writer = new(&wire);
                input.chunks(cut).for_each(|part| writer.write_all(part).unwrap());
                writer.shutdown().unwrap();
                assert_eq!(wire.state().written, output, "{len} bytes in {cut}s, {pace:?}");
            }
        });
    }
}

#[test]
fn after_a_flush_the_peer_can_read_everything() {
    let plain = text(1500);
    writing_encoders(|encoder| {
        for (pace, cut) in PACES.into_iter().flat_map(|p| [(p, 99), (p, 256), (p, 600)]) {
            let wire = Wire::sink().paced(pace);
            let (mut writer, mut sent) = ((encoder.new)(wire.clone(), small_blocks()), 0);
            for part in plain.chunks(cut) {
                writer.write_all(part).and_then(|()| writer.flush()).unwrap();
                sent += part.len();
                let state = wire.state();
                assert_eq!(good_data(&state.written[..state.flushed]).0, plain[..sent]);
            }
            writer.shutdown().unwrap();
            assert_eq!(wire.state().written, frame(small_blocks(), plain.chunks(cut)));
        }
    });
}

#[test]
fn a_flush_with_nothing_buffered_writes_nothing() {
    writing_encoders(|encoder| {
        let wire = Wire::sink();
        let mut writer = (encoder.new)(wire.clone(), Options::default());
        assert_eq!(writer.write(b"").unwrap(), 0);
        writer.flush().unwrap();
        assert_eq!(wire.state().written, b"");
        writer.write_all(b"plain").unwrap();
        (0..3).for_each(|_| writer.flush().unwrap());
        writer.shutdown().unwrap();
        assert_eq!(wire.state().written, compress(b"plain"));
    });
}

#[test]
fn a_decoder_releases_each_block_as_its_last_byte_arrives() {
    let (_, coded) = sample();
    writing_decoders(|decoder| {
        let wire = Wire::sink();
        let mut writer = (decoder.new)(wire.clone(), Setup::default());
        for arrived in 1..=coded.len() {
            writer.write_all(&coded[arrived - 1..arrived]).unwrap();
            // Its write returns before another thread has decoded the block.
            if decoder.name == "parallel" {
                writer.flush().unwrap();
            }
            assert_eq!(wire.state().written, good_data(&coded[..arrived]).0);
        }
    });
}

#[test]
fn after_shutdown_a_flush_or_shutdown_succeeds_and_a_write_fails() {
    both_directions(600, |new, input, output| {
        let wire = Wire::sink();
        let mut writer = new(&wire);
        writer.finish(input).unwrap();
        writer.flush().unwrap();
        writer.shutdown().unwrap();
        assert_eq!(fault(&writer.write(input).unwrap_err()), &Error::Finished);
        writer.flush().unwrap();
        assert_eq!(wire.state().closes, 1);
        assert_eq!(wire.state().written, output);
    });
}

#[test]
fn a_flush_amid_a_pending_shutdown_completes_it() {
    both_directions(600, |new, input, output| {
        for polls in 1..12 {
            let wire = Wire::sink().paced(Pace { chunk: 100, stutter: true });
            let mut writer = new(&wire);
            writer.write_all(input).unwrap();
            for _ in 0..polls {
                let polled =
                    writer.0.as_mut().poll_shutdown(&mut Context::from_waker(Waker::noop()));
                assert!(!matches!(polled, Poll::Ready(Err(_))));
            }
            writer.flush().unwrap();
            assert_eq!(wire.state().closes, 1);
            assert_eq!(wire.state().written, output);
        }
    });
}

#[test]
fn a_dropped_write_leaves_no_trace_of_its_bytes() {
    let pool = text(MIB);
    writing_encoders(|encoder| {
        let mut rng = fastrand::Rng::with_seed(1);
        let wire = Wire::sink().paced(Pace { chunk: 20_000, stutter: true });
        let (mut writer, mut taken) = ((encoder.new)(wire.clone(), Options::default()), Vec::new());
        while taken.len() < 5 * MIB {
            wait(|cx| {
                let offered = &pool[rng.usize(..MIB / 2)..][..rng.usize(1..200_000)];
                writer.poll(cx, offered).map(|len| taken.extend(&offered[..len.unwrap()]))
            });
        }
        writer.shutdown().unwrap();
        assert!(wire.state().written == compress(&taken));
    });
}

#[test]
fn a_sink_that_fails_or_takes_nothing_is_reported_once_and_nothing_is_lost() {
    let faults = [(Fault::Error, INJECTED), (Fault::Zero, ErrorKind::WriteZero)];
    both_directions(600, |new, input, output| {
        for (at, (fault, kind)) in (0..output.len()).flat_map(|at| faults.map(|f| (at, f))) {
            let wire = Wire::sink().failing(at, fault);
            let (mut writer, mut rest, mut errors) = (new(&wire), input, Vec::new());
            while wire.state().closes == 0 && errors.len() < 2 {
                let outcome = match rest.len().min(300) {
                    0 => writer.shutdown(),
                    len => writer.write(&rest[..len]).map(|len| rest = &rest[len..]),
                };
                errors.extend(outcome.err().as_ref().map(io::Error::kind));
            }
            assert_eq!(errors, [kind], "at {at}");
            assert_eq!(wire.state().written, output);
        }
    });
}

#[test]
fn a_stalled_sink_stalls_the_writer_until_it_moves_again() {
    both_directions(12 * MIB, |new, input, output| {
        let wire = Wire::sink().gated(1000);
        let (mut writer, mut taken, mut refusals) = (new(&wire), 0, 0);
        while refusals < 100 {
            let len = wait(|cx| match writer.poll(cx, &input[taken..]) {
                Poll::Pending if wire.state().waker.is_some() => Poll::Ready(0),
                polled => polled.map(Result::unwrap),
            });
            taken += len;
            refusals += usize::from(len == 0);
        }
        assert!(taken < 4 * MIB, "{taken} bytes were taken");
        wire.move_gate(usize::MAX);
        writer.finish(&input[taken..]).unwrap();
        assert!(wire.state().written == output);
    });
}

#[test]
fn one_poll_does_a_bounded_amount_of_work() {
    let case = |mut writer: Writing, wire: Wire, most_out: usize, mut rest: &[u8]| {
        while !rest.is_empty() {
            let len = wait(|cx| {
                let before = wire.state().written.len();
                let polled = writer.poll(cx, rest);
                assert!(wire.state().written.len() - before <= most_out);
                polled
            });
            assert!(*len.as_ref().unwrap() <= 256 * KIB);
            rest = &rest[len.unwrap()..];
        }
    };
    // A parallel adapter codes nothing in a poll, and hands on a whole batch.
    let most_out = |name| if name == "parallel" { 512 * KIB } else { 256 * KIB };
    let (plain, zeros) = (text(2 * MIB), vec![0; 8 * MIB]);
    writing_encoders(|encoder| {
        let wire = Wire::sink();
        case((encoder.new)(wire.clone(), Options::default()), wire, most_out(encoder.name), &plain);
    });
    let streams = [compress(&plain), compress(&zeros).repeat(2), empty_blocks(100_000)];
    writing_decoders(|decoder| {
        for coded in &streams {
            let wire = Wire::sink();
            case(
                (decoder.new)(wire.clone(), Setup::default()),
                wire,
                most_out(decoder.name),
                coded,
            );
        }
    });
}

#[test]
fn invalid_options_fail_every_use_and_write_nothing() {
    writing_encoders(|encoder| {
        let wire = Wire::sink();
        let mut writer = (encoder.new)(wire.clone(), Options::default().with_block_size(0));
        for outcome in [writer.write_all(b"plain"), writer.flush(), writer.shutdown()] {
            assert_eq!(outcome.unwrap_err().kind(), ErrorKind::InvalidInput);
        }
        assert_eq!(wire.state().written, b"");
    });
}

#[test]
fn an_encoder_that_is_dropped_leaves_a_stream_that_reads_as_cut() {
    writing_encoders(|encoder| {
        let wire = Wire::sink();
        let mut writer = (encoder.new)(wire.clone(), Options::default());
        writer.write_all(b"plain").and_then(|()| writer.flush()).unwrap();
        drop(writer);
        assert!(matches!(decompress(&wire.state().written), Err(Error::UnexpectedEof { .. })));
    });
}

#[test]
fn a_decoder_shut_down_inside_a_frame_fails_and_leaves_its_sink_open() {
    let (_, coded) = sample();
    writing_decoders(|decoder| {
        for at in 0..coded.len() {
            let wire = Wire::sink();
            let mut writer = (decoder.new)(wire.clone(), Setup::default());
            for outcome in [writer.finish(&coded[..at]), writer.flush(), writer.shutdown()] {
                assert_eq!(outcome.unwrap_err().kind(), ErrorKind::UnexpectedEof, "at {at}");
            }
            assert!(writer.write(&coded[at..]).is_err());
            let state = wire.state();
            assert_eq!(state.written[..state.flushed], good_data(&coded[..at]).0);
            assert_eq!(state.closes, 0);
        }
    });
}

#[test]
fn a_damaged_byte_fails_for_good_after_the_blocks_before_it() {
    let (_, coded) = sample();
    writing_decoders(|decoder| {
        for at in 0..coded.len() {
            let mut damaged = coded.clone();
            damaged[at] ^= 0x10;
            let wire = Wire::sink().paced(PACES[3]);
            let mut writer = (decoder.new)(wire.clone(), Setup::default());
            let first = writer.write_all(&damaged).and_then(|()| writer.flush());
            for outcome in [first, writer.write_all(&coded), writer.flush(), writer.shutdown()] {
                assert_eq!(Some(fault(&outcome.unwrap_err())), good_data(&damaged).1.as_ref());
            }
            assert_eq!(wire.state().written, good_data(&coded[..at]).0, "at {at}");
        }
    });
}

#[test]
fn junk_fails_the_write_of_the_first_wrong_byte_of_the_magic() {
    let (plain, coded) = sample();
    writing_decoders(|decoder| {
        for (right, frames) in (0..4).flat_map(|right| [(right, 0), (right, 1)]) {
            let wire = Wire::sink();
            let stream = [&coded.repeat(frames), &coded[..right], b"?"].concat();
            let error = (decoder.new)(wire.clone(), Setup::default()).write_all(&stream);
            assert!(matches!(fault(&error.unwrap_err()), Error::NotHuff { .. }));
            assert_eq!(wire.state().written, plain.repeat(frames));
        }
    });
}

#[test]
fn a_stream_past_a_limit_is_refused_with_the_limit() {
    let (plain, coded) = sample();
    let limits = DecodeOptions::default();
    writing_decoders(|decoder| {
        for (limits, allowed, limit) in
            [(limits.with_max_block_size(255), 0, "255"), (limits.with_max_output(511), 256, "511")]
        {
            let wire = Wire::sink();
            let error = (decoder.new)(wire.clone(), Setup::within(limits)).write_all(&coded);
            assert!(error.unwrap_err().to_string().contains(&format!("limit of {limit}")));
            assert_eq!(wire.state().written, plain[..allowed]);
        }
    });
}

#[test]
fn a_decoder_takes_a_second_frame_unless_told_not_to() {
    let (plain, coded) = sample();
    writing_decoders(|decoder| {
        for (one_frame, frames) in [(false, 2), (true, 1)] {
            let wire = Wire::sink();
            let mut writer = (decoder.new)(wire.clone(), Setup { one_frame, ..Setup::default() });
            let refusal = writer.write_all(&coded.repeat(2)).err();
            assert_eq!(refusal.as_ref().map(fault), one_frame.then_some(&Error::Finished));
            writer.shutdown().unwrap();
            assert_eq!(wire.state().written, plain.repeat(frames));
        }
    });
}
