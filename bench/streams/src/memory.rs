//! The heap that one end of a connection holds.

use std::io;

use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::contender::{Contender, Duplex, each};
use crate::loopback::{MESSAGE_LEN, adopt, connect, exchange, listen, messages};
use crate::report::Unit::Number;
use crate::report::{compared, contenders, list};
use crate::{Effort, Input, heap};

const BURST_LEN: usize = 4 << 20;
/// The peers' read buffer is tokio's default, as a server with many connections would leave it.
const BUFFER_LEN: usize = 8 << 10;

async fn pour(from: &mut impl Duplex, to: &mut impl Duplex, burst: &[u8]) -> io::Result<()> {
    let mut received = vec![0; burst.len()];
    let send = async {
        from.write_all(burst).await?;
        from.flush().await
    };
    tokio::try_join!(send, to.read_exact(&mut received))?;
    assert!(received == burst, "a burst differs");
    Ok(())
}

/// The KiB that dropping an end frees, after `burst` and then `count` messages have gone each way.
async fn held(contender: Contender, raw: &[u8], burst: &[u8], count: usize) -> io::Result<f64> {
    let (near, far) = connect(&listen()?)?;
    let (mut near, mut far) = (adopt(near)?, adopt(far)?);
    let mut near = contender.duplex(&mut near, BUFFER_LEN);
    let mut far = contender.duplex(&mut far, BUFFER_LEN);
    if !burst.is_empty() {
        pour(&mut near, &mut far, burst).await?;
        pour(&mut far, &mut near, burst).await?;
    }
    for message in messages(raw).take(count) {
        exchange(&mut near, &mut far, message).await?;
    }
    let in_use = || match contender {
        Contender::Zstd => heap::in_use_with_c().map_or(f64::NAN, |len| len as f64),
        _ => heap::in_use() as f64,
    };
    let before = in_use();
    drop((near, far));
    Ok((before - in_use()) / 2.0 / 1024.0)
}

pub fn per_end(inputs: &[Input], effort: Effort) -> io::Result<()> {
    let Input { name, raw, .. } = &inputs[0];
    let burst: Vec<u8> = raw.iter().copied().cycle().take(BURST_LEN).collect();
    let long = format!("{} MB of messages", effort.dialogue_len as f64 / 1e6);
    let mut rows = Vec::new();
    for (after, burst, count) in [
        ("10 messages", &[][..], 10),
        (&long, &[], effort.dialogue_len / MESSAGE_LEN),
        ("a 4 MiB burst, then 10 messages", &burst, 10),
        ("a 4 MiB burst, then 1,000 messages", &burst, 1000),
    ] {
        rows.push(compared(after, each(async |one| held(one, raw, burst, count).await)?));
    }
    list(
        &format!("KiB of heap per end, after this much of {name} each way"),
        &contenders(Number),
        &rows,
    );
    Ok(())
}
