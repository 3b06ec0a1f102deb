//! Buffers that lie against an unreadable page, so that a stray access is a crash.

use std::ops::{Deref, DerefMut};

/// Which end of a buffer touches the page.
#[derive(Clone, Copy, Debug)]
pub enum Side {
    Start,
    End,
}

#[cfg(unix)]
pub struct Guarded {
    mapping: *mut libc::c_void,
    bytes: *mut [u8],
}

#[cfg(unix)]
impl Guarded {
    /// A multiple of every page size in use.
    const SPAN: usize = 1 << 18;

    pub fn new(contents: &[u8], side: Side) -> Self {
        assert!(contents.len() <= Self::SPAN);
        // SAFETY: a fresh mapping of three spans, of which the middle one is opened and used.
        unsafe {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
            let mapping =
                libc::mmap(std::ptr::null_mut(), 3 * Self::SPAN, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(mapping, libc::MAP_FAILED);
            let open = mapping.byte_add(Self::SPAN);
            assert_eq!(libc::mprotect(open, Self::SPAN, libc::PROT_READ | libc::PROT_WRITE), 0);
            let start = match side {
                Side::Start => open.cast::<u8>(),
                Side::End => open.cast::<u8>().add(Self::SPAN - contents.len()),
            };
            start.copy_from(contents.as_ptr(), contents.len());
            Self { mapping, bytes: std::ptr::slice_from_raw_parts_mut(start, contents.len()) }
        }
    }
}

#[cfg(unix)]
impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made.
        unsafe { libc::munmap(self.mapping, 3 * Self::SPAN) };
    }
}

/// Without `mmap` there is no guard, and the tests check results alone.
#[cfg(not(unix))]
pub struct Guarded {
    bytes: *mut [u8],
    _owner: Vec<u8>,
}

#[cfg(not(unix))]
impl Guarded {
    pub fn new(contents: &[u8], _: Side) -> Self {
        let mut owner = contents.to_vec();
        Self { bytes: owner.as_mut_slice(), _owner: owner }
    }
}

impl Deref for Guarded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: the bytes live as long as `self`.
        unsafe { &*self.bytes }
    }
}

impl DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: the bytes live as long as `self`, which is borrowed uniquely.
        unsafe { &mut *self.bytes }
    }
}
