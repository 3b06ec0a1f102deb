//! Safe wrappers for the kernels that count bytes and find which values occur.

use super::{CHUNK, Kernels};

/// Byte counts in eight tables, by position modulo 8. Neighbouring bytes never wait on the same
/// counter, and the tables reveal the element width of numeric data.
#[repr(align(64))]
pub(crate) struct Lanes(pub [[u16; 256]; 8]);

impl Lanes {
    pub const ZERO: Self = Self([[0; 256]; 8]);
}

/// A set of byte values: `value` is bit `value / 32` of byte `value % 32`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ByteSet(pub [u8; 32]);

impl ByteSet {
    pub const ALL: Self = Self([u8::MAX; 32]);

    /// The set of values whose flag is 1. Every flag is 0 or 1.
    #[inline(always)]
    pub fn of(flags: &[u8; 256]) -> Self {
        let mut words = [0; 4];
        for (index, &eight) in flags.as_chunks().0.iter().enumerate() {
            words[index % 4] |= u64::from_le_bytes(eight) << (index / 4);
        }
        let mut set = Self::default();
        set.0.copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
        set
    }

    /// Undoes [`of`](Self::of).
    #[inline(always)]
    pub fn flags(&self) -> [u8; 256] {
        let mut flags = [0; 256];
        for (bit, row) in flags.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            row.iter_mut().zip(self.0).for_each(|(flag, bits)| *flag = bits >> bit & 1);
        }
        flags
    }

    pub fn insert(&mut self, value: u8) {
        self.0[usize::from(value % 32)] |= 1 << (value / 32);
    }
}

/// See [`Kernels::count`].
///
/// # Safety
///
/// The CPU has the tier's features.
pub(super) type Count = unsafe fn(&[u8], &mut Lanes);

/// Adds every byte to the set. It is fast if few are new.
///
/// # Safety
///
/// The CPU has the tier's features.
pub(super) type FindSymbols = unsafe fn(&[[u8; CHUNK]], &mut ByteSet);

impl Kernels {
    /// Adds the bytes of `data` to `lanes`, which have room for them.
    pub fn count(&self, data: &[u8], lanes: &mut Lanes) {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        unsafe { (self.count)(data, lanes) }
    }

    /// Adds every byte of `data` to `set`. It is fast if few are new.
    pub fn find_symbols(&self, data: &[u8], set: &mut ByteSet) {
        let (whole, tail) = data.as_chunks();
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        unsafe { (self.find_symbols)(whole, set) };
        tail.iter().for_each(|&byte| set.insert(byte));
    }
}
