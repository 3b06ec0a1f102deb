//! The inherent methods of every adapter. Each only accesses `inner` or calls `state`.

macro_rules! methods {
    (HuffEncoder<$inner:ident: $bound:path>, $state:ident $(, $field:ident)?) => {
        impl<$inner: $bound> HuffEncoder<$inner> {
            /// An encoder with the default [`Options`](crate::Options).
            pub fn new(inner: $inner) -> Self {
                Self::with_options(inner, crate::Options::default())
            }

            /// An encoder at `level`. On a connection, read the warning about secrets at
            /// [`Level`](crate::Level).
            pub fn with_quality(inner: $inner, level: crate::Level) -> Self {
                Self::with_options(inner, level.into())
            }

            /// An encoder with `options`. If they are invalid, every use fails.
            pub fn with_options(inner: $inner, options: crate::Options) -> Self {
                Self { inner, state: $state::new(options) $(, $field: Default::default())? }
            }

            /// Compresses with `dictionary`, which is shared and not copied. The decoder needs the
            /// same one.
            ///
            /// It implies level 2 and [short frames](crate::Options::with_short_frames), unless the
            /// options say otherwise. A frame that has begun goes on without it.
            #[must_use]
            pub fn with_dictionary(mut self, dictionary: &crate::Dictionary) -> Self {
                self.state.coder.set_dictionary(dictionary);
                self
            }

            /// Lets the level follow the link, within `levels`: it searches harder while its output
            /// waits to be taken, and less while it is the slower side. Numbers outside 1 to 9 are
            /// clamped. It starts at the options' level, or at 2.
            ///
            /// Only the effort changes, so the stream is that of level 2 and above, with the same
            /// warning about secrets at [`Level`](crate::Level). **Its bytes differ from run to run.**
            /// A frame that has begun at level 1 stays there.
            #[must_use]
            pub fn with_adaptive_level(mut self, levels: std::ops::RangeInclusive<u32>) -> Self {
                self.state.coder.set_adaptive_level(levels);
                self
            }
        }

        crate::generic::methods::methods!(totals of HuffEncoder<$inner>, "uncompressed", "compressed");
        crate::generic::methods::methods!(inner of HuffEncoder<$inner>);
    };
    (GzipEncoder $($rest:tt)*) => {
        crate::generic::methods::methods!(Gzip by GzipEncoder $($rest)*);
    };
    (ZlibEncoder $($rest:tt)*) => {
        crate::generic::methods::methods!(Zlib by ZlibEncoder $($rest)*);
    };
    (DeflateEncoder $($rest:tt)*) => {
        crate::generic::methods::methods!(Deflate by DeflateEncoder $($rest)*);
    };
    ($format:ident by $adapter:ident<$inner:ident: $bound:path>, $state:ident) => {
        impl<$inner: $bound> $adapter<$inner> {
            /// An encoder at level 6.
            pub fn new(inner: $inner) -> Self {
                Self::with_options(inner, crate::Options::default())
            }

            /// An encoder at `level`. On a connection, read the warning about secrets at
            /// [`Level`](crate::Level), which holds at every level here.
            pub fn with_quality(inner: $inner, level: crate::Level) -> Self {
                Self::with_options(inner, level.into())
            }

            /// An encoder with `options`, but for their format. If they are invalid, every use fails.
            pub fn with_options(inner: $inner, options: crate::Options) -> Self {
                Self { inner, state: $state::new(options.with_format(crate::Format::$format)) }
            }
        }

        crate::generic::methods::methods!(totals of $adapter<$inner>, "uncompressed", "compressed");
        crate::generic::methods::methods!(inner of $adapter<$inner>);
    };
    (HuffDecoder<$inner:ident: $bound:path>, $state:ident $(, $field:ident)?) => {
        impl<$inner: $bound> HuffDecoder<$inner> {
            /// A decoder with the default [`DecodeOptions`](crate::DecodeOptions).
            pub fn new(inner: $inner) -> Self {
                Self::with_options(inner, crate::DecodeOptions::default())
            }

            /// A decoder with the limits in `options`.
            pub fn with_options(inner: $inner, options: crate::DecodeOptions) -> Self {
                Self { inner, state: $state::new(options) $(, $field: Default::default())? }
            }

            /// Adds a dictionary that frames may name. Call it again for each further one.
            #[must_use]
            pub fn with_dictionary(mut self, dictionary: &crate::Dictionary) -> Self {
                self.state.coder.add_dictionary(dictionary);
                self
            }

            /// Sets whether frames after the first are decoded, as they are by default.
            ///
            /// With `false`, the decoder takes no byte past the end of the frame: a reading one
            /// ends there, and a writing one refuses more.
            pub fn multiple_members(&mut self, enabled: bool) {
                self.state.coder.multiple_members(enabled);
            }
        }

        crate::generic::methods::methods!(totals of HuffDecoder<$inner>, "compressed", "uncompressed");
        crate::generic::methods::methods!(inner of HuffDecoder<$inner>);
    };
    (totals of $adapter:ident<$inner:ident>, $taken:literal, $given:literal) => {
        impl<$inner> $adapter<$inner> {
            #[doc = concat!("The ", $taken, " bytes that it has taken, over all frames.")]
            pub fn total_in(&self) -> u64 {
                self.state.totals.taken
            }

            #[doc = concat!("The ", $given, " bytes that it has handed on, over all frames.")]
            pub fn total_out(&self) -> u64 {
                self.state.totals.given
            }
        }
    };
    (inner of $adapter:ident<$inner:ident>) => {
        crate::generic::methods::methods!(inner of $adapter<$inner>, $inner);
    };
    (inner of $adapter:ident<$parameter:ident>, $inner:ty) => {
        impl<$parameter> $adapter<$parameter> {
            /// The inner value.
            pub fn get_ref(&self) -> &$inner {
                &self.inner
            }

            /// The inner value. Using it in the same direction as this adapter breaks the stream.
            pub fn get_mut(&mut self) -> &mut $inner {
                &mut self.inner
            }

            /// As [`get_mut`](Self::get_mut), for a pinned adapter.
            pub fn get_pin_mut(self: std::pin::Pin<&mut Self>) -> std::pin::Pin<&mut $inner> {
                self.project().inner
            }

            /// Gives the inner value back, and drops whatever this adapter still holds.
            pub fn into_inner(self) -> $inner {
                self.inner
            }
        }
    };
    (frames of $adapter:ident<$inner:ident: $bound:path>, $sink:path) => {
        impl<$inner: $bound> $adapter<$inner> {
            /// Ends the frame and flushes the sink, which stays open. A later write begins a new
            /// frame; without one, shutting down adds nothing.
            ///
            /// # Errors
            ///
            /// If the sink fails, or the options are invalid.
            pub async fn end_frame(&mut self) -> std::io::Result<()>
            where
                $inner: Unpin,
            {
                std::future::poll_fn(|cx| std::pin::Pin::new(&mut *self).poll_end_frame(cx)).await
            }

            /// As [`end_frame`](Self::end_frame), for a pinned adapter.
            pub fn poll_end_frame(
                self: std::pin::Pin<&mut Self>,
                cx: &mut std::task::Context<'_>,
            ) -> std::task::Poll<std::io::Result<()>> {
                let this = self.project();
                this.state.poll_end_frame($sink(this.inner), cx)
            }
        }
    };
}

pub(crate) use methods;
