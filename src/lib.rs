//! The root package owns the examples and the tests that span crates. It has no API.
