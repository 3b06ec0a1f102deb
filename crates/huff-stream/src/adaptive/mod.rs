//! Picks the level that gets data through a sink soonest.
//!
//! The stream is cut into *rounds*, each of which measures one level. After a round in which the
//! sink was behind and the CPU had time to spare, a higher level is tried. Otherwise a lower one is.
//! The next round judges that trial. If it was slower, the level goes back, and that direction rests
//! for many times as long as the trial took, which bounds the cost of trying.
//!
//! Trials need no model of the sink, whose buffer may hide all of the encoder's time or none of it.
//! What this gives up is speed of reaction: a change is noticed within a few rounds.
//!
//! It reads no clock. The caller passes the time in, so a simulation can drive it.

#[cfg(test)]
mod tests;

use std::mem;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use huff_core::internal::level_effort;
use huff_core::{Level, Options};

/// Typical compressed sizes from level 2 up, relative to level 2. The data varies more from round to
/// round than these do, so measuring them would be less exact.
const SIZES: [f64; 8] = [1.0, 0.95, 0.92, 0.90, 0.88, 0.85, 0.83, 0.82];

/// Several times the resolution of a runtime's timer.
const MIN_ROUND: Duration = Duration::from_millis(16);
/// A round in which the sink held the encoder up for less than this share was limited elsewhere.
const MIN_WAIT_SHARE: f64 = 1.0 / 16.0;
/// Under this share of CPU time, no lower level can be much faster.
const NEGLIGIBLE_LOAD: f64 = 1.0 / 16.0;
/// A trial skips the levels that are expected to stay under this share of CPU time.
const LIGHT_LOAD: f64 = 1.0 / 4.0;
/// Over this share, the CPU is the limit.
const FULL_LOAD: f64 = 15.0 / 16.0;
/// A level that is expected to need more than this share is not tried.
const MAX_LOAD: f64 = 1.2;
/// The rest after a failed trial, as a multiple of the trial's time. It doubles with each failure.
const REST_FACTORS: RangeInclusive<u32> = 16..=64;
const MAX_REST: Duration = Duration::from_secs(10);
/// If the output's rate changes by this factor at one level, earlier trials no longer count.
const CHANGE_FACTOR: f64 = 2.0;

/// The options of an encoder whose level adapts. Its frames must allow matches at any time.
pub(crate) fn options(options: Options) -> Options {
    if options.level() == 1 { options.with_level(2) } else { options }
}

/// What an encoder has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub raw_len: usize,
    pub compressed_len: usize,
    /// The time that it took, divided by the number of threads.
    pub busy: Duration,
    /// How many later pieces of work have been given their level already.
    pub backlog: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Round {
    level: u32,
    pieces: usize,
    raw_len: u64,
    compressed_len: u64,
    busy: Duration,
    waited: Duration,
    elapsed: Duration,
}

impl Round {
    fn sink_was_behind(&self) -> bool {
        self.waited >= self.elapsed.mul_f64(MIN_WAIT_SHARE)
    }

    /// The share of the time that compressing would have taken at `level`.
    fn load_at(&self, level: u32) -> f64 {
        let cost = |level: u32| f64::from(level_effort(level));
        self.busy.div_duration_f64(self.elapsed) * cost(level) / cost(self.level)
    }

    fn input_rate(&self) -> f64 {
        self.raw_len as f64 / self.elapsed.as_secs_f64()
    }

    fn output_rate(&self) -> f64 {
        self.compressed_len as f64 / self.elapsed.as_secs_f64()
    }

    fn is_better_than(&self, other: &Self) -> bool {
        // What level 1 loses depends on the data too much for a table.
        if self.level.min(other.level) == 1 {
            return self.input_rate() > other.input_rate();
        }
        let speed = |round: &Self| round.output_rate() / SIZES[round.level as usize - 2];
        let load = self.load_at(self.level);
        match self.level > other.level {
            // Buffers hide for a while that the sink is starving.
            true if load > FULL_LOAD => false,
            true if load < NEGLIGIBLE_LOAD => true,
            false if !self.sink_was_behind() => true,
            _ => speed(self) > speed(other),
        }
    }
}

/// A pause in the trials of one direction.
#[derive(Clone, Copy, Debug, Default)]
struct Rest {
    until: Option<Instant>,
    factor: u32,
}

impl Rest {
    fn begin(&mut self, trial: Duration, now: Instant) {
        self.factor = (2 * self.factor).clamp(*REST_FACTORS.start(), *REST_FACTORS.end());
        self.until = Some(now + trial.saturating_mul(self.factor).min(MAX_REST));
    }

    fn is_over(&self, now: Instant) -> bool {
        self.until.is_none_or(|until| now >= until)
    }
}

#[derive(Debug)]
pub(crate) struct AdaptiveLevel {
    levels: RangeInclusive<u32>,
    round: Round,
    round_start: Option<Instant>,
    /// The latest round of a level that was kept, and when it ended.
    reference: Option<(Round, Instant)>,
    /// Since when output has waited for the sink, not counting the time of further work.
    offered_at: Option<Instant>,
    backlog: usize,
    /// How many more pieces of work have an earlier level than this round's.
    stale: usize,
    upward: Rest,
    downward: Rest,
}

