//! Trains a dictionary, and then exchanges small messages over loopback with and without it.
//!
//! Run it with `cargo run --example dictionary_messages`. It needs the feature `tokio`.

use std::io;
use std::net::SocketAddr;

use huff_stream::tokio::HuffStream;
use huff_stream::{Dictionary, Level};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

const CONNECTIONS: usize = 20;
const MESSAGES_PER_CONNECTION: usize = 3;

fn order(id: usize) -> String {
    let status = ["packed", "handed to the carrier", "out for delivery", "delivered"][id % 4];
    let (customer, cents) = (id * 7919 % 100_000, id * 37 % 9000);
    format!(
        "{{\"order\":{id},\"customer\":{customer},\"status\":\"{status}\",\
         \"total\":{{\"currency\":\"EUR\",\"cents\":{cents}}},\"gift_wrapped\":false}}\n"
    )
}

/// Every connection shares the one dictionary.
fn wrap(socket: TcpStream, dictionary: Option<&Dictionary>) -> io::Result<HuffStream<TcpStream>> {
    socket.set_nodelay(true)?;
    let stream = HuffStream::with_quality(socket, Level::Precise(2));
    Ok(match dictionary {
        Some(dictionary) => stream.with_dictionary(dictionary),
        None => stream,
    })
}

/// Echoes each line.
async fn server(listener: &TcpListener, dictionary: Option<&Dictionary>) -> io::Result<()> {
    for _ in 0..CONNECTIONS {
        let (mut peer, mut line) = (wrap(listener.accept().await?.0, dictionary)?, String::new());
        while peer.read_line(&mut line).await? > 0 {
            peer.write_all(line.as_bytes()).await?;
            peer.flush().await?;
            line.clear();
        }
        peer.close().await?;
    }
    Ok(())
}

/// Returns the bytes that it sent, before and after compression.
async fn client(server: SocketAddr, dictionary: Option<&Dictionary>) -> io::Result<(u64, u64)> {
    let (mut orders, mut raw, mut compressed) = ((5000..).map(order), 0, 0);
    for _ in 0..CONNECTIONS {
        let mut peer = wrap(TcpStream::connect(server).await?, dictionary)?;
        for message in orders.by_ref().take(MESSAGES_PER_CONNECTION) {
            peer.write_all(message.as_bytes()).await?;
            peer.flush().await?;
            let mut reply = String::new();
            peer.read_line(&mut reply).await?;
            assert!(reply == message, "the reply differs");
        }
        peer.close().await?;
        raw += peer.plain_written();
        compressed += peer.coded_written();
    }
    Ok((raw, compressed))
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    // A service trains once, stores `as_bytes()`, and loads it at each end with `from_bytes`.
    let samples: Vec<String> = (0..2000).map(order).collect();
    let dictionary = Dictionary::train(&samples, 16 << 10)?;
    println!("dictionary {:08x} has {} bytes", dictionary.id(), dictionary.as_bytes().len());

    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    for (name, dictionary) in [("without it", None), ("with it", Some(&dictionary))] {
        let ((), (raw, compressed)) =
            tokio::try_join!(server(&listener, dictionary), client(address, dictionary))?;
        println!("{name}, {raw} bytes of new messages were sent as {compressed}");
    }
    Ok(())
}
