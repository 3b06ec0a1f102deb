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
//! # What is encoded
//!
//! A response is encoded if the request's `Accept-Encoding` names `huff` with a weight above 0, and
//! does not give `identity` a higher one. After `with_gzip` the same holds for `gzip`. The higher
//! weight wins, or huff in a tie. `*` does not count, nor do the weights of codings that the layer does
//! not speak: `br, huff;q=0.1` gets huff.
//!
//! The default window and blocks are no larger than the body, rounded up to a power of two from 1 KiB
//! to 1 MiB. A body of unknown length, such as an event stream, gets 64 KiB. Options that name another
//! method, or blocks over 1 MiB, imply level 1. Options that name a format other than huff's own are
//! invalid.
//!
//! # What is left alone
//!
//! | request or response | why it is not encoded |
//! | --- | --- |
//! | known to be under 256 bytes, or under 64 with a dictionary | The framing would cost what compression saves. |
//! | compressed images, sound, video, fonts, archives and documents, by `Content-Type` | They do not shrink. |
//! | `application/grpc` | gRPC has codings of its own. gRPC-Web is encoded. |
//! | with a `Content-Encoding`, even `identity` | It is encoded already, or was told not to be. |
//! | with `Cache-Control: no-transform`, or in answer to a request with it | It was told not to be. |
//! | a 206, or with a `Content-Range` | Ranges count the bytes as sent, so they are not decoded either. |
//! | with a digest, such as `Content-Digest`, or announcing one in `Trailer` | The digest is of the bytes as sent. |
//! | 1xx, 204, 205, and a 2xx to `CONNECT` | They have no content. |
//! | a `GET`, `HEAD`, `CONNECT` or HTTP/1.0 request | hyper cannot send these a body of unknown length. |
//!
//! # Fields
//!
//! | field | on an encoded response | on a decoded message |
//! | --- | --- | --- |
//! | `Content-Encoding` | `huff` or `gzip` | loses its final coding only, so `huff, huff` is decoded once |
//! | `Content-Length`, `Accept-Ranges` | removed | removed |
//! | `ETag` | that of its variant | the handler's again |
//! | digests | | removed, from the trailers too |
//!
//! - `Vary: accept-encoding` is added to every response that another client could have got encoded,
//!   and to its 206 and 304.
//! - An answer to `HEAD` has the fields that `GET` would have. A 200 with no body and no
//!   `Content-Length` is taken for a stream, so give an empty resource `Content-Length: 0`.
//! - A response marked `huff` with no bytes is empty, unless its `Content-Length` promised some.
//!
//! # Entity tags
//!
//! Each variant of a response has a weak tag of its own, so that a cache cannot mix them up. The
//! handler sees only its own tags, since the layers restore them in `If-Match` and `If-None-Match`.
//!
//! | the handler sends | on the wire | behind a [`ClientLayer`] |
//! | --- | --- | --- |
//! | `"v1"` | `W/"v1~huff"` | `"v1"` |
//! | `"v1"`, and a dictionary is used | `W/"v1~huff.1a2b3c4d"`, with the dictionary's id | `"v1"` |
//! | `"v1"`, and gzip is used | `W/"v1~gzip"` | `"v1"` |
//! | `W/"v1"` | `W/"v1~w.huff"` | `W/"v1"` |
//! | `"v1"`, on a body that it compressed itself | `"v1"` | `W/"v1~decoded"` |
//!
//! - A `GET` or `HEAD` is answered with 304 only for the plain copy, or for the variant that it would
//!   get.
//! - A 304 has the form of the tag that the client sent. If it sent neither, the handler's tag stays,
//!   unless the 304's `Content-Type` and `Content-Length` show that the 200 is encoded.
//! - A variant's tag never satisfies `If-Range`, so a resumed download cannot join plain and
//!   compressed bytes.
//!
//! # Dictionaries
//!
//! Give both layers the same [`Dictionary`](crate::Dictionary) with `with_dictionary`. The client
//! names it in `Available-Dictionary` (RFC 9842), and the server uses it only for a client that does.
//! So either end can get it first, or never.
//!
//! - Such a server adds `Vary: available-dictionary` wherever it adds `Vary: accept-encoding`.
//! - A request's own `Available-Dictionary` is kept if the client holds that one. Otherwise the client
//!   does not add `huff`.
//! - If a request already asks for huff, as one that a gateway forwards may, the client names its own
//!   dictionary or none.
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
