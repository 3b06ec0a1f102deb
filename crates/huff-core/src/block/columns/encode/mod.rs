//! Gives each column the form that is likely to take the fewest bits.
//!
//! Every column is first reduced to its distinct texts, so only those are parsed as numbers. Then
//! estimates from samples pick among three forms:
//!
//! | form | suits |
//! | --- | --- |
//! | a palette in order of first use, of texts or numbers | names, and codes that have no order |
//! | a palette of numbers in rising order | numbers that recur, such as dates and quantities |
//! | a number for each field | numbers that seldom recur |

mod model;
mod numbers;
mod palette;
mod pool;

use model::{FOR_INDICES, FOR_NUMBERS, Model, Neighbour, Search};
use numbers::{NO_VALUE, Numbers};
use palette::{MAX_ENTRIES, Palette};
pub(crate) use pool::{Content, Pool};

use super::list::link_rows;
use super::split::{Column, Dialect, Table};
use super::{Cell, MAX_POOL_FACTOR, form};

/// Text is not worth its columns unless they have this many fields on average.
const MIN_FIELDS_PER_COLUMN: usize = 3;

/// About what a byte of text takes, once it has been through the matcher.
const TEXT_BYTE_BITS: u64 = 4;
/// What a list of numbers adds to the plan.
const NUMBERS_PLAN_BITS: u64 = 24;
/// Fewer texts than this are never worth a pattern.
const MIN_NUMBERS: usize = 3;

/// Numbers are kept in a palette if each serves this many fields on average.
const MIN_USES_PER_NUMBER: usize = 3;

/// A shorter column neither has a neighbour nor is one.
const MIN_NEIGHBOUR_LEN: usize = 16;

/// For levels 2, 3 and all above: the length of a list's sample, and how many earlier columns may
/// predict it.
const EFFORTS: [(usize, usize); 3] = [(256, 0), (256, 3), (1024, 24)];

/// Working memory. Nothing is kept from one block to the next.
#[derive(Default)]
pub(crate) struct Encoder {
    table: Table,
    writer: Writer,
    neighbours: Vec<Neighbour>,
}

impl Encoder {
    /// The strings for `text`, unless it has too little structure.
    pub fn encode(&mut self, text: &[u8], dialect: Dialect, level: u32) -> Option<&Pool> {
        let Self { table, writer, neighbours } = self;
        let (sample_len, max_neighbours) = EFFORTS[level.clamp(2, 4) as usize - 2];
        table.split(text, dialect);
        let fields: usize = table.columns().iter().map(|column| column.cells.len()).sum();
        if fields < MIN_FIELDS_PER_COLUMN * table.columns().len() {
            return None;
        }
        writer.pool.clear();
        neighbours.clear();
        writer.rows(table, Search { sample_len, neighbours })?;
        for (number, column) in table.columns().iter().enumerate() {
            writer.column = number;
            let indices = writer.column(text, column, Search { sample_len, neighbours });
            if max_neighbours > 0
                && column.cells.len() >= MIN_NEIGHBOUR_LEN
                && let Some(indices) = indices
            {
                let links = link_rows(indices.iter().map(|&index| index.into()), indices.len());
                neighbours.push(Neighbour { column: number, indices: indices.to_vec(), links });
                neighbours.drain(..neighbours.len().saturating_sub(max_neighbours));
            }
        }
        writer.pool.close();
        Some(&writer.pool).filter(|pool| pool.bytes().len() <= MAX_POOL_FACTOR * text.len())
    }
}

/// Writes columns to the pool.
#[derive(Default)]
struct Writer {
    pool: Pool,
    column: usize,
    palette: Palette,
    numbers: Numbers,
    /// The numbers in the order of their first use, and in the other order that is on trial.
    lists: [NumberLists; 2],
    order: Vec<u64>,
    ranks: Vec<u16>,
    sorted_indices: Vec<u16>,
}

/// The pattern and the value of some numbers.
#[derive(Default)]
struct NumberLists {
    choices: Vec<u16>,
    values: Vec<u64>,
}

impl NumberLists {
    /// Takes the `numbers` at `positions`, and gives the models for its two lists and their bits.
    fn fill<'a>(
        &mut self,
        numbers: &Numbers,
        positions: impl Iterator<Item = usize> + Clone,
        search: Search<'a>,
    ) -> ([Model<'a>; 2], u64) {
        // A value that is not printed is cheapest if it repeats the last.
        let mut last = numbers.values.iter().copied().find(|&value| value != NO_VALUE).unwrap_or(0);
        self.values.clear();
        self.values.extend(positions.clone().map(|at| {
            last = if numbers.values[at] == NO_VALUE { last } else { numbers.values[at] };
            last
        }));
        let mut models = [Model::PLAIN, search.best(&self.values, FOR_NUMBERS)];
        if numbers.patterns.len() > 1 {
            self.choices.clear();
            self.choices.extend(positions.map(|at| numbers.choices[at]));
            models[0] = search.best(&self.choices, FOR_NUMBERS);
        }
        let patterns_bits = NUMBERS_PLAN_BITS + text_bits(&numbers.patterns);
        (models, patterns_bits + models[0].bits + models[1].bits)
    }
}

