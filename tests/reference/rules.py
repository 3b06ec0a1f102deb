"""Holds both decoders to a rule of the format, with blocks that are made by hand.

A frame that breaks a rule carries the checks of what a lax decoder would make of it.
"""

import tempfile
import unittest
from pathlib import Path

from bodies import Kind
from dictionary import Dictionary
from frames import decode
from reading import FormatError
from sources import run
from writing import Block, frame, pack

# One bit each for the values 0 and 1.
TABLE = "01 01000000 03"


def block(kind: int, body: str, raw: bytes) -> Block:
    return Block(kind, bytes.fromhex(body), raw)


def zeros(count: int) -> Block:
    return block(Kind.REPEAT, "00", bytes(count))


def matches(body: str, raw: bytes = bytes(3)) -> Block:
    return block(Kind.MATCHES, body, raw)


def message(bits: str, raw: bytes, tables: str = "") -> Block:
    return Block(Kind.MESSAGE, bytes.fromhex(tables) + pack(bits if tables else "0" + bits), raw)


def records(body: str, raw: bytes = bytes(4)) -> Block:
    return block(Kind.RECORDS, body, raw)


class Rules(unittest.TestCase):
    dictionary: bytes | None = None
    """The file that both decoders are given, and that frames name."""
    reference: bytes | None = None
    """The same for a delta's reference."""

    def parsed(self) -> Dictionary | None:
        return None if self.dictionary is None else Dictionary(self.dictionary)

    def decoded(self, stream: bytes) -> bytes:
        parsed = self.parsed()
        return b"".join(decode(stream, set(), [parsed] if parsed else [], self.reference))

    def command(self, stream: bytes) -> bytes | None:
        """What the command decodes, or `None` if it refuses."""
        with tempfile.TemporaryDirectory() as folder:
            arguments = ["-d", "--long=2G"]
            if self.dictionary is not None:
                (Path(folder) / "dictionary").write_bytes(self.dictionary)
                arguments += ["-D", f"{folder}/dictionary"]
            if self.reference is not None:
                (Path(folder) / "reference").write_bytes(self.reference)
                arguments += ["--patch-from", f"{folder}/reference"]
            result = run(*arguments, raw=stream)
        self.assertIn(result.returncode, (0, 1), result.stderr)
        return None if result.returncode else result.stdout

    def accept_stream(self, stream: bytes, raw: bytes) -> None:
        self.assertTrue(self.decoded(stream) == raw, "the second decoder's data is wrong")
        self.assertTrue(self.command(stream) == raw, "the command's data is wrong")

    def refuse_stream(self, rule: str, stream: bytes) -> None:
        with self.subTest(rule, end=stream[-80:].hex(" ")):
            with self.assertRaisesRegex(FormatError, rule):
                self.decoded(stream)
            self.assertTrue(self.command(stream) is None, "the command accepts it")

    def accept(self, *blocks: Block, **header: int) -> None:
        raw = b"".join(each.raw for each in blocks)
        self.accept_stream(frame(blocks, self.parsed(), self.reference, **header), raw)

    def refuse(self, rule: str, *blocks: Block, **header: int) -> None:
        self.refuse_stream(rule, frame(blocks, self.parsed(), self.reference, **header))
