"""Holds the second decoder and the command to docs/format/far-copies.md."""

import random
import tempfile
import unittest
from pathlib import Path

from checks import crc64
from frames import decode
from generators import generate
from reading import FormatError
from sources import ROOT, examples, huff


def older(data: bytes) -> bytes:
    """The reference of a golden delta, as `tests/golden/deltas.rs` makes it."""
    changed = bytes(byte ^ (at % 50 == 0) for at, byte in enumerate(data[: len(data) // 3]))
    return data[len(data) // 2 :] + changed


def restored(stream: bytes, reference: bytes | None = None) -> bytes:
    return b"".join(decode(stream, set(), (), reference))


class FarCopies(unittest.TestCase):
    def test_the_crc_has_its_catalogue_value(self) -> None:
        self.assertEqual(crc64(b"123456789"), 0xAE8B14860A799888)

    def test_the_golden_deltas_decode_with_their_reference_and_no_other(self) -> None:
        paths = list((ROOT / "tests/golden/deltas").iterdir())
        self.assertTrue(paths)
        for path in paths:
            _, generator, length = path.stem.split(".")
            data, delta = generate(generator, int(length)), path.read_bytes()
            self.assertTrue(restored(delta, older(data)) == data, path.name)
            for wrong in (None, older(data)[::-1]):
                self.assertRaises(FormatError, restored, delta, wrong)

    def test_the_example_holds_what_the_page_says(self) -> None:
        (delta,) = examples("far-copies.md", "An example")
        old, new = b"the quick brown fox jumps over it", b"<the quick brown fox leaps over it>"
        self.assertEqual(restored(delta, old), new)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "old").write_bytes(old)
            self.assertEqual(huff("-d", "--patch-from", f"{folder}/old", raw=delta), new)

    def test_a_fresh_delta_whose_residual_is_split_decodes(self) -> None:
        old = random.Random(1).randbytes(20_000)
        new = generate("prose", 60_000) + old + generate("echo", 60_000)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "old").write_bytes(old)
            delta = huff("-6", "--patch-from", f"{folder}/old", raw=new)
        self.assertTrue(restored(delta, old) == new)
