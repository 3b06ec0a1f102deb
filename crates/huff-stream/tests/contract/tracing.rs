//! What a subscriber sees of a stream.

use std::fmt::{Debug, Write};
use std::sync::{Arc, Mutex};

use huff_stream::Options;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber, field::Field};

use crate::adapters::{Setup, reading_decoders, writing_encoders};
use crate::data::frame;
use crate::wire::Wire;

/// Keeps a line for each span and event. A span's id is its line's number, from 1.
#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    fn of(body: impl FnOnce()) -> Vec<String> {
        // With a single subscriber alive, `tracing` lets any other thread decide for all that a
        // call site is of no interest.
        let _second = tracing::Dispatch::new(Self::default());
        let log = Self::default();
        tracing::subscriber::with_default(log.clone(), body);
        log.0.lock().unwrap().clone()
    }

    fn add(&self, mut line: String, record: impl FnOnce(&mut dyn tracing::field::Visit)) -> u64 {
        record(&mut |field: &Field, value: &dyn Debug| write!(line, " {field}={value:?}").unwrap());
        let mut lines = self.0.lock().unwrap();
        lines.push(line);
        lines.len() as u64
    }
}

impl Subscriber for Log {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target() == "huff"
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        Id::from_u64(self.add(span.metadata().name().into(), |visitor| span.record(visitor)))
    }

    fn event(&self, event: &Event<'_>) {
        let line =
            format!("{} in {}", event.metadata().level(), event.parent().map_or(0, Id::into_u64));
        self.add(line, |visitor| event.record(visitor));
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}

/// Too short to code, so it is stored with 9 bytes of framing.
const SECRET: &[u8] = b"secret";

#[test]
fn an_encoder_reports_its_frame_and_each_block() {
    writing_encoders(|encoder| {
        let log =
            Log::of(|| (encoder.new)(Wire::sink(), Options::default()).finish(SECRET).unwrap());
        let expected = [
            r#"frame direction=Encode method="blockwise" block_size=32768"#,
            r#"TRACE in 1 message=block kind="stored" bytes_in=6 bytes_out=15"#,
        ];
        assert_eq!(log, expected);
    });
}

#[test]
fn a_decoder_reports_each_frame_each_block_and_its_failure_once() {
    let compressed = frame(Options::default(), [SECRET]).repeat(2);
    let cut = &compressed[..compressed.len() - 1];
    reading_decoders(|decoder| {
        let log = Log::of(|| {
            let mut reader = (decoder.new)(Wire::source(cut), Setup::default());
            assert!(reader.read_all(100).1.is_some());
            assert_eq!(reader.read(100).is_err(), decoder.name != "stream");
        });
        let span = r#"frame direction=Decode method="blockwise" block_size=32768"#;
        let block = r#"message=block kind="stored" bytes_in=15 bytes_out=6"#;
        let expected = [span, &format!("TRACE in 1 {block}"), span, &format!("TRACE in 3 {block}")];
        assert_eq!(log[..4], expected);
        assert!(
            log[4].starts_with("DEBUG in 0 message=failed direction=Decode error=unexpected end"),
            "{log:?}"
        );
        assert_eq!(log.len(), 5);
    });
}
