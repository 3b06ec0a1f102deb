//! Sessions that decompress.

use huff_core::{DecodeOptions, Decoder, Dictionary, Error};

use crate::session::{Coder, Session};

/// The limits are JavaScript's numbers, and `Infinity` lifts one.
#[unsafe(no_mangle)]
extern "C" fn decoder(max_output: f64, max_window: f64, max_block_size: f64) -> Box<Session> {
    let options = DecodeOptions::default()
        .with_max_output(max_output as u64)
        .with_max_window(max_window as usize)
        .with_max_block_size(max_block_size as usize);
    Session::new(Decoder::new(options))
}

/// The length of the data, if the input is a whole stream of frames, as its headers claim. Else 0.
#[unsafe(no_mangle)]
extern "C" fn claimed_len(session: &Session) -> f64 {
    huff_core::decompressed_len(&session.input).unwrap_or(0) as f64
}

impl Coder for Decoder {
    fn add_dictionary(&mut self, dictionary: &Dictionary) {
        *self = std::mem::take(self).with_dictionary(dictionary);
    }

    fn take(&mut self, input: &[u8]) -> Result<usize, Error> {
        Ok(self.decode(input, &mut [])?.read)
    }

    fn flush(&mut self, is_end: bool) -> Result<(), Error> {
        if is_end { self.finish() } else { Ok(()) }
    }

    fn pending(&self) -> &[u8] {
        self.pending()
    }

    fn drop_pending(&mut self) {
        self.consume(usize::MAX);
    }

    fn reset(&mut self) {
        self.reset();
    }
}
