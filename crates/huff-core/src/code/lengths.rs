//! A code for bytes, as a block's table gives it: one length per byte value.

/// The format's longest code.
pub(crate) const MAX_LEN: usize = 15;

/// How often each byte value occurs.
pub(crate) type Counts = [u32; 256];

/// Each byte value's code length, or 0 if it has no code.
pub(crate) type Lengths = [u8; 256];
