"""The copies of a far block, from docs/format-v3.md."""

from collections.abc import Sequence
from typing import NamedTuple

from bodies import Census, read_section
from checks import crc32c
from headers import LONG_SPAN
from reading import Bits, Reader, require


class Copy(NamedTuple):
    gap: int
    length: int
    address: int


def _number(bits: Bits, width: int) -> int:
    require(width <= 33, "a width must be at most 33")
    return 2 ** (width - 1) + bits.field(width - 1) if width else 0


class Copies:
    """The part of a far body that comes before its residual's."""

    def __init__(self, reader: Reader, block_length: int, met: Census) -> None:
        self.met = met
        count, self.check = reader.integer(3), reader.integer(4)
        require(count >= 1, "a far block has at least one copy")
        widths = [read_section(reader, count, met) for _ in range(3)]
        self.copies: list[Copy] = []
        end = 0
        with reader.bits("lowest") as bits:
            for column in zip(*widths, strict=True):
                gap, extra_length, jump = (_number(bits, width) for width in column)
                step = -((jump + 1) // 2) if jump % 2 else jump // 2
                self.copies.append(Copy(gap, 16 + extra_length, end + gap + step))
                end += gap + step + 16 + extra_length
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
