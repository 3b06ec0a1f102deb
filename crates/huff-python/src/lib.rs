//! The native part of the Python package. `python/huff/_huff.pyi` has its types, and the doc
//! comments of the exported items are their docstrings.
//!
//! All compression and decompression runs with the GIL released.

mod buffer;
mod dictionary;
mod encoding;
mod error;
mod incremental;
mod lock;
mod oneshot;
mod output;
mod reader;
mod settings;
mod signals;
mod source;
mod writer;

#[pyo3::pymodule]
mod _huff {
    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use crate::{
        dictionary::Dictionary,
        incremental::{Compressor, Decompressor},
        oneshot::{compress, decompress, decompress_into},
        reader::Reader,
        writer::Writer,
    };
}
