"""Holds the second decoder against the golden streams, the encoder and the format's page.

The environment variable HUFF_BIN gives the path of the `huff` binary.
"""

import os
import re
import subprocess
import unittest
from pathlib import Path

from bodies import SECTION_KINDS, TRANSFORMS, Census, Kind
from checks import crc8, crc16, crc32c
from frames import decode
from headers import Method
from huffman import read_pivot, read_table
from plain import generate
from reading import FormatError, Reader

ROOT = Path(__file__).resolve().parents[2]
GOLDEN = sorted((ROOT / "tests/golden/streams").glob("*.huff"))

# All that the command can be made to write. It has no way to cut a block at a given byte.
UNFLUSHED = {
    *(f"method {method.name}" for method in Method),
    *(f"modelled {method.name}" for method in Method if method.allows(Kind.MODELLED)),
    *(f"block {kind.name}" for kind in Kind if "REUSE" not in kind.name and kind != Kind.EMPTY),
    *(f"section {kind.name}" for kind in SECTION_KINDS),
    *(f"transform {transform}" for transform in TRANSFORMS),
    *(f"width {width}" for width in (1, 2, 4, 8)),
    *(f"form {form}" for form in ("full", "short", "long", "no data")),
    *("head", "several tiles", "slide", "rescale", "full tree", "stored in a chain"),
    *("no dictionary", "rare tokens", "no rare tokens"),
}
EVERYTHING = {
    *UNFLUSHED,
    *(f"block {kind.name}" for kind in Kind),
    *("message", "several frames", "early index"),
}


def decode_all(stream: bytes) -> bytes:
    return b"".join(decode(stream, set()))


def golden(label: str) -> bytes:
    (path,) = (path for path in GOLDEN if path.name.startswith(f"{label}."))
    return path.read_bytes()


def huff(*arguments: str, plain: bytes = b"") -> bytes:
    command = [os.environ["HUFF_BIN"], *arguments]
    return subprocess.run(command, input=plain, stdout=subprocess.PIPE, check=True).stdout


def choices(option: str) -> list[str]:
    """The values that the command's help lists for `option`."""
    pattern = rf"{option} <.*?\[possible values:(.*?)\]"
    return re.findall(r"[\w-]+", re.findall(pattern, huff("--help").decode(), re.DOTALL)[0])


class Streams(unittest.TestCase):
    def check(self, stream: bytes, plain: bytes, met: Census) -> None:
        offset = 0
        for block in decode(stream, met):
            self.assertTrue(plain.startswith(block, offset), f"wrong data after {offset}")
            offset += len(block)
        self.assertEqual(offset, len(plain))

    def test_the_golden_streams_decode_and_use_the_whole_format(self) -> None:
        met: Census = set()
        for path in GOLDEN:
            with self.subTest(path.name):
                _, generator, length = path.stem.split(".")
                self.check(path.read_bytes(), generate(generator, int(length)), met)
        self.assertEqual(met, EVERYTHING)

    def test_fresh_streams_of_every_method_and_filter_decode(self) -> None:
        cases = [
            ("zeros", 0, ""),
            ("zeros", 2**21 + 77, ""),
            ("sparse", 70_000, "--filter off --block-size 128K"),
            ("sparse", 70_000, "--method adaptive"),
            ("sparse", 3000, "--method window --window 1"),
            ("refrain", 3400, "--method words"),
        ]
        for method in choices("--method"):
            cases += [
                ("prose", 9000, f"--method {method}"),
                ("wide", 5000, f"--method {method}"),
                ("letters", 900, f"--method {method}"),
                ("patchy", 2100, f"--method {method} --block-size 256"),
            ]
        for name in choices("--filter"):
            for generator in ("walk2", "walk8", "float4", "sparse"):
                cases.append((generator, 9003, f"--filter {name}"))

        met: Census = set()
        for generator, length, arguments in cases:
            with self.subTest(generator=generator, arguments=arguments):
                plain = generate(generator, length)
                self.check(huff(*arguments.split(), plain=plain), plain, met)
        self.assertEqual(UNFLUSHED - met, set())


class Damage(unittest.TestCase):
    def test_a_flipped_bit_is_refused(self) -> None:
        for label in ("empty", "serial", "messages", "window-1", "words-all-listed"):
            stream = golden(label)
            for offset in range(len(stream)):
                damaged = bytearray(stream)
                damaged[offset] ^= 1 << offset % 8
                with self.subTest(label, offset=offset), self.assertRaises(FormatError):
                    decode_all(bytes(damaged))

    def test_a_cut_or_an_extra_byte_is_refused(self) -> None:
        stream = golden("serial")
        for damaged in [*(stream[:length] for length in range(len(stream))), stream + b"\0"]:
            with self.subTest(length=len(damaged)), self.assertRaises(FormatError):
                decode_all(damaged)

    def test_blocks_of_equal_data_cannot_change_places(self) -> None:
        stream = golden("indexed")
        swapped = stream[:15] + stream[25:35] + stream[15:25] + stream[35:]
        with self.assertRaisesRegex(FormatError, "a block fails its check"):
            decode_all(swapped)


class Page(unittest.TestCase):
    def example(self, heading: str) -> bytes:
        """The bytes in the first column of the table under `heading`."""
        page = (ROOT / "docs/format.md").read_text(encoding="utf-8")
        section = page.split(f"\n### {heading}\n")[1].split("\n#")[0]
        return bytes.fromhex(" ".join(re.findall(r"^\| `([0-9A-F ]+)` \|", section, re.MULTILINE)))

    def test_the_checks_have_their_catalogue_values(self) -> None:
        checks = [crc(b"123456789") for crc in (crc8, crc16, crc32c)]
        self.assertEqual(checks, [0xDF, 0x29B1, 0xE3069283])

    def test_the_example_frame_holds_what_the_page_says(self) -> None:
        frame = self.example("A whole frame")
        self.assertEqual(decode_all(frame), b"abracadabra" * 2)
        self.assertEqual(huff("-d", plain=frame), b"abracadabra" * 2)

    def test_the_example_pivot_payload_holds_what_the_page_says(self) -> None:
        reader = Reader(self.example("A pivot body"))
        self.assertEqual(read_pivot(reader, read_table(reader), 11), b"abracadabra")
        self.assertTrue(reader.at_end())
