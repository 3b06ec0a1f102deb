//! The keyword arguments that all compressors share, and those that all decompressors do.

use std::path::PathBuf;

use huff_core::internal::Overlay;
use huff_core::{DecodeOptions, Format, Layout, Options, Reference};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyDict, PyString};

use crate::buffer::Input;
use crate::dictionary::Dictionary;
use crate::error::exception;

/// The other formats keep their own defaults.
const DEFAULT_HUFF_LEVEL: u32 = 2;
/// As the command's, so that what `huff --long` writes opens without a setting.
const DEFAULT_MAX_WINDOW: usize = 128 << 20;

pub type Keywords<'py> = Bound<'py, PyDict>;

#[derive(Clone, Default)]
pub struct Settings<O> {
    pub options: O,
    pub dictionary: Option<huff_core::Dictionary>,
    pub reference: Option<Reference>,
}

impl Settings<Options> {
    pub fn compression(level: Option<i64>, keywords: Option<&Keywords<'_>>) -> PyResult<Self> {
        let level = level.map(u32::try_from).transpose();
        let level = level.map_err(|_| PyValueError::new_err("the levels are 1 to 9"))?;
        let options = level.into_iter().fold(Options::default(), Options::with_level);
        let mut settings = Self::parse(options, keywords, |name| {
            Some(match name {
                "block_size" => |options, value| Ok(options.with_block_size(value.extract()?)),
                "format" => |options, value| Ok(options.with_format(format(value.extract()?)?)),
                "index" => |options, value| Ok(options.with_index(value.extract()?)),
                "layout" => |options, value| Ok(options.with_layout(layout(value)?)),
                "short_frames" => |options, value| Ok(options.with_short_frames(value.extract()?)),
                "window" => |options, value| Ok(options.with_window(value.extract()?)),
                _ => return None,
            })
        })?;
        if settings.reference.is_some() {
            settings.options = settings.options.or(Options::default().with_format(Format::HuffV4));
        }
        if settings.options.format() == Format::Huff {
            settings.options =
                settings.options.or(Options::default().with_level(DEFAULT_HUFF_LEVEL));
        }
        settings.options.validate().map_err(exception)?;
        Ok(settings)
    }
}

impl Settings<DecodeOptions> {
    pub fn decompression(keywords: Option<&Keywords<'_>>) -> PyResult<Self> {
        Self::parse(
            DecodeOptions::default().with_max_window(DEFAULT_MAX_WINDOW).with_trailing_zeros(true),
            keywords,
            |name| {
                Some(match name {
                    "max_output" => |options, value| Ok(options.with_max_output(value.extract()?)),
                    "max_window" => |options, value| Ok(options.with_max_window(value.extract()?)),
                    _ => return None,
                })
            },
        )
    }
}

type Setter<O> = fn(O, &Bound<'_, PyAny>) -> PyResult<O>;

impl<O> Settings<O> {
    /// A keyword that is `None` keeps its default.
    fn parse(
        mut options: O,
        keywords: Option<&Keywords<'_>>,
        setter: fn(&str) -> Option<Setter<O>>,
    ) -> PyResult<Self> {
        let (mut dictionary, mut reference) = (None, None);
        for (name, value) in keywords.into_iter().flatten() {
            let name: &str = name.extract()?;
            match setter(name) {
                None if !matches!(name, "dictionary" | "reference") => {
                    let message = format!("unexpected keyword argument '{name}'");
                    return Err(PyTypeError::new_err(message));
                }
                _ if value.is_none() => {}
                Some(set) => options = set(options, &value)?,
                None if name == "reference" => reference = Some(open_reference(&value)?),
                None => dictionary = Some(value.cast::<Dictionary>()?.get().0.clone()),
            }
        }
        Ok(Self { options, dictionary, reference })
    }

    /// Gives `coder` the dictionary and the reference, where there are any, through its two methods.
    pub fn attach<C>(
        &self,
        coder: C,
        with_dictionary: fn(C, &huff_core::Dictionary) -> C,
        with_reference: fn(C, &Reference) -> C,
    ) -> C {
        self.reference
            .iter()
            .fold(self.dictionary.iter().fold(coder, with_dictionary), with_reference)
    }
}

/// Takes a string or a path object as a file's name, and any buffer as the data. Only `bytes` cannot
/// change meanwhile, so other buffers are copied.
fn open_reference(value: &Bound<'_, PyAny>) -> PyResult<Reference> {
    let py = value.py();
    if value.is_instance_of::<PyString>() || value.hasattr("__fspath__")? {
        let path: PathBuf = value.extract()?;
        return Ok(py.detach(|| Reference::open(path))?);
    }
    Ok(match value.extract::<PyBackedBytes>() {
        Ok(bytes) => py.detach(|| Reference::from_bytes(bytes)),
        Err(_) => Reference::from_bytes(Input::new(value)?.as_slice().to_vec()),
    })
}

fn format(name: &str) -> PyResult<Format> {
    name.parse().map_err(|_| {
        let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
        PyValueError::new_err(format!("the formats are {}, not {name:?}", names.join(", ")))
    })
}

/// Takes a record's length as a number, or its fields as a string.
fn layout(value: &Bound<'_, PyAny>) -> PyResult<Layout> {
    let text = value.str()?.to_string();
    text.parse().map_err(|error| PyValueError::new_err(format!("layout {text:?}: {error}")))
}
