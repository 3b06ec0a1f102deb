//! Gives a block's body to the decoder of its method, and holds the result against the block's check.

use std::fmt;

use super::block_header::Content;
use super::check::{self, Position};
use super::displaced::Displaced;
use super::grammar::Block;
use super::header::{Header, Version};
use crate::arch::prefetch;
use crate::arch::words::read_le;
use crate::block::far::{Copies, ListForm};
use crate::block::{Kind, message, take};
use crate::error::Damage;
use crate::method::{self, Decode, kept_table};
use crate::{Dictionary, Error, Method};

/// The position that a block's check implies, if it implies one.
pub(crate) type Found = Result<Option<Position>, Failure>;

/// Why a block could not be decoded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Failure {
    Damage(Damage),
    MissingDictionary(u32),
}

impl From<Damage> for Failure {
    fn from(damage: Damage) -> Self {
        Self::Damage(damage)
    }
}

/// In version 4, this bit beside the kind of a far block's residual says that the residual is cut into
/// parts, and that the lengths of this part and of its body follow. The last part has no such bit.
pub(super) const MORE_PARTS: u8 = 0x80;
pub(super) const PART_FIELD_LEN: usize = 3;

/// The part of a block's body that its method decodes.
#[derive(Clone, Copy)]
pub(super) struct Payload<'a> {
    /// That of a block without far copies. In a far block, each part begins with its own.
    kind: Option<Kind>,
    bytes: &'a [u8],
    pub residual_len: usize,
}

impl<'a> Payload<'a> {
    /// That of a block without far copies, which is at the start of `bytes`.
    pub fn whole(block: &Block, bytes: &'a [u8]) -> Self {
        let header = &block.header;
        let kind = if let Content::Data(kind) = header.content { Some(kind) } else { None };
        let bytes = &bytes[header.len..][..header.body_len];
        Self { kind, bytes, residual_len: header.uncompressed_len }
    }

    /// That of a far block, whose list goes to `copies`.
    pub fn after_copies(
        block: &Block,
        bytes: &'a [u8],
        form: ListForm,
        copies: &mut Copies,
    ) -> Result<Self, Damage> {
        let Self { mut bytes, residual_len: len, .. } = Self::whole(block, bytes);
        copies.read(form, &mut bytes, len)?;
        match len - copies.copied_len() {
            0 if !bytes.is_empty() => Err(Damage::LEFT_OVER),
            residual_len => Ok(Self { kind: None, bytes, residual_len }),
        }
    }

    /// Takes the next part from a payload that has some residual left. Returns its kind and its body.
    #[inline(always)]
    fn take_part(&mut self, version: Version) -> Result<(Kind, &'a [u8]), Damage> {
        let (kind, len, body_len) = match self.kind {
            Some(kind) => (kind, self.residual_len, self.bytes.len()),
            None => self.take_part_header(version)?,
        };
        self.residual_len -= len;
        let body = take(&mut self.bytes, body_len)?;
        if kind == Kind::Message && version < Version::Four {
            message::check_older(body)?;
        }
        Ok((kind, body))
    }

    /// Returns the next part's kind, its length and that of its body.
    fn take_part_header(&mut self, version: Version) -> Result<(Kind, usize, usize), Damage> {
        let byte = take(&mut self.bytes, 1)?[0];
        let more = if version >= Version::Four { byte & MORE_PARTS } else { 0 };
        let kind = version.kind(byte ^ more).ok_or(Damage::WRONG_KIND)?;
        let (mut len, mut body_len) = (self.residual_len, self.bytes.len());
        if more != 0 {
            len = read_le(take(&mut self.bytes, PART_FIELD_LEN)?) as usize;
            body_len = read_le(take(&mut self.bytes, PART_FIELD_LEN)?) as usize;
            if !(1..self.residual_len).contains(&len) {
                return Err(Damage("a part of the block's residual is empty or too long"));
            }
        }
        if body_len == 0 { Err(Damage::CUT_SHORT) } else { Ok((kind, len, body_len)) }
    }
}

/// All that a method's decoder is built for.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Purpose {
    /// The method of a version 1 frame. The later versions share one decoder.
    method: Option<Method>,
    window: usize,
    /// An index into the dictionaries.
    dictionary: Option<usize>,
}

