//! Reads numbers, lists of integers and lists of texts from the strings.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::strings::take_number;
use super::{NO_SUCH, TOO_MANY, UNKNOWN};
use crate::arch::text::{mask, window};
use crate::arch::{CHUNK, vectorised};
use crate::block::bits;
use crate::block::columns::list::{
    DIRECT_CODES, MAX_PIECE_BITS, MAX_WIDE_CODE, Step, WIDE_CODES, flag, link_rows,
};
use crate::block::columns::{Cell, END_OF_TEXT, SHARED_STRINGS, texts};
use crate::error::Damage;

/// A column that has been read.
#[derive(Clone, Copy)]
pub(super) struct Known {
    /// Where its indices lie among those of all columns.
    pub start: usize,
    pub count: usize,
    pub is_indexed: bool,
}

/// The columns that a list may refer to, and their indices.
pub(super) type Neighbours<'a> = (&'a [Known], &'a [u32]);
pub(super) const NO_NEIGHBOURS: Neighbours<'_> = (&[], &[]);

/// What is left of each string.
pub(super) struct Lists<'a> {
    pool: &'a [u8],
    /// Where the next own string starts, and where it and the later ones end.
    own: (usize, &'a [usize]),
    text: Range<usize>,
    codes: Range<usize>,
    plan: &'a [u8],
    extra_bits: &'a [u8],
}

impl<'a> Lists<'a> {
    pub fn new(pool: &'a [u8], ends: &'a [usize], extra_bits: &'a [u8]) -> Self {
        let (own, &[text, codes, plan]) =
            ends.split_last_chunk::<SHARED_STRINGS>().expect("checked with the lengths");
        Self {
            pool,
            own: (0, own),
            text: own.last().copied().unwrap_or(0)..text,
            codes: text..codes,
            plan: &pool[codes..plan],
            extra_bits,
        }
    }

    /// Checks that everything has been used.
    pub fn finish(self) -> Result<(), Damage> {
        let left = self.own.1.len() + self.text.len() + self.codes.len() + self.plan.len();
        if left + self.extra_bits.len() == 0 { Ok(()) } else { Err(Damage::LEFT_OVER) }
    }

    #[inline]
    pub fn number(&mut self) -> Result<u64, Damage> {
        take_number(&mut self.plan)
    }

    /// A number from 1 to `most`.
    pub fn count(&mut self, most: usize) -> Result<usize, Damage> {
        let count = self.number()?;
        if (1..=most as u64).contains(&count) { Ok(count as usize) } else { Err(TOO_MANY) }
    }

    /// One text, whose length is in the plan.
    #[inline]
    pub fn constant(&mut self) -> Result<Cell, Damage> {
        let len = self.number()?;
        take_cell(&mut self.text, len)
    }

    fn next_own(&mut self) -> Result<Range<usize>, Damage> {
        let &end = self.own.1.split_off_first().ok_or(Damage::CUT_SHORT)?;
        Ok(std::mem::replace(&mut self.own.0, end)..end)
    }

    /// Fills `cells` with a list of `count` texts.
    pub fn texts(
        &mut self,
        count: usize,
        cells: &mut Vec<Cell>,
        integers: &mut Vec<u64>,
    ) -> Result<(), Damage> {
        let flags = self.number()?;
        if flags > texts::OWN | texts::MEASURED {
            return Err(UNKNOWN);
        }
        let is_own = flags & texts::OWN != 0;
        let mut rest = if is_own { self.next_own()? } else { self.text.clone() };
        cells.clear();
        if flags & texts::MEASURED == 0 {
            vectorised(
                #[inline(always)]
                || take_ended(self.pool, &mut rest, count, cells),
            )?;
        } else {
            for &len in self.integers(count, NO_NEIGHBOURS, integers)? {
                cells.push(take_cell(&mut rest, len)?);
            }
        }
        match is_own {
            true if !rest.is_empty() => return Err(Damage::LEFT_OVER),
            true => {}
            false => self.text = rest,
        }
        Ok(())
    }

