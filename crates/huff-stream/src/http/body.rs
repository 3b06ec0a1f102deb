//! The body that the layers hand on.

use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, ready};
use std::{fmt, io};

use bytes::Bytes;
use futures_core::Stream;
use http_body::{Body, Frame, SizeHint};
use http_body_util::LengthLimitError;
use pin_project_lite::pin_project;

use super::coding::Coding;
use super::settings::Settings;
use super::source::{BoxError, Source};
#[cfg(feature = "gzip")]
use crate::stream::GzipDecoder;
use crate::stream::{HuffDecoder, HuffEncoder};
use crate::{Dictionary, Error, Options};

type Polled = Poll<Option<Result<Frame<Bytes>, BoxError>>>;

pin_project! {
    /// A body that has been through a layer: `B` encoded, decoded or as it was.
    ///
    /// Trailers follow the data. An error of `B` is passed on, boxed, after the data before it. A
    /// fault in the compressed data is an `io::Error` that wraps an [`Error`]. A body that is encoded
    /// fails if its length is not the one that it declared. After a failure every later poll fails
    /// too, so that the body is never mistaken for complete.
    pub struct HuffBody<B> {
        #[pin]
        kind: Kind<B>,
    }
}

pin_project! {
    #[project = KindRef]
    enum Kind<B> {
        Unchanged { #[pin] body: B },
        Coded { coder: Coder<B>, state: State },
        Failed { error: Error },
        // It hints no length, so that none is made up for an answer to `HEAD`.
        Fixed { content: Option<Bytes> },
    }
}

/// These are boxed so that a body which needs none stays small.
enum Coder<B> {
    Encoder(Pin<Box<HuffEncoder<Source<B>>>>),
    Decoder(Pin<Box<HuffDecoder<Source<B>>>>),
    #[cfg(feature = "gzip")]
    GzipDecoder(Pin<Box<GzipDecoder<Source<B>>>>),
}

/// Why an encoded or decoded body failed.
#[derive(Debug)]
pub(super) struct Fault {
    pub over_limit: bool,
    pub message: String,
}

/// Where a body leaves its fault, for the layer to find when the handler has answered.
pub(super) type FaultSlot = Arc<OnceLock<Fault>>;

impl<B> HuffBody<B> {
    pub(super) fn unchanged(body: B) -> Self {
        Self { kind: Kind::Unchanged { body } }
    }

    pub(super) fn failed(error: Error) -> Self {
        Self { kind: Kind::Failed { error } }
    }

    pub(super) fn fixed(content: Option<Bytes>) -> Self {
        Self { kind: Kind::Fixed { content } }
    }
}

impl<B: Body<Data = Bytes, Error: Into<BoxError>>> HuffBody<B> {
    /// It fails, and leaves its frame open, unless `body` has the `expected_len`.
    pub(super) fn encoded(
        body: B,
        options: Options,
        dictionary: Option<&Dictionary>,
        expected_len: Option<u64>,
    ) -> Self {
        let coder = HuffEncoder::with_options(Source::new(body, expected_len), options);
        let coder = Box::pin(dictionary.into_iter().fold(coder, HuffEncoder::with_dictionary));
        Self { kind: Kind::Coded { coder: Coder::Encoder(coder), state: State::default() } }
    }

    pub(super) fn decoded_request(
        body: B,
        coding: Coding,
        settings: &Settings,
        fault: FaultSlot,
    ) -> Self {
        Self::decoded(body, coding, settings, State { fault, may_be_empty: false })
    }

    /// Servers and proxies leave `Content-Encoding` on responses without a body, such as redirects.
    /// No bytes at all are therefore an empty body, unless a `declared_len` promised some.
    pub(super) fn decoded_response(
        body: B,
        coding: Coding,
        settings: &Settings,
        declared_len: Option<u64>,
    ) -> Self {
        let may_be_empty = declared_len.is_none_or(|len| len == 0);
        Self::decoded(body, coding, settings, State { may_be_empty, ..State::default() })
    }

    fn decoded(body: B, coding: Coding, settings: &Settings, state: State) -> Self {
        let source = Source::new(body, None);
        let coder = match coding {
            Coding::Huff => {
                let coder = HuffDecoder::with_options(source, settings.limits);
                let coder = settings.dictionaries.iter().fold(coder, HuffDecoder::with_dictionary);
                Coder::Decoder(Box::pin(coder))
            }
            #[cfg(feature = "gzip")]
            Coding::Gzip => Coder::GzipDecoder(Box::pin(GzipDecoder::new(source, settings.limits))),
        };
        Self { kind: Kind::Coded { coder, state } }
    }
}

impl<B: Body<Data = Bytes, Error: Into<BoxError>>> Body for HuffBody<B> {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Polled {
        match self.project().kind.project() {
            KindRef::Unchanged { body } => body.poll_frame(cx).map_err(Into::into),
            KindRef::Coded { coder, state } => match coder {
                Coder::Encoder(it) => state.poll(it.as_mut(), HuffEncoder::get_pin_mut, cx),
                Coder::Decoder(it) => state.poll(it.as_mut(), HuffDecoder::get_pin_mut, cx),
                #[cfg(feature = "gzip")]
                Coder::GzipDecoder(it) => state.poll(it.as_mut(), GzipDecoder::get_pin_mut, cx),
            },
            KindRef::Failed { error } => {
                Poll::Ready(Some(Err(io::Error::from(error.clone()).into())))
            }
            KindRef::Fixed { content } => Poll::Ready(content.take().map(Frame::data).map(Ok)),
        }
    }

    fn is_end_stream(&self) -> bool {
        match &self.kind {
            Kind::Unchanged { body } => body.is_end_stream(),
            Kind::Coded { .. } | Kind::Failed { .. } => false,
            Kind::Fixed { content } => content.is_none(),
        }
    }

    fn size_hint(&self) -> SizeHint {
        match &self.kind {
            Kind::Unchanged { body } => body.size_hint(),
            _ => SizeHint::default(),
        }
    }
}

/// An empty body, as middleware that follows redirects or refuses requests needs to make.
impl<B: Default> Default for HuffBody<B> {
    fn default() -> Self {
        Self::unchanged(B::default())
    }
}

/// Shows no payload.
impl<B> fmt::Debug for HuffBody<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HuffBody").finish_non_exhaustive()
    }
}

