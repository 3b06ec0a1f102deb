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
    if let Some(first) = bytes.first_chunk().filter(|_| bytes.len() <= MAX_MESSAGE_LEN)
        && is_x86_feature_detected!("sse4.2")
    {
        // SAFETY: the CPU has SSE4.2.
        return unsafe { crc32c_of_message(first, bytes) };
    } else if prefers_crc_instruction() {
        return crc32c::crc32c(bytes);
    }
    crc_fast::crc32_iscsi(bytes)
}

/// Up to this length, the crates' branches on alignment and on the odd bytes cost more than the CRC.
#[cfg(target_arch = "x86_64")]
const MAX_MESSAGE_LEN: usize = 512;

/// The CRC-32C of `bytes`, which begin with `first`. Leading zeros do not change a CRC that starts from
/// zero, so the initial value goes into the data, and zeros before that make it whole words.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "sse4.2")]
fn crc32c_of_message(first: &[u8; 16], bytes: &[u8]) -> u32 {
    use std::arch::x86_64::_mm_crc32_u64 as step;
    let odd = bytes.len() % 8;
    let head = (u128::from_le_bytes(*first) ^ u128::from(u32::MAX)) << (8 * (8 - odd));
    let mut crc = step(step(0, head as u64), (head >> 64) as u64);
    for &word in bytes[odd + 8..].as_chunks().0 {
        crc = step(crc, u64::from_le_bytes(word));
    }
    !(crc as u32)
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
