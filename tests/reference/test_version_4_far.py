"""Holds both decoders to the example and the rules of docs/format/far-copies.md."""

import random
import struct
import tempfile
import unittest
from collections.abc import Sequence
from pathlib import Path

from bodies import Kind
from checks import crc16, crc32c, crc64
from far import name_of
from frames import decode
from generators import generate
from headers import LONG_SPAN, SPAN
from reading import FormatError
from rules import TABLE, Rules, block, matches, zeros
from sources import ROOT, examples, huff
from test_columns import column
from writing import Block, field, frame, pack

LONG = 2 * LONG_SPAN
ALPHABET = bytes(range(65, 91))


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


def stored(raw: bytes) -> Block:
    return Block(Kind.STORED, raw, raw)


def repeat(value: int, count: int) -> Block:
    return Block(Kind.REPEAT, bytes([value]), bytes([value]) * count)


def far(copies: Sequence[tuple[int, int, bytes]], *parts: Block, is_delta: bool = False) -> Block:
    """Each copy is its gap, its address and the bytes that it gives."""
    residual = rest = b"".join(part.raw for part in parts)
    rows, raw, end = [], b"", 0
    for gap, address, copied in copies:
        step = address - end - gap
        rows.append((gap, len(copied) - 8, 2 * step if step >= 0 else -2 * step - 1))
        raw, rest, end = raw + rest[:gap] + copied, rest[gap:], address + len(copied)
    copied = b"".join(copy[2] for copy in copies)
    body = len(copies).to_bytes(3, "little")
    body += struct.pack("<Q", crc64(copied)) if is_delta else struct.pack("<I", crc32c(copied))
    for numbers in zip(*rows, strict=True):
        body += bytes([Kind.STORED, *(number.bit_length() for number in numbers)])
    body += pack("".join(field(each, each.bit_length() - 1) for row in rows for each in row))
    for part in parts[:-1]:
        body += bytes([128 + part.kind]) + len(part.raw).to_bytes(3, "little")
        body += len(part.body).to_bytes(3, "little") + part.body
    body += bytes([parts[-1].kind]) + parts[-1].body if parts else b""
    return Block(Kind.FAR, body, raw + rest, residual)


def around(*parts: Block) -> Block:
    """A copy of the frame's first 26 bytes, and then these parts."""
    return far([(0, 0, ALPHABET)], *parts)


def span(value: int) -> list[Block]:
    return [repeat(value, SPAN)] * 4


class Header(Rules):
    def test_a_span_has_four_mebibytes_whatever_the_window(self) -> None:
        self.accept(zeros(1), zeros(SPAN), version=4, window=1024)
        self.refuse("crosses a span", zeros(1), *span(0), version=4, window=1024)

    def test_a_frame_is_long_if_its_window_is_over_a_span(self) -> None:
        self.accept(stored(ALPHABET), around(), version=4, window=LONG_SPAN + 1)
        self.refuse("no such kind", stored(ALPHABET), around(), version=4, window=LONG_SPAN)

    def test_a_delta_has_version_4_a_window_of_a_span_and_an_id(self) -> None:
        self.reference = ALPHABET
        self.accept(zeros(1), window=LONG_SPAN)
        self.refuse("at least a span", zeros(1), window=LONG_SPAN - 1)
        self.refuse("header fails its check", zeros(1), version=3, window=LONG)
        stream = frame([zeros(1)], None, self.reference)
        header = stream[:26] + bytes(8)
        header += struct.pack("<H", crc16(header))
        self.refuse_stream("must not be 0", header + stream[36:])


