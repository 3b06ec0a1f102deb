//! `HuffStream`, with both directions at once.

use std::io::{self, ErrorKind};

use huff_stream::Options;
use huff_stream::tokio::HuffStream;
use tokio::io::{AsyncReadExt, AsyncWriteExt, copy, copy_bidirectional, duplex, split};
use tokio::net::{TcpListener, TcpStream};

use crate::adapters::reading;
use crate::data::{KIB, MIB, frame, text};
use crate::wire::Wire;

pub async fn loopback() -> io::Result<(TcpStream, TcpStream)> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let near = TcpStream::connect(listener.local_addr()?).await?;
    Ok((near, listener.accept().await?.0))
}

#[tokio::test]
async fn split_halves_echo_more_than_the_pipe_holds() -> io::Result<()> {
    let raw = text(MIB);
    let (near, far) = duplex(1000);
    let (mut incoming, mut outgoing) = split(HuffStream::new(near));
    let (mut requests, mut replies) = split(HuffStream::new(far));
    let mut echo = Vec::new();
    tokio::try_join!(
        async { outgoing.write_all(&raw).await.and(outgoing.shutdown().await) },
        async { copy(&mut requests, &mut replies).await.and(replies.shutdown().await) },
        incoming.read_to_end(&mut echo),
    )?;
    assert!(echo == raw);
    Ok(())
}

#[tokio::test]
async fn a_tunnel_carries_a_dialogue_and_a_half_close() -> io::Result<()> {
    let (mut client, mut entrance) = duplex(KIB);
    let (mut exit, mut server) = duplex(KIB);
    let (near, far) = loopback().await?;
    let (mut near, mut far) = (HuffStream::new(near), HuffStream::new(far));
    let reply = text(100 * KIB);
    let (mut request, mut received) = (Vec::new(), Vec::new());
    tokio::try_join!(
        copy_bidirectional(&mut entrance, &mut near),
        copy_bidirectional(&mut far, &mut exit),
        async {
            client.write_u8(1).await?;
            assert_eq!(client.read_u8().await?, 2);
            client.write_all(b"request").await?;
            client.shutdown().await?;
            client.read_to_end(&mut received).await
        },
        async {
            assert_eq!(server.read_u8().await?, 1);
            server.write_u8(2).await?;
            server.read_to_end(&mut request).await?;
            server.write_all(&reply).await?;
            server.shutdown().await
        },
    )?;
    assert!(request == b"request" && received == reply);
    assert_eq!((near.plain_written(), near.plain_read()), (8, 1 + reply.len() as u64));
    assert_eq!((near.coded_written(), near.coded_read()), (far.coded_read(), far.coded_written()));
    assert!((KIB..reply.len()).contains(&(near.coded_read() as usize)));
    Ok(())
}

#[tokio::test]
async fn a_peer_that_vanishes_is_an_error_after_its_data() -> io::Result<()> {
    let (near, far) = loopback().await?;
    let mut peer = HuffStream::new(far);
    peer.write_all(b"last words").await?;
    peer.flush().await?;
    drop(peer);
    let mut received = Vec::new();
    let error = HuffStream::new(near).read_to_end(&mut received).await.unwrap_err();
    assert_eq!((&received[..], error.kind()), (&b"last words"[..], ErrorKind::UnexpectedEof));
    Ok(())
}

#[tokio::test]
async fn blocks_over_one_mib_are_refused_by_default() -> io::Result<()> {
    for (block_size, accepted) in [(MIB, true), (MIB + 1, false)] {
        let (near, mut far) = duplex(KIB);
        far.write_all(&frame(Options::default().with_block_size(block_size), [&b"x"[..]])).await?;
        match HuffStream::new(near).read_u8().await {
            Ok(byte) => assert!(accepted && byte == b'x'),
            Err(error) => assert!(!accepted && error.to_string().contains("limit of 1048576")),
        }
    }
    Ok(())
}

#[test]
fn the_read_buffer_grows_with_a_burst_and_returns_after_small_messages() {
    let (burst, messages) = (text(MIB), text(20 * 200));
    let burst_end =
        frame(Options::default(), [&burst[..]]).len() - frame(Options::default(), []).len();
    let compressed =
        frame(Options::default(), [&burst[..]].into_iter().chain(messages.chunks(200)));
    let wire = Wire::source(&compressed).gated(burst_end);
    let (mut stream, mut seen) = (reading(HuffStream::new(wire.clone())), Vec::new());
    stream.read_until(&mut seen, |seen| seen.len() >= MIB - 32 * KIB);
    assert_eq!(wire.state().room, 128 * KIB);
    wire.move_gate(usize::MAX);
    seen.extend(stream.read_to_end(KIB));
    assert!(seen == [burst, messages].concat());
    assert_eq!(wire.state().room, 2 * KIB);
}
