//! How long other work waits beside a busy encoder on one worker, and what yielding costs.
//!
//! The encoder copies from memory to a sink, so neither end ever makes it wait. It runs in a spawned
//! task, as in a server: under `block_on`, tokio checks its timers and sockets after every yield.

use std::io::{self, Read, Write};
use std::net::{self, SocketAddr};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use huff_stream::tokio::{bufread, write};
use tokio::io::{AsyncReadExt, AsyncWriteExt, copy, sink};
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Runtime};

use crate::contender::at_level;
use crate::loopback::listen;
use crate::report::Unit::{Number, Percent, Whole};
use crate::report::{gb_per_s, list};
use crate::{Effort, Input};

const LEVELS: [u32; 4] = [1, 2, 6, 9];
const TIMER: Duration = Duration::from_millis(10);
/// How long waits are sampled, for each round of [`Effort`].
const SAMPLING: Duration = Duration::from_millis(150);
/// The buffer of `tokio::io::copy`.
const COPY_LEN: usize = 8 << 10;

#[derive(Clone, Copy, Debug)]
enum Adapter {
    Write,
    Bufread,
}

impl Adapter {
    async fn copy(self, mut data: &[u8], level: u32) -> io::Result<()> {
        let options = at_level(level);
        match self {
            Self::Write => {
                let mut encoder = write::HuffEncoder::with_options(sink(), options);
                copy(&mut data, &mut encoder).await?;
                encoder.shutdown().await
            }
            Self::Bufread => {
                let mut encoder = bufread::HuffEncoder::with_options(data, options);
                copy(&mut encoder, &mut sink()).await.map(drop)
            }
        }
    }

    /// The same work through the blocking adapter, which never yields.
    fn copy_blocking(self, mut data: &[u8], level: u32) -> io::Result<()> {
        let (options, mut buffer) = (at_level(level), [0; COPY_LEN]);
        match self {
            Self::Write => {
                let mut encoder =
                    huff_core::io::write::HuffEncoder::with_options(io::sink(), options);
                while let len @ 1.. = Read::read(&mut data, &mut buffer)? {
                    encoder.write_all(&buffer[..len])?;
                }
                encoder.finish()?;
            }
            Self::Bufread => {
                let mut encoder = huff_core::io::bufread::HuffEncoder::with_options(data, options);
                while encoder.read(&mut buffer)? > 0 {}
            }
        }
        Ok(())
    }
}

fn one_worker() -> io::Result<Runtime> {
    Builder::new_multi_thread().worker_threads(1).enable_all().build()
}

async fn echo_each_connection(listener: net::TcpListener) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let listener = TcpListener::from_std(listener)?;
    loop {
        let (mut socket, _) = listener.accept().await?;
        tokio::spawn(async move {
            let byte = socket.read_u8().await?;
            socket.write_u8(byte).await
        });
    }
}

/// The time from connecting to the reply, for one new connection after another.
fn connection_waits(server: SocketAddr, until: Instant) -> io::Result<Vec<Duration>> {
    let mut waits = Vec::new();
    while waits.is_empty() || Instant::now() < until {
        thread::sleep(TIMER);
        let start = Instant::now();
        let mut socket = net::TcpStream::connect(server)?;
        socket.write_all(b"?")?;
        socket.read_exact(&mut [0])?;
        waits.push(start.elapsed());
    }
    Ok(waits)
}

async fn timer_delays(until: Instant) -> Vec<Duration> {
    let mut delays = Vec::new();
    while delays.is_empty() || Instant::now() < until {
        let start = Instant::now();
        tokio::time::sleep(TIMER).await;
        delays.push(start.elapsed().saturating_sub(TIMER));
    }
    delays
}

fn median_and_max_ms(mut samples: Vec<Duration>) -> [f64; 2] {
    samples.sort();
    [samples.len() / 2, samples.len() - 1].map(|index| samples[index].as_secs_f64() * 1e3)
}

/// The timer's and the connections' figures, beside the task `busy`.
fn waits(
    busy: impl Future<Output = io::Result<()>> + Send + 'static,
    effort: Effort,
) -> io::Result<Vec<f64>> {
    let (runtime, listener) = (one_worker()?, listen()?);
    let (server, until) = (listener.local_addr()?, Instant::now() + SAMPLING * effort.rounds);
    runtime.spawn(echo_each_connection(listener));
    let timer = runtime.spawn(timer_delays(until));
    let busy = runtime.spawn(busy);
    let connections = connection_waits(server, until)?;
    let timer = runtime.block_on(timer)?;
    if busy.is_finished() {
        runtime.block_on(busy)??;
    }
    Ok([timer, connections].map(median_and_max_ms).concat())
}

/// The spawned copy's MB/s, and that as a share of the blocking adapter's on the same thread.
fn speed(adapter: Adapter, data: Arc<[u8]>, level: u32, effort: Effort) -> io::Result<Vec<f64>> {
    let runtime = one_worker()?;
    let times = harness::in_turn([false, true], 2 * effort.rounds, |&mut is_blocking| {
        let data = Arc::clone(&data);
        runtime.block_on(runtime.spawn(async move {
            let start = Instant::now();
            if is_blocking {
                adapter.copy_blocking(&data, level)?;
            } else {
                adapter.copy(&data, level).await?;
            }
            io::Result::Ok(start.elapsed())
        }))?
    })?;
    let [spawned, blocking] =
        [0, 1].map(|way| times[way].iter().fold(Duration::MAX, |a, b| a.min(*b)));
    Ok(vec![1e3 * gb_per_s(data.len(), spawned), blocking.div_duration_f64(spawned)])
}

pub fn beside_a_copy(inputs: &[Input], effort: Effort) -> io::Result<()> {
    for input in inputs {
        let idle = [waits(std::future::pending(), effort)?, vec![f64::NAN; 2]].concat();
        let mut rows = vec![("nothing".to_owned(), idle)];
        for (level, adapter) in
            LEVELS.into_iter().flat_map(|l| [(l, Adapter::Write), (l, Adapter::Bufread)])
        {
            // Higher levels get less data, so that a round takes about as long at each.
            let len = effort.bulk_len / level as usize / if level > 2 { 2 } else { 1 };
            let data: Arc<[u8]> = input.raw.iter().copied().cycle().take(len).collect();
            let source = data.clone();
            let endless = async move {
                loop {
                    adapter.copy(&source, level).await?;
                    // A new encoder has a new budget, which would join two turns into one.
                    tokio::task::yield_now().await;
                }
            };
            let figures = [waits(endless, effort)?, speed(adapter, data, level, effort)?].concat();
            rows.push((format!("level {level}, {adapter:?}"), figures));
        }
        let columns = [
            ("timer, median", Number),
            ("timer, worst", Number),
            ("connection, median", Number),
            ("connection, worst", Number),
            ("MB/s", Whole),
            ("of the blocking adapter's", Percent),
        ];
        let rows: Vec<_> = rows.iter().map(|(name, row)| (&**name, row.clone())).collect();
        let title = "Milliseconds that a 10 ms timer is late, or a new connection waits";
        list(&format!("{title}, beside a copy of {}", input.name), &columns, &rows);
    }
    Ok(())
}
