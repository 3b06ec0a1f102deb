"""Kind 11, from docs/format/records.md."""

from dataclasses import dataclass, field
from enum import IntEnum
from itertools import accumulate

from bodies import SECTION_KINDS, Census, Kind, read_body, read_section
from huffman import Lengths, read_pivot, read_serial, read_table
from reading import Reader, require

STRIPE = 32768
MOST_ENTRIES = 16384
PLANE_KINDS = (*SECTION_KINDS, Kind.PIVOT_REUSE, Kind.SERIAL_REUSE)


class Step(IntEnum):
    BYTES = 0
    FLOAT = 1
    PALETTE = 2
    INTEGER = 3
    DELTA = 4
    DELTA2 = 5


@dataclass
class Field:
    """One field of the model, and what is kept for it."""

    width: int
    step: Step
    relative: bool
    factor: int
    palette: list[int] = field(default_factory=list)
    tables: dict[int, Lengths] = field(default_factory=dict)

    def rotate_left(self, value: int, count: int) -> int:
        bits = 8 * self.width
        value %= 1 << bits
        return (value << count | value >> (bits - count)) % (1 << bits)

    def difference(self, code: int) -> int:
        s = (self.factor & -self.factor).bit_length() - 1
        h = 1 << (8 * self.width - 1)
        q = -((code + 1) // 2) if code % 2 else code // 2
        return (self.rotate_left(q + (h >> s), s) ^ h) * (self.factor >> s)


def _read_field(reader: Reader, before: list[Field]) -> Field:
    byte = reader.integer(1)
    width, relative, has_factor = (byte & 7) + 1, bool(byte >> 6 & 1), bool(byte >> 7)
    require(byte >> 3 & 7 in list(Step), "the step is unknown")
    step = Step(byte >> 3 & 7)
    widths = {Step.FLOAT: (2, 4, 8), Step.PALETTE: range(2, 9)}.get(step, range(1, 9))
    require(width in widths, "the step has no such width")
    require(step >= Step.INTEGER or not (relative or has_factor), "the step is not arithmetic")
    follows_its_like = bool(before) and before[-1].width == width
    require(follows_its_like or not relative, "a relative field follows one of its width")
    factor = reader.integer(width) if has_factor else 1
    require(factor >= 2 or not has_factor, "a factor must be at least 2")
    return Field(width, step, relative, factor)


def _integers(planes: list[bytes]) -> list[int]:
    return [int.from_bytes(column, "little") for column in zip(*planes, strict=True)]


class Records:
    """The model that lasts from one records block to the next."""

    def __init__(self, met: Census) -> None:
        self.met = met
        self.model: list[Field] = []

    def read(self, reader: Reader, length: int) -> bytes:
        is_new = reader.integer(1)
        require(is_new <= 1, "a model is either new or kept")
        self.met.add("new model" if is_new else "kept model")
        if is_new:
            self.model = []
            for _ in range(reader.integer(1) + 1):
                self.model.append(_read_field(reader, self.model))
        require(bool(self.model), "there is no kept model")
        record = sum(each.width for each in self.model)
        require(record <= 256, "a record has at most 256 bytes")
        head = reader.integer(1)
        require(head < record, "the head must be shorter than a record")
        count = (length - head) // record
        require(count >= 1, "there must be a record")

        raw = reader.take(head)
        for start in range(0, count, STRIPE):
            raw += self._read_stripe(reader, min(STRIPE, count - start))
        parts = {"head": head, "tail": length - len(raw), "stripes": count > STRIPE}
        self.met.update(f"records {part}" for part, is_there in parts.items() if is_there)
        return raw + reader.take(length - len(raw))

    def _read_stripe(self, reader: Reader, count: int) -> bytes:
        columns: list[list[bytes]] = []
        before: list[int] = []
        for each in self.model:
            values = self._read_values(reader, each, count)
            if each.relative:
                self.met.add("relative")
                values = [value + base for value, base in zip(values, before, strict=True)]
            before = [value % 256**each.width for value in values]
            columns.append([value.to_bytes(each.width, "little") for value in before])
        return b"".join(b"".join(record) for record in zip(*columns, strict=True))

    def _read_values(self, reader: Reader, each: Field, count: int) -> list[int]:
        self.met.add(f"step {each.step.name}")
        if each.step == Step.PALETTE:
            return self._look_up(reader, each, count)
        start = reader.integer(each.width) if each.step >= Step.DELTA else 0
        codes = self._read_codes(reader, each, each.width, count)
        if each.step == Step.BYTES:
            return codes
        if each.step == Step.FLOAT:
            return [each.rotate_left(code, 8 * each.width - 1) for code in codes]
        if each.factor > 1:
            self.met.add("factor")
        values = [each.difference(code) for code in codes]
        for _ in range(each.step - Step.INTEGER):
            values = list(accumulate(values))
        return [start + value for value in values]

    def _look_up(self, reader: Reader, each: Field, count: int) -> list[int]:
        new = reader.integer(2)
        require(new <= count, "there are more new entries than records")
        entries = new + sum(len(other.palette) for other in self.model)
        require(entries <= MOST_ENTRIES, "the palettes have too many entries")
        if each.palette:
            self.met.add("kept palette")
        sections = [read_section(reader, new, self.met) for _ in range(each.width)]
        each.palette += _integers(sections)
        planes = 1 if len(each.palette) <= 256 else 2
        self.met.add(f"palette planes {planes}")
        codes = self._read_codes(reader, each, planes, count)
        require(max(codes) < len(each.palette), "there is no such entry")
        return [each.palette[code] for code in codes]

    def _read_codes(self, reader: Reader, each: Field, planes: int, count: int) -> list[int]:
        return _integers([self._read_plane(reader, each, p, count) for p in range(planes)])

    def _read_plane(self, reader: Reader, each: Field, plane: int, count: int) -> bytes:
        number = reader.integer(1)
        require(number in PLANE_KINDS, "this kind of plane is not allowed")
        kind = Kind(number)
        self.met.add(f"plane {kind.name}")
        if kind in (Kind.STORED, Kind.REPEAT, Kind.RUNS):
            return read_body(reader, kind, count, self.met)
        if kind in (Kind.PIVOT, Kind.SERIAL):
            each.tables[plane] = read_table(reader)
        require(plane in each.tables, "the plane has no table")
        read_payload = read_pivot if kind in (Kind.PIVOT, Kind.PIVOT_REUSE) else read_serial
        return read_payload(reader, each.tables[plane], count)
