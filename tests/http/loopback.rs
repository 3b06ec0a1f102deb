//! Real servers and clients. Each server ends with its test's runtime.

use std::convert::Infallible;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::http::{HeaderMap, Request, Response, StatusCode};
use axum::response::sse::{Event, Sse};
use axum::response::{IntoResponse, Redirect};
use axum::routing::{get, post};
use bytes::Bytes;
use futures_util::stream;
use http_body::Frame;
use http_body_util::BodyExt;
use huff_core::{compress, decompress};
use huff_stream::http::{ClientLayer, HuffBody, ServerLayer};
use hyper_util::client::legacy::{Client, connect::HttpConnector};
use hyper_util::rt::TokioExecutor;
use tokio::net::TcpListener;
use tokio::sync::mpsc;
use tower::{BoxError, Layer, ServiceBuilder, ServiceExt};
use tower_http::compression::CompressionLayer;
use tower_http::decompression::DecompressionLayer;

use crate::support::{ACCEPTS, ENCODED, content, data, headers, request, scripted, text};

const LEN: usize = 700_000;
/// Turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);

async fn page(asked: HeaderMap) -> Response<Body> {
    let tag = [("etag", "\"1\"")];
    if asked.contains_key("if-none-match") {
        (StatusCode::NOT_MODIFIED, tag).into_response()
    } else {
        (tag, text(LEN)).into_response()
    }
}

fn routes() -> Router {
    let trailed = async || {
        let trailers = Ok(Frame::trailers(headers(&[("x-rows", "7")])));
        ([("trailer", "x-rows")], scripted([data(text(LEN)), trailers]))
    };
    let failing = async || scripted([data(text(LEN)), Err(std::io::Error::other("disk"))]);
    Router::new()
        .route("/page", get(page))
        .route("/moved", get(async || Redirect::temporary("/page")))
        .route("/echo", post(async |body: Bytes| body))
        .route("/trailed", get(trailed))
        .route("/failing", get(failing))
        .route("/short", get(async || ([("content-length", "2000")], scripted([data(text(1000))]))))
}

pub async fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    (listener, url)
}

pub async fn serve(routes: Router) -> String {
    let (listener, url) = listen().await;
    tokio::spawn(axum::serve(listener, routes).into_future());
    url
}

/// hyper's client for HTTP/1.1, and for HTTP/2.
pub fn hypers<B: http_body::Body<Data: Send> + Send>() -> [Client<HttpConnector, B>; 2] {
    [false, true].map(|http2| Client::builder(TokioExecutor::new()).http2_only(http2).build_http())
}

fn get_from(url: &str, path: &str) -> Request<Body> {
    request("GET", &format!("{url}{path}"), &[], ())
}

#[tokio::test]
async fn the_wire_is_right_with_the_layer_inside_the_router_or_around_it() {
    let (listener, around) = listen().await;
    let service = ServiceBuilder::new()
        .map_response(IntoResponse::into_response)
        .layer(ServerLayer::new())
        .service(routes());
    let service = axum::ServiceExt::<Request<Body>>::into_make_service(service);
    tokio::spawn(axum::serve(listener, service).into_future());
    for url in [serve(routes().layer(ServerLayer::new())).await, around] {
        for client in hypers() {
            let fetch = async |method, fields| {
                let request = request(method, &format!("{url}/page"), fields, ());
                let (mut parts, body) = client.request(request).await.unwrap().into_parts();
                for name in ["date", "transfer-encoding", "content-type"] {
                    parts.headers.remove(name);
                }
                (parts.status.as_u16(), parts.headers, content(body).await)
            };
            let (weak, varies) = (("etag", "W/\"1~huff\""), ("vary", "accept-encoding"));
            let (_, fields, compressed) = fetch("GET", &[ACCEPTS]).await;
            assert_eq!(fields, headers(&[weak, varies, ENCODED]));
            assert!(
                compressed.len() < LEN * 3 / 4 && decompress(&compressed).unwrap() == text(LEN)
            );
            assert_eq!(fetch("HEAD", &[ACCEPTS]).await, (200, fields, Bytes::new()));

            let (status, fields, _) =
                fetch("GET", &[ACCEPTS, ("if-none-match", "W/\"1~huff\"")]).await;
            assert_eq!(
                (status, &fields["etag"], &fields["vary"]),
                (304, &weak.1.parse().unwrap(), &varies.1.parse().unwrap())
            );

            let (_, fields, raw) = fetch("GET", &[]).await;
            assert_eq!(fields["content-length"], LEN.to_string());
            assert!(raw == text(LEN));
        }
    }
}

