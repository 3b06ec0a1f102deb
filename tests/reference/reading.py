"""Readers of bytes and bits that refuse to run past their input."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal


class FormatError(Exception):
    """The stream breaks a rule of the format."""


def require(condition: bool, rule: str) -> None:
    """Refuse the stream, naming `rule`, unless `condition` holds."""
    if not condition:
        raise FormatError(rule)


class Reader:
    """A position in a byte string."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    def at_end(self) -> bool:
        return self.position == len(self.data)

    def take(self, count: int) -> bytes:
        start = self.position
        require(start + count <= len(self.data), "the input ends too soon")
        self.position += count
        return self.data[start : self.position]

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    @contextmanager
    def bits(self, first: Literal["lowest", "highest"]) -> Iterator["Bits"]:
        """Read one string of bits, and then check its padding."""
        bits = Bits(self, first)
        yield bits
        require(not any(bits.waiting), "padding must be zero")


class Bits:
    """A string of bits. `first` is the order within a byte and within a field alike."""

    def __init__(self, reader: Reader, first: Literal["lowest", "highest"]) -> None:
        self.reader = reader
        self.first = first
        self.waiting: list[int] = []

    def order(self, width: int) -> range:
        return range(width) if self.first == "lowest" else range(width - 1, -1, -1)

    def bit(self) -> int:
        if not self.waiting:
            byte = self.reader.integer(1)
            self.waiting = [byte >> shift & 1 for shift in self.order(8)]
        return self.waiting.pop(0)

    def field(self, width: int) -> int:
        return sum(self.bit() << shift for shift in self.order(width))

    def gamma(self) -> int:
        zeros = 0
        while self.bit() == 0:
            zeros += 1
            require(zeros < 28, "a gamma code must be under 2^28")
        return 1 << zeros | self.field(zeros)
