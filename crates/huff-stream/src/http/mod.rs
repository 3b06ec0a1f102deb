//! Tower layers that make `huff` a content coding of HTTP, as RFC 9110 defines them.
//!
//! [`ServerLayer`] goes around a server's routes and [`ClientLayer`] around a client. Handlers and
//! callers then see plain bodies. No browser knows this coding, and none is sent it.
//!
//! ```
//! use huff_stream::http::{ClientLayer, ServerLayer};
//! use huff_stream::{DecodeOptions, Options};
//!
//! let limits = DecodeOptions::default().with_max_block_size(1 << 20).with_max_output(100 << 20);
//! let server = ServerLayer::new().with_decode_options(limits);
//! let client = ClientLayer::new()
//!     .with_options(Options::default().with_level(3))
//!     .with_encoded_requests(true);
//! ```
//!
//! # What is left alone
//!
//! A body is not encoded if it
//!
//! - is known to be under 256 bytes, or has the media type of a compressed format or of gRPC;
//! - has a `Content-Encoding` already, or `Cache-Control: no-transform`;
//! - is a range, or has a digest, since either speaks of its exact bytes.
//!
//! # Secrets
//!
//! The layers encode at level 2, which matches repeated strings. **That makes the leak through
//! length far stronger than at level 1:** if a body holds a secret and text that an attacker can
//! choose, its length tells them whether a guess is right, even through TLS. Mark such a message
//! `Cache-Control: no-transform`.

mod body;
mod client;
mod coding;
mod fields;
mod media;
mod server;

pub use body::HuffBody;
pub use client::{ClientFuture, ClientLayer, ClientService};
pub use server::{ServerFuture, ServerLayer, ServerService};

use crate::{DecodeOptions, Options};

type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// What a layer encodes with, and what it accepts.
#[derive(Clone, Copy, Debug)]
struct Settings {
    options: Options,
    limits: DecodeOptions,
}

impl Settings {
    fn new(max_output: u64) -> Self {
        Self {
            options: Options::default().with_level(2),
            limits: DecodeOptions::default()
                .with_max_block_size(1 << 20)
                .with_max_output(max_output),
        }
    }
}
