//! The types in a record, as the peers are told them.

use std::str::FromStr;

use anyhow::{Context, Error, Result, ensure};

use crate::pcodec::{TYPES, Type};

#[derive(Clone)]
pub struct Fields(pub Vec<&'static Type>);

impl Fields {
    pub fn record_len(&self) -> usize {
        self.0.iter().map(|field| field.width).sum()
    }

    /// The same data as one array, if all fields have one type.
    pub fn flattened(&self) -> Option<Self> {
        self.0.iter().all(|field| field.name == self.0[0].name).then(|| Self(vec![self.0[0]]))
    }
}

impl FromStr for Fields {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut fields = Vec::new();
        for entry in text.split(',') {
            let (name, count) = entry.split_once('x').unwrap_or((entry, "1"));
            let known = TYPES.iter().find(|known| known.name == name);
            let known = known.with_context(|| format!("`{name}` is not a type"))?;
            fields.extend(std::iter::repeat_n(known, count.parse::<u8>()?.into()));
        }
        ensure!(!fields.is_empty(), "`{text}` has no fields");
        Ok(Self(fields))
    }
}
