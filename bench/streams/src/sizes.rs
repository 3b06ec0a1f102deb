//! What short blocks cost. Each size is that of a whole stream, with its header and its end.

use std::io;

use huff_core::Compressor;
use tokio::fs::File;
use tokio::io::{AsyncWrite, AsyncWriteExt};

use crate::contender::{Contender, at_level, each};
use crate::report::Unit::{Percent, Ratio};
use crate::report::{compared, contenders, share, table};
use crate::{Effort, Input, texts};

const FIRST_LINES: usize = 20;

/// The compression ratio of `raw`, which `write` hands to an encoder.
async fn size(
    contender: Contender,
    raw: &[u8],
    write: impl AsyncFnOnce(&mut (dyn AsyncWrite + Unpin + '_)) -> io::Result<()>,
) -> io::Result<f64> {
    let mut compressed = Vec::new();
    let mut encoder = contender.encoder(&mut compressed);
    write(&mut encoder).await?;
    encoder.shutdown().await?;
    drop(encoder);
    contender.verify(&compressed, raw).await?;
    Ok(share(compressed.len(), raw.len()))
}

pub fn copy_from_file(inputs: &[Input], _: Effort) -> io::Result<()> {
    let mut rows = Vec::new();
    for Input { name, path, raw } in inputs {
        let sizes = each(async |contender| {
            size(contender, raw, async |encoder| {
                tokio::io::copy(&mut File::open(path).await?, encoder).await.map(drop)
            })
            .await
        })?;
        let mut row = compared(name, sizes);
        for (level, copied) in [1, 2].into_iter().zip(sizes) {
            let whole = Compressor::new(at_level(level)).compress(raw)?;
            row.1.push(copied / share(whole.len(), raw.len()));
        }
        rows.push(row);
    }
    let losses = [("level 1 / unflushed", Ratio), ("level 2 / unflushed", Ratio)];
    let columns = [&contenders(Percent)[..], &losses].concat();
    table("Size after `tokio::io::copy` from a `File`", &columns, &rows);
    Ok(())
}

fn line_by_line(title: &str, inputs: &[Input], max_lines: usize) -> io::Result<()> {
    let mut rows = Vec::new();
    for Input { name, raw, .. } in texts(inputs) {
        let lines: Vec<_> = raw.split_inclusive(|&byte| byte == b'\n').take(max_lines).collect();
        let sizes = each(async |contender| {
            size(contender, &lines.concat(), async |encoder| {
                for line in &lines {
                    encoder.write_all(line).await?;
                    encoder.flush().await?;
                }
                Ok(())
            })
            .await
        })?;
        rows.push(compared(name, sizes));
    }
    table(title, &contenders(Percent), &rows);
    Ok(())
}

pub fn all_lines(inputs: &[Input], _: Effort) -> io::Result<()> {
    line_by_line("Size with a flush after every line", inputs, usize::MAX)
}

pub fn first_lines(inputs: &[Input], _: Effort) -> io::Result<()> {
    let title = format!("Size of the first {FIRST_LINES} lines, with a flush after each");
    line_by_line(&title, inputs, FIRST_LINES)
}
