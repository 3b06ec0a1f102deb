//! A compressed upload on loopback with smol, and no tokio.
//!
//! Run it with `cargo run --example smol_socket`. It needs the feature `futures-io`.

use std::io;
use std::net::SocketAddr;

use huff_stream::DecodeOptions;
use huff_stream::futures::{bufread::HuffDecoder, write::HuffEncoder};
use smol::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use smol::net::{TcpListener, TcpStream};

async fn send(raw: &[u8], receiver: SocketAddr) -> io::Result<()> {
    let mut encoder = HuffEncoder::new(TcpStream::connect(receiver).await?);
    encoder.write_all(raw).await?;
    // This ends the frame. Without it the receiver reports a cut stream.
    encoder.close().await
}

async fn receive(listener: TcpListener) -> io::Result<Vec<u8>> {
    let (socket, _) = listener.accept().await?;
    let limits = DecodeOptions::default().with_max_block_size(1 << 20).with_max_output(100 << 20);
    let mut decoder =
        HuffDecoder::with_options(BufReader::with_capacity(128 << 10, socket), limits);
    let mut raw = Vec::new();
    decoder.read_to_end(&mut raw).await?;
    Ok(raw)
}

fn main() -> io::Result<()> {
    smol::block_on(async {
        let raw = include_bytes!("smol_socket.rs").repeat(1000);
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let address = listener.local_addr()?;
        let ((), received) = smol::future::try_zip(send(&raw, address), receive(listener)).await?;
        assert!(received == raw, "the upload differs");
        println!("{} bytes arrived", received.len());
        Ok(())
    })
}
