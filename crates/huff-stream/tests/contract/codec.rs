//! `HuffCodec` under `Framed`.

use std::io::{self, ErrorKind};
use std::pin::pin;

use bytes::{Bytes, BytesMut};
use futures_core::Stream;
use futures_util::{SinkExt, TryStreamExt};
use huff_stream::codec::HuffCodec;
use huff_stream::{DecodeOptions, Error, Options};
use tokio_util::codec::{Decoder, Encoder, Framed, FramedRead};

use crate::data::{At, KIB, LEVELS, MIB, damaged, fault, frame, text};
use crate::driver::wait;
use crate::wire::{Fault, INJECTED, PACES, Wire};

/// Messages on both sides of a block's size, their bytes on the wire, and where each ends there.
fn conversation(level: At) -> (Vec<Bytes>, BytesMut, Vec<usize>) {
    let messages = [0, 1, 0, 0, 255, 256, 257, 512, 30].map(|len| Bytes::from(text(len)));
    let mut codec = HuffCodec::with_options(level.small_blocks(), DecodeOptions::default());
    let (mut compressed, mut ends) = (BytesMut::new(), Vec::new());
    for message in &messages {
        codec.encode(message.clone(), &mut compressed).unwrap();
        ends.push(compressed.len());
    }
    (messages.into(), compressed, ends)
}

/// Receives up to the end or the first error.
fn receive(wire: Wire, codec: HuffCodec) -> (Vec<Bytes>, Option<io::Error>) {
    let (mut framed, mut messages) = (pin!(FramedRead::new(wire, codec)), Vec::new());
    loop {
        match wait(|cx| framed.as_mut().poll_next(cx)) {
            Some(Ok(message)) => messages.push(message),
            last => return (messages, last.and_then(Result::err)),
        }
    }
}

#[test]
fn messages_keep_their_bounds_at_any_pace() {
    for (messages, compressed, _) in LEVELS.map(conversation) {
        for pace in PACES {
            let (received, error) =
                receive(Wire::source(&compressed).paced(pace), HuffCodec::new());
            assert!(received == messages && error.is_none(), "{pace:?}: {error:?}");
        }
    }
}

#[test]
fn an_end_of_input_is_clean_only_between_messages() {
    for (messages, compressed, ends) in LEVELS.map(conversation) {
        let header_len = 15;
        for at in 0..=compressed.len() {
            let (received, error) = receive(Wire::source(&compressed[..at]), HuffCodec::new());
            assert_eq!(received, messages[..ends.partition_point(|&end| end <= at)]);
            let clean = at == 0 || at == header_len || ends.contains(&at);
            assert_eq!(
                error.map(|e| e.kind()),
                (!clean).then_some(ErrorKind::UnexpectedEof),
                "{at}"
            );
        }
    }
}

#[test]
fn a_whole_frame_that_ends_no_message_is_not_a_clean_end() {
    let (received, error) = receive(Wire::source(&huff_core::compress(b"open")), HuffCodec::new());
    assert_eq!((received.len(), error.unwrap().kind()), (0, ErrorKind::UnexpectedEof));
}

#[test]
fn damage_or_an_error_anywhere_comes_after_the_messages_before_it() {
    for (messages, compressed, ends) in LEVELS.map(conversation) {
        for (at, damaged) in damaged(&compressed) {
            for (wire, kind) in [
                (Wire::source(&damaged).gated(compressed.len()), ErrorKind::InvalidData),
                (Wire::source(&compressed).failing(at, Fault::Error), INJECTED),
            ] {
                let (received, error) = receive(wire, HuffCodec::new());
                assert_eq!(received, messages[..ends.partition_point(|&end| end <= at)]);
                assert_eq!(error.unwrap().kind(), kind, "at {at}");
            }
        }
    }
}

#[test]
fn junk_on_an_open_connection_fails_at_once() {
    let (_, error) = receive(Wire::source(b"G").gated(1), HuffCodec::new());
    assert!(matches!(fault(&error.unwrap()), Error::NotHuff { .. }));
}

#[test]
fn a_message_may_hold_eight_mib_and_no_more() {
    let (mut codec, mut compressed) = (HuffCodec::new(), BytesMut::new());
    let longest = Bytes::from(vec![7; 8 * MIB]);
    let error = codec.encode(vec![7; 8 * MIB + 1].into(), &mut compressed).unwrap_err();
    assert!(error.kind() == ErrorKind::InvalidInput && compressed.is_empty());
    assert!(error.to_string().contains("8388608"));
    codec.encode(longest.clone(), &mut compressed).unwrap();
    assert!(codec.decode(&mut compressed).unwrap() == Some(longest));
}

#[test]
fn a_long_message_is_refused_before_its_end_arrives_and_for_good() {
    let mut compressed = BytesMut::new();
    HuffCodec::new().encode(text(200 * KIB).into(), &mut compressed).unwrap();
    let mut rest = compressed.split_off(compressed.len() / 2);
    let mut codec = HuffCodec::new().with_max_message_len(40_000);
    for outcome in [codec.decode(&mut compressed), codec.decode(&mut rest)] {
        assert!(outcome.unwrap_err().to_string().contains("limit of 40000"));
    }
}

#[test]
fn blocks_over_one_mib_are_refused_by_default() {
    let compressed = frame(Options::default().with_block_size(MIB + 1), []);
    let (_, error) = receive(Wire::source(&compressed), HuffCodec::new());
    assert!(error.unwrap().to_string().contains("limit of 1048576"));
}

/// Neither side names its item type, so this also holds `Framed`'s inference in place.
#[tokio::test]
async fn a_codec_of_slices_talks_with_one_of_bytes() -> io::Result<()> {
    let (near, far) = tokio::io::duplex(KIB);
    let mut bytes = Framed::new(near, HuffCodec::new());
    let mut slices = Framed::new(far, HuffCodec::new().with_max_message_len(4).for_slices());
    slices.feed(b"ping").await?;
    slices.flush().await?;
    assert_eq!(slices.send(b"too long").await.unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(bytes.try_next().await?.unwrap(), "ping");
    bytes.feed("pong".into()).await?;
    bytes.close().await?;
    assert_eq!(slices.try_next().await?.unwrap(), "pong");
    assert_eq!(slices.try_next().await?, None);
    Ok(())
}
