"""Holds the second decoder against the golden streams, the encoder and the format's page.

The environment variable HUFF_BIN gives the path of the `huff` binary.
"""

import itertools
import re
import unittest

from bodies import SECTION_KINDS, TRANSFORMS, Census, Kind
from checks import crc8, crc16, crc32c
from columns import LIST_FLAGS, Form, ListStep
from dictionary import Dictionary
from frames import LASTING_KINDS, MATCHING_KINDS, decode
from generators import generate
from headers import Method
from huffman import read_pivot, read_table
from message import ALPHABETS
from reading import FormatError, Reader
from records import PLANE_KINDS, Step
from sources import ROOT, examples, huff

GOLDEN = sorted((ROOT / "tests/golden/streams").glob("*.huff"))
DICTIONARIES = [Dictionary(path.read_bytes()) for path in (ROOT / "tests/golden").glob("*.dict")]

# All that the command can be made to write. It has no way to cut a block at a given byte.
UNFLUSHED = {
    *(f"method {method.name}" for method in Method),
    *(f"modelled {method.name}" for method in Method if method.allows(Kind.MODELLED)),
    *(f"block {kind.name}" for kind in Kind if "REUSE" not in kind.name and kind != Kind.EMPTY),
    *(f"section {kind.name}" for kind in SECTION_KINDS),
    *(f"transform {transform}" for transform in TRANSFORMS),
    *(f"width {width}" for width in (1, 2, 4, 8)),
    *(f"form {form}" for form in ("full", "compact", "long", "no data")),
    *("head", "several tiles", "slide", "rescale", "full tree", "stored in a chain"),
    *("no vocabulary", "rare tokens", "no rare tokens"),
}
VERSION_2 = {
    *(f"step {step.name}" for step in Step),
    *(f"plane {kind.name}" for kind in PLANE_KINDS),
    *(f"later span {kind.name}" for kind in LASTING_KINDS),
    *(f"past the window {kind.name}" for kind in MATCHING_KINDS),
    *(f"{age} table {alphabet}" for age in ("first", "new", "kept") for alphabet in ALPHABETS),
    *(f"escape {alphabet}" for alphabet in ALPHABETS),
    *(f"extra bits {which}" for which in range(3)),
    *(f"{kind} offset {choice}" for kind in ("matches", "message") for choice in range(4)),
    *(f"{kind} {reach}" for kind in ("matches", "message") for reach in ("history", "overlap")),
    *("message ends in literals", "version 1 then version 2", "version 2 then version 1"),
    *("new model", "kept model", "records head", "records tail", "records stripes"),
    *("relative", "factor", "kept palette", "palette planes 1", "palette planes 2"),
}
VERSION_3 = {
    *(f"copy from {back} spans back" for back in range(3)),
    *("residual", "no residual", "far with a dictionary", "short empty"),
    *(f"short class {size_class}" for size_class in range(4)),
    *(f"short then version {version}" for version in (1, 2, 3)),
    *(f"version {version} then short" for version in (1, 2, 3)),
    *(f"preset {source}" for source in ("offset", "distance", "phrase")),
    *("matches content", "message content"),
}
COLUMNS = {
    *(f"columns {form.name}" for form in Form),
    *(f"list {name}" for name in (*LIST_FLAGS, *(step.name for step in ListStep))),
    *(f"texts {flag} {value}" for flag in ("own", "measured") for value in (0, 1)),
    *("columns string of matches", "columns place left out"),
}
EVERYTHING = {
    *COLUMNS,
    *("copy of own data", "copy of kept data", "span renewed"),
    *VERSION_3,
    *VERSION_2,
    *UNFLUSHED,
    *(f"block {kind.name}" for kind in Kind),
    *("message", "several frames", "early index"),
}


def decode_all(stream: bytes) -> bytes:
    return b"".join(decode(stream, set(), DICTIONARIES))


def golden(label: str) -> bytes:
    (path,) = (path for path in GOLDEN if path.name.startswith(f"{label}."))
    return path.read_bytes()


def choices(option: str) -> list[str]:
    """The values that the command's help lists for `option`."""
    pattern = rf"{option} <.*?\[possible values:(.*?)\]"
    return re.findall(r"[\w-]+", re.findall(pattern, huff("--help").decode(), re.DOTALL)[0])


class Streams(unittest.TestCase):
    def check(self, stream: bytes, raw: bytes, met: Census) -> None:
        offset = 0
        for block in decode(stream, met, DICTIONARIES):
            self.assertTrue(raw.startswith(block, offset), f"wrong data after {offset}")
            offset += len(block)
        self.assertEqual(offset, len(raw))

    def test_the_golden_streams_decode_and_use_the_whole_format(self) -> None:
        met: Census = set()
        for path in GOLDEN:
            with self.subTest(path.name):
                _, generator, length = path.stem.split(".")
                self.check(path.read_bytes(), generate(generator, int(length)), met)
        self.assertEqual(met, EVERYTHING)

    def test_fresh_streams_of_every_method_filter_and_level_decode(self) -> None:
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

        for level in range(2, 10):
            cases += [("echo", 20_000, f"-{level}"), ("bursts", 3000, f"-{level} --window 1K")]
        for generator, level in itertools.product(("ledger", "journal"), (2, 3, 9)):
            cases.append((generator, 40_000, f"--format=v4 -{level}"))
        cases += [("trades", 30_000, "-2"), ("trades", 30_000, "-9 --block-size 10000")]
        cases += [("islands", 6000, f"-{level} --long --block-size 1K") for level in (2, 9)]
        for path in (ROOT / "tests/golden").glob("*.dict"):
            for level, length in itertools.product((2, 5, 9), (30, 700, 20_000)):
                cases.append(("prose", length, f"-{level} -D {path.relative_to(ROOT)}"))

        met: Census = set()
        for generator, length, arguments in cases:
            with self.subTest(generator=generator, arguments=arguments):
                raw = generate(generator, length)
                self.check(huff(*arguments.split(), raw=raw), raw, met)
        self.assertEqual(UNFLUSHED - met, set())


class Damage(unittest.TestCase):
    def test_a_flipped_bit_is_refused(self) -> None:
        labels = ("empty", "serial", "messages", "window-1", "words-all-listed", "message")
        for label in (*labels, "short-empty", "short-class-0", "dictionary-one"):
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

    def test_blocks_of_equal_data_cannot_be_swapped(self) -> None:
        stream = golden("indexed")
        swapped = stream[:15] + stream[25:35] + stream[15:25] + stream[35:]
        with self.assertRaisesRegex(FormatError, "a block fails its check"):
            decode_all(swapped)


class Page(unittest.TestCase):
    def test_the_checks_have_their_catalogue_values(self) -> None:
        checks = [crc(b"123456789") for crc in (crc8, crc16, crc32c)]
        self.assertEqual(checks, [0xDF, 0x29B1, 0xE3069283])

    def test_the_example_frame_holds_what_the_page_says(self) -> None:
        (frame,) = examples("frames.md", "A whole frame")
        self.assertEqual(decode_all(frame), b"abracadabra" * 2)
        self.assertEqual(huff("-d", raw=frame), b"abracadabra" * 2)

    def test_the_example_pivot_payload_holds_what_the_page_says(self) -> None:
        reader = Reader(*examples("huffman.md", "A pivot body"))
        self.assertEqual(read_pivot(reader, read_table(reader), 11), b"abracadabra")
        self.assertTrue(reader.at_end())
