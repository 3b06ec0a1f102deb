//! Over loopback TCP.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};
use std::{io, net, thread};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf, join};
use tokio::net::TcpStream;

use crate::contender::{CHUNK_LEN, Contender, Huff, Zstd, block_on};
use crate::report::Unit::{Number, Percent, Ratio};
use crate::report::{gb_per_s, share, table};
use crate::{Effort, Input, heap};

pub const MESSAGE_LEN: usize = 200;
const CONNECTIONS: usize = 5000;
/// Enough for each end to have built, reused and replaced a table.
const EXCHANGES_PER_CONNECTION: usize = 50;

/// A timed transfer, and the bytes that crossed the socket one way.
type Outcome = (Duration, usize);

/// Counts what is read.
struct Metered<'a, R>(R, &'a mut usize);

impl<R: AsyncRead + Unpin> AsyncRead for Metered<'_, R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buf.filled().len();
        ready!(Pin::new(&mut self.0).poll_read(cx, buf))?;
        *self.1 += buf.filled().len() - before;
        Poll::Ready(Ok(()))
    }
}

fn metered<'a>(
    socket: &'a mut TcpStream,
    count: &'a mut usize,
) -> impl AsyncRead + AsyncWrite + Unpin {
    let (incoming, outgoing) = socket.split();
    join(Metered(incoming, count), outgoing)
}

fn listen() -> io::Result<net::TcpListener> {
    net::TcpListener::bind("127.0.0.1:0")
}

fn connect(listener: &net::TcpListener) -> io::Result<(net::TcpStream, net::TcpStream)> {
    Ok((net::TcpStream::connect(listener.local_addr()?)?, listener.accept()?.0))
}

/// Hands `socket` to the current runtime.
fn adopt(socket: net::TcpStream) -> io::Result<TcpStream> {
    socket.set_nodelay(true)?;
    socket.set_nonblocking(true)?;
    TcpStream::from_std(socket)
}

/// Runs huff and zstd in turn, and keeps the fastest outcome of each.
fn best_of(
    rounds: usize,
    huff: impl Fn() -> io::Result<Outcome>,
    zstd: impl Fn() -> io::Result<Outcome>,
) -> io::Result<[Outcome; 2]> {
    let mut best = [(Duration::MAX, 0); 2];
    for _ in 0..rounds {
        best = [best[0].min(huff()?), best[1].min(zstd()?)];
    }
    Ok(best)
}

/// Sends `plain` from one thread to another, once on each of `repeats` connections. Repeats on one
/// connection would fall inside zstd's window for a small file.
fn transfer<C: Contender>(plain: &[u8], repeats: usize) -> io::Result<Outcome> {
    let listener = listen()?;
    let pairs = (0..repeats).map(|_| connect(&listener));
    let (senders, receivers): (Vec<_>, Vec<_>) = pairs.collect::<io::Result<_>>()?;
    let send = async || {
        for socket in senders {
            let mut stream = C::duplex(adopt(socket)?);
            for chunk in plain.chunks(CHUNK_LEN) {
                stream.write_all(chunk).await?;
            }
            stream.shutdown().await?;
        }
        Ok(())
    };
    let receive = async {
        let (mut buffer, mut coded_len) = (vec![0; CHUNK_LEN], 0);
        for socket in receivers {
            let (mut socket, mut rest) = (adopt(socket)?, plain);
            let mut stream = C::duplex(metered(&mut socket, &mut coded_len));
            while let len @ 1.. = stream.read(&mut buffer).await? {
                assert!(rest.split_off(..len) == Some(&buffer[..len]), "a transfer differs");
            }
            assert!(rest.is_empty(), "a transfer is short");
        }
        Ok(coded_len)
    };
    let start = Instant::now();
    thread::scope(|scope| {
        let sender = scope.spawn(|| block_on(send()));
        let coded_len = block_on(receive)?;
        sender.join().expect("the sender panicked")?;
        Ok((start.elapsed(), coded_len))
    })
}

