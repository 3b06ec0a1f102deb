//! The client's side: ask for huff, decode responses, and encode requests when told to.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::header::{ACCEPT_ENCODING, ACCEPT_RANGES, RANGE};
use http::{HeaderMap, HeaderValue, Method, Request, Response, StatusCode, Version};
use http_body::Body;
use pin_project_lite::pin_project;
use tower_layer::Layer;
use tower_service::Service;

use super::body::HuffBody;
use super::coding::{self, Coding};
use super::dictionaries::{AVAILABLE_DICTIONARY, Dictionaries};
use super::fields::{self, HUFF, IDENTITY};
use super::settings::Settings;
use super::source::BoxError;
use super::tags::{self, Cached};
use crate::{DecodeOptions, Dictionary, Error, Options};

/// What a tag calls the decoded variant of a response that its handler sent compressed.
const DECODED: &str = "decoded";

/// Adds `huff` to a request's `Accept-Encoding`, and decodes a response that uses it.
///
/// It goes around any service of `http` requests, such as hyper-util's `Client`. It does not ask
/// for huff with a `Range`, nor if `Accept-Encoding` is empty or has `huff`, `identity` or `*`, nor
/// if `Available-Dictionary` names a dictionary that the layer does not hold.
///
/// A decoded response loses `Content-Length` and `Accept-Ranges`. If a
/// [`ServerLayer`](super::ServerLayer) encoded it, it has its handler's `ETag` again.
#[derive(Clone, Debug)]
pub struct ClientLayer {
    settings: Settings,
    encodes_requests: bool,
    request_dictionary: Option<Dictionary>,
}

impl Default for ClientLayer {
    fn default() -> Self {
        Self::new()
    }
}

impl ClientLayer {
    /// A layer that sends requests as they are, and accepts responses of any length in blocks of at
    /// most 1 MiB. Set an output limit before collecting the response of an untrusted server.
    pub fn new() -> Self {
        let settings = Settings::new(DecodeOptions::default());
        Self { settings, encodes_requests: false, request_dictionary: None }
    }

    /// Sets whether requests are encoded, except those that the [module](super) leaves alone. HTTP
    /// has no way to ask first, so turn this on only for servers known to decode huff.
    ///
    /// The default level is 2. It matches strings, which
    /// [leaks secrets through length](super#secrets) far more strongly than level 1.
    #[must_use]
    pub fn with_encoded_requests(self, enabled: bool) -> Self {
        Self { encodes_requests: enabled, ..self }
    }

    /// Sets how requests are encoded, [if they are](Self::with_encoded_requests). Whatever `options`
    /// do not set stays as it was, the level included. With invalid options, each such request fails.
    ///
    /// The levels above 1 match strings, which [leaks secrets through length](super#secrets) far
    /// more strongly.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { settings: self.settings.with_options(options), ..self }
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

    /// Sets the limits on a response. Each limit that `limits` do not set stays as it was.
    /// [`DecodeOptions::unlimited`] lifts them all.
    #[must_use]
    pub fn with_decode_options(self, limits: DecodeOptions) -> Self {
        Self { settings: self.settings.with_limits(limits), ..self }
    }

    /// Adds a dictionary that responses may use. Call it again for each further one.
    ///
    /// Requests name the last one in `Available-Dictionary`, unless they name another that the
    /// layer holds. A server that does not hold it answers without it.
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { settings: self.settings.with_dictionary(dictionary), ..self }
    }

    /// Encodes requests with `dictionary`, [if they are encoded](Self::with_encoded_requests) and the
    /// level is 2 or above. HTTP has no way to ask first, so set this only for servers known to hold
    /// it. Any other answers 400.
    #[must_use]
    pub fn with_request_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { request_dictionary: Some(dictionary.clone()), ..self }
    }

    /// Asks for gzip beside huff, and decodes it under the same limit on output. Requests are still
    /// encoded only in huff.
    ///
    /// gzip's check comes at its end, so its data is read before it is verified.
    #[cfg(feature = "gzip")]
    #[must_use]
    pub fn with_gzip(self) -> Self {
        Self { settings: self.settings.with_gzip(Options::default()), ..self }
    }
}

impl<S> Layer<S> for ClientLayer {
    type Service = ClientService<S>;

    fn layer(&self, inner: S) -> Self::Service {
        ClientService { inner, layer: self.clone() }
    }
}

/// The service that [`ClientLayer`] makes.
#[derive(Clone, Debug)]
pub struct ClientService<S> {
    inner: S,
    layer: ClientLayer,
}

impl<S, Out, In> Service<Request<Out>> for ClientService<S>
where
    S: Service<Request<HuffBody<Out>>, Response = Response<In>>,
    Out: Body<Data = Bytes, Error: Into<BoxError>>,
    In: Body<Data = Bytes, Error: Into<BoxError>>,
{
    type Response = Response<HuffBody<In>>;
    type Error = S::Error;
    type Future = ClientFuture<S::Future>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, mut request: Request<Out>) -> Self::Future {
        let settings = &self.layer.settings;
        let method = request.method().clone();
        let cached = Cached::of(request.headers());
        for field in tags::CONDITIONS {
            tags::restore(request.headers_mut(), field, |name| name == DECODED);
        }
        ask_for_codings(request.headers_mut(), settings);
        offer_dictionary(request.headers_mut(), &settings.dictionaries);
        let dictionary = self.layer.request_dictionary.as_ref().filter(|_| settings.has_matching());
        let max_len = coding::max_len(request.headers(), request.body());
        let is_tiny = coding::is_tiny(max_len, dictionary.is_some());
        let request = if self.layer.encodes_requests && !is_tiny && is_encodable(&request) {
            let len = coding::exact_len(request.headers(), request.body());
            coding::mark_encoded(request.headers_mut(), Coding::Huff);
            let options = settings.options_for(Coding::Huff, max_len);
            request.map(|body| match settings.validate(Coding::Huff) {
                Ok(()) => HuffBody::encoded(body, options, dictionary, len),
                Err(error) => HuffBody::failed(error),
            })
        } else {
            request.map(HuffBody::unchanged)
        };
        ClientFuture { inner: self.inner.call(request), method, cached, settings: settings.clone() }
    }
}

