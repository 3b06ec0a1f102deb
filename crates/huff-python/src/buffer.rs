//! Byte slices of Python objects, through the buffer protocol.
//!
//! An exported buffer cannot be freed or resized, so its slice can be used with the GIL released. As
//! with `zlib` and `hashlib`, the caller must keep other threads from writing to it meanwhile.

use std::ffi::c_int;
use std::ops::Range;
use std::ptr::NonNull;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};
use pyo3::{ffi, intern};

/// A contiguous buffer. PyO3's own type asks for an element format, which NumPy refuses for dates.
struct View<'py> {
    /// Boxed, since an exporter may keep pointers into it.
    raw: Box<ffi::Py_buffer>,
    /// Releasing the buffer needs the GIL.
    _py: Python<'py>,
}

impl<'py> View<'py> {
    fn new(object: &Bound<'py, PyAny>, flags: c_int) -> PyResult<Self> {
        let mut raw = Box::new(ffi::Py_buffer::new());
        // SAFETY: `object` is alive, the GIL is held, and `raw` has room for the result.
        match unsafe { ffi::PyObject_GetBuffer(object.as_ptr(), &raw mut *raw, flags) } {
            0 => Ok(Self { raw, _py: object.py() }),
            _ => Err(PyErr::fetch(object.py())),
        }
    }

    fn bytes(&self) -> NonNull<[u8]> {
        // An empty buffer may have a null pointer.
        let start = NonNull::new(self.raw.buf.cast()).unwrap_or(NonNull::dangling());
        NonNull::slice_from_raw_parts(start, self.raw.len.cast_unsigned())
    }

    fn addresses(&self) -> Range<usize> {
        self.raw.buf.addr()..self.raw.buf.addr() + self.bytes().len()
    }
}

impl Drop for View<'_> {
    fn drop(&mut self) {
        // SAFETY: `PyObject_GetBuffer` has filled it in, and `_py` shows that the GIL is held.
        unsafe { ffi::PyBuffer_Release(&raw mut *self.raw) }
    }
}

/// A NumPy array of objects exports their addresses, which are useless to store and fatal to overwrite.
fn refuse_objects(object: &Bound<'_, PyAny>) -> PyResult<()> {
    let py = object.py();
    if !object.is_exact_instance_of::<PyBytes>()
        && let Some(dtype) = object.getattr_opt(intern!(py, "dtype"))?
        && let Some(has_objects) = dtype.getattr_opt(intern!(py, "hasobject"))?
        && has_objects.is_truthy()?
    {
        return Err(PyTypeError::new_err("the array holds references to objects, not their data"));
    }
    Ok(())
}

/// The bytes of any buffer, in C order. Only one that is not C-contiguous is copied.
pub struct Input<'py>(View<'py>);

impl<'py> Input<'py> {
    pub fn new(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        refuse_objects(object)?;
        let copied = |error| {
            // A NumPy array of dates has `tobytes`, though it cannot be a `memoryview`.
            let view = PyMemoryView::from(object).map_or_else(|_| object.clone(), Bound::into_any);
            let bytes = view.call_method0("tobytes").map_err(|_| error)?;
            View::new(&bytes, ffi::PyBUF_SIMPLE)
        };
        View::new(object, ffi::PyBUF_SIMPLE).or_else(copied).map(Self)
    }

    pub fn as_slice(&self) -> &[u8] {
        // SAFETY: a simple buffer is `len` contiguous bytes, which stay valid until it is released.
        unsafe { self.0.bytes().as_ref() }
    }
}

/// A writable, C-contiguous buffer.
pub struct Output<'py>(View<'py>);

impl<'py> Output<'py> {
    pub fn new(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        refuse_objects(object)?;
        View::new(object, ffi::PyBUF_WRITABLE).map(Self)
    }

    pub fn overlaps(&self, input: &Input<'_>) -> bool {
        let (a, b) = (self.0.addresses(), input.0.addresses());
        a.start.max(b.start) < a.end.min(b.end)
    }

    /// No slice of an [`Input`] that [`overlaps`](Self::overlaps) it may be in use.
    pub fn as_mut_slice(&mut self) -> &mut [u8] {
        // SAFETY: as for `Input`, and the exporter has agreed that the bytes are writable.
        unsafe { self.0.bytes().as_mut() }
    }
}
