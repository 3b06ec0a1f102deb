"""The columns block of version 4, from docs/format/columns.md."""

from collections import Counter
from enum import IntEnum

from bodies import Census, Kind, read_section
from reading import Reader, require
from sequences import History, read_matches

DIGITS = b"0123456789"
LIST_FLAGS = {"wide": 4, "own": 8, "linked": 16, "beside": 32}


class Form(IntEnum):
    CONSTANT = 0
    TEXTS = 1
    NUMBERS = 2
    PALETTE_OF_TEXTS = 3
    PALETTE_OF_NUMBERS = 4


class ListStep(IntEnum):
    PLAIN = 0
    DIFFERENCE = 1
    FRESH = 2
    REPEAT = 3


def read_varint(reader: Reader) -> int:
    number = 0
    for group in range(10):
        byte = reader.integer(1)
        number |= (byte & 127) << 7 * group
        if byte < 128:
            break
    require(byte < 128 and number < 2**64, "a varint has over 64 bits")
    return number


def print_value(pattern: bytes, value: int) -> bytes:
    if len(pattern) > 32 or sum(byte in DIGITS for byte in pattern) > 19 or b"0" not in pattern:
        return pattern
    places = [at for at in range(pattern.index(b"0"), len(pattern)) if pattern[at] in DIGITS]
    digits = str(value).zfill(len(places)).encode()
    parts = [bytes([byte]) for byte in pattern]
    for at in reversed(places):
        taken, digits = (digits, b"") if at == places[0] else (digits[-1:], digits[:-1])
        parts[at] = taken if parts[at] == b"0" else b""
    return b"".join(parts)


def _read_strings(reader: Reader, length: int, met: Census) -> list[Reader]:
    count = read_varint(reader)
    require(count >= 3, "there must be three strings")
    lengths = [read_varint(reader) for _ in range(count)]
    require(sum(lengths) <= 2 * length, "the strings are too long")
    before, strings = bytearray(), []
    for each in lengths:
        if each and reader.data[reader.position :][:1] == bytes([Kind.MATCHES]):
            met.add("columns string of matches")
            reader.take(1)
            history = History(2 * length, None)
            history.raw = before
            string = read_matches(reader, each, history, met)
        else:
            string = read_section(reader, each, met)
        before += string
        strings.append(Reader(string))
    return strings