/// A range would count compressed bytes, which cannot be decoded apart from the rest. A proxy
/// may pass on the name of its own client's dictionary, which the server would then encode with.
fn ask_for_codings(headers: &mut HeaderMap, settings: &Settings) {
    let held = &settings.dictionaries;
    let mut codings: Vec<_> = fields::members(headers.get_all(ACCEPT_ENCODING)).collect();
    let wants_none = codings.is_empty() && headers.contains_key(ACCEPT_ENCODING);
    let has_chosen = fields::lists(headers, ACCEPT_ENCODING, &[HUFF, IDENTITY, "*"]);
    let lacks_dictionary =
        headers.contains_key(AVAILABLE_DICTIONARY) && held.named_in(headers).is_none();
    if wants_none || has_chosen || lacks_dictionary || headers.contains_key(RANGE) {
        return;
    }
    let is_new = |coding: &&Coding| !fields::lists(headers, ACCEPT_ENCODING, coding.names());
    codings.splice(..0, settings.codings().iter().filter(is_new).map(|it| it.name().as_bytes()));
    if let Some(line) = fields::joined(&codings) {
        headers.insert(ACCEPT_ENCODING, line);
    }
}

/// The layer decodes whatever huff comes back, so a request for huff names only what it holds.
fn offer_dictionary(headers: &mut HeaderMap, held: &Dictionaries) {
    if fields::acceptance(headers, &[HUFF]).is_some() && held.named_in(headers).is_none() {
        match held.offer() {
            Some(offer) => headers.insert(AVAILABLE_DICTIONARY, offer),
            None => headers.remove(AVAILABLE_DICTIONARY),
        };
    }
}

/// An encoded body has no length ahead of time. HTTP/1.0 cannot send such a body, and hyper drops
/// it from a request whose method seldom has one.
fn is_encodable<B>(request: &Request<B>) -> bool {
    let headers = request.headers();
    request.version() >= Version::HTTP_11
        && !matches!(*request.method(), Method::GET | Method::HEAD | Method::CONNECT)
        && coding::allows_encoding(headers)
        && !coding::is_range(headers)
        && !coding::has_digest(headers)
}

pin_project! {
    /// The response of a [`ClientService`].
    #[derive(Debug)]
    pub struct ClientFuture<F> {
        #[pin]
        inner: F,
        method: Method,
        cached: Cached,
        settings: Settings,
    }
}

impl<F, B, E> Future for ClientFuture<F>
where
    F: Future<Output = Result<Response<B>, E>>,
    B: Body<Data = Bytes, Error: Into<BoxError>>,
{
    type Output = Result<Response<HuffBody<B>>, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let mut response = ready!(this.inner.poll(cx))?;
        let (status, len) = (response.status(), coding::declared_len(response.headers()));
        let is_whole = coding::has_representation(this.method, &response)
            && status != StatusCode::PARTIAL_CONTENT;
        let (headers, codings) = (response.headers_mut(), this.settings.codings());
        let encoded = is_whole.then(|| coding::mark_decoded(headers, codings)).flatten();
        if encoded.is_some() {
            headers.remove(ACCEPT_RANGES);
        }
        if status == StatusCode::NOT_MODIFIED {
            tags::retag(headers, |tag| {
                let is_decoded = encoded.is_some() || handlers_tag(tag, codings).is_some();
                this.cached.confirm(tag, decoded_tag(tag, codings), is_decoded)
            });
        } else if encoded.is_some() {
            tags::retag(headers, |tag| decoded_tag(tag, codings));
        }
        // These two describe a body without carrying it. A gateway must not take the length of
        // what they carry for that body's.
        let absent = *this.method == Method::HEAD || status == StatusCode::NOT_MODIFIED;
        Poll::Ready(Ok(response.map(|body| match encoded {
            _ if absent => HuffBody::fixed(None),
            Some(coding) => HuffBody::decoded_response(body, coding, this.settings, len),
            None => HuffBody::unchanged(body),
        })))
    }
}

/// The tag that a response had before a [`ServerLayer`](super::ServerLayer) gave it one of `codings`.
fn handlers_tag(tag: &HeaderValue, codings: &[Coding]) -> Option<HeaderValue> {
    tags::original(tag.as_bytes(), |name| Coding::is_variant_name(codings, name))
}

/// The tag of a response once it is decoded, unless it stays. A strong one vouches for the
/// compressed bytes alone.
fn decoded_tag(tag: &HeaderValue, codings: &[Coding]) -> Option<HeaderValue> {
    if tags::is_weak(tag) { handlers_tag(tag, codings) } else { tags::variant(tag, DECODED) }
}
