//! What only the adapters of `Stream` can get wrong: how they end, and how they cut chunks.

use std::io::{self, ErrorKind};
use std::task::{Context, Waker};

use bytes::Bytes;
use futures_core::FusedStream;
use futures_util::{StreamExt, TryStreamExt, stream as streams};
use huff_core::{compress, decompress};
use huff_stream::stream::{HuffDecoder, HuffEncoder};

use crate::data::{KIB, LEVELS, frame, text};
use crate::wire::INJECTED;

fn chunk(bytes: &[u8]) -> io::Result<Bytes> {
    Ok(Bytes::copy_from_slice(bytes))
}

/// The data and the errors of a stream, which must end and say so.
async fn drain(
    mut stream: impl FusedStream<Item = io::Result<Bytes>> + Unpin,
) -> (Vec<u8>, Vec<ErrorKind>) {
    assert!(!stream.is_terminated());
    let (mut data, mut errors) = (Vec::new(), Vec::new());
    for item in (&mut stream).take(100).collect::<Vec<_>>().await {
        item.map_or_else(|error| errors.push(error.kind()), |chunk| data.extend(chunk));
    }
    assert!(stream.is_terminated() && stream.next().await.is_none());
    (data, errors)
}

#[tokio::test]
async fn a_cut_body_is_one_error_and_then_the_end() {
    let compressed = compress(b"plain");
    let cut = || chunk(&compressed[..compressed.len() - 1]);
    let silent = drain(HuffDecoder::new(streams::iter([cut()]))).await;
    assert_eq!(silent, (b"plain".into(), vec![ErrorKind::UnexpectedEof]));
    let reported = drain(HuffDecoder::new(streams::iter([cut(), Err(INJECTED.into())]))).await;
    assert_eq!(reported, (b"plain".into(), vec![INJECTED]));
    let later = drain(HuffDecoder::new(streams::iter([Err(INJECTED.into()), cut()]))).await;
    assert_eq!(later, (b"plain".into(), vec![INJECTED, ErrorKind::UnexpectedEof]));
}

#[tokio::test]
async fn an_encoder_seals_its_frame_only_if_data_came_after_the_last_error() {
    for (last, whole) in [(Err(INJECTED.into()), false), (chunk(b"more"), true)] {
        let source = streams::iter([chunk(b"part"), Err(INJECTED.into()), last]);
        let (compressed, errors) = drain(HuffEncoder::new(source)).await;
        assert_eq!(
            (decompress(&compressed).is_ok(), errors.len()),
            (whole, if whole { 1 } else { 2 })
        );
    }
}

#[tokio::test]
async fn a_decoder_yields_a_block_to_a_chunk_and_leaves_chunks_that_are_kept_alone() {
    let raw = text(400 * KIB);
    let lens = [16 * KIB, 16 * KIB, 10, 20, 16 * KIB, 9 * KIB, 16 * KIB];
    let mut rest = &raw[..];
    let mut blocks = lens.map(|len| rest.split_off(..len).unwrap()).to_vec();
    let first = blocks.clone();
    blocks.extend(rest.chunks(100 * KIB));
    for options in LEVELS.map(|level| level.options()) {
        let frames = [
            frame(options.with_block_size(16 * KIB), first.iter().copied()),
            frame(options.with_block_size(100 * KIB), [rest]),
        ];
        let mut decoder = HuffDecoder::new(streams::iter([chunk(&frames.concat())]));
        let mut kept = Vec::new();
        for (number, block) in blocks.iter().enumerate() {
            let chunk = decoder.try_next().await.unwrap().unwrap();
            assert!(chunk == block, "block {number}");
            kept.extend((number % 2 == 1).then_some((chunk, block)));
        }
        assert!(kept.iter().all(|(chunk, block)| chunk == *block));
    }
}

#[tokio::test]
async fn a_decoder_of_one_frame_keeps_the_rest_of_its_chunk() {
    let stream = [&compress(b"plain")[..], b"rest"].concat();
    let mut decoder = HuffDecoder::new(streams::iter([chunk(&stream)]));
    decoder.multiple_members(false);
    assert_eq!(decoder.try_next().await.unwrap().unwrap(), "plain");
    assert_eq!(decoder.try_next().await.unwrap(), None);
    assert_eq!(decoder.remainder(), "rest");
}

#[test]
fn endless_empty_chunks_are_neither_the_end_nor_a_hang() {
    let empties = || streams::repeat_with(|| chunk(b""));
    let cx = &mut Context::from_waker(Waker::noop());
    assert!(HuffEncoder::new(empties()).poll_next_unpin(cx).is_pending());
    assert!(HuffDecoder::new(empties()).poll_next_unpin(cx).is_pending());
}
