//! `huff_dict`.

use std::ffi::c_void;

use huff_core::Dictionary;

use crate::buffers::input;
use crate::handle::{Slot, create};
use crate::status::{Failure, Status, required, status_of};

pub type Dict = Dictionary;

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_dict_create(
    dict: Option<&mut Slot<Dict>>,
    bytes: *const c_void,
    size: usize,
) -> Status {
    // SAFETY: the caller vouches for the buffer.
    create(dict, || Ok(Dictionary::from_bytes(unsafe { input(bytes.cast(), size)? })?))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn huff_dict_train(
    dict: Option<&mut Slot<Dict>>,
    max_size: usize,
    samples: *const c_void,
    sample_sizes: *const usize,
    count: usize,
) -> Status {
    create(dict, || {
        // SAFETY: the caller vouches for the array.
        let sizes = unsafe { input(sample_sizes, count)? };
        let total = sizes.iter().try_fold(0usize, |total, &size| total.checked_add(size));
        let total = total.ok_or_else(|| Failure::argument("the samples' sizes overflow"))?;
        // SAFETY: the caller vouches that the buffer holds all the samples.
        let mut rest = unsafe { input(samples.cast::<u8>(), total)? };
        let samples: Vec<_> = sizes.iter().filter_map(|&size| rest.split_off(..size)).collect();
        Ok(Dictionary::train(&samples, max_size)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_dict_bytes(
    dict: Option<&Dict>,
    bytes: Option<&mut *const c_void>,
    size: Option<&mut usize>,
) -> Status {
    status_of(|| {
        let file = required(dict, "dict")?.as_bytes();
        let (bytes, size) = (required(bytes, "bytes")?, required(size, "size")?);
        (*bytes, *size) = (file.as_ptr().cast(), file.len());
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_dict_id(dict: Option<&Dict>, id: Option<&mut u32>) -> Status {
    status_of(|| {
        *required(id, "id")? = required(dict, "dict")?.id();
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_dict_free(dict: Option<Box<Dict>>) {
    drop(dict);
}
