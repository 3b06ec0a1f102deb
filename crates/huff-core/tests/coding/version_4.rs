//! Format version 4, which is written only on request.

use huff_core::{Format, Method, Options};

use crate::round_trip;

#[test]
fn levels_2_to_9_write_it_on_request() {
    let raw = b"one line of a log\n".repeat(500);
    for level in 2..=9 {
        let options = Options::default().with_level(level);
        assert_eq!(round_trip(&raw, options)[4], 2);
        assert_eq!(round_trip(&raw, options.with_format(Format::HuffV4))[4], 4);
    }
}

#[test]
fn level_1_and_the_other_methods_are_refused_by_name() {
    let options = Options::default().with_format(Format::HuffV4);
    for options in [options.with_level(1), options.with_method(Method::Words)] {
        let message = options.validate().unwrap_err().to_string();
        assert!(message.contains("format v4"), "{message}");
    }
}
