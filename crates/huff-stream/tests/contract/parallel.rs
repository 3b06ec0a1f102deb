//! What only the parallel adapters can get wrong: order, shared state, and the pool.

use std::num::NonZeroUsize;
use std::sync::{Arc, Barrier, mpsc};

use huff_core::compress;
use huff_stream::tokio::parallel::{read, write};
use huff_stream::{Method, Options};
use tokio::io::AsyncWriteExt;
use tokio::runtime::Builder;

use crate::adapters::{THREADS, in_runtime, reading, writing};
use crate::data::{KIB, MIB, fault, frame, good_data, text};
use crate::driver::PATIENCE;
use crate::wire::{Pace, Wire};

/// Checks both directions against one thread, with a flush after each of `parts`.
fn assert_same_as_one_thread(options: Options, parts: &[&[u8]], threads: usize) {
    let threads = NonZeroUsize::new(threads).unwrap();
    let expected = frame(options, parts.iter().copied());

    let wire = Wire::sink();
    let encoder = write::HuffEncoder::with_options(wire.clone(), options).with_threads(threads);
    let mut writer = writing(encoder);
    parts.iter().for_each(|part| writer.write_all(part).and_then(|()| writer.flush()).unwrap());
    writer.shutdown().unwrap();
    assert!(wire.state().written == expected, "{options:?} on {threads} threads");

    // Small reads make many jobs, and so many places where one needs the state of the last.
    for chunk in [700, usize::MAX] {
        let wire = Wire::source(&expected).paced(Pace { chunk, stutter: false });
        let plain =
            reading(read::HuffDecoder::new(wire).with_threads(threads)).read_to_end(MIB / 8);
        assert!(plain == parts.concat(), "{options:?} on {threads} threads");
    }
}

#[test]
fn any_block_size_flushes_and_thread_count_give_the_bytes_of_one_thread() {
    let plain = text(3 * MIB);
    let mut rng = fastrand::Rng::with_seed(5);
    for (block_size, threads) in [(256, 3), (5000, 1), (32 * KIB, 8), (300_000, 2), (MIB, 3)] {
        let (mut rest, mut parts) = (&plain[..], Vec::new());
        while !rest.is_empty() {
            let most = if rng.u8(..8) == 0 { 700_000 } else { 400 };
            parts.push(rest.split_off(..rng.usize(1..most).min(rest.len())).unwrap());
        }
        let options = Options::default().with_block_size(block_size).with_index(true);
        in_runtime(|| assert_same_as_one_thread(options, &parts, threads));
    }
}

#[test]
fn every_method_gives_the_bytes_of_one_thread() {
    let plain = text(300 * KIB);
    let parts = [&plain[..100], &plain[100..200], &plain[200..]];
    for &method in Method::ALL {
        in_runtime(|| assert_same_as_one_thread(Options::default().with_method(method), &parts, 4));
    }
}

/// An index block holds 512 entries, one for each MiB.
#[test]
fn an_index_block_that_falls_amid_a_batch_is_put_in_its_place() {
    let zeros = vec![0; MIB];
    let options = Options::default().with_block_size(24 * KIB).with_index(true);
    let options = options.with_filter(huff_stream::Filter::Off);
    let (parallel, serial) = (Wire::sink(), Wire::sink());
    in_runtime(|| {
        for mut writer in [
            writing(write::HuffEncoder::with_options(parallel.clone(), options)),
            writing(huff_stream::tokio::write::HuffEncoder::with_options(serial.clone(), options)),
        ] {
            (0..520).for_each(|_| writer.write_all(&zeros).unwrap());
            writer.shutdown().unwrap();
        }
    });
    assert!(parallel.state().written == serial.state().written);
}

#[test]
fn nothing_is_delivered_from_a_span_that_was_open_when_an_earlier_one_failed() {
    let options = Options::default().with_level(2).with_window(64 * KIB);
    let mut damaged = frame(options, [&text(3 * MIB)[..]]);
    let len = damaged.len();
    damaged[len / 6] ^= 1;
    let (expected, expected_fault) = good_data(&damaged);
    // Each cut leaves the splitter at another point of a later span.
    for cut in (5..=12).map(|twelfths| len * twelfths / 12) {
        let sink = Wire::sink();
        let decoder = write::HuffDecoder::new(sink.clone()).with_threads(THREADS);
        let error = in_runtime(|| writing(decoder).finish(&damaged[..cut])).unwrap_err();
        assert!(sink.state().written == expected, "cut at {cut}");
        assert_eq!(Some(fault(&error)), expected_fault.as_ref());

        let source = Wire::source(&damaged).gated(cut);
        let decoder = read::HuffDecoder::new(source).with_threads(THREADS);
        let (seen, error) = in_runtime(|| reading(decoder).read_all(MIB));
        assert!(seen == expected, "paused at {cut}");
        assert_eq!(Some(fault(&error.unwrap())), expected_fault.as_ref());
    }
}

