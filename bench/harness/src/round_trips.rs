//! Sizes and speeds of verified round trips.

use anyhow::{Result, ensure};

use crate::{Coder, best, in_turn, timed};

/// One coder on one input.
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

/// Each coder's best turn of `rounds`. A turn compresses each of `pieces` by itself, such as one
/// file or many messages, and then restores them all.
pub fn round_trips(
    coders: &mut [Box<dyn Coder + '_>],
    pieces: &[&[u8]],
    rounds: u32,
) -> Result<Vec<Figures>> {
    let raw = pieces.concat();
    let mut compressed = vec![1; 2 * raw.len() + 1024 * pieces.len() + (64 << 10)];
    let (mut restored, mut lens) = (raw.clone(), vec![0; pieces.len()]);
    let turns = in_turn(coders, rounds, |coder| {
        restored.iter_mut().zip(&raw).for_each(|(wrong, right)| *wrong = !right);
        let (written, encoding) = timed(|| -> Result<usize> {
            let mut written = 0;
            for (piece, len) in pieces.iter().zip(&mut lens) {
                *len = coder.compress(piece, &mut compressed[written..])?;
                written += *len;
            }
            Ok(written)
        });
        let size = written? + coder.side_len();
        let (decoded, decoding) = timed(|| -> Result<()> {
            let (mut read, mut written) = (0, 0);
            for (piece, len) in pieces.iter().zip(&lens) {
                coder.decompress(&compressed[read..][..*len], &mut restored[written..])?;
                (read, written) = (read + len, written + piece.len());
            }
            Ok(())
        });
        decoded?;
        ensure!(restored == raw, "{} did not restore the input", coder.name());
        Ok([size as f64, encoding, decoding])
    })?;
    let figures = |turns: &Vec<[f64; 3]>| {
        let [size, encoding, decoding] = [0, 1, 2].map(|i| best(turns.iter().map(|turn| turn[i])));
        let len = raw.len() as f64;
        Figures {
            size: 100.0 * size / len,
            encode: len / encoding / 1e9,
            decode: len / decoding / 1e9,
        }
    };
    Ok(turns.iter().map(figures).collect())
}

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

/// Each coder's geometric means over the files.
pub fn means(rows: &[Row]) -> Vec<Figures> {
    let mean = |coder: usize, figure: fn(&Figures) -> f64| {
        geometric_mean(rows.iter().map(|(_, row)| figure(&row[coder])))
    };
    let of = |coder| Figures {
        size: mean(coder, |f| f.size),
        encode: mean(coder, |f| f.encode),
        decode: mean(coder, |f| f.decode),
    };
    (0..rows[0].1.len()).map(of).collect()
}
