//! The adaptive level against every fixed one, over sinks that take bytes at a set rate.
//!
//! Each rate gets as much data as level 2 sends over it in a set time. A run ends when the sink has
//! passed on its last byte. A fixed level is given up once it has taken longer than the best so far.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use huff_core::Compressor;
use huff_stream::Options;
use huff_stream::tokio::write::HuffEncoder;
use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio::runtime::Builder;
use tokio::time::{Instant, Sleep, sleep, timeout};

use crate::report::Unit::{Number, Ratio, Whole};
use crate::report::list;
use crate::{Effort, Input};

const LINKS: [(&str, &[f64]); 5] = [
    ("1 MB/s", &[1e6]),
    ("10 MB/s", &[1e7]),
    ("100 MB/s", &[1e8]),
    ("1,000 MB/s", &[1e9]),
    ("10, 1,000, 1, then 100 MB/s", &[1e7, 1e9, 1e6, 1e8]),
];
/// Level 2 goes first, since the data is sized for it.
const FIXED_LEVELS: [u32; 9] = [2, 1, 3, 4, 5, 6, 7, 8, 9];
const WRITE_LEN: usize = 64 << 10;
/// The sink's buffer is that of a socket, and grows with the rate so that it outlasts a timer's tick.
const MIN_BUFFER_LEN: f64 = (128 << 10) as f64;
const MIN_BUFFER_SECONDS: f64 = 0.006;

/// A buffer that drains at `rate`. It takes more once a third of it is free, as a socket does.
struct PacedSink {
    rate: f64,
    empty_at: Instant,
    timer: Pin<Box<Sleep>>,
}

impl PacedSink {
    fn new() -> Self {
        Self { rate: f64::MAX, empty_at: Instant::now(), timer: Box::pin(sleep(Duration::ZERO)) }
    }
}

impl AsyncWrite for PacedSink {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let capacity = Duration::from_secs_f64(MIN_BUFFER_SECONDS.max(MIN_BUFFER_LEN / self.rate));
        loop {
            let now = Instant::now();
            let free = capacity.saturating_sub(self.empty_at - now);
            if free >= capacity / 3 {
                let len = bytes.len().min((free.as_secs_f64() * self.rate) as usize);
                let time = Duration::from_secs_f64(len as f64 / self.rate);
                self.empty_at = self.empty_at.max(now) + time;
                return Poll::Ready(Ok(len));
            }
            let due = self.empty_at - capacity * 2 / 3;
            self.timer.as_mut().reset(due);
            ready!(self.timer.as_mut().poll(cx));
        }
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

/// Sends each phase's length of `data` at its rate, and returns the time.
async fn send(
    mut encoder: HuffEncoder<PacedSink>,
    data: &[u8],
    phases: &[(f64, usize)],
) -> io::Result<Duration> {
    let (start, mut chunks) = (Instant::now(), data.chunks(WRITE_LEN).cycle());
    for &(rate, len) in phases {
        encoder.get_mut().rate = rate;
        let end = encoder.total_in() + len as u64;
        while encoder.total_in() < end {
            encoder.write_all(chunks.next().unwrap_or_default()).await?;
        }
    }
    encoder.shutdown().await?;
    Ok(encoder.get_ref().empty_at.max(Instant::now()) - start)
}

async fn compare(data: &[u8], phases: &[(f64, usize)]) -> io::Result<Vec<f64>> {
    let (mut best, mut best_level) = (Duration::MAX, 0);
    for level in FIXED_LEVELS {
        let options = Options::default().with_level(level);
        let encoder = HuffEncoder::with_options(PacedSink::new(), options);
        if let Ok(time) = timeout(best, send(encoder, data, phases)).await {
            (best, best_level) = (best, best_level).min((time?, level));
        }
    }
    let encoder = HuffEncoder::new(PacedSink::new()).with_adaptive_level(1..=9);
    let (adaptive, best) = (send(encoder, data, phases).await?.as_secs_f64(), best.as_secs_f64());
    Ok(vec![best_level.into(), best, adaptive, adaptive / best])
}

pub fn over_paced_sinks(inputs: &[Input], effort: Effort) -> io::Result<()> {
    let data: Vec<u8> = inputs.iter().flat_map(|input| &input.raw).copied().collect();
    let (mut compressor, start) =
        (Compressor::new(Options::default().with_level(2)), Instant::now());
    let share = compressor.compress(&data)?.len() as f64 / data.len() as f64;
    let speed = data.len() as f64 / start.elapsed().as_secs_f64();

    let (runtime, mut rows) = (Builder::new_current_thread().enable_time().build()?, Vec::new());
    for (name, rates) in LINKS {
        let seconds = effort.paced_seconds / rates.len() as f64;
        let phase = |&rate: &f64| (rate, (speed.min(rate / share) * seconds) as usize);
        rows.push((
            name,
            runtime.block_on(compare(&data, &Vec::from_iter(rates.iter().map(phase))))?,
        ));
    }
    let columns = [
        ("best fixed level", Whole),
        ("its seconds", Number),
        ("adaptive seconds", Number),
        ("adaptive / best", Ratio),
    ];
    list("Time to send the files over a paced sink, on one thread", &columns, &rows);
    Ok(())
}
