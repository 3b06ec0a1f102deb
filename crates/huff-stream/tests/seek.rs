//! The seeking decoder over a source that goes pending before every operation.
#![cfg(feature = "tokio")]

use std::io::{self, Cursor, ErrorKind, SeekFrom};
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker, ready};

use huff_core::{Compressor, Method, Options, compress, max_compressed_len};
use huff_stream::tokio::seek::HuffDecoder;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncSeek, AsyncSeekExt, ReadBuf};

/// Like a file, it refuses to start a seek while another operation is under way.
struct Slow {
    inner: Cursor<Vec<u8>>,
    busy: bool,
}

impl Slow {
    fn decoder(coded: Vec<u8>) -> HuffDecoder<Self> {
        HuffDecoder::new(Self { inner: Cursor::new(coded), busy: false })
    }

    fn poll_turn(&mut self, cx: &Context<'_>) -> Poll<()> {
        self.busy = !self.busy;
        if self.busy {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        Poll::Ready(())
    }
}

impl AsyncRead for Slow {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        ready!(self.poll_turn(cx));
        let len =
            io::Read::read(&mut self.inner, buf.initialize_unfilled_to(buf.remaining().min(9000)))?;
        buf.advance(len);
        Poll::Ready(Ok(()))
    }
}

impl AsyncSeek for Slow {
    fn start_seek(mut self: Pin<&mut Self>, to: SeekFrom) -> io::Result<()> {
        assert!(!self.busy, "a seek began during another operation");
        Pin::new(&mut self.inner).start_seek(to)
    }

    fn poll_complete(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<u64>> {
        self.poll_turn(cx).map(|()| Ok(self.inner.position()))
    }
}

/// Data, and the same as two indexed frames.
fn sample() -> (Vec<u8>, Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut plain = vec![0; 4_500_000];
    rng.fill(&mut plain);
    let mut compressor = Compressor::new(Options::default().with_index(true));
    let frames = plain.chunks(2_300_000).map(|part| {
        let mut coded = vec![0; max_compressed_len(part.len())];
        let len = compressor.compress_into(part, &mut coded).unwrap();
        coded.truncate(len);
        coded
    });
    let coded = frames.collect::<Vec<_>>().concat();
    (plain, coded)
}

#[tokio::test]
async fn any_range_is_right_even_after_a_cancelled_read_elsewhere() {
    let (plain, coded) = sample();
    let mut decoder = Slow::decoder(coded);
    let mut rng = fastrand::Rng::with_seed(2);
    let mut found = vec![0; 50_000];
    for _ in 0..100 {
        decoder.seek(SeekFrom::Start(rng.u64(..4_500_000))).await.unwrap();
        let mut read = pin!(decoder.read(&mut found));
        let mut cx = Context::from_waker(Waker::noop());
        (0..rng.usize(..100)).any(|_| read.as_mut().poll(&mut cx).is_ready());

        let offset = rng.usize(..plain.len() - found.len());
        decoder.seek(SeekFrom::Start(offset as u64)).await.unwrap();
        decoder.read_exact(&mut found).await.unwrap();
        assert!(found == plain[offset..][..found.len()], "{offset}");
    }
    assert_eq!(decoder.seek(SeekFrom::End(-10)).await.unwrap(), 4_499_990);
    assert_eq!(decoder.read(&mut found).await.unwrap(), 10);
    assert_eq!(decoder.read(&mut found).await.unwrap(), 0);
}

#[tokio::test]
async fn a_failed_seek_leaves_the_position_alone() {
    let mut coded = compress(b"abcdef");
    coded.pop();
    let mut decoder = Slow::decoder(coded);
    decoder.seek(SeekFrom::Start(2)).await.unwrap();
    let cut = decoder.seek(SeekFrom::End(0)).await.unwrap_err();
    assert_eq!(cut.kind(), ErrorKind::UnexpectedEof);
    let negative = decoder.seek(SeekFrom::Current(-3)).await.unwrap_err();
    assert_eq!(negative.kind(), ErrorKind::InvalidInput);
    assert_eq!(decoder.read_u8().await.unwrap(), b'c');
}

#[test]
fn a_long_skip_over_a_ready_source_lets_other_tasks_run() {
    let mut decoder = HuffDecoder::new(Cursor::new(compress(&sample().0)));
    let mut seek = pin!(decoder.seek(SeekFrom::End(0)));
    let mut cx = Context::from_waker(Waker::noop());
    let turns = (1..100).find(|_| seek.as_mut().poll(&mut cx).is_ready());
    assert!(turns.is_some_and(|turns| turns > 1), "{turns:?}");
}

#[test]
fn a_loop_of_reads_and_a_replay_of_dependent_blocks_let_other_tasks_run() {
    let cx = &mut Context::from_waker(Waker::noop());
    let zeros = vec![0; 4 << 20];
    let mut decoder = HuffDecoder::new(Cursor::new(compress(&zeros)));
    let mut all = Vec::new();
    assert!(pin!(decoder.read_to_end(&mut all)).poll(cx).is_pending());
    assert!((1..=2 << 20).contains(&all.len()), "{}", all.len());

    // Each block needs the one before, and together they are a few fetches.
    let options = Options::default().with_method(Method::BlockwiseAdaptive);
    let coded = Compressor::new(options).compress(&zeros).unwrap();
    let mut decoder = HuffDecoder::new(Cursor::new(coded));
    let mut last_byte = pin!(async {
        decoder.seek(SeekFrom::Start(zeros.len() as u64 - 1)).await?;
        decoder.read_u8().await
    });
    let turns = (1..1000).find(|_| last_byte.as_mut().poll(cx).map(Result::unwrap).is_ready());
    assert!(turns.is_some_and(|turns| turns >= 4), "{turns:?}");
}
