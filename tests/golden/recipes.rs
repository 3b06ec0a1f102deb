//! How each golden stream was made. A stream for a new feature gets a new recipe; a stream that
//! exists stays as it is, whatever the encoder would write now.

use std::path::{Path, PathBuf};

use huff_core::{Dictionary, Encoder, Filter, Format, Method, Options};

use crate::generators::generate;

/// A stream needs the dictionary in this file if its label starts with this word.
pub const DICTIONARIES: [(&str, &str); 2] = [("dictionary", "golden.dict"), ("raw", "raw.dict")];

pub fn path_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name)
}

/// What was put in each file of [`DICTIONARIES`]. The samples lie beyond any stream's data.
pub fn new_dictionaries() -> [Vec<u8>; 2] {
    let prose = generate("prose", 200_000);
    let samples: Vec<_> = prose[100_000..].chunks(250).collect();
    [Dictionary::train(&samples, 4096).unwrap().as_bytes().to_vec(), samples[..8].concat()]
}

/// What follows each piece of the data.
#[derive(Clone, Copy, PartialEq)]
pub enum Cut {
    Flush,
    Message,
    /// The frame ends, and the next one has the next method.
    Frame,
    /// The frame ends, and the next one has the other version. The first is at level 1.
    Version,
    /// The frame ends, and the next one has the same options. All must be short.
    Short,
    /// The frame ends. Every second frame is short, and the others are of each version in turn.
    Mixed,
}

