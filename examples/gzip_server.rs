//! An axum server that sends gzip to browsers and curl, and huff to clients that ask for it.
//!
//! `cargo run --example gzip_server` fetches its own page with `curl --compressed`, and ends. Give it
//! an address, such as `127.0.0.1:3000`, to keep it serving. It needs the features `tower` and `gzip`.

use std::process::Command;

use axum::Router;
use axum::routing::get;
use huff_stream::http::ServerLayer;
use tokio::net::TcpListener;
use tower::BoxError;

async fn squares() -> String {
    (0..20_000_u64).map(|n| format!("{n} squared is {}\n", n * n)).collect()
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), BoxError> {
    let routes = Router::new().route("/", get(squares)).layer(ServerLayer::new().with_gzip());

    let address = std::env::args().nth(1);
    let listener = TcpListener::bind(address.as_deref().unwrap_or("127.0.0.1:0")).await?;
    let url = format!("http://{}/", listener.local_addr()?);
    println!("curl --compressed {url}");
    let server = tokio::spawn(axum::serve(listener, routes).into_future());
    if address.is_some() {
        return Ok(server.await??);
    }

    let mut curl = Command::new("curl");
    curl.args(["--compressed", "--silent", "--show-error", "--noproxy", "*", &url]);
    curl.args(["--write-out", "%{stderr}%{size_download}"]);
    let fetched = tokio::task::spawn_blocking(move || curl.output()).await?;
    let fetched = fetched.map_err(|error| format!("cannot run curl: {error}"))?;
    let (page, report) = (fetched.stdout, String::from_utf8(fetched.stderr)?);
    assert!(page == squares().await.as_bytes(), "the page differs: {report}");
    assert!(report.parse::<usize>()? < page.len(), "the page was not compressed");
    println!("read a page of {} bytes from {report} bytes of gzip", page.len());
    Ok(())
}
