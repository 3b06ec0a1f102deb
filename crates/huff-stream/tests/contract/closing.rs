//! How a `HuffStream` parts from its peer.

use std::io;
use std::pin::pin;
use std::task::{Context, Waker};

use huff_core::compress;
use huff_stream::tokio::HuffStream;
use tokio::io::{AsyncReadExt, AsyncWrite, AsyncWriteExt, duplex, join, split};

use crate::data::{KIB, MIB, frame, text};
use crate::duplex::loopback;
use crate::wire::{Fault, INJECTED, Wire};

async fn receive(mut receiver: HuffStream<tokio::net::TcpStream>) -> io::Result<Vec<u8>> {
    let mut received = Vec::new();
    receiver.read_to_end(&mut received).await.map(|_| received)
}

#[tokio::test]
async fn all_arrives_though_the_sender_never_reads_the_end_that_has_reached_it() -> io::Result<()> {
    let raw = text(2 * MIB);
    let (near, far) = loopback().await?;
    let sent = raw.clone();
    let sender = tokio::spawn(async move {
        let (mut sender, mut receiver) = (HuffStream::new(near), HuffStream::new(far));
        sender.write_all(&sent[..1]).await.and(sender.flush().await)?;
        // In one task, so that the runtime has not heard of it when the sender goes on.
        receiver.shutdown().await?;
        sender.write_all(&sent[1..MIB / 2]).await?;
        let receiver = tokio::spawn(receive(receiver));
        sender.write_all(&sent[MIB / 2..]).await?;
        sender.shutdown().await?;
        assert_eq!(sender.coded_read(), compress(b"").len() as u64);
        io::Result::Ok(receiver)
    });
    assert!(sender.await??.await?? == raw);
    Ok(())
}

#[tokio::test]
async fn close_waits_for_the_end_of_a_peer_that_writes_before_it_reads() -> io::Result<()> {
    let raw = text(20 * KIB);
    let (near, far) = duplex(KIB);
    let (mut near, mut far) = (HuffStream::new(near), HuffStream::new(far));
    let mut received = Vec::new();
    near.write_all(&raw).await?;
    tokio::try_join!(near.close(), async {
        far.write_all(&raw).await.and(far.flush().await)?;
        far.read_to_end(&mut received).await?;
        far.close().await
    })?;
    assert!(received == raw && near.coded_read() == far.coded_written());

    let (near, far) = duplex(KIB);
    let mut near = HuffStream::new(near);
    near.shutdown().await?;
    drop(far);
    assert_eq!(near.close().await.unwrap_err().kind(), io::ErrorKind::UnexpectedEof);
    Ok(())
}

/// Under TLS, the end block draws a reset from a peer that has left, and the closing alert fails.
#[tokio::test]
async fn a_reset_at_shutdown_is_no_error_only_if_the_peer_has_ended_and_all_was_flushed() {
    let (ended, request) = (compress(b""), frame(Default::default(), [&b"request"[..]]));
    for (incoming, flushed, clean) in [
        (&ended[..], true, true),
        (&ended[..], false, false),
        (&ended[..ended.len() - 1], true, false),
        (&compress(b"unread")[..], true, false),
    ] {
        for fails_in_flush in [false, true] {
            let wire = Wire::source(incoming);
            let mut stream = HuffStream::new(Box::pin(wire.clone()));
            stream.write_all(b"request").await.unwrap();
            if flushed {
                stream.flush().await.unwrap();
            }
            if fails_in_flush {
                wire.state().flush_fails = true;
            } else {
                wire.state().fault = Some((request.len() - 1, Fault::Error));
            }
            let error = stream.shutdown().await.err();
            assert_eq!(error.map(|error| error.kind()), (!clean).then_some(INJECTED));
        }
    }
}

#[tokio::test]
async fn with_no_word_from_the_peer_yet_only_a_broken_pipe_passes_for_an_orderly_close() {
    let (outgoing, peer) = duplex(KIB);
    let silent = || Wire::sink().gated(0);
    let mut broken = pin!(HuffStream::new(join(silent(), outgoing)));
    drop(peer);
    broken.shutdown().await.unwrap();
    let mut reset = pin!(HuffStream::new(join(silent(), Wire::sink().failing(0, Fault::Error))));
    assert_eq!(reset.shutdown().await.unwrap_err().kind(), INJECTED);
}