impl Purpose {
    /// Makes `slot` hold a decoder for this. Frames may alternate between dictionaries, so a decoder
    /// of the same method keeps its memory.
    #[cold]
    fn prepare<'a>(
        self,
        slot: &'a mut Option<(Self, Box<dyn Decode>)>,
        dictionary: Option<&Dictionary>,
    ) -> &'a mut Box<dyn Decode> {
        let decoder = match (slot.take(), self.method) {
            (_, Some(method)) => method.decoder(self.window),
            (Some((Self { method: None, .. }, mut decoder)), None) => {
                decoder.reconfigure(self.window, dictionary);
                decoder
            }
            (_, None) => method::levels_decoder(self.window, dictionary),
        };
        &mut slot.insert((self, decoder)).1
    }
}

/// The state that is kept between blocks, apart from their data.
#[derive(Default)]
pub(super) struct BodyDecoder {
    dictionaries: Vec<Dictionary>,
    /// The one that the current span has.
    dictionary: Option<usize>,
    decoder: Option<(Purpose, Box<dyn Decode>)>,
    has_table: bool,
    /// What `has_table` becomes once the latest block is committed, if that had a payload.
    staged: Option<bool>,
    displaced: Displaced,
}

impl BodyDecoder {
    pub fn add_dictionary(&mut self, dictionary: &Dictionary) {
        self.dictionaries.reserve_exact(1);
        self.dictionaries.push(dictionary.clone());
    }

    pub fn dictionaries(&self) -> &[Dictionary] {
        &self.dictionaries
    }

    pub fn check_dictionary(&self, frame: &Header, offset: u64) -> Result<(), Error> {
        let missing = frame.dictionary.filter(|&id| self.dictionary_from(0, id).is_none());
        missing.map_or(Ok(()), |id| Err(Error::MissingDictionary { offset, id }))
    }

    /// The first dictionary with `id`, from the index `start` on.
    fn dictionary_from(&self, start: usize, id: u32) -> Option<usize> {
        (start..self.dictionaries.len()).find(|&index| self.dictionaries[index].id() == id)
    }

    /// Decodes the `payload` of `block` into `data`, which is exactly its history and room for its
    /// residual. Where several dictionaries have the frame's id, the block's check picks among them.
    #[inline(always)]
    pub fn decode(
        &mut self,
        block: &Block,
        bytes: &[u8],
        payload: Payload<'_>,
        data: &mut [u8],
    ) -> Found {
        if block.context.independent {
            let first = |id| self.dictionary_from(0, id).ok_or(Failure::MissingDictionary(id));
            self.dictionary = block.frame.dictionary.map(first).transpose()?;
        }
        if block.context.independent || !Displaced::may_be_part(block) {
            self.displaced.clear();
        }
        loop {
            let mut found = self.decode_once(block, bytes, payload, data);
            if Displaced::may_be_part(block) {
                found = self.settle_part(block, bytes, payload, data, found);
            }
            if !block.context.independent || found == Ok(Some(block.context.position)) {
                return Ok(found?);
            }
            let rest = self.dictionary.zip(block.frame.dictionary);
            match rest.and_then(|(index, id)| self.dictionary_from(index + 1, id)) {
                Some(next) => self.dictionary = Some(next),
                None => return Ok(found?),
            }
        }
    }

    /// What was `found` of a block that may be [`Displaced`], once it has been tried as such.
    #[inline(never)]
    fn settle_part(
        &mut self,
        block: &Block,
        bytes: &[u8],
        payload: Payload<'_>,
        data: &mut [u8],
        mut found: Result<Option<Position>, Damage>,
    ) -> Result<Option<Position>, Damage> {
        let (mut displaced, sound) =
            (std::mem::take(&mut self.displaced), Ok(Some(block.context.position)));
        if found != sound && !displaced.is_empty() {
            let passes = |data: &mut [u8]| self.decode_once(block, bytes, payload, data) == sound;
            // After a failure, the state is again that of the plain reading, which salvage may commit.
            found = match displaced.retry(data, passes) {
                true => sound,
                false => self.decode_once(block, bytes, payload, data),
            };
        }
        if found == sound {
            displaced.note(block, data);
        }
        self.displaced = displaced;
        found
    }