/// Turns a stream adapter into a body, in either direction.
#[derive(Default)]
struct State {
    fault: FaultSlot,
    /// Whether an inner body with no bytes is valid, though it holds no frame.
    may_be_empty: bool,
}

impl State {
    fn poll<C: Stream<Item = io::Result<Bytes>>, B>(
        &self,
        mut coder: Pin<&mut C>,
        source_of: fn(Pin<&mut C>) -> Pin<&mut Source<B>>,
        cx: &mut Context<'_>,
    ) -> Polled {
        if let Some(fault) = self.fault.get() {
            return Poll::Ready(Some(Err(io::Error::other(fault.message.clone()).into())));
        }
        let item = ready!(coder.as_mut().poll_next(cx));
        let source = source_of(coder);
        Poll::Ready(match item {
            Some(Ok(chunk)) => Some(Ok(Frame::data(chunk))),
            Some(Err(error)) if !(self.may_be_empty && source.is_empty()) => {
                Some(Err(self.fail(source.take_error().unwrap_or_else(|| error.into()))))
            }
            _ => source.take_trailers().map(Frame::trailers).map(Ok),
        })
    }

    /// Records the first failure.
    fn fail(&self, error: BoxError) -> BoxError {
        self.fault.get_or_init(|| Fault {
            over_limit: is_over_limit(&*error),
            message: error.to_string(),
        });
        error
    }
}

/// Whether `error` was caused by a limit: the decoder's, or that of a layer outside this one.
fn is_over_limit(error: &(dyn std::error::Error + 'static)) -> bool {
    // An `io::Error` leaves the error that it wraps out of its chain of sources.
    let cause = match error.downcast_ref::<io::Error>() {
        Some(error) => error.get_ref().map(|cause| cause as _),
        None => error.source(),
    };
    error.is::<LengthLimitError>()
        || matches!(
            error.downcast_ref(),
            Some(Error::OutputLimit { .. } | Error::BlockLimit { .. } | Error::WindowLimit { .. })
        )
        || cause.is_some_and(is_over_limit)
}
