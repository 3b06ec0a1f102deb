//! Which messages take the coding, and what putting it on or taking it off does to their fields.

use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_RANGE, TRAILER};
use http::{HeaderMap, HeaderValue, Method, Response, StatusCode};
use http_body::Body;

use super::fields::{HUFF, IDENTITY, forbids_transforms, is, joined, lists, members};
use super::media;

/// Below this many bytes, the frame and the added fields cost about what coding saves.
const MIN_BODY_LEN: u64 = 256;

/// These are taken over the content as coded (RFC 9530), so they hold for one coding only.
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

/// Whether the fields let a whole body of some size be encoded.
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

/// The most bytes that the body can have, if that is known.
pub(super) fn max_len(headers: &HeaderMap, body: &impl Body) -> Option<u64> {
    let hinted = || if body.is_end_stream() { Some(0) } else { body.size_hint().upper() };
    declared_len(headers).or_else(hinted)
}

pub(super) fn is_tiny(max_len: Option<u64>) -> bool {
    max_len.is_some_and(|len| len < MIN_BODY_LEN)
}

pub(super) fn put_on(headers: &mut HeaderMap) {
    headers.insert(CONTENT_ENCODING, HeaderValue::from_static(HUFF));
    headers.remove(CONTENT_LENGTH);
}

/// Makes the fields those of the decoded body, and says so, if huff was applied last. A range of
/// coded bytes cannot be decoded, and keeps its fields.
pub(super) fn take_off(headers: &mut HeaderMap) -> bool {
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
