"""The adaptive tree that four of the methods share."""

from collections import deque
from dataclasses import dataclass

from reading import Bits, require


@dataclass(frozen=True)
class Leaf:
    value: int


@dataclass(frozen=True)
class Internal:
    """Its children are at the positions `even` and `even + 1`."""

    even: int


class Tree:
    """Nodes and their weights by position, from 1 to `last`."""

    def __init__(self, counts: dict[int, int]) -> None:
        self.last = max(2 * len(counts) - 1, 0)
        self.nodes: dict[int, Leaf | Internal] = {}
        self.positions: dict[Leaf | Internal, int] = {}
        self.weights = [0] * 512

        leaves = deque(sorted((count, value) for value, count in counts.items()))
        internal: deque[tuple[int, int]] = deque()
        for position in range(self.last, 0, -1):
            if leaves and (not internal or leaves[0][0] <= internal[0][0]):
                self.weights[position], value = leaves.popleft()
                self._put(position, Leaf(value))
            else:
                self.weights[position], even = internal.popleft()
                self._put(position, Internal(even))
            if position % 2 == 0:
                internal.append((self.weights[position] + self.weights[position + 1], position))

    def _put(self, position: int, node: Leaf | Internal) -> None:
        self.nodes[position] = node
        self.positions[node] = position

    def _exchange(self, p: int, q: int) -> None:
        at_p, at_q = self.nodes[p], self.nodes[q]
        self._put(p, at_q)
        self._put(q, at_p)

    def _parent(self, position: int) -> int:
        return self.positions[Internal(position - position % 2)]

    def counts(self) -> dict[int, int]:
        return {
            node.value: self.weights[position]
            for node, position in self.positions.items()
            if isinstance(node, Leaf)
        }

    def count_up(self, value: int) -> None:
        if Leaf(value) not in self.positions:
            if self.last == 0:
                self.last = 1
            else:
                self._put(self.last + 1, self.nodes[self.last])
                self.weights[self.last + 1] = self.weights[self.last]
                self._put(self.last, Internal(self.last + 1))
                self.last += 2
            self._put(self.last, Leaf(value))
            self.weights[self.last] = 0
        p = self.positions[Leaf(value)]
        while True:
            q = self.weights.index(self.weights[p], 1)
            self._exchange(p, q)
            self.weights[q] += 1
            if q == 1:
                return
            p = self._parent(q)

    def count_down(self, value: int) -> None:
        p = self.positions[Leaf(value)]
        while True:
            q = self.last - self.weights[self.last : 0 : -1].index(self.weights[p])
            self._exchange(p, q)
            self.weights[q] -= 1
            if q == 1:
                break
            p = self._parent(q)
        if self.weights[self.last] == 0:
            del self.positions[Leaf(value)]
            if self.last == 1:
                self.last = 0
            else:
                self._put(self._parent(self.last), self.nodes[self.last - 1])
                self.last -= 2

    def follow(self, bits: Bits) -> int:
        """Read a path, and give the value of the leaf at its end."""
        node = self.nodes[1]
        while isinstance(node, Internal):
            node = self.nodes[node.even + bits.bit()]
        return node.value

    def read_symbol(self, bits: Bits) -> int:
        """Read a symbol that need not have a leaf yet."""
        if self.last > 0:
            value = self.follow(bits)
            alone = self.positions[Leaf(value)] < self.last or self.last == 511
            if alone or bits.bit() == 0:
                return value
        value = bits.field(8)
        require(Leaf(value) not in self.positions, "a new symbol must have no leaf")
        return value
