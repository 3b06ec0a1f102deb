//! Data, bodies and messages for the tests.

use std::convert::Infallible;
use std::io;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderName, Request, Response, StatusCode};
use bytes::Bytes;
use futures_util::stream;
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
use huff_stream::http::{HuffBody, ServerLayer};
use tower::{Layer, ServiceExt, service_fn};

pub type Fields<'a> = &'a [(&'a str, &'a str)];

pub const ACCEPTS: (&str, &str) = ("accept-encoding", "huff");
pub const ENCODED: (&str, &str) = ("content-encoding", "huff");

pub fn text(len: usize) -> Bytes {
    let mut random = fastrand::Rng::with_seed(1);
    let rows =
        (0..).flat_map(|id| format!("{{\"id\":{id},\"n\":{}}}\n", random.u8(..)).into_bytes());
    rows.take(len).collect()
}

pub fn headers(fields: Fields) -> HeaderMap {
    let parse = |&(name, value): &(&str, &str)| -> (HeaderName, _) {
        (name.parse().unwrap(), value.as_bytes().try_into().unwrap())
    };
    fields.iter().map(parse).collect()
}

pub fn request(method: &str, uri: &str, fields: Fields, body: impl Into<Body>) -> Request<Body> {
    let mut request = Request::builder().method(method).uri(uri).body(body.into()).unwrap();
    *request.headers_mut() = headers(fields);
    request
}

pub fn response(status: u16, fields: Fields, body: impl Into<Body>) -> Response<Body> {
    let mut response = Response::new(body.into());
    *response.status_mut() = StatusCode::from_u16(status).unwrap();
    *response.headers_mut() = headers(fields);
    response
}

/// A body of unknown length that yields `frames`.
pub fn scripted(frames: impl IntoIterator<Item = io::Result<Frame<Bytes>>>) -> Body {
    Body::new(StreamBody::new(stream::iter(Vec::from_iter(frames))))
}

pub fn data(bytes: impl Into<Bytes>) -> io::Result<Frame<Bytes>> {
    Ok(Frame::data(bytes.into()))
}

pub async fn content(body: impl http_body::Body<Error: std::fmt::Debug>) -> Bytes {
    body.collect().await.unwrap().to_bytes()
}

/// What `layer` makes of a handler's `answer` to a request that has `fields`.
pub async fn answered<B>(
    layer: ServerLayer,
    method: &str,
    fields: Fields<'_>,
    answer: Response<B>,
) -> Response<HuffBody<B>>
where
    B: http_body::Body<Data = Bytes, Error: Into<tower::BoxError>>,
{
    let mut answer = Some(answer);
    let handler = service_fn(|_| std::future::ready(Ok::<_, Infallible>(answer.take().unwrap())));
    layer.layer(handler).oneshot(request(method, "/", fields, ())).await.unwrap()
}
