"""What both kinds of matching block share, and kind 10, from docs/format/matches.md."""

from collections.abc import Iterator

from bodies import Census, read_section
from dictionary import Dictionary
from reading import Bits, Reader, require

LITERAL_LENGTH, MATCH_LENGTH, OFFSET = range(3)
"""A token's fields. These are also the alphabets of their codes in a message."""

FIELD_MASKS = (3, 15, 3)


def field(token: int, which: int) -> int:
    return token >> (0, 2, 6)[which] & FIELD_MASKS[which]


def has_number(token: int, which: int) -> bool:
    return field(token, which) == FIELD_MASKS[which]


def expand_code(bits: Bits, code: int, direct: int, least: int) -> int:
    rest = max(code - direct, 0)
    width = rest // 4
    require(width <= 21, "a number has at most 21 extra bits")
    return least + min(code, direct) + ((4 + rest % 4) << width) - 4 + bits.field(width)


def read_number(bits: Bits, code: int, which: int, met: Census) -> int:
    direct, least = (0, 1) if which == OFFSET else (128, 0)
    if code >= direct + 4:
        met.add(f"extra bits {which}")
    return expand_code(bits, code, direct, least)


class History:
    """A span's residual so far, the content that stands before it, and its repeat offsets."""

    def __init__(self, window: int, dictionary: Dictionary | None) -> None:
        self.window = window
        self.raw = bytearray()
        self.content = dictionary.content if dictionary else None
        self.repeats = list(dictionary.repeats if dictionary and dictionary.repeats else (1, 2, 4))


class Sequences:
    """One block's data, as its sequences add to it. `numbers` has a source for each field."""

    def __init__(
        self, history: History, length: int, numbers: list[Iterator[int]], name: str, met: Census
    ) -> None:
        self.history = history
        self.length = length
        self.numbers = numbers
        self.name = name
        self.met = met
        self.raw = bytearray()

    def room(self) -> int:
        return self.length - len(self.raw)

    def _length(self, token: int, which: int, least: int) -> int:
        number = next(self.numbers[which]) if has_number(token, which) else 0
        length = least + field(token, which) + number
        require(length <= self.room(), "a sequence runs past its block")
        return length

    def literal_length(self, token: int) -> int:
        return self._length(token, LITERAL_LENGTH, 0)

    def _offset(self, token: int) -> int:
        repeats = self.history.repeats
        if has_number(token, OFFSET):
            repeats[:] = [next(self.numbers[OFFSET]), *repeats[:2]]
        else:
            repeats.insert(0, repeats.pop(field(token, OFFSET)))
        self.met.add(f"{self.name} offset {field(token, OFFSET)}")
        return repeats[0]

    def match(self, token: int) -> None:
        length = self._length(token, MATCH_LENGTH, 3)
        offset = self._offset(token)
        before, content = self.history.raw, self.history.content
        reach = min(len(before), self.history.window)
        if content is None:
            require(offset <= self.history.window, "an offset is larger than the window")
            content = b""
        distance = offset - reach - len(self.raw)
        require(distance <= len(content), "an offset reaches before the span")
        if offset > len(self.raw):
            self.met.add(f"{self.name} {'content' if distance > 0 else 'history'}")
        if offset < length:
            self.met.add(f"{self.name} overlap")
        for _ in range(length):
            source = len(self.raw) - offset
            if source < -reach:
                self.raw.append(content[source + reach])
            else:
                self.raw.append(self.raw[source] if source >= 0 else before[source])


def read_matches(reader: Reader, length: int, history: History, met: Census) -> bytes:
    sequence_count, literal_count = reader.integer(3), reader.integer(3)
    tokens = read_section(reader, sequence_count, met)
    numbers: list[Iterator[int]] = []
    for which in (LITERAL_LENGTH, MATCH_LENGTH, OFFSET):
        codes = read_section(reader, sum(has_number(token, which) for token in tokens), met)
        with reader.bits("lowest") as bits:
            numbers.append(iter([read_number(bits, code, which, met) for code in codes]))
    literals = Reader(read_section(reader, literal_count, met))

    block = Sequences(history, length, numbers, "matches", met)
    for token in tokens:
        count = block.literal_length(token)
        require(literals.position + count <= literal_count, "there are too few literals")
        block.raw += literals.take(count)
        block.match(token)
    left = literal_count - literals.position
    require(left == block.room(), "the last literals must fill the block")
    return bytes(block.raw) + literals.take(left)
