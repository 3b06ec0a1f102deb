"""The adaptive tree that four of the methods share."""

from collections import deque
from dataclasses import dataclass

from reading import Bits, require


@dataclass(frozen=True)
class Leaf:
    value: int


@dataclass(frozen=True)
class Inner:
    """Its children are at the places `even` and `even + 1`."""

    even: int


class Tree:
    """Nodes and their weights by place, from 1 to `last`."""

    def __init__(self, counts: dict[int, int]) -> None:
        self.last = max(2 * len(counts) - 1, 0)
        self.nodes: dict[int, Leaf | Inner] = {}
        self.places: dict[Leaf | Inner, int] = {}
        self.weights = [0] * 512

        leaves = deque(sorted((count, value) for value, count in counts.items()))
        inner: deque[tuple[int, int]] = deque()
        for place in range(self.last, 0, -1):
            if leaves and (not inner or leaves[0][0] <= inner[0][0]):
                self.weights[place], value = leaves.popleft()
                self._put(place, Leaf(value))
            else:
                self.weights[place], even = inner.popleft()
                self._put(place, Inner(even))
            if place % 2 == 0:
                inner.append((self.weights[place] + self.weights[place + 1], place))

    def _put(self, place: int, node: Leaf | Inner) -> None:
        self.nodes[place] = node
        self.places[node] = place

    def _exchange(self, p: int, q: int) -> None:
        at_p, at_q = self.nodes[p], self.nodes[q]
        self._put(p, at_q)
        self._put(q, at_p)

    def _parent(self, place: int) -> int:
        return self.places[Inner(place - place % 2)]

    def counts(self) -> dict[int, int]:
        return {
            node.value: self.weights[place]
            for node, place in self.places.items()
            if isinstance(node, Leaf)
        }

    def count_up(self, value: int) -> None:
        if Leaf(value) not in self.places:
            if self.last == 0:
                self.last = 1
            else:
                self._put(self.last + 1, self.nodes[self.last])
                self.weights[self.last + 1] = self.weights[self.last]
                self._put(self.last, Inner(self.last + 1))
                self.last += 2
            self._put(self.last, Leaf(value))
            self.weights[self.last] = 0
        p = self.places[Leaf(value)]
        while True:
            q = self.weights.index(self.weights[p], 1)
            self._exchange(p, q)
            self.weights[q] += 1
            if q == 1:
                return
            p = self._parent(q)

    def count_down(self, value: int) -> None:
        p = self.places[Leaf(value)]
        while True:
            q = self.last - self.weights[self.last : 0 : -1].index(self.weights[p])
            self._exchange(p, q)
            self.weights[q] -= 1
            if q == 1:
                break
            p = self._parent(q)
        if self.weights[self.last] == 0:
            del self.places[Leaf(value)]
            if self.last == 1:
                self.last = 0
            else:
                self._put(self._parent(self.last), self.nodes[self.last - 1])
                self.last -= 2

    def follow(self, bits: Bits) -> int:
        """Read a path, and give the value of the leaf at its end."""
        node = self.nodes[1]
        while isinstance(node, Inner):
            node = self.nodes[node.even + bits.bit()]
        return node.value

    def read_symbol(self, bits: Bits) -> int:
        """Read a symbol that need not have a leaf yet."""
        if self.last > 0:
            value = self.follow(bits)
            alone = self.places[Leaf(value)] < self.last or self.last == 511
            if alone or bits.bit() == 0:
                return value
        value = bits.field(8)
        require(Leaf(value) not in self.places, "a new symbol must have no leaf")
        return value
