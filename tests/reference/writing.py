"""Frames of version 2 with given bodies and true checks, to reach what no encoder writes."""

import struct
from typing import NamedTuple

from bodies import Kind
from checks import crc8, crc16, crc32c, position_salt
from headers import SPAN
from huffman import CanonicalCode
from message import FIRST_TABLES


class Block(NamedTuple):
    kind: int
    body: bytes
    raw: bytes


def _checked(value: int, size: int) -> bytes:
    field = value.to_bytes(size, "little")
    return field + bytes([crc8(field)])


def _block_header(block: Block, block_size: int) -> bytes:
    kind, body, raw = block.kind, len(block.body), len(block.raw)
    if raw == block_size:
        return _checked(kind | 1 << 6 | body << 7, 4)
    if raw <= 8192:
        return _checked(kind | 1 << 5 | (raw - 1) << 6 | (body - 1) << 19, 4)
    return _checked(kind | body << 7, 4) + _checked(raw, 3)


def frame(
    *blocks: Block, version: int = 2, method: int = 0, block_size: int = SPAN, window: int = SPAN
) -> bytes:
    compressed = b"\xf5HUF" + bytes([version, method, 0])
    compressed += (block_size - 1).to_bytes(3, "little") + window.to_bytes(3, "little")
    compressed += struct.pack("<H", crc16(compressed))
    offset = 0
    for block in blocks:
        covers_body = len(block.raw) < block_size and block.kind != Kind.STORED
        crc = crc32c(block.body + block.raw if covers_body else block.raw)
        compressed += _block_header(block, block_size) + block.body
        compressed += struct.pack("<I", crc ^ position_salt(offset, 0))
        offset += len(block.raw)
    end = struct.pack("<QQ", offset, len(compressed) + 25)
    return compressed + _checked(Kind.END | 16 << 7, 4) + end + struct.pack("<I", crc32c(end))


def pack(bits: str) -> bytes:
    """A string of bits, given from bit 0 up."""
    return int(bits[::-1], 2).to_bytes((len(bits) + 7) // 8, "little")


def codeword(alphabet: int, symbol: int) -> str:
    """The symbol's codeword in a span's first table."""
    symbols = CanonicalCode(FIRST_TABLES[alphabet][0]).symbols
    return next(f"{word:0{length}b}" for (length, word), each in symbols.items() if each == symbol)


def escaped(alphabet: int, symbol: int) -> str:
    return codeword(alphabet, FIRST_TABLES[alphabet][1]) + f"{symbol:08b}"[::-1]
