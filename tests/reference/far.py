"""The copies of a far block, from docs/format/far-copies.md and versions.md."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from bodies import Census, read_section
from checks import crc32c, crc64
from headers import LONG_SPAN, FrameHeader
from reading import Bits, Reader, require


class Copy(NamedTuple):
    gap: int
    length: int
    address: int


def _number(bits: Bits, width: int, most: int) -> int:
    require(width <= most, f"a width must be at most {most}")
    return 2 ** (width - 1) + bits.field(width - 1) if width else 0


class Copies:
    """The part of a far body that comes before its residual's."""

    def __init__(self, reader: Reader, frame: FrameHeader, block_length: int, met: Census) -> None:
        self.met = met
        least, widest = (8, 56) if frame.version > 3 else (16, 33)
        count, self.check = reader.integer(3), reader.integer(8 if frame.reference else 4)
        require(count >= 1, "a far block has at least one copy")
        widths = [read_section(reader, count, met) for _ in range(3)]
        self.copies: list[Copy] = []
        end = 0
        with reader.bits("lowest") as bits:
            for column in zip(*widths, strict=True):
                gap, extra_length, jump = (_number(bits, width, widest) for width in column)
                step = -((jump + 1) // 2) if jump % 2 else jump // 2
                copy = Copy(gap, least + extra_length, end + gap + step)
                require(abs(copy.address) < 2**56, "an address is too large")
                self.copies.append(copy)
                end = copy.address + copy.length
        self.residual_length = block_length - sum(copy.length for copy in self.copies)
        gaps = sum(copy.gap for copy in self.copies)
        require(gaps <= self.residual_length, "the copies run past their block")

    def apply(self, residual: bytes, spans: Sequence[bytearray], window: int) -> bytes:
        """The block's data. `spans` has each span's residual, the last as far as this block."""
        rest, raw, copied = Reader(residual), bytearray(), bytearray()
        for gap, length, address in self.copies:
            back, offset = -(address // LONG_SPAN), address % LONG_SPAN
            require(0 <= back < len(spans), "there is no such span")
            require((back - 1) * LONG_SPAN < window, "a copy reaches beyond the window")
            source = spans[-1 - back][offset : offset + length]
            require(len(source) == length, "a copy runs past its span's residual")
            self.met.add(f"copy from {min(back, 2)} spans back")
            raw += rest.take(gap) + source
            copied += source
        require(self.check == crc32c(bytes(copied)), "the copies fail their check")
        return bytes(raw) + residual[rest.position :]


def name_of(reference: bytes) -> tuple[int, int]:
    """Its length and its id."""
    step = max(len(reference) // 256, 2**16)
    sample = b"".join(reference[index * step :][: 2**16] for index in range(256))
    return len(reference), crc64(sample) or 1


class Window:
    """What the copies of a version 4 frame may take."""

    def __init__(self, frame: FrameHeader, reference: bytes | None, met: Census) -> None:
        self.reference = b""
        if frame.reference:
            is_right = reference is not None and name_of(reference) == frame.reference
            require(is_right, "the frame needs another reference")
            self.reference = reference or b""
        self.frame, self.met = frame, met
        self.kept: dict[int, bytearray] = {}
        """The queue of spans, by their numbers, from its front."""
        self.number, self.data, self.residual_length = 0, bytearray(), 0
        self.lent: Counter[int] = Counter()

    def add(self, residual: bytes, copies: Copies | None) -> bytes:
        """Make the next block's data."""
        if len(self.data) == LONG_SPAN:
            self._end_span()
        rest, start, copied = Reader(residual), len(self.data), bytearray()
        for gap, length, address in copies.copies if copies else ():
            self.data += rest.take(gap)
            source = self._source(self.number * LONG_SPAN + address, length)
            self.data += source
            copied += source
        self.data += residual[rest.position :]
        self.residual_length += len(residual)
        crc = crc64 if self.frame.reference else crc32c
        require(not copies or copies.check == crc(bytes(copied)), "the copies fail their check")
        return bytes(self.data[start:])

    def _source(self, position: int, length: int) -> bytes:
        if position < 0:
            require(-position <= len(self.reference), "a copy begins before the reference")
            source = self.reference[position:][:length]
            self.met.add("copy from the reference")
        else:
            number, offset = divmod(position, LONG_SPAN)
            require(number == self.number or number in self.kept, "the window lacks that span")
            source = bytes(self.kept.get(number, self.data)[offset : offset + length])
            self.lent[number] += length
            self.met.add("copy of own data" if number == self.number else "copy of kept data")
        require(len(source) == length, "a copy runs past its source")
        return source

    def _end_span(self) -> None:
        for number in [number for number in self.kept if self.lent[number] >= 2**16]:
            self.met.add("span renewed")
            self.kept[number] = self.kept.pop(number)
        if self.residual_length >= 2**12:
            self.kept[self.number] = self.data
        else:
            self.met.add("span not kept")
        if (len(self.kept) - 1) * LONG_SPAN >= self.frame.window:
            del self.kept[next(iter(self.kept))]
        self.number, self.data, self.residual_length = self.number + 1, bytearray(), 0
        self.lent.clear()
