//! The contract of the adapters that push into a sink.

use std::io::{self, ErrorKind, IoSlice};
use std::task::{Context, Poll, Waker, ready};

use huff_core::decompress;
use huff_stream::{DecodeOptions, Error};

use crate::adapters::{Setup, writing_decoders, writing_encoders};
use crate::data::{KIB, MIB, damaged, empty_blocks, fault, frame, good_data, text};
use crate::driver::{Writing, wait};
use crate::wire::{Fault, INJECTED, PACES, Pace, Wire};

/// Runs `case` over all writing adapters, with an input and the output it must give.
fn both_directions(len: usize, case: impl Fn(&dyn Fn(&Wire) -> Writing, &[u8], &[u8])) {
    let raw = text(len);
    writing_encoders(|a| {
        let options = a.level.small_blocks();
        case(&|wire| (a.new)(wire.clone(), options), &raw, &frame(options, [&raw[..]]));
    });
    writing_decoders(|a| {
        let compressed = frame(a.level.small_blocks(), [&raw[..]]);
        case(&|wire| (a.new)(wire.clone(), Setup::default()), &compressed, &raw);
    });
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
    let raw = text(1500);
    writing_encoders(|encoder| {
        for (pace, cut) in PACES.into_iter().flat_map(|p| [(p, 99), (p, 256), (p, 600)]) {
            let wire = Wire::sink().paced(pace);
            let (mut writer, mut sent) =
                ((encoder.new)(wire.clone(), encoder.level.small_blocks()), 0);
            for part in raw.chunks(cut) {
                writer.write_all(part).and_then(|()| writer.flush()).unwrap();
                sent += part.len();
                let state = wire.state();
                assert_eq!(good_data(&state.written[..state.flushed]).0, raw[..sent]);
            }
            writer.shutdown().unwrap();
            assert_eq!(wire.state().written, frame(encoder.level.small_blocks(), raw.chunks(cut)));
        }
    });
}

#[test]
fn a_flush_with_nothing_buffered_writes_nothing() {
    writing_encoders(|encoder| {
        let wire = Wire::sink();
        let mut writer = (encoder.new)(wire.clone(), encoder.level.options());
        assert_eq!(writer.write(b"").unwrap(), 0);
        writer.flush().unwrap();
        assert_eq!(wire.state().written, b"");
        writer.write_all(b"plain").unwrap();
        (0..3).for_each(|_| writer.flush().unwrap());
        writer.shutdown().unwrap();
        assert_eq!(wire.state().written, encoder.level.compress(b"plain"));
    });
}

