//! The adaptive level against each fixed one, over simulated links.

use std::collections::VecDeque;

use super::*;

const MB: f64 = 1e6;
/// This only shortens the fast phases, which makes it harder to repay the trials.
const MAX_JOBS_PER_PHASE: usize = 3000;

/// Each level's nanoseconds and compressed bytes for a byte of data. They differ from the tables
/// that the controller goes by, as real data does.
type Data = [(f64, f64); 9];

fn data(sizes: [f64; 9]) -> Data {
    let costs = [0.35, 2.2, 2.9, 5.0, 6.5, 11.0, 16.0, 35.0, 70.0];
    std::array::from_fn(|index| (costs[index], sizes[index]))
}

fn kinds() -> [(&'static str, Data); 3] {
    [
        ("logs", data([0.64, 0.090, 0.085, 0.080, 0.079, 0.076, 0.074, 0.071, 0.070])),
        ("text", data([0.60, 0.400, 0.370, 0.355, 0.345, 0.340, 0.325, 0.316, 0.312])),
        ("code", data([0.75, 0.410, 0.392, 0.378, 0.368, 0.361, 0.350, 0.345, 0.340])),
    ]
}

/// A buffer that drains at a steady rate. Once it is full, it takes more when a third is free, as a
/// socket does.
struct Link {
    capacity: f64,
    /// When the buffer will be empty.
    idle_at: f64,
}

impl Link {
    /// Returns when the last of `len` bytes is taken.
    fn write(&mut self, len: f64, rate: f64, now: f64) -> f64 {
        let (start, refill) = (self.idle_at.max(now), self.capacity / 3.0);
        let room = self.capacity - (start - now) * rate;
        self.idle_at = start + len / rate;
        now + ((len - room).max(0.0) / refill).ceil() * refill / rate
    }
}

#[derive(Clone, Copy)]
struct Scenario<'a> {
    data: Data,
    capacity: f64,
    /// Each phase's rate. It lasts for as much data as level 2 sends in `seconds`.
    rates: &'a [f64],
    seconds: f64,
    threads: usize,
    seed: u64,
}

impl Scenario<'_> {
    /// The seconds that it takes within `levels`, and the last level.
    fn run(&self, levels: RangeInclusive<u32>) -> (f64, u32) {
        let (raw_len, backlog) =
            if self.threads == 1 { (256 << 10, 0) } else { (1 << 20, 2 * self.threads) };
        let mut adaptive = AdaptiveLevel::new(levels.clone(), 2);
        let mut link = Link { capacity: self.capacity, idle_at: 0.0 };
        let (epoch, mut now, mut rng) = (Instant::now(), 0.0, fastrand::Rng::with_seed(self.seed));
        let at = |seconds| epoch + Duration::from_secs_f64(seconds);
        let (mut jobs, mut workers_free_at) = (VecDeque::new(), 0.0_f64);
        for &rate in self.rates {
            let (cost, size) = self.data[1];
            let speed = (rate / size).min(1e9 * self.threads as f64 / cost);
            for _ in 0..((speed * self.seconds) as usize / raw_len).min(MAX_JOBS_PER_PHASE) {
                while jobs.len() <= backlog {
                    assert!(levels.contains(&adaptive.level()));
                    let (cost, size) = self.data[adaptive.level() as usize - 1];
                    let mut noisy = |value| value * raw_len as f64 * (0.8 + 0.4 * rng.f64());
                    let busy = noisy(cost) / 1e9 / self.threads as f64;
                    workers_free_at = workers_free_at.max(now) + busy;
                    jobs.push_back((workers_free_at, busy, noisy(size)));
                }
                let (done_at, busy, len) = jobs.pop_front().unwrap();
                let offered_at = done_at.max(now);
                now = link.write(len, rate, offered_at);
                if levels.start() < levels.end() {
                    let (busy, compressed_len) = (Duration::from_secs_f64(busy), len as usize);
                    adaptive
                        .note_work(Work { raw_len, compressed_len, busy, backlog }, at(offered_at));
                    adaptive.note_delivered(at(now));
                }
            }
        }
        (link.idle_at, adaptive.level())
    }

    /// The adaptive level's time over that of the best fixed level.
    fn regret(&self) -> f64 {
        let best = (1..=9).map(|level| self.run(level..=level).0).fold(f64::INFINITY, f64::min);
        self.run(1..=9).0 / best
    }
}

#[test]
fn on_average_it_takes_at_most_a_tenth_longer_than_the_best_fixed_level() {
    let steady = [1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0].map(|rate| vec![rate * MB]);
    let changing = [[10.0, 1000.0, 1.0, 100.0], [1000.0, 10.0, 100.0, 10.0]];
    let changing = changing.map(|rates| rates.map(|rate| rate * MB).to_vec());
    let mut failures = Vec::new();
    for (name, data) in kinds() {
        for rates in steady.iter().chain(&changing) {
            for capacity in [4e3, 64e3, 1e6] {
                for (threads, seconds) in [(1, 10.0), (4, 60.0)] {
                    let scenario =
                        |seed| Scenario { data, capacity, rates, seconds, threads, seed };
                    let regrets = [1, 2, 3].map(|seed| scenario(seed).regret());
                    let regret = regrets.iter().sum::<f64>() / regrets.len() as f64;
                    if regret > 1.1 {
                        failures
                            .push(format!("{name} {rates:?} {capacity} {threads}: {regret:.2}"));
                    }
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn it_goes_to_the_ends_of_its_range_and_no_further() {
    let last_level = |rate, levels| {
        let (data, rates) = (kinds()[1].1, &[rate][..]);
        Scenario { data, capacity: 1e6, rates, seconds: 60.0, threads: 1, seed: 1 }.run(levels).1
    };
    assert_eq!([last_level(0.1 * MB, 1..=9), last_level(0.1 * MB, 3..=5)], [9, 5]);
    assert_eq!([last_level(1e5 * MB, 1..=9), last_level(1e5 * MB, 3..=5)], [1, 3]);
}

#[test]
fn a_range_is_put_in_order_and_clamped_to_the_levels() {
    for ((start, end), levels) in [((0, 5), 1..=5), ((3, 22), 3..=9), ((6, 5), 5..=6)] {
        let adaptive = AdaptiveLevel::new(start..=end, 2);
        assert_eq!((adaptive.level(), adaptive.levels), (2.max(*levels.start()), levels));
    }
}
