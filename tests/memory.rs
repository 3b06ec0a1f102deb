//! What a body holds while it waits. This is a program of its own, since it counts the whole heap.

#![expect(unsafe_code, reason = "an allocator is the only exact measure")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use axum::body::Body;
use axum::http::{Request, Response};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http_body_util::BodyExt;
use huff_stream::Level;
use huff_stream::http::{ClientLayer, ServerLayer};
use huff_stream::tokio::HuffStream;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tower::{Layer, ServiceExt, service_fn};

static IN_USE: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        IN_USE.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promise about `layout` is the one that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn freed_by_dropping<T>(value: T) -> usize {
    let before = IN_USE.load(Relaxed);
    drop(value);
    before - IN_USE.load(Relaxed)
}

/// One large chunk, then `events` small ones.
fn chunks(events: usize) -> impl Iterator<Item = Bytes> {
    let event = |id: usize| format!("data: {{\"id\":{id},\"square\":{}}}\n\n", id * id);
    let backlog = std::iter::once_with(move || (0..100_000).map(event).collect::<String>());
    backlog.chain((0..events).map(event)).map(Bytes::from)
}

/// The heap of both ends of a response that has sent its chunks and stays open.
async fn held_by_bodies(events: usize) -> usize {
    let handler = service_fn(async |_| {
        let paced = stream::iter(chunks(events)).then(async |chunk| {
            tokio::task::yield_now().await;
            Ok::<_, Infallible>(chunk)
        });
        Ok::<_, Infallible>(Response::new(Body::from_stream(paced.chain(stream::pending()))))
    });
    let service = ClientLayer::new().layer(ServerLayer::new().layer(handler));
    let mut body = service.oneshot(Request::new(Body::empty())).await.unwrap().into_body();
    let mut missing: usize = chunks(events).map(|chunk| chunk.len()).sum();
    while missing > 0 {
        missing -= body.frame().await.unwrap().unwrap().into_data().unwrap().len();
    }
    assert!(futures_util::FutureExt::now_or_never(body.frame()).is_none());
    freed_by_dropping(body)
}

/// The heap of both ends of a connection that has carried the same chunks one way.
async fn held_by_streams(events: usize) -> usize {
    let (mut near, mut far) = tokio::io::duplex(8 << 10);
    let mut sender = HuffStream::with_quality(&mut near, Level::Precise(2));
    let mut receiver = HuffStream::new(&mut far);
    for chunk in chunks(events) {
        let send = async { sender.write_all(&chunk).await.and(sender.flush().await) };
        let mut received = vec![0; chunk.len()];
        tokio::try_join!(send, receiver.read_exact(&mut received)).unwrap();
    }
    freed_by_dropping((sender, receiver))
}

#[tokio::test]
async fn a_paused_body_holds_about_as_little_as_a_connection() {
    /// The bodies box their coders and keep header maps, which a `HuffStream` does not.
    const FIXED_LEN: usize = 16 << 10;
    for events in [0, 100] {
        let (bodies, streams) = (held_by_bodies(events).await, held_by_streams(events).await);
        println!("after {events} events: {bodies} bytes in bodies, {streams} in streams");
        assert!(bodies <= streams + FIXED_LEN);
    }
}