#[test]
fn a_decoder_releases_each_block_as_its_last_byte_arrives() {
    writing_decoders(|decoder| {
        let (_, compressed) = decoder.level.sample();
        let wire = Wire::sink();
        let mut writer = (decoder.new)(wire.clone(), Setup::default());
        for arrived in 1..=compressed.len() {
            writer.write_all(&compressed[arrived - 1..arrived]).unwrap();
            // Its write returns before another thread has decoded the block.
            if decoder.name == "parallel" {
                writer.flush().unwrap();
            }
            assert_eq!(wire.state().written, good_data(&compressed[..arrived]).0);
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
fn shutdown_flushes_a_sink_whose_own_shutdown_does_not() {
    both_directions(600, |new, input, output| {
        for pace in PACES {
            let wire = Wire::sink().paced(pace);
            new(&wire).finish(input).unwrap();
            assert_eq!(wire.state().flushed, output.len());
        }
        let wire = Wire::sink();
        wire.state().flush_fails = true;
        assert_eq!(new(&wire).finish(input).unwrap_err().kind(), INJECTED);
        assert_eq!(wire.state().closes, 0);
    });
}

#[test]
fn a_vectored_write_takes_from_all_its_slices_and_loses_nothing_at_any_pace() {
    both_directions(700, |new, input, output| {
        for pace in PACES {
            let wire = Wire::sink().paced(pace);
            let (mut writer, mut rest) = (new(&wire), input);
            while !rest.is_empty() {
                let slices = rest.chunks(9).flat_map(|part| [&[][..], part]).map(IoSlice::new);
                let slices: Vec<_> = slices.collect();
                let len = wait(|cx| writer.0.as_mut().poll_write_vectored(cx, &slices)).unwrap();
                assert!(len > 9 || rest.len() < input.len() || !writer.0.is_write_vectored());
                rest = &rest[len..];
            }
            writer.shutdown().unwrap();
            assert_eq!(wire.state().written, output, "{pace:?}");
        }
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
        let total = [5 * MIB, 2 * MIB, 300 * KIB][encoder.level.0.min(3) as usize - 1];
        let mut rng = fastrand::Rng::with_seed(1);
        let wire = Wire::sink().paced(Pace { chunk: 20_000, stutter: true });
        let (mut writer, mut taken) =
            ((encoder.new)(wire.clone(), encoder.level.options()), Vec::new());
        while taken.len() < total {
            wait(|cx| {
                let offered = &pool[rng.usize(..MIB / 2)..][..rng.usize(1..200_000)];
                writer.poll(cx, offered).map(|len| taken.extend(&offered[..len.unwrap()]))
            });
        }
        writer.shutdown().unwrap();
        assert!(wire.state().written == encoder.level.compress(&taken));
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
    // Returns what it took while the sink stalled.
    let case = |mut writer: Writing, wire: &Wire, input: &[u8]| {
        let (mut taken, mut refusals) = (0, 0);
        while refusals < 100 {
            let len = wait(|cx| match writer.poll(cx, &input[taken..]) {
                Poll::Pending if wire.state().waker.is_some() => Poll::Ready(0),
                polled => polled.map(Result::unwrap),
            });
            taken += len;
            refusals += usize::from(len == 0);
        }
        wire.move_gate(usize::MAX);
        writer.finish(&input[taken..]).unwrap();
        taken
    };
    let part = text(MIB);
    writing_encoders(|encoder| {
        if !encoder.level.is_slow() {
            let (wire, raw) = (Wire::sink().gated(1000), part.repeat(9));
            let writer = (encoder.new)(wire.clone(), encoder.level.options());
            assert!(case(writer, &wire, &raw) < encoder.level.most_held());
            assert!(decompress(&wire.state().written).unwrap() == raw);
        }
    });
    writing_decoders(|decoder| {
        if !decoder.level.is_slow() {
            let (wire, compressed) = (Wire::sink().gated(1000), decoder.level.compress(&part));
            let copies = decoder.level.most_held() / compressed.len() + 2;
            let writer = (decoder.new)(wire.clone(), Setup::default());
            assert!(case(writer, &wire, &compressed.repeat(copies)) < decoder.level.most_held());
            assert!(wire.state().written == part.repeat(copies));
        }
    });
}

#[test]
fn one_poll_does_a_bounded_amount_of_work() {
    let case = |mut writer: Writing, wire: Wire, most: usize, mut rest: &[u8]| {
        while !rest.is_empty() {
            let len = wait(|cx| {
                let before = wire.state().written.len();
                let polled = writer.poll(cx, rest);
                assert!(wire.state().written.len() - before <= most);
                polled
            });
            assert!(*len.as_ref().unwrap() <= most);
            rest = &rest[len.unwrap()..];
        }
    };
    let (raw, zeros) = (text(600 * KIB), vec![0; 4 * MIB]);
    writing_encoders(|encoder| {
        let (wire, level) = (Wire::sink(), encoder.level);
        let writer = (encoder.new)(wire.clone(), level.options());
        case(writer, wire, encoder.most_per_poll(), &raw);
    });
    writing_decoders(|decoder| {
        let level = decoder.level;
        if level.is_slow() {
            return;
        }
        for compressed in
            [level.compress(&raw), level.compress(&zeros).repeat(4), empty_blocks(40_000)]
        {
            let wire = Wire::sink();
            let writer = (decoder.new)(wire.clone(), Setup::default());
            case(writer, wire, decoder.most_per_poll(), &compressed);
        }
    });
}

#[test]
fn a_loop_of_writes_to_a_ready_sink_gives_the_thread_up() {
    // Returns the most uncompressed bytes that moved between two yields.
    let longest_turn = |mut writer: Writing, wire: Wire, input: &[u8]| {
        let (mut taken, mut longest) = (0, 0);
        wait(|cx| {
            let before = (taken, wire.state().written.len());
            while taken < input.len() {
                taken += ready!(writer.poll(cx, &input[taken..])).unwrap();
                longest = longest.max(taken - before.0).max(wire.state().written.len() - before.1);
            }
            Poll::Ready(longest)
        })
    };
    let zeros = vec![0; 6 * MIB];
    writing_encoders(|encoder| {
        let wire = Wire::sink();
        let writer = (encoder.new)(wire.clone(), encoder.level.options());
        assert!(longest_turn(writer, wire, &zeros) <= 2 * MIB);
    });
    writing_decoders(|decoder| {
        let (wire, compressed) = (Wire::sink(), decoder.level.compress(&zeros[..MIB]).repeat(6));
        assert!(
            longest_turn((decoder.new)(wire.clone(), Setup::default()), wire, &compressed)
                <= 2 * MIB
        );
    });
}

#[test]
fn invalid_options_fail_every_use_and_write_nothing() {
    writing_encoders(|encoder| {
        let wire = Wire::sink();
        let mut writer = (encoder.new)(wire.clone(), encoder.level.options().with_block_size(0));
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
        let mut writer = (encoder.new)(wire.clone(), encoder.level.options());
        writer.write_all(b"plain").and_then(|()| writer.flush()).unwrap();
        drop(writer);
        assert!(matches!(decompress(&wire.state().written), Err(Error::UnexpectedEof { .. })));
    });
}

#[test]
fn a_decoder_shut_down_inside_a_frame_fails_and_leaves_its_sink_open() {
    writing_decoders(|decoder| {
        let (_, compressed) = decoder.level.sample();
        for at in 0..compressed.len() {
            let wire = Wire::sink();
            let mut writer = (decoder.new)(wire.clone(), Setup::default());
            for outcome in [writer.finish(&compressed[..at]), writer.flush(), writer.shutdown()] {
                assert_eq!(outcome.unwrap_err().kind(), ErrorKind::UnexpectedEof, "at {at}");
            }
            assert!(writer.write(&compressed[at..]).is_err());
            let state = wire.state();
            assert_eq!(state.written[..state.flushed], good_data(&compressed[..at]).0);
            assert_eq!(state.closes, 0);
        }
    });
}

#[test]
fn a_damaged_byte_fails_for_good_after_the_blocks_before_it() {
    writing_decoders(|decoder| {
        let (_, compressed) = decoder.level.sample();
        for (at, damaged) in damaged(&compressed) {
            let wire = Wire::sink().paced(PACES[3]);
            let mut writer = (decoder.new)(wire.clone(), Setup::default());
            let first = writer.write_all(&damaged).and_then(|()| writer.flush());
            for outcome in [first, writer.write_all(&compressed), writer.flush(), writer.shutdown()]
            {
                assert_eq!(Some(fault(&outcome.unwrap_err())), good_data(&damaged).1.as_ref());
            }
            assert_eq!(wire.state().written, good_data(&compressed[..at]).0, "at {at}");
        }
    });
}

#[test]
fn junk_fails_the_write_of_the_first_wrong_byte_of_the_magic() {
    writing_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        for (right, frames) in (0..4).flat_map(|right| [(right, 0), (right, 1)]) {
            let wire = Wire::sink();
            let stream = [&compressed.repeat(frames), &compressed[..right], b"?"].concat();
            let error = (decoder.new)(wire.clone(), Setup::default()).write_all(&stream);
            assert!(matches!(fault(&error.unwrap_err()), Error::NotHuff { .. }));
            assert_eq!(wire.state().written, raw.repeat(frames));
        }
    });
}

#[test]
fn a_stream_past_a_limit_is_refused_with_the_limit() {
    writing_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        let limits = DecodeOptions::default();
        for (limits, allowed, limit) in
            [(limits.with_max_block_size(255), 0, "255"), (limits.with_max_output(511), 256, "511")]
        {
            let wire = Wire::sink();
            let error = (decoder.new)(wire.clone(), Setup::within(limits)).write_all(&compressed);
            assert!(error.unwrap_err().to_string().contains(&format!("limit of {limit}")));
            assert_eq!(wire.state().written, raw[..allowed]);
        }
    });
}

#[test]
fn a_decoder_takes_a_second_frame_unless_told_not_to() {
    writing_decoders(|decoder| {
        let (raw, compressed) = decoder.level.sample();
        for (one_frame, frames) in [(false, 2), (true, 1)] {
            let wire = Wire::sink();
            let mut writer = (decoder.new)(wire.clone(), Setup { one_frame, ..Setup::default() });
            let refusal = writer.write_all(&compressed.repeat(2)).err();
            assert_eq!(refusal.as_ref().map(fault), one_frame.then_some(&Error::Finished));
            writer.shutdown().unwrap();
            assert_eq!(wire.state().written, raw.repeat(frames));
        }
    });
}
