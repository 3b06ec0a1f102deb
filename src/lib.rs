//! The root package owns the examples and the tests that span crates. It has no API.

/// The README's examples, compiled and run as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// Likewise those of the page on HTTP.
#[cfg(doctest)]
#[doc = include_str!("../docs/http.md")]
struct Http;

/// Likewise those of the page on connections.
#[cfg(doctest)]
#[doc = include_str!("../docs/connections.md")]
struct Connections;
