//! Chooses which bytes of a block to sample, and counts small samples.
//!
//! Most of the encoder's decisions need only approximate statistics, so they read a sample. It is
//! made of *clusters* of neighbouring bytes, which are cheap to load and keep the bytes of a number
//! together. The data is cut into equal strata and each gives one cluster, at an offset that
//! follows the golden ratio so that no period in the data lines up with the sample.
//!
//! The positions depend on the length alone, so every machine takes the same sample. Data that
//! differs only between the clusters misleads it, and callers check the result where that matters.

/// The bytes in a cluster. Clusters start at multiples of this.
pub(crate) const CLUSTER_LEN: usize = 16;

/// The positions of about `clusters` clusters in `len` bytes. Strata are whole numbers of clusters,
/// so there can be up to twice as many.
pub(crate) fn cluster_starts(len: usize, clusters: usize) -> impl Iterator<Item = usize> {
    let stratum = clusters_per_stratum(len, clusters);
    (0..len / CLUSTER_LEN / stratum)
        .map(move |index| (index * stratum + offset_in_stratum(index, stratum)) * CLUSTER_LEN)
}

/// The size of a stratum, for a sample of `clusters` clusters from `len` bytes.
pub(super) fn clusters_per_stratum(len: usize, clusters: usize) -> usize {
    (len / CLUSTER_LEN / clusters).max(1)
}

/// Which of the `stratum` clusters in stratum number `index` is sampled.
#[inline(always)]
pub(super) fn offset_in_stratum(index: usize, stratum: usize) -> usize {
    /// The fractional part of the golden ratio, times 2^32.
    const GOLDEN_RATIO: u32 = 0x9E37_79B9;
    let fraction = u64::from((index as u32).wrapping_mul(GOLDEN_RATIO));
    ((fraction * stratum as u64) >> 32) as usize
}

/// The byte counts of a sample too small to be worth a kernel.
///
/// Bytes go to the `N` tables in turn. With two, a run of one value does not wait on one counter.
/// With one, there is nothing to add up afterwards, which is faster for data that has no runs.
pub(crate) struct Tally<const N: usize> {
    pub counts: [[u16; 256]; N],
    /// The number of bytes counted.
    pub total: usize,
}

impl<const N: usize> Tally<N> {
    pub const EMPTY: Self = Self { counts: [[0; 256]; N], total: 0 };

    /// Counts the cluster of `data` at each of `starts`.
    #[inline(always)]
    pub fn add_clusters(&mut self, data: &[u8], starts: impl Iterator<Item = usize>) {
        for start in starts {
            self.add(&data[start..start + CLUSTER_LEN]);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, bytes: &[u8]) {
        for (index, &byte) in bytes.iter().enumerate() {
            self.counts[index % N][usize::from(byte)] += 1;
        }
        self.total += bytes.len();
    }
}