impl Writer {
    /// Writes the counts, the shapes and each row's shape, unless the shapes are too many.
    fn rows(&mut self, table: &Table, search: Search<'_>) -> Option<()> {
        let Self { pool, palette, .. } = self;
        palette.fill(&table.shapes, &table.rows, MAX_ENTRIES).then_some(())?;
        let lens: Vec<u64> = palette.entries.iter().map(|shape| shape.len() as u64 / 2).collect();
        let pairs = palette.entries.iter().flat_map(|shape| shape.of(&table.shapes).as_chunks().0);
        let columns: Vec<u16> = pairs.map(|&pair| u16::from_le_bytes(pair)).collect();
        for count in [table.columns().len(), lens.len(), table.rows.len()] {
            pool.number(count as u64);
        }
        pool.list(&lens, Model::PLAIN, 0);
        pool.list(&columns, Model { step: super::list::Step::Fresh, ..Model::PLAIN }, 0);
        pool.list(&palette.indices, search.best(&palette.indices, FOR_INDICES), 0);
        Some(())
    }

    /// Writes one column, and gives its indices if it has a palette.
    fn column(&mut self, text: &[u8], column: &Column, search: Search<'_>) -> Option<&[u16]> {
        let Self { pool, palette, numbers, lists: [first_use, other], .. } = self;
        let count = column.cells.len();
        if count == 1 || !palette.fill(text, &column.cells, MAX_ENTRIES) {
            palette.entries.clone_from(&column.cells);
        }
        let (lead, Palette { entries, indices, .. }) = (column.lead.of(text), palette);
        if let [only] = entries[..] {
            pool.number(form::CONSTANT);
            pool.constant(&[lead, only.of(text)]);
            return None;
        }
        let [prefix, suffix] = strip_affixes(text, entries);
        let for_entries = Search { neighbours: &[], ..search };
        let is_indexed = entries.len() < count;

        // The palette in order of first use, and then each way in which numbers may beat it.
        let mut index = is_indexed.then(|| (search.best(indices, FOR_INDICES), &indices[..]));
        let index_bits = index.map_or(0, |(model, _)| model.bits);
        let (mut least, mut as_numbers) = (text_bits(entries) + index_bits, None);
        if entries.len() >= MIN_NUMBERS && numbers.parse(text, entries) {
            let its_search = if is_indexed { for_entries } else { search };
            let (models, bits) = first_use.fill(numbers, 0..entries.len(), its_search);
            if bits + index_bits < least {
                (least, as_numbers) = (bits + index_bits, Some((models, &*first_use)));
            }
            if entries.len() * MIN_USES_PER_NUMBER <= count {
                numbers.order(&mut self.order);
                let positions = self.order.iter().map(|&at| at as usize);
                self.ranks.resize(entries.len(), 0);
                (0..).zip(positions.clone()).for_each(|(rank, at)| self.ranks[at] = rank);
                self.sorted_indices.clear();
                let ranks = &self.ranks[..];
                self.sorted_indices.extend(indices.iter().map(|&index| ranks[usize::from(index)]));
                let (models, bits) = other.fill(numbers, positions, for_entries);
                let model = search.best(&self.sorted_indices, FOR_NUMBERS);
                if bits + model.bits < least {
                    (as_numbers, index) =
                        (Some((models, &*other)), Some((model, &self.sorted_indices[..])));
                }
            } else if is_indexed {
                let (models, bits) =
                    other.fill(numbers, indices.iter().map(|&at| at.into()), search);
                if bits < least {
                    (as_numbers, index) = (Some((models, &*other)), None);
                }
            }
        }

        let kind = if as_numbers.is_some() { form::NUMBERS } else { form::TEXT };
        pool.number(kind + u64::from(index.is_some()) * form::INDEXED);
        pool.constant(&[lead, prefix]);
        pool.constant(&[suffix]);
        if index.is_some() {
            pool.number(entries.len() as u64);
        }
        if let Some(([for_choices, for_values], lists)) = as_numbers {
            pool.number(numbers.patterns.len() as u64);
            pool.texts(&numbers.text, &numbers.patterns);
            if numbers.patterns.len() > 1 {
                pool.list(&lists.choices, for_choices, self.column);
            }
            pool.list(&lists.values, for_values, self.column);
        } else {
            pool.texts(text, entries);
        }
        let (model, indices) = index?;
        pool.list(indices, model, self.column);
        Some(indices)
    }
}

fn text_bits(cells: &[Cell]) -> u64 {
    TEXT_BYTE_BITS * cells.iter().map(|cell| u64::from(cell.len) + 1).sum::<u64>()
}

/// Takes from `cells` what they all start and end with, and gives those two texts.
fn strip_affixes<'a>(text: &'a [u8], cells: &mut [Cell]) -> [&'a [u8]; 2] {
    let first = cells[0].of(text);
    let mut prefix = first;
    for cell in &cells[1..] {
        prefix = &prefix[..prefix.iter().zip(cell.of(text)).take_while(|(a, b)| a == b).count()];
        if prefix.is_empty() {
            break;
        }
    }
    let mut suffix = &first[prefix.len()..];
    for cell in &cells[1..] {
        let ends = suffix.iter().rev().zip(cell.of(text)[prefix.len()..].iter().rev());
        suffix = &suffix[suffix.len() - ends.take_while(|(a, b)| a == b).count()..];
        if suffix.is_empty() {
            break;
        }
    }
    for cell in cells {
        *cell = Cell::between(cell.start() + prefix.len(), cell.end() - suffix.len());
    }
    [prefix, suffix]
}
