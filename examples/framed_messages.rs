//! Requests and replies as whole messages, with `Framed` on loopback.
//!
//! Run it with `cargo run --example framed_messages`. It needs the feature `tokio-util-07`.

use std::io;
use std::net::SocketAddr;

use bytes::Bytes;
use futures_util::{SinkExt, TryStreamExt};
use huff_stream::codec::HuffCodec;
use tokio::net::{TcpListener, TcpStream};
use tokio_util::codec::Framed;

/// Answers each message in upper case, until the client leaves.
async fn server(listener: TcpListener) -> io::Result<()> {
    let (socket, _) = listener.accept().await?;
    socket.set_nodelay(true)?;
    let mut peer = Framed::new(socket, HuffCodec::new().with_max_message_len(1 << 20));
    while let Some(request) = peer.try_next().await? {
        peer.send(Bytes::from(request.to_ascii_uppercase())).await?;
    }
    Ok(())
}

async fn client(server: SocketAddr) -> io::Result<()> {
    let socket = TcpStream::connect(server).await?;
    socket.set_nodelay(true)?;
    let mut peer = Framed::new(socket, HuffCodec::new().for_slices());
    for request in ["hello".to_owned(), String::new(), "many blocks long, ".repeat(10_000)] {
        peer.send(request.as_bytes()).await?;
        let reply = peer.try_next().await?.ok_or(io::ErrorKind::UnexpectedEof)?;
        assert!(reply == request.to_uppercase(), "the reply differs");
        println!("a message of {} bytes was answered", request.len());
    }
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    tokio::try_join!(server(listener), client(address))?;
    Ok(())
}
