//! Compresses one block, and adds its header and check.

use std::fmt;

use super::block_header::{self, BlockHeader, Content};
use super::body_decoder::{MORE_PARTS, PART_FIELD_LEN};
use super::grammar::{Block, Grammar};
use super::header::{Header, ID_LEN, Version};
use super::setup::Setup;
use super::{check, short};
use crate::arch::prefetch;
use crate::block::far::Copies;
use crate::block::scratch::Scratch;
use crate::block::{self, Kind, stored};
use crate::method::{self, Encode, Part, Source, kept_table};
use crate::{Dictionary, Options};

/// The output length that a block or a short frame needs for `uncompressed_len` bytes.
pub(super) fn room_for(uncompressed_len: usize) -> usize {
    block_header::MAX_LEN.max(short::MAX_HEADER_LEN) + uncompressed_len + block::SLACK
}

/// The data of one block.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    /// Its history at least, and then its residual. In a long frame, they start with their span.
    pub bytes: &'a [u8],
    pub residual_len: usize,
    pub copies: &'a Copies,
}

impl<'a> Input<'a> {
    /// The last `len` of `bytes`, as a block without far copies.
    pub fn whole(bytes: &'a [u8], len: usize) -> Self {
        Self { bytes, residual_len: len, copies: Copies::NONE }
    }

    pub fn uncompressed_len(&self) -> usize {
        self.residual_len + self.copies.copied_len()
    }

    /// The residual, with exactly the history that it may refer to.
    fn source(&self, grammar: &Grammar) -> Source<'a> {
        let before = self.bytes.len() - self.residual_len;
        let position = if grammar.header.is_long() { before } else { grammar.span_offset() };
        let start = grammar.header.history_len(position);
        Source { bytes: &self.bytes[before - start..], start, position }
    }
}

/// Compresses the blocks of frames that share one [`Setup`].
pub(super) struct BlockEncoder {
    method: Box<dyn Encode>,
    dictionary: Option<Dictionary>,
    /// Writes the short frames that are smaller without the dictionary, from the first that may be.
    plain: Option<Box<(Self, Scratch)>>,
    options: Options,
    /// The bodies that the method made of the latest input, and the blocks that those became.
    parts: Vec<Part>,
    headers: Vec<BlockHeader>,
    last_len: usize,
    /// Whether the decoder holds a table that the next block may reuse.
    has_table: bool,
    /// Whether the method has been prepared for the next block, by a search ahead of it.
    begun: bool,
}

impl BlockEncoder {
    pub fn new(Setup { options, dictionary, .. }: &Setup) -> Self {
        Self::with(*options, dictionary.clone())
    }

    fn with(options: Options, dictionary: Option<Dictionary>) -> Self {
        let method = method::encoder(&options, dictionary.as_ref());
        let (plain, parts, headers, last_len, has_table, begun) = Default::default();
        Self { method, dictionary, plain, options, parts, headers, last_len, has_table, begun }
    }

    /// As [`Encode::set_level`].
    pub fn set_level(&mut self, level: u32) {
        self.method.set_level(level);
    }

    /// As [`Encode::search_ahead`], for the block that [`encode`](Self::encode) will be given next,
    /// which is not empty.
    pub fn search_ahead(&mut self, input: Input<'_>, grammar: &Grammar, max_steps: usize) -> bool {
        self.begin(input.uncompressed_len(), grammar);
        input.residual_len == 0 || self.method.search_ahead(input.source(grammar), max_steps)
    }

    /// Drops a block that was searched ahead and will not be encoded.
    pub fn abandon(&mut self) {
        self.begun = false;
    }

    /// Makes the method forget what the next block must not depend on, once for each block.
    fn begin(&mut self, uncompressed_len: usize, grammar: &Grammar) {
        if std::mem::replace(&mut self.begun, true) {
            return;
        }
        if grammar.context(uncompressed_len).independent {
            self.method.reset();
            self.has_table = false;
        }
        if grammar.starts_segment(uncompressed_len) {
            self.method.forget();
        }
    }

