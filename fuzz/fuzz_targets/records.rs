//! Any model and any codes decode on every tier to what a naive reading of the format makes of
//! them.
//!
//! The encoder writes only the models that it finds good. This target writes its own, with right
//! checks, over blocks that keep models, palettes and tables. Then it corrupts the last body.

#![no_main]

use huff_fuzz::builder::{Frame, MIB, RECORDS, SERIAL, SERIAL_REUSE};
use huff_fuzz::sequences::{Table, section};
use huff_fuzz::{Dice, Forgery, Scale, code};

const MAX_BLOCKS: usize = 4;
const MAX_ENTRIES: usize = 16_384;
const STRIPE: usize = 32_768;

/// The steps that need a name here.
const FLOAT: u8 = 1;
const PALETTE: u8 = 2;
const INTEGER: u8 = 3;
const DELTA: u8 = 4;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let corruption = Dice(dice.bytes(6));
    let budget = if Scale::by_chance(input) == Scale::Spans { 140_000 } else { 4000 };
    let (mut forgery, mut fields) = (Forgery::new(Frame::in_spans(MIB)), Vec::new());
    for _ in 0..MAX_BLOCKS {
        let (body, raw) = block(&mut fields, &mut dice, budget);
        if forgery.push(RECORDS, body, &raw).is_none() || dice.0.is_empty() {
            break;
        }
    }
    forgery.check(corruption);
});

/// A field, and what a decoder keeps for it.
struct Field {
    width: usize,
    step: u8,
    relative: bool,
    factor: u64,
    entries: Vec<u64>,
    /// For each plane: its table, and the values that have a code.
    tables: Vec<Option<(Table, Vec<u8>)>>,
}

/// A body, and its data: at most about `budget` bytes.
fn block(fields: &mut Vec<Field>, dice: &mut Dice, budget: usize) -> (Vec<u8>, Vec<u8>) {
    let mut body = vec![u8::from(fields.is_empty() || dice.byte() % 4 == 1)];
    if body[0] == 1 {
        *fields = model(dice, &mut body);
    }
    let record_len: usize = fields.iter().map(|field| field.width).sum();
    let (head, tail) = (vec![1; dice.below(record_len)], vec![2; dice.below(record_len)]);
    body.push(head.len() as u8);
    body.extend(&head);
    let (mut raw, mut left) = (head, 1 + dice.below(budget / record_len));
    while let count @ 1.. = left.min(STRIPE) {
        let mut spare = MAX_ENTRIES - fields.iter().map(|field| field.entries.len()).sum::<usize>();
        let mut columns: Vec<Vec<u64>> = Vec::new();
        for field in fields.iter_mut() {
            let mut column = field.column(count, &mut spare, dice, &mut body);
            for (value, &before) in column.iter_mut().zip(columns.last().into_iter().flatten()) {
                *value = value.wrapping_add(if field.relative { before } else { 0 });
            }
            columns.push(column);
        }
        for index in 0..count {
            for (field, column) in fields.iter().zip(&columns) {
                raw.extend_from_slice(&column[index].to_le_bytes()[..field.width]);
            }
        }
        left -= count;
    }
    body.extend(&tail);
    raw.extend(tail);
    (body, raw)
}

