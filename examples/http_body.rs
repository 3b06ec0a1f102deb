//! An axum server streams a compressed body, and a hyper client decodes it as it arrives.
//!
//! Run it with `cargo run --example http_body`. It needs the feature `stream`. No browser knows
//! this encoding, so it is for services whose two ends you control.

use std::error::Error;
use std::io;
use std::net::SocketAddr;

use axum::Router;
use axum::body::Body;
use axum::http::Request;
use axum::http::header::{CONTENT_ENCODING, HOST};
use axum::response::IntoResponse;
use axum::routing::get;
use bytes::Bytes;
use futures_util::{TryStreamExt, stream};
use huff_stream::DecodeOptions;
use huff_stream::stream::{HuffDecoder, HuffEncoder};
use hyper_util::rt::TokioIo;
use tokio::net::{TcpListener, TcpStream};

const ENCODING: &str = "x-huff";

fn rows() -> impl Iterator<Item = String> {
    (0..50_000_u64).map(|n| format!("{n},{}\n", n * n))
}

async fn squares() -> impl IntoResponse {
    let plain = stream::iter(rows().map(|row| Ok(Bytes::from(row))));
    ([(CONTENT_ENCODING, ENCODING)], Body::from_stream(HuffEncoder::new(plain)))
}

async fn fetch(server: SocketAddr) -> Result<(), Box<dyn Error>> {
    let socket = TokioIo::new(TcpStream::connect(server).await?);
    let (mut sender, connection) = hyper::client::conn::http1::handshake(socket).await?;
    tokio::spawn(connection);
    let request = Request::get("/squares").header(HOST, server.to_string()).body(Body::empty())?;
    let response = sender.send_request(request).await?;
    assert_eq!(response.headers()[CONTENT_ENCODING], ENCODING);

    let mut coded_len = 0;
    let coded = Body::new(response.into_body()).into_data_stream().map_err(io::Error::other);
    let coded = coded.inspect_ok(|chunk| coded_len += chunk.len());
    // A few bytes can stand for gigabytes, so say how much is welcome.
    let limits = DecodeOptions::default().with_max_block_size(1 << 20).with_max_output(100 << 20);
    let mut chunks = HuffDecoder::with_options(coded, limits);
    let mut plain = Vec::new();
    while let Some(chunk) = chunks.try_next().await? {
        plain.extend_from_slice(&chunk);
    }

    assert!(plain == rows().collect::<String>().as_bytes(), "the body differs");
    println!("a body of {} bytes arrived as {coded_len}", plain.len());
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    let routes = Router::new().route("/squares", get(squares));
    tokio::spawn(axum::serve(listener, routes).into_future());
    fetch(address).await
}
