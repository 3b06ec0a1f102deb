"""A dictionary's file, from docs/format/dictionaries.md."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from checks import crc32c
from huffman import CanonicalCode, Lengths, is_complete, read_table
from reading import Bits, Reader, require

MAGIC = bytes.fromhex("B7687566646963E1")
LARGEST_CONTENT = 2**23
FIRST_PHRASE = 176


@dataclass(frozen=True)
class Phrase:
    distance: int
    extra_length: int


@dataclass(frozen=True)
class PresetCodes:
    literals: CanonicalCode
    counts: CanonicalCode
    runs: CanonicalCode
    lengths: CanonicalCode
    sources: CanonicalCode
    phrases: list[Phrase]


def is_trained(file: bytes) -> bool:
    if len(file) < len(MAGIC):
        return MAGIC.startswith(file)
    return sum(a != b for a, b in zip(file, MAGIC, strict=False)) <= 2 or file.endswith(MAGIC)


def _read_code(bits: Bits, symbols: int, longest: int) -> CanonicalCode:
    lengths = {symbol: bits.field(4) for symbol in range(symbols)}
    require(all(1 <= n <= longest for n in lengths.values()), "a preset length is out of range")
    require(is_complete(lengths), "a preset code must be complete")
    return CanonicalCode(lengths)


def _read_preset_codes(reader: Reader) -> PresetCodes:
    count = reader.integer(2)
    require(count <= 848, "there are too many phrases")
    phrases = [Phrase(reader.integer(3), reader.integer(1)) for _ in range(count)]
    with reader.bits("lowest") as bits:
        literals = _read_code(bits, 256, 12)
        counts, runs, lengths = (_read_code(bits, 80, 10) for _ in range(3))
        sources = _read_code(bits, FIRST_PHRASE + count, 12)
    return PresetCodes(literals, counts, runs, lengths, sources, phrases)


class Dictionary:
    """A trained or raw dictionary. A raw one has `None` for what version 2 supplies."""

    def __init__(self, file: bytes) -> None:
        require(len(file) >= 1, "a dictionary is not empty")
        digest = hashlib.sha256(file).digest()
        self.id = int.from_bytes(digest[:4], "big") or 1
        self.salt = int.from_bytes(digest[4:8], "big")
        self.content = file[-LARGEST_CONTENT:]
        self.repeats: list[int] | None = None
        self.tables: list[tuple[Lengths, int]] | None = None
        self.preset: PresetCodes | None = None
        if is_trained(file):
            self._read_trained(file)

    def _read_trained(self, file: bytes) -> None:
        require(file.startswith(MAGIC) and file.endswith(MAGIC), "the magic is wrong")
        reader = Reader(file[:-12])
        check = int.from_bytes(file[-12:-8], "little")
        require(check == crc32c(reader.data), "the dictionary fails its check")
        reader.take(len(MAGIC))
        require(reader.integer(1) == 1, "the dictionary's version is unknown")
        self.repeats = [reader.integer(3) for _ in range(3)]
        require(all(1 <= n <= 2**24 - 4 for n in self.repeats), "a repeat offset is out of range")
        self.tables = [(read_table(reader), reader.integer(1)) for _ in range(5)]
        require(all(escape in code for code, escape in self.tables), "an escape must have a code")
        self.preset = _read_preset_codes(reader)
        self.content = reader.data[reader.position :]
        require(len(self.content) <= LARGEST_CONTENT, "the content is too long")
        for phrase in self.preset.phrases:
            require(1 <= phrase.distance <= len(self.content), "a phrase lies outside the content")


def find_dictionary(dictionaries: Sequence[Dictionary], wanted: int) -> Dictionary | None:
    """The dictionary that a header names by the id `wanted`."""
    found = next((each for each in dictionaries if each.id == wanted), None)
    require(found is not None or wanted == 0, "the frame needs a dictionary")
    return found
