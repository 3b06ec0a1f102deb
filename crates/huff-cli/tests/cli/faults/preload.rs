//! A library for `LD_PRELOAD` that makes `close` or `fsync` fail, as some file systems do.
//!
//! `FAULT` is the call, the error's number, and a part of the paths that it fails for, with a `$`
//! for their end: `close 28 .huff-`. With the number 0 the call succeeds, but changes the file's
//! last byte, as a bad disk might. The tests compile this file with `rustc`.

use std::ffi::{c_char, c_int, c_void};
use std::os::unix::fs::FileExt;

const RTLD_NEXT: *mut c_void = -1_isize as *mut c_void;

unsafe extern "C" {
    fn dlsym(handle: *mut c_void, name: *const c_char) -> Option<extern "C" fn(c_int) -> c_int>;
    fn __errno_location() -> *mut c_int;
}

fn fault(call: &str, fd: c_int) -> Option<c_int> {
    let fault = std::env::var("FAULT").ok()?;
    let [name, errno, part] = fault.split(' ').collect::<Vec<_>>().try_into().ok()?;
    let path = std::fs::read_link(format!("/proc/self/fd/{fd}")).ok()?;
    (name == call && format!("{}$", path.display()).contains(part)).then(|| errno.parse().ok())?
}

fn forward(call: &std::ffi::CStr, fd: c_int) -> c_int {
    let errno = fault(call.to_str().unwrap(), fd);
    // SAFETY: the name ends in a zero, and both calls have this type in the C library.
    let result = unsafe { dlsym(RTLD_NEXT, call.as_ptr()) }.unwrap()(fd);
    let Some(errno) = errno else { return result };
    if errno == 0 {
        let file = std::fs::File::options().write(true).open(format!("/proc/self/fd/{fd}")).unwrap();
        file.write_all_at(b"!", file.metadata().unwrap().len() - 1).unwrap();
        return result;
    }
    // SAFETY: it points to this thread's own `errno`.
    unsafe { *__errno_location() = errno };
    -1
}

#[unsafe(no_mangle)]
extern "C" fn close(fd: c_int) -> c_int {
    forward(c"close", fd)
}

#[unsafe(no_mangle)]
extern "C" fn fsync(fd: c_int) -> c_int {
    forward(c"fsync", fd)
}
