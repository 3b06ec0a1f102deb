//! Dictionaries, between ends that hold the same one, another one or none.

use std::convert::Infallible;

use axum::Router;
use axum::http::{HeaderMap, Request, Response};
use axum::routing::post;
use bytes::Bytes;
use huff_core::{DecodeOptions, Decompressor, Dictionary, Error, Options, decompress};
use huff_stream::http::{ClientLayer, ServerLayer};
use tower::{Layer, ServiceBuilder, ServiceExt, service_fn};

use crate::loopback::{hypers, serve};
use crate::support::{ACCEPTS, ENCODED, Fields, answered, content, request, response, text};

const AVAILABLE: &str = "available-dictionary";
/// The SHA-256 of `abc`, which is the first example of FIPS 180.
const ABC: &str = ":ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=:";

fn dictionary(bytes: &[u8]) -> Dictionary {
    Dictionary::from_bytes(bytes).unwrap()
}

fn vary(headers: &HeaderMap) -> Vec<&str> {
    headers.get_all("vary").iter().map(|line| line.to_str().unwrap()).collect()
}

/// The fields that `layer` sends for a request that has `fields`.
async fn sent(layer: ClientLayer, fields: Fields<'_>) -> HeaderMap {
    let mirror = service_fn(async |request: Request<_>| {
        let mut answer = response(200, &[], ());
        *answer.headers_mut() = request.headers().clone();
        Ok::<_, Infallible>(answer)
    });
    layer.layer(mirror).oneshot(request("GET", "/", fields, ())).await.unwrap().headers().clone()
}

#[tokio::test]
async fn a_client_names_its_last_dictionary_whenever_it_asks_for_huff() {
    let (abc, other) = (dictionary(b"abc"), dictionary(b"other"));
    let layer = || ClientLayer::new().with_dictionary(&other).with_dictionary(&abc);
    assert_eq!(sent(layer(), &[]).await[AVAILABLE], ABC);
    assert!(!sent(layer(), &[("range", "bytes=1-")]).await.contains_key(AVAILABLE));
    assert!(!sent(ClientLayer::new(), &[]).await.contains_key(AVAILABLE));

    let chosen = sent(layer().with_dictionary(&other), &[(AVAILABLE, ABC)]).await;
    assert!(chosen[AVAILABLE] == ABC && chosen[ACCEPTS.0] == "huff");
    let passed_on = sent(ClientLayer::new().with_dictionary(&other), &[(AVAILABLE, ABC)]).await;
    assert!(passed_on[AVAILABLE] == ABC && !passed_on.contains_key(ACCEPTS.0));
}

#[tokio::test]
async fn a_server_uses_a_dictionary_only_if_the_request_names_just_that_one() {
    let abc = dictionary(b"abc");
    let layer = || ServerLayer::new().with_dictionary(&abc).with_dictionary(&dictionary(b"other"));
    for (value, used) in [
        (ABC.to_owned(), true),
        (ABC.replace('=', ""), true),
        (format!("{ABC};future=1"), true),
        (ABC.replace(':', ""), false),
        (ABC.replace("IAFa", "IAFb"), false),
        (format!("{ABC}, {ABC}"), false),
        (":\u{e9}:".to_owned(), false),
        (":".to_owned(), false),
        (String::new(), false),
    ] {
        let fields = [ACCEPTS, (AVAILABLE, &value)];
        let answer = answered(layer(), "GET", &fields, response(200, &[], text(1000))).await;
        assert_eq!(vary(answer.headers()), ["accept-encoding", AVAILABLE]);
        let body = content(answer).await;
        let needs_it = matches!(decompress(&body), Err(Error::MissingDictionary { .. }));
        // Without a dictionary it must be version 2, which earlier releases read.
        assert!(needs_it == used && (used || body.starts_with(b"\xF5HUF\x02")), "{value}");
        let mut decompressor = Decompressor::new(DecodeOptions::default()).with_dictionary(&abc);
        assert!(decompressor.decompress(&body).unwrap() == text(1000));
    }
}