impl AdaptiveLevel {
    /// Starts at the level nearest to `first`. The ends of `levels` may come in either order, and are
    /// clamped to the levels that exist.
    pub fn new(levels: RangeInclusive<u32>, first: u32) -> Box<Self> {
        let highest = Options::from(Level::Best).level();
        let ends = [levels.start(), levels.end()].map(|&end| end.clamp(1, highest));
        let (min, max) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        Box::new(Self {
            levels: min..=max,
            round: Round { level: first.clamp(min, max), ..Round::default() },
            round_start: None,
            reference: None,
            offered_at: None,
            backlog: 0,
            stale: 0,
            upward: Rest::default(),
            downward: Rest::default(),
        })
    }

    /// The level for the next block.
    pub fn level(&self) -> u32 {
        self.round.level
    }

    /// Counts `work`, which ended `now`. Any output of it waits for the sink from here on.
    pub fn note_work(&mut self, work: Work, now: Instant) {
        let earlier = self.offered_at.map(|since| since + work.busy);
        self.offered_at = earlier.or((work.compressed_len > 0).then_some(now));
        self.backlog = work.backlog;
        if self.stale > 0 {
            (self.stale, self.round_start) = (self.stale - 1, None);
        }
        self.round.pieces += usize::from(work.compressed_len > 0);
        self.round.raw_len += work.raw_len as u64;
        self.round.compressed_len += work.compressed_len as u64;
        self.round.busy += work.busy;
    }

    /// The sink has taken the output so far. This may change the level.
    pub fn note_delivered(&mut self, now: Instant) {
        let Some(offered_at) = self.offered_at.take() else { return };
        let wait = now.saturating_duration_since(offered_at);
        self.round.waited += wait;
        if let Some(start) = self.round_start {
            self.round.elapsed = now - start;
            if !self.is_round_complete(wait) {
                return;
            }
            let level = self.next_level(now);
            if mem::replace(&mut self.round.level, level) != level {
                self.stale = self.backlog;
            }
        }
        self.round = Round { level: self.level(), ..Round::default() };
        self.round_start = Some(now);
    }

    /// A socket with a large buffer takes a burst and then waits for long, so a round lasts from the
    /// end of one wait to the end of another, unless that is overdue.
    fn is_round_complete(&self, last_wait: Duration) -> bool {
        let Round { pieces, waited, elapsed, .. } = self.round;
        let waiting = self.reference.filter(|(last, _)| last.sink_was_behind());
        let patience = waiting.map_or(Duration::ZERO, |(last, _)| 2 * last.elapsed);
        let ends_with_wait =
            self.round.sink_was_behind() && last_wait.mul_f64(2.0 * pieces as f64) >= waited;
        let is_overdue = elapsed >= patience.max(2 * waited);
        // Threads that work side by side finish together.
        elapsed >= MIN_ROUND && pieces > self.backlog && (ends_with_wait || is_overdue)
    }

    fn next_level(&mut self, now: Instant) -> u32 {
        let round = self.round;
        match self.reference {
            Some((last, since)) if last.level != round.level => {
                let (ahead, behind) = match round.level > last.level {
                    true => (&mut self.upward, &mut self.downward),
                    false => (&mut self.downward, &mut self.upward),
                };
                if !round.is_better_than(&last) {
                    ahead.begin(now - since, now);
                    return last.level;
                }
                (*ahead, *behind) = Default::default();
                behind.begin(now - since, now);
            }
            Some((last, _)) => {
                let change = round.output_rate() / last.output_rate();
                if !(CHANGE_FACTOR.recip()..CHANGE_FACTOR).contains(&change) {
                    (self.upward, self.downward) = Default::default();
                } else if round.level > 2 && last.sink_was_behind() && !round.sink_was_behind() {
                    // The link has overtaken the encoder, which is costly at a high level.
                    self.downward = Rest::default();
                }
            }
            None => {}
        }
        self.reference = Some((round, now));
        let higher = self.higher().filter(|_| self.upward.is_over(now));
        higher.or(self.lower().filter(|_| self.downward.is_over(now))).unwrap_or(round.level)
    }

    /// Level 2 may shrink the output so much that the sink no longer waits, so it is never skipped.
    fn higher(&self) -> Option<u32> {
        let max = if self.level() == 1 { 2 } else { u32::MAX };
        let above = self.level() + 1..=max.min(*self.levels.end());
        let highest_under = |max_load| above.clone().rfind(|&to| self.round.load_at(to) < max_load);
        let next = || highest_under(MAX_LOAD).map(|_| *above.start());
        highest_under(LIGHT_LOAD).or_else(next).filter(|_| self.round.sink_was_behind())
    }

    /// Without a wait, the sink's rate is unknown. Too low a level then costs a few percent, and too
    /// high a one may cost a multiple, so it goes straight to the fastest level with matching.
    fn lower(&self) -> Option<u32> {
        let below = self.level() - 1;
        let level = match self.round.sink_was_behind() {
            true if self.round.load_at(self.level()) < NEGLIGIBLE_LOAD => return None,
            true => below,
            false => below.min(2),
        };
        Some(level.max(*self.levels.start())).filter(|&level| level <= below)
    }
}
