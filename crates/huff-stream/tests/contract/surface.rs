//! What the adapters offer beside coding.

use std::fmt::Debug;
use std::pin::{Pin, pin};
use std::task::{Context, Waker};

use bytes::Bytes;
use futures_core::Stream;
use futures_util::{TryStreamExt, stream as streams};
use huff_core::compress;
use huff_stream::tokio::{HuffStream, bufread, parallel, write};
use huff_stream::{codec, compression_codecs, futures, stream};
use tokio::io::AsyncWriteExt;
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};

use crate::adapters::{reading, writing};
use crate::driver::{Reading, Writing};
use crate::wire::Wire;

fn shareable<T: Send + Sync + Debug>(value: T) -> T {
    value
}

/// Builds both adapters of a module on a new wire, tries their accessors, and hands them on.
macro_rules! both {
    ($($module:ident)::+, |$adapter:ident, $wire:ident| $case:expr) => {
        both!(@one $($module)::+::HuffEncoder::new, |$adapter, $wire| $case);
        both!(@one $($module)::+::HuffDecoder::new, |$adapter, $wire| $case);
    };
    (@one $new:expr, |$adapter:ident, $wire:ident| $case:expr) => {{
        let $wire = Wire::source(b"as it is");
        let mut spare = shareable($new($wire.clone()));
        spare.get_mut().state().flushed = 1;
        spare.get_ref().state().flushed += 1;
        let pinned: Pin<&mut _> = pin!($new(spare.into_inner()));
        pinned.get_pin_mut().state().flushed += 1;
        assert_eq!($wire.state().flushed, 3);
        let $adapter = $new($wire.clone());
        $case
    }};
}

#[test]
fn a_writing_adapter_passes_reads_through() {
    let case = |mut reader: Reading| assert_eq!(reader.read_to_end(3), b"as it is");
    both!(write, |adapter, wire| case(reading(adapter)));
    both!(parallel::write, |adapter, wire| case(reading(adapter)));
    both!(futures::write, |adapter, wire| case(reading(adapter.compat())));
}

#[test]
fn a_reading_adapter_passes_writes_through() {
    let case = |mut writer: Writing, wire: Wire| {
        writer.finish(b"as it is").unwrap();
        let state = wire.state();
        assert_eq!((&state.written[..], state.closes), (&b"as it is"[..], 1));
    };
    both!(bufread, |adapter, wire| case(writing(adapter), wire));
    both!(parallel::read, |adapter, wire| case(writing(adapter), wire));
    both!(futures::bufread, |adapter, wire| case(writing(adapter.compat_write()), wire));
}

#[tokio::test]
async fn debug_output_shows_no_payload() {
    let clean = |adapter: &dyn Debug| {
        let shown = format!("{adapter:?}");
        assert!(!shown.contains("secret") && !shown.contains("115, 101, 99"), "{shown}");
    };
    let mut socket = shareable(HuffStream::new(tokio::io::empty()));
    socket.write_all(b"secret").await.unwrap();
    clean(&socket);
    let mut encoder = parallel::write::HuffEncoder::new(tokio::io::sink());
    encoder.write_all(b"secret").await.unwrap();
    clean(&encoder);
    let mut codec = shareable(codec::HuffCodec::new());
    let mut open_message = compress(b"secret")[..].into();
    assert_eq!(tokio_util::codec::Decoder::decode(&mut codec, &mut open_message).unwrap(), None);
    clean(&codec);
    clean(&shareable(compression_codecs::HuffEncoder::new()));
    clean(&shareable(compression_codecs::HuffDecoder::new()));
}

#[tokio::test]
async fn a_stream_decoder_of_one_frame_keeps_the_rest_of_its_chunk() {
    let chunk = Bytes::from([&compress(b"plain")[..], b"rest"].concat());
    let mut decoder = shareable(stream::HuffDecoder::new(streams::iter([Ok(chunk)])));
    decoder.multiple_members(false);
    assert_eq!(decoder.try_next().await.unwrap().unwrap(), "plain");
    assert_eq!(decoder.try_next().await.unwrap(), None);
    assert_eq!(decoder.remainder(), "rest");
}

#[test]
fn endless_empty_chunks_are_neither_the_end_nor_a_hang() {
    let empties = streams::repeat_with(|| Ok(Bytes::new()));
    let encoder = pin!(shareable(stream::HuffEncoder::new(Wire::sink())));
    let cx = &mut Context::from_waker(Waker::noop());
    assert!(encoder.poll_next(cx).is_ready());
    assert!(pin!(stream::HuffDecoder::new(empties)).poll_next(cx).is_pending());
}
