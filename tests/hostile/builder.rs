//! Writes frames as `docs/format/frames.md` lays them out. Every check is valid, whatever is claimed.

pub const MIB: usize = 1 << 20;

pub const BLOCKWISE: u8 = 0;
pub const STATIC: u8 = 1;
pub const ADAPTIVE: u8 = 2;
pub const WINDOW: u8 = 3;
pub const TWO_PASS: u8 = 4;
pub const WORDS: u8 = 7;

pub const FAR: u8 = 0;
pub const STORED: u8 = 1;
pub const REPEAT: u8 = 2;
pub const PIVOT: u8 = 3;
pub const SERIAL: u8 = 4;
pub const PIVOT_REUSE: u8 = 5;
pub const SERIAL_REUSE: u8 = 6;
pub const PLANES: u8 = 7;
pub const RUNS: u8 = 8;
pub const MODELLED: u8 = 9;
pub const COLUMNS: u8 = 9;
pub const MATCHES: u8 = 10;
pub const RECORDS: u8 = 11;
pub const MESSAGE_KIND: u8 = 12;
pub const EMPTY: u8 = 13;
pub const INDEX: u8 = 14;
pub const END: u8 = 15;

pub const MESSAGE: u32 = 1 << 4;
pub const SHORT: u32 = 1 << 5;
pub const FULL: u32 = 1 << 6;

fn unreflected_crc(bytes: &[u8], width: u32, polynomial: u32) -> u32 {
    let mut crc = u32::MAX;
    for &byte in bytes {
        crc ^= u32::from(byte) << (width - 8);
        for _ in 0..8 {
            crc = crc << 1 ^ ((crc >> (width - 1) & 1) * polynomial);
        }
    }
    crc
}

pub fn crc32c(bytes: &[u8]) -> u32 {
    static STEPS: std::sync::LazyLock<[u32; 256]> = std::sync::LazyLock::new(|| {
        let shift = |crc: u32, _| crc >> 1 ^ ((crc & 1) * 0x1EDC_6F41_u32.reverse_bits());
        std::array::from_fn(|byte| (0..8).fold(byte as u32, shift))
    });
    let steps = &*STEPS;
    !bytes.iter().fold(u32::MAX, |crc, &byte| crc >> 8 ^ steps[(crc as u8 ^ byte) as usize])
}

#[derive(Clone)]
pub struct Frame {
    pub bytes: Vec<u8>,
    block_size: usize,
    pub raw_offset: u64,
    empties: u64,
}

impl Frame {
    pub fn new(method: u8, block_size: usize) -> Self {
        Self::with_header(1, method, 0, block_size, if method == WINDOW { MIB } else { 0 })
    }

    pub fn indexed(block_size: usize) -> Self {
        Self::with_header(1, BLOCKWISE, 1, block_size, 0)
    }

    /// A frame of version 2, with the largest window.
    pub fn in_spans(block_size: usize) -> Self {
        Self::with_header(2, BLOCKWISE, 0, block_size, MIB)
    }

    /// A frame of version 3, without a dictionary.
    pub fn long(block_size: usize, window: usize) -> Self {
        Self::with_header(3, BLOCKWISE, 0, block_size, window)
    }

    pub fn with_header(version: u8, method: u8, flags: u8, size: usize, window: usize) -> Self {
        let mut bytes = vec![0xF5, b'H', b'U', b'F', version, method, flags];
        bytes.extend(&(size - 1).to_le_bytes()[..3]);
        // From version 3 the window takes four bytes, and a dictionary's id follows.
        bytes.extend(&(window as u64).to_le_bytes()[..if version < 3 { 3 } else { 8 }]);
        bytes.extend((unreflected_crc(&bytes, 16, 0x1021) as u16).to_le_bytes());
        Self { bytes, block_size: size, raw_offset: 0, empties: 0 }
    }

    /// A frame of version 4 that names a reference.
    pub fn delta(block_size: usize, window: usize, [len, id]: [u64; 2]) -> Self {
        let mut frame = Self::with_header(4, BLOCKWISE, 2, block_size, window);
        frame.bytes.splice(18.., [len.to_le_bytes(), id.to_le_bytes()].concat());
        let check = unreflected_crc(&frame.bytes, 16, 0x1021) as u16;
        frame.bytes.extend(check.to_le_bytes());
        frame
    }

    /// Appends a field of a block header, and its CRC-8.
    pub fn field(mut self, value: u32, len: usize) -> Self {
        let field = &value.to_le_bytes()[..len];
        self.bytes.extend(field);
        self.bytes.push(!unreflected_crc(field, 8, 0x2F) as u8);
        self
    }