    /// Writes the block that comes next in `grammar` to the start of `out`, which must be at least
    /// [`room_for`] it long, and returns the length written. The method may split the block, so
    /// [`headers`](Self::headers) can list several.
    pub fn encode(
        &mut self,
        input: Input<'_>,
        grammar: &Grammar,
        end_of_message: bool,
        out: &mut [u8],
    ) -> usize {
        let (block_size, uncompressed_len) = (grammar.header.block_size, input.uncompressed_len());
        let source = input.source(grammar);
        let len = BlockHeader::len_for(uncompressed_len, block_size);
        self.headers.clear();
        let (content, body_len) = if uncompressed_len == 0 {
            (Content::Empty, 0)
        } else {
            self.begin(uncompressed_len, grammar);
            self.begun = false;
            // The next block goes after this one, and both are likely as long as the last.
            let next = &out[self.last_len.min(out.len())..];
            prefetch::soon(prefetch::Stream::Compressed, &next[..self.last_len.min(next.len())]);
            if let Some(shape) = grammar.header.far().filter(|_| !input.copies.is_empty()) {
                let list_len = input.copies.write(shape.list_form(), &mut out[len..]);
                let rest = &mut out[len + list_len..];
                (Content::Far, list_len + self.residual(source, grammar.header.version, rest))
            } else {
                let full = uncompressed_len == block_size;
                let body = &mut out[len..][..uncompressed_len + block::SLACK];
                self.method.encode_split(source, full, body, &mut self.parts);
                let [Part { encoded, .. }] = self.parts[..] else {
                    return self.frame_parts(source.block(), *grammar, end_of_message, out);
                };
                self.note_table(encoded.kind, full);
                (Content::Data(encoded.kind), encoded.len)
            }
        };
        let header = BlockHeader { content, end_of_message, uncompressed_len, body_len, len };
        self.last_len = body_len;
        self.frame(grammar, header, source.block(), out)
    }

    /// The headers of the blocks that [`encode`](Self::encode) wrote last.
    pub fn headers(&self) -> &[BlockHeader] {
        &self.headers
    }

    /// Makes a block of each part of `data`. Their bodies lie end to end in `out`, after the room
    /// for one header. Returns the length of the blocks.
    fn frame_parts(
        &mut self,
        mut data: &[u8],
        mut grammar: Grammar,
        end_of_message: bool,
        out: &mut [u8],
    ) -> usize {
        let block_size = grammar.header.block_size;
        let first = BlockHeader::len_for(data.len(), block_size);
        self.last_len = self.parts.iter().map(|part| part.encoded.len).sum();
        // The bodies move up by all the framing, and then each moves down to its header.
        let (mut read, mut written) = (Part::MAX_FRAMING * self.parts.len(), 0);
        out.copy_within(first..first + self.last_len, read);
        for index in 0..self.parts.len() {
            let Part { raw_len, encoded } = self.parts[index];
            let raw = data.split_off(..raw_len).expect("the parts add up to the block");
            let header = BlockHeader {
                content: Content::Data(encoded.kind),
                end_of_message: end_of_message && data.is_empty(),
                uncompressed_len: raw_len,
                body_len: encoded.len,
                len: BlockHeader::len_for(raw_len, block_size),
            };
            out.copy_within(read..read + encoded.len, written + header.len);
            read += encoded.len;
            written += self.frame(&grammar, header, raw, &mut out[written..]);
            self.note_table(encoded.kind, false);
            grammar.advance(raw_len);
        }
        written
    }

    /// Writes `header` and the check around the body that is in `out`. Returns the block's length.
    fn frame(
        &mut self,
        grammar: &Grammar,
        header: BlockHeader,
        residual: &[u8],
        out: &mut [u8],
    ) -> usize {
        let block_size = grammar.header.block_size;
        let max_body_len = BlockHeader::max_body_len(header.uncompressed_len, block_size);
        debug_assert!(header.body_len <= max_body_len);
        header.write(block_size, out);
        self.headers.push(self.seal(grammar, header, residual, out));
        header.block_len()
    }

