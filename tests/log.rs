//! The tokio appender and follower, in spawned tasks and on real files.

#![cfg(any(unix, windows))]

use std::fs;
use std::io::ErrorKind;

use futures_util::FutureExt;
use huff_core::{compress, decompress};
use huff_stream::Options;
use huff_stream::tokio::log::{Appender, Follower};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt};

fn level_2() -> Options {
    Options::default().with_level(2)
}

#[tokio::test]
async fn a_follower_gets_each_line_once_through_restarts_and_repairs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let mut lines = Follower::new(&path).lines();
    let reader = tokio::spawn(async move {
        for number in 0..100 {
            // A read that is dropped takes nothing with it.
            let line = match lines.next_line().now_or_never() {
                Some(line) => line,
                None => lines.next_line().await,
            };
            assert_eq!(line.unwrap().unwrap(), format!("line {number}"));
        }
    });
    let writer = tokio::spawn(async move {
        for run in 0..10 {
            let mut log = Appender::open(&path, level_2()).await.unwrap();
            assert_eq!(log.removed(), if run == 0 { 0 } else { 4 });
            for number in run * 10..run * 10 + 10 {
                log.write_all(format!("line {number}\n").as_bytes()).await.unwrap();
                log.flush().await.unwrap();
            }
            log.shutdown().await.unwrap();
            drop(log);
            let file = fs::OpenOptions::new().write(true).open(&path).unwrap();
            file.set_len(file.metadata().unwrap().len() - 21).unwrap();
        }
    });
    writer.await.unwrap();
    reader.await.unwrap();
}

#[tokio::test]
async fn a_flush_covers_what_was_written_after_an_earlier_one_was_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let data = b"more than a queue's worth\n".repeat(50_000);
    let mut log = Appender::open(&path, level_2()).await.unwrap();
    log.write_all(b"first\n").await.unwrap();
    log.flush().now_or_never().transpose().unwrap();
    log.write_all(&data).await.unwrap();
    log.flush().await.unwrap();
    let mut follower = Follower::from(huff_core::io::log::Follower::new(&path).with_offset(6));
    let mut read = vec![0; data.len()];
    follower.read_exact(&mut read).await.unwrap();
    assert!(read == data);
}

#[tokio::test]
async fn a_drop_keeps_the_data_and_frees_the_lock() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let mut log = Appender::open(&path, level_2()).await.unwrap();
    log.write_all(b"never flushed").await.unwrap();
    let refusal = Appender::open(&path, level_2()).await.unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::ResourceBusy);
    drop(log);
    Appender::open(&path, level_2()).await.unwrap().shutdown().await.unwrap();
    assert_eq!(decompress(&fs::read(path).unwrap()).unwrap(), b"never flushed");
}

#[tokio::test]
async fn a_follower_yields_the_good_data_before_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    fs::write(&path, [&compress(b"good")[..], b"plain text"].concat()).unwrap();
    let mut data = Vec::new();
    let error = Follower::new(path).read_to_end(&mut data).await.unwrap_err();
    assert_eq!((error.kind(), &data[..]), (ErrorKind::InvalidData, &b"good"[..]));
}
