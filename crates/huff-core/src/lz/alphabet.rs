//! Tells text, binary data and small alphabets apart, since each needs hashes of another length.
//!
//! Machine code has many short matches, which a hash that suits text would miss. DNA is the
//! opposite: a hash of six of its letters has only a few thousand values. Every row of the table is
//! then full of chance matches, which take time to compare, push out the long matches, and cost more
//! than the literals that they replace. So its hash is widened until it covers as many bits as it
//! does in text, and a matched byte is valued at what it would have cost.
//!
//! A new length of hash makes the table's entries useless, so data near a border keeps the alphabet
//! that came before it.

use crate::code::entropy::{self, BIT};
use crate::code::sample::{CLUSTER_LEN, cluster_starts};

/// The bytes that are needed to tell.
pub(crate) const MIN_SAMPLED_LEN: usize = 2 * CLUSTERS * CLUSTER_LEN;
const CLUSTERS: usize = 24;

/// With fewer changes than this in the sample, the data is mostly runs, and of any alphabet.
const MIN_CHANGES: usize = 32;

/// Binary data has a control byte among every so many that change. Noise has one in 28.
const MAX_CHANGES_PER_CONTROL_BYTE: usize = 14;

/// Where lines of four letters alternate with other lines, as reads do with their quality scores,
/// at least one cluster in this many is of those letters.
const MAX_CLUSTERS_PER_SMALL: usize = 5;
/// Such a cluster has at most this many values, and changes at least so often.
const MAX_CLUSTER_VALUES: u32 = 4;
const MIN_CLUSTER_CHANGES: usize = 9;

/// Columns of numbers have few values too, but their short matches pay. Spaces give them away: a
/// small alphabet has those in at most one cluster of this many.
const MIN_CLUSTERS_PER_PADDED: usize = 2;

/// An alphabet stays for as long as its signs are at most this many times rarer than they began.
const HYSTERESIS: usize = 6;

/// What the parsers need to know of a small alphabet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SmallAlphabet {
    /// The greatest entropy of a byte, in quarters of a bit.
    max_entropy: u8,
    /// The bytes that a hash covers, for about 24 bits.
    pub hash_len: u8,
    /// The bits that a literal takes.
    pub literal_bits: u8,
}

impl SmallAlphabet {
    /// Two or three letters.
    const TWO: Self = Self { max_entropy: 7, hash_len: 24, literal_bits: 1 };
    /// Four or five.
    pub const FOUR: Self = Self { max_entropy: 10, hash_len: 12, literal_bits: 2 };
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Alphabet {
    #[default]
    Text,
    /// Machine code and tables.
    Binary,
    Small(SmallAlphabet),
    /// Text, of which a good part has four letters.
    PartlySmall,
}

impl Alphabet {
    /// The alphabet of `data`, which follows data of this one and has at least [`MIN_SAMPLED_LEN`]
    /// bytes.
    pub fn followed_by(self, data: &[u8]) -> Self {
        // Runs are left out: indentation and padding lower the entropy, but not that of the literals.
        let (mut changes, mut count) = ([0; entropy::MAX_SAMPLE], 0);
        let (mut clusters, mut small_clusters, mut padded_clusters) = (0, 0, 0);
        for start in cluster_starts(data.len(), CLUSTERS) {
            let (before, mut values) = (count, 0u64);
            for pair in data[start..][..CLUSTER_LEN].windows(2) {
                changes[count] = pair[1];
                count += usize::from(pair[0] != pair[1]);
                values |= 1 << (pair[1] % 64);
            }
            let is_padded = values >> b' ' & 1 == 1;
            let has_few_values = values.count_ones() <= MAX_CLUSTER_VALUES && !is_padded;
            small_clusters += usize::from(has_few_values && count - before >= MIN_CLUSTER_CHANGES);
            padded_clusters += usize::from(is_padded);
            clusters += 1;
        }
        if count < MIN_CHANGES {
            return self;
        }
        let changes = &changes[..count];
        let controls = changes.iter().filter(|&&byte| byte < b'\t').count();
        let weight = |alphabet| if self == alphabet { HYSTERESIS } else { 1 };
        if weight(Self::Binary) * controls * MAX_CHANGES_PER_CONTROL_BYTE > count {
            return Self::Binary;
        }
        if padded_clusters * MIN_CLUSTERS_PER_PADDED > clusters {
            return Self::Text;
        }
        let quarter_bits = 4 * entropy::of_sample(changes) / BIT;
        let fits = |it: &SmallAlphabet| quarter_bits <= u64::from(it.max_entropy) * count as u64;
        let small_weight = weight(Self::PartlySmall) * MAX_CLUSTERS_PER_SMALL;
        match [SmallAlphabet::TWO, SmallAlphabet::FOUR].into_iter().find(fits) {
            Some(small) => Self::Small(small),
            None if small_weight * small_clusters >= clusters => Self::PartlySmall,
            None => Self::Text,
        }
    }
}
