"""A second decoder, written from docs/format.md and the pages that it lists.

It shares nothing with the crates, and is as simple as it can be, at any cost in speed.
"""

import struct
from collections.abc import Iterator

from adaptive import OnePass, read_two_pass
from bodies import Census, Kind, read_body, read_planes
from checks import crc32c, position_salt
from headers import SPAN, BlockHeader, Method, read_block_header, read_frame_header
from huffman import TILE, Lengths, read_pivot, read_serial, read_table
from message import Messages
from reading import FormatError, Reader, require
from records import Records
from sequences import History, read_matches
from words import read_words

ENTRY_SPACING = 2**20
ENTRIES_PER_BLOCK = 512
MATCHING_KINDS = (Kind.MATCHES, Kind.MESSAGE)
LASTING_KINDS = (*MATCHING_KINDS, Kind.RECORDS)


def decode(stream: bytes, met: Census) -> Iterator[bytes]:
    """Give the data of each block of a whole stream, or raise `FormatError`."""
    reader = Reader(stream)
    frame = Frame(reader, met)
    yield from frame.blocks()
    while not reader.at_end():
        met.add("several frames")
        before, frame = frame, Frame(reader, met)
        if frame.header.version != before.header.version:
            met.add(f"version {before.header.version} then {frame.header.version}")
        yield from frame.blocks()


class Frame:
    """All that a decoder carries from one block of a frame to the next."""

    def __init__(self, reader: Reader, met: Census) -> None:
        self.reader = reader
        self.met = met
        self.start = reader.position
        self.header = read_frame_header(reader)
        self.raw_offset = 0
        self.empties = 0
        self.model = OnePass(self.header.window, met)
        self.waiting: list[tuple[int, int]] = []
        self.last_entry = 0
        self.last_index = 0
        self._drop_state()

    def _drop_state(self) -> None:
        self.kept: Lengths | None = None
        self.history = History(self.header.window)
        self.messages = Messages(self.met)
        self.records = Records(self.met)

    def blocks(self) -> Iterator[bytes]:
        self.met.add(f"method {self.header.method.name}")
        while True:
            offset = self._compressed_offset()
            block, body, check = self._next_block()
            if block.kind >= Kind.INDEX:
                break
            yield self._read_data(block, body, check)
            if self.header.indexed and self.raw_offset - self.last_entry >= ENTRY_SPACING:
                self._add_entry()

        if self.waiting:
            self._check_index(offset, block, body, check)
            block, body, check = self._next_block()
        require(block.kind == Kind.END, "no index block is due here")
        require(check == crc32c(body), "the end block fails its check")
        lengths = struct.pack("<QQ", self.raw_offset, self._compressed_offset())
        require(body == lengths, "the end block's lengths are wrong")

    def _compressed_offset(self) -> int:
        return self.reader.position - self.start

    def _next_block(self) -> tuple[BlockHeader, bytes, int]:
        block = read_block_header(self.reader, self.header)
        self.met.update({f"block {block.kind.name}", f"form {block.form}"})
        if block.ends_message:
            self.met.add("message")
        return block, self.reader.take(block.body_length), self.reader.integer(4)

    def _add_entry(self) -> None:
        if len(self.waiting) == ENTRIES_PER_BLOCK:
            self.met.add("early index")
            self._check_index(self._compressed_offset(), *self._next_block())
        self.waiting.append((self.raw_offset, self._compressed_offset()))
        self.last_entry = self.raw_offset
        self.kept = None

    def _check_index(self, offset: int, block: BlockHeader, body: bytes, check: int) -> None:
        require(block.kind == Kind.INDEX, "an index block is due here")
        require(check == crc32c(body), "an index block fails its check")
        expected = struct.pack("<Q", self.last_index)
        expected += b"".join(struct.pack("<QQ", *entry) for entry in self.waiting)
        expected += struct.pack("<H", len(self.waiting))
        require(body == expected, "the index disagrees with the frame")
        self.waiting, self.last_index = [], offset

    def _read_data(self, block: BlockHeader, body: bytes, check: int) -> bytes:
        full = block.form == "full"
        has_spans = self.header.version == 2
        has_table = block.kind in (Kind.PIVOT, Kind.SERIAL)
        if has_spans:
            self._enter_span(block)
        elif full:
            self.kept = None
        reader = Reader(body)
        raw = b"" if block.kind == Kind.EMPTY else self._read_body(block, reader)
        require(reader.at_end(), "a body must be used up")
        if full and (has_table or not has_spans):
            self.kept = None
        if has_spans:
            self.history.raw += raw

        covers_body = not full and (has_table or (has_spans and block.kind != Kind.STORED))
        crc = crc32c(body + raw if covers_body else raw)
        require(
            check == crc ^ position_salt(self.raw_offset, self.empties), "a block fails its check"
        )
        self.raw_offset += len(raw)
        self.empties = 0 if raw else self.empties + 1
        return raw

    def _enter_span(self, block: BlockHeader) -> None:
        if len(self.history.raw) == SPAN:
            self._drop_state()
        require(len(self.history.raw) + block.raw_length <= SPAN, "a block crosses a span")
        if self.raw_offset >= SPAN and block.kind in LASTING_KINDS:
            self.met.add(f"later span {block.kind.name}")
        if len(self.history.raw) > self.header.window and block.kind in MATCHING_KINDS:
            self.met.add(f"past the window {block.kind.name}")

    def _read_body(self, block: BlockHeader, reader: Reader) -> bytes:
        kind, count = block.kind, block.raw_length
        if kind == Kind.MODELLED:
            return self._read_modelled(reader, count)
        if kind == Kind.MATCHES:
            return read_matches(reader, count, self.history, self.met)
        if kind == Kind.RECORDS:
            return self.records.read(reader, count)
        if kind == Kind.MESSAGE:
            return self.messages.read(reader, count, self.history)
        if kind == Kind.PLANES:
            return read_planes(reader, count, self.met)
        if Kind.PIVOT <= kind <= Kind.SERIAL_REUSE:
            return self._read_huffman(kind, reader, count)
        raw = read_body(reader, kind, count, self.met)
        if self.header.method.is_chained():
            self.met.add("stored in a chain")
            for value in raw:
                self.model.learn(value)
        return raw

    def _read_huffman(self, kind: Kind, reader: Reader, count: int) -> bytes:
        if kind in (Kind.PIVOT, Kind.SERIAL):
            self.kept = read_table(reader)
        if self.kept is None:
            raise FormatError("there is no kept table")
        if kind in (Kind.SERIAL, Kind.SERIAL_REUSE):
            return read_serial(reader, self.kept, count)
        if count > TILE:
            self.met.add("several tiles")
        return read_pivot(reader, self.kept, count)

    def _read_modelled(self, reader: Reader, count: int) -> bytes:
        method = self.header.method
        self.met.add(f"modelled {method.name}")
        if method == Method.WORDS:
            return read_words(reader, count, self.met)
        if method == Method.TWO_PASS:
            return read_two_pass(reader, count)
        model = self.model if method.is_chained() else OnePass(0, self.met)
        return model.read(reader, count)
