//! What short blocks cost.

use std::io;

use tokio::fs::File;
use tokio::io::AsyncWriteExt;

use crate::Input;
use crate::contender::{Contender, Huff, Zstd, block_on, verify};
use crate::report::Unit::Percent;
use crate::report::{share, table};

async fn copied<C: Contender>(input: &Input) -> io::Result<f64> {
    let mut coded = Vec::new();
    let mut encoder = C::encoder(&mut coded);
    tokio::io::copy(&mut File::open(&input.path).await?, &mut encoder).await?;
    encoder.shutdown().await?;
    drop(encoder);
    verify::<C>(&coded, &input.plain).await?;
    Ok(share(coded.len(), input.plain.len()))
}

pub fn copy_from_file(inputs: &[Input]) -> io::Result<()> {
    let mut rows = Vec::new();
    for input in inputs {
        let whole = share(huff_core::compress(&input.plain).len(), input.plain.len());
        let (huff, zstd) = (block_on(copied::<Huff>(input))?, block_on(copied::<Zstd>(input))?);
        rows.push((&*input.name, vec![whole, huff, huff / whole, zstd]));
    }
    let columns =
        ["`compress`", "copied", "of `compress`", "zstd copied"].map(|name| (name, Percent));
    table("`tokio::io::copy` from a file", "at most 101% of `compress`", &columns, &rows);
    Ok(())
}

async fn line_by_line<C: Contender>(plain: &[u8]) -> io::Result<f64> {
    let mut coded = Vec::new();
    let mut encoder = C::encoder(&mut coded);
    for line in plain.split_inclusive(|&byte| byte == b'\n') {
        encoder.write_all(line).await?;
        encoder.flush().await?;
    }
    encoder.shutdown().await?;
    drop(encoder);
    verify::<C>(&coded, plain).await?;
    Ok(share(coded.len(), plain.len()))
}

/// Passes over files that hold a zero byte, as they are not text.
pub fn flush_each_line(inputs: &[Input]) -> io::Result<()> {
    let mut rows = Vec::new();
    for Input { name, plain, .. } in inputs.iter().filter(|input| !input.plain.contains(&0)) {
        let sizes =
            [block_on(line_by_line::<Huff>(plain))?, block_on(line_by_line::<Zstd>(plain))?];
        rows.push((&**name, sizes.into()));
    }
    let target = "`bible.txt` at most 64%, `urls.10K` at most 82%";
    table("A flush after every line", target, &[("huff", Percent), ("zstd", Percent)], &rows);
    Ok(())
}
