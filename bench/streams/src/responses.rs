//! A large JSON response from axum to hyper: huff's layers beside tower-http's.

use std::fmt::Write;
use std::time::Instant;
use std::{io, net, thread};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::http::Request;
use axum::http::header::{ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_TYPE};
use axum::routing::get;
use axum::serve::ListenerExt;
use http_body_util::BodyExt;
use huff_stream::http::{ClientLayer, ServerLayer};
use hyper_util::client::legacy::Client;
use hyper_util::rt::TokioExecutor;
use tokio::net::TcpListener;
use tokio::sync::oneshot;
use tower::{BoxError, Layer, ServiceExt};
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::decompression::DecompressionLayer;

use crate::contender::{Contender, Outcome, at_level, best_of, block_on};
use crate::loopback::listen;
use crate::report::Unit::{Number, Whole};
use crate::report::{compared, contenders, table};
use crate::{Effort, Input};

const BODY_LEN: usize = 4_000_000;
/// A file is repeated to fill the body, and one this long repeats outside every contender's window.
const MIN_FILE_LEN: usize = 1 << 20;

/// Serves `routes` until `stop` is ready.
pub async fn serve(
    listener: net::TcpListener,
    routes: Router,
    stop: impl Future,
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let listener = TcpListener::from_std(listener)?
        .tap_io(|socket| socket.set_nodelay(true).expect("a socket refused TCP_NODELAY"));
    tokio::select! {
        result = axum::serve(listener, routes) => result,
        _ = stop => Ok(()),
    }
}

/// A list of orders, as an API would send it.
fn generated() -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut word = || (0..random.usize(4..10)).map(|_| random.lowercase()).collect::<String>();
    let words: Vec<_> = (0..2000).map(|_| word()).collect();
    let (mut json, mut time) = (String::from("["), 1_700_000_000);
    for id in 100_000.. {
        let [first, last, item] = [200, 2000, 500].map(|choices| &words[random.usize(..choices)]);
        let status = ["open", "paid", "shipped", "returned"][random.usize(..4)];
        let (count, price) = (random.u32(1..10), f64::from(random.u32(100..50_000)) / 100.0);
        time += random.u32(..600);
        let _ = write!(
            json,
            r#"{{"id":{id},"created":{time},"status":"{status}","customer":{{"name":"{first} {last}","#
        );
        let _ = write!(
            json,
            r#""email":"{first}.{last}@example.com"}},"item":"{item}","count":{count},"price":{price}}}"#
        );
        if json.len() >= BODY_LEN {
            break;
        }
        json.push(',');
    }
    (json + "]").into()
}

/// Fetches `raw` over one connection, `count` times after one to warm up.
async fn fetch(url: &str, coding: &str, raw: &[u8], count: usize) -> Result<Outcome, BoxError> {
    let request = || Request::get(url).header(ACCEPT_ENCODING, coding).body(Body::empty());
    let bare = Client::builder(TokioExecutor::new()).build_http().request(request()?).await?;
    assert_eq!(bare.headers()[CONTENT_ENCODING], coding);
    let compressed_len = bare.collect().await?.to_bytes().len();

    // Each layer passes on untouched what the other decodes.
    let client = Client::builder(TokioExecutor::new()).build_http();
    let client = DecompressionLayer::new().layer(ClientLayer::new().layer(client));
    let once = async || {
        let (mut body, mut rest) = (client.clone().oneshot(request()?).await?.into_body(), raw);
        while let Some(frame) = body.frame().await {
            let data = frame?.into_data().unwrap_or_default();
            assert!(rest.split_off(..data.len()) == Some(&data), "a response differs");
        }
        assert!(rest.is_empty(), "a response is short");
        Ok::<_, BoxError>(())
    };
    once().await?;
    let start = Instant::now();
    for _ in 0..count {
        once().await?;
    }
    Ok(Outcome::mean(start.elapsed(), compressed_len * count, count))
}

fn measure(contender: Contender, raw: &Bytes, count: usize) -> io::Result<Outcome> {
    let answer = ([(CONTENT_TYPE, "application/json")], raw.clone());
    let routes = Router::new().route("/", get(answer));
    let (coding, routes) = match contender {
        Contender::Huff(level) => {
            ("huff", routes.layer(ServerLayer::new().with_options(at_level(level))))
        }
        Contender::Zstd => {
            ("zstd", routes.layer(CompressionLayer::new().quality(CompressionLevel::Precise(1))))
        }
        Contender::Gzip => ("gzip", routes.layer(CompressionLayer::new())),
    };
    let listener = listen()?;
    let url = format!("http://{}/", listener.local_addr()?);
    thread::scope(|scope| {
        let (running, stop) = oneshot::channel::<()>();
        let server = scope.spawn(|| block_on(serve(listener, routes, stop)));
        let outcome =
            block_on(async { fetch(&url, coding, raw, count).await.map_err(io::Error::other) });
        drop(running);
        server.join().expect("the server panicked")?;
        outcome
    })
}

pub fn json(inputs: &[Input], effort: Effort) -> io::Result<()> {
    let files = inputs
        .iter()
        .filter(|input| input.name.ends_with("json") && input.raw.len() >= MIN_FILE_LEN)
        .map(|input| (&*input.name, input.raw.iter().copied().cycle().take(BODY_LEN).collect()));
    let (mut rates, mut sizes) = (Vec::new(), Vec::new());
    for (name, raw) in files.chain([("generated orders", generated())]) {
        let (raw, count) = (Bytes::from(raw), effort.bulk_len.div_ceil(BODY_LEN));
        let best = best_of(effort.rounds, |one| measure(one, &raw, one.repeats(count)))?;
        rates.push(compared(name, best.map(|outcome| 1.0 / outcome.seconds)));
        sizes.push(compared(name, best.map(|outcome| outcome.compressed_len)));
    }
    let title = "Requests a second for 4 MB of JSON, over HTTP/1.1 with a thread for each end";
    table(title, &contenders(Number), &rates);
    table("Bytes in those responses", &contenders(Whole), &sizes);
    Ok(())
}
