//! All that the finder may copy from, as one range of addresses: the reference below 0, and each span
//! from its offset in the frame.

use super::depths::Depths;
use super::window::Window;
use crate::Error;
use crate::arch::matches::{common_prefix, common_suffix};
use crate::options::LONG_SPAN_LEN;
use crate::reference::Pages;

pub(super) struct Sources<'a> {
    pub window: &'a Window,
    pub depths: &'a Depths,
    pub reference: Option<&'a mut Pages>,
}

/// The address of the first byte of `span`.
pub(super) fn address_of(span: u64) -> i64 {
    (span * LONG_SPAN_LEN as u64) as i64
}

/// The span of an address in the frame, and its offset there.
fn split(address: i64) -> (u64, usize) {
    (address as u64 / LONG_SPAN_LEN as u64, address as usize % LONG_SPAN_LEN)
}

impl Sources<'_> {
    /// The address of `offset` in the reference.
    pub fn in_reference(&self, offset: u64) -> i64 {
        offset as i64 - self.window.shape().reference_len.unwrap_or(0) as i64
    }

    /// Some of the bytes before `address`, and some from there on: those in its span, or in its page of
    /// the reference. Both are empty where nothing is held.
    pub fn around(&mut self, address: i64) -> Result<(&[u8], &[u8]), Error> {
        if address >= 0 {
            let (span, offset) = split(address);
            return Ok(self.window.held(span).split_at_checked(offset).unwrap_or_default());
        }
        let Some(pages) = &mut self.reference else { return Ok((&[], &[])) };
        let offset = pages.reference.len().checked_add_signed(address);
        offset.map_or(Ok((&[], &[])), |offset| pages.around(offset))
    }

    /// How far the bytes at `address` agree with `behind` before it, and with `ahead` from it on.
    pub fn extend(
        &mut self,
        address: i64,
        behind: &[u8],
        ahead: &[u8],
    ) -> Result<(usize, usize), Error> {
        let (before, after) = self.around(address)?;
        let (mut back, mut len) =
            (common_suffix(before, behind, behind.len()), common_prefix(after, ahead));
        // In the reference, either may go on in the next page.
        let (mut goes_back, mut goes_on) = (back == before.len(), len == after.len());
        while goes_on && len > 0 && address + (len as i64) < 0 {
            let (_, after) = self.around(address + len as i64)?;
            let more = common_prefix(after, &ahead[len..]);
            (len, goes_on) = (len + more, more == after.len() && more > 0);
        }
        while goes_back && address < 0 && back < behind.len() {
            let (before, last) = self.around(address - back as i64 - 1)?;
            let rest = &behind[..behind.len() - back];
            if last.first() != rest.last() {
                break;
            }
            let more = common_suffix(before, &rest[..rest.len() - 1], rest.len());
            (back, goes_back) = (back + 1 + more, more == before.len());
        }
        Ok((back, len))
    }

    /// The most copies that lie behind the `len` bytes at `address`.
    pub fn depth(&self, address: i64, len: usize) -> u8 {
        let (span, offset) = split(address);
        let slot = self.window.slot_of(span).filter(|_| address >= 0);
        slot.map_or(0, |slot| self.depths.of(slot, offset..offset + len))
    }
}
