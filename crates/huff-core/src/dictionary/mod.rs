//! Preset dictionaries: the handle, its file and its match tables.
//!
//! `docs/format/dictionaries.md` specifies the file, and how blocks use it.

pub(crate) mod file;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};

use crate::Error;
use crate::block::message::FirstTables;
use crate::block::preset::{Buffer, DecodeTables, EncodeTables, Model, PADDING};
use crate::lz::{Index, Prefix, WholeParser};
use crate::sequence::{Match, RepeatOffsets};

/// The most bytes that matches can refer to. With a span of the same length after them, they are
/// about as far as an offset reaches.
pub(crate) const MAX_CONTENT_LEN: usize = 8 << 20;

/// What an encoder and its decoder both know before the first byte, so that small messages
/// compress well.
///
/// A *trained* dictionary holds strings that are common in its samples, and Huffman codes that
/// suit them. Any other bytes can serve as *raw content*, such as the previous version of a file.
///
/// It is a handle: clones share one copy of the bytes and of all tables, across threads too. Each
/// thread that codes messages keeps some working memory until it ends.
///
/// A dictionary holds pieces of its samples as they are. If those are secret, so is it.
///
/// ```
/// use huff_core::Dictionary;
///
/// let samples: Vec<String> =
///     (0..500).map(|id| format!(r#"{{"id":{id},"status":"delivered"}}"#)).collect();
/// let trained = Dictionary::train(&samples, 64 << 10)?;
/// let loaded = Dictionary::from_bytes(trained.as_bytes())?;
/// assert_eq!(loaded.id(), trained.id());
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Dictionary(Arc<Shared>);

/// Each `OnceLock` is filled by the first coder that needs it.
struct Shared {
    /// The file, and then [`PADDING`] zeros.
    bytes: Box<[u8]>,
    /// The part of `bytes` that matches refer to.
    content: Range<usize>,
    sha256: [u8; 32],
    repeat_offsets: RepeatOffsets,
    index: OnceLock<Index>,
    /// Raw content has none.
    tables: Option<Tables>,
}

struct Tables {
    messages: Arc<FirstTables>,
    model: Model,
    encoding: OnceLock<Box<EncodeTables>>,
    decoding: OnceLock<Box<DecodeTables>>,
    deep_index: OnceLock<Index>,
}

impl Dictionary {
    /// Loads a trained dictionary, or takes any other bytes as raw content.
    ///
    /// Of raw content, matches can use the last 8 MiB. The id depends on all of it.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidDictionary`] if `bytes` is empty, or is a trained dictionary that is damaged
    /// or cut.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let file::Parts { content, repeat_offsets, tables } =
            file::read(bytes).map_err(|damage| Error::InvalidDictionary { cause: damage.0 })?;
        Ok(Self(Arc::new(Shared {
            bytes: [bytes, &[0; PADDING]].concat().into(),
            content,
            sha256: Sha256::digest(bytes).into(),
            repeat_offsets,
            index: OnceLock::new(),
            tables: tables.map(|(messages, model)| {
                let (encoding, decoding, deep_index) = Default::default();
                Tables { messages: Arc::new(messages), model, encoding, decoding, deep_index }
            }),
        })))
    }

    /// The bytes to store or send, from which [`from_bytes`](Self::from_bytes) makes the same
    /// dictionary.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.bytes[..self.0.bytes.len() - PADDING]
    }

    /// The number by which frames name this dictionary: the first four bytes of the SHA-256 of
    /// [`as_bytes`](Self::as_bytes), big-endian, or 1 if those are all zero.
    pub fn id(&self) -> u32 {
        self.hash_word(0).max(1)
    }

    /// What is XORed into each block's check, so that another dictionary with this id fails it.
    pub(crate) fn salt(&self) -> u32 {
        self.hash_word(1)
    }

    fn hash_word(&self, index: usize) -> u32 {
        u32::from_be_bytes(self.0.sha256.as_chunks().0[index])
    }

    /// The bytes that stand before each block's history.
    pub(crate) fn content(&self) -> &[u8] {
        &self.0.bytes[self.0.content.clone()]
    }

    /// The repeat offsets at the start of a span.
    pub(crate) fn repeat_offsets(&self) -> RepeatOffsets {
        self.0.repeat_offsets
    }

    /// The content, as parsers search it.
    #[inline]
    pub(crate) fn prefix(&self) -> Prefix<'_> {
        let content = self.content();
        let index = self.0.index.get_or_init(|| Index::shallow(content, &self.phrase_positions()));
        Prefix { content, index }
    }

    /// The tables of message blocks at the start of a span, if they are not the default ones.
    pub(crate) fn message_tables(&self) -> Option<Arc<FirstTables>> {
        self.0.tables.as_ref().map(|tables| tables.messages.clone())
    }

    #[inline]
    pub(crate) fn trained(&self) -> Option<Trained<'_>> {
        self.0.tables.as_ref().map(|tables| Trained { dictionary: self, tables })
    }

    /// Where the phrases start in the content, the most used last.
    fn phrase_positions(&self) -> Vec<usize> {
        let phrases = self.0.tables.iter().flat_map(|tables| &tables.model.phrases);
        phrases.rev().map(|phrase| self.0.content.len() - phrase.distance as usize).collect()
    }
}

/// A dictionary that has codes for preset blocks.
#[derive(Clone, Copy)]
pub(crate) struct Trained<'a> {
    dictionary: &'a Dictionary,
    tables: &'a Tables,
}

impl<'a> Trained<'a> {
    /// The content, and [`PADDING`] bytes that are not part of it.
    #[inline]
    pub fn padded_content(self) -> &'a [u8] {
        let Shared { bytes, content, .. } = &*self.dictionary.0;
        &bytes[content.start..content.end + PADDING]
    }

    /// The matches at `level` of the first `len` bytes of `raw`, for a preset block.
    #[inline]
    pub fn parse<'p>(
        self,
        parser: &'p mut WholeParser,
        level: u32,
        raw: &Buffer,
        len: usize,
    ) -> &'p [Match] {
        let Self { dictionary, tables } = self;
        let prefix = |is_deep: bool| {
            let content = dictionary.content();
            let deep = || Index::deep(content, &dictionary.phrase_positions());
            match is_deep {
                true => Prefix { content, index: tables.deep_index.get_or_init(deep) },
                false => dictionary.prefix(),
            }
        };
        parser.parse_after(prefix, self.encode_tables(), level, (&raw.0, len))
    }

    #[inline]
    pub fn encode_tables(self) -> &'a EncodeTables {
        self.tables
            .encoding
            .get_or_init(|| EncodeTables::new(&self.tables.model, self.dictionary.content().len()))
    }

    #[inline]
    pub fn decode_tables(self) -> &'a DecodeTables {
        self.tables
            .decoding
            .get_or_init(|| DecodeTables::new(&self.tables.model, self.dictionary.content().len()))
    }
}

/// The SHA-256 of [`Dictionary::as_bytes`], by which HTTP names a dictionary (RFC 9842).
pub fn dictionary_sha256(dictionary: &Dictionary) -> &[u8; 32] {
    &dictionary.0.sha256
}

/// Dictionaries are equal if their bytes are. It takes constant time.
impl PartialEq for Dictionary {
    fn eq(&self, other: &Self) -> bool {
        self.0.sha256 == other.0.sha256
    }
}

impl Eq for Dictionary {}

/// Shows no content.
impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary")
            .field("id", &format_args!("{:08x}", self.id()))
            .field("len", &self.as_bytes().len())
            .finish_non_exhaustive()
    }
}
