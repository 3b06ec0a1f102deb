//! What the adapters offer beside coding.

use std::fmt::Debug;
use std::io;
use std::pin::{Pin, pin};

use ::compression_codecs::core::util::{PartialBuffer, WriteBuffer};
use ::compression_codecs::{DecodeV2, EncodeV2};
use bytes::Bytes;
use futures_util::{TryStreamExt, stream as streams};
use huff_core::compress;
use huff_stream::tokio::{HuffStream, bufread, parallel, write};
use huff_stream::{codec, compression_codecs, futures, stream};
use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};
use tokio_util::io::ReaderStream;

use crate::adapters::{reading, writing};
use crate::data::{KIB, text};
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
async fn writing_adapters_offer_vectored_writes() {
    assert!(write::HuffEncoder::new(Vec::new()).is_write_vectored());
    assert!(parallel::write::HuffDecoder::new(Vec::new()).is_write_vectored());
    assert!(HuffStream::new(tokio::io::empty()).is_write_vectored());
    let slices = [&b"pl"[..], b"ain"].map(io::IoSlice::new);
    let mut encoder = futures::write::HuffEncoder::new(Vec::new());
    assert_eq!(
        futures_util::AsyncWriteExt::write_vectored(&mut encoder, &slices).await.unwrap(),
        5
    );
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

    let no_room = || WriteBuffer::new_initialized(&mut []);
    let mut encoder = shareable(compression_codecs::HuffEncoder::new());
    let mut input = PartialBuffer::new(&b"secret"[..]);
    encoder.encode(&mut input, &mut no_room()).unwrap();
    assert!(input.unwritten().is_empty());
    clean(&encoder);
    let mut decoder = shareable(compression_codecs::HuffDecoder::new());
    let compressed = compress(b"secret");
    let mut input = PartialBuffer::new(&compressed[..]);
    for _header_and_block in 0..2 {
        decoder.decode(&mut input, &mut no_room()).unwrap();
    }
    assert!(!decoder.flush(&mut no_room()).unwrap(), "it holds no data");
    clean(&decoder);

    let chunk = Bytes::from([&compressed[..], b"secret"].concat());
    let mut decoder = stream::HuffDecoder::new(streams::iter([Ok(chunk)]));
    assert_eq!(decoder.try_next().await.unwrap().unwrap(), "secret");
    assert!(decoder.remainder().ends_with(b"secret"));
    clean(&decoder);
}

/// Checks the totals of a module's adapters, which `$run` takes from an input to its end.
macro_rules! assert_totals {
    ($($module:ident)::+, $wire:expr, |$adapter:ident, $input:ident| $run:expr) => {
        let raw = text(100 * KIB);
        let compressed = compress(&raw);
        let ($input, lens) = (&raw[..], (raw.len() as u64, compressed.len() as u64));
        let mut $adapter = $($module)::+::HuffEncoder::new($wire);
        $run.await.unwrap();
        assert_eq!(($adapter.total_in(), $adapter.total_out()), lens);
        let $input = &compressed[..];
        let mut $adapter = $($module)::+::HuffDecoder::new($wire);
        $run.await.unwrap();
        assert_eq!(($adapter.total_out(), $adapter.total_in()), lens);
    };
}

#[tokio::test]
async fn the_totals_are_the_lengths_of_input_and_output() {
    use futures_util::io as fio;
    use tokio::io::{copy, copy_buf, sink};

    async fn finish(writer: impl AsyncWrite, input: &[u8]) -> io::Result<()> {
        let mut writer = pin!(writer);
        writer.write_all(input).await.and(writer.shutdown().await)
    }

    assert_totals!(write, sink(), |a, input| finish(&mut a, input));
    assert_totals!(parallel::write, sink(), |a, input| finish(&mut a, input));
    assert_totals!(futures::write, fio::sink(), |a, input| finish((&mut a).compat_write(), input));
    assert_totals!(bufread, input, |a, input| copy(&mut a, &mut sink()));
    assert_totals!(parallel::read, input, |a, input| copy_buf(&mut a, &mut sink()));
    assert_totals!(futures::bufread, input, |a, input| fio::copy_buf(&mut a, &mut fio::sink()));
    assert_totals!(stream, ReaderStream::new(input), |a, input| (&mut a).try_collect::<Vec<_>>());
}
