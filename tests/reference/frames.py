"""A second decoder, written from the pages in docs/format.

It shares nothing with the crates, and is as simple as it can be, at any cost in speed.
"""

import struct
from collections.abc import Iterator, Sequence

from adaptive import OnePass, read_two_pass
from bodies import Census, Kind
from checks import crc32c, position_salt
from dictionary import Dictionary, find_dictionary
from far import Copies, Window
from headers import LONG_SPAN, BlockHeader, Method, read_block_header, read_frame_header
from reading import Reader, require
from short import is_short_frame, read_short_frame
from spans import Span
from words import read_words

ENTRIES_PER_BLOCK = 512
MATCHING_KINDS = (Kind.MATCHES, Kind.MESSAGE)
LASTING_KINDS = (*MATCHING_KINDS, Kind.RECORDS)
TABLE_KINDS = (Kind.PIVOT, Kind.SERIAL)


def decode(
    stream: bytes,
    met: Census,
    dictionaries: Sequence[Dictionary] = (),
    reference: bytes | None = None,
) -> Iterator[bytes]:
    """Give the data of each block of a whole stream, or raise `FormatError`."""
    reader = Reader(stream)
    before = None
    while before is None or not reader.at_end():
        if is_short_frame(reader):
            layout = "short"
            yield read_short_frame(reader, dictionaries, met)
        else:
            frame = Frame(reader, dictionaries, reference, met)
            layout = f"version {frame.header.version}"
            yield from frame.blocks()
        if before is not None:
            met.add("several frames" if before == layout else f"{before} then {layout}")
        before = layout


class Frame:
    """All that a decoder carries from one block of a frame to the next."""

    def __init__(
        self,
        reader: Reader,
        dictionaries: Sequence[Dictionary],
        reference: bytes | None,
        met: Census,
    ) -> None:
        self.reader = reader
        self.met = met
        self.start = reader.position
        self.header = read_frame_header(reader)
        self.dictionary = find_dictionary(dictionaries, self.header.dictionary_id)
        self.raw_offset = 0
        self.empties = 0
        self.model = OnePass(self.header.window, met)
        self.waiting: list[tuple[int, int]] = []
        self.last_entry = 0
        self.last_index = 0
        self.residuals: list[bytearray] = []
        self.window = Window(self.header, reference, met) if self.header.version > 3 else None
        self._start_span()

    def _start_span(self) -> None:
        history = LONG_SPAN if self.header.is_long() else self.header.window
        self.span = Span(history, self.dictionary, self.met, self.header.version)
        self.residuals.append(self.span.history.raw)

    def blocks(self) -> Iterator[bytes]:
        self.met.add(f"method {self.header.method.name}")
        while True:
            offset = self._compressed_offset()
            block, body, check = self._next_block()
            if block.kind >= Kind.INDEX:
                break
            yield self._read_data(block, body, check)
            if self.header.indexed and self.raw_offset - self.last_entry >= self.header.span():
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
        self.span.kept = None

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
        has_spans = self.header.version > 1
        has_table = block.kind in TABLE_KINDS
        if has_spans:
            self._enter_span(block)
        elif full:
            self.span.kept = None
        reader = Reader(body)
        if block.kind == Kind.FAR:
            raw, residual = self._read_far(reader, block.raw_length)
        else:
            raw = residual = self._read_body(block.kind, reader, block.raw_length)
            if self.window and raw:
                self.window.add(raw, None)
        require(reader.at_end(), "a body must be used up")
        if full and (has_table or not has_spans):
            self.span.kept = None
        if has_spans:
            self.span.history.raw += residual

        covers_body = not full and (has_table or (has_spans and block.kind != Kind.STORED))
        crc = crc32c(body + residual if covers_body or block.kind == Kind.FAR else raw)
        crc ^= self.dictionary.salt if self.dictionary else 0
        require(
            check == crc ^ position_salt(self.raw_offset, self.empties), "a block fails its check"
        )
        self.raw_offset += len(raw)
        self.empties = 0 if raw else self.empties + 1
        return raw

    def _enter_span(self, block: BlockHeader) -> None:
        index, offset = divmod(self.raw_offset, self.header.span())
        if index == len(self.residuals):
            self._start_span()
        require(offset + block.raw_length <= self.header.span(), "a block crosses a span")
        if index > 0 and block.kind in LASTING_KINDS:
            self.met.add(f"later span {block.kind.name}")
        if offset > self.header.window and block.kind in MATCHING_KINDS:
            self.met.add(f"past the window {block.kind.name}")

    def _read_far(self, reader: Reader, length: int) -> tuple[bytes, bytes]:
        """The block's data, and its residual."""
        copies = Copies(reader, self.header, length, self.met)
        residual = self._read_parts(reader, copies.residual_length)
        self.met.add("residual" if residual else "no residual")
        if self.dictionary:
            self.met.add("far with a dictionary")
        if self.window:
            return self.window.add(residual, copies), residual
        return copies.apply(residual, self.residuals, self.header.window), residual

    def _read_parts(self, reader: Reader, length: int) -> bytes:
        """A far block's residual. It leaves the history as it was."""
        history = self.span.history.raw
        start = len(history)
        while left := start + length - len(history):
            number, count = reader.integer(1), left
            size = len(reader.data) - reader.position
            if self.header.version > 3 and number >= 128:
                number, count, size = number - 128, reader.integer(3), reader.integer(3)
                require(0 < count < left, "a part must leave some of the residual")
            require(1 <= number <= 12, "a residual has no such kind")
            require(size > 0, "a residual's body is empty")
            if count < length:
                self.met.add("several parts")
            if self.header.version > 3 and number == Kind.MODELLED:
                self.met.add("columns in a residual")
            body = Reader(reader.take(size))
            history += self.span.read(Kind(number), body, count)
            require(body.at_end(), "a body must be used up")
            if number in TABLE_KINDS and count == length:
                self.span.kept = None
        residual = bytes(history[start:])
        del history[start:]
        return residual

    def _read_body(self, kind: Kind, reader: Reader, count: int) -> bytes:
        if kind == Kind.EMPTY:
            return b""
        if kind == Kind.MODELLED and self.header.version == 1:
            return self._read_modelled(reader, count)
        raw = self.span.read(kind, reader, count)
        if self.header.method.is_chained():
            self.met.add("stored in a chain")
            for value in raw:
                self.model.learn(value)
        return raw

    def _read_modelled(self, reader: Reader, count: int) -> bytes:
        method = self.header.method
        self.met.add(f"modelled {method.name}")
        if method == Method.WORDS:
            return read_words(reader, count, self.met)
        if method == Method.TWO_PASS:
            return read_two_pass(reader, count)
        model = self.model if method.is_chained() else OnePass(0, self.met)
        return model.read(reader, count)
