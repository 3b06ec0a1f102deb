//! Entity tags for the variants that a layer makes of a representation.
//!
//! A variant's tag is the original's with the variant's name at its end, so that no cache takes one
//! variant for another, and a layer can restore the original's without keeping any state.
//!
//! | the original's | its variant `huff` |
//! | --- | --- |
//! | `"v1"` | `W/"v1~huff"` |
//! | `W/"v1"` | `W/"v1~w.huff"` |
//!
//! It is always weak, because compressed bytes depend on where the body paused (RFC 9110, 8.8.1). So
//! it never satisfies `If-Range`, and no download is resumed with the bytes of another variant.

use http::header::{ETAG, IF_MATCH, IF_NONE_MATCH};
use http::{HeaderMap, HeaderName, HeaderValue};

use super::fields::{joined, members};

const WEAK: &[u8] = b"W/";
const SEPARATOR: u8 = b'~';
const WAS_WEAK: &[u8] = b"w.";

/// The fields whose tags a layer restores.
pub(super) const CONDITIONS: [HeaderName; 2] = [IF_MATCH, IF_NONE_MATCH];

pub(super) fn is_weak(tag: &HeaderValue) -> bool {
    tag.as_bytes().starts_with(WEAK)
}

/// The tag of the variant called `name` of the representation that has `tag`.
pub(super) fn variant(tag: &HeaderValue, name: &str) -> Option<HeaderValue> {
    let (tag, was_weak) = match tag.as_bytes().strip_prefix(WEAK) {
        Some(opaque) => (opaque, WAS_WEAK),
        None => (tag.as_bytes(), &[][..]),
    };
    let (text, quote) = split_closing_quote(tag);
    HeaderValue::from_bytes(&[WEAK, text, &[SEPARATOR], was_weak, name.as_bytes(), quote].concat())
        .ok()
}

/// The original's tag, if `tag` is that of a variant whose name `is_named` accepts.
pub(super) fn original(tag: &[u8], is_named: impl Fn(&str) -> bool) -> Option<HeaderValue> {
    let (text, quote) = split_closing_quote(tag.strip_prefix(WEAK)?);
    let at = text.iter().rposition(|&byte| byte == SEPARATOR)?;
    let (weak, name) = match text[at + 1..].strip_prefix(WAS_WEAK) {
        Some(name) => (WEAK, name),
        None => (&[][..], &text[at + 1..]),
    };
    str::from_utf8(name).ok().filter(|name| is_named(name))?;
    HeaderValue::from_bytes(&[weak, &text[..at], quote].concat()).ok()
}

/// Some handlers leave the quotes out.
fn split_closing_quote(tag: &[u8]) -> (&[u8], &[u8]) {
    tag.split_at(tag.len() - usize::from(tag.ends_with(b"\"")))
}

/// Restores the original's tag for each variant's in the list `field` that `is_named` accepts. A
/// list with none of them stays as it is.
pub(super) fn restore(headers: &mut HeaderMap, field: HeaderName, is_named: impl Fn(&str) -> bool) {
    let tags: Vec<_> =
        members(headers.get_all(&field)).map(|tag| (tag, original(tag, &is_named))).collect();
    if tags.iter().all(|(_, original)| original.is_none()) {
        return;
    }
    let mut restored: Vec<_> = tags
        .iter()
        .map(|(tag, original)| original.as_ref().map_or(*tag, HeaderValue::as_bytes))
        .collect();
    // Many handlers compare the whole field with their one tag.
    restored.sort_unstable();
    restored.dedup();
    if let Some(line) = joined(&restored) {
        headers.insert(field, line);
    }
}

/// Replaces the `ETag`, if there is one, by what `change` makes of it, if that is anything.
pub(super) fn retag(headers: &mut HeaderMap, change: impl Fn(&HeaderValue) -> Option<HeaderValue>) {
    if let Some(tag) = headers.get(ETAG).and_then(change) {
        headers.insert(ETAG, tag);
    }
}

/// The tags of the copies that a request's sender holds: its `If-None-Match`, as it was sent.
#[derive(Debug)]
pub(super) struct Cached(Vec<HeaderValue>);

impl Cached {
    pub fn of(request: &HeaderMap) -> Self {
        Self(request.get_all(IF_NONE_MATCH).iter().cloned().collect())
    }

    /// The tag for a 304 that came with `tag`, and whose 200 may have left with `changed`. A cache
    /// finds the copy to refresh by it (RFC 9111, 4.3.4), so the sender's own tags settle it. With
    /// neither among them, `is_changed` does.
    pub fn confirm(
        &self,
        tag: &HeaderValue,
        changed: Option<HeaderValue>,
        is_changed: bool,
    ) -> Option<HeaderValue> {
        let has = |tag: &HeaderValue| members(&self.0).any(|cached| *tag == *cached);
        changed.filter(|changed| has(changed) || (is_changed && !has(tag)))
    }
}