    /// A list of `count` integers, at the start of `out`.
    pub fn integers<'o>(
        &mut self,
        count: usize,
        (known, indices): Neighbours<'_>,
        out: &'o mut Vec<u64>,
    ) -> Result<&'o [u64], Damage> {
        let flags = self.number()?;
        let (step, reference) = (Step::ALL[flags as usize % 4], flags & !(flag::LINKED - 1));
        let has_reference = matches!(step, Step::Difference | Step::Repeat);
        if reference != 0 && !(has_reference && matches!(reference, flag::LINKED | flag::BESIDE)) {
            return Err(UNKNOWN);
        }
        let base = if step.has_base() { self.number()? } else { 0 };
        let mut beside = &[][..];
        if reference != 0 {
            let column = known[known.len() - self.count(known.len()).map_err(|_| NO_SUCH)?];
            if !column.is_indexed || column.count != count {
                return Err(Damage("a column's neighbour has no palette, or another length"));
            }
            beside = &indices[column.start..][..count];
        }
        let codes = match flags & flag::OWN {
            0 => take_cell(&mut self.codes, count as u64)?.of(self.pool),
            _ => &self.pool[self.next_own()?],
        };
        if codes.len() != count {
            return Err(Damage("a list's string has the wrong length"));
        }
        if out.len() < count {
            out.resize(count, 0);
        }
        let out = &mut out[..count];
        vectorised(
            #[inline(always)]
            || {
                out.iter_mut().zip(codes).for_each(|(out, &code)| *out = code.into());
                if flags & flag::WIDE != 0 {
                    self.extra_bits = add_extra_bits(codes, self.extra_bits, out)?;
                }
                match reference {
                    0 => undo(step, base, out, |_, _, previous| previous),
                    flag::BESIDE => undo(step, base, out, |_, at, _| beside[at].into()),
                    _ => {
                        let links = link_rows(beside.iter().map(|&it| it as usize), count);
                        let earlier = |row: u32| (row as usize).checked_sub(1);
                        undo(step, base, out, |out, at, _| {
                            earlier(links[at]).map_or(base, |at| out[at])
                        });
                    }
                }
                Ok::<_, Damage>(())
            },
        )?;
        Ok(out)
    }
}

fn take_cell(rest: &mut Range<usize>, len: u64) -> Result<Cell, Damage> {
    if len > rest.len() as u64 {
        return Err(Damage::CUT_SHORT);
    }
    let start = rest.start;
    rest.start += len as usize;
    Ok(Cell::between(start, rest.start))
}

/// Takes `count` texts, which each end with [`END_OF_TEXT`], from that part of `pool`.
#[inline(always)]
fn take_ended(
    pool: &[u8],
    rest: &mut Range<usize>,
    count: usize,
    cells: &mut Vec<Cell>,
) -> Result<(), Damage> {
    let (bytes, mut start) = (&pool[..rest.end], rest.start);
    for at in rest.clone().step_by(CHUNK) {
        let chunk = window::<CHUNK>(bytes, at);
        let mut ends = mask::<CHUNK>(|index| chunk[index] == END_OF_TEXT);
        while ends != 0 {
            let end = at + ends.trailing_zeros() as usize;
            cells.push(Cell::between(start, end));
            (start, ends) = (end + 1, ends & (ends - 1));
            if cells.len() == count {
                rest.start = start;
                return Ok(());
            }
        }
    }
    Err(Damage::CUT_SHORT)
}

/// Turns the `codes` of a wide list, which `out` holds too, into residuals. Gives the bits that are left.
#[inline(always)]
fn add_extra_bits<'a>(codes: &[u8], bits: &'a [u8], out: &mut [u64]) -> Result<&'a [u8], Damage> {
    const GROUP: usize = 16;
    if codes.iter().fold(0, |most, &code| most.max(code)) > MAX_WIDE_CODE {
        return Err(Damage("a list has an invalid code"));
    }
    let mut reader = bits::Reader::new(bits);
    for (codes, out) in codes.chunks(GROUP).zip(out.chunks_mut(GROUP)) {
        if codes.try_into().is_ok_and(|codes| {
            u128::from_le_bytes(codes) & u128::from_le_bytes([DIRECT_CODES as u8; GROUP]) == 0
        }) {
            continue;
        }
        for (&code, out) in codes.iter().zip(out) {
            let width = WIDE_CODES.1[usize::from(code)];
            let mut extra = reader.peek();
            if width > MAX_PIECE_BITS {
                reader.skip(8);
                extra = extra & 0xFF | reader.peek() << 8;
                reader.skip(width - 8);
            } else {
                reader.skip(width);
            }
            *out = WIDE_CODES.0[usize::from(code)] + (extra & !(u64::MAX << width));
        }
    }
    reader.finish()
}

/// Turns residuals into integers. `reference` is given the list, a position and the integer before it.
#[inline(always)]
fn undo(step: Step, base: u64, list: &mut [u64], reference: impl Fn(&[u64], usize, u64) -> u64) {
    let (mut previous, mut unused) = (base, 0);
    match step {
        Step::Plain => list.iter_mut().for_each(|it| *it = it.wrapping_add(base)),
        Step::Difference => {
            list.iter_mut().for_each(|it| *it = *it >> 1 ^ (*it & 1).wrapping_neg());
            for at in 0..list.len() {
                previous = reference(list, at, previous).wrapping_add(list[at]);
                list[at] = previous;
            }
        }
        Step::Fresh => {
            for it in list {
                let is_fresh = *it == 0;
                *it = select(is_fresh, unused, it.wrapping_sub(1));
                unused += u64::from(is_fresh);
            }
        }
        Step::Repeat => {
            for at in 0..list.len() {
                let residual = list[at];
                let other = select(residual == 1, unused, residual.wrapping_sub(2));
                previous = select(residual == 0, reference(list, at, previous), other);
                list[at] = previous;
                unused += u64::from(residual == 1);
            }
        }
    }
}
