"""Frames with given bodies and true checks, to reach what no encoder writes."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from bodies import Kind
from checks import crc8, crc16, crc32c, position_salt
from dictionary import Dictionary
from far import name_of
from headers import LONG_SPAN, SPAN
from huffman import CanonicalCode
from message import FIRST_TABLES


class Block(NamedTuple):
    kind: int
    body: bytes
    raw: bytes
    residual: bytes | None = None
    """Only a far block has one apart from its data."""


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
    blocks: Sequence[Block],
    dictionary: Dictionary | None,
    reference: bytes | None = None,
    *,
    version: int = 0,
    method: int = 0,
    block_size: int = SPAN,
    window: int | None = None,
) -> bytes:
    """Without a `version`, it has the lowest from 2 that will do."""
    if reference is not None:
        version = version or 4
    if window is None:
        window = LONG_SPAN if version == 4 else SPAN
    version = version or (3 if dictionary or window > SPAN else 2)
    dictionary_id, salt = (dictionary.id, dictionary.salt) if dictionary else (0, 0)
    compressed = b"\xf5HUF" + bytes([version, method, 0 if reference is None else 2])
    compressed += (block_size - 1).to_bytes(3, "little")
    fields = struct.pack("<II", window, dictionary_id)
    compressed += fields if version >= 3 else fields[:3]
    if reference is not None:
        compressed += struct.pack("<QQ", *name_of(reference))
    compressed += struct.pack("<H", crc16(compressed))
    offset = 0
    for block in blocks:
        if block.residual is not None:
            crc = crc32c(block.body + block.residual)
        elif len(block.raw) < block_size and block.kind != Kind.STORED:
            crc = crc32c(block.body + block.raw)
        else:
            crc = crc32c(block.raw)
        compressed += _block_header(block, block_size) + block.body
        compressed += struct.pack("<I", crc ^ salt ^ position_salt(offset, 0))
        offset += len(block.raw)
    end = struct.pack("<QQ", offset, len(compressed) + 25)
    return compressed + _checked(Kind.END | 16 << 7, 4) + end + struct.pack("<I", crc32c(end))


def short_frame(block: Block, dictionary: Dictionary | None, size_class: int = 0) -> bytes:
    width = 6 + 4 * size_class
    word = block.kind | len(block.raw) << 4 | len(block.body) << 4 + width
    header = bytes([0xF5, (0xB4 if dictionary else 0xB0) + size_class])
    header += word.to_bytes(2 + size_class, "little")
    header += struct.pack("<I", dictionary.id) if dictionary else b""
    check = crc32c(block.raw) ^ (dictionary.salt if dictionary else 0)
    return header + bytes([crc8(header)]) + block.body + struct.pack("<I", check)


def field(value: int, width: int) -> str:
    """A field's bits, from the lowest up."""
    return "".join(str(value >> bit & 1) for bit in range(width))


def pack(bits: str) -> bytes:
    """A string of bits, given from bit 0 up."""
    return int("0" + bits[::-1], 2).to_bytes((len(bits) + 7) // 8, "little")


def codeword(alphabet: int, symbol: int) -> str:
    """The symbol's codeword in a span's first table."""
    symbols = CanonicalCode(FIRST_TABLES[alphabet][0]).symbols
    return next(f"{word:0{length}b}" for (length, word), each in symbols.items() if each == symbol)


def escaped(alphabet: int, symbol: int) -> str:
    return codeword(alphabet, FIRST_TABLES[alphabet][1]) + field(symbol, 8)
