//! Tower layers that make `huff` a content coding of HTTP, as RFC 9110 defines them.
//!
//! [`ServerLayer`] goes around a server's routes and [`ClientLayer`] around a client. Handlers and
//! callers then see uncompressed bodies. No browser knows this coding, and none is sent it. With the
//! feature `gzip`, each layer's `with_gzip` adds the coding that browsers do know.
//!
//! ```
//! use huff_stream::http::{ClientLayer, ServerLayer};
//! use huff_stream::{DecodeOptions, Options};
//!
//! let limits = DecodeOptions::default().with_max_output(100 << 20);
//! let server = ServerLayer::new().with_decode_options(limits);
//! let client = ClientLayer::new()
//!     .with_options(Options::default().with_level(3))
//!     .with_encoded_requests(true);
//! ```
//!
//! # Dictionaries
//!
//! Give both layers the same [`Dictionary`](crate::Dictionary) with `with_dictionary`. The client
//! names it in `Available-Dictionary` (RFC 9842), and the server uses it only for a client that does.
//! So either end can get it first, or never.
//!
//! # What is left alone
//!
//! A body is not encoded if it
//!
//! - is known to be under 256 bytes, or under 64 with a dictionary;
//! - has the media type of a compressed format or of gRPC;
//! - has a `Content-Encoding` already, or `Cache-Control: no-transform`;
//! - is a range, or has a digest, since either refers to its exact bytes.
//!
//! # Secrets
//!
//! The layers encode at level 2, which matches repeated strings. **That makes the leak through
//! length far stronger than at level 1:** if a body holds a secret and text that an attacker can
//! choose, its length tells them whether a guess is right, even through TLS. Mark such a message
//! `Cache-Control: no-transform`. tower-http's `CompressionLayer` ignores that mark unless it is
//! given [`forbids_transforms`].

mod body;
mod client;
mod coding;
mod dictionaries;
mod fields;
mod media;
mod server;
mod settings;
mod source;
mod tags;

pub use body::HuffBody;
pub use client::{ClientFuture, ClientLayer, ClientService};
pub use fields::forbids_transforms;
pub use server::{ServerFuture, ServerLayer, ServerService};
