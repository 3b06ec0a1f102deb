//! What the blocks of a file were given, as the decoder's `tracing` events tell it.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use tracing::field::{Field, Visit};
use tracing::{Event, Metadata, Subscriber, span};

use crate::report::ratio;

#[derive(Clone, Copy, Default)]
struct Sum {
    blocks: u64,
    compressed: u64,
    plain: u64,
}

/// The sums for each kind of block.
#[derive(Default)]
pub struct Census(Mutex<BTreeMap<String, Sum>>);

impl Census {
    /// Counts the blocks that `decode` verifies.
    pub fn take<T>(decode: impl FnOnce() -> io::Result<T>) -> io::Result<Arc<Self>> {
        let census = Arc::new(Self::default());
        tracing::subscriber::with_default(Arc::clone(&census), decode)?;
        Ok(census)
    }

    /// A row for each kind, with the one that holds the most data first.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let kinds = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut rows: Vec<_> = kinds.iter().collect();
        rows.sort_by_key(|(_, sum)| std::cmp::Reverse(sum.plain));
        rows.into_iter().try_for_each(|(kind, &Sum { blocks, compressed, plain })| {
            let what = format!("{blocks} {kind} block{}", if blocks == 1 { "" } else { "s" });
            let ratio = ratio(compressed.into(), plain.into());
            writeln!(out, "{:8}{what:<24} {compressed:>13} {plain:>13} {ratio:>7}", "")
        })
    }
}

/// The fields of one event.
#[derive(Default)]
struct Block {
    kind: Option<String>,
    sum: Sum,
}

impl Visit for Block {
    fn record_str(&mut self, field: &Field, value: &str) {
        if field.name() == "kind" {
            self.kind = Some(value.to_owned());
        }
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        match field.name() {
            "bytes_in" => self.sum.compressed = value,
            "bytes_out" => self.sum.plain = value,
            _ => {}
        }
    }

    fn record_debug(&mut self, _: &Field, _: &dyn Debug) {}
}

/// It enables no span, so those methods are never called.
impl Subscriber for Census {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event() && metadata.target() == "huff"
    }

    fn event(&self, event: &Event<'_>) {
        let mut block = Block::default();
        event.record(&mut block);
        let Some(kind) = block.kind else { return };
        let mut kinds = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let sum = kinds.entry(kind).or_default();
        sum.blocks += 1;
        sum.compressed += block.sum.compressed;
        sum.plain += block.sum.plain;
    }

    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}

    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}

    fn enter(&self, _: &span::Id) {}

    fn exit(&self, _: &span::Id) {}
}
