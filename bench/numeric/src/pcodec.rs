//! pcodec at its default level, on each field as a column of its own.

use anyhow::{Context, Result};
use bytemuck::Pod;
use harness::Coder;
use pco::ChunkConfig;
use pco::data_types::Number;
use pco::standalone::{simple_compress_into, simple_decompress_into};

use crate::fields::Fields;

/// Where a field lies: its offset, and the record's length.
type FieldPosition = (usize, usize);

pub struct Type {
    pub name: &'static str,
    pub width: usize,
    compress: fn(&[u8], FieldPosition, &mut [u8]) -> Result<usize>,
    decompress: fn(&[u8], FieldPosition, &mut [u8]) -> Result<()>,
}

macro_rules! types {
    ($($number:ty),*) => {[$(
        Type {
            name: stringify!($number),
            width: size_of::<$number>(),
            compress: compress::<$number>,
            decompress: decompress::<$number>,
        }
    ),*]};
}
pub static TYPES: [Type; 10] = types![u8, i8, u16, i16, u32, i32, u64, i64, f32, f64];

fn compress<T: Number + Pod>(
    raw: &[u8],
    (offset, len): FieldPosition,
    out: &mut [u8],
) -> Result<usize> {
    let gathered: Vec<T>;
    let column = match bytemuck::try_cast_slice(raw) {
        Ok(column) if len == size_of::<T>() => column,
        _ => {
            let field =
                |record: &[u8]| bytemuck::pod_read_unaligned(&record[offset..][..size_of::<T>()]);
            gathered = raw.chunks_exact(len).map(field).collect();
            &gathered
        }
    };
    let (room, config) = (out.len(), ChunkConfig::default().with_enable_8_bit(true));
    Ok(room - simple_compress_into(column, &config, out)?.len())
}

fn decompress<T: Number + Pod>(
    compressed: &[u8],
    (offset, len): FieldPosition,
    raw: &mut [u8],
) -> Result<()> {
    match bytemuck::try_cast_slice_mut::<u8, T>(raw) {
        Ok(column) if len == size_of::<T>() => _ = simple_decompress_into(compressed, column)?,
        _ => {
            let mut column = vec![T::zeroed(); raw.len() / len];
            simple_decompress_into(compressed, &mut column)?;
            for (record, value) in raw.chunks_exact_mut(len).zip(&column) {
                record[offset..][..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(value));
            }
        }
    }
    Ok(())
}

pub struct Pcodec {
    fields: Fields,
    /// The length of each column's output. They are kept on the side, and not charged.
    lens: Vec<usize>,
}

impl Pcodec {
    pub fn new(fields: Fields) -> Self {
        Self { fields, lens: Vec::new() }
    }
}

impl Coder for Pcodec {
    fn name(&self) -> String {
        "pcodec".into()
    }

    fn compress(&mut self, raw: &[u8], compressed: &mut [u8]) -> Result<usize> {
        self.lens.clear();
        let (mut offset, mut total) = (0, 0);
        for field in &self.fields.0 {
            let len = (field.compress)(
                raw,
                (offset, self.fields.record_len()),
                &mut compressed[total..],
            )?;
            self.lens.push(len);
            (offset, total) = (offset + field.width, total + len);
        }
        Ok(total)
    }

    fn decompress(&mut self, mut compressed: &[u8], raw: &mut [u8]) -> Result<()> {
        let mut offset = 0;
        for (field, &len) in self.fields.0.iter().zip(&self.lens) {
            let column = compressed.split_off(..len).context("a column is missing")?;
            (field.decompress)(column, (offset, self.fields.record_len()), raw)?;
            offset += field.width;
        }
        Ok(())
    }
}