pub fn bulk(inputs: &[Input], effort: Effort) -> io::Result<()> {
    let mut rows = Vec::new();
    for Input { name, plain, .. } in inputs {
        let repeats = (effort.bulk_len / plain.len()).clamp(1, 64);
        let [huff, zstd] = best_of(
            effort.rounds.div_ceil(3),
            || transfer::<Huff>(plain, repeats),
            || transfer::<Zstd>(plain, repeats),
        )?;
        let len = repeats * plain.len();
        let (speed, peer) = (gb_per_s(len, huff.0), gb_per_s(len, zstd.0));
        rows.push((
            &**name,
            vec![share(huff.1, len), speed, share(zstd.1, len), peer, speed / peer],
        ));
    }
    let columns = [
        ("huff size", Percent),
        ("huff GB/s", Number),
        ("zstd size", Percent),
        ("zstd GB/s", Number),
        ("speed", Ratio),
    ];
    table("Bulk over loopback TCP, a thread for each end", "at least 2x zstd", &columns, &rows);
    Ok(())
}

fn messages(plain: &[u8]) -> impl Iterator<Item = &[u8]> {
    plain.chunks_exact(MESSAGE_LEN).cycle()
}

/// Sends `message` there and back.
async fn exchange(
    near: &mut (impl AsyncRead + AsyncWrite + Unpin),
    far: &mut (impl AsyncRead + AsyncWrite + Unpin),
    message: &[u8],
) -> io::Result<()> {
    let (mut request, mut reply) = ([0; MESSAGE_LEN], [0; MESSAGE_LEN]);
    near.write_all(message).await?;
    near.flush().await?;
    far.read_exact(&mut request).await?;
    far.write_all(&request).await?;
    far.flush().await?;
    near.read_exact(&mut reply).await?;
    assert!(reply == message, "a reply differs");
    Ok(())
}

/// Both ends share a thread, as the time to wake another would hide the coders' part.
async fn dialogue<C: Contender>(plain: &[u8], count: usize) -> io::Result<Outcome> {
    let (near, far) = connect(&listen()?)?;
    let (mut near, mut far, mut sent, mut answered) = (adopt(near)?, adopt(far)?, 0, 0);
    let start = Instant::now();
    {
        let mut near = C::duplex(metered(&mut near, &mut answered));
        let mut far = C::duplex(metered(&mut far, &mut sent));
        for message in messages(plain).take(count) {
            exchange(&mut near, &mut far, message).await?;
        }
    }
    Ok((start.elapsed(), sent))
}

pub fn round_trips(input: &Input, effort: Effort) -> io::Result<()> {
    let count = effort.round_trips;
    let outcomes = best_of(
        effort.rounds,
        || block_on(dialogue::<Huff>(&input.plain, count)),
        || block_on(dialogue::<Zstd>(&input.plain, count)),
    )?;
    let cells = outcomes.map(|(time, coded_len)| {
        [share(coded_len, count * MESSAGE_LEN), time.as_secs_f64() * 1e6 / count as f64]
    });
    let columns =
        [("huff size", Percent), ("huff µs", Number), ("zstd size", Percent), ("zstd µs", Number)];
    let rows = [(&*input.name, cells.concat())];
    table("Round trip of 200-byte messages", "no slower than zstd", &columns, &rows);
    Ok(())
}

/// The heap counts each end's `HuffStream` itself and what tokio keeps for its socket.
pub fn many_connections(input: &Input) -> io::Result<()> {
    let files = 2 * CONNECTIONS as u64 + 100;
    if rlimit::increase_nofile_limit(files)? < files {
        return Err(io::Error::other(format!("{CONNECTIONS} connections need {files} open files")));
    }
    let heap_len = block_on(async {
        let (listener, before) = (listen()?, heap::in_use());
        let mut pairs = Vec::with_capacity(CONNECTIONS);
        for _ in 0..CONNECTIONS {
            let (near, far) = connect(&listener)?;
            pairs.push((Huff::duplex(adopt(near)?), Huff::duplex(adopt(far)?)));
        }
        let (mut messages, mut most) = (messages(&input.plain), 0);
        for _ in 0..EXCHANGES_PER_CONNECTION {
            for ((near, far), message) in pairs.iter_mut().zip(&mut messages) {
                exchange(near, far, message).await?;
            }
            most = most.max(heap::in_use() - before);
        }
        Ok(most)
    })?;
    let rows = [(&*input.name, vec![share(heap_len, 2 * CONNECTIONS) / 1024.0])];
    let (title, target) = ("5,000 connections trading 200-byte messages", "at most 32 KiB per end");
    table(title, target, &[("KiB of heap per end", Number)], &rows);
    Ok(())
}
