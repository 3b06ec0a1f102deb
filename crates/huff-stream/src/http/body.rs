//! The body that the layers hand on.

use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, ready};
use std::{fmt, io};

use bytes::Bytes;
use futures_core::Stream;
use http::HeaderMap;
use http_body::{Body, Frame, SizeHint};
use pin_project_lite::pin_project;

use super::BoxError;
use super::coding::remove_digests;
use crate::stream::{HuffDecoder, HuffEncoder};
use crate::{DecodeOptions, Error, Options};

type Polled = Poll<Option<Result<Frame<Bytes>, BoxError>>>;

pin_project! {
    /// A body that has been through a layer: `B` encoded, decoded or as it was.
    ///
    /// Trailers follow the data. An error of `B` is passed on, boxed, after the data before it. A
    /// fault in the coded data is an `io::Error` that wraps an [`Error`]. Once a coded body has
    /// failed, every later poll fails too, so that it is never taken for whole.
    pub struct HuffBody<B> {
        #[pin]
        kind: Kind<B>,
    }
}

pin_project! {
    #[project = KindRef]
    enum Kind<B> {
        Unchanged { #[pin] body: B },
        // The coders are boxed so that a body which needs none stays small.
        Encoded { coder: Pin<Box<HuffEncoder<Source<B>>>>, state: State },
        Decoded { coder: Pin<Box<HuffDecoder<Source<B>>>>, state: State },
        // It hints no length, so that none is made up for an answer to `HEAD`.
        Fixed { content: Option<Bytes> },
    }
}

/// Why a coded body failed.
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

    pub(super) fn fixed(content: Option<Bytes>) -> Self {
        Self { kind: Kind::Fixed { content } }
    }
}

impl<B: Body<Data = Bytes, Error: Into<BoxError>>> HuffBody<B> {
    pub(super) fn encoded(body: B, options: Options) -> Self {
        let coder = Box::pin(HuffEncoder::with_options(Source::new(body), options));
        Self { kind: Kind::Encoded { coder, state: State::default() } }
    }

    pub(super) fn decoded(body: B, limits: DecodeOptions, fault: FaultSlot) -> Self {
        let coder = Box::pin(HuffDecoder::with_options(Source::new(body), limits));
        Self { kind: Kind::Decoded { coder, state: State { fault } } }
    }
}

impl<B: Body<Data = Bytes, Error: Into<BoxError>>> Body for HuffBody<B> {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Polled {
        match self.project().kind.project() {
            KindRef::Unchanged { body } => body.poll_frame(cx).map_err(Into::into),
            KindRef::Encoded { coder, state } => {
                state.poll(coder.as_mut(), HuffEncoder::get_pin_mut, cx)
            }
            KindRef::Decoded { coder, state } => {
                state.poll(coder.as_mut(), HuffDecoder::get_pin_mut, cx)
            }
            KindRef::Fixed { content } => Poll::Ready(content.take().map(Frame::data).map(Ok)),
        }
    }

    fn is_end_stream(&self) -> bool {
        match &self.kind {
            Kind::Unchanged { body } => body.is_end_stream(),
            Kind::Encoded { .. } | Kind::Decoded { .. } => false,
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

/// What makes a body of a stream adapter, in either direction.
#[derive(Default)]
struct State {
    fault: FaultSlot,
}

impl State {
    fn poll<C: Stream<Item = io::Result<Bytes>>, B>(
        &self,
        mut coder: Pin<&mut C>,
        source_of: fn(Pin<&mut C>) -> Pin<&mut Source<B>>,
        cx: &mut Context<'_>,
    ) -> Polled {
        let item = match self.fault.get() {
            Some(fault) => Some(Err(io::Error::other(fault.message.clone()))),
            None => ready!(coder.as_mut().poll_next(cx)),
        };
        let source = source_of(coder).project();
        Poll::Ready(match item {
            Some(Ok(chunk)) => Some(Ok(Frame::data(chunk))),
            Some(Err(error)) => Some(Err(self.fail(error, source.error.take()))),
            None => source.trailers.take().map(Frame::trailers).map(Ok),
        })
    }

    /// Records the first failure. The inner body's `own` error, if it has one, is the cause.
    fn fail(&self, error: io::Error, own: Option<BoxError>) -> BoxError {
        let cause = error.get_ref().and_then(|cause| cause.downcast_ref());
        let over_limit = matches!(
            cause,
            Some(Error::OutputLimit { .. } | Error::BlockLimit { .. } | Error::WindowLimit { .. })
        );
        let error = own.unwrap_or_else(|| error.into());
        self.fault.get_or_init(|| Fault { over_limit, message: error.to_string() });
        error
    }
}

pin_project! {
    /// A body's data as a stream. What a stream cannot carry waits here for its turn.
    struct Source<B> {
        #[pin]
        body: B,
        trailers: Option<HeaderMap>,
        error: Option<BoxError>,
    }
}

impl<B> Source<B> {
    fn new(body: B) -> Self {
        Self { body, trailers: None, error: None }
    }
}

impl<B: Body<Data = Bytes, Error: Into<BoxError>>> Stream for Source<B> {
    type Item = io::Result<Bytes>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let this = self.project();
        Poll::Ready(
            match ready!(this.body.poll_frame(cx)).map(|frame| frame.map(Frame::into_data)) {
                None => None,
                Some(Ok(Ok(data))) => Some(Ok(data)),
                Some(Ok(Err(last))) => {
                    *this.trailers = last.into_trailers().ok();
                    this.trailers.iter_mut().for_each(remove_digests);
                    None
                }
                Some(Err(error)) => {
                    *this.error = Some(error.into());
                    Some(Err(io::ErrorKind::Other.into()))
                }
            },
        )
    }
}
