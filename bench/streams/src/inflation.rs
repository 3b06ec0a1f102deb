//! What a request that inflates to 1 GiB costs a server with the default `ServerLayer`.
//!
//! The server is a second process of this program, so that its peak memory is its own.

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::{env, fs};

use axum::Router;
use axum::body::Bytes;
use axum::extract::DefaultBodyLimit;
use axum::routing::post;
use huff_stream::http::ServerLayer;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::contender::{Contender, block_on};
use crate::loopback::listen;
use crate::report::Unit::{Number, Whole};
use crate::report::list;
use crate::responses::serve;
use crate::{Effort, Input};

pub const SERVER_FLAG: &str = "--serve-until-stdin-ends";
const PLAIN_LEN: usize = 1 << 30;

/// The most memory that this process has had resident, where Linux tells.
fn peak_mib() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kib.parse::<f64>().ok()? / 1024.0)
}

/// Prints its address, serves, and prints its peak. The handler collects the body with axum's own
/// limit off, so only the layer stands in the way.
pub fn server() -> io::Result<()> {
    let routes = Router::new()
        .route("/", post(async |body: Bytes| body.len().to_string()))
        .layer(DefaultBodyLimit::disable())
        .layer(ServerLayer::new());
    let listener = listen()?;
    println!("{}", listener.local_addr()?);
    block_on(serve(listener, routes, async { tokio::io::stdin().read_u8().await }))?;
    println!("{}", peak_mib().unwrap_or(f64::NAN));
    Ok(())
}

async fn zeros(level: u32) -> io::Result<Vec<u8>> {
    let (mut compressed, chunk) = (Vec::new(), vec![0; 1 << 20]);
    let mut encoder = Contender::Huff(level).encoder(&mut compressed);
    for _ in 0..PLAIN_LEN / chunk.len() {
        encoder.write_all(&chunk).await?;
    }
    encoder.shutdown().await?;
    drop(encoder);
    Ok(compressed)
}

fn first_number(line: &str) -> io::Result<f64> {
    let number = line.split_whitespace().find_map(|word| word.parse().ok());
    number.ok_or_else(|| io::Error::other(format!("the server said {line:?}")))
}

/// The status of the answer to `compressed`.
fn status(address: &str, compressed: &[u8]) -> io::Result<f64> {
    let mut socket = TcpStream::connect(address)?;
    let fields = format!(
        "host: {address}\r\ncontent-encoding: huff\r\ncontent-length: {}",
        compressed.len()
    );
    write!(socket, "POST / HTTP/1.1\r\n{fields}\r\n\r\n")?;
    // A server that refuses early closes the connection, and has answered by then.
    let _ = socket.write_all(compressed);
    let mut line = String::new();
    BufReader::new(socket).read_line(&mut line)?;
    first_number(&line)
}

fn measure(level: u32) -> io::Result<Vec<f64>> {
    let compressed = block_on(zeros(level))?;
    let mut server = Command::new(env::current_exe()?)
        .arg(SERVER_FLAG)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut lines = BufReader::new(server.stdout.take().expect("it is piped")).lines();
    let mut line = || lines.next().unwrap_or_else(|| Err(io::Error::other("the server ended")));
    let status = line().and_then(|address| status(&address, &compressed));
    // This closes its stdin first.
    server.wait()?;
    Ok(vec![compressed.len() as f64, status?, first_number(&line()?)?])
}

pub fn request(_: &[Input], _: Effort) -> io::Result<()> {
    let columns =
        [("bytes sent", Whole), ("status", Whole), ("server's peak resident MiB", Number)];
    let rows = [("level 1", measure(1)?), ("level 2", measure(2)?)];
    list("A request that inflates to 1 GiB", &columns, &rows);
    Ok(())
}
