//! How each golden stream was made. A stream for a new feature gets a new recipe; a stream that
//! exists stays as it is, whatever the encoder would write now.

use huff_core::{Encoder, Filter, Method, Options};

/// What follows each piece of the data.
#[derive(Clone, Copy, PartialEq)]
pub enum Cut {
    Flush,
    Message,
    /// The frame ends, and the next one has the next method.
    Frame,
    /// The frame ends, and the next one has the other version. The first is at level 1.
    Version,
}

pub struct Recipe {
    label: String,
    generator: &'static str,
    len: usize,
    options: Options,
    pub cut: Cut,
    /// The pieces' lengths. The rest of the data follows them uncut.
    pub pieces: &'static [usize],
}

impl Recipe {
    fn new(label: &str, generator: &'static str, len: usize, options: Options) -> Self {
        Self { label: label.into(), generator, len, options, cut: Cut::Flush, pieces: &[] }
    }

    fn cut(self, cut: Cut, pieces: &'static [usize]) -> Self {
        Self { cut, pieces, ..self }
    }

    /// The name says what the data is, so a decoder in any language can check itself.
    pub fn file_name(&self) -> String {
        format!("{}.{}.{}.huff", self.label, self.generator, self.len)
    }

    pub fn raw(&self) -> Vec<u8> {
        crate::generators::generate(self.generator, self.len)
    }

    pub fn encode(&self) -> Vec<u8> {
        let (raw, mut compressed) = (self.raw(), Vec::new());
        let (mut encoder, mut rest) = (Encoder::new(self.options), &raw[..]);
        for (index, &len) in self.pieces.iter().enumerate() {
            feed(&mut encoder, rest.split_off(..len).unwrap(), &mut compressed);
            match self.cut {
                Cut::Flush => encoder.flush().unwrap(),
                Cut::Message => encoder.end_message().unwrap(),
                Cut::Frame | Cut::Version => {
                    encoder.finish().unwrap();
                    compressed.extend(encoder.pending());
                    encoder = Encoder::new(match self.cut {
                        Cut::Frame => self.options.with_method(Method::ALL[index + 1]),
                        _ => self.options.with_level([2, 1][index % 2]),
                    });
                }
            }
        }
        feed(&mut encoder, rest, &mut compressed);
        encoder.finish().unwrap();
        compressed.extend(encoder.pending());
        compressed
    }
}

fn feed(encoder: &mut Encoder, mut raw: &[u8], compressed: &mut Vec<u8>) {
    while !raw.is_empty() {
        raw = &raw[encoder.encode(raw, &mut []).unwrap().read..];
        compressed.extend(encoder.pending());
        encoder.consume(usize::MAX);
    }
}

const MIB: usize = 1 << 20;

pub fn all() -> Vec<Recipe> {
    [version_1(), matching(), records()].into_iter().flatten().collect()
}

fn level(level: u32) -> Options {
    Options::default().with_level(level)
}

fn matching() -> Vec<Recipe> {
    let small_window = level(5).with_window(1024);
    let across_spans = &[700, 300, MIB - 1200, 400, 300, 0, 600];
    vec![
        Recipe::new("v2-empty", "zeros", 0, level(2)),
        Recipe::new("v2-kept-table", "wide", 17_000, level(2).with_filter(Filter::Off))
            .cut(Cut::Flush, &[8500]),
        Recipe::new("matches", "echo", 30_000, level(2)),
        Recipe::new("matches-best", "echo", 40_000, level(9).with_block_size(16 << 10)),
        Recipe::new("matches-long", "bursts", 20_000, level(5)),
        Recipe::new("matches-window", "echo", 40_000, small_window.with_block_size(16 << 10)),
        Recipe::new("message", "prose", 300, level(2)),
        Recipe::new("message-tables", "bursts", 40_500, level(5)).cut(Cut::Message, &[450; 90]),
        Recipe::new("message-window", "echo", 6000, small_window.with_block_size(256)),
        Recipe::new("flushed-history", "echo", 40_000, level(3))
            .cut(Cut::Flush, &[100, 1, 16_000, 200, 3, 200, 16_000, 50, 900]),
        Recipe::new("history-of-any-kind", "patchy", 3000, level(2))
            .cut(Cut::Message, &[512, 0, 512, 1, 511, 512, 952]),
        Recipe::new("spans", "seldom", 2 * MIB + 20_000, level(2).with_index(true)),
        Recipe::new("spans-flushed", "seldom", MIB + 3000, level(4).with_block_size(100_000))
            .cut(Cut::Flush, across_spans),
        Recipe::new("both-versions", "prose", 9000, Options::default())
            .cut(Cut::Version, &[1000, 5000, 1000, 0, 500]),
    ]
}

