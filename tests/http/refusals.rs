//! What an axum handler sees of a request, and how a bad one is answered.

use axum::Router;
use axum::body::Body;
use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderMap, StatusCode};
use axum::routing::post;
use bytes::Bytes;
use http_body_util::BodyExt;
use huff_core::{Compressor, DecodeOptions, Options, compress};
use huff_stream::http::ServerLayer;
use tower::ServiceExt;

use crate::support::{ENCODED, Fields, content, data, headers, request, scripted, text};

/// Handlers that read a whole body, and differ in what they make of its error.
const HANDLERS: [&str; 3] = ["/extracts", "/ignores", "/blames-itself"];

fn routes() -> Router {
    let answering = |on_error| {
        post(move |body: Body| async move {
            body.collect().await.map(|all| all.to_bytes()).map_err(|_| on_error)
        })
    };
    Router::new()
        .route("/extracts", post(async |body: Bytes| body))
        .route("/ignores", answering(StatusCode::OK))
        .route("/blames-itself", answering(StatusCode::INTERNAL_SERVER_ERROR))
        .route("/has-its-own", answering(StatusCode::UNPROCESSABLE_ENTITY))
        .route("/echoes", post(async |fields: HeaderMap, body: Bytes| (fields, body)))
}

async fn posted(routes: &Router, path: &str, body: impl Into<Body>) -> (u16, Bytes) {
    let response = routes.clone().oneshot(request("POST", path, &[ENCODED], body)).await.unwrap();
    (response.status().as_u16(), content(response).await)
}

async fn assert_refused(routes: &Router, body: &[u8], status: u16, reason: &str) {
    for path in HANDLERS {
        let (got, message) = posted(routes, path, body.to_vec()).await;
        let message = String::from_utf8_lossy(&message);
        assert!(got == status && message.contains(reason), "{path}: {got} {message}");
    }
}

#[tokio::test]
async fn the_handler_sees_the_fields_of_the_body_that_it_gets() {
    let (raw, compressed) = (text(2000), Bytes::from(compress(&text(2000))));
    let coding = |list| (ENCODED.0, list);
    let range = ("content-range", "bytes 0-9/99");
    let cases: [(Fields, Fields, &Bytes); 8] = [
        (&[ENCODED, ("content-length", "7"), ("repr-digest", "sha-256=:AAAA:")], &[], &raw),
        (&[coding("HUFF, identity")], &[], &raw),
        (&[coding("br, gzip"), ENCODED], &[coding("br, gzip")], &raw),
        (&[coding("huff, huff")], &[ENCODED], &raw),
        (&[coding("huff, gzip")], &[coding("huff, gzip")], &compressed),
        (&[coding("gzip")], &[coding("gzip")], &compressed),
        (&[ENCODED, range], &[ENCODED, range], &compressed),
        (&[], &[], &compressed),
    ];
    for (sent, seen, body) in cases {
        let routes = routes().layer(ServerLayer::new());
        let mut echo =
            routes.oneshot(request("POST", "/echoes", sent, compressed.clone())).await.unwrap();
        assert_eq!(echo.headers_mut().remove("content-length").unwrap(), body.len().to_string());
        for added in ["content-type", "vary"] {
            echo.headers_mut().remove(added);
        }
        assert_eq!(*echo.headers(), headers(seen));
        assert!(content(echo).await == body);
    }
}

#[tokio::test]
async fn a_cut_or_damaged_request_is_a_400_whatever_the_handler_says() {
    let routes = routes().layer(ServerLayer::new());
    for level in [1, 2] {
        let compressed =
            Compressor::new(Options::default().with_level(level)).compress(&text(100)).unwrap();
        for at in 0..compressed.len() {
            assert_refused(&routes, &compressed[..at], 400, "unexpected end").await;
            let mut damaged = compressed.clone();
            damaged[at] ^= 0x10;
            for path in HANDLERS {
                let (status, _) = posted(&routes, path, damaged.clone()).await;
                assert_eq!(status, 400, "{path}, level {level}, byte {at}");
            }
        }
    }
    assert_refused(&routes, &text(100), 400, "not huff data").await;

    let reset = Err(std::io::ErrorKind::ConnectionReset.into());
    let broken = scripted([data(compress(&text(100))), reset]);
    assert_eq!(posted(&routes, "/ignores", broken).await.0, 400);
    assert_eq!(posted(&routes, "/has-its-own", "?").await.0, 422);
}

#[tokio::test]
async fn by_default_a_request_may_hold_16_mib_in_blocks_of_1_mib() {
    let routes = routes().layer(DefaultBodyLimit::disable()).layer(ServerLayer::new());
    let mebibyte = compress(&vec![0; 1 << 20]);
    let (status, echo) = posted(&routes, "/extracts", mebibyte.repeat(16)).await;
    assert_eq!((status, echo.len()), (200, 16 << 20));
    assert_refused(&routes, &mebibyte.repeat(1024), 413, "limit of 16777216").await;

    let mut wide = Compressor::new(Options::default().with_block_size(2 << 20));
    assert_refused(&routes, &wide.compress(b"short").unwrap(), 413, "limit of 1048576").await;
}

#[tokio::test]
async fn the_limit_can_be_set() {
    let limits = DecodeOptions::default().with_max_output(1000);
    let routes = routes().layer(ServerLayer::new().with_decode_options(limits));
    assert_eq!(posted(&routes, "/extracts", compress(&text(1000))).await, (200, text(1000)));
    assert_refused(&routes, &compress(&text(1001)), 413, "limit of 1000").await;
}

#[tokio::test]
async fn a_window_over_the_limit_is_a_413() {
    let limits = DecodeOptions::default().with_max_window(4096);
    let routes = routes().layer(ServerLayer::new().with_decode_options(limits));
    let compressed = |window| {
        let options = Options::default().with_level(2).with_window(window);
        Compressor::new(options).compress(&text(1000)).unwrap()
    };
    assert_eq!(posted(&routes, "/extracts", compressed(4096)).await, (200, text(1000)));
    assert_refused(&routes, &compressed(8192), 413, "limit of 4096").await;
}

#[tokio::test]
async fn axums_own_limit_counts_decoded_bytes() {
    let routes = routes().layer(DefaultBodyLimit::max(1000)).layer(ServerLayer::new());
    assert_eq!(posted(&routes, "/extracts", compress(&[0; 1001])).await.0, 413);
}
