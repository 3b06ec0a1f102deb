//! The server's side: decode requests, and encode responses for the clients that ask.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::header::{ACCEPT_ENCODING, ACCEPT_RANGES, CONTENT_LENGTH, CONTENT_TYPE, IF_NONE_MATCH};
use http::{HeaderMap, HeaderValue, Method, Request, Response, StatusCode};
use http_body::Body;
use pin_project_lite::pin_project;
use tower_layer::Layer;
use tower_service::Service;

use super::body::{FaultSlot, HuffBody};
use super::coding::Coding;
use super::dictionaries::AVAILABLE_DICTIONARY;
use super::settings::Settings;
use super::source::BoxError;
use super::tags::{self, Cached};
use super::{coding, fields};
use crate::{DecodeOptions, Dictionary, Error, Options};

/// A handler that collects its request can be made to hold this much, however few bytes the client sent.
const DEFAULT_MAX_REQUEST_LEN: u64 = 16 << 20;

/// Decodes the requests that say `Content-Encoding: huff`, and encodes the response for a client
/// whose `Accept-Encoding` names `huff`. Give it to axum's `Router::layer`.
///
/// A request that is cut or damaged gives its handler an error in place of the body's end, and is
/// answered with 400. One that is over a limit is answered with 413. The layer gives those answers in
/// place of any from the handler but a 4xx, and turns a 400 into 413 where that is due. A response
/// that began before the fault was reached keeps its status.
///
/// An encoded response loses `Content-Length` and `Accept-Ranges`, and gets a weak `ETag` of its
/// own. In `If-Match` and `If-None-Match` the handler sees its own tag again.
/// The [module](super) says what is left alone.
#[derive(Clone, Debug)]
pub struct ServerLayer {
    settings: Settings,
}

impl Default for ServerLayer {
    fn default() -> Self {
        Self::new()
    }
}

impl ServerLayer {
    /// A layer that encodes at level 2, and accepts requests that decode to at most 16 MiB, in
    /// blocks of at most 1 MiB.
    ///
    /// Level 2 matches strings, which [leaks secrets through length](super#secrets) far more
    /// strongly than level 1.
    pub fn new() -> Self {
        let limits = DecodeOptions::default().with_max_output(DEFAULT_MAX_REQUEST_LEN);
        Self { settings: Settings::new(limits) }
    }

    /// Sets how responses are encoded. Whatever `options` do not set stays as it was, the level
    /// included. With invalid options, a request that accepts huff gets a 500 that gives the reason,
    /// and its handler is not called.
    ///
    /// The levels above 1 match strings, which [leaks secrets through length](super#secrets) far
    /// more strongly.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { settings: self.settings.with_options(options) }
    }

    /// As [`with_options`](Self::with_options), but it checks the options now.
    ///
    /// # Errors
    ///
    /// If the options are invalid, once the layer's defaults have been applied.
    pub fn try_with_options(self, options: Options) -> Result<Self, Error> {
        let layer = self.with_options(options);
        layer.settings.validate(Coding::Huff).map(|()| layer)
    }

    /// Sets the limits on a request. Each limit that `limits` do not set stays as it was.
    /// [`DecodeOptions::unlimited`] lifts them all.
    #[must_use]
    pub fn with_decode_options(self, limits: DecodeOptions) -> Self {
        Self { settings: self.settings.with_limits(limits) }
    }

    /// Adds a dictionary that requests may use. Call it again for each further one.
    ///
    /// From level 2, a response is encoded with the one that its request names in
    /// `Available-Dictionary`, and otherwise with none. Responses then vary by that field too.
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { settings: self.settings.with_dictionary(dictionary) }
    }

    /// Speaks gzip too, at level 6, under the same rules and limits. A client gets the coding that
    /// it weights higher, and huff if the weights are equal. So browsers get gzip.
    ///
    /// gzip's check comes at its end, so a handler reads a gzip request before it is verified. Every
    /// level of gzip [leaks secrets through length](super#secrets).
    #[cfg(feature = "gzip")]
    #[must_use]
    pub fn with_gzip(self) -> Self {
        Self { settings: self.settings.with_gzip(Options::default()) }
    }

    /// As [`with_gzip`](Self::with_gzip), at a `level` from 1 to 9. With any other, a request that
    /// would get gzip gets a 500 that gives the reason.
    #[cfg(feature = "gzip")]
    #[must_use]
    pub fn with_gzip_level(self, level: u32) -> Self {
        Self { settings: self.settings.with_gzip(Options::default().with_level(level)) }
    }
}