    #[inline(always)]
    fn decode_once(
        &mut self,
        block: &Block,
        bytes: &[u8],
        mut payload: Payload<'_>,
        data: &mut [u8],
    ) -> Result<Option<Position>, Damage> {
        let Block { frame, header, context, .. } = block;
        let (body, check) = bytes[header.len..header.block_len()].split_at(header.body_len);
        let start = data.len() - payload.residual_len;
        let dictionary = self.dictionary.map(|index| &self.dictionaries[index]);
        self.staged = None;
        if header.uncompressed_len > 0 {
            let purpose = Purpose {
                method: (frame.version == Version::One).then_some(frame.method),
                window: frame.max_offset(),
                dictionary: self.dictionary,
            };
            let decoder = match &mut self.decoder {
                Some((old, decoder)) if *old == purpose => decoder,
                other => purpose.prepare(other, dictionary),
            };
            if context.independent {
                decoder.reset();
                self.has_table = false;
            }
            let mut done = start;
            while done < data.len() {
                // A part needs the one before it at once, ahead of the check that covers both.
                if let Some(has_table) = self.staged.take() {
                    decoder.commit();
                    self.has_table = has_table;
                }
                let (kind, part) = payload.take_part(frame.version)?;
                let end = data.len() - payload.residual_len;
                let is_full = block.is_full() && (done, end) == (start, data.len());
                let has_table = kept_table::after(self.has_table, kind, is_full);
                let has_table = has_table.ok_or(Damage::NO_TABLE)?;
                prefetch::soon(prefetch::Stream::Raw, &data[done..end]);
                // The next block is likely about as long as this one.
                let next = &bytes[header.block_len()..];
                let likely_len = next.len().min(body.len() + body.len() / 8);
                prefetch::soon(prefetch::Stream::Compressed, &next[..likely_len]);
                decoder.decode(kind, part, &mut data[..end], done)?;
                (self.staged, done) = (Some(has_table), end);
            }
        }
        if crate::bypass::is_active() {
            return Ok(Some(context.position));
        }
        let checksum =
            block.checksum(body, &data[start..]) ^ dictionary.map_or(0, Dictionary::salt);
        Ok(Position::from_salt(read_le(check) as u32 ^ checksum))
    }

    /// Lets later blocks depend on the one that has just been decoded.
    pub fn commit(&mut self) {
        if let (Some(has_table), Some((_, decoder))) = (self.staged.take(), &mut self.decoder) {
            decoder.commit();
            self.has_table = has_table;
        }
    }

    pub fn has_table(&self) -> bool {
        self.has_table
    }

    pub fn shrink(&mut self) {
        if let Some((_, decoder)) = &mut self.decoder {
            decoder.shrink();
        }
    }
}

/// Checks that the position `found` by decoding `block` is the one where the block stands.
pub(super) fn verify(block: &Block, found: Found) -> Result<(), Error> {
    let (expected, offset) = (block.context.position, block.offset);
    let damage = match found {
        Ok(Some(found)) if found == expected => return Ok(()),
        Ok(Some(found))
            if !block.frame.short && is_near(found, expected, block.frame.block_size) =>
        {
            let cause = "the block is out of place: one was dropped, repeated or reordered";
            return Err(Damage(cause).at(offset));
        }
        Ok(_) => Damage("the block's data fails its checksum"),
        Err(Failure::Damage(damage)) => damage,
        Err(Failure::MissingDictionary(id)) => return Err(Error::MissingDictionary { offset, id }),
    };
    // Once a block of a span has passed, its dictionary is the right one.
    let unproven = block.frame.dictionary.filter(|_| block.context.independent);
    Err(unproven.map_or(damage.at(offset), |id| Error::DictionaryMismatch { offset, id }))
}

/// Whether `found` is too close to `expected` to be chance. This only selects the error message.
fn is_near(found: Position, expected: Position, block_size: usize) -> bool {
    let distance = found.since(expected).min(expected.since(found));
    let block_size = block_size as u64;
    distance <= 1 << 17
        || distance == check::EMPTY_STEP
        || (distance.is_multiple_of(block_size) && distance / block_size <= 1 << 16)
}

impl fmt::Debug for BodyDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BodyDecoder").finish_non_exhaustive()
    }
}
