//! What a body or a connection holds while it waits. This is a program of its own, since it
//! replaces the allocator.

#![expect(unsafe_code, reason = "an allocator is the only exact measure")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::convert::Infallible;

use axum::body::Body;
use axum::http::{Request, Response};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http_body_util::BodyExt;
use huff_stream::http::{ClientLayer, ServerLayer};
use huff_stream::tokio::HuffStream;
use huff_stream::tokio::write::GzipEncoder;
use huff_stream::{Dictionary, Level};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tower::{Layer, ServiceExt, service_fn};

thread_local! {
    /// What this thread has allocated, less what it has freed. It wraps.
    static IN_USE: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        IN_USE.set(IN_USE.get().wrapping_add(layout.size()));
        // SAFETY: the caller's promise about `layout` is the one that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.set(IN_USE.get().wrapping_sub(layout.size()));
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn freed_by_dropping<T>(value: T) -> usize {
    let before = IN_USE.get();
    drop(value);
    before.wrapping_sub(IN_USE.get())
}

fn event(id: usize) -> String {
    format!("data: {{\"id\":{id},\"square\":{}}}\n\n", id * id)
}

/// One large chunk, then `events` small ones.
fn chunks(events: usize) -> impl Iterator<Item = Bytes> {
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

/// The heap of each end of many connections, after `events` messages each way.
async fn held_by_each_end(dictionary: Option<&Dictionary>, events: usize) -> usize {
    const CONNECTIONS: usize = 10;
    let mut all = Vec::new();
    for _ in 0..CONNECTIONS {
        let mut ends = <[_; 2]>::from(tokio::io::duplex(8 << 10)).map(|socket| {
            let stream = HuffStream::with_quality(socket, Level::Precise(2));
            dictionary.into_iter().fold(stream, HuffStream::with_dictionary)
        });
        for message in (10_000..).map(event).take(2 * events) {
            ends[0].write_all(message.as_bytes()).await.and(ends[0].flush().await).unwrap();
            ends[1].read_exact(&mut vec![0; message.len()]).await.unwrap();
            ends.reverse();
        }
        all.push(ends);
    }
    freed_by_dropping(all) / (2 * CONNECTIONS)
}

#[tokio::test]
async fn a_connection_with_a_shared_dictionary_holds_as_little_as_one_without() {
    /// The parses differ, so either side may have sent a Huffman table or two more, of 2 kB each.
    const SLACK_LEN: usize = 4 << 10;
    let dictionary = Dictionary::train(&Vec::from_iter((0..10_000).map(event)), 64 << 10).unwrap();
    let mut held = Vec::new();
    for events in [0, 1, 10, 100, 3000] {
        let with = held_by_each_end(Some(&dictionary), events).await;
        held.push((events, with, held_by_each_end(None, events).await));
    }
    println!("events, and bytes with and without: {held:?}");
    assert!(held.iter().all(|&(_, with, without)| with <= without + SLACK_LEN));
}

#[tokio::test]
async fn a_gzip_encoder_that_has_sent_ten_small_messages_holds_under_64_kib() {
    for level in 1..=9 {
        let mut encoder = GzipEncoder::with_quality(tokio::io::sink(), Level::Precise(level));
        for message in (0..10).map(|id| event(id).repeat(4)) {
            encoder.write_all(message.as_bytes()).await.and(encoder.flush().await).unwrap();
        }
        let held = freed_by_dropping(encoder);
        println!("level {level}: {held} bytes");
        assert!(held < 64 << 10);
    }
}
