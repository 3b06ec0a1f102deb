//! The layers beside tower-http's, in the order that `docs/http.md` gives.

use axum::Router;
use axum::http::{Extensions, HeaderMap};
use axum::routing::{get, post};
use bytes::Bytes;
use huff_core::compress;
use huff_stream::http::{ServerLayer, forbids_transforms};
use tower::ServiceExt;
use tower_http::compression::{CompressionLayer, DefaultPredicate, Predicate};
use tower_http::decompression::RequestDecompressionLayer;
use tower_http::limit::RequestBodyLimitLayer;

use crate::support::{ACCEPTS, ENCODED, content, data, request, scripted, text};

const MAX_SENT_LEN: usize = 5000;

fn stack() -> Router {
    let unmarked = |_, _, headers: &HeaderMap, _: &Extensions| !forbids_transforms(headers);
    let secret = async || ([("cache-control", "private, no-transform")], text(2000));
    Router::new()
        .route("/public", get(async || text(2000)))
        .route("/secret", get(secret))
        .route("/echo", post(async |body: Bytes| body))
        .layer(RequestDecompressionLayer::new())
        .layer(ServerLayer::new())
        .layer(CompressionLayer::new().compress_when(DefaultPredicate::new().and(unmarked)))
        .layer(RequestBodyLimitLayer::new(MAX_SENT_LEN))
}

/// The coding of the response to a `GET`, and its body as it was sent.
async fn fetched(path: &str, accepted: &str) -> (Option<String>, Bytes) {
    let request = request("GET", path, &[(ACCEPTS.0, accepted)], ());
    let response = stack().oneshot(request).await.unwrap();
    let coding = response.headers().get(ENCODED.0).map(|name| name.to_str().unwrap().to_owned());
    (coding, content(response).await)
}

#[tokio::test]
async fn no_layer_compresses_a_response_that_is_marked_no_transform() {
    for (accepted, coding) in [("gzip", "gzip"), ("huff", "huff"), ("gzip, huff;q=0.1", "huff")] {
        assert_eq!(fetched("/public", accepted).await.0.as_deref(), Some(coding));
        assert_eq!(fetched("/secret", accepted).await, (None, text(2000)));
    }
}

#[tokio::test]
async fn a_request_may_be_huff_or_gzip_or_both_but_not_huff_twice() {
    let (huff, gzip) = (compress(&text(2000)), fetched("/public", "gzip").await.1);
    for (codings, body, status) in [
        ("huff", huff.clone(), 200),
        ("gzip", gzip.to_vec(), 200),
        ("gzip, huff", compress(&gzip), 200),
        ("huff, huff", compress(&huff), 415),
    ] {
        let request = request("POST", "/echo", &[(ENCODED.0, codings)], body);
        let response = stack().oneshot(request).await.unwrap();
        assert_eq!(response.status(), status, "{codings}");
        assert!(status != 200 || content(response).await == text(2000));
    }
}

#[tokio::test]
async fn a_request_over_an_outer_limit_is_a_413() {
    let compressed = compress(&text(10 * MAX_SENT_LEN));
    assert!(compressed.len() > MAX_SENT_LEN);
    let request = request("POST", "/echo", &[ENCODED], scripted([data(compressed)]));
    assert_eq!(stack().oneshot(request).await.unwrap().status(), 413);
}
