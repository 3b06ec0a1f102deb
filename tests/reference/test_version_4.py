"""Holds both decoders to the golden streams that combine the features of version 4.

`tests/golden/version_4.rs` says how a file's name gives its data.
"""

import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path

from bodies import Census
from dictionary import Dictionary
from frames import decode
from generators import generate
from sources import ROOT, huff

DICTIONARY = ROOT / "tests/golden/golden.dict"
FEATURES = {
    *("copy from the reference", "copy of own data", "copy of kept data"),
    *("span renewed", "span not kept", "several parts", "columns in a residual"),
    *("matches content", "literals apart"),
}


def streams() -> Iterator[tuple[Path, bytes, bytes]]:
    """Each stream's file, its data and its reference."""
    for path in sorted((ROOT / "tests/golden/version-4").iterdir()):
        _, generators, period, length = path.stem.split(".")
        pieces = b"".join(generate(name, int(period)) for name in generators.split("+"))
        data = (pieces * (int(length) // len(pieces) + 1))[: int(length)]
        yield path, data, pieces[: int(period)]


class Golden(unittest.TestCase):
    def test_the_streams_decode_and_use_each_feature(self) -> None:
        met: Census = set()
        dictionaries = [Dictionary(DICTIONARY.read_bytes())]
        for path, data, reference in streams():
            with self.subTest(path.name), tempfile.TemporaryDirectory() as folder:
                blocks = decode(path.read_bytes(), met, dictionaries, reference)
                self.assertTrue(b"".join(blocks) == data, "the second decoder's data is wrong")
                Path(folder, "old").write_bytes(reference)
                given = ("-D", str(DICTIONARY), "--patch-from", f"{folder}/old", str(path))
                self.assertTrue(huff("-dc", *given) == data, "the command's data is wrong")
                end = huff("-dc", f"--offset={len(data) - 600}", *given)
                self.assertEqual(end, data[-600:])
        self.assertEqual(FEATURES - met, set())