#[test]
fn the_first_fault_wins_and_all_data_before_it_is_delivered() {
    let coded = compress(&text(4 * MIB));
    for at in [coded.len() / 7, coded.len() / 2] {
        let mut damaged = coded.clone();
        damaged[at] ^= 1;
        damaged[at + 200_000] ^= 1;
        damaged.truncate(at + 400_000);
        let decoder = read::HuffDecoder::new(Wire::source(&damaged)).with_threads(THREADS);
        let (seen, error) = in_runtime(|| reading(decoder).read_all(MIB));
        let (expected, expected_fault) = good_data(&damaged);
        assert!(seen == expected);
        assert_eq!(Some(fault(&error.unwrap())), expected_fault.as_ref());
    }
}

/// Runs `body` while the blocking pool's only thread is held, as a read of a quiet pipe holds it.
fn with_a_full_pool(body: impl FnOnce()) {
    let runtime = Builder::new_current_thread().max_blocking_threads(1).build().unwrap();
    let _inside = runtime.enter();
    let (_release, held) = mpsc::channel::<()>();
    runtime.spawn_blocking(move || held.recv());
    body();
}

#[test]
fn what_was_read_before_a_pause_is_delivered_though_the_pool_is_full() {
    let plain = text(300 * KIB);
    let coded = compress(&plain);
    with_a_full_pool(|| {
        let mut encoder = reading(read::HuffEncoder::new(Wire::source(&plain).gated(plain.len())));
        encoder.read_until(&mut Vec::new(), |seen| coded.len() - seen.len() < 100);
        let mut decoder = reading(read::HuffDecoder::new(Wire::source(&coded).gated(coded.len())));
        decoder.read_until(&mut Vec::new(), |seen| seen == plain);
    });
}

#[test]
fn a_flush_completes_though_the_pool_is_full() {
    let plain = text(300 * KIB);
    with_a_full_pool(|| {
        let (coded, restored) = (Wire::sink(), Wire::sink());
        let mut encoder = writing(write::HuffEncoder::new(coded.clone()));
        encoder.write_all(&plain).and_then(|()| encoder.flush()).unwrap();
        let mut decoder = writing(write::HuffDecoder::new(restored.clone()));
        decoder.write_all(&coded.state().written).and_then(|()| decoder.flush()).unwrap();
        assert!(restored.state().written == plain);
    });
}

#[test]
fn tasks_that_fill_the_pool_and_block_on_full_pipelines_all_end() {
    let runtime = Builder::new_multi_thread().max_blocking_threads(2).build().unwrap();
    let (plain, all_started) = (Arc::new(text(6 * MIB)), Arc::new(Barrier::new(2)));
    let (done, results) = mpsc::channel();
    for pushes in [false, true] {
        let (plain, all_started, done) = (plain.clone(), all_started.clone(), done.clone());
        let handle = runtime.handle().clone();
        runtime.spawn_blocking(move || {
            all_started.wait();
            let (mut coded, mut restored) = (Vec::new(), Vec::new());
            handle.block_on(async {
                if pushes {
                    let mut encoder = write::HuffEncoder::new(&mut coded).with_threads(THREADS);
                    encoder.write_all(&plain).await.unwrap();
                    encoder.shutdown().await.unwrap();
                    let mut decoder = write::HuffDecoder::new(&mut restored).with_threads(THREADS);
                    decoder.write_all(&coded).await.unwrap();
                    decoder.shutdown().await.unwrap();
                } else {
                    let mut encoder = read::HuffEncoder::new(&plain[..]).with_threads(THREADS);
                    tokio::io::copy_buf(&mut encoder, &mut coded).await.unwrap();
                    let mut decoder = read::HuffDecoder::new(&coded[..]).with_threads(THREADS);
                    tokio::io::copy_buf(&mut decoder, &mut restored).await.unwrap();
                }
            });
            done.send(restored == *plain).unwrap();
            // Neither gives its thread back to the pool while the other needs one.
            all_started.wait();
        });
    }
    let outcomes = [(); 2].map(|()| results.recv_timeout(PATIENCE));
    runtime.shutdown_background();
    assert_eq!(outcomes, [Ok(true); 2]);
}

#[test]
fn a_decoder_queues_little_however_well_the_data_compresses() {
    let one_mib = compress(&vec![0; MIB]);
    let wire = Wire::source(&one_mib.repeat(8 + MIB / one_mib.len()));
    with_a_full_pool(|| {
        let mut reader = reading(read::HuffDecoder::new(wire.clone()).with_threads(THREADS));
        assert_eq!(reader.read(3).unwrap(), [0; 3]);
    });
    assert!(wire.state().read <= 256 * KIB + 6 * one_mib.len());
}

#[test]
fn without_a_living_runtime_an_adapter_fails_and_does_not_hang() {
    let first_error = || reading(read::HuffEncoder::new(Wire::source(b"plain"))).read(KIB);
    assert!(first_error().unwrap_err().to_string().contains("outside a tokio runtime"));

    let handle = Builder::new_current_thread().build().unwrap().handle().clone();
    let _inside = handle.enter();
    assert!(first_error().unwrap_err().to_string().contains("pool stopped"));
}
