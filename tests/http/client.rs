//! What the client sends, and what it makes of a response.

use std::convert::Infallible;

use axum::body::Body;
use axum::http::{Request, Response, Version};
use http_body_util::BodyExt;
use huff_core::{Compressor, DecodeOptions, Options, compress, decompress};
use huff_stream::http::{ClientLayer, HuffBody};
use tower::{Layer, ServiceExt, service_fn};

use crate::support::{
    ACCEPTS, ENCODED, Fields, content, data, headers, request, response, scripted, text,
};

type Exchange = (Request<HuffBody<Body>>, Response<HuffBody<Body>>);

/// The request as the server gets it, and the server's `answer` as the caller gets it.
async fn exchange(layer: ClientLayer, request: Request<Body>, answer: Response<Body>) -> Exchange {
    let (mut sent, mut answer) = (None, Some(answer));
    let server = service_fn(|request| {
        sent = Some(request);
        std::future::ready(Ok::<_, Infallible>(answer.take().unwrap()))
    });
    let received = layer.layer(server).oneshot(request).await.unwrap();
    (sent.unwrap(), received)
}

async fn sent(layer: ClientLayer, request: Request<Body>) -> Request<HuffBody<Body>> {
    exchange(layer, request, Response::default()).await.0
}

async fn received(method: &str, answer: Response<Body>) -> Response<HuffBody<Body>> {
    exchange(ClientLayer::new(), request(method, "/", &[], ()), answer).await.1
}

#[tokio::test]
async fn it_asks_for_huff_unless_the_caller_has_chosen() {
    let accepts = |list| (ACCEPTS.0, list);
    let asked = async |fields: Fields| {
        sent(ClientLayer::new(), request("GET", "/", fields, ())).await.headers().clone()
    };
    assert_eq!(asked(&[]).await, headers(&[ACCEPTS]));
    assert_eq!(
        asked(&[accepts("gzip"), accepts("br")]).await,
        headers(&[accepts("huff, gzip, br")])
    );
    let choices = ["", "identity", "gzip, Huff;q=0", "gzip, *;q=0"].map(accepts);
    for field in choices.into_iter().chain([("range", "bytes=5-")]) {
        assert_eq!(asked(&[field]).await, headers(&[field]));
    }
}

#[tokio::test]
async fn a_request_is_encoded_only_when_told_to() {
    let post = || request("POST", "/", &[("content-length", "2000")], text(2000));
    assert!(content(sent(ClientLayer::new(), post()).await).await == text(2000));

    let layer = ClientLayer::new().with_encoded_requests(true);
    let encoded = sent(layer.clone(), post()).await;
    assert_eq!(*encoded.headers(), headers(&[ACCEPTS, ENCODED]));
    assert!(decompress(&content(encoded).await).unwrap() == text(2000));

    let options = Options::default().with_level(1).with_block_size(300);
    let expected = Compressor::new(options).compress(&text(2000)).unwrap();
    assert!(content(sent(layer.with_options(options), post()).await).await == expected);
}

#[tokio::test]
async fn a_request_that_the_coding_does_not_suit_is_sent_as_it_is() {
    let mut old = request("POST", "/", &[], text(2000));
    *old.version_mut() = Version::HTTP_10;
    let marked = [
        ("content-encoding", "gzip"),
        ("content-type", "image/png"),
        ("content-range", "bytes 0-1999/4000"),
        ("content-md5", "AAAA"),
        ("cache-control", "no-transform"),
    ];
    let marked = marked.map(|field| request("PUT", "/", &[field], text(2000)));
    let others = [old, request("GET", "/", &[], text(2000)), request("POST", "/", &[], text(255))];
    for request in marked.into_iter().chain(others) {
        let sent = sent(ClientLayer::new().with_encoded_requests(true), request).await;
        assert!(sent.headers().get(ENCODED.0).is_none_or(|coding| coding == "gzip"), "{sent:?}");
        let body = content(sent).await;
        assert!(body == text(2000) || body == text(255));
    }
}

#[tokio::test]
async fn a_response_is_decoded_if_it_is_whole_and_says_huff() {
    let compressed = compress(&text(2000));
    let whole = response(404, &[ENCODED, ("content-length", "7")], compressed.clone());
    let whole = received("GET", whole).await;
    assert!(whole.headers().is_empty() && content(whole).await == text(2000));

    for (status, fields) in [(200, &[][..]), (200, &[(ENCODED.0, "gzip")]), (206, &[ENCODED])] {
        let other = received("GET", response(status, fields, compressed.clone())).await;
        assert_eq!(*other.headers(), headers(fields));
        assert!(content(other).await == compressed);
    }
}

#[tokio::test]
async fn a_response_with_no_bytes_is_empty_unless_it_declared_some() {
    for (method, status) in [("HEAD", 200), ("GET", 304), ("PUT", 204), ("GET", 200), ("GET", 302)]
    {
        for body in [Body::empty(), scripted([data("")])] {
            let response = received(method, response(status, &[ENCODED], body)).await;
            assert!(content(response).await.is_empty(), "{method} {status}");
        }
    }
    let reset = scripted([Err(std::io::ErrorKind::ConnectionReset.into())]);
    for cut in
        [response(200, &[ENCODED, ("content-length", "40")], ()), response(200, &[ENCODED], reset)]
    {
        assert!(received("GET", cut).await.collect().await.is_err());
    }
}

#[tokio::test]
async fn a_response_over_the_limit_fails() {
    let layer =
        ClientLayer::new().with_decode_options(DecodeOptions::default().with_max_output(99));
    let answer = response(200, &[ENCODED], compress(&text(100)));
    let (_, response) = exchange(layer, request("GET", "/", &[], ()), answer).await;
    assert!(response.collect().await.unwrap_err().to_string().contains("limit of 99"));
}
