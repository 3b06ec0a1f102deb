//! Layers that speak gzip too. tower-http's layers are the other end.

use std::convert::Infallible;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::Router;
use axum::http::{HeaderMap, Response};
use axum::response::sse::{Event, Sse};
use axum::routing::{get, post};
use bytes::Bytes;
use futures_util::stream;
use http_body_util::BodyExt;
use huff_core::{Compressor, DecodeOptions, Dictionary, Format, Options};
use huff_stream::http::{ClientLayer, ServerLayer};
use tokio::sync::mpsc;
use tower::{Layer, ServiceBuilder, ServiceExt};
use tower_http::compression::CompressionLayer;
use tower_http::decompression::DecompressionLayer;

use crate::loopback::{hypers, serve};
use crate::support::{ACCEPTS, ENCODED, Fields, answered, content, request, response, text};

const LEN: usize = 300_000;
const BROWSER: (&str, &str) = (ACCEPTS.0, "gzip, deflate, br, zstd");

fn gzip(data: &[u8], level: u32) -> Vec<u8> {
    let options = Options::default().with_format(Format::Gzip).with_level(level);
    Compressor::new(options).compress(data).unwrap()
}

fn routes() -> Router {
    let asked = async |fields: HeaderMap| fields[ACCEPTS.0].as_bytes().to_vec();
    Router::new()
        .route("/", get(async || ([("etag", "\"1\"")], text(LEN))))
        .route("/asked", get(asked))
        .route("/echo", post(async |body: Bytes| body))
}

fn is_gzip<B>(response: Response<B>) -> Response<B> {
    assert_eq!(response.headers()[ENCODED.0], "gzip");
    response
}

async fn coding(layer: ServerLayer, asked: Fields<'_>, fields: Fields<'_>, len: usize) -> String {
    let answer = answered(layer, "GET", asked, response(200, fields, text(len))).await;
    answer.headers().get(ENCODED.0).map_or("", |name| name.to_str().unwrap()).to_owned()
}

#[tokio::test]
async fn a_client_gets_the_coding_that_it_weights_higher_and_huff_in_a_tie() {
    for (accepted, expected) in [
        (BROWSER.1, "gzip"),
        ("X-GZIP", "gzip"),
        ("gzip, huff", "huff"),
        ("gzip, huff;q=0.9", "gzip"),
        ("gzip;q=0.4, huff;q=0.5, br", "huff"),
        ("gzip;q=0", ""),
        ("gzip;q=0.5, identity", ""),
        ("deflate, *", ""),
    ] {
        let found =
            coding(ServerLayer::new().with_gzip(), &[(ACCEPTS.0, accepted)], &[], 2000).await;
        assert_eq!(found, expected, "{accepted}");
    }
    assert_eq!(coding(ServerLayer::new(), &[BROWSER], &[], 2000).await, "");
}

#[tokio::test]
async fn gzip_leaves_alone_what_huff_does_and_takes_none_of_its_settings() {
    let abc = Dictionary::from_bytes(b"abc").unwrap();
    let names = ("available-dictionary", ":ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=:");
    let options = Options::default().with_level(9).with_window(1 << 20).with_index(true);
    let layer = ServerLayer::new().with_dictionary(&abc).with_options(options);
    for field in [("cache-control", "no-transform"), ("content-type", "image/png")] {
        assert_eq!(coding(layer.clone().with_gzip(), &[BROWSER], &[field], 2000).await, "");
    }
    assert_eq!(coding(layer.clone().with_gzip(), &[BROWSER, names], &[], 255).await, "");
    for (layer, level) in
        [(layer.clone().with_gzip(), 6), (layer.with_gzip_level(1).with_gzip(), 1)]
    {
        let answer =
            answered(layer, "GET", &[BROWSER, names], response(200, &[], text(9000))).await;
        assert!(content(answer).await == gzip(&text(9000), level));
    }
    let invalid = ServerLayer::new().with_gzip_level(10);
    assert_eq!(answered(invalid, "GET", &[BROWSER], response(200, &[], ())).await.status(), 500);
}

