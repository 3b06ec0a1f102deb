//! Interleaved timing.

use std::time::Instant;

use anyhow::{Result, ensure};

use crate::coders::Coder;

#[derive(Clone, Copy, Default)]
pub struct Figures {
    /// Percent of the input.
    pub size: f64,
    /// Uncompressed gigabytes (10^9) per second.
    pub encode: f64,
    pub decode: f64,
}

/// A file's name, and each coder's figures on it.
pub type Row = (String, Vec<Figures>);

/// Gives each coder a turn per round, so that a slow spell of the machine falls on all alike. The
/// order is shuffled, so that none always finds the caches as one other left them.
pub fn in_turn(coders: &mut [Box<dyn Coder>], raw: &[u8], rounds: u32) -> Result<Vec<Figures>> {
    let mut compressed = vec![1; raw.len() * 2 + (64 << 10)];
    let mut restored = vec![0; raw.len()];
    let mut best = vec![Figures::default(); coders.len()];
    let speed = |start: Instant| raw.len() as f64 / start.elapsed().as_secs_f64() / 1e9;
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..rounds {
        let mut turns: Vec<_> = coders.iter_mut().zip(&mut best).collect();
        rng.shuffle(&mut turns);
        for (coder, best) in turns {
            restored.iter_mut().zip(raw).for_each(|(wrong, right)| *wrong = !right);
            let start = Instant::now();
            let len = coder.compress(raw, &mut compressed)?;
            best.encode = best.encode.max(speed(start));
            let start = Instant::now();
            coder.decompress(&compressed[..len], &mut restored)?;
            best.decode = best.decode.max(speed(start));
            ensure!(restored == raw, "{} did not restore the input", coder.name());
            best.size = 100.0 * (len + coder.side_len()) as f64 / raw.len() as f64;
        }
    }
    Ok(best)
}

/// Each coder's geometric means over the files.
pub fn means(rows: &[Row]) -> Vec<Figures> {
    let mean = |coder: usize, figure: fn(&Figures) -> f64| {
        (rows.iter().map(|(_, row)| figure(&row[coder]).ln()).sum::<f64>() / rows.len() as f64)
            .exp()
    };
    let of = |coder| Figures {
        size: mean(coder, |f| f.size),
        encode: mean(coder, |f| f.encode),
        decode: mean(coder, |f| f.decode),
    };
    (0..rows[0].1.len()).map(of).collect()
}
