//! A hint about how to back large buffers.

/// The size of a huge page on x86-64, and on AArch64 with its usual page size.
#[cfg(target_os = "linux")]
const HUGE_PAGE_LEN: usize = 2 << 20;

/// Asks for huge pages for all the room of a `buffer` that is about to be filled. It changes no
/// result, and acts on Linux only.
///
/// A long window is fresh memory that is written once and then read at random. In small pages, its
/// faults and TLB misses cost half as much as decoding it.
pub(crate) fn prefer_huge<T>(buffer: &Vec<T>) {
    #[cfg(target_os = "linux")]
    if let len @ HUGE_PAGE_LEN.. = buffer.capacity() * size_of::<T>() {
        // SAFETY: `sysconf` takes no pointer. This advice neither reads, changes nor frees memory,
        // so it is harmless for the bytes that share a page with the buffer, and if it fails.
        unsafe {
            let lead = buffer.as_ptr().addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let start = buffer.as_ptr().wrapping_byte_sub(lead);
            libc::madvise(start.cast_mut().cast(), lead + len, libc::MADV_HUGEPAGE);
        }
    }
    _ = buffer;
}