fn integer(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

fn model(dice: &mut Dice, body: &mut Vec<u8>) -> Vec<Field> {
    let (count, mut before) = (1 + dice.magnitude(5), 0);
    body.push(count as u8 - 1);
    let field = |_| {
        let first = dice.byte();
        let width = usize::from(first & 7) + 1;
        let step = match (first >> 3 & 7) % 6 {
            FLOAT if ![2, 4, 8].contains(&width) => DELTA,
            PALETTE if width == 1 => INTEGER,
            step => step,
        };
        let relative = step >= INTEGER && first & 0x40 != 0 && before == width;
        let has_factor = step >= INTEGER && first & 0x80 != 0;
        body.push(first & 7 | step << 3 | u8::from(relative) << 6 | u8::from(has_factor) << 7);
        let factor = if has_factor { integer(dice.bytes(width)).max(2) } else { 1 };
        body.extend(&factor.to_le_bytes()[..width * usize::from(has_factor)]);
        before = width;
        Field { width, step, relative, factor, entries: Vec::new(), tables: vec![None; width] }
    };
    (0..count).map(field).collect()
}

/// `count` numbers under `bound`, from a short pattern. Often they are all the same.
fn numbers(dice: &mut Dice, count: usize, bound: usize) -> impl Iterator<Item = usize> + use<> {
    let (first, shape) = (usize::from(dice.byte()), usize::from(dice.byte()));
    (0..count).map(move |at| (first + at * (shape / 2) + at * at / 7 * (shape % 2)) % bound)
}

impl Field {
    /// Writes the field's data for a stripe. Only the low `width` bytes of the values count.
    fn column(
        &mut self,
        count: usize,
        spare: &mut usize,
        dice: &mut Dice,
        body: &mut Vec<u8>,
    ) -> Vec<u64> {
        if self.step == PALETTE {
            return self.looked_up(count, spare, dice, body);
        }
        let mut value = if self.step >= DELTA { integer(dice.bytes(self.width)) } else { 0 };
        body.extend(&value.to_le_bytes()[..self.width * usize::from(self.step >= DELTA)]);
        let mut codes = vec![0; count];
        for plane in 0..self.width {
            for (code, byte) in codes.iter_mut().zip(self.plane(plane, count, dice, body)) {
                *code |= u64::from(byte) << (8 * plane);
            }
        }
        let (bits, mut slope) = (8 * self.width as u32, 0_u64);
        let rotate_left = |value: u64, by: u32| {
            let wide = u128::from(value & u64::MAX >> (64 - bits)) << by;
            (wide | wide >> bits) as u64
        };
        let (shift, half) = (self.factor.trailing_zeros(), 1 << (bits - 1));
        let from_code = |code: u64| {
            let signed = if code.is_multiple_of(2) { code / 2 } else { !(code / 2) };
            let rotated = rotate_left(signed.wrapping_add(half >> shift), shift);
            let step = (rotated ^ half).wrapping_mul(self.factor >> shift);
            slope = slope.wrapping_add(step);
            value = match self.step {
                0 => code,
                FLOAT => rotate_left(code, bits - 1),
                INTEGER => step,
                DELTA => value.wrapping_add(step),
                _ => value.wrapping_add(slope),
            };
            value
        };
        codes.into_iter().map(from_code).collect()
    }

    fn plane(
        &mut self,
        plane: usize,
        count: usize,
        dice: &mut Dice,
        body: &mut Vec<u8>,
    ) -> Vec<u8> {
        let (choice, kept) = (dice.byte() % 8, &mut self.tables[plane]);
        if choice == 1 {
            let code = code(&mut Dice(dice.bytes(6)));
            let values = code.iter().map(|&(_, value)| value).take(3).collect();
            *kept = Some((Table::new(&code, 0), values));
        }
        let Some((table, values)) = kept.as_ref().filter(|_| (1..5).contains(&choice)) else {
            let bytes: Vec<u8> = numbers(dice, count, 256).map(|byte| byte as u8).collect();
            body.extend(section(&bytes));
            return bytes;
        };
        let bytes: Vec<u8> = numbers(dice, count, values.len()).map(|at| values[at]).collect();
        body.extend(if choice == 1 {
            [&[SERIAL], &table.bytes[..]].concat()
        } else {
            vec![SERIAL_REUSE]
        });
        body.extend(table.serial(&bytes));
        bytes
    }

    fn looked_up(
        &mut self,
        count: usize,
        spare: &mut usize,
        dice: &mut Dice,
        body: &mut Vec<u8>,
    ) -> Vec<u64> {
        // Some room stays for the fields whose palettes are still empty.
        let most = count.min(spare.saturating_sub(64));
        let added = dice.magnitude(14).min(most).max(usize::from(self.entries.is_empty()));
        *spare -= added;
        body.extend((added as u16).to_le_bytes());
        let known = self.entries.len();
        self.entries.resize(known + added, 0);
        for plane in 0..self.width {
            let bytes: Vec<u8> = numbers(dice, added, 256).map(|byte| byte as u8).collect();
            body.extend(section(&bytes));
            for (entry, byte) in self.entries[known..].iter_mut().zip(bytes) {
                *entry |= u64::from(byte) << (8 * plane);
            }
        }
        let indices: Vec<usize> = numbers(dice, count, self.entries.len()).collect();
        for plane in 0..if self.entries.len() > 256 { 2 } else { 1 } {
            body.extend(section(&Vec::from_iter(
                indices.iter().map(|at| (at >> (8 * plane)) as u8),
            )));
        }
        indices.into_iter().map(|at| self.entries[at]).collect()
    }
}