pub struct Recipe {
    label: String,
    generator: &'static str,
    len: usize,
    options: Options,
    pub cut: Cut,
    /// The pieces' lengths. The rest of the data follows them uncut.
    pieces: &'static [usize],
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
        generate(self.generator, self.len)
    }

    pub fn dictionary(&self) -> Option<Dictionary> {
        let (_, file) = DICTIONARIES.iter().find(|(word, _)| self.label.starts_with(word))?;
        Some(Dictionary::from_bytes(&std::fs::read(path_of(file)).unwrap()).unwrap())
    }

    /// The lengths of the stream's messages. A short frame ends one.
    pub fn messages(&self) -> Vec<usize> {
        let rest = self.len - self.pieces.iter().sum::<usize>();
        let frames = [self.pieces, &[rest]].concat();
        match self.cut {
            Cut::Message => self.pieces.to_vec(),
            Cut::Short => frames,
            Cut::Mixed => frames.as_chunks().0.iter().map(|[other, short]| other + short).collect(),
            Cut::Flush | Cut::Frame | Cut::Version => Vec::new(),
        }
    }

    /// The encoder of the frame at `index`.
    fn encoder(&self, index: usize) -> Encoder {
        let encoder = Encoder::new(match self.cut {
            Cut::Frame => self.options.with_method(Method::ALL[index]),
            Cut::Version => self.options.with_level([1, 2][index % 2]),
            Cut::Mixed if index.is_multiple_of(2) => [level(1), level(2), long(2)][index / 2 % 3],
            _ => self.options,
        });
        self.dictionary().iter().fold(encoder, Encoder::with_dictionary)
    }

    pub fn encode(&self) -> Vec<u8> {
        let (raw, mut compressed) = (self.raw(), Vec::new());
        let (mut encoder, mut rest) = (self.encoder(0), &raw[..]);
        for (index, &len) in self.pieces.iter().enumerate() {
            feed(&mut encoder, rest.split_off(..len).unwrap(), &mut compressed);
            match self.cut {
                Cut::Flush => encoder.flush().unwrap(),
                Cut::Message => encoder.end_message().unwrap(),
                Cut::Frame | Cut::Version | Cut::Short | Cut::Mixed => {
                    encoder.finish().unwrap();
                    compressed.extend(encoder.pending());
                    encoder = self.encoder(index + 1);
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
    [version_1(), matching(), records(), far(), short(), dictionaries(), columns()]
        .into_iter()
        .flatten()
        .collect()
}

fn level(level: u32) -> Options {
    Options::default().with_level(level)
}

fn columns() -> Vec<Recipe> {
    let version_4 = |number| level(number).with_format(Format::HuffV4);
    vec![
        Recipe::new("columns-table", "ledger", 60_000, version_4(2)),
        Recipe::new("columns-predicted", "ledger", 30_000, version_4(5)),
        Recipe::new("columns-log", "journal", 50_000, version_4(2)),
        Recipe::new("columns-flushed", "journal", 40_000, version_4(3))
            .cut(Cut::Flush, &[300, 200, 15_000, 100, 3000, 20_000]),
    ]
}

fn long(number: u32) -> Options {
    level(number).with_window(8 * MIB)
}

fn far() -> Vec<Recipe> {
    let v4 = |options: Options| options.with_format(Format::HuffV4);
    let across_spans = &[3000, 3000, 4 * MIB - 6100, 700, 0, 1, 900, 400];
    vec![
        Recipe::new("long-empty", "zeros", 0, long(2)),
        Recipe::new("far", "islands", 6000, long(2).with_block_size(1024)),
        Recipe::new("far-messages", "islands", 5000, long(5).with_window(1 << 30))
            .cut(Cut::Message, &[1500, 0, 700, 300, 1, 1499, 1000]),
        Recipe::new("far-spans", "islands", 8 * MIB + 5000, long(2).with_index(true)),
        Recipe::new("far-least-window", "islands", 8 * MIB + 3000, long(3).with_window(MIB + 1)),
        Recipe::new("far-flushed", "islands", 4 * MIB + 5000, long(4).with_block_size(100_000))
            .cut(Cut::Flush, across_spans),
        Recipe::new("v4-far", "islands", 6000, v4(long(2)).with_block_size(1024)),
        Recipe::new("v4-far-spans", "islands", 8 * MIB + 5000, v4(long(5)).with_index(true)),
        Recipe::new("v4-spans", "islands", 4 * MIB + 3000, v4(level(2)).with_index(true)),
    ]
}

fn short() -> Vec<Recipe> {
    let short = |label, generator, len, number, pieces| {
        let options = level(number).with_short_frames(true);
        Recipe::new(label, generator, len, options).cut(Cut::Short, pieces)
    };
    vec![
        short("short-empty", "zeros", 0, 2, &[]),
        short("short-class-0", "prose", 63, 2, &[]),
        short("short-class-1", "prose", 64, 2, &[]),
        short("short-class-2", "echo", 16_383, 5, &[]),
        short("short-class-3", "zeros", (1 << 18) - 1, 2, &[]),
        short("short-level-1", "patchy", 3000, 1, &[512, 512, 1, 0, 1023]),
        short("short-records", "trades", 16_384, 5, &[]),
        short("short-and-others", "prose", 3000, 2, &[])
            .cut(Cut::Mixed, &[400, 30, 400, 0, 400, 1024, 200]),
    ]
}

fn dictionaries() -> Vec<Recipe> {
    let framed = level(2).with_short_frames(false);
    let mut recipes = Vec::new();
    for (word, _) in DICTIONARIES {
        let recipe = |label, generator, len, options| {
            Recipe::new(&format!("{word}-{label}"), generator, len, options)
        };
        recipes.extend([
            recipe("one", "prose", 60, level(2)).cut(Cut::Short, &[]),
            recipe("short", "prose", 3000, level(5)).cut(Cut::Short, &[40, 0, 1, 300, 63, 1500]),
            recipe("messages", "prose", 2000, framed).cut(Cut::Message, &[0, 50, 450, 0, 1500]),
            recipe("window", "prose", 20_000, framed.with_window(1024).with_block_size(9000)),
            recipe("spans", "seldom", MIB + 3000, framed.with_index(true)),
            recipe("far", "islands", 6000, long(5).with_block_size(1024)),
        ]);
    }
    recipes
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
