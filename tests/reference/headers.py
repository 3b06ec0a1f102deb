"""The headers of frames and of blocks."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from bodies import Kind
from checks import crc8, crc16
from reading import Reader, require

SPAN = 2**20
LONG_SPAN = 2**22


class Method(IntEnum):
    BLOCKWISE = 0
    STATIC = 1
    ADAPTIVE = 2
    WINDOW = 3
    TWO_PASS = 4
    BLOCKWISE_ADAPTIVE = 5
    SHANNON_FANO = 6
    WORDS = 7

    def is_chained(self) -> bool:
        return self in (Method.ADAPTIVE, Method.WINDOW)

    def allows(self, kind: Kind) -> bool:
        if self == Method.BLOCKWISE:
            return kind <= Kind.RUNS
        if self in (Method.STATIC, Method.SHANNON_FANO):
            return kind <= Kind.SERIAL_REUSE
        return kind in (Kind.STORED, Kind.MODELLED)


@dataclass(frozen=True)
class FrameHeader:
    version: int
    method: Method
    indexed: bool
    block_size: int
    window: int
    dictionary_id: int
    reference: tuple[int, int] | None
    """Its length and its id."""

    def is_long(self) -> bool:
        return self.window > (LONG_SPAN if self.version > 3 else SPAN) or self.reference is not None

    def span(self) -> int:
        return LONG_SPAN if self.version > 3 or self.is_long() else SPAN

    def allows(self, kind: Kind) -> bool:
        if kind == Kind.FAR:
            return self.is_long()
        return self.version > 1 or self.method.allows(kind)


def read_frame_header(reader: Reader) -> FrameHeader:
    start = reader.position
    require(reader.take(4) == b"\xf5HUF", "the magic is wrong")
    version = reader.integer(1)
    require(version in (1, 2, 3, 4), "the version is unknown")
    number, flags, block_size = reader.integer(1), reader.integer(1), reader.integer(3) + 1
    window = reader.integer(4 if version >= 3 else 3)
    dictionary_id = reader.integer(4) if version >= 3 else 0
    reference = None
    if version > 3 and flags & 2:
        reference, flags = (reader.integer(8), reader.integer(8)), flags - 2
        require(reference[1] != 0, "a reference's id must not be 0")
        require(window >= LONG_SPAN, "a delta's window must be at least a span")
    fields = reader.data[start : reader.position]
    require(reader.integer(2) == crc16(fields), "the frame header fails its check")
    require(number in list(Method), "the method is unknown")
    method = Method(number)
    require(flags <= 1, "a flag is unknown")
    require(not (flags and method.is_chained()), "a chained method has no index")
    require(block_size >= 256, "the block size must be at least 256")
    windows = range(1, 2**20 + 1) if method == Method.WINDOW else range(1)
    if version > 1:
        require(method == Method.BLOCKWISE, "this version has one method")
        require(block_size <= SPAN, "the block size must be at most a span")
        windows = range(1024, (SPAN if version == 2 else 2**31) + 1)
    require(window in windows, "the window does not suit the method")
    return FrameHeader(version, method, bool(flags), block_size, window, dictionary_id, reference)


@dataclass(frozen=True)
class BlockHeader:
    kind: Kind
    ends_message: bool
    form: Literal["full", "compact", "long", "no data"]
    raw_length: int
    body_length: int


def _read_checked(reader: Reader, size: int) -> int:
    field = reader.take(size)
    require(reader.integer(1) == crc8(field), "a block header fails its check")
    return int.from_bytes(field, "little")


def read_block_header(reader: Reader, frame: FrameHeader) -> BlockHeader:
    word = _read_checked(reader, 4)
    kind, ends_message = Kind(word & 15), bool(word >> 4 & 1)
    compact, full = word >> 5 & 1, word >> 6 & 1

    if kind >= Kind.EMPTY:
        require(not compact and not full, "a block without data has no uncompressed length")
        require(kind == Kind.EMPTY or not ends_message, "this block cannot end a message")
        return BlockHeader(kind, ends_message, "no data", 0, word >> 7)

    require(frame.allows(kind), "the method has no such kind of block")
    if compact:
        raw, body = (word >> 6 & 8191) + 1, (word >> 19) + 1
        require(raw < frame.block_size, "a compact block must be under the block size")
        header = BlockHeader(kind, ends_message, "compact", raw, body)
    elif full:
        header = BlockHeader(kind, ends_message, "full", frame.block_size, word >> 7)
    else:
        raw = _read_checked(reader, 3)
        require(8192 < raw < frame.block_size, "this uncompressed length has another form")
        header = BlockHeader(kind, ends_message, "long", raw, word >> 7)
    slack = 192 if compact and header.raw_length <= 8000 else 0
    longest = header.raw_length + slack
    require(1 <= header.body_length <= longest, "the body's length is out of range")
    return header
