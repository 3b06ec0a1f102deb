//! Bodies under models that no search would choose, and bodies that no encoder would write.

mod bodies;

use fastrand::Rng;

use super::model::{Field, Model, Step};
use super::write::Writer;
use super::{Decoder, Encoder, MAX_RECORD_LEN, STRIPE};
use crate::block::{SLACK, section, whole};
use crate::error::Damage;

fn decode(decoder: &mut Decoder, body: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let mut raw = vec![0xA5; len];
    whole(body, |body| decoder.decode(&mut section::Decoder::default(), body, &mut raw))?;
    Ok(raw)
}

fn any_model(rng: &mut Rng, mut record_len: usize) -> Model {
    use Step::*;
    let mut fields: Vec<Field> = Vec::new();
    while record_len > 0 {
        let before = fields.last().map(|field| field.width);
        let width = before.filter(|_| rng.bool()).unwrap_or(rng.u8(1..=8).into()).min(record_len);
        let step = [Bytes, Float, Palette, Integer, Delta, DeltaOfDelta][usize::from(rng.u8(..6))];
        let mut field = Field::new(width, if step.suits(width) { step } else { Bytes });
        if field.step.order().is_some() {
            field.relative = before == Some(width) && rng.bool();
            let factor = rng.u64(..) << rng.u8(..64) >> (64 - 8 * width);
            field.factor = if rng.bool() { factor.max(1) } else { 1 };
        }
        fields.push(field);
        record_len -= width;
    }
    Model { fields }
}

/// One record over and over, with a few others, so that any model shortens it.
fn mostly_alike(rng: &mut Rng, record_len: usize, len: usize) -> Vec<u8> {
    let record: Vec<u8> = (0..record_len).map(|_| rng.u8(..)).collect();
    let mut raw: Vec<u8> = record.into_iter().cycle().take(len).collect();
    let burst = len.min(400 * record_len) / 16;
    let start = rng.u32(..(len - burst) as u32) as usize;
    raw[start..][..burst].fill_with(|| [0, 0x7F, 0x80, 0xFF, rng.u8(..)][usize::from(rng.u8(..5))]);
    raw
}

/// Bodies under any model for blocks of so many records, each with its uncompressed bytes.
fn blocks(rng: &mut Rng, record_len: usize, counts: &[usize]) -> Vec<(Vec<u8>, Vec<u8>)> {
    let (model, mut writer) = (any_model(rng, record_len), Writer::default());
    let block = |&count| {
        let [head, tail] = [(); 2].map(|()| rng.u32(..record_len as u32) as usize);
        let raw = mostly_alike(rng, record_len, head + count * record_len + tail);
        let mut body = vec![0; raw.len() + SLACK];
        let len = writer.write(&mut Default::default(), (&model, head), &raw, &mut body);
        body.truncate(len.unwrap_or_else(|failure| panic!("{model}: {failure:?}")));
        (body, raw)
    };
    counts.iter().map(block).collect()
}

#[test]
fn any_model_of_any_record_length_restores_any_bytes() {
    for record_len in 1..=MAX_RECORD_LEN {
        let (rng, mut decoder) = (&mut Rng::with_seed(record_len as u64), Decoder::default());
        let last = if record_len <= 24 { STRIPE + record_len % 3 } else { 90 };
        for (body, raw) in blocks(rng, record_len, &[130, 100, last]) {
            assert!(decode(&mut decoder, &body, raw.len()) == Ok(raw), "{record_len}");
            decoder.commit();
            decoder.shrink();
        }
    }
}

#[test]
fn every_step_restores_a_field_that_is_the_whole_record() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (body, raw) = blocks(rng, 1 + seed as usize % 8, &[1100]).remove(0);
        assert!(decode(&mut Decoder::default(), &body, raw.len()) == Ok(raw), "seed {seed}");
    }
}

#[test]
fn a_false_body_neither_panics_nor_harms_the_true_one_after_it() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..60 {
        let (rng, mut decoder) = (&mut Rng::with_seed(seed), Decoder::default());
        let record_len = 1 + seed as usize % 20;
        let stranger = blocks(rng, record_len, &[200]).remove(0);
        for (body, raw) in blocks(rng, record_len, &[200, 1100, 200]) {
            for _ in 0..30 {
                let (mut damaged, reach) = (body.clone(), body.len().min(4 << rng.u8(..10)));
                damaged[rng.usize(..reach)] ^= 1 << rng.u8(..8);
                let len = if rng.u8(..4) == 0 { rng.usize(1..2 * raw.len()) } else { raw.len() };
                match decode(&mut decoder, &damaged, len) {
                    Ok(_) => accepted += 1,
                    Err(_) => refused += 1,
                }
            }
            assert!(decode(&mut decoder, &body[..rng.usize(..body.len())], raw.len()).is_err());
            assert!(decode(&mut decoder, &stranger.0, stranger.1.len()).is_ok());
            assert!(decode(&mut decoder, &body, raw.len()) == Ok(raw), "seed {seed}");
            decoder.commit();
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} and {refused}");
}

#[test]
fn a_body_that_is_dropped_is_not_relied_on() {
    let rng = &mut Rng::with_seed(1);
    let (mut encoder, mut decoder) = (Encoder::new(None), Decoder::default());
    for block in 0..40 {
        // Each block brings a few new values, and so entries for the palette.
        let value = |_| u64::from(rng.u32(..20 + block)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 8;
        let raw: Vec<u8> = (0..1024).map(value).flat_map(u64::to_le_bytes).collect();
        let mut body = vec![0; raw.len() + SLACK];
        encoder.estimate(&raw, block as usize * raw.len(), super::Limits::NONE).unwrap();
        let len = encoder.encode(&mut Default::default(), &raw, &mut body).unwrap();
        if rng.u8(..3) > 0 {
            encoder.commit();
            assert!(decode(&mut decoder, &body[..len], raw.len()) == Ok(raw), "block {block}");
            decoder.commit();
        }
    }
}
