//! The dictionaries that a layer holds, and the field by which a client names one (RFC 9842).

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http::{HeaderMap, HeaderName, HeaderValue};
use huff_core::internal::dictionary_sha256;

use super::fields::{members, name_of};
use crate::Dictionary;

pub(super) const AVAILABLE_DICTIONARY: HeaderName = HeaderName::from_static("available-dictionary");

/// Each dictionary with its SHA-256 in base64, in the order that they were added.
#[derive(Clone, Debug, Default)]
pub(super) struct Dictionaries(Arc<[(Dictionary, String)]>);

impl Dictionaries {
    pub fn with(&self, dictionary: &Dictionary) -> Self {
        let added = (dictionary.clone(), STANDARD.encode(dictionary_sha256(dictionary)));
        Self(self.0.iter().cloned().chain([added]).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Dictionary> {
        self.0.iter().map(|(dictionary, _)| dictionary)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The value that names the latest one. The field has room for no more.
    pub fn offer(&self) -> Option<HeaderValue> {
        self.0.last().and_then(|(_, hash)| format!(":{hash}:").try_into().ok())
    }

    /// The one that a request names, if its field is well formed: a single byte sequence, whose
    /// padding and parameters do not matter (RFC 9651, 3.3.5).
    pub fn named_in(&self, headers: &HeaderMap) -> Option<&Dictionary> {
        let mut items = members(headers.get_all(AVAILABLE_DICTIONARY));
        let item = items.next().filter(|_| items.next().is_none())?;
        let named = str::from_utf8(name_of(item)).ok()?.strip_prefix(':')?.strip_suffix(':')?;
        let is_named = |hash: &str| hash == named || hash.trim_end_matches('=') == named;
        self.0.iter().find_map(|(dictionary, hash)| is_named(hash).then_some(dictionary))
    }
}
