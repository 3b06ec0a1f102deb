//! Entity tags and conditions, with a handler that compares tags as plain strings.

use std::collections::HashSet;

use axum::Router;
use axum::body::Body;
use axum::http::{HeaderMap, Method, Response};
use bytes::Bytes;
use huff_core::{Dictionary, compress};
use huff_stream::http::{ClientLayer, ServerLayer};
use tower::{Layer, ServiceExt};

use crate::gateways::gateway;
use crate::loopback::{hypers, serve};
use crate::support::{ACCEPTS, ENCODED, Fields, request, response, text};

const STRONG: &str = "\"v~1\"";
const TAGS: [&str; 3] = [STRONG, "W/\"v1\"", "unquoted"];
/// The SHA-256 of `abc`.
const NAMES_ABC: (&str, &str) =
    ("available-dictionary", ":ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=:");

/// One resource, whose 200 has `fields` and `body`.
fn resource(tag: &'static str, fields: Fields<'static>, body: Bytes) -> Router {
    Router::new().fallback(async move |method: Method, asked: HeaderMap| {
        let names = |field| asked.get(field).map(|list| list == tag);
        let tagged = [("etag", tag)];
        match (method == Method::PUT, names("if-match"), names("if-none-match")) {
            (_, Some(false), _) | (true, _, Some(true)) => response(412, &[], ()),
            (true, ..) => response(204, &[], ()),
            (_, _, Some(true)) => response(304, &tagged, ()),
            _ => response(200, &[&tagged, fields].concat(), body),
        }
    })
}

fn layered(tag: &'static str) -> Router {
    let abc = Dictionary::from_bytes(b"abc").unwrap();
    resource(tag, &[], text(2000)).layer(ServerLayer::new().with_dictionary(&abc).with_gzip())
}

fn status_and_tag<B>(answer: Response<B>) -> (u16, String) {
    let tag = answer.headers().get("etag").map_or("", |tag| tag.to_str().unwrap());
    (answer.status().as_u16(), tag.to_owned())
}

/// Fetches a tag, uses it in each condition, and returns it.
async fn check_conditions(send: impl AsyncFn(&str, Fields) -> (u16, String)) -> String {
    let (status, tag) = send("GET", &[]).await;
    assert_eq!(status, 200);
    assert_eq!(send("HEAD", &[]).await, (200, tag.clone()));
    assert_eq!(send("GET", &[("if-none-match", &tag)]).await, (304, tag.clone()));
    assert_eq!(send("GET", &[("if-match", &tag)]).await, (200, tag.clone()));
    assert_eq!(send("PUT", &[("if-match", &tag)]).await.0, 204);
    assert_eq!(send("PUT", &[("if-none-match", &tag)]).await.0, 412);
    assert_eq!(send("PUT", &[("if-match", &tag.replace(['v', 'q'], "x"))]).await.0, 412);
    tag
}

async fn through_a_client_layer(url: &str) -> String {
    let [client, _] = hypers();
    let client = ClientLayer::new().layer(client);
    check_conditions(async |method, fields| {
        let answer = client.clone().oneshot(request(method, url, fields, ())).await.unwrap();
        assert!(!answer.headers().contains_key("accept-ranges"));
        status_and_tag(answer)
    })
    .await
}

async fn with_no_layer(url: &str, always: Fields<'_>) -> String {
    let [client, _] = hypers::<Body>();
    check_conditions(async |method, fields| {
        let request = request(method, url, &[always, fields].concat(), ());
        status_and_tag(client.request(request).await.unwrap())
    })
    .await
}

#[tokio::test]
async fn behind_a_client_layer_the_tag_is_the_handlers_and_meets_every_condition() {
    for tag in TAGS {
        let url = serve(layered(tag)).await;
        assert_eq!(through_a_client_layer(&url).await, tag);
        let gateway = gateway(url, ClientLayer::new());
        assert_eq!(with_no_layer(&serve(gateway.clone()).await, &[]).await, tag);
        let url = serve(gateway.layer(ServerLayer::new())).await;
        assert_eq!(through_a_client_layer(&url).await, tag);
    }
}

#[tokio::test]
async fn each_variant_has_a_tag_of_its_own_that_confirms_no_other() {
    let variants: [Fields; 4] = [&[], &[ACCEPTS], &[ACCEPTS, NAMES_ABC], &[(ACCEPTS.0, "gzip")]];
    for handlers in TAGS {
        let (url, mut tags) = (serve(layered(handlers)).await, Vec::new());
        for asked in variants {
            tags.push(with_no_layer(&url, asked).await);
        }
        let opaque: HashSet<_> = tags.iter().map(|tag| tag.trim_start_matches("W/")).collect();
        assert!(opaque.len() == 4 && tags[1..].iter().all(|tag| tag.starts_with("W/")), "{tags:?}");

        // Anyone can use the plain copy, which is the first.
        for (asked, own) in variants.into_iter().zip(&tags) {
            for cached in tags[1..].iter().filter(|&cached| cached != own) {
                let fields = [asked, &[("if-none-match", cached)]].concat();
                let answer = layered(handlers).oneshot(request("GET", "/", &fields, ())).await;
                assert_eq!(status_and_tag(answer.unwrap()), (200, own.clone()));
            }
        }
    }
}

#[tokio::test]
async fn a_decoded_reply_has_neither_the_strong_tag_nor_the_ranges_of_a_compressed_file() {
    let stored = &[ENCODED, ("accept-ranges", "bytes")];
    let url = serve(resource(STRONG, stored, compress(&text(2000)).into())).await;
    let tag = through_a_client_layer(&url).await;
    assert!(tag.starts_with("W/") && tag != format!("W/{STRONG}"));

    let gateway = gateway(url, ClientLayer::new()).layer(ServerLayer::new());
    assert_ne!(with_no_layer(&serve(gateway).await, &[ACCEPTS]).await, tag);
}
