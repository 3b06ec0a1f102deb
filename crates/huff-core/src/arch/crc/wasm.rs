//! CRCs for WebAssembly. `crc_fast` would be slow there, and bring a large table for each CRC it knows.

use crc::Crc;

use super::sparse::crc32c_append;

pub(crate) fn crc32c(bytes: &[u8]) -> u32 {
    crc32c_append(0, bytes)
}

/// A CRC that is given its bytes in parts.
pub(crate) enum Digest {
    Short(u32),
    Long(crc::Digest<'static, u64>),
}

impl Digest {
    /// A CRC-32C.
    pub fn new() -> Self {
        Self::Short(0)
    }

    /// A CRC-64/NVME.
    pub fn crc64() -> Self {
        static CRC: Crc<u64> = Crc::<u64>::new(&crc::CRC_64_NVME);
        Self::Long(CRC.digest())
    }

    pub fn update(&mut self, part: &[u8]) {
        match self {
            Self::Short(crc) => *crc = crc32c_append(*crc, part),
            Self::Long(digest) => digest.update(part),
        }
    }

    pub fn finish(self) -> u64 {
        match self {
            Self::Short(crc) => crc.into(),
            Self::Long(digest) => digest.finalize(),
        }
    }
}
