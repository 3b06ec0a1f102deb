//! Which responses the server encodes, and their fields.

use axum::body::Body;
use axum::http::Response;
use http_body::Body as _;
use huff_core::decompress;
use huff_stream::http::{HuffBody, ServerLayer};

use crate::support::{
    ACCEPTS, ENCODED, Fields, answered, content, data, headers, response, scripted, text,
};

const VARIES: (&str, &str) = ("vary", "accept-encoding");
const STRONG: (&str, &str) = ("etag", "\"v,1\"");
const WEAK: (&str, &str) = ("etag", "W/\"v,1~huff\"");

async fn get(asked: Fields<'_>, answer: Response<Body>) -> Response<HuffBody<Body>> {
    answered(ServerLayer::new(), "GET", asked, answer).await
}

/// Whether a 200 with `fields` comes out encoded. Either way its content must be right.
async fn is_encoded(asked: Fields<'_>, fields: Fields<'_>) -> bool {
    let (parts, body) = get(asked, response(200, fields, text(2000))).await.into_parts();
    let encoded = parts.headers.get(ENCODED.0).is_some_and(|coding| coding == "huff");
    let sent = content(body).await;
    assert!(text(2000) == if encoded { decompress(&sent).unwrap() } else { sent.into() });
    encoded
}

#[tokio::test]
async fn only_a_client_that_names_huff_with_a_weight_above_zero_gets_it() {
    let yes = ["huff", "HUFF", "gzip, huff", ",, huff ,", "huff;q=0.001", "huff ;\tQ=1.000"];
    let also = ["huff;q=1.", "huff, *;q=0", "gzip, huff;q=0.5", "identity, huff"];
    for value in yes.into_iter().chain(also) {
        assert!(is_encoded(&[(ACCEPTS.0, value)], &[]).await, "{value}");
    }
    let no = ["", "*", "gzip, br", "x-huff", "huffman", "huff;q=0", "huff;q=0.000", "*, huff;q=0"];
    let malformed = ["huff;q=", "huff;q=1.5", "huff;q=-1", "huff;q=0.0001", "huff;q=é", "huff;"];
    let also = ["huff, huff;q=0", "identity, huff;q=0.9", "gzip;x=\",huff,\""];
    for value in no.into_iter().chain(malformed).chain(also) {
        assert!(!is_encoded(&[(ACCEPTS.0, value)], &[]).await, "{value}");
    }
    assert!(!is_encoded(&[], &[]).await);
    assert!(is_encoded(&[(ACCEPTS.0, "gzip"), ACCEPTS], &[]).await);
}

#[tokio::test]
async fn an_encoded_response_claims_nothing_of_the_plain_bytes() {
    let raw = [("content-length", "2000"), ("accept-ranges", "bytes"), STRONG, ("x-own", "1")];
    let encoded = get(&[ACCEPTS], response(200, &raw, text(2000))).await;
    assert_eq!(*encoded.headers(), headers(&[ENCODED, VARIES, WEAK, ("x-own", "1")]));
    assert_eq!(encoded.body().size_hint().upper(), None);

    let unasked = get(&[], response(200, &raw, text(2000))).await;
    assert_eq!(*unasked.headers(), headers(&[&raw[..], &[VARIES]].concat()));
    assert_eq!(unasked.body().size_hint().exact(), Some(2000));
}

#[tokio::test]
async fn vary_is_added_to_and_never_repeated() {
    for (own, sent) in [
        ("origin", &["origin", "accept-encoding"][..]),
        ("x-accept-encoding", &["x-accept-encoding", "accept-encoding"]),
        ("Origin, Accept-Encoding", &["Origin, Accept-Encoding"]),
        ("*", &["*"]),
    ] {
        let response = get(&[ACCEPTS], response(200, &[("vary", own)], text(2000))).await;
        assert_eq!(Vec::from_iter(response.headers().get_all("vary")), sent);
    }
}

#[tokio::test]
async fn bodies_whose_bytes_are_spoken_for_are_left_alone() {
    for field in [
        ("content-encoding", "gzip"),
        ("content-encoding", "identity"),
        ("cache-control", "max-age=5, No-Transform"),
        ("content-digest", "sha-256=:AAAA:"),
        ("trailer", "Repr-Digest"),
    ] {
        assert!(!is_encoded(&[ACCEPTS], &[field]).await, "{field:?}");
    }
    assert!(!is_encoded(&[ACCEPTS, ("cache-control", "no-transform")], &[]).await);
    assert!(is_encoded(&[ACCEPTS], &[("cache-control", "private=\"a,no-transform,b\"")]).await);

    let compressed = huff_core::compress(&text(2000));
    let response = get(&[ACCEPTS], response(200, &[ENCODED, STRONG], compressed.clone())).await;
    assert_eq!(*response.headers(), headers(&[ENCODED, STRONG]));
    assert!(content(response).await == compressed);
}

