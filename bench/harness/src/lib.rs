//! The timing loop of every benchmark, and the coders that most of them compare.

pub mod chart;
mod coders;
mod round_trips;

use std::time::Instant;

use cpu_time::ThreadTime;

pub use coders::{Coder, Huff, Prepared, Zstd};
pub use round_trips::{Figures, Row, geometric_mean, means, round_trips};

/// Gives each contender one turn in each round, and returns what each one's turns gave.
///
/// Taking turns lets a slow spell of the machine fall on all alike. The order is shuffled, so that
/// no contender always finds the caches as one other left them.
pub fn in_turn<C, T, E>(
    contenders: impl IntoIterator<Item = C>,
    rounds: u32,
    mut turn: impl FnMut(&mut C) -> Result<T, E>,
) -> Result<Vec<Vec<T>>, E> {
    let mut all: Vec<_> = contenders.into_iter().map(|one| (one, Vec::new())).collect();
    let mut order: Vec<_> = all.iter_mut().collect();
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..rounds {
        rng.shuffle(&mut order);
        for (contender, results) in &mut order {
            results.push(turn(contender)?);
        }
    }
    Ok(all.into_iter().map(|(_, results)| results).collect())
}

/// What `work` returns, and the seconds that it took. It must run on this thread alone, and wait
/// for nothing.
///
/// The thread's clock leaves out the time that other programs take, but reading it is a system
/// call. The wall clock is cheap to read. So the lesser of the two counts.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let (thread, wall) = (ThreadTime::now(), Instant::now());
    let result = work();
    (result, wall.elapsed().min(thread.elapsed()).as_secs_f64())
}

/// The least of some times.
pub fn best(times: impl IntoIterator<Item = f64>) -> f64 {
    times.into_iter().fold(f64::INFINITY, f64::min)
}