impl<S> Layer<S> for ServerLayer {
    type Service = ServerService<S>;

    fn layer(&self, inner: S) -> Self::Service {
        ServerService { inner, settings: self.settings.clone() }
    }
}

/// The service that [`ServerLayer`] makes.
#[derive(Clone, Debug)]
pub struct ServerService<S> {
    inner: S,
    settings: Settings,
}

impl<S, In, Out> Service<Request<In>> for ServerService<S>
where
    S: Service<Request<HuffBody<In>>, Response = Response<Out>>,
    In: Body<Data = Bytes, Error: Into<BoxError>>,
    Out: Body<Data = Bytes, Error: Into<BoxError>>,
{
    type Response = Response<HuffBody<Out>>;
    type Error = S::Error;
    type Future = ServerFuture<S::Future>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, mut request: Request<In>) -> Self::Future {
        let codings = self.settings.codings();
        let encoded = coding::mark_decoded(request.headers_mut(), codings);
        let fault = encoded.map(|_| FaultSlot::default());
        let headers = request.headers();
        let coding =
            Coding::preferred(codings, headers).filter(|_| !fields::forbids_transforms(headers));
        let takes_dictionary = coding == Some(Coding::Huff) && self.settings.has_matching();
        let dictionary = self.settings.dictionaries.named_in(headers).filter(|_| takes_dictionary);
        let exchange = Exchange {
            method: request.method().clone(),
            coding,
            cached: Cached::of(headers),
            dictionary: dictionary.cloned(),
            settings: self.settings.clone(),
            fault: fault.clone(),
        };
        if exchange.invalid_options().is_some() {
            return ServerFuture { inner: None, exchange };
        }
        exchange.restore_tags(request.headers_mut());
        let request = request.map(|body| match encoded.zip(fault) {
            Some((coding, fault)) => HuffBody::decoded_request(body, coding, &self.settings, fault),
            None => HuffBody::unchanged(body),
        });
        ServerFuture { inner: Some(self.inner.call(request)), exchange }
    }
}

pin_project! {
    /// The response of a [`ServerService`].
    #[derive(Debug)]
    pub struct ServerFuture<F> {
        // The handler is not called if the layer's options are invalid.
        #[pin]
        inner: Option<F>,
        exchange: Exchange,
    }
}

impl<F, B, E> Future for ServerFuture<F>
where
    F: Future<Output = Result<Response<B>, E>>,
    B: Body<Data = Bytes, Error: Into<BoxError>>,
{
    type Output = Result<Response<HuffBody<B>>, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let Some(inner) = this.inner.as_pin_mut() else {
            return Poll::Ready(Ok(this.exchange.misconfigured()));
        };
        let response = ready!(inner.poll(cx))?;
        let refusal = this.exchange.refusal(response.status());
        Poll::Ready(Ok(refusal.unwrap_or_else(|| this.exchange.negotiate(response))))
    }
}

/// What a response needs to know of its request.
#[derive(Debug)]
struct Exchange {
    method: Method,
    /// The one that the response gets, if it is encoded.
    coding: Option<Coding>,
    cached: Cached,
    /// The one that both ends hold, if the coding and its level can use it.
    dictionary: Option<Dictionary>,
    settings: Settings,
    /// There is one if the request was encoded.
    fault: Option<FaultSlot>,
}

impl Exchange {
    /// Gives the handler its own tags in the request's conditions. Any variant stands for the state
    /// of the resource, but a 304 may confirm only the one that this request would get.
    fn restore_tags(&self, headers: &mut HeaderMap) {
        let is_fetch = matches!(self.method, Method::GET | Method::HEAD);
        for field in tags::CONDITIONS {
            if is_fetch && field == IF_NONE_MATCH {
                tags::restore(headers, field, |name| {
                    self.coding
                        .is_some_and(|coding| name == coding.variant_name(self.dictionary.as_ref()))
                });
            } else {
                tags::restore(headers, field, |name| {
                    Coding::is_variant_name(self.settings.codings(), name)
                });
            }
        }
    }

    fn invalid_options(&self) -> Option<Error> {
        self.settings.validate(self.coding?).err()
    }

