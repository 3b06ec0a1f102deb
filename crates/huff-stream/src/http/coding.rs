//! Which messages can be compressed, and how their header fields change when they are.

use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_RANGE, TRAILER};
use http::{HeaderMap, HeaderValue, Method, Response, StatusCode};
use http_body::Body;

use super::fields::{HUFF, IDENTITY, acceptance, forbids_transforms, is, joined, lists, members};
use super::media;
use crate::Dictionary;

/// Below this many bytes, the frame and the added fields cost about what compression saves.
const MIN_BODY_LEN: u64 = 256;
/// The same with a dictionary, which brings a short frame and shrinks even the first bytes.
const MIN_BODY_LEN_WITH_DICTIONARY: u64 = 64;

/// These cover the content after its codings (RFC 9530), so adding or removing one invalidates them.
const DIGESTS: [&str; 4] = ["content-digest", "repr-digest", "digest", "content-md5"];

/// A content coding that a layer can speak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coding {
    Huff,
    #[cfg(feature = "gzip")]
    Gzip,
}

impl Coding {
    /// The name that the layers send, and then its aliases (RFC 9110, 8.4.1.3).
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Huff => &[HUFF],
            #[cfg(feature = "gzip")]
            Self::Gzip => &["gzip", "x-gzip"],
        }
    }

    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// The one of `codings` that a request weights highest. The earlier wins a tie.
    pub fn preferred(codings: &[Self], request: &HeaderMap) -> Option<Self> {
        let weighted = |&coding: &Self| Some((coding, acceptance(request, coding.names())?));
        let best = codings.iter().rev().filter_map(weighted).max_by_key(|&(_, weight)| weight);
        best.map(|(coding, _)| coding)
    }

    /// What the tag of a response in this coding calls its variant.
    pub fn variant_name(self, dictionary: Option<&Dictionary>) -> String {
        let name = self.name();
        dictionary.map_or_else(|| name.into(), |each| format!("{name}.{:08x}", each.id()))
    }

    /// Whether [`variant_name`](Self::variant_name) gives `name` for one of `codings`.
    pub fn is_variant_name(codings: &[Self], name: &str) -> bool {
        codings.iter().any(|coding| name.split('.').next() == Some(coding.name()))
    }
}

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

pub(super) fn mark_encoded(headers: &mut HeaderMap, coding: Coding) {
    headers.insert(CONTENT_ENCODING, HeaderValue::from_static(coding.name()));
    headers.remove(CONTENT_LENGTH);
}

/// If the last coding is a `known` one, changes the fields to describe the decoded body and returns
/// it. A range of compressed bytes cannot be decoded, and keeps its fields.
///
/// It removes one coding only. Decoding `huff, huff` twice would multiply the memory and the time
/// that a message can cost by a number that its sender chooses.
pub(super) fn mark_decoded(headers: &mut HeaderMap, known: &[Coding]) -> Option<Coding> {
    let mut codings: Vec<_> =
        members(headers.get_all(CONTENT_ENCODING)).filter(|name| !is(name, IDENTITY)).collect();
    let last = codings.pop().filter(|_| !is_range(headers))?;
    let coding = known.iter().find(|coding| coding.names().iter().any(|name| is(last, name)))?;
    match joined(&codings) {
        Some(rest) => headers.insert(CONTENT_ENCODING, rest),
        None => headers.remove(CONTENT_ENCODING),
    };
    headers.remove(CONTENT_LENGTH);
    remove_digests(headers);
    Some(*coding)
}
