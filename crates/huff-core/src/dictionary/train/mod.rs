//! Makes a dictionary file from samples.

mod content;

use super::{MAX_CONTENT_LEN, file};
use crate::Error;

const MIN_SAMPLES: usize = 8;
const MIN_SIZE: usize = 2 << 10;

pub(super) fn train(mut samples: Vec<&[u8]>, size: usize) -> Result<Vec<u8>, Error> {
    let (min, max) = (MIN_SIZE, MAX_CONTENT_LEN);
    if !(min..=max).contains(&size) {
        return Err(Error::OptionOutOfRange { option: "dictionary size", given: size, min, max });
    }
    samples.retain(|sample| !sample.is_empty());
    if samples.len() < MIN_SAMPLES {
        return Err(Error::TooFewSamples { given: samples.len(), needed: MIN_SAMPLES });
    }
    let room = size - file::write(&[], Default::default()).len();
    let segments = content::Substrings::count(&samples).select(256, room);
    let content: Vec<&[u8]> =
        segments.iter().rev().map(|s| &samples[s.sample][s.range.clone()]).collect();
    Ok(file::write(&content.concat(), Default::default()))
}
