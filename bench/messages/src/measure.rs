//! Interleaved timing, by this thread's CPU time.

use anyhow::{Result, ensure};
use cpu_time::ThreadTime;

use crate::coders::Coder;

#[derive(Clone, Copy, Default)]
pub struct Figures {
    /// Compressed bytes a message.
    pub size: f64,
    /// Uncompressed megabytes (10^6) a second.
    pub encode: f64,
    pub decode: f64,
}

/// The best of `rounds`. The coders take turns, so that a slow spell falls on both alike.
pub fn in_turn(
    mut coders: [&mut dyn Coder; 2],
    messages: &[Vec<u8>],
    rounds: u32,
) -> Result<[Figures; 2]> {
    let raw = messages.concat();
    let mut frames = vec![1; messages.iter().map(|it| 2 * it.len() + 1024).sum()];
    let (mut restored, mut lens) = (vec![0; raw.len()], vec![0; messages.len()]);
    let speed = |start: ThreadTime| raw.len() as f64 / start.elapsed().as_secs_f64() / 1e6;
    let mut best = [Figures::default(); 2];
    for _ in 0..rounds {
        for (coder, best) in coders.iter_mut().zip(&mut best) {
            restored.iter_mut().zip(&raw).for_each(|(wrong, right)| *wrong = !right);
            let (start, mut written) = (ThreadTime::now(), 0);
            for (message, len) in messages.iter().zip(&mut lens) {
                *len = coder.compress(message, &mut frames[written..])?;
                written += *len;
            }
            best.encode = best.encode.max(speed(start));
            best.size = written as f64 / messages.len() as f64;

            let (start, mut read, mut written) = (ThreadTime::now(), 0, 0);
            for &len in &lens {
                written += coder.decompress(&frames[read..][..len], &mut restored[written..])?;
                read += len;
            }
            best.decode = best.decode.max(speed(start));
            ensure!(restored == raw, "the messages were not restored");
        }
    }
    Ok(best)
}

/// What `work` returns, and the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = ThreadTime::now();
    (work(), start.elapsed().as_secs_f64())
}