class Sources(Rules):
    def test_a_source_ends_before_its_copy_and_may_be_a_copy_itself(self) -> None:
        twice = [(26, 0, ALPHABET), (0, 13, ALPHABET[13:] + ALPHABET)]
        self.accept(far(twice, stored(ALPHABET)), version=4, window=LONG)
        overlap = far([(26, 1, ALPHABET[1:] + b"B")], stored(ALPHABET))
        self.refuse("past its source", overlap, version=4, window=LONG)

    def test_a_source_lies_in_one_span_of_the_frame(self) -> None:
        before = (*span(1), repeat(1, 50))
        self.accept(*before, far([(0, -40, b"\1" * 40)]), version=4, window=LONG)
        for rule, address in [("past its source", -39), ("before the reference", -LONG_SPAN - 40)]:
            self.refuse(rule, *before, far([(0, address, b"\1" * 40)]), version=4, window=LONG)

    def test_a_width_has_at_most_56_bits(self) -> None:
        self.refuse("lacks that span", far([(0, 2**55 - 1, bytes(40))]), version=4, window=LONG)
        self.refuse("at most 56", far([(0, 2**55, bytes(40))]), version=4, window=LONG)

    def test_a_span_stays_if_the_next_copies_64_kibibytes_of_it(self) -> None:
        def blocks(length: int) -> list[Block]:
            """The third span copies from the first, which the fourth then needs."""
            third = [far([(0, -LONG, b"\1" * length)]), repeat(3, SPAN - length), *span(3)[1:]]
            return [*span(1), *span(2), *third, far([(0, -3 * LONG_SPAN, b"\1" * 40)])]

        self.accept(*blocks(2**16), version=4, window=LONG)
        self.refuse("lacks that span", *blocks(2**16 - 1), version=4, window=LONG)

    def test_a_span_joins_the_queue_if_its_residual_has_4_kibibytes(self) -> None:
        def blocks(length: int) -> list[Block]:
            """The second span has a residual of `length`, and the third needs it."""
            mixed = far([(length, -LONG_SPAN, b"\1" * (SPAN - length))], repeat(2, length))
            copy = far([(0, -LONG_SPAN, b"\1" * SPAN)])
            return [*span(1), mixed, copy, copy, copy, far([(0, -LONG_SPAN, b"\2" * 40)])]

        self.accept(*blocks(2**12), version=4, window=LONG)
        self.refuse("lacks that span", *blocks(2**12 - 1), version=4, window=LONG)


class Parts(Rules):
    def holds(self, *blocks: Block) -> None:
        self.accept(stored(ALPHABET), *blocks, version=4, window=LONG)

    def fails(self, rule: str, *blocks: Block) -> None:
        self.refuse(rule, stored(ALPHABET), *blocks, version=4, window=LONG)

    def test_a_part_has_the_earlier_ones_as_history_and_no_copy(self) -> None:
        # A match at the new offset 3, and one at the first repeat offset.
        new, again = matches("010000 000000 01c0 0102", b"Zab"), matches("010000 000000 0100")
        self.holds(around(stored(b"ab"), new, again._replace(raw=b"Zab")))
        between = column("00 03", b"abc", "", b"abc" * 40)
        self.holds(around(stored(b"ab"), new, between, again._replace(raw=b"ccc")))

    def test_only_one_of_several_parts_leaves_its_table(self) -> None:
        table = block(Kind.SERIAL, f"{TABLE} 00", bytes(8))
        reuse = block(Kind.SERIAL_REUSE, "01", b"\1")
        self.holds(around(table, reuse), reuse)
        self.holds(around(stored(b"a"), table), reuse)
        self.fails("no kept table", table, around(table), reuse)

    def test_the_parts_must_fit_the_residual_and_the_body(self) -> None:
        self.fails("leave some", around(repeat(0, 0), stored(b"a")))
        self.fails("leave some", around(stored(b"a"), repeat(0, 0)))
        self.fails("body is empty", around(block(Kind.STORED, "", b"a"), stored(b"a")))
        self.fails("used up", around(block(Kind.STORED, "6161", b"a"), stored(b"a")))
        for kind in (Kind.FAR, Kind.EMPTY):
            self.fails("no such kind", around(block(kind, "61", b"a"), stored(b"a")))


class Deltas(Rules):
    reference: bytes | None = ALPHABET

    def test_a_copy_lies_wholly_in_the_reference(self) -> None:
        self.accept(far([(0, -26, ALPHABET)], is_delta=True))
        self.refuse("before the reference", far([(0, -27, b"\0" + ALPHABET)], is_delta=True))
        across = far([(0, -26, ALPHABET + b"\0")], is_delta=True)
        self.refuse("past its source", zeros(1), across)

    def test_the_reference_lies_before_the_frame_in_any_span(self) -> None:
        self.accept(*span(0), far([(0, -LONG_SPAN - 26, ALPHABET)], is_delta=True))

    def test_a_copy_of_the_frames_own_data_has_the_long_crc_too(self) -> None:
        self.accept(zeros(40), far([(0, 0, bytes(40))], is_delta=True))

    def test_an_empty_reference_has_the_id_1(self) -> None:
        self.reference = b""
        self.assertEqual(name_of(self.reference), (0, 1))
        self.accept(zeros(1))

    def test_the_id_of_a_large_reference_samples_it(self) -> None:
        reference = random.Random(1).randbytes(2**24 + 70_001)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "old").write_bytes(reference)
            delta = huff("--patch-from", f"{folder}/old")
        self.assertEqual(struct.unpack("<QQ", delta[18:34]), name_of(reference))

    def test_matches_take_the_dictionary_while_copies_take_the_reference(self) -> None:
        self.dictionary = b"the quick brown fox "
        # Code 4 has one extra bit, and starts at 5.
        fox = matches("010000 000000 01C0 0104 00", b"fox")
        self.accept(far([(1, -26, ALPHABET)], stored(b"<"), fox, is_delta=True))
