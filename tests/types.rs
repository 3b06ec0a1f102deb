//! The variance and the auto traits of every public type, which programs rely on without naming
//! them. These checks fail by not compiling.

use std::marker::PhantomPinned;
use std::panic::{RefUnwindSafe, UnwindSafe};

use huff_core::io as blocking;
use huff_stream::tokio::{HuffStream, LingeringStream, bufread, fs, parallel, seek, write};
use huff_stream::{codec, compression_codecs, futures, http, stream};
use tokio::io::{AsyncBufRead, AsyncWrite};

fn is_thread_safe<T: Send + Sync + Unpin>() {}

fn is_plain_data<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}

/// Each type is covariant in its parameter, and `Send + Sync + Unpin` if that is.
macro_rules! wrappers {
    ($($($segment:ident)::+),+ $(,)?) => {$({
        fn _shorten<'a>(long: $($segment)::+<&'static [u8]>) -> $($segment)::+<&'a [u8]> {
            long
        }
        is_thread_safe::<$($segment)::+<&[u8]>>();
    })+};
}

#[test]
fn every_wrapper_is_covariant_and_as_thread_safe_as_what_it_wraps() {
    wrappers!(HuffStream, LingeringStream, seek::HuffDecoder);
    wrappers!(write::HuffEncoder, write::HuffDecoder, bufread::HuffEncoder, bufread::HuffDecoder);
    wrappers!(parallel::write::HuffEncoder, parallel::write::HuffDecoder);
    wrappers!(parallel::read::HuffEncoder, parallel::read::HuffDecoder);
    wrappers!(futures::write::HuffEncoder, futures::write::HuffDecoder);
    wrappers!(futures::bufread::HuffEncoder, futures::bufread::HuffDecoder);
    wrappers!(write::GzipEncoder, bufread::ZlibEncoder, futures::write::DeflateEncoder);
    wrappers!(stream::HuffEncoder, stream::HuffDecoder);
    wrappers!(http::HuffBody, http::ClientService, http::ServerService);
    wrappers!(http::ClientFuture, http::ServerFuture);
    wrappers!(blocking::read::HuffEncoder, blocking::read::HuffDecoder);
    wrappers!(blocking::bufread::HuffEncoder, blocking::bufread::HuffDecoder);
    wrappers!(blocking::write::HuffEncoder, blocking::write::HuffDecoder);
    wrappers!(blocking::seek::HuffDecoder);
}

#[test]
fn every_other_type_keeps_its_auto_traits() {
    is_thread_safe::<(huff_core::Encoder, huff_core::Decoder)>();
    is_thread_safe::<(huff_core::Compressor, huff_core::Decompressor)>();
    is_thread_safe::<(codec::HuffCodec, codec::SliceCodec)>();
    is_thread_safe::<(compression_codecs::HuffEncoder, compression_codecs::HuffDecoder)>();
    is_thread_safe::<(fs::Target, fs::Committed)>();
    is_plain_data::<(huff_core::Options, huff_core::DecodeOptions, huff_core::Level)>();
    is_plain_data::<(huff_core::Dictionary, blocking::seek::FrameInfo, blocking::Loss)>();
    is_plain_data::<fs::Transfer>();
    is_plain_data::<(huff_core::Format, huff_core::Method, huff_core::Filter, huff_core::Layout)>();
    is_plain_data::<(huff_core::Error, huff_core::ParseLayoutError, huff_core::Progress)>();
    is_plain_data::<(http::ClientLayer, http::ServerLayer, fs::Sizes, fs::TargetOptions)>();
    is_plain_data::<(http::ClientService<()>, http::ServerService<()>)>();
    is_plain_data::<(http::ClientFuture<()>, http::ServerFuture<()>)>();
}

#[test]
fn the_settings_stay_copy_and_a_dictionary_is_a_handle_that_borrows_nothing() {
    fn is_copy<T: Copy + Eq>() {}
    fn is_handle<T: Clone + Eq + 'static>() {}
    is_copy::<(huff_core::Options, huff_core::DecodeOptions, fs::Sizes)>();
    is_handle::<huff_core::Dictionary>();
    fn _outlives_its_dictionary(dictionary: huff_core::Dictionary) -> impl Send + 'static {
        HuffStream::new(tokio::io::empty()).with_dictionary(&dictionary)
    }
}

#[test]
fn a_stream_needs_only_the_trait_of_the_direction_that_is_used() {
    fn _writes<S: AsyncWrite>(stream: HuffStream<S>) -> impl AsyncWrite {
        stream
    }
    fn _reads<S: tokio::io::AsyncRead>(stream: HuffStream<S>) -> impl AsyncBufRead {
        stream
    }
    async fn _shuts_down<S: AsyncWrite + Unpin>(mut stream: HuffStream<S>) -> std::io::Result<()> {
        use tokio::io::AsyncWriteExt;
        stream.shutdown().await
    }
    fn is_send_and_sync<T: Send + Sync>() {}
    is_send_and_sync::<HuffStream<PhantomPinned>>();
}
