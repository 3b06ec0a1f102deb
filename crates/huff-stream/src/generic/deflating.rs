//! The adapters that stand in for async-compression's, declared once for each face and direction.

/// Declares the three encoders beside a `HuffEncoder` of that `$state` and `$direction`, and
/// re-exports the decoders of `async_compression::$face::$module`. Only gzip may be `in frames`: the
/// readers of the other two stop after one stream.
macro_rules! deflate_adapters {
    ($face:ident::$module:ident, $inner:ident, $state:ident, [$($direction:tt)*] $($frames:tt)*) => {
        pub use async_compression::$face::$module::{DeflateDecoder, GzipDecoder, ZlibDecoder};

        crate::generic::deflating::deflate_adapters!(@ GzipEncoder "gzip" $inner $state $($direction)* $($frames)*);
        crate::generic::deflating::deflate_adapters!(@ ZlibEncoder "zlib" $inner $state $($direction)*);
        crate::generic::deflating::deflate_adapters!(@ DeflateEncoder "raw DEFLATE" $inner $state $($direction)*);
    };
    (@ $adapter:ident $name:literal $inner:ident $state:ident $($direction:tt)*) => {
        pin_project! {
            #[doc = concat!("As [`HuffEncoder`], but it compresses to ", $name, ".")]
            ///
            /// It stands in for async-compression's type of this name. A flush is a sync flush, after
            /// which any inflater can read all that was written.
            ///
            /// It allocates as data arrives. In bulk it holds up to about four times the block size,
            /// and a hash table of 32 to 512 KiB.
            #[derive(Debug)]
            pub struct $adapter<$inner> {
                #[pin]
                inner: $inner,
                state: $state<Encoding>,
            }
        }

        adapter!($adapter $($direction)*);
    };
}

pub(crate) use deflate_adapters;
