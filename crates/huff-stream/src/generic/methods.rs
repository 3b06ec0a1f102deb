//! The inherent methods that adapters share. An adapter is a pinned `inner` and a `state`.

/// `new` and `with_options`, and for a decoder `multiple_members`.
macro_rules! constructors {
    (HuffEncoder<$inner:ident: $bound:path>, $state:ident $(, $field:ident)?) => {
        impl<$inner: $bound> HuffEncoder<$inner> {
            /// An encoder with the default [`Options`](crate::Options).
            pub fn new(inner: $inner) -> Self {
                Self::with_options(inner, crate::Options::default())
            }

            /// An encoder with `options`. If they are invalid, every use fails.
            pub fn with_options(inner: $inner, options: crate::Options) -> Self {
                Self { inner, state: $state::new(options) $(, $field: Default::default())? }
            }
        }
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

            /// Sets whether frames after the first are decoded, as they are by default.
            ///
            /// With `false`, the decoder takes no byte past the end of the frame: a reading one
            /// ends there, and a writing one refuses more.
            pub fn multiple_members(&mut self, enabled: bool) {
                self.state.coder.multiple_members(enabled);
            }
        }
    };
}

/// The ways to reach `inner`.
macro_rules! accessors {
    ($adapter:ident<$inner:ident>) => {
        impl<$inner> $adapter<$inner> {
            /// The inner value.
            pub fn get_ref(&self) -> &$inner {
                &self.inner
            }

            /// The inner value. Using it in the direction that this adapter codes breaks the
            /// stream.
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
}

pub(crate) use {accessors, constructors};
