//! The spans that a seeking decoder has read for their far copies' sake, as residuals and lists of copies.

use std::ops::Range;

use crate::Error;
use crate::block::far::FarCopy;
use crate::lz::far::Shape;

/// A far copy, and where it lies in its span.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placed {
    pub start: u32,
    pub len: u32,
    /// The bytes of residual before it.
    pub residual_len: u32,
    pub source: i64,
}

impl Placed {
    fn end(&self) -> usize {
        (self.start + self.len) as usize
    }
}

/// The first part of one span. In version 3 addresses count only the residual, so no copies are listed.
#[derive(Default)]
pub(super) struct Span {
    residual: Vec<u8>,
    copies: Vec<Placed>,
}

/// What lies at some address of a span.
pub(super) enum Run<'a> {
    Bytes(&'a [u8]),
    Copy(FarCopy),
}

impl Span {
    /// How many addresses it covers.
    pub fn len(&self) -> usize {
        self.residual.len()
            + self.copies.last().map_or(0, |last| last.end() - last.residual_len as usize)
    }

    /// What lies in `range`, which it covers, in order.
    pub fn runs(&self, mut range: Range<usize>) -> impl Iterator<Item = Run<'_>> {
        let mut next = self.copies.partition_point(|copy| copy.end() <= range.start);
        std::iter::from_fn(move || {
            let at = Some(range.start).filter(|&at| at < range.end)?;
            Some(match self.copies.get(next) {
                Some(copy) if copy.start as usize <= at => {
                    (range.start, next) = (copy.end().min(range.end), next + 1);
                    let source = copy.source + (at - copy.start as usize) as i64;
                    Run::Copy(FarCopy { gap: 0, len: range.start - at, source })
                }
                following => {
                    range.start =
                        following.map_or(range.end, |copy| range.end.min(copy.start as usize));
                    let copied = self.copies[..next]
                        .last()
                        .map_or(0, |it| it.end() - it.residual_len as usize);
                    Run::Bytes(&self.residual[at - copied..range.start - copied])
                }
            })
        })
    }

    fn footprint(&self) -> usize {
        self.residual.capacity() + self.copies.capacity() * size_of::<Placed>()
    }
}

/// The spans that were used last, in no more memory than the frame's window would take.
#[derive(Default)]
pub(super) struct Spans {
    /// The latest to be used comes last.
    held: Vec<(u64, Span)>,
}

impl Spans {
    pub fn clear(&mut self) {
        self.held.clear();
    }

    /// What it holds of the span with this `number`, which may be nothing.
    pub fn get(&mut self, number: u64) -> &mut Span {
        match self.held.iter().rposition(|&(other, _)| other == number) {
            Some(index) => self.held[index..].rotate_left(1),
            None => {
                self.held.retain(|(_, span)| span.len() > 0);
                self.held.push((number, Span::default()));
            }
        }
        &mut self.held.last_mut().expect("it has just been put there").1
    }

    /// Adds what it lacks of a span that begins with `residual` and `copies`.
    pub fn catch_up(
        &mut self,
        number: u64,
        residual: &[u8],
        copies: &[Placed],
        shape: Shape,
    ) -> Result<(), Error> {
        let span = self.get(number);
        let more = residual.get(span.residual.len()..).zip(copies.get(span.copies.len()..));
        let Some((residual, copies)) = more else { return Ok(()) };
        let room = (span.residual.len() + residual.len()).next_power_of_two() - span.residual.len();
        let reserved =
            span.residual.try_reserve_exact(room).and(span.copies.try_reserve(copies.len()));
        reserved.map_err(|_| Error::WindowMemory { size: shape.window })?;
        span.residual.extend_from_slice(residual);
        span.copies.extend_from_slice(copies);
        let mut footprint: usize = self.held.iter().map(|(_, span)| span.footprint()).sum();
        while footprint > shape.max_held_len() && self.held.len() > 1 {
            footprint -= self.held.remove(0).1.footprint();
        }
        Ok(())
    }
}
