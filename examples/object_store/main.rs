//! A log streamed to an object store, and 4 KiB read back from its middle.
//!
//! `cargo run --release --example object_store` uses the store in memory. S3, GCS and Azure differ
//! only in the line that makes the store.

mod metered;
mod transfer;

use std::io;
use std::sync::Arc;

use huff_stream::Options;
use object_store::ObjectStore;
use object_store::memory::InMemory;
use object_store::path::Path;

fn log(lines: u32) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let line = |n| format!("{n} GET /orders/{:032x} 200 {}ms\n", rng.u128(..), rng.u8(..));
    (0..lines).map(line).collect::<String>().into_bytes()
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let store: Arc<dyn ObjectStore> = Arc::new(InMemory::new());
    let (log, path) = (log(600_000), Path::from("logs/orders.huff"));

    let meta = transfer::upload(&store, &path, &log[..], Options::default().with_level(2)).await?;
    println!("{path}: {} bytes, stored in {}", log.len(), meta.size);

    let (middle, mut part) = (log.len() / 2, [0; 4096]);
    let cost = transfer::read_at(&store, &meta, middle as u64, &mut part).await?;
    assert!(log[middle..].starts_with(&part), "the part differs");
    println!("4 KiB from its middle: {} requests, {} bytes", cost.requests, cost.bytes);
    Ok(())
}

#[cfg(test)]
mod tests {
    use object_store::ObjectStoreExt;
    use tokio::io::AsyncReadExt;

    use super::*;

    #[tokio::test]
    async fn any_part_of_an_object_costs_a_few_requests() {
        let store: Arc<dyn ObjectStore> = Arc::new(InMemory::new());
        let (log, path) = (log(170_000), Path::from("log"));
        for level in [1, 2] {
            let options = Options::default().with_level(level);
            let meta = transfer::upload(&store, &path, &log[..], options).await.unwrap();
            let object = store.get(&path).await.unwrap().bytes().await.unwrap();
            assert!(object.len() > 3 << 20 && huff_core::decompress(&object).unwrap() == log);
            let mut part = [0; 4096];
            // The third part lies across two index entries.
            for offset in [0, log.len() / 2, (4 << 20) - 100, log.len() - part.len()] {
                let cost =
                    transfer::read_at(&store, &meta, offset as u64, &mut part).await.unwrap();
                assert!(log[offset..].starts_with(&part));
                let (requests, bytes) = (cost.requests, cost.bytes);
                assert!(requests <= 6 && bytes <= 3 << 20, "{offset}: {requests}, {bytes}");
            }
        }
    }

    #[tokio::test]
    async fn a_source_that_fails_leaves_no_object() {
        let store: Arc<dyn ObjectStore> = Arc::new(InMemory::new());
        let (log, path) = (log(1000), Path::from("log"));
        let failing = huff_stream::tokio::bufread::HuffDecoder::new(&b"not huff data"[..]);
        let source = tokio::io::BufReader::new(log.as_slice().chain(failing));
        transfer::upload(&store, &path, source, Options::default()).await.unwrap_err();
        assert!(matches!(store.head(&path).await, Err(object_store::Error::NotFound { .. })));
    }
}
