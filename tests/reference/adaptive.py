"""The modelled bodies of the methods that use the adaptive tree."""

from collections import deque

from bodies import Census
from reading import Reader, require
from tree import Tree


class OnePass:
    """The model of `window`, or with a window of 0, of the two `adaptive` methods."""

    def __init__(self, window: int, met: Census) -> None:
        self.tree = Tree({})
        self.window = window
        self.recent: deque[int] = deque()
        self.met = met

    def learn(self, value: int) -> None:
        self.tree.count_up(value)
        if self.window:
            self.recent.append(value)
            if len(self.recent) > self.window:
                self.met.add("slide")
                self.tree.count_down(self.recent.popleft())
        elif self.tree.weights[1] == 65536:
            self.met.add("rescale")
            self.tree = Tree({v: (n + 1) // 2 for v, n in self.tree.counts().items()})

    def read(self, reader: Reader, count: int) -> bytes:
        raw = bytearray()
        with reader.bits("highest") as bits:
            for _ in range(count):
                raw.append(self.tree.read_symbol(bits))
                self.learn(raw[-1])
        if self.tree.last == 511:
            self.met.add("full tree")
        return bytes(raw)


def read_two_pass(reader: Reader, count: int) -> bytes:
    raw = bytearray()
    with reader.bits("highest") as bits:
        counts: dict[int, int] = {}
        value = -1
        while sum(counts.values()) < count:
            value += bits.gamma()
            require(value <= 255, "a counted value must be a byte")
            counts[value] = bits.gamma()
        require(sum(counts.values()) == count, "the counts must add up to the length")
        tree = Tree(counts)
        for _ in range(count):
            raw.append(tree.follow(bits))
            tree.count_down(raw[-1])
    return bytes(raw)
