//! Guesses what a damaged header was. A guess is accepted only if a block then passes its check.

use std::io;

use super::input::{PeekReader, parse_block_header};
use crate::frame::block_header::{self, BlockHeader, Content};
use crate::frame::header::{self, Header};
use crate::options::{MAX_BLOCK_SIZE, MIN_BLOCK_SIZE};
use crate::{Format, Method, Options};

/// What trying every one-byte change to a header takes from salvage's budget, in decoded bytes.
pub(super) const COST: usize = 64 << 10;

/// The window of the command's `--long`.
const USUAL_LONG_WINDOW: usize = 128 << 20;

/// The headers of data and empty blocks that differ in one byte from the next bytes of `input`.
pub(super) fn block_headers(
    input: &mut PeekReader<'_>,
    frame: &Header,
) -> io::Result<Vec<BlockHeader>> {
    Ok(near(input.peek(0, block_header::MAX_LEN)?, |bytes| {
        parse_block_header(bytes, frame)
            .filter(|header| !matches!(header.content, Content::Index | Content::End))
    }))
}

/// The frame headers that differ in one byte from the next bytes of `input`.
pub(super) fn frame_headers(input: &mut PeekReader<'_>) -> io::Result<Vec<Header>> {
    Ok(near(input.peek(0, header::MAX_LEN)?, |bytes| Header::parse(bytes, 0).ok()?))
}

/// The frame headers most likely to have been used: each method with its defaults, the default
/// method with each power-of-two block size, and levels 2 to 9 without and with a long window, and
/// in version 4.
pub(super) fn common_frame_headers() -> impl Iterator<Item = Header> {
    let defaults = Options::default();
    let methods = Method::ALL.iter().map(move |&method| defaults.with_method(method));
    let sizes = (MIN_BLOCK_SIZE.ilog2()..=MAX_BLOCK_SIZE.ilog2()).map(|bits| 1 << bits);
    let sizes = sizes.filter(move |&size| size != defaults.block_size());
    let sizes = sizes.map(move |size| defaults.with_block_size(size));
    let levels = [defaults.with_level(2), defaults.with_level(2).with_window(USUAL_LONG_WINDOW)];
    let version_4 = levels.map(|options| options.with_format(Format::HuffV4));
    methods.chain(sizes).chain(levels).chain(version_4).map(|options| Header::new(&options, None))
}

fn near<T>(bytes: &[u8], parse: impl Fn(&[u8]) -> Option<T>) -> Vec<T> {
    let (mut changed, mut found) = (bytes.to_vec(), Vec::new());
    for (at, &byte) in bytes.iter().enumerate() {
        for flip in 1..=u8::MAX {
            changed[at] = byte ^ flip;
            found.extend(parse(&changed));
        }
        changed[at] = byte;
    }
    found
}
