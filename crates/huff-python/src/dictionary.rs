//! `huff.Dictionary`.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};

use crate::buffer::Input;
use crate::error::exception;
use crate::output::bytes_from;

/// A preset dictionary, which makes small inputs of one kind compress far better.
///
/// `content` is what `as_bytes()` or `huff --train` gave, or any bytes that the inputs resemble.
/// Decompressing needs the same dictionary.
#[pyclass(module = "huff", frozen, eq)]
#[derive(PartialEq)]
pub struct Dictionary(pub huff_core::Dictionary);

#[pymethods]
impl Dictionary {
    #[new]
    fn new(content: &Bound<'_, PyAny>) -> PyResult<Self> {
        let input = Input::new(content)?;
        let bytes = input.as_slice();
        content
            .py()
            .detach(|| huff_core::Dictionary::from_bytes(bytes))
            .map(Self)
            .map_err(exception)
    }

    /// Train a dictionary of at most `size` bytes on an iterable of typical inputs.
    ///
    /// Ctrl-C does not interrupt it.
    #[staticmethod]
    #[pyo3(signature = (samples, size = 65536))]
    fn train(samples: &Bound<'_, PyAny>, size: usize) -> PyResult<Self> {
        let inputs = samples.try_iter()?.map(|sample| Input::new(&sample?));
        let inputs = inputs.collect::<PyResult<Vec<_>>>()?;
        let slices: Vec<_> = inputs.iter().map(Input::as_slice).collect();
        let trained = samples.py().detach(|| huff_core::Dictionary::train(&slices, size));
        trained.map(Self).map_err(exception)
    }

    /// Return the dictionary as a file would hold it.
    fn as_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        bytes_from(py, self.0.as_bytes())
    }

    /// The 32-bit number, derived from the content, by which a frame names this dictionary.
    #[getter]
    fn id(&self) -> u32 {
        self.0.id()
    }

    fn __hash__(&self) -> u32 {
        self.0.id()
    }

    fn __repr__(&self) -> String {
        format!("<huff.Dictionary id={:#010x} size={}>", self.0.id(), self.0.as_bytes().len())
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyType>, (Bound<'py, PyBytes>,))> {
        Ok((py.get_type::<Self>(), (self.as_bytes(py)?,)))
    }
}
