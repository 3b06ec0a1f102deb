//! Takes a file and a level. For each line of standard input it makes the call that the line names,
//! and prints the seconds that it took. So `measure.py` can take turns with it.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;
use std::{env, fs, io};

use huff_core::{Compressor, Decompressor, Options};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, level] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: huff-bench-python FILE LEVEL".into());
    };
    let (data, options) = (fs::read(path)?, Options::default().with_level(level.parse()?));
    let compressed = Compressor::new(options).compress(&data)?;
    let mut buffer = vec![1; huff_core::max_compressed_len(data.len())];
    for line in io::stdin().lines() {
        let start = Instant::now();
        match line?.as_str() {
            "compress" => drop(black_box(Compressor::new(options).compress(&data)?)),
            "compress_into" => _ = Compressor::new(options).compress_into(&data, &mut buffer)?,
            "decompress" => drop(black_box(Decompressor::default().decompress(&compressed)?)),
            "decompress_into" => {
                Decompressor::default().decompress_into(&compressed, &mut buffer)?;
            }
            other => return Err(format!("unknown call: {other}").into()),
        }
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