#[tokio::test]
async fn every_response_that_a_dictionary_could_change_varies_by_it() {
    let layer = || ServerLayer::new().with_dictionary(&dictionary(b"abc"));
    let (names, both) = ([ACCEPTS, (AVAILABLE, ABC)], ["accept-encoding", AVAILABLE]);
    for (method, fields, status, len, varies, encoded) in [
        ("GET", &names[..], 200, 64, &both[..], true),
        ("HEAD", &names, 200, 64, &both, true),
        ("GET", &names, 200, 63, &[], false),
        ("GET", &names[..1], 200, 255, &both, false),
        ("GET", &names[1..], 200, 1000, &both, false),
        ("GET", &names, 206, 10, &both, false),
        ("GET", &names, 304, 0, &both, false),
    ] {
        let answer = answered(layer(), method, fields, response(status, &[], text(len))).await;
        let found = (vary(answer.headers()), answer.headers().contains_key(ENCODED.0));
        assert_eq!(found, (varies.to_vec(), encoded), "{method} {fields:?} {status} {len}");
    }

    let level_1 = layer().with_options(Options::default().with_level(1));
    let answer = answered(level_1, "GET", &names, response(200, &[], text(1000))).await;
    assert_eq!(vary(answer.headers()), ["accept-encoding"]);
    assert!(decompress(&content(answer).await).unwrap() == text(1000));
}

fn echo(layer: ServerLayer) -> Router {
    Router::new().route("/", post(async |body: Bytes| body)).layer(layer)
}

#[tokio::test]
async fn any_client_works_with_any_server_and_a_shared_dictionary_shrinks_the_response() {
    let (message, old, new) = (text(300), dictionary(b"stale"), dictionary(&text(20_000)));
    let holdings = [&[][..], &[&old], &[&new], &[&old, &new]];
    for on_server in holdings {
        let layer =
            on_server.iter().copied().fold(ServerLayer::new(), ServerLayer::with_dictionary);
        let url = serve(echo(layer)).await;
        for (on_client, hyper) in holdings.into_iter().flat_map(|h| hypers().map(|c| (h, c))) {
            let is_shared = on_server.contains(&&new) && on_client.contains(&&new);
            let layer =
                on_client.iter().copied().fold(ClientLayer::new(), ClientLayer::with_dictionary);
            let client = ServiceBuilder::new()
                .layer(layer.with_encoded_requests(true))
                .and_then(move |answer: Response<_>| async move {
                    let (parts, body) = answer.into_parts();
                    let body = content(body).await;
                    assert_eq!(body.len() < 50, is_shared, "{} bytes", body.len());
                    Ok::<_, tower::BoxError>(Response::from_parts(
                        parts,
                        axum::body::Body::from(body),
                    ))
                })
                .service(hyper);
            let answer = client.oneshot(request("POST", &url, &[], message.clone())).await;
            assert!(content(answer.unwrap()).await == message);
        }
    }
}

#[tokio::test]
async fn a_request_with_a_dictionary_that_the_server_lacks_gets_400_and_the_id() {
    let shared = dictionary(&text(20_000));
    let layer = ClientLayer::new().with_encoded_requests(true).with_request_dictionary(&shared);
    let [hyper, _] = hypers();
    let send = async |server| {
        let request = request("POST", &serve(echo(server)).await, &[], text(100));
        layer.layer(hyper.clone()).oneshot(request).await.unwrap()
    };
    assert!(content(send(ServerLayer::new().with_dictionary(&shared)).await).await == text(100));
    let refusal = send(ServerLayer::new()).await;
    assert_eq!(refusal.status(), 400);
    let reason = content(refusal).await;
    assert!(String::from_utf8_lossy(&reason).contains(&format!("{:08x}", shared.id())));
}