    fn misconfigured<B>(&self) -> Response<HuffBody<B>> {
        let reason = self.invalid_options().map(|error| error.to_string());
        let message = format!("cannot encode the response: {}", reason.unwrap_or_default());
        self.text(StatusCode::INTERNAL_SERVER_ERROR, message)
    }

    /// The answer to a request whose body failed, unless the handler's `status` refuses it as well.
    /// To a handler all of a body's errors look alike, so it says 400 or 500 where 413 is due.
    fn refusal<B>(&self, status: StatusCode) -> Option<Response<HuffBody<B>>> {
        let fault = self.fault.as_ref()?.get()?;
        let due =
            if fault.over_limit { StatusCode::PAYLOAD_TOO_LARGE } else { StatusCode::BAD_REQUEST };
        let stands =
            status == due || (status.is_client_error() && status != StatusCode::BAD_REQUEST);
        (!stands).then(|| self.text(due, format!("cannot decode the request: {}", fault.message)))
    }

    fn negotiate<B>(&self, mut response: Response<B>) -> Response<HuffBody<B>>
    where
        B: Body<Data = Bytes, Error: Into<BoxError>>,
    {
        let (status, max_len) = (response.status(), self.max_len(&response));
        let len = coding::exact_len(response.headers(), response.body());
        let partial = status == StatusCode::PARTIAL_CONTENT || coding::is_range(response.headers());
        let has_dictionaries =
            !self.settings.dictionaries.is_empty() && self.settings.has_matching();
        if !coding::has_representation(&self.method, &response)
            || !coding::allows_encoding(response.headers())
            || (!partial && coding::is_tiny(max_len, has_dictionaries))
        {
            return response.map(HuffBody::unchanged);
        }
        // A 206 or a 304 has the `Vary` that the 200 would have had.
        let headers = response.headers_mut();
        fields::vary_by(headers, ACCEPT_ENCODING);
        if has_dictionaries {
            fields::vary_by(headers, AVAILABLE_DICTIONARY);
        }
        let dictionary = self.dictionary.as_ref();
        let is_tiny = coding::is_tiny(max_len, dictionary.is_some());
        let is_left_alone = is_tiny || partial || coding::has_digest(headers);
        let Some(coding) = self.coding.filter(|_| !is_left_alone) else {
            return response.map(HuffBody::unchanged);
        };
        // These are true only of the uncompressed bytes, and a 304 may leave them out.
        headers.remove(CONTENT_LENGTH);
        headers.remove(ACCEPT_RANGES);
        let variant = |tag: &HeaderValue| tags::variant(tag, &coding.variant_name(dictionary));
        if status == StatusCode::NOT_MODIFIED {
            // It seldom has the type and the length that decided whether its 200 was encoded.
            let is_encoded = max_len.is_some() && headers.contains_key(CONTENT_TYPE);
            tags::retag(headers, |tag| self.cached.confirm(tag, variant(tag), is_encoded));
            return response.map(HuffBody::unchanged);
        }
        tags::retag(headers, variant);
        coding::mark_encoded(headers, coding);
        response.map(|body| match self.method {
            Method::HEAD => HuffBody::fixed(None),
            _ => {
                HuffBody::encoded(body, self.settings.options_for(coding, max_len), dictionary, len)
            }
        })
    }

    /// The most bytes that the representation can have, if that is known. A 304 does not carry it,
    /// and an answer to `HEAD` may have left it out if it is a 200 or names a media type.
    fn max_len(&self, response: &Response<impl Body>) -> Option<u64> {
        let (headers, body) = (response.headers(), response.body());
        if response.status() == StatusCode::NOT_MODIFIED {
            // axum gives a 304 the length of its own, empty body.
            return coding::declared_len(headers).filter(|&len| len > 0);
        }
        let max_len = coding::max_len(headers, body);
        let has_content = response.status() == StatusCode::OK || headers.contains_key(CONTENT_TYPE);
        if self.method == Method::HEAD && has_content && max_len == Some(0) {
            return coding::declared_len(headers);
        }
        max_len
    }

    fn text<B>(&self, status: StatusCode, message: String) -> Response<HuffBody<B>> {
        let len = message.len();
        let content = (self.method != Method::HEAD).then(|| message.into());
        let mut response = Response::new(HuffBody::fixed(content));
        *response.status_mut() = status;
        let headers = response.headers_mut();
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("text/plain; charset=utf-8"));
        headers.insert(CONTENT_LENGTH, len.into());
        response
    }
}
