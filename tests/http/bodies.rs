//! Trailers, errors and fairness, in both directions.

use std::convert::Infallible;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Wake, Waker};

use axum::body::Body;
use bytes::Bytes;
use futures_util::stream;
use http_body::{Body as _, Frame};
use http_body_util::{BodyExt, Full, StreamBody};
use huff_core::{compress, decompress};
use huff_stream::http::{ClientLayer, HuffBody, ServerLayer};
use tower::{BoxError, Layer, ServiceExt, service_fn};

use crate::support::{
    ACCEPTS, ENCODED, answered, content, data, headers, request, response, scripted, text,
};

async fn encoded(body: Body) -> HuffBody<Body> {
    answered(ServerLayer::new(), "GET", &[ACCEPTS], response(200, &[], body)).await.into_body()
}

async fn decoded(body: Body) -> HuffBody<Body> {
    let mut answer = Some(response(200, &[ENCODED], body));
    let server = service_fn(|_| std::future::ready(Ok::<_, Infallible>(answer.take().unwrap())));
    let client = ClientLayer::new().layer(server);
    client.oneshot(request("GET", "/", &[], ())).await.unwrap().into_body()
}

fn trailers() -> io::Result<Frame<Bytes>> {
    Ok(Frame::trailers(headers(&[("x-rows", "7"), ("content-digest", "sha-256=:AAAA:")])))
}

/// The data before the first error, and that error. It must be followed by errors only.
async fn until_failure(mut body: HuffBody<Body>) -> (Vec<u8>, BoxError) {
    let mut before = Vec::new();
    let error = loop {
        match body.frame().await.expect("the body ended") {
            Ok(frame) => before.extend(frame.into_data().expect("trailers came")),
            Err(error) => break error,
        }
    };
    for _ in 0..10 {
        assert!(!body.is_end_stream() && matches!(body.frame().await, Some(Err(_))));
    }
    (before, error)
}

#[tokio::test]
async fn trailers_follow_the_data_less_a_digest_of_other_bytes() {
    for raw in [text(0), text(300_000)] {
        let frames = [data(raw.clone()), data(""), trailers()];
        let compressed = encoded(scripted(frames)).await.collect().await.unwrap();
        assert_eq!(compressed.trailers(), Some(&headers(&[("x-rows", "7")])));

        let frames = [data(compressed.to_bytes()), data(""), trailers()];
        let restored = decoded(scripted(frames)).await.collect().await.unwrap();
        assert_eq!(restored.trailers(), Some(&headers(&[("x-rows", "7")])));
        assert!(restored.to_bytes() == raw);
    }
}

#[tokio::test]
async fn a_bodys_own_error_comes_after_its_data_and_leaves_the_frame_open() {
    let failing = |bytes| scripted([data(bytes), Err(io::ErrorKind::TimedOut.into())]);
    let is_own = |error: BoxError| {
        let cause = error.downcast::<axum::Error>().unwrap().into_inner();
        cause.downcast::<io::Error>().unwrap().kind() == io::ErrorKind::TimedOut
    };
    let (compressed, error) = until_failure(encoded(failing(text(1000))).await).await;
    assert!(is_own(error) && decompress(&compressed).is_err());
    let (raw, error) = until_failure(decoded(failing(compressed.into())).await).await;
    assert!(is_own(error) && raw == text(1000));
}

#[tokio::test]
async fn a_cut_body_fails_even_if_trailers_follow() {
    let compressed = Bytes::from(compress(&text(300)));
    for len in 1..compressed.len() {
        let body = decoded(scripted([data(compressed.slice(..len)), trailers()])).await;
        let error = until_failure(body).await.1.downcast::<io::Error>().unwrap();
        let cause = error.get_ref().unwrap().downcast_ref();
        assert!(matches!(cause, Some(huff_stream::Error::UnexpectedEof { .. })), "{len}: {error}");
    }
}

#[tokio::test]
async fn another_frame_may_follow_and_other_bytes_may_not() {
    let frames = ["one ", "two"].map(|word| data(compress(word.as_bytes())));
    assert_eq!(content(decoded(scripted(frames)).await).await, "one two");

    let chunks = stream::iter([data(compress(b"one")), data("?")]);
    let open = StreamBody::new(futures_util::StreamExt::chain(chunks, stream::pending()));
    assert_eq!(until_failure(decoded(Body::new(open)).await).await.0, b"one");
}

#[tokio::test]
async fn a_body_of_another_length_than_it_declared_fails_and_leaves_the_frame_open() {
    let declared = [("content-length", "1000")];
    for (len, with_trailers) in [(0, false), (999, false), (999, true), (1001, false)] {
        let body = || scripted([data(text(len))].into_iter().chain(with_trailers.then(trailers)));
        let answer = response(200, &declared, body());
        let answer = answered(ServerLayer::new(), "GET", &[ACCEPTS], answer).await.into_body();

        let mut sent = None;
        let server = service_fn(|request: axum::http::Request<_>| {
            sent = Some(request.into_body());
            std::future::ready(Ok::<_, Infallible>(response(204, &[], ())))
        });
        let client = ClientLayer::new().with_encoded_requests(true).layer(server);
        client.oneshot(request("POST", "/", &declared, body())).await.unwrap();

        for body in [answer, sent.unwrap()] {
            let (compressed, error) = until_failure(body).await;
            assert!(error.to_string().contains("1000 bytes"), "{error}");
            assert!(decompress(&compressed).is_err());
        }
    }
}

/// It counts the chunks that a response takes between a socket becoming ready and its task running.
#[tokio::test]
async fn a_ready_socket_is_served_beside_a_spawned_body_that_is_always_ready() -> io::Result<()> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    let mut client = std::net::TcpStream::connect(listener.local_addr()?)?;
    let (server, _) = listener.accept().await?;
    let taken = Arc::new(AtomicUsize::new(0));
    let (counter, chunk) = (taken.clone(), text(64 << 10));
    let chunks = (0..200).map(move |_| {
        if counter.fetch_add(1, Relaxed) == 0 {
            io::Write::write_all(&mut client, b"?")?;
        }
        data(chunk.clone())
    });
    let body = encoded(Body::new(StreamBody::new(stream::iter(chunks)))).await;
    let served = tokio::spawn(async move { server.readable().await.map(|()| taken.load(Relaxed)) });
    tokio::spawn(body.collect());
    let taken = served.await??;
    assert!(taken <= 16, "{taken} chunks");
    Ok(())
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

#[tokio::test]
async fn collecting_a_body_that_is_always_ready_gives_the_thread_up() {
    let endless =
        |chunk: Bytes| Body::new(StreamBody::new(stream::repeat_with(move || data(chunk.clone()))));
    for body in [
        encoded(vec![0; 8 << 20].into()).await,
        encoded(endless(Bytes::new())).await,
        decoded(compress(&vec![0; 8 << 20]).into()).await,
        decoded(endless(compress(b"").into())).await,
    ] {
        let woken = Arc::new(Woken(AtomicBool::new(false)));
        let waker = Waker::from(woken.clone());
        assert!(pin!(body.collect()).poll(&mut Context::from_waker(&waker)).is_pending());
        assert!(woken.0.load(Relaxed));
    }
}

#[test]
fn a_body_has_the_traits_that_clients_ask_for() {
    fn has_them<T: Send + Sync + Unpin + Default + std::fmt::Debug>() {}
    has_them::<HuffBody<Full<Bytes>>>();
    assert!(HuffBody::<Full<Bytes>>::default().is_end_stream());
}
