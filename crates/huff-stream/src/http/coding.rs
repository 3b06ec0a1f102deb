//! Which messages can be compressed, and how their header fields change when they are.

use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_RANGE, TRAILER};
use http::{HeaderMap, HeaderValue, Method, Response, StatusCode};
use http_body::Body;

use super::fields::{HUFF, IDENTITY, forbids_transforms, is, joined, lists, members};
use super::media;
use crate::Dictionary;

/// Below this many bytes, the frame and the added fields cost about what compression saves.
const MIN_BODY_LEN: u64 = 256;
/// The same with a dictionary, which brings a short frame and shrinks even the first bytes.
const MIN_BODY_LEN_WITH_DICTIONARY: u64 = 64;

/// These cover the content after its codings (RFC 9530), so adding or removing one invalidates them.
const DIGESTS: [&str; 4] = ["content-digest", "repr-digest", "digest", "content-md5"];

/// Whether the response to `method` has or describes a representation at all.
pub(super) fn has_representation<B>(method: &Method, response: &Response<B>) -> bool {
    let status = response.status();
    !(status.is_informational()
        || matches!(status, StatusCode::NO_CONTENT | StatusCode::RESET_CONTENT)
        || (method == Method::CONNECT && status.is_success()))
}

pub(super) fn is_range(headers: &HeaderMap) -> bool {
    headers.contains_key(CONTENT_RANGE)
}

/// Whether the fields allow a body to be encoded, leaving its size aside.
pub(super) fn allows_encoding(headers: &HeaderMap) -> bool {
    !(headers.contains_key(CONTENT_ENCODING)
        || forbids_transforms(headers)
        || media::is_unsuited(headers))
}

/// Whether the message has a digest, or announces one among its trailers.
pub(super) fn has_digest(headers: &HeaderMap) -> bool {
    DIGESTS.iter().any(|&name| headers.contains_key(name)) || lists(headers, TRAILER, &DIGESTS)
}

pub(super) fn remove_digests(fields: &mut HeaderMap) {
    for name in DIGESTS {
        fields.remove(name);
    }
}

pub(super) fn declared_len(headers: &HeaderMap) -> Option<u64> {
    headers.get(CONTENT_LENGTH)?.to_str().ok()?.parse().ok()
}

/// The length that hyper would announce for the body, and hold it to.
pub(super) fn exact_len(headers: &HeaderMap, body: &impl Body) -> Option<u64> {
    declared_len(headers).or_else(|| body.size_hint().exact())
}

/// The most bytes that the body can have, if that is known.
pub(super) fn max_len(headers: &HeaderMap, body: &impl Body) -> Option<u64> {
    let hinted = || if body.is_end_stream() { Some(0) } else { body.size_hint().upper() };
    declared_len(headers).or_else(hinted)
}

pub(super) fn is_tiny(max_len: Option<u64>, has_dictionary: bool) -> bool {
    let min_len = if has_dictionary { MIN_BODY_LEN_WITH_DICTIONARY } else { MIN_BODY_LEN };
    max_len.is_some_and(|len| len < min_len)
}

/// What the tag of an encoded response calls its variant.
pub(super) fn variant_name(dictionary: Option<&Dictionary>) -> String {
    dictionary.map_or_else(|| HUFF.into(), |each| format!("{HUFF}.{:08x}", each.id()))
}

/// Whether [`variant_name`] gives `name` with some dictionary or none.
pub(super) fn is_variant_name(name: &str) -> bool {
    name.split('.').next() == Some(HUFF)
}

pub(super) fn mark_encoded(headers: &mut HeaderMap) {
    headers.insert(CONTENT_ENCODING, HeaderValue::from_static(HUFF));
    headers.remove(CONTENT_LENGTH);
}

/// If huff is the last coding, changes the fields to describe the decoded body and returns true. A
/// range of compressed bytes cannot be decoded, and keeps its fields.
///
/// It removes one coding only. Decoding `huff, huff` twice would multiply the memory and the time
/// that a message can cost by a number that its sender chooses.
pub(super) fn mark_decoded(headers: &mut HeaderMap) -> bool {
    let mut codings: Vec<_> =
        members(headers.get_all(CONTENT_ENCODING)).filter(|name| !is(name, IDENTITY)).collect();
    if is_range(headers) || !codings.pop().is_some_and(|last| is(last, HUFF)) {
        return false;
    }
    match joined(&codings) {
        Some(rest) => headers.insert(CONTENT_ENCODING, rest),
        None => headers.remove(CONTENT_ENCODING),
    };
    headers.remove(CONTENT_LENGTH);
    remove_digests(headers);
    true
}
