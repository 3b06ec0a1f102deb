//! Lets a fuzzer past the checksums, which a forger would simply make right. Other builds have no
//! such way.

#[cfg(fuzzing)]
thread_local! {
    static ACTIVE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Whether every checksum counts as right.
#[inline(always)]
pub(crate) fn is_active() -> bool {
    #[cfg(fuzzing)]
    return ACTIVE.get();
    #[cfg(not(fuzzing))]
    false
}

/// Whether a stored checksum is the computed one.
#[inline(always)]
pub(crate) fn holds<T: PartialEq>(stored: T, computed: T) -> bool {
    stored == computed || is_active()
}

/// Runs `action` with every checksum on this thread counting as right.
#[cfg(fuzzing)]
pub fn without_checks<T>(action: impl FnOnce() -> T) -> T {
    let outer = ACTIVE.replace(true);
    let result = action();
    ACTIVE.set(outer);
    result
}
