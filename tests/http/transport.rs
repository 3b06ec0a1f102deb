//! hyper over a `HuffStream`: it shuts its connection down through `AsyncWrite`, and drops it.

use axum::Router;
use axum::routing::get;
use huff_stream::tokio::HuffStream;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto::Builder;
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tower::BoxError;

use crate::support::text;

const LEN: usize = 2 << 20;

async fn serve(io: impl AsyncRead + AsyncWrite + Send + Unpin + 'static) -> Result<(), BoxError> {
    let routes = TowerToHyperService::new(Router::new().route("/", get(async || text(LEN))));
    let mut builder = Builder::new(TokioExecutor::new());
    builder.http1().half_close(true).serve_connection(TokioIo::new(io), routes).await
}

/// Fetches the page. A client that `half_closes` shuts down as soon as the response begins.
async fn fetch(connection: &str, half_closes: bool, lingers: bool) -> Result<(), BoxError> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let mut client = HuffStream::new(TcpStream::connect(listener.local_addr()?).await?);
    let stream = HuffStream::new(listener.accept().await?.0);
    let server =
        if lingers { tokio::spawn(serve(stream.lingering())) } else { tokio::spawn(serve(stream)) };

    let request = format!("GET / HTTP/1.1\r\nhost: huff\r\nconnection: {connection}\r\n\r\n");
    client.write_all(request.as_bytes()).await?;
    client.flush().await?;
    let mut response = vec![client.read_u8().await?];
    if half_closes {
        client.shutdown().await?;
    }
    client.read_to_end(&mut response).await?;
    assert!(response.ends_with(&text(LEN)));
    client.shutdown().await?;
    server.await?
}

#[tokio::test]
async fn hyper_closes_cleanly_if_it_reads_the_clients_end_or_that_comes_last() {
    fetch("close", false, false).await.unwrap();
    fetch("keep-alive", true, false).await.unwrap();
}

/// After `connection: close`, hyper never reads again, so a client's early end would lie unread.
#[tokio::test]
async fn hyper_over_a_lingering_stream_closes_cleanly_whenever_the_client_ends() {
    for (connection, half_closes) in [("close", false), ("close", true), ("keep-alive", true)] {
        fetch(connection, half_closes, true).await.unwrap();
    }
}
