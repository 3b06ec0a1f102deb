//! An axum server and a hyper client speak huff through one layer each. Browsers still get gzip.
//!
//! Run it with `cargo run --example http_layers`. It needs the feature `tower`.

use axum::Router;
use axum::http::header::{ACCEPT_ENCODING, CONTENT_ENCODING};
use axum::http::{Extensions, HeaderMap, Request};
use axum::routing::post;
use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use huff_stream::http::{ClientLayer, ServerLayer, forbids_transforms};
use hyper_util::client::legacy::Client;
use hyper_util::rt::TokioExecutor;
use tokio::net::TcpListener;
use tower::{BoxError, ServiceBuilder, ServiceExt};
use tower_http::compression::{CompressionLayer, DefaultPredicate, Predicate};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), BoxError> {
    // The handler knows nothing of codings. The later layer is the outer one, and leaves alone
    // what huff has encoded. Its predicate keeps gzip off responses marked `no-transform`.
    let unmarked = |_, _, headers: &HeaderMap, _: &Extensions| !forbids_transforms(headers);
    let routes = Router::new()
        .route("/shout", post(async |text: String| text.to_uppercase()))
        .layer(ServerLayer::new())
        .layer(CompressionLayer::new().compress_when(DefaultPredicate::new().and(unmarked)));
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("http://{}/shout", listener.local_addr()?);
    tokio::spawn(axum::serve(listener, routes).into_future());

    let text: String = (0..20_000_u64).map(|n| format!("{n} squared is {}\n", n * n)).collect();
    let body = Full::new(Bytes::from(text.clone()));

    let client = ServiceBuilder::new()
        .layer(ClientLayer::new().with_encoded_requests(true))
        .service(Client::builder(TokioExecutor::new()).build_http());
    let response = client.oneshot(Request::post(&url).body(body.clone())?).await?;
    let reply = response.collect().await?.to_bytes();
    assert!(reply == text.to_uppercase(), "the reply differs");
    println!("a reply of {} bytes", reply.len());

    // A client with no layer shows what crosses the wire.
    let bare = Client::builder(TokioExecutor::new()).build_http();
    for (accepted, coding) in [("huff, gzip", "huff"), ("gzip, deflate, br", "gzip")] {
        let request = Request::post(&url).header(ACCEPT_ENCODING, accepted).body(body.clone())?;
        let response = bare.request(request).await?;
        assert_eq!(response.headers()[CONTENT_ENCODING], coding);
        let sent = response.collect().await?.to_bytes();
        println!("is {} bytes of {coding} for a client that accepts {accepted}", sent.len());
    }
    Ok(())
}
