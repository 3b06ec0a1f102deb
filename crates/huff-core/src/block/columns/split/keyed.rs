//! Picks a field's column by its *lead*, the constant text before it.
//!
//! A telling lead, such as a key in JSON or the words of a log's message, names a column wherever it
//! stands. Any other, such as a space, names one only together with the column before it.

use super::{Cell, MAX_COLUMNS, Table};
use crate::arch::words::padded_word_at;

const SLOTS_LOG: u32 = 13;
/// A lead that finds no free slot within this many is not given a column.
const MAX_PROBES: usize = 16;
const _: () = assert!(1 << SLOTS_LOG < MAX_COLUMNS);

/// After this many untelling leads in a row, the same lead stays in its column, as in a long array.
const MAX_DEPTH: u8 = 24;

/// Longer rows are cut, so that their shapes can repeat.
const MAX_ROW_FIELDS: usize = 512;

/// No column. The nodes count from 1, so that this one stands for the start of a row.
const NONE: u16 = 0;

/// What is known of a column.
#[derive(Clone, Copy, Default)]
struct Node {
    lead: Cell,
    /// The node that must come before it, if its lead is not telling.
    parent: u16,
    depth: u8,
    /// The node that last came after it, and that one's lead.
    next: (u16, Cell),
}

pub(super) struct Keyed<'a> {
    text: &'a [u8],
    table: &'a mut Table,
    is_telling: fn(&[u8]) -> bool,
    nodes: Vec<Node>,
    slots: Vec<u16>,
    /// The node for fields that got no column of their own, and so keep their leads.
    overflow: u16,
    last: u16,
    /// Where the current row's shape begins.
    row: usize,
}

impl<'a> Keyed<'a> {
    pub fn new(text: &'a [u8], table: &'a mut Table, is_telling: fn(&[u8]) -> bool) -> Self {
        let (nodes, slots) = (vec![Node::default()], vec![NONE; 1 << SLOTS_LOG]);
        Self { text, table, is_telling, nodes, slots, overflow: NONE, last: NONE, row: 0 }
    }

    /// The node that came next the last time, and its lead, if that stands at `at`.
    #[inline(always)]
    pub fn expected(&self, at: usize) -> Option<(u16, Cell)> {
        let (next, lead) = self.nodes[usize::from(self.last)].next;
        (next != NONE && lead.recurs_at(self.text, at)).then_some((next, lead))
    }

    /// The node for a field after `lead`, and how many bytes of the lead it stands for.
    #[inline(always)]
    pub fn find(&mut self, lead: Cell) -> (u16, usize) {
        match self.expected(lead.start()) {
            Some((node, expected)) if expected.len == lead.len => (node, lead.len()),
            _ => self.look_up(lead),
        }
    }

    fn look_up(&mut self, lead: Cell) -> (u16, usize) {
        let last = self.nodes[usize::from(self.last)];
        let (parent, depth) = match last.depth {
            _ if (self.is_telling)(lead.of(self.text)) => (NONE, 0),
            MAX_DEPTH => (last.parent, MAX_DEPTH),
            depth => (self.last, depth + 1),
        };
        let first = hash(lead.of(self.text), parent);
        for slot in (first..first + MAX_PROBES).map(|slot| slot % (1 << SLOTS_LOG)) {
            if self.slots[slot] == NONE {
                self.slots[slot] = self.add(Node { lead, parent, depth, ..Node::default() });
            }
            let found = self.slots[slot];
            let node = self.nodes[usize::from(found)];
            if (node.parent, node.lead.len) == (parent, lead.len)
                && node.lead.recurs_at(self.text, lead.start())
            {
                self.nodes[usize::from(self.last)].next = (found, node.lead);
                return (found, lead.len());
            }
        }
        if self.overflow == NONE {
            self.overflow = self.add(Node::default());
        }
        (self.overflow, 0)
    }

    fn add(&mut self, node: Node) -> u16 {
        self.nodes.push(node);
        self.table.add_column(node.lead) + 1
    }

    /// Adds a field to the column of `node`.
    #[inline(always)]
    pub fn push(&mut self, node: u16, cell: Cell) {
        if self.table.shapes.len() - self.row == 2 * MAX_ROW_FIELDS {
            self.end_row();
        }
        self.table.push(node - 1, cell);
        self.last = node;
    }

    /// Adds the field that ends at `end`, after `lead`.
    #[inline(always)]
    pub fn field(&mut self, lead: Cell, end: usize) {
        let (node, lead_len) = self.find(lead);
        self.push(node, Cell::between(lead.start() + lead_len, end));
    }

    #[inline(always)]
    pub fn end_row(&mut self) {
        self.table.end_row(self.row);
        self.row = self.table.shapes.len();
    }

    /// Ends the row, and lets the next field's column not depend on it.
    #[inline(always)]
    pub fn end_line(&mut self) {
        self.end_row();
        self.last = NONE;
    }

    pub fn rows(&self) -> usize {
        self.table.rows.len()
    }
}

/// A slot for `lead`, from three of its words.
fn hash(lead: &[u8], parent: u16) -> usize {
    let last = lead.len().saturating_sub(8);
    let mix = |hash: u64, at: usize| {
        (hash.rotate_left(29) ^ padded_word_at(lead, at)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    let seed = (lead.len() as u64) << 16 | u64::from(parent);
    ([0, last / 2, last].into_iter().fold(seed, mix) >> (64 - SLOTS_LOG)) as usize
}