#[tokio::test]
async fn another_decoder_reads_each_event_before_the_next_is_sent() {
    for client in hypers() {
        let (sender, mut receiver) = mpsc::unbounded_channel();
        let events = Sse::new(stream::poll_fn(move |cx| receiver.poll_recv(cx)));
        let events = Arc::new(Mutex::new(Some(events)));
        let routes =
            routes().route("/events", get(async move || events.lock().unwrap().take().unwrap()));
        let url = serve(routes.layer(ServerLayer::new().with_gzip())).await;
        let client = ServiceBuilder::new()
            .layer(DecompressionLayer::new())
            .map_response(is_gzip)
            .service(client);
        let fetch = |path| client.clone().oneshot(request("GET", &format!("{url}{path}"), &[], ()));
        assert!(content(fetch("/").await.unwrap()).await == text(LEN));

        let dialogue = async {
            let mut body = fetch("/events").await.unwrap().into_body();
            for tick in 0..20 {
                sender.send(Ok::<_, Infallible>(Event::default().data(tick.to_string()))).unwrap();
                let frame = body.frame().await.unwrap().unwrap();
                assert_eq!(frame.into_data().unwrap(), format!("data: {tick}\n\n"));
            }
            drop(sender);
            assert!(content(body).await.is_empty());
        };
        tokio::time::timeout(Duration::from_secs(60), dialogue).await.unwrap();
    }
}

#[tokio::test]
async fn a_client_layer_takes_gzip_from_any_server_within_its_limit() {
    let [hyper, _] = hypers();
    let layer = ClientLayer::new().with_gzip();
    let fetch = async |layer: &ClientLayer, url: &str, fields: Fields<'_>| {
        layer.layer(hyper.clone()).oneshot(request("GET", url, fields, ())).await.unwrap()
    };
    let other = serve(routes().layer(CompressionLayer::new())).await;
    assert!(content(fetch(&layer, &other, &[]).await).await == text(LEN));
    for (own, sent) in [(&[][..], "huff, gzip"), (&[(ACCEPTS.0, "gzip;q=0")], "huff, gzip;q=0")] {
        assert_eq!(content(fetch(&layer, &format!("{other}/asked"), own).await).await, sent);
    }
    let limits = DecodeOptions::default().with_max_output(LEN as u64 - 1);
    let over = fetch(&layer.clone().with_decode_options(limits), &other, &[]).await;
    assert!(over.collect().await.unwrap_err().to_string().contains("limit"));

    let ours = serve(routes().layer(ServerLayer::new().with_gzip())).await;
    let answer = fetch(&layer, &ours, &[(ACCEPTS.0, "gzip, huff;q=0")]).await;
    assert_eq!(answer.headers()["etag"], "\"1\"");
    assert!(content(answer).await == text(LEN));
}

#[tokio::test]
async fn a_gzip_request_is_decoded_or_refused_as_a_huff_one_is() {
    let limits = DecodeOptions::default().with_max_output(LEN as u64);
    let routes = routes().layer(ServerLayer::new().with_gzip().with_decode_options(limits));
    let whole = gzip(&text(LEN), 1);
    let mut damaged = whole.clone();
    damaged[whole.len() - 6] ^= 1;
    for (body, status) in [
        (whole.clone(), 200),
        ([gzip(&text(LEN)[..9], 1), gzip(&text(LEN)[9..], 1)].concat(), 200),
        (whole[..whole.len() - 1].to_vec(), 400),
        (damaged, 400),
        (Vec::new(), 400),
        (gzip(&text(LEN + 1), 1), 413),
    ] {
        let request = request("POST", "/echo", &[(ENCODED.0, "gzip")], body);
        let answer = routes.clone().oneshot(request).await.unwrap();
        assert_eq!(answer.status(), status);
        assert!(status != 200 || content(answer).await == text(LEN));
    }
}
