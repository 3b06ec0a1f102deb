//! Ending a frame while the sink stays open.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

use huff_stream::tokio::{HuffStream, parallel, write};
use huff_stream::{DecodeOptions, Error, futures};
use tokio::io::AsyncWrite;
use tokio_util::compat::FuturesAsyncWriteCompatExt;

use crate::adapters::in_runtime;
use crate::data::{LEVELS, fault, frame, text};
use crate::driver::wait;
use crate::wire::{PACES, Wire};

type EndFrame<A> = fn(Pin<&mut A>, &mut Context<'_>) -> Poll<std::io::Result<()>>;

fn assert_ends_frames<A: AsyncWrite>(
    new: impl Fn(Wire, huff_stream::Options) -> A,
    end_frame: EndFrame<A>,
) {
    let parts = [text(700), text(300), text(600)];
    for (options, pace) in LEVELS.iter().flat_map(|l| PACES.map(|p| (l.small_blocks(), p))) {
        let frames = parts.each_ref().map(|part| frame(options, [&part[..]]));
        let wire = Wire::sink().paced(pace);
        let mut encoder = pin!(new(wire.clone(), options));
        for (number, part) in parts.iter().enumerate() {
            let mut rest = &part[..];
            while !rest.is_empty() {
                rest = &rest[wait(|cx| encoder.as_mut().poll_write(cx, rest)).unwrap()..];
            }
            if number == 1 {
                // Given up after one poll, it is completed by the next write.
                let polled = end_frame(encoder.as_mut(), &mut Context::from_waker(Waker::noop()));
                assert!(!matches!(polled, Poll::Ready(Err(_))));
                continue;
            }
            (0..2).for_each(|_| wait(|cx| end_frame(encoder.as_mut(), cx)).unwrap());
            let state = wire.state();
            assert_eq!(state.written[..state.flushed], frames[..=number].concat());
            assert_eq!(state.closes, 0);
        }
        assert_eq!(wait(|cx| encoder.as_mut().poll_write(cx, b"")).unwrap(), 0);
        wait(|cx| encoder.as_mut().poll_shutdown(cx)).unwrap();
        wait(|cx| end_frame(encoder.as_mut(), cx)).unwrap();
        let refusal = wait(|cx| encoder.as_mut().poll_write(cx, b"late")).unwrap_err();
        assert_eq!(fault(&refusal), &Error::Finished);
        assert_eq!(wire.state().written, frames.concat());
    }
}

#[test]
fn each_ended_frame_is_whole_and_flushed_and_shutdown_adds_none() {
    assert_ends_frames(write::HuffEncoder::with_options, write::HuffEncoder::poll_end_frame);
    assert_ends_frames(
        |wire, options| HuffStream::with_options(wire, options, DecodeOptions::default()),
        HuffStream::poll_end_frame,
    );
    assert_ends_frames(
        |wire, options| {
            futures::write::HuffEncoder::with_options(Box::pin(wire), options).compat_write()
        },
        |encoder, cx| Pin::new(Pin::into_inner(encoder).get_mut()).poll_end_frame(cx),
    );
    in_runtime(|| {
        use parallel::write::HuffEncoder;
        assert_ends_frames(HuffEncoder::with_options, HuffEncoder::poll_end_frame);
    });
}
