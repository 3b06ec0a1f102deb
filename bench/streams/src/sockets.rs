//! Speed over loopback TCP.

use std::time::Instant;
use std::{io, thread};

use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::contender::{CHUNK_LEN, Contender, Outcome, best_of, block_on};
use crate::loopback::{MESSAGE_LEN, adopt, connect, exchange, listen, messages, metered};
use crate::report::Unit::{Number, Percent};
use crate::report::{compared, contenders, table};
use crate::{Effort, Input, texts};

/// The peers' read buffer is as large as `HuffStream`'s grows.
const BUFFER_LEN: usize = 2 * CHUNK_LEN;

/// Sends `raw` from one thread to another, once on each of `repeats` connections. Repeats on one
/// connection would fall inside the window for a small file.
fn transfer(contender: Contender, raw: &[u8], repeats: usize) -> io::Result<Outcome> {
    let listener = listen()?;
    let pairs = (0..repeats).map(|_| connect(&listener));
    let (senders, receivers): (Vec<_>, Vec<_>) = pairs.collect::<io::Result<_>>()?;
    let send = async || {
        for socket in senders {
            let mut stream = contender.duplex(adopt(socket)?, BUFFER_LEN);
            for chunk in raw.chunks(CHUNK_LEN) {
                stream.write_all(chunk).await?;
            }
            stream.shutdown().await?;
        }
        Ok(())
    };
    let receive = async {
        let (mut buffer, mut compressed_len) = (vec![0; CHUNK_LEN], 0);
        for socket in receivers {
            let (mut socket, mut rest) = (adopt(socket)?, raw);
            let mut stream =
                contender.duplex(metered(&mut socket, &mut compressed_len), BUFFER_LEN);
            while let len @ 1.. = stream.read(&mut buffer).await? {
                assert!(rest.split_off(..len) == Some(&buffer[..len]), "a transfer differs");
            }
            assert!(rest.is_empty(), "a transfer is short");
        }
        Ok(compressed_len)
    };
    let start = Instant::now();
    thread::scope(|scope| {
        let sender = scope.spawn(|| block_on(send()));
        let compressed_len = block_on(receive)?;
        sender.join().expect("the sender panicked")?;
        Ok(Outcome::mean(start.elapsed(), compressed_len, repeats))
    })
}

pub fn bulk(inputs: &[Input], effort: Effort) -> io::Result<()> {
    let (mut speeds, mut sizes) = (Vec::new(), Vec::new());
    for Input { name, raw, .. } in inputs {
        let (len, repeats) = (raw.len() as f64, (effort.bulk_len / raw.len()).clamp(1, 64));
        let best = best_of(effort.rounds, |one| transfer(one, raw, one.repeats(repeats)))?;
        speeds.push(compared(name, best.map(|outcome| len / outcome.seconds / 1e9)));
        sizes.push(compared(name, best.map(|outcome| outcome.compressed_len / len)));
    }
    table("Bulk over loopback TCP, a thread for each end, in GB/s", &contenders(Number), &speeds);
    table("Size of those transfers", &contenders(Percent), &sizes);
    Ok(())
}

/// Both ends share a thread, as the time to wake another would hide the coders' part.
async fn dialogue(contender: Contender, raw: &[u8], count: usize) -> io::Result<Outcome> {
    let (near, far) = connect(&listen()?)?;
    let (mut near, mut far, mut sent, mut answered) = (adopt(near)?, adopt(far)?, 0, 0);
    let start = Instant::now();
    {
        let mut near = contender.duplex(metered(&mut near, &mut answered), BUFFER_LEN);
        let mut far = contender.duplex(metered(&mut far, &mut sent), BUFFER_LEN);
        for message in messages(raw).take(count) {
            exchange(&mut near, &mut far, message).await?;
        }
    }
    Ok(Outcome::mean(start.elapsed(), sent, count))
}

/// No message is sent twice, since a repeat would match itself whole.
pub fn round_trips(inputs: &[Input], effort: Effort) -> io::Result<()> {
    let (mut times, mut sizes) = (Vec::new(), Vec::new());
    for Input { name, raw, .. } in texts(inputs) {
        let count = effort.round_trips.min(raw.len() / MESSAGE_LEN);
        let best = best_of(effort.rounds, |one| block_on(dialogue(one, raw, count)))?;
        times.push(compared(name, best.map(|outcome| outcome.seconds * 1e6)));
        sizes.push(compared(name, best.map(|outcome| outcome.compressed_len / MESSAGE_LEN as f64)));
    }
    table(
        &format!("Round trip of a {MESSAGE_LEN}-byte message, in µs"),
        &contenders(Number),
        &times,
    );
    table("Size of those messages", &contenders(Percent), &sizes);
    Ok(())
}
