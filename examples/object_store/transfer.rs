//! Up as a stream, and back down in part.

use std::io::{self, SeekFrom};
use std::sync::Arc;

use huff_stream::Options;
use huff_stream::tokio::{seek::HuffDecoder, write::HuffEncoder};
use object_store::buffered::BufWriter;
use object_store::path::Path;
use object_store::{ObjectMeta, ObjectStore, ObjectStoreExt};
use tokio::io::{AsyncBufRead, AsyncReadExt, AsyncSeekExt, AsyncWriteExt};

use crate::metered::Metered;

/// Compresses `source` into an object, which goes up in parts as it grows.
pub async fn upload(
    store: &Arc<dyn ObjectStore>,
    path: &Path,
    mut source: impl AsyncBufRead + Unpin,
    options: Options,
) -> io::Result<ObjectMeta> {
    // Without an index, a seek would have to walk the object from its start.
    let options = options.with_index(true);
    let object = BufWriter::new(Arc::clone(store), path.clone());
    let mut encoder = HuffEncoder::with_options(object, options);
    if let Err(error) = tokio::io::copy_buf(&mut source, &mut encoder).await {
        // A store may keep, and charge for, the parts of an upload that is only dropped.
        encoder.into_inner().abort().await?;
        return Err(error);
    }
    // This ends the frame and completes the upload. The object exists only from here on.
    encoder.shutdown().await?;
    Ok(store.head(path).await?)
}

/// Fills `part` with the uncompressed bytes at `offset`, and gives what that cost.
pub async fn read_at(
    store: &Arc<dyn ObjectStore>,
    meta: &ObjectMeta,
    offset: u64,
    part: &mut [u8],
) -> io::Result<Metered> {
    let mut decoder = HuffDecoder::new(Metered::new(Arc::clone(store), meta));
    decoder.seek(SeekFrom::Start(offset)).await?;
    decoder.read_exact(part).await?;
    Ok(decoder.into_inner())
}
