//! A body's data as a stream, for the stream adapters to read.

use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use futures_core::Stream;
use http::HeaderMap;
use http_body::{Body, Frame};
use pin_project_lite::pin_project;

use super::coding::remove_digests;

pub(super) type BoxError = Box<dyn std::error::Error + Send + Sync>;

pin_project! {
    /// A stream cannot carry trailers or the body's own error type, so those are kept here.
    pub(super) struct Source<B> {
        #[pin]
        body: B,
        // The length that the body must have. A layer removes `Content-Length`, so nothing after
        // it could tell that the body was cut.
        expected_len: Option<u64>,
        len: u64,
        trailers: Option<HeaderMap>,
        error: Option<BoxError>,
    }
}

impl<B> Source<B> {
    pub fn new(body: B, expected_len: Option<u64>) -> Self {
        Self { body, expected_len, len: 0, trailers: None, error: None }
    }

    /// Whether the body has given neither data nor an error.
    pub fn is_empty(&self) -> bool {
        self.len == 0 && self.error.is_none()
    }

    pub fn take_trailers(self: Pin<&mut Self>) -> Option<HeaderMap> {
        self.project().trailers.take()
    }

    pub fn take_error(self: Pin<&mut Self>) -> Option<BoxError> {
        self.project().error.take()
    }
}

impl<B: Body<Data = Bytes, Error: Into<BoxError>>> Stream for Source<B> {
    type Item = io::Result<Bytes>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let this = self.project();
        let data = match ready!(this.body.poll_frame(cx)).map(|frame| frame.map(Frame::into_data)) {
            None => Ok(None),
            Some(Ok(Ok(data))) => Ok(Some(data)),
            Some(Ok(Err(last))) => {
                *this.trailers = last.into_trailers().ok();
                this.trailers.iter_mut().for_each(remove_digests);
                Ok(None)
            }
            Some(Err(error)) => Err(error.into()),
        };
        let checked = data.and_then(|data| {
            *this.len += data.as_ref().map_or(0, |data| data.len() as u64);
            check_len(*this.len, *this.expected_len, data.is_none())?;
            Ok(data)
        });
        Poll::Ready(checked.transpose().map(|item| {
            item.map_err(|error| {
                *this.error = Some(error);
                ErrorKind::Other.into()
            })
        }))
    }
}

fn check_len(len: u64, expected_len: Option<u64>, ended: bool) -> io::Result<()> {
    match expected_len {
        Some(expected) if len > expected => {
            let message = format!("the body is longer than the {expected} bytes that it declared");
            Err(io::Error::new(ErrorKind::InvalidData, message))
        }
        Some(expected) if ended && len < expected => {
            let message =
                format!("the body ended after {len} of the {expected} bytes that it declared");
            Err(io::Error::new(ErrorKind::UnexpectedEof, message))
        }
        _ => Ok(()),
    }
}
