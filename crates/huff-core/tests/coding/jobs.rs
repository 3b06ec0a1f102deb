//! The jobs of the parallel adapters, run on one thread. The fuzz targets use this too.

use std::collections::VecDeque;

use huff_core::Error;
use huff_core::internal::batch::{Job, Splitter};

/// As on a pool, the splitter runs this many jobs ahead of those it has joined.
const AHEAD: usize = 2;

/// The output of `splitter`, and how it ends, when it is fed at most `step` bytes at a time and
/// flushed between `pieces`.
pub fn in_batches<'a, S: Splitter>(
    mut splitter: S,
    pieces: impl IntoIterator<Item = &'a [u8]>,
    step: usize,
) -> (Vec<u8>, Result<(), Error>) {
    let (mut output, mut jobs, mut spare) = (Vec::new(), VecDeque::new(), Vec::new());
    let mut pieces = pieces.into_iter();
    let mut input = pieces.next().unwrap_or_default();
    let mut coders: [<S::Job as Job>::Coder; 2] = Default::default();
    loop {
        while jobs.len() < AHEAD {
            if let Some(job) = splitter.split(&mut spare) {
                jobs.push_back(job);
            } else if !splitter.is_open() {
                break;
            } else if input.is_empty() {
                match pieces.next() {
                    Some(next) => {
                        splitter.flush();
                        input = next;
                    }
                    None => splitter.finish(),
                }
            } else {
                let room = splitter.room();
                let len = room.len().min(step).min(input.len());
                assert!(len > 0, "an open splitter has no room");
                room[..len].copy_from_slice(input.split_off(..len).unwrap());
                splitter.commit(len);
            }
        }
        let Some(mut job) = jobs.pop_front() else { break };
        if !job.follows() {
            coders.swap(0, 1);
        }
        job.run(&mut coders[0]);
        let sound = splitter.join(&mut job);
        output.extend_from_slice(job.output());
        if !sound {
            splitter.flush();
            assert!(splitter.split(&mut spare).is_none(), "a job follows a failed one");
            break;
        }
        job.consume(usize::MAX);
        spare.push(job);
    }
    (output, splitter.outcome())
}
