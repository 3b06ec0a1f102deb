//! A setting changes only itself, and the defaults of the two layers suit each other.

use std::convert::Infallible;

use axum::body::Body;
use axum::http::{Request, Response};
use bytes::Bytes;
use http_body_util::BodyExt;
use huff_core::{Compressor, DecodeOptions, Decompressor, Method, Options, compress};
use huff_stream::http::{ClientLayer, HuffBody, ServerLayer};
use tower::{Layer, ServiceExt, service_fn};

use crate::support::{
    ACCEPTS, ENCODED, answered, content, data, request, response, scripted, text,
};

/// Answers with the request's body, or with 400 if that fails.
async fn echo<B>(request: Request<HuffBody<B>>) -> Result<Response<Body>, Infallible>
where
    HuffBody<B>: http_body::Body<Data = Bytes>,
{
    Ok(match request.into_body().collect().await {
        Ok(all) => response(200, &[], all.to_bytes()),
        Err(_) => response(400, &[], ()),
    })
}

async fn status_of(layer: ServerLayer, compressed: Vec<u8>) -> u16 {
    let request = request("POST", "/", &[ENCODED], compressed);
    layer.layer(service_fn(echo)).oneshot(request).await.unwrap().status().as_u16()
}

async fn round_trip(client: ClientLayer, server: ServerLayer, body: Body) -> Bytes {
    let service = client.with_encoded_requests(true).layer(server.layer(service_fn(echo)));
    content(service.oneshot(request("POST", "/", &[], body)).await.unwrap()).await
}

#[tokio::test]
async fn setting_one_limit_keeps_the_others_until_they_are_lifted() {
    let bomb = || compress(&vec![0; 1 << 20]).repeat(17);
    let wide =
        || Compressor::new(Options::default().with_block_size(2 << 20)).compress(b"?").unwrap();
    let unset = DecodeOptions::default();
    for (limits, statuses) in [
        (unset.with_max_window(4096), [413, 413]),
        (unset.with_max_output(u64::MAX), [200, 413]),
        (unset.with_max_block_size(16 << 20), [413, 200]),
        (DecodeOptions::unlimited(), [200, 200]),
    ] {
        let layer = || ServerLayer::new().with_decode_options(limits).with_decode_options(unset);
        assert_eq!([status_of(layer(), bomb()).await, status_of(layer(), wide()).await], statuses);
    }

    let server = service_fn(async |_| Ok::<_, Infallible>(response(200, &[ENCODED], wide())));
    let client = ClientLayer::new().with_decode_options(unset.with_max_output(9)).layer(server);
    let response = client.oneshot(request("GET", "/", &[], ())).await.unwrap();
    assert!(response.collect().await.unwrap_err().to_string().contains("limit of 1048576"));
}

#[tokio::test]
async fn the_level_stays_2_unless_it_is_set_or_a_setting_needs_level_1() {
    let (unset, data) = (Options::default(), text(600_000));
    for (given, level) in [
        (unset, 2),
        (unset.with_block_size(1000), 2),
        (unset.with_window(4096), 2),
        (unset.with_level(1), 1),
        (unset.with_block_size(2 << 20), 1),
        (unset.with_method(Method::Static).with_block_size(1000), 1),
    ] {
        let layer = ServerLayer::new().try_with_options(given).unwrap();
        let sent = answered(layer, "GET", &[ACCEPTS], response(200, &[], data.clone())).await;
        let expected = Compressor::new(given.with_level(level)).compress(&data).unwrap();
        assert!(content(sent).await == expected, "{given:?}");
    }
}

#[tokio::test]
async fn invalid_options_are_refused_when_the_layer_is_built_or_else_before_the_handler() {
    let unset = Options::default();
    for (options, name) in [
        (unset.with_level(10), "level"),
        (unset.with_window(1), "window"),
        (unset.with_format(huff_core::Format::Gzip), "gzip"),
        (unset.with_method(Method::Static).with_block_size(1), "block size"),
    ] {
        let errors = [
            ServerLayer::new().try_with_options(options).unwrap_err(),
            ClientLayer::new().try_with_options(options).unwrap_err(),
        ];
        assert!(errors.iter().all(|error| error.to_string().contains(name)), "{errors:?}");

        let handler = service_fn(|_| -> std::future::Ready<Result<Response<Body>, Infallible>> {
            panic!("the handler was called")
        });
        let service = ServerLayer::new().with_options(options).layer(handler);
        let refusal = service.oneshot(request("POST", "/", &[ACCEPTS], ())).await.unwrap();
        assert_eq!(refusal.status(), 500);
        assert!(String::from_utf8_lossy(&content(refusal).await).contains(name));

        let server =
            service_fn(async |request: axum::http::Request<huff_stream::http::HuffBody<Body>>| {
                http_body_util::BodyExt::collect(request)
                    .await
                    .map(|_| Response::new(Body::empty()))
            });
        let client = ClientLayer::new().with_encoded_requests(true).with_options(options);
        let failure = client.layer(server).oneshot(request("POST", "/", &[], text(2000))).await;
        assert!(failure.unwrap_err().to_string().contains(name));
    }
}

#[tokio::test]
async fn a_short_body_passes_small_limits_in_both_directions() {
    let within = |size| DecodeOptions::default().with_max_window(size).with_max_block_size(size);
    for (size, len, body) in [
        (1 << 10, 300, text(300).into()),
        (64 << 10, 64 << 10, text(64 << 10).into()),
        (64 << 10, 300, scripted([data(text(300))])),
    ] {
        let client = ClientLayer::new().with_decode_options(within(size));
        let server = ServerLayer::new().with_decode_options(within(size));
        assert!(round_trip(client, server, body).await == text(len));
    }
}

#[tokio::test]
async fn a_default_layer_reads_a_peer_that_is_set_to_any_method() {
    for &method in Method::ALL {
        let options = Options::default().with_method(method);
        let (client, server) = (ClientLayer::new(), ServerLayer::new());
        let (client, server) = (client.with_options(options), server.with_options(options));
        assert!(round_trip(client, server, scripted([data(text(3000))])).await == text(3000));
    }
    let server = ServerLayer::new().with_options(Options::default().with_method(Method::Static));
    assert!(round_trip(ClientLayer::new(), server, text(2 << 20).into()).await == text(2 << 20));
}

#[tokio::test]
async fn a_body_of_unknown_length_needs_only_a_connections_window() {
    let events = response(200, &[], scripted([data(text(300_000))]));
    let sent = content(answered(ServerLayer::new(), "GET", &[ACCEPTS], events).await).await;
    let limits = DecodeOptions::default().with_max_window(64 << 10).with_max_block_size(64 << 10);
    assert!(Decompressor::new(limits).decompress(&sent).unwrap() == text(300_000));
}
