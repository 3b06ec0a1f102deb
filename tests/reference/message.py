"""Kind 12, from docs/format/matches.md."""

from collections.abc import Iterator

from bodies import Census, read_section
from dictionary import Dictionary
from huffman import CanonicalCode, Lengths, read_table
from reading import Bits, Reader, require
from sequences import LITERAL_LENGTH, MATCH_LENGTH, OFFSET, History, Sequences, field, read_number

TOKENS, LITERALS = 3, 4
ALPHABETS = range(5)


def _first_token_length(token: int) -> int:
    match_lengths = (4, 3, 3, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 6, 6, 2)
    ends = sum((2, 3, 3, 1)[field(token, which)] for which in (LITERAL_LENGTH, OFFSET))
    return ends + match_lengths[field(token, MATCH_LENGTH)]


def _first_literal_length(value: int) -> int:
    listed = {
        5: b" 01aeinost",
        6: b'\n",-./23456789:cdfhlmpru',
        7: b"=T_bgkvwxy",
        8: b"ABCDEFGHIKLMNOPRSUVWY[]jqz{}",
        9: bytes(range(0x21, 0x7F)),
    }
    return next((length for length, values in listed.items() if value in values), 11)


FIRST_TABLES: list[tuple[Lengths, int]] = [
    ({code: 4 + min(code // 8, 7) for code in range(72)}, 71),
    ({code: 6 + min(code // 32, 4) for code in range(192)}, 191),
    ({code: 5 if 16 <= code <= 39 else 7 for code in range(56)}, 55),
    ({token: _first_token_length(token) for token in range(256)}, 0xBA),
    ({value: _first_literal_length(value) for value in range(256)}, 0xC0),
]
"""Each alphabet's code lengths and escape at the start of a span."""


class Messages:
    """The tables that last from one message block to the next."""

    def __init__(self, dictionary: Dictionary | None, met: Census, version: int) -> None:
        self.version = version
        self.met = met
        first = dictionary.tables if dictionary and dictionary.tables else FIRST_TABLES
        self.tables = [(CanonicalCode(lengths), escape) for lengths, escape in first]
        self.ages = ["first" for _ in ALPHABETS]

    def read(self, reader: Reader, length: int, history: History) -> bytes:
        self.ages = ["kept" if age == "new" else age for age in self.ages]
        has_head = reader.data[0] & 1
        apart = self._read_head(reader, length) if has_head else None
        with reader.bits("lowest") as bits:
            if not has_head:
                bits.bit()
            raw = self._read_sequences(bits, length, history, apart)
        require(apart is None or apart.at_end(), "the sequences must take all the literals")
        return raw

    def _read_head(self, reader: Reader, length: int) -> Reader | None:
        """Returns the literals, if they are apart."""
        present = reader.integer(1) >> 1
        require(present < (64 if self.version >= 4 else 32), "there are only five alphabets")
        for alphabet in ALPHABETS:
            if present >> alphabet & 1:
                self.tables[alphabet] = CanonicalCode(read_table(reader)), reader.integer(1)
                self.ages[alphabet] = "new"
        if present < 32:
            return None
        count = reader.integer(2)
        require(count <= length, "there are more literals than bytes")
        self.met.add("literals apart")
        return Reader(read_section(reader, count, self.met))

    def _symbol(self, bits: Bits, alphabet: int) -> int:
        code, escape = self.tables[alphabet]
        self.met.add(f"{self.ages[alphabet]} table {alphabet}")
        symbol = code.read(bits)
        if symbol != escape:
            return symbol
        self.met.add(f"escape {alphabet}")
        return bits.field(8)

    def _numbers(self, bits: Bits, which: int) -> Iterator[int]:
        while True:
            yield read_number(bits, self._symbol(bits, which), which, self.met)

    def _read_sequences(
        self, bits: Bits, length: int, history: History, apart: Reader | None
    ) -> bytes:
        numbers = [self._numbers(bits, which) for which in (LITERAL_LENGTH, MATCH_LENGTH, OFFSET)]
        block = Sequences(history, length, numbers, "message", self.met)
        while block.room():
            token = self._symbol(bits, TOKENS)
            count = block.literal_length(token)
            if apart is None:
                block.raw += bytes(self._symbol(bits, LITERALS) for _ in range(count))
            else:
                block.raw += apart.take(count)
            if block.room():
                block.match(token)
            else:
                self.met.add("message ends in literals")
        return bytes(block.raw)
