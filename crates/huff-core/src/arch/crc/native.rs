//! CRCs from the instructions that the CPU has for them.

/// Whether the CRC instruction alone beats `crc_fast`, which pairs it with carry-less
/// multiplication.
///
/// It is far faster on a CPU without that multiplication, such as a virtual machine's x86-64-v2
/// model, where `crc_fast` falls back on tables. It is a quarter faster on Zen 3, which is
/// recognised as the one CPU with AMD's SSE4a and VPCLMULQDQ but no AVX-512.
#[cfg(target_arch = "x86_64")]
fn prefers_crc_instruction() -> bool {
    !is_x86_feature_detected!("pclmulqdq")
        || is_x86_feature_detected!("sse4a")
            && is_x86_feature_detected!("vpclmulqdq")
            && !is_x86_feature_detected!("avx512vl")
}

pub(crate) fn crc32c(bytes: &[u8]) -> u32 {
    #[cfg(target_arch = "x86_64")]
    if prefers_crc_instruction() {
        return crc32c::crc32c(bytes);
    }
    crc_fast::crc32_iscsi(bytes)
}

/// gzip's CRC-32 of the bytes that gave `crc`, and then of `bytes`.
pub(crate) fn crc32_append(crc: u32, bytes: &[u8]) -> u32 {
    let algorithm = crc_fast::CrcAlgorithm::Crc32IsoHdlc;
    let mut digest = crc_fast::Digest::new_with_init_state(algorithm, (!crc).into());
    digest.update(bytes);
    digest.finalize() as u32
}

/// A CRC that is given its bytes in parts.
#[allow(clippy::large_enum_variant, reason = "one lives briefly on the stack")]
pub(crate) enum Digest {
    #[cfg(target_arch = "x86_64")]
    Instruction(u32),
    Folding(crc_fast::Digest),
}

impl Digest {
    /// A CRC-32C.
    pub fn new() -> Self {
        #[cfg(target_arch = "x86_64")]
        if prefers_crc_instruction() {
            return Self::Instruction(0);
        }
        Self::Folding(crc_fast::Digest::new(crc_fast::CrcAlgorithm::Crc32Iscsi))
    }

    /// A CRC-64/NVME.
    pub fn crc64() -> Self {
        Self::Folding(crc_fast::Digest::new(crc_fast::CrcAlgorithm::Crc64Nvme))
    }

    pub fn update(&mut self, part: &[u8]) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Instruction(crc) => *crc = crc32c::crc32c_append(*crc, part),
            Self::Folding(digest) => digest.update(part),
        }
    }

    pub fn finish(self) -> u64 {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Instruction(crc) => crc.into(),
            Self::Folding(digest) => digest.finalize(),
        }
    }
}
