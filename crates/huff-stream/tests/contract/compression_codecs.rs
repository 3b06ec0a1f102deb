//! The `EncodeV2` and `DecodeV2` faces, with buffers of every awkward size.

use std::io::{self, ErrorKind};
use std::mem::MaybeUninit;

use compression_codecs::core::util::{PartialBuffer, WriteBuffer};
use compression_codecs::{DecodeV2, EncodeV2};
use huff_stream::DecodeOptions;
use huff_stream::compression_codecs::{HuffDecoder, HuffEncoder};

use crate::data::{At, frame, good_data};

/// Output that is collected through buffers of one size.
struct Output {
    len: usize,
    initialised: bool,
    all: Vec<u8>,
}

fn outputs() -> impl Iterator<Item = Output> {
    let shapes = [1, 100, 5000].into_iter().flat_map(|len| [(len, false), (len, true)]);
    shapes.map(|(len, initialised)| Output { len, initialised, all: Vec::new() })
}

impl Output {
    /// Offers `call` a new buffer until it returns `true`.
    fn until(
        &mut self,
        mut call: impl FnMut(&mut WriteBuffer<'_>) -> io::Result<bool>,
    ) -> io::Result<()> {
        let mut memory = vec![MaybeUninit::uninit(); self.len];
        loop {
            let mut buffer = WriteBuffer::new_uninitialized(&mut memory);
            if self.initialised {
                buffer.initialize_unwritten();
            }
            let done = call(&mut buffer);
            self.all.extend(buffer.written());
            if done? {
                return Ok(());
            }
        }
    }

    /// Decodes one frame or as much as there is, and returns the input that is left.
    fn decode<'a>(
        &mut self,
        decoder: &mut HuffDecoder,
        compressed: &'a [u8],
    ) -> io::Result<&'a [u8]> {
        let mut input = PartialBuffer::new(compressed);
        self.until(|out| Ok(decoder.decode(&mut input, out)? || input.unwritten().is_empty()))?;
        self.until(|out| decoder.finish(out))?;
        Ok(&compressed[input.written_len()..])
    }
}

#[test]
fn the_encoder_flushes_and_ends_as_the_others_do() -> io::Result<()> {
    let (raw, _) = At(1).sample();
    for mut output in outputs() {
        let mut encoder = HuffEncoder::with_options(At(1).small_blocks());
        for part in raw.chunks(300) {
            let mut input = PartialBuffer::new(part);
            output
                .until(|o| encoder.encode(&mut input, o).map(|()| input.unwritten().is_empty()))?;
            output.until(|out| encoder.flush(out))?;
            assert!(good_data(&output.all).0.ends_with(part));
        }
        output.until(|out| encoder.finish(out))?;
        output.until(|out| encoder.flush(out))?;
        output.until(|out| encoder.finish(out))?;
        assert_eq!(output.all, frame(At(1).small_blocks(), raw.chunks(300)));
        let late =
            output.until(|o| encoder.encode(&mut PartialBuffer::new(b"x"), o).map(|()| true));
        assert_eq!(late.unwrap_err().kind(), ErrorKind::BrokenPipe);
    }
    Ok(())
}

#[test]
fn the_decoder_stops_at_each_frame_until_reinit() -> io::Result<()> {
    let (raw, compressed) = At(1).sample();
    let stream = compressed.repeat(2);
    for mut output in outputs() {
        let mut decoder = HuffDecoder::new();
        assert_eq!(output.decode(&mut decoder, &stream)?, compressed);
        assert_eq!(output.decode(&mut decoder, &compressed)?, compressed);
        decoder.reinit()?;
        assert_eq!(output.decode(&mut decoder, &compressed)?, b"");
        assert_eq!(output.all, raw.repeat(2));
    }
    Ok(())
}

#[test]
fn finishing_inside_a_frame_fails_after_the_whole_blocks() {
    let (_, compressed) = At(1).sample();
    for (at, mut output) in (0..compressed.len()).flat_map(|at| outputs().map(move |out| (at, out)))
    {
        let error = output.decode(&mut HuffDecoder::new(), &compressed[..at]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
        assert_eq!(output.all, good_data(&compressed[..at]).0);
    }
}

#[test]
fn the_output_limit_counts_across_frames() -> io::Result<()> {
    let (_, compressed) = At(1).sample();
    let mut decoder = HuffDecoder::with_options(DecodeOptions::default().with_max_output(1000));
    let mut output = outputs().last().unwrap();
    output.decode(&mut decoder, &compressed)?;
    decoder.reinit()?;
    assert!(
        output.decode(&mut decoder, &compressed).unwrap_err().to_string().contains("limit of 1000")
    );
    Ok(())
}