class Columns:
    """One body. It takes all that is left of `reader`."""

    def __init__(self, reader: Reader, length: int, met: Census) -> None:
        self.strings = _read_strings(reader, length, met)
        *self.own, self.text, self.codes, self.plan = self.strings
        self.extra_bits, self.length, self.met = reader, length, met
        self.entries_length = 0
        self.indices: list[list[int] | None] = []
        """Those of each column so far, if it is a palette."""

    def read(self) -> bytes:
        columns, shapes, rows = map(self._count, (32_768, self.length, self.length))
        lengths = self._integers(shapes)
        require(min(lengths) >= 1 and sum(lengths) <= self.length, "a count is out of range")
        members = iter(self._under(columns, self._integers(sum(lengths))))
        shape_list = [[next(members) for _ in range(each)] for each in lengths]
        row_list = [shape_list[shape] for shape in self._under(shapes, self._integers(rows))]
        require(sum(map(len, row_list)) <= self.length, "a count is out of range")
        counts = Counter(column for row in row_list for column in row)
        require(len(counts) == columns, "a column has no field")
        fields = [iter(self._column(counts[column])) for column in range(columns)]
        is_used_up = not self.own and all(string.at_end() for string in self.strings)
        require(is_used_up, "the strings must be used up")
        parts = [next(fields[column]) for row in row_list for column in row]
        require(sum(map(len, parts)) == self.length, "the rows must fill the block")
        return b"".join(parts)

    def _count(self, most: int) -> int:
        count = read_varint(self.plan)
        require(1 <= count <= most, "a count is out of range")
        return count

    @staticmethod
    def _under(limit: int, integers: list[int]) -> list[int]:
        require(max(integers) < limit, "an integer names nothing")
        return integers

    def _constant(self) -> bytes:
        return self.text.take(read_varint(self.plan))

    def _own_or(self, is_own: int, shared: Reader) -> Reader:
        require(not is_own or bool(self.own), "no own string is left")
        return self.own.pop(0) if is_own else shared

    def _column(self, count: int) -> list[bytes]:
        number = read_varint(self.plan)
        require(number in list(Form), "the form is unknown")
        form, prefix, indices = Form(number), self._constant(), None
        self.met.add(f"columns {form.name}")
        entries = [prefix]
        if form != Form.CONSTANT:
            suffix, is_palette = self._constant(), form > Form.NUMBERS
            read = self._texts if form in (Form.TEXTS, Form.PALETTE_OF_TEXTS) else self._numbers
            texts = read(self._count(count) if is_palette else count)
            entries = [prefix + text + suffix for text in texts]
            if is_palette:
                indices = self._under(len(entries), self._integers(count, may_refer=True))
        self.entries_length += sum(map(len, entries))
        require(self.entries_length <= self.length, "the entries are too long")
        self.indices.append(indices)
        if form == Form.CONSTANT:
            return entries * count
        return entries if indices is None else [entries[index] for index in indices]

    def _texts(self, count: int) -> list[bytes]:
        flags = read_varint(self.plan)
        require(flags <= 3, "a flag is unknown")
        self.met.update({f"texts own {flags & 1}", f"texts measured {flags >> 1}"})
        source = self._own_or(flags & 1, self.text)
        if flags & 2:
            return [source.take(length) for length in self._integers(count)]
        texts = []
        for _ in range(count):
            end = source.data.find(b"\xff", source.position)
            require(end >= 0, "the input ends too soon")
            texts.append(source.take(end + 1 - source.position)[:-1])
        return texts

    def _numbers(self, count: int) -> list[bytes]:
        patterns = self._texts(self._count(min(256, count)))
        choices = [0] * count
        if len(patterns) > 1:
            choices = self._under(len(patterns), self._integers(count, may_refer=True))
        if any(b"01" in pattern for pattern in patterns):
            self.met.add("columns place left out")
        values = self._integers(count, may_refer=True)
        return [print_value(patterns[c], value) for c, value in zip(choices, values, strict=True)]

    def _coded(self, flags: int, count: int) -> list[int]:
        codes = self._own_or(flags & LIST_FLAGS["own"], self.codes).take(count)
        if not flags & LIST_FLAGS["wide"]:
            return list(codes)
        require(max(codes) <= 241, "a code is invalid")
        coded = []
        with self.extra_bits.bits("lowest") as bits:
            for code in codes:
                width = (code - 128) // 2 + 6
                coded.append(code if code < 128 else (2 + code % 2 << width) + bits.field(width))
        return coded

    def _integers(self, count: int, may_refer: bool = False) -> list[int]:
        flags = read_varint(self.plan)
        step, refers = ListStep(flags & 3), flags >> 4
        is_allowed = may_refer and step in (ListStep.DIFFERENCE, ListStep.REPEAT) and refers < 3
        require(not refers or is_allowed, "a flag is unknown")
        self.met.add(f"list {step.name}")
        self.met.update(f"list {name}" for name, bit in LIST_FLAGS.items() if flags & bit)
        base = read_varint(self.plan) if step <= ListStep.DIFFERENCE else 0
        neighbour = (self.indices[-self._count(len(self.indices))] if refers else None) or []
        require(not refers or len(neighbour) == count, "the neighbour does not suit")

        integers: list[int] = []
        latest: dict[int, int] = {}
        unused = 0
        for at, r in enumerate(self._coded(flags, count)):
            prediction = integers[-1] if integers else base
            if flags & LIST_FLAGS["beside"]:
                prediction = neighbour[at]
            elif refers:
                prediction = latest.get(neighbour[at], prediction)
            if step == ListStep.PLAIN:
                integer = base + r
            elif step == ListStep.DIFFERENCE:
                integer = prediction + (-((r + 1) // 2) if r % 2 else r // 2)
            elif r == step - ListStep.FRESH:
                integer, unused = unused, unused + 1
            else:
                integer = prediction if r == 0 else r - 1 - (step - ListStep.FRESH)
            integers.append(integer % 2**64)
            if refers:
                latest[neighbour[at]] = integers[-1]
        return integers