    /// Appends a block whose check is right if `body` decodes to `raw`.
    pub fn block(self, kind: u8, body: &[u8], raw: &[u8]) -> Self {
        let may_leave_tables =
            matches!(kind, PIVOT | SERIAL) || self.bytes[4] >= 2 && kind != STORED;
        let covers_body = may_leave_tables && raw.len() < self.block_size;
        let crc = if covers_body { crc32c(&[body, raw].concat()) } else { crc32c(raw) };
        self.claim(kind, body, raw.len(), crc)
    }

    /// As [`block`](Self::block), for data of which only the length and the CRC are given.
    pub fn claim(self, kind: u8, body: &[u8], raw_len: usize, crc: u32) -> Self {
        let (kind, raw, compressed) = (u32::from(kind), raw_len as u32, body.len() as u32);
        let mut frame = match raw_len {
            0 => self.field(kind | compressed << 7, 4),
            _ if raw_len == self.block_size => self.field(kind | FULL | compressed << 7, 4),
            1..=8192 => self.field(kind | SHORT | (raw - 1) << 6 | (compressed - 1) << 19, 4),
            _ => self.field(kind | compressed << 7, 4).field(raw, 3),
        };
        let position = (frame.raw_offset + 16_777_259 * frame.empties) % ((1 << 32) - 5);
        frame.bytes.extend(body);
        frame.bytes.extend((crc ^ (position as u32).wrapping_mul(0x9E37_79B1)).to_le_bytes());
        frame.raw_offset += raw_len as u64;
        frame.empties = if raw_len == 0 { frame.empties + 1 } else { 0 };
        frame
    }

    /// Adds blocks of zeros up to the uncompressed offset `end`.
    pub fn zeros_to(mut self, end: usize) -> Self {
        while let left @ 1.. = end - self.raw_offset as usize {
            let zeros = vec![0; left.min(self.block_size)];
            self = self.block(REPEAT, &[0], &zeros);
        }
        self
    }

    /// The index entry for the point that the frame has reached.
    pub fn entry(&self) -> [u64; 2] {
        [self.raw_offset, self.bytes.len() as u64]
    }

    pub fn index(self, previous: u64, entries: &[[u64; 2]], count: u16) -> Self {
        let mut body = previous.to_le_bytes().to_vec();
        body.extend(entries.iter().flatten().flat_map(|offset| offset.to_le_bytes()));
        body.extend(count.to_le_bytes());
        self.control(INDEX, &body)
    }

    pub fn end(self) -> Vec<u8> {
        let [raw_len, compressed_offset] = self.entry();
        self.end_claiming(raw_len, compressed_offset + 25)
    }

    pub fn end_claiming(self, raw_len: u64, compressed_len: u64) -> Vec<u8> {
        self.control(END, &[raw_len.to_le_bytes(), compressed_len.to_le_bytes()].concat()).bytes
    }

    fn control(self, kind: u8, body: &[u8]) -> Self {
        let mut frame = self.field(u32::from(kind) | (body.len() as u32) << 7, 4);
        frame.bytes.extend(body);
        frame.bytes.extend(crc32c(body).to_le_bytes());
        frame
    }
}

/// A table that gives `a`, `b`, `c` and so on these lengths: at most seven, each from 1 to 16.
pub fn table(lengths: &[u8]) -> Vec<u8> {
    let mut table = vec![0x41, 0, 0x10, 0, 0, ((1 << lengths.len()) - 1) << 1];
    let pack = |pair: &[u8]| pair.iter().rfold(0, |byte, length| byte << 4 | (length - 1));
    table.extend(lengths.chunks(2).map(pack));
    table
}

/// A bit string of `docs/format/methods.md`, from its digits. Spaces mean nothing.
pub fn bits(digits: &str) -> Vec<u8> {
    let digits: Vec<u8> = digits.bytes().filter(|&digit| digit != b' ').collect();
    let pack = |byte: &[u8]| byte.iter().zip((0..8).rev()).map(|(d, at)| (d - b'0') << at).sum();
    digits.chunks(8).map(pack).collect()
}

/// Numbers as `docs/format/columns.md` writes them.
pub fn varints(numbers: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &number in numbers {
        let groups = number.max(1).ilog2() / 7 + 1;
        let more = |group| if group + 1 < groups { 0x80 } else { 0 };
        bytes.extend((0..groups).map(|group| (number >> (7 * group)) as u8 & 0x7F | more(group)));
    }
    bytes
}

/// The start of a columns body that has these strings.
pub fn stored_strings(strings: &[&[u8]]) -> Vec<u8> {
    let lens = strings.iter().map(|string| string.len() as u64);
    let mut body = varints(&[strings.len() as u64].into_iter().chain(lens).collect::<Vec<_>>());
    for string in strings.iter().filter(|string| !string.is_empty()) {
        body.push(STORED);
        body.extend(*string);
    }
    body
}

pub fn gamma(value: usize) -> String {
    format!("{}{value:b}", "0".repeat(value.ilog2() as usize))
}