    /// Writes all of a short frame, as [`encode`](Self::encode) does a block.
    pub fn encode_short(&mut self, data: &[u8], out: &mut [u8]) -> BlockHeader {
        let uncompressed_len = data.len();
        let frame = Header::short(uncompressed_len, self.dictionary.as_ref().map(Dictionary::id));
        let len = short::header_len_for(&frame, uncompressed_len);
        let (content, body_len) = if data.is_empty() {
            (Content::Empty, 0)
        } else {
            let body = &mut out[len..][..uncompressed_len + block::SLACK];
            let mut encoded = self.method.encode_whole(data, body);
            // No later block can repay a table that makes this one grow.
            if encoded.len > uncompressed_len {
                encoded = stored::encode(data, body);
            }
            (Content::Data(encoded.kind), encoded.len)
        };
        self.abandon();
        let header = BlockHeader { content, end_of_message: true, uncompressed_len, body_len, len };
        short::write_header(&frame, &header, out);
        self.seal(&Grammar::at(frame, 0), header, data, out);
        if self.method.is_unlike_dictionary() { self.or_plain(header, data, out) } else { header }
    }

    /// Replaces the short frame in `out` by one that names no dictionary, if the dictionary has cost
    /// more than its id. A frame that names one is bound to its codes, however badly they suit it.
    #[cold]
    fn or_plain(&mut self, header: BlockHeader, data: &[u8], out: &mut [u8]) -> BlockHeader {
        let new = || Box::new((Self::with(self.options, None), Scratch::default()));
        let (encoder, scratch) = &mut **self.plain.get_or_insert_with(new);
        let frame = scratch.get(room_for(data.len()));
        let plain = encoder.encode_short(data, frame);
        if plain.block_len() + ID_LEN >= header.block_len() {
            return header;
        }
        out[..plain.block_len()].copy_from_slice(&frame[..plain.block_len()]);
        plain
    }

    /// Follows the decoder's kept table past a body of `kind`.
    fn note_table(&mut self, kind: Kind, full: bool) {
        let has_table = kept_table::after(self.has_table, kind, full);
        debug_assert!(has_table.is_some(), "the decoder has no kept table here");
        self.has_table = has_table == Some(true);
    }

    /// Writes the parts of a far block's residual, and returns their length. Version 3 has one at most.
    fn residual(&mut self, source: Source<'_>, version: Version, out: &mut [u8]) -> usize {
        const MAX_PART_HEADER_LEN: usize = 1 + 2 * PART_FIELD_LEN;
        let raw_len = source.block().len();
        if raw_len == 0 {
            return 0;
        }
        let body = &mut out[1..][..raw_len + block::SLACK];
        if version >= Version::Four {
            self.method.encode_split(source, true, body, &mut self.parts);
        } else {
            let encoded = self.method.encode(source, true, body);
            self.parts.clear();
            self.parts.push(Part { raw_len, encoded });
        }
        // From the last one, each body moves up by the headers before it.
        let (last, bodies_len) =
            (self.parts.len() - 1, self.parts.iter().map(|part| part.encoded.len).sum::<usize>());
        let len = 1 + bodies_len + last * MAX_PART_HEADER_LEN;
        let (mut read, mut written) = (1 + bodies_len, len);
        for (index, &Part { raw_len, encoded }) in self.parts.iter().enumerate().rev() {
            (read, written) = (read - encoded.len, written - encoded.len);
            if read < written {
                out.copy_within(read..read + encoded.len, written);
            }
            let mut first = encoded.kind.id();
            if index < last {
                for field in [encoded.len, raw_len] {
                    written -= PART_FIELD_LEN;
                    out[written..][..PART_FIELD_LEN]
                        .copy_from_slice(&field.to_le_bytes()[..PART_FIELD_LEN]);
                }
                first |= MORE_PARTS;
            }
            written -= 1;
            out[written] = first;
        }
        (0..=last).for_each(|index| self.note_table(self.parts[index].encoded.kind, last == 0));
        len
    }

    /// Adds the check to the block in `out`.
    fn seal(
        &self,
        grammar: &Grammar,
        header: BlockHeader,
        residual: &[u8],
        out: &mut [u8],
    ) -> BlockHeader {
        let context = grammar.context(header.uncompressed_len);
        let block = Block { frame: grammar.header, header, context, offset: 0 };
        let (body, rest) = out[header.len..].split_at_mut(header.body_len);
        let salt = context.position.salt() ^ self.dictionary.as_ref().map_or(0, Dictionary::salt);
        rest[..check::LEN].copy_from_slice(&(block.checksum(body, residual) ^ salt).to_le_bytes());
        header
    }

    /// Frees scratch memory.
    pub fn shrink(&mut self) {
        self.method.shrink();
        self.plain = None;
    }
}

impl fmt::Debug for BlockEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockEncoder").finish_non_exhaustive()
    }
}
