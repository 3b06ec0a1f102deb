"""The preset body, from docs/format/dictionaries.md."""

from bodies import Census
from dictionary import FIRST_PHRASE, PresetCodes
from huffman import CanonicalCode
from reading import Bits, Reader, require
from sequences import expand_code

LONGEST = 2**14 - 1
FIRST_REGION = 48


def _number(bits: Bits, code: CanonicalCode) -> int:
    return expand_code(bits, code.read(bits), direct=32, least=0)


class Preset:
    """The preset bodies of one dictionary."""

    def __init__(self, codes: PresetCodes, content: bytes, met: Census) -> None:
        self.codes = codes
        self.content = content
        self.met = met

    def read(self, reader: Reader, length: int) -> bytes:
        body = reader.take(len(reader.data) - reader.position)
        require(max(len(body), length) <= LONGEST, "a preset block is too long")
        forwards, backwards = Reader(body), Reader(body[::-1])
        with forwards.bits("lowest") as front, backwards.bits("lowest") as back:
            raw = self._read_block(front, back, length)
        require(forwards.position + backwards.position == len(body), "the strings must meet")
        return raw

    def _read_block(self, front: Bits, back: Bits, length: int) -> bytes:
        count = _number(front, self.codes.counts)
        require(count <= length, "there are too many literals")
        literals = bytes(self.codes.literals.read((front, back)[i % 2]) for i in range(count))
        raw = bytearray()
        while len(raw) + len(literals) < length:
            symbol = self.codes.sources.read(front)
            run, excess = _number(back, self.codes.runs), _number(back, self.codes.lengths)
            require(run <= len(literals), "there are too few literals")
            raw += literals[:run]
            literals = literals[run:]
            if symbol < FIRST_REGION:
                self._add_from_block(raw, expand_code(front, symbol, direct=0, least=1), 3 + excess)
            else:
                raw += self._from_content(front, symbol, 3 + excess)
        require(len(raw) + len(literals) == length, "a sequence runs past its block")
        return bytes(raw) + literals

    def _add_from_block(self, raw: bytearray, offset: int, length: int) -> None:
        self.met.add("preset offset")
        require(offset <= len(raw), "an offset reaches before the block")
        for _ in range(length):
            raw.append(raw[-offset])

    def _from_content(self, front: Bits, symbol: int, length: int) -> bytes:
        if symbol < FIRST_PHRASE:
            self.met.add("preset distance")
            width = next(r for r in range(17) if 128 << r >= len(self.content))
            distance = 1 + ((symbol - FIRST_REGION) << width) + front.field(width)
        else:
            self.met.add("preset phrase")
            phrase = self.codes.phrases[symbol - FIRST_PHRASE]
            distance, length = phrase.distance, length + phrase.extra_length
        require(length <= distance <= len(self.content), "a match lies outside the content")
        return self.content[-distance:][:length]
