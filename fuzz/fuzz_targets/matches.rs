//! Any sequences decode on every tier, in both kinds of block, to what a naive model makes of them.
//!
//! The encoder writes only the sequences that it finds good. This target writes its own, with right
//! checks: valid ones, ones with a false offset or length, and bodies that are corrupted
//! afterwards.

#![no_main]

use huff_fuzz::builder::{BLOCKWISE, Frame, MATCHES, MESSAGE_KIND, MIB, REPEAT};
use huff_fuzz::sequences::{Offset, Script, Table};
use huff_fuzz::{Dice, Forgery, Scale, code};

const MAX_BLOCKS: usize = 6;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let corruption = Dice(dice.bytes(6));
    let bits = match Scale::by_chance(input) {
        Scale::Small => 13,
        Scale::Large => 15,
        Scale::Spans => 17,
    };
    let window = 1024 + dice.magnitude(bits + 2);
    let mut forgery = Forgery::new(Frame::with_header(2, BLOCKWISE, 0, MIB, window));
    let mut model = Model { window, repeat_offsets: vec![1, 2, 4], raw: Vec::new(), tables: None };
    for _ in 0..MAX_BLOCKS {
        if dice.0.is_empty() || model.block(&mut forgery, &mut dice, bits).is_none() {
            break;
        }
    }
    forgery.check(corruption);
});

/// What a decoder keeps.
struct Model {
    window: usize,
    repeat_offsets: Vec<usize>,
    raw: Vec<u8>,
    tables: Option<[Table; 5]>,
}

impl Model {
    /// Adds a block of up to about `2^bits` bytes. No other can follow if it gives `None`.
    fn block(&mut self, forgery: &mut Forgery, dice: &mut Dice, bits: usize) -> Option<()> {
        let (start, kind) = (self.raw.len(), dice.pick(&[MATCHES, MESSAGE_KIND, MATCHES, REPEAT]));
        if kind == REPEAT {
            let byte = dice.byte();
            self.raw.resize(start + 1 + dice.magnitude(bits), byte);
            return forgery.push(kind, vec![byte], &self.raw[start..]);
        }
        let lie = dice.byte();
        let (script, valid) = self.script(dice, 1 << bits, lie == 1);
        let body = if kind == MATCHES { script.in_sections() } else { self.message(&script, dice) };
        let len = self.raw.len() - start;
        if !valid {
            forgery.assert_refuses(kind, &body, len);
            return None;
        }
        // One byte less cuts into the last match or the last literals.
        if lie == 2 && len > 1 {
            forgery.assert_refuses(kind, &body, len - 1);
        }
        forgery.push(kind, body, &self.raw[start..])
    }

    /// Makes sequences for about `budget` bytes and carries them out. Also tells whether all their
    /// offsets are valid.
    fn script(&mut self, dice: &mut Dice, budget: usize, may_lie: bool) -> (Script, bool) {
        // A few bytes, read again and again, reach the vector kernels' groups and batches.
        let (rounds, recipe_len, last_len) =
            (dice.magnitude(8), dice.magnitude(8), dice.magnitude(7));
        let (last, recipe) = (dice.bytes(last_len), dice.bytes(recipe_len).repeat(1 + rounds));
        let (mut dice, end) = (Dice(&recipe), self.raw.len() + budget);
        let (mut script, mut valid) = (Script::default(), true);
        while !dice.0.is_empty() && self.raw.len() < end {
            let (shape, seed) = (dice.byte(), self.raw.len());
            let long_bits = budget.ilog2() as usize - 3;
            let run =
                if shape % 8 == 7 { dice.magnitude(long_bits) } else { usize::from(shape % 8) };
            let len = 3 + if shape & 8 == 0 { dice.below(72) } else { dice.magnitude(long_bits) };
            let literal = |at: usize| ((seed + at).wrapping_mul(0x9E37_79B1) >> 13) as u8;
            let literals: Vec<u8> = (0..run.max(usize::from(seed == 0))).map(literal).collect();
            self.raw.extend(&literals);

            let reach = self.window.min(self.raw.len()) + usize::from(may_lie);
            let offset = match shape >> 5 {
                slot @ 0..3 if self.repeat_offsets[usize::from(slot)] <= reach => {
                    Offset::Repeat(slot)
                }
                3 => Offset::New(reach),
                4 | 5 => Offset::New(1 + dice.below(70) % reach),
                _ => Offset::New(1 + dice.magnitude(20) % reach),
            };
            valid &= self.copy(len, offset);
            script = script.then(&literals, len, offset);
        }
        self.raw.extend(last);
        script.last = last.to_vec();
        (script, valid)
    }

    fn copy(&mut self, len: usize, offset: Offset) -> bool {
        let offset = match offset {
            Offset::Repeat(slot) => self.repeat_offsets.remove(slot.into()),
            Offset::New(offset) => offset,
        };
        self.repeat_offsets.insert(0, offset);
        self.repeat_offsets.truncate(3);
        let valid = offset <= self.window.min(self.raw.len());
        for _ in 0..len {
            self.raw.push(if valid { self.raw[self.raw.len() - offset] } else { 0 });
        }
        valid
    }

    /// The first message sends every table, and later ones any of them.
    fn message(&mut self, script: &Script, dice: &mut Dice) -> Vec<u8> {
        let sent = if self.tables.is_some() { dice.byte() % 32 } else { 31 };
        let mut table = |alphabet: usize| match &self.tables {
            Some(tables) if sent >> alphabet & 1 == 0 => tables[alphabet].clone(),
            _ => {
                let choices = dice.magnitude(8);
                let code = code(&mut Dice(&[&[choices as u8], dice.bytes(8)].concat()));
                Table::new(&code, dice.pick(&code).1)
            }
        };
        let tables = std::array::from_fn(&mut table);
        script.as_message(self.tables.insert(tables), sent)
    }
}
