//! Finds strings in a dictionary's content. An index is built once, and all encoders share it.

use crate::arch::words::padded_word_at;
use crate::lz::hash;

/// The bytes that the hashes of a shallow index cover.
pub(in crate::lz) const SHORT_LEN: usize = 6;
pub(in crate::lz) const LONG_LEN: usize = 8;
/// A deep index has room for the many candidates of shorter hashes.
const DEEP_SHORT_LEN: usize = 5;
const PHRASE_LEN: usize = 3;

/// A parser may look up only one position in this many, so a phrase has as many entries.
pub(in crate::lz) const PHRASE_STRIDE: usize = 2;

/// An entry is eight bits of its hash above a position, so most misses never touch the content.
const POSITION_BITS: u32 = 24;
const NO_ENTRY: u32 = u32::MAX;
/// The fewest and the most chains, as powers of two.
const CHAIN_BITS: [u32; 2] = [8, 22];

/// A block is mostly in the content if, of so many places spread over it, so many start a match of
/// at least this length.
const SAMPLES: usize = 64;
const MIN_SAMPLE_HITS: usize = 2;
const MIN_SAMPLE_MATCH: usize = 96;

/// For each hash, the positions that have it, the last inserted first.
pub(in crate::lz) struct Chains {
    heads: Box<[u32]>,
    /// The entry that follows each position. In a shallow index there are none.
    links: Box<[u32]>,
    multiplier: u64,
    shift: u32,
}

impl Chains {
    fn new(
        content: &[u8],
        hash_len: usize,
        is_deep: bool,
        positions: impl Iterator<Item = usize>,
    ) -> Self {
        let bits = content.len().next_power_of_two().ilog2().clamp(CHAIN_BITS[0], CHAIN_BITS[1]);
        let mut chains = Self {
            heads: vec![NO_ENTRY; 1 << bits].into(),
            links: vec![NO_ENTRY; if is_deep { content.len() } else { 0 }].into(),
            multiplier: hash(1, hash_len),
            shift: u64::BITS - bits,
        };
        positions.for_each(|position| {
            let (slot, tag) = chains.locate(padded_word_at(content, position));
            let next = std::mem::replace(&mut chains.heads[slot], tag | position as u32);
            if is_deep {
                chains.links[position] = next;
            }
        });
        chains
    }

    #[inline(always)]
    fn locate(&self, word: u64) -> (usize, u32) {
        let hash = word.wrapping_mul(self.multiplier);
        ((hash >> self.shift) as usize, ((hash >> u32::BITS) as u32) << POSITION_BITS)
    }

    /// The rest of `content` from a position that very likely starts as `word` does.
    #[inline(always)]
    pub fn first<'a>(&self, content: &'a [u8], word: u64) -> Option<&'a [u8]> {
        let (slot, tag) = self.locate(word);
        content.get((self.heads[slot] ^ tag) as usize..)
    }

    /// Gives `visit` the same for up to `depth` positions.
    #[inline(always)]
    pub fn each(&self, content: &[u8], word: u64, depth: usize, mut visit: impl FnMut(&[u8])) {
        let (slot, tag) = self.locate(word);
        let mut entry = self.heads[slot];
        for _ in 0..depth {
            if let Some(earlier) = content.get((entry ^ tag) as usize..) {
                visit(earlier);
            }
            let Some(&next) = self.links.get(entry as usize % (1 << POSITION_BITS)) else { return };
            entry = next;
        }
    }
}

pub(crate) struct Index {
    /// Only where phrases start, the most used first.
    pub(in crate::lz) phrases: Option<Chains>,
    pub(in crate::lz) long: Chains,
    pub(in crate::lz) short: Chains,
}

impl Index {
    /// One position for each hash: the last, or that of a phrase. `phrases` are positions, the most
    /// used last.
    pub fn shallow(content: &[u8], phrases: &[usize]) -> Self {
        let [long, short] = [LONG_LEN, SHORT_LEN].map(|hash_len| {
            let entries = |&at: &usize| (at..content.len().min(at + PHRASE_STRIDE)).rev();
            let all = 0..(content.len() + 1).saturating_sub(hash_len);
            Chains::new(content, hash_len, false, all.chain(phrases.iter().flat_map(entries)))
        });
        Self { phrases: None, long, short }
    }

    /// Every position, in three times the memory.
    pub fn deep(content: &[u8], phrases: &[usize]) -> Self {
        let [long, short] = [LONG_LEN, DEEP_SHORT_LEN]
            .map(|hash_len| Chains::new(content, hash_len, true, 0..content.len()));
        let phrases = Chains::new(content, PHRASE_LEN, true, phrases.iter().copied());
        Self { phrases: Some(phrases), long, short }
    }
}

/// A dictionary as a parser sees it: bytes that stand directly before a block's history.
#[derive(Clone, Copy)]
pub(crate) struct Prefix<'a> {
    pub content: &'a [u8],
    pub index: &'a Index,
}

impl<'a> Prefix<'a> {
    /// The rest of the content from `offset` before position `at`, if that lies in it.
    #[inline(always)]
    pub fn at_offset(&self, at: usize, offset: usize) -> Option<&'a [u8]> {
        self.content.get((self.content.len() + at).wrapping_sub(offset)..)
    }

    /// Whether much of `block` is in the content.
    pub fn covers(&self, block: &[u8]) -> bool {
        let is_hit = |&at: &usize| {
            let earlier = self.index.long.first(self.content, padded_word_at(block, at));
            let earlier = earlier.and_then(|earlier| earlier.get(..MIN_SAMPLE_MATCH));
            earlier.is_some_and(|earlier| block[at..].starts_with(earlier))
        };
        // An odd step visits every field of a record in turn.
        let step = (block.len() / SAMPLES).max(MIN_SAMPLE_MATCH) | 1;
        (0..block.len()).step_by(step).filter(is_hit).count() >= MIN_SAMPLE_HITS
    }
}