fn records() -> Vec<Recipe> {
    vec![
        Recipe::new("records", "trades", 56_010, level(5)),
        Recipe::new("records-flushed", "trades", 56_000, level(5))
            .cut(Cut::Flush, &[20_001, 3000, 500, 28, 20_000, 9000]),
        Recipe::new("records-floats", "float4", 20_002, level(2)),
        Recipe::new("records-dictionary", "float8", 16_000, level(2)),
        Recipe::new("records-kept-tables", "walk2", 32_000, level(2).with_block_size(16_000)),
        Recipe::new("records-spans", "counter", MIB + 40_000, level(2).with_block_size(MIB / 4)),
    ]
}

fn version_1() -> Vec<Recipe> {
    let default = Options::default();
    let unfiltered = default.with_filter(Filter::Off);
    let indexed = default.with_index(true);
    let method = |method| default.with_method(method);
    let mut recipes = vec![
        Recipe::new("empty", "zeros", 0, default),
        Recipe::new("stored", "noise", 300, default),
        Recipe::new("repeat", "zeros", 50_000, default),
        Recipe::new("serial", "letters", 700, default),
        Recipe::new("pivot", "letters", 5000, default.with_block_size(2048)),
        Recipe::new("every-value", "wide", 4500, unfiltered),
        Recipe::new("long-codes", "steep", 30_000, method(Method::Static)),
        Recipe::new("tiles", "sparse", 66_001, unfiltered.with_block_size(128 << 10)),
        Recipe::new("flushed-small", "letters", 3000, unfiltered)
            .cut(Cut::Flush, &[400, 400, 400, 90, 1, 400, 400, 400]),
        Recipe::new("flushed-large", "letters", 14_000, unfiltered.with_block_size(4096))
            .cut(Cut::Flush, &[2000, 2000, 300, 4096, 2000, 1500]),
        Recipe::new("messages", "letters", 2000, default.with_block_size(512))
            .cut(Cut::Message, &[0, 300, 0, 0, 512, 1100, 88]),
        Recipe::new("indexed", "zeros", 3 * MIB + 5, indexed),
        Recipe::new("indexed-flushed", "zeros", 2 * MIB + 1000, indexed)
            .cut(Cut::Flush, &[1000, MIB - 500, 9000]),
        Recipe::new("indexed-twice", "zeros", 515 * MIB, indexed.with_block_size(MIB)),
        Recipe::new("concatenated", "prose", 4000, default)
            .cut(Cut::Frame, &[600, 0, 500, 500, 500, 500, 500]),
        Recipe::new("rescaled", "sparse", 70_000, method(Method::Adaptive)),
        Recipe::new("full-tree", "wide", 4500, method(Method::Adaptive)),
        Recipe::new("window-1", "sparse", 600, method(Method::Window).with_window(1)),
        Recipe::new("window-100", "patchy", 1500, method(Method::Window).with_window(100)),
        Recipe::new("words-all-listed", "refrain", 1700, method(Method::Words)),
        Recipe::new("words-none-listed", "letters", 900, method(Method::Words)),
    ];
    for &each in Method::ALL {
        recipes.push(Recipe::new(&format!("method-{each}"), "prose", 4000, method(each)));
        let small_blocks = method(each).with_block_size(512);
        let flushed = Recipe::new(&format!("flushed-{each}"), "patchy", 1536, small_blocks);
        recipes.push(flushed.cut(Cut::Flush, &[512, 512, 200, 1]));
    }
    for (filter, generator, len) in [
        (Filter::Auto, "walk4", 9001),
        (Filter::Planes2, "walk2", 2400),
        (Filter::Planes4, "walk4", 2400),
        (Filter::Planes8, "walk8", 2400),
        (Filter::Float2, "float2", 2401),
        (Filter::Float4, "float4", 2403),
        (Filter::Float8, "float8", 2407),
        (Filter::Delta1, "walk1", 2400),
        (Filter::Delta2, "walk2", 2400),
        (Filter::Delta4, "walk4", 2400),
        (Filter::Delta8, "walk8", 2400),
        (Filter::Runs, "sparse", 20_001),
    ] {
        let label = format!("filter-{}", filter.name());
        recipes.push(Recipe::new(&label, generator, len, default.with_filter(filter)));
    }
    let planes = default.with_filter(Filter::Planes2);
    recipes.push(Recipe::new("runs-in-planes", "sparse", 16_000, planes));
    recipes
}
