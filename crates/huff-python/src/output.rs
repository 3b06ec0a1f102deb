//! Builds a `bytes` result in place, with the GIL released.

use pyo3::exceptions::PyMemoryError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyType};

use crate::buffer::Output;

/// Returns what `fill` writes to the start of a buffer of `capacity` bytes. `fill` returns its length.
///
/// The stable ABI cannot shrink a `bytes`, but `io.BytesIO` can: it adopts the one that it is given,
/// and hands the same one back. And `bytes(n)` is lazily zeroed, so unused capacity costs no memory.
pub fn bytes_with(
    py: Python<'_>,
    capacity: u64,
    fill: impl FnOnce(&mut [u8]) -> PyResult<usize> + Send,
) -> PyResult<Bound<'_, PyBytes>> {
    static BYTES_IO: PyOnceLock<Py<PyType>> = PyOnceLock::new();

    let capacity = isize::try_from(capacity).map_err(|_| PyMemoryError::new_err(()))?;
    let zeros = py.get_type::<PyBytes>().call1((capacity,))?;
    let stream = BYTES_IO.import(py, "io", "BytesIO")?.call1((zeros,))?;
    let len = {
        let mut output = Output::new(&stream.call_method0(intern!(py, "getbuffer"))?)?;
        let buffer = output.as_mut_slice();
        py.detach(|| {
            advise_huge_pages(buffer);
            fill(buffer)
        })?
    };
    stream.call_method1(intern!(py, "truncate"), (len,))?;
    Ok(stream.call_method0(intern!(py, "getvalue"))?.cast_into()?)
}

/// Copies `data`. Unlike `PyBytes::new`, this raises `MemoryError` if it must.
pub fn bytes_from<'py>(py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, data.len(), |bytes| {
        bytes.copy_from_slice(data);
        Ok(())
    })
}

/// Appends to `output`, and raises `MemoryError` where a vector would abort.
pub fn append(output: &mut Vec<u8>, data: &[u8]) -> PyResult<()> {
    output.try_reserve(data.len()).map_err(|_| PyMemoryError::new_err(()))?;
    output.extend_from_slice(data);
    Ok(())
}

/// Faulting in a large result 4 KiB at a time takes longer than decompressing it. NumPy gives the
/// same advice for its arrays.
#[cfg(target_os = "linux")]
fn advise_huge_pages(buffer: &mut [u8]) {
    use rustix::mm::{Advice, madvise};

    const HUGE_PAGE_LEN: usize = 2 << 20;
    let skipped = buffer.as_ptr().align_offset(HUGE_PAGE_LEN).min(buffer.len());
    let aligned = &mut buffer[skipped..];
    let len = aligned.len() / HUGE_PAGE_LEN * HUGE_PAGE_LEN;
    if len > 0 {
        // SAFETY: the range is inside `buffer`, and this advice changes no contents. It may fail.
        let _ = unsafe { madvise(aligned.as_mut_ptr().cast(), len, Advice::LinuxHugepage) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages(_buffer: &mut [u8]) {}
