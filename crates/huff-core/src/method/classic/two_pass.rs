//! Exact counts first, then each symbol in a code for the symbols that remain.
//!
//! ```text
//! for each byte value used, ascending:  gamma(step from the one before, or from -1) gamma(count)
//! for each uncompressed byte:           its codeword, which is empty once one value remains
//! ```

use super::fgk::Tree;
use super::modelled_or_stored;
use crate::block::{self, Encoded, Kind, stored};
use crate::code::bit_io::{Reader, Writer};
use crate::code::histogram;
use crate::code::lengths::Counts;
use crate::error::Damage;
use crate::method::{Decode, Encode, Source};

pub(super) struct TwoPass;

impl Encode for TwoPass {
    fn reset(&mut self) {}

    fn encode(&mut self, source: Source<'_>, _full: bool, body: &mut [u8]) -> Encoded {
        let raw = source.block();
        let counts = histogram::count(raw);
        let mut bits = Writer::new(body);
        put_counts(&counts, &mut bits);
        let mut tree = Tree::from_counts(&counts);
        for &symbol in raw {
            if tree.sole_symbol().is_some() {
                break;
            }
            tree.put(symbol, &mut bits);
            tree.count_down(symbol);
        }
        modelled_or_stored(bits.len(), raw, body)
    }
}

impl Decode for TwoPass {
    fn reset(&mut self) {}

    fn decode(
        &mut self,
        kind: Kind,
        body: &[u8],
        bytes: &mut [u8],
        start: usize,
    ) -> Result<(), Damage> {
        let raw = &mut bytes[start..];
        match kind {
            Kind::Stored => block::whole(body, |body| stored::decode(body, raw)),
            Kind::Modelled => decode_modelled(Reader::new(body), raw),
            _ => Err(Damage::WRONG_KIND),
        }
    }
}

fn decode_modelled(mut bits: Reader, raw: &mut [u8]) -> Result<(), Damage> {
    let counts = take_counts(&mut bits, raw.len())
        .ok_or(Damage("the symbol counts do not add up to the block's length"))?;
    let mut tree = Tree::from_counts(&counts);
    for done in 0..raw.len() {
        bits.check()?;
        if let Some(symbol) = tree.sole_symbol() {
            raw[done..].fill(symbol);
            break;
        }
        raw[done] = tree.take(&mut bits);
        tree.count_down(raw[done]);
    }
    bits.finish()
}

fn put_counts(counts: &Counts, bits: &mut Writer) {
    let mut passed = 0;
    for (symbols, &count) in (1..).zip(counts).filter(|&(_, &count)| count > 0) {
        bits.put_gamma(symbols - passed);
        bits.put_gamma(count);
        passed = symbols;
    }
}

/// The list ends where the counts reach `total`.
fn take_counts(bits: &mut Reader, mut total: usize) -> Option<Counts> {
    let (mut counts, mut passed) = ([0; 256], 0);
    while total > 0 {
        passed += bits.take_gamma(counts.len() - passed)?;
        let count = bits.take_gamma(total)?;
        counts[passed - 1] = count as u32;
        total -= count;
    }
    Some(counts)
}
