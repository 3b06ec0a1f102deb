"""Tables, and the serial and pivot payloads."""

from dataclasses import dataclass
from fractions import Fraction

from reading import Bits, Reader, require

TILE = 32768

Lengths = dict[int, int]
"""The code length of each symbol that has a code."""


def is_complete(lengths: Lengths) -> bool:
    return sum(Fraction(1, 2**length) for length in lengths.values()) == 1


def read_table(reader: Reader) -> Lengths:
    first = reader.integer(1)
    base, width = first & 15, first >> 4 & 7
    require(base >= 1, "a table's base must be at least 1")
    require(width <= 4, "a table's width must be at most 4")
    values = list(range(256)) if first >> 7 else _read_values(reader)
    with reader.bits("lowest") as bits:
        lengths = {value: base + bits.field(width) for value in values}
    require(all(n <= 15 for n in lengths.values()), "a code must be at most 15 bits")
    require(is_complete(lengths), "a code must be complete")
    require(set(lengths.values()) != {8}, "a code must not be 8 bits throughout")
    return lengths


def _read_values(reader: Reader) -> list[int]:
    present = reader.integer(4)
    values: list[int] = []
    for group in range(32):
        if present >> group & 1:
            members = reader.integer(1)
            values += [8 * group + i for i in range(8) if members >> i & 1]
    return values


class CanonicalCode:
    """Codewords given out in order of length, then of symbol."""

    def __init__(self, lengths: Lengths) -> None:
        self.symbols: dict[tuple[int, int], int] = {}
        self.longest = 0
        codeword = -1
        for length, symbol in sorted((n, symbol) for symbol, n in lengths.items()):
            codeword = (codeword + 1) << (length - self.longest)
            self.longest = length
            self.symbols[length, codeword] = symbol

    def read(self, bits: Bits) -> int:
        length = codeword = 0
        while (length, codeword) not in self.symbols:
            require(length < self.longest, "these bits are no codeword")
            length, codeword = length + 1, codeword << 1 | bits.bit()
        return self.symbols[length, codeword]


def read_serial(reader: Reader, lengths: Lengths, count: int) -> bytes:
    code = CanonicalCode(lengths)
    with reader.bits("lowest") as bits:
        return bytes(code.read(bits) for _ in range(count))


@dataclass(frozen=True, order=True)
class Group:
    depth: int
    k: int
    values: list[int]


@dataclass(frozen=True)
class InternalNode:
    left: "Group | InternalNode"
    right: "Group | InternalNode"


def _groups(lengths: Lengths) -> list[Group]:
    groups = []
    for length in set(lengths.values()):
        values = sorted(value for value in lengths if lengths[value] == length)
        while values:
            k = len(values).bit_length() - 1
            groups.append(Group(length - k, k, values[: 2**k]))
            values = values[2**k :]
    return sorted(groups)


def _grow(groups: list[Group], depth: int) -> Group | InternalNode:
    if groups[0].depth == depth:
        return groups.pop(0)
    return InternalNode(_grow(groups, depth + 1), _grow(groups, depth + 1))


def _read_node(reader: Reader, node: Group | InternalNode, count: int) -> bytes:
    with reader.bits("lowest") as bits:
        if isinstance(node, Group):
            return bytes(node.values[bits.field(node.k)] for _ in range(count))
        sides = [bits.bit() for _ in range(count)]
    left = iter(_read_node(reader, node.left, sides.count(0)))
    right = iter(_read_node(reader, node.right, sides.count(1)))
    return bytes(next(right if side else left) for side in sides)


def read_pivot(reader: Reader, lengths: Lengths, count: int) -> bytes:
    root = _grow(_groups(lengths), 0)
    tiles = [min(TILE, count - start) for start in range(0, count, TILE)]
    return b"".join(_read_node(reader, root, tile) for tile in tiles)
