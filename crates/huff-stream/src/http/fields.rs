//! The grammar of the header fields that the layers read and write.

use http::header::{ACCEPT_ENCODING, CACHE_CONTROL, VARY};
use http::{HeaderMap, HeaderName, HeaderValue};

pub(super) const HUFF: &str = "huff";
pub(super) const IDENTITY: &str = "identity";

/// The members of a list field, over all of its lines (RFC 9110, 5.6.1).
pub(super) fn members<'a>(
    lines: impl IntoIterator<Item = &'a HeaderValue>,
) -> impl Iterator<Item = &'a [u8]> {
    let split = |line: &'a HeaderValue| {
        let mut quoted = false;
        line.as_bytes().split(move |&byte| {
            quoted ^= byte == b'"';
            byte == b',' && !quoted
        })
    };
    lines.into_iter().flat_map(split).map(<[u8]>::trim_ascii).filter(|member| !member.is_empty())
}

/// What comes before a member's parameters.
pub(super) fn name_of(member: &[u8]) -> &[u8] {
    member.split(|&byte| byte == b';').next().unwrap_or_default().trim_ascii()
}

pub(super) fn is(member: &[u8], token: &str) -> bool {
    name_of(member).eq_ignore_ascii_case(token.as_bytes())
}

/// Whether the list `field` names any of `tokens`.
pub(super) fn lists(headers: &HeaderMap, field: HeaderName, tokens: &[&str]) -> bool {
    members(headers.get_all(field)).any(|member| tokens.iter().any(|token| is(member, token)))
}

/// `members` as one line, if there are any.
pub(super) fn joined(members: &[&[u8]]) -> Option<HeaderValue> {
    HeaderValue::from_bytes(&members.join(&b", "[..])).ok().filter(|line| !line.is_empty())
}

/// Whether a message is marked `Cache-Control: no-transform`, and so must not be compressed.
///
/// The layers here obey the mark. tower-http's `CompressionLayer` does not, and would gzip a
/// response that was marked to protect a [secret](super#secrets). Give it this in its predicate:
///
/// ```text
/// let unmarked = |_, _, headers: &HeaderMap, _: &Extensions| !forbids_transforms(headers);
/// CompressionLayer::new().compress_when(DefaultPredicate::new().and(unmarked))
/// ```
pub fn forbids_transforms(headers: &HeaderMap) -> bool {
    lists(headers, CACHE_CONTROL, &["no-transform"])
}

/// The weight that a request gives the coding with these `names`, if that is above 0 and not under
/// the weight of `identity`.
pub(super) fn acceptance(headers: &HeaderMap, names: &[&str]) -> Option<u32> {
    let weight_of = |names: &[&str]| {
        let listed = members(headers.get_all(ACCEPT_ENCODING));
        let named = listed.filter(|member| names.iter().any(|name| is(member, name)));
        named.map(|member| weight(member).unwrap_or(0)).min().unwrap_or(0)
    };
    Some(weight_of(names)).filter(|&weight| weight >= weight_of(&[IDENTITY]).max(1))
}

/// A member's weight in thousandths, unless it is malformed (RFC 9110, 12.4.2).
fn weight(member: &[u8]) -> Option<u32> {
    let Some(at) = member.iter().position(|&byte| byte == b';') else { return Some(1000) };
    let (unit, decimals) = match member[at + 1..].trim_ascii() {
        [b'q' | b'Q', b'=', unit] => (unit, &[][..]),
        [b'q' | b'Q', b'=', unit, b'.', decimals @ ..] if decimals.len() <= 3 => (unit, decimals),
        _ => return None,
    };
    let mut digits = [unit].into_iter().chain(decimals).chain(b"000").take(4);
    let weight = digits.try_fold(0, |sum, &digit| Some(10 * sum + char::from(digit).to_digit(10)?));
    weight.filter(|&weight| weight <= 1000)
}

pub(super) fn vary_by(headers: &mut HeaderMap, field: HeaderName) {
    if !lists(headers, VARY, &["*", field.as_str()]) {
        headers.append(VARY, field.into());
    }
}
