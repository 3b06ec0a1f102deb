//! The settings that `--bench` compares.

use huff_core::{Error, Filter, Layout, Method, Options};

/// The names of the levels from 2 up. Level 1 goes by its method.
const LEVELS: [&str; 8] =
    ["huff -2", "huff -3", "huff -4", "huff -5", "huff -6", "huff -7", "huff -8", "huff -9"];

/// What the user has asked for. Whatever is left empty takes its default.
#[derive(Clone, Debug, Default)]
pub struct Sweep {
    /// The only level to run.
    pub level: Option<u32>,
    /// The only method to run.
    pub method: Option<Method>,
    /// The filter of `blockwise`.
    pub filter: Option<Filter>,
    /// The records, for the levels from 2 up.
    pub layout: Option<Layout>,
    /// The sizes for `window`, or for the level.
    pub windows: Vec<usize>,
    /// The block sizes for each method.
    pub block_sizes: Vec<usize>,
}

/// One line of the table. A peer has only a name.
#[derive(Clone, Copy, Default)]
pub(super) struct Setting {
    pub name: &'static str,
    pub level: Option<u32>,
    pub filter: Option<Filter>,
    pub window: Option<usize>,
    pub block_size: Option<usize>,
}

impl Sweep {
    pub fn validate(&self) -> Result<(), Error> {
        self.settings().map(drop)
    }

    /// The methods and levels to run. A sweep of a method's settings leaves the levels out.
    fn coders(&self) -> Vec<(Method, u32)> {
        if self.level.is_some() || self.method.is_some() {
            return vec![(self.method.unwrap_or_default(), self.level.unwrap_or(1))];
        }
        let unswept =
            self.filter.is_none() && self.windows.is_empty() && self.block_sizes.is_empty();
        let levels = (2..=9)
            .filter(|_| unswept || self.layout.is_some())
            .map(|level| (Method::Blockwise, level));
        Method::ALL.iter().map(|&method| (method, 1)).chain(levels).collect()
    }

    /// Every combination. Among several methods, an option goes only to the one that takes it.
    pub(super) fn settings(&self) -> Result<Vec<(Setting, Options)>, Error> {
        let or_default = |sizes: &[usize]| match sizes {
            [] => vec![None],
            _ => sizes.iter().copied().map(Some).collect(),
        };
        let (coders, mut settings) = (self.coders(), Vec::new());
        for &(method, level) in &coders {
            let takes = |owner| coders.len() == 1 || method == owner;
            let filter = self.filter.filter(|_| takes(Method::Blockwise));
            let name = if level == 1 { method.name() } else { LEVELS[level as usize - 2] };
            let base = Options::default().with_method(method).with_level(level);
            let base = base.with_filter(filter.unwrap_or_default());
            let layout = self.layout.filter(|_| coders.len() == 1 || level > 1);
            let base = layout.into_iter().fold(base, Options::with_layout);
            for window in or_default(if takes(Method::Window) { &self.windows } else { &[] }) {
                let options = window.map_or(base, |window| base.with_window(window));
                for block_size in or_default(&self.block_sizes) {
                    let options = block_size.map_or(options, |size| options.with_block_size(size));
                    options.validate()?;
                    let (level, block_size) = (Some(level), Some(options.block_size()));
                    settings.push((Setting { name, level, filter, window, block_size }, options));
                }
            }
        }
        Ok(settings)
    }
}