#[tokio::test]
async fn hyper_sends_and_receives_data_trailers_and_failures() {
    let url = serve(routes().layer(ServerLayer::new())).await;
    for client in hypers() {
        let client = ClientLayer::new().with_encoded_requests(true).layer(client);
        let send = async |request| client.clone().oneshot(request).await;

        let echo = send(request("POST", &format!("{url}/echo"), &[], text(LEN))).await.unwrap();
        assert!(content(echo).await == text(LEN));

        let head = send(request("HEAD", &format!("{url}/page"), &[], ())).await.unwrap();
        assert!(!head.headers().contains_key(ENCODED.0) && content(head).await.is_empty());

        let trailed = request("GET", &format!("{url}/trailed"), &[("te", "trailers")], ());
        let trailed = send(trailed).await.unwrap().collect().await.unwrap();
        assert_eq!(trailed.trailers().unwrap()["x-rows"], "7");
        assert!(trailed.to_bytes() == text(LEN));

        for path in ["/failing", "/short"] {
            let failing = async {
                send(get_from(&url, path)).await?.collect().await?;
                Ok::<_, BoxError>(())
            };
            assert!(failing.await.is_err(), "{path}");
        }

        let cut = compress(&text(1000))[..100].to_vec();
        let refusal = send(request("POST", &format!("{url}/echo"), &[ENCODED], cut)).await.unwrap();
        assert_eq!(refusal.status(), 400);
    }
}

#[tokio::test]
async fn each_event_reaches_the_client_compressed_before_the_next_is_sent() {
    for client in hypers() {
        let (sender, mut receiver) = mpsc::unbounded_channel();
        let events = stream::poll_fn(move |cx| receiver.poll_recv(cx));
        let events = Arc::new(Mutex::new(Some(Sse::new(events))));
        let routes =
            Router::new().route("/", get(async move || events.lock().unwrap().take().unwrap()));
        let url = serve(routes.layer(ServerLayer::new()).layer(CompressionLayer::new())).await;

        let client = ServiceBuilder::new()
            .layer(ClientLayer::new())
            .map_response(|response: Response<_>| {
                assert_eq!(response.headers()[ENCODED.0], "huff");
                response
            })
            .service(client);
        let dialogue = async {
            let mut body = client.oneshot(get_from(&url, "/")).await.unwrap().into_body();
            for tick in 0..20 {
                sender
                    .send(Ok::<_, Infallible>(Event::default().data(format!("tick {tick}"))))
                    .unwrap();
                let frame = body.frame().await.unwrap().unwrap();
                assert_eq!(frame.into_data().unwrap(), format!("data: tick {tick}\n\n"));
            }
            drop(sender);
            assert!(body.frame().await.is_none());
        };
        tokio::time::timeout(PATIENCE, dialogue).await.unwrap();
    }
}

#[tokio::test]
async fn under_tower_https_compression_a_browser_gets_gzip_and_a_huff_client_huff() {
    let url = serve(routes().layer(ServerLayer::new()).layer(CompressionLayer::new())).await;
    let [client, _] = hypers();
    for (accepted, coding) in [("gzip, deflate, br, zstd", "gzip"), ("gzip, huff", "huff")] {
        let request = request("GET", &format!("{url}/page"), &[(ACCEPTS.0, accepted)], ());
        let response = client.request(request).await.unwrap();
        assert_eq!(Vec::from_iter(response.headers().get_all(ENCODED.0)), [coding]);
        assert_eq!(Vec::from_iter(response.headers().get_all("vary")), ["accept-encoding"]);
    }

    let gzip_only = serve(routes().layer(CompressionLayer::new())).await;
    let [client, _] = hypers();
    let client = DecompressionLayer::new().layer(ClientLayer::new().layer(client));
    for url in [url, gzip_only] {
        assert!(
            content(client.clone().oneshot(get_from(&url, "/page")).await.unwrap()).await
                == text(LEN)
        );
    }
}

#[tokio::test]
async fn reqwest_goes_through_the_layer_and_still_follows_redirects() {
    let url = serve(routes().layer(ServerLayer::new())).await;
    let reqwest = &reqwest::Client::builder().no_proxy().build().unwrap();
    let client = ServiceBuilder::new()
        .layer(ClientLayer::new().with_encoded_requests(true))
        .service_fn(|request: Request<HuffBody<reqwest::Body>>| async move {
            let response = reqwest.execute(request.map(reqwest::Body::wrap).try_into()?).await?;
            assert_eq!(response.headers()[ENCODED.0], "huff");
            Ok::<_, reqwest::Error>(Response::from(response))
        });
    let post = reqwest.post(format!("{url}/echo")).body(text(LEN));
    for request in [post, reqwest.get(format!("{url}/moved"))] {
        let request = request.build().unwrap().try_into().unwrap();
        let response = client.clone().oneshot(request).await.unwrap();
        let response = reqwest::Response::from(response.map(reqwest::Body::wrap));
        assert!(response.bytes().await.unwrap() == text(LEN));
    }
    let unaware = reqwest.get(format!("{url}/page")).send().await.unwrap();
    assert!(unaware.bytes().await.unwrap() == text(LEN));
}