#[tokio::test]
async fn shutdown_takes_nothing_from_later_reads_nor_past_the_peers_frame() -> io::Result<()> {
    for reply in [&b""[..], b"reply"] {
        let compressed = compress(reply);
        let wire = Wire::source(&[&compressed[..], b"rest"].concat());
        let mut stream = HuffStream::new(Box::pin(wire.clone()));
        stream.shutdown().await?;
        assert!(wire.state().read <= compressed.len());
        let mut received = Vec::new();
        let junk = stream.read_to_end(&mut received).await.unwrap_err();
        assert_eq!((&received[..], junk.kind()), (reply, io::ErrorKind::InvalidData));
    }
    Ok(())
}

#[tokio::test]
async fn shutdown_does_not_strand_a_read_that_waits_in_another_task() -> io::Result<()> {
    let (near, far) = duplex(KIB);
    let (mut incoming, outgoing) = split(HuffStream::new(near));
    let reader = tokio::spawn(async move { incoming.read_u8().await });
    tokio::task::yield_now().await;
    assert!(pin!(outgoing).poll_shutdown(&mut Context::from_waker(Waker::noop()))?.is_ready());
    let mut far = HuffStream::new(far);
    far.write_u8(7).await.and(far.flush().await)?;
    for _ in 0..10 {
        tokio::task::yield_now().await;
    }
    assert!(reader.is_finished());
    assert_eq!(reader.await??, 7);
    Ok(())
}

#[tokio::test]
async fn generic_shutdown_ignores_a_reset_from_a_peer_whose_end_has_been_read() {
    let wire = Wire::source(&compress(b"request"));
    let mut stream = pin!(HuffStream::new(wire.clone()));
    stream.read_to_end(&mut Vec::new()).await.unwrap();
    wire.state().flush_fails = true;
    AsyncWriteExt::shutdown(&mut stream).await.unwrap();
}

async fn send_and_drop(mut socket: impl AsyncWrite + Unpin, data: Vec<u8>) -> io::Result<()> {
    socket.write_all(&data).await?;
    socket.shutdown().await
}

/// The peer's end comes before the data, or while the sender is shutting down with much of the data
/// still in its socket. Either would reset a `HuffStream` that generic code has dropped.
#[tokio::test]
async fn a_lingering_stream_can_be_shut_down_and_dropped_whenever_the_peer_ends() -> io::Result<()>
{
    let data = text(MIB);
    for read_first in [0, MIB / 2, MIB] {
        let (near, far) = loopback().await?;
        let sender = tokio::spawn(send_and_drop(HuffStream::new(near).lingering(), data.clone()));
        let (mut receiver, mut received) = (HuffStream::new(far), vec![0; read_first]);
        receiver.read_exact(&mut received).await?;
        for _ in 0..100 {
            tokio::task::yield_now().await;
        }
        assert!(!sender.is_finished());
        receiver.shutdown().await?;
        receiver.read_to_end(&mut received).await?;
        assert!(received == data);
        sender.await??;
    }
    Ok(())
}

#[tokio::test]
async fn a_lingering_shutdown_and_a_read_in_another_task_are_both_woken() -> io::Result<()> {
    for (reply, abandoned) in [("", false), ("reply", false), ("reply", true)] {
        let (near, far) = duplex(KIB);
        let (mut incoming, mut outgoing) = split(HuffStream::new(near).lingering());
        let reader = tokio::spawn(async move {
            let mut received = String::new();
            incoming.read_to_string(&mut received).await.map(|_| received)
        });
        let closer = tokio::spawn(async move { outgoing.shutdown().await });
        tokio::task::yield_now().await;
        if abandoned {
            closer.abort();
        }
        send_and_drop(HuffStream::new(far), reply.into()).await?;
        for _ in 0..10 {
            tokio::task::yield_now().await;
        }
        assert!(reader.is_finished() && closer.is_finished());
        assert_eq!(reader.await??, reply);
    }
    Ok(())
}
