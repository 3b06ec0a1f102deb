//! A compressing TCP tunnel, with all four parties on loopback.
//!
//! ```text
//! client --raw--> entrance ==compressed==> exit --raw--> echo server
//! ```
//!
//! Neither the client nor the server knows of huff. Run it with `cargo run --example tcp_proxy`.

use std::io;
use std::net::SocketAddr;

use huff_stream::tokio::HuffStream;
use tokio::io::{AsyncReadExt, AsyncWriteExt, copy, copy_bidirectional_with_sizes};
use tokio::net::{TcpListener, TcpStream};

/// `copy_bidirectional` flushes whenever a side pauses, so large buffers add no delay.
const BUFFER_LEN: usize = 64 << 10;

/// Relays until both directions have been shut down.
async fn relay(mut raw: TcpStream, compressed: TcpStream) -> io::Result<()> {
    // A flush is then on the wire at once.
    compressed.set_nodelay(true)?;
    // Level 1. Higher levels leak far more through length, and a tunnel cannot know what is secret.
    let mut compressed = HuffStream::new(compressed);
    copy_bidirectional_with_sizes(&mut raw, &mut compressed, BUFFER_LEN, BUFFER_LEN).await?;
    // A socket that is dropped before the peer's end has been read can lose what it was sending.
    compressed.close().await
}

async fn entrance(listener: TcpListener, exit: SocketAddr) -> io::Result<()> {
    let (client, _) = listener.accept().await?;
    relay(client, TcpStream::connect(exit).await?).await
}

async fn exit(listener: TcpListener, server: SocketAddr) -> io::Result<()> {
    let (entrance, _) = listener.accept().await?;
    relay(TcpStream::connect(server).await?, entrance).await
}

async fn echo_server(listener: TcpListener) -> io::Result<()> {
    let (mut socket, _) = listener.accept().await?;
    let (mut incoming, mut outgoing) = socket.split();
    copy(&mut incoming, &mut outgoing).await?;
    outgoing.shutdown().await
}

async fn client(entrance: SocketAddr) -> io::Result<()> {
    let request = include_bytes!("tcp_proxy.rs").repeat(500);
    let mut socket = TcpStream::connect(entrance).await?;
    let (mut incoming, mut outgoing) = socket.split();
    let send = async {
        outgoing.write_all(&request).await?;
        outgoing.shutdown().await
    };
    let mut reply = Vec::new();
    tokio::try_join!(send, incoming.read_to_end(&mut reply))?;
    assert!(reply == request, "the echo differs");
    println!("{} bytes went through the tunnel and came back", reply.len());
    Ok(())
}

async fn listen() -> io::Result<(SocketAddr, TcpListener)> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    Ok((listener.local_addr()?, listener))
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let (server_address, server_listener) = listen().await?;
    let (exit_address, exit_listener) = listen().await?;
    let (entrance_address, entrance_listener) = listen().await?;
    tokio::try_join!(
        echo_server(server_listener),
        exit(exit_listener, server_address),
        entrance(entrance_listener, exit_address),
        client(entrance_address),
    )?;
    Ok(())
}
