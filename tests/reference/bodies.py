"""The bodies that depend on no other block: sections, planes and runs."""

from enum import IntEnum

from huffman import read_pivot, read_serial, read_table
from reading import Reader, require

Census = set[str]
"""The features of the format that were met, so that a test can tell what it covered."""


class Kind(IntEnum):
    FAR = 0
    STORED = 1
    REPEAT = 2
    PIVOT = 3
    SERIAL = 4
    PIVOT_REUSE = 5
    SERIAL_REUSE = 6
    PLANES = 7
    RUNS = 8
    MODELLED = 9
    MATCHES = 10
    RECORDS = 11
    MESSAGE = 12
    EMPTY = 13
    INDEX = 14
    END = 15


FLAT_KINDS = (Kind.STORED, Kind.REPEAT, Kind.PIVOT, Kind.SERIAL)
SECTION_KINDS = (*FLAT_KINDS, Kind.RUNS)
TRANSFORMS = ("none", "rotate", "delta")


def read_body(reader: Reader, kind: Kind, count: int, met: Census) -> bytes:
    """Read a body of any kind that a section may have."""
    if kind == Kind.STORED:
        return reader.take(count)
    if kind == Kind.REPEAT:
        return reader.take(1) * count
    if kind == Kind.RUNS:
        return _read_runs(reader, count, met)
    read_payload = read_pivot if kind == Kind.PIVOT else read_serial
    return read_payload(reader, read_table(reader), count)


def read_section(
    reader: Reader, count: int, met: Census, kinds: tuple[Kind, ...] = SECTION_KINDS
) -> bytes:
    if count == 0:
        return b""
    number = reader.integer(1)
    require(number in kinds, "this kind of section is not allowed here")
    met.add(f"section {Kind(number).name}")
    return read_body(reader, Kind(number), count, met)


def _read_runs(reader: Reader, count: int, met: Census) -> bytes:
    require(count >= 64, "runs need at least 64 bytes")
    common = reader.integer(1)
    bitmap = Reader(read_section(reader, (count + 7) // 8, met))
    with bitmap.bits("lowest") as bits:
        marks = [bits.bit() for _ in range(count)]
    others = iter(read_section(reader, sum(marks), met, FLAT_KINDS))
    return bytes(next(others) if mark else common for mark in marks)


def read_planes(reader: Reader, length: int, met: Census) -> bytes:
    first = reader.integer(1)
    width, transform, head = 1 << (first & 3), first >> 2 & 3, first >> 4
    require(transform <= 2, "the transform must be at most 2")
    require(head < width, "the head must be shorter than an element")
    count = (length - head) // width
    require(count >= 1, "planes need at least one element")
    met.update({f"width {width}", f"transform {TRANSFORMS[transform]}"})
    if head:
        met.add("head")

    raw = bytearray(reader.take(head))
    planes = [read_section(reader, count, met) for _ in range(width)]
    element = 0
    for column in zip(*planes, strict=True):
        x = int.from_bytes(column, "little")
        if transform == 0:
            element = x
        elif transform == 1:
            element = x >> 1 | (x & 1) << (8 * width - 1)
        else:
            element += -((x + 1) // 2) if x % 2 else x // 2
        element %= 256**width
        raw += element.to_bytes(width, "little")
    return bytes(raw) + reader.take(length - len(raw))
