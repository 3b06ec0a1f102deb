//! The keyword arguments that all compressors share, and those that all decompressors do.

use huff_core::internal::Overlay;
use huff_core::{DecodeOptions, Format, Layout, Options};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::dictionary::Dictionary;
use crate::error::exception;

/// The other formats keep their own defaults.
const DEFAULT_HUFF_LEVEL: u32 = 2;
/// As the command's, so that what `huff --long` writes opens without a setting.
const DEFAULT_MAX_WINDOW: usize = 128 << 20;

pub type Keywords<'py> = Bound<'py, PyDict>;

#[derive(Clone, Default, PartialEq)]
pub struct Settings<O> {
    pub options: O,
    pub dictionary: Option<huff_core::Dictionary>,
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
        let mut dictionary = None;
        for (name, value) in keywords.into_iter().flatten() {
            let name: &str = name.extract()?;
            match setter(name) {
                None if name != "dictionary" => {
                    let message = format!("unexpected keyword argument '{name}'");
                    return Err(PyTypeError::new_err(message));
                }
                _ if value.is_none() => {}
                Some(set) => options = set(options, &value)?,
                None => dictionary = Some(value.cast::<Dictionary>()?.get().0.clone()),
            }
        }
        Ok(Self { options, dictionary })
    }

    /// Gives `coder` the dictionary, if there is one, through its `with_dictionary` method.
    pub fn attach<C>(&self, coder: C, with_dictionary: fn(C, &huff_core::Dictionary) -> C) -> C {
        self.dictionary.iter().fold(coder, with_dictionary)
    }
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