#[tokio::test]
async fn compressed_media_and_grpc_are_left_alone() {
    let alone = "image/jpeg Video/MP4;codecs=avc1 audio/mpeg font/woff2 application/zip \
        application/x-gzip application/epub+zip application/grpc application/grpc+proto \
        application/vnd.oasis.opendocument.text";
    let compressed = "text/html;charset=utf-8 application/json image/svg+xml image/bmp audio/x-wav \
        font/ttf application/octet-stream application/grpc-web+proto text/event-stream nonsense";
    for (types, expected) in [(alone, false), (compressed, true)] {
        for name in types.split(' ') {
            assert_eq!(is_encoded(&[ACCEPTS], &[("content-type", name)]).await, expected, "{name}");
        }
    }
}

#[tokio::test]
async fn a_body_known_to_be_tiny_is_left_alone() {
    for (fields, body, expected) in [
        (&[][..], Body::empty(), false),
        (&[], text(255).into(), false),
        (&[], text(256).into(), true),
        (&[("content-length", "9")], scripted([data(text(9))]), false),
        (&[], scripted([data(text(9))]), true),
    ] {
        let response = get(&[ACCEPTS], response(200, fields, body)).await;
        assert_eq!(response.headers().contains_key(ENCODED.0), expected);
    }
}

#[tokio::test]
async fn a_range_keeps_its_bytes_and_its_strong_tag() {
    for (status, field, len) in [
        (206, ("content-range", "bytes 0-999/2000"), 1000),
        (206, ("content-range", "bytes 0-9/2000"), 10),
        (206, ("content-type", "multipart/byteranges; boundary=x"), 1000),
        (416, ("content-range", "bytes */2000"), 1000),
    ] {
        let response = get(&[ACCEPTS], response(status, &[field, STRONG], text(len))).await;
        assert_eq!(*response.headers(), headers(&[field, STRONG, VARIES]));
        assert!(content(response).await == text(len));
    }
    assert!(is_encoded(&[ACCEPTS, ("range", "bytes=0-9")], &[]).await, "the range was ignored");
}

#[tokio::test]
async fn a_response_that_cannot_have_content_is_left_alone() {
    for (method, status) in [("GET", 101), ("PUT", 204), ("POST", 205), ("CONNECT", 200)] {
        let answer = response(status, &[STRONG], scripted([]));
        let response = answered(ServerLayer::new(), method, &[ACCEPTS], answer).await;
        assert_eq!(*response.headers(), headers(&[STRONG]));
        assert!(content(response).await.is_empty());
    }
}

#[tokio::test]
async fn a_304_has_the_tag_of_the_copy_that_it_confirms() {
    let cached = |tags| ("if-none-match", tags);
    for (asked, tag) in [
        (&[ACCEPTS, cached(WEAK.1)][..], WEAK),
        (&[ACCEPTS, cached("\"v,1\", W/\"v,1~huff\"")], WEAK),
        (&[ACCEPTS, ("if-modified-since", "Sun, 06 Nov 1994 08:49:37 GMT")], STRONG),
        (&[ACCEPTS, cached("*")], STRONG),
        (&[ACCEPTS, cached("\"other\", \"v,1\"")], STRONG),
        (&[cached(STRONG.1)], STRONG),
    ] {
        let response = get(asked, response(304, &[STRONG], ())).await;
        assert_eq!(*response.headers(), headers(&[tag, VARIES]), "{asked:?}");
        assert!(response.body().is_end_stream());
    }
    let (html, png) = (("content-type", "text/html"), ("content-type", "image/png"));
    for (kind, len, tag) in [(html, "2000", WEAK), (html, "9", STRONG), (png, "2000", STRONG)] {
        let described = response(304, &[STRONG, kind, ("content-length", len)], ());
        assert_eq!(get(&[ACCEPTS], described).await.headers()["etag"], tag.1);
    }
    let sized = get(&[ACCEPTS], response(304, &[("content-length", "2000")], ())).await;
    assert_eq!(*sized.headers(), headers(&[VARIES]));
}

#[tokio::test]
async fn head_has_the_fields_of_get_and_no_content() {
    let (json, long) = (("content-type", "application/json"), ("content-length", "2000"));
    for (fields, body, expected) in [
        (&[STRONG][..], text(2000), &[WEAK, ENCODED, VARIES][..]),
        (&[long], text(0), &[ENCODED, VARIES]),
        (&[json], text(0), &[json, ENCODED, VARIES]),
        (&[json, ("content-length", "9")], text(0), &[json, ("content-length", "9")]),
        (&[], text(0), &[ENCODED, VARIES]),
        (&[("content-length", "0")], text(0), &[("content-length", "0")]),
    ] {
        let answer = response(200, fields, body);
        let response = answered(ServerLayer::new(), "HEAD", &[ACCEPTS], answer).await;
        assert_eq!(*response.headers(), headers(expected));
        assert!(response.body().is_end_stream());
    }
    let redirect = answered(ServerLayer::new(), "HEAD", &[ACCEPTS], response(307, &[], ())).await;
    assert!(redirect.headers().is_empty());
}
