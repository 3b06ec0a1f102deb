//! Sparse output: long runs of zeros are skipped with a seek, which leaves a hole.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use crate::engine::cancel::CancelToken;
use crate::engine::sys::Interest;

/// Zeros are looked for in aligned pieces of this length. Shorter holes would scatter a file over
/// the disk to save little.
const PIECE_LEN: usize = 32 << 10;
static ZEROS: [u8; PIECE_LEN] = [0; PIECE_LEN];

#[derive(Debug)]
pub(super) struct Holes {
    /// The offset of the next byte, if the file ends before it and so may have holes.
    offset: Option<u64>,
    /// The zeros before that offset which the file does not reach yet.
    skipped: i64,
}

impl Holes {
    /// For a file that ends at `end`. With `None`, every byte is written.
    pub fn after(end: Option<u64>) -> Self {
        Self { offset: end, skipped: 0 }
    }

    /// Skips the zeros, or writes the data, that `bytes` begin with. Returns their length.
    pub fn write(&mut self, file: &File, bytes: &[u8], cancel: &CancelToken) -> io::Result<usize> {
        let Some(offset) = self.offset.filter(|_| !bytes.is_empty()) else {
            return put(file, bytes, cancel);
        };
        let to_boundary = PIECE_LEN - (offset % PIECE_LEN as u64) as usize;
        let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
        let is_zeros = |piece: &[u8]| *piece == ZEROS[..piece.len()];
        let zeros = is_zeros(first);
        let alike = rest.chunks(PIECE_LEN).take_while(|piece| is_zeros(piece) == zeros);
        let mut len = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if zeros {
            cancel.check()?;
            self.skipped += len as i64;
        } else {
            self.seek(file)?;
            len = put(file, &bytes[..len], cancel)?;
        }
        self.offset = Some(offset + len as u64);
        Ok(len)
    }

    /// Writes the last zero of an open hole. Setting the length instead could cut off what another
    /// process has written through the same descriptor.
    pub fn close(&mut self, file: &File, cancel: &CancelToken) -> io::Result<()> {
        if self.skipped > 0 {
            self.skipped -= 1;
            self.seek(file)?;
            if put(file, &[0], cancel)? == 0 {
                return Err(io::ErrorKind::WriteZero.into());
            }
        }
        Ok(())
    }

    fn seek(&mut self, mut file: &File) -> io::Result<()> {
        match std::mem::take(&mut self.skipped) {
            0 => Ok(()),
            len => file.seek(SeekFrom::Current(len)).map(drop),
        }
    }
}

fn put(file: &File, bytes: &[u8], cancel: &CancelToken) -> io::Result<usize> {
    cancel.retry(file, Interest::Write, |file| file.write(bytes))
}
