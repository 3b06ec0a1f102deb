//! A handler that forwards each request through a `ClientLayer`, on loopback.

use axum::Router;
use axum::body::Body;
use axum::http::{HeaderMap, Request};
use axum::response::IntoResponse;
use axum::routing::get;
use huff_core::Dictionary;
use huff_stream::http::{ClientLayer, ServerLayer};
use tower::{Layer, ServiceBuilder, ServiceExt};

use crate::loopback::{hypers, listen, serve};
use crate::support::{ACCEPTS, ENCODED, Fields, content, data, request, scripted, text};

/// Routes that pass every request on to `upstream`, with all its fields.
pub fn gateway(upstream: String, layer: ClientLayer) -> Router {
    let [client, _] = hypers();
    let client = layer.layer(client);
    Router::new().fallback(async move |mut request: Request<Body>| {
        *request.uri_mut() = format!("{upstream}{}", request.uri().path()).parse().unwrap();
        client.oneshot(request).await.unwrap().map(Body::new)
    })
}

fn routes() -> Router {
    Router::new()
        .route("/sized", get(async || text(5000)))
        .route("/stream", get(async || scripted([data(text(5000))])))
}

/// The fields of an answer, without those of its connection and its time.
async fn fields_of(method: &str, url: &str, fields: Fields<'_>) -> HeaderMap {
    let [client, _] = hypers();
    let mut found = client.request(request(method, url, fields, ())).await.unwrap().into_parts().0;
    for name in ["date", "transfer-encoding"] {
        found.headers.remove(name);
    }
    found.headers
}

#[tokio::test]
async fn a_gateway_need_not_hold_the_dictionary_that_both_ends_do() {
    let [shared, other] = [&text(20_000)[..], b"other"].map(|d| Dictionary::from_bytes(d).unwrap());
    let upstream = serve(routes().layer(ServerLayer::new().with_dictionary(&shared))).await;
    for held in [None, Some(&other), Some(&shared)] {
        let layer = held.into_iter().fold(ClientLayer::new(), ClientLayer::with_dictionary);
        let routes = gateway(upstream.clone(), layer);
        for routes in [routes.clone(), routes.layer(ServerLayer::new())] {
            let url = format!("{}/sized", serve(routes).await);
            let [client, _] = hypers();
            let client = ClientLayer::new().with_dictionary(&shared).layer(client);
            let answer = client.oneshot(request("GET", &url, &[], ())).await.unwrap();
            assert!(content(answer).await == text(5000));
        }
    }
}

#[tokio::test]
async fn head_through_a_gateway_has_the_fields_of_get() {
    for upstream in [routes(), routes().layer(ServerLayer::new())] {
        let routes = gateway(serve(upstream).await, ClientLayer::new());
        for url in [serve(routes.clone()).await, serve(routes.layer(ServerLayer::new())).await] {
            for path in ["/sized", "/stream"] {
                for asked in [&[][..], &[ACCEPTS]] {
                    let url = format!("{url}{path}");
                    let head = fields_of("HEAD", &url, asked).await;
                    assert_eq!(head, fields_of("GET", &url, asked).await, "{path} {asked:?}");
                    assert!(head.get("content-length").is_none_or(|len| len == "5000"));
                }
            }
        }
    }
}

#[tokio::test]
async fn head_on_an_untyped_stream_has_the_fields_of_get_with_the_layer_around_the_router() {
    let (listener, url) = listen().await;
    let service = ServiceBuilder::new()
        .map_response(IntoResponse::into_response)
        .layer(ServerLayer::new())
        .service(routes());
    let service = axum::ServiceExt::<Request<Body>>::into_make_service(service);
    tokio::spawn(axum::serve(listener, service).into_future());
    let url = format!("{url}/stream");
    let head = fields_of("HEAD", &url, &[ACCEPTS]).await;
    assert_eq!(head[ENCODED.0], "huff");
    assert_eq!(head, fields_of("GET", &url, &[ACCEPTS]).await);
}
