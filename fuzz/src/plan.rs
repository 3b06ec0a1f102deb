//! Options, data and flush points, grown from a few bytes of the fuzzer's input.

use huff_core::{Encoder, Filter, Method, Options};

use crate::Dice;

const MAX_PIECES: usize = 12;

#[derive(Clone, Copy)]
enum Cut {
    None,
    Flush,
    Message,
    Frame,
}

/// All that decides an encoder's output.
pub struct Plan {
    pub options: Options,
    pub plain: Vec<u8>,
    /// Where each piece of the data ends, and what follows it.
    cuts: Vec<(usize, Cut)>,
}

impl Plan {
    /// Takes all that is left of `dice`.
    pub fn new(dice: &mut Dice) -> Self {
        // The default method has most of the code, and all of the kernels.
        let method = Method::ALL.get(dice.below(16)).copied().unwrap_or_default();
        let mut options = Options::default()
            .with_method(method)
            .with_block_size(256 + dice.magnitude(17))
            .with_index(dice.byte() % 2 == 1);
        match method {
            Method::Blockwise => options = options.with_filter(dice.pick(Filter::ALL)),
            Method::Window => options = options.with_window(1 + dice.magnitude(20)),
            _ => {}
        }
        let fast = matches!(method, Method::Blockwise | Method::Static | Method::ShannonFano);
        let budget = if fast { 150_000 } else { 70_000 };

        let (mut plain, mut cuts) = (Vec::new(), Vec::new());
        while !dice.0.is_empty() && cuts.len() < MAX_PIECES && plain.len() < 2 << 20 {
            let (shape, len) = (dice.byte(), dice.magnitude(17));
            let cut = dice.pick(&[Cut::None, Cut::Flush, Cut::Flush, Cut::Message, Cut::Frame]);
            if shape == 0xFF && fast && options.block_size() >= 8192 {
                // The cheapest way past an index entry.
                plain.resize(plain.len() + (1 << 20) - 4096 + len % 8192, dice.byte());
            } else {
                let room = budget - (plain.len() % (1 << 20)).min(budget);
                grow(&mut plain, shape, len.min(room), dice);
            }
            cuts.push((plain.len(), cut));
        }
        Self { options, plain, cuts }
    }

    /// The stream, from writes of at most `step` bytes into an output of `room` bytes.
    pub fn encode(&self, step: usize, room: usize) -> Vec<u8> {
        let (mut encoder, mut coded) = (Encoder::new(self.options), Vec::new());
        let (mut output, mut offset) = (vec![0; room], 0);
        for &(end, cut) in self.cuts.iter().chain(&[(self.plain.len(), Cut::Frame)]) {
            while offset < end {
                let piece = &self.plain[offset..][..step.min(end - offset)];
                let progress = encoder.encode(piece, &mut output).unwrap();
                offset += progress.read;
                coded.extend_from_slice(&output[..progress.written]);
                coded.extend_from_slice(encoder.pending());
                encoder.consume(usize::MAX);
            }
            match cut {
                Cut::None => {}
                Cut::Flush => encoder.flush().unwrap(),
                Cut::Message => encoder.end_message().unwrap(),
                Cut::Frame => {
                    encoder.finish().unwrap();
                    coded.extend_from_slice(encoder.pending());
                    encoder.reset();
                }
            }
        }
        coded
    }
}

/// Appends up to `len` bytes: the input's own, or a long stretch that a few of them describe.
fn grow(plain: &mut Vec<u8>, shape: u8, len: usize, dice: &mut Dice) {
    if shape.is_multiple_of(6) {
        return plain.extend_from_slice(dice.bytes(len));
    }
    let (first, spread) = (dice.byte(), u32::from(dice.byte()) + 1);
    let sample_len = dice.below(32);
    let sample = [&[first], dice.bytes(sample_len)].concat();
    let (mut state, mut level) = (u64::from(shape), u64::from(first) << 56);
    let (width, end) = (1 << (shape >> 6), plain.len() + len);
    while plain.len() < end {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let random = (state >> 32) as u32;
        let rank = random.leading_zeros() as usize;
        match shape % 6 {
            1 => plain.extend_from_slice(&sample),
            2 => plain.push(sample[rank % sample.len()]),
            3 => plain.push(first.wrapping_add(((random % spread) >> (rank % 8)) as u8)),
            4 => plain.push(if rank > sample.len() % 8 { (random % spread) as u8 } else { first }),
            _ => {
                level = level.wrapping_add((random % spread).into()).wrapping_sub(3);
                plain.extend_from_slice(&level.to_le_bytes()[..width]);
            }
        }
    }
    plain.truncate(end);
}
