"""Holds both decoders to the examples and the rules of version 3, and of short frames."""

import struct

from bodies import Kind
from checks import crc32c
from headers import LONG_SPAN, SPAN
from rules import TABLE, Rules, block, matches, zeros
from sources import examples
from writing import Block, field, pack, short_frame

LONG = SPAN + 1
FULL_SPAN = [zeros(SPAN)] * 4
SEVENS = block(Kind.REPEAT, "07", b"\7" * 100)


def far(address: int, copied: bytes, residual: Block | None = None) -> Block:
    """One copy, which follows all of the residual."""
    before = residual.raw if residual else b""
    step = address - len(before)
    numbers = (len(before), len(copied) - 16, 2 * step if step >= 0 else -2 * step - 1)
    body = b"\1\0\0" + struct.pack("<I", crc32c(copied))
    body += b"".join(bytes([Kind.STORED, number.bit_length()]) for number in numbers)
    body += pack("".join(field(number, number.bit_length() - 1) for number in numbers))
    body += bytes([residual.kind]) + residual.body if residual else b""
    return Block(Kind.FAR, body, before + copied, before)


class Header(Rules):
    def test_the_header_has_its_limits(self) -> None:
        self.accept(version=3, block_size=256, window=1024)
        self.accept(window=2**31)
        self.refuse("one method", version=3, method=1)
        self.refuse("at most a span", window=LONG, block_size=SPAN + 1)
        self.refuse("window", version=3, window=1023)
        self.refuse("window", window=2**31 + 1)

    def test_the_window_decides_the_spans_and_the_kinds(self) -> None:
        self.accept(zeros(1), zeros(SPAN), window=LONG)
        self.refuse("crosses a span", zeros(1), zeros(SPAN), version=3)
        self.refuse("crosses a span", zeros(1), *FULL_SPAN, window=LONG)
        self.refuse("no such kind", SEVENS, far(0, SEVENS.raw), version=3)
        self.refuse("no such kind", block(Kind.MODELLED, "00", bytes(1)), window=LONG)


class Far(Rules):
    def test_the_example_holds_what_the_page_says(self) -> None:
        (body,) = examples("versions.md", "A far body of version 3")
        raw = b"<" + b"a" * 20 + b"=" + b"a" * 22 + b">"
        first = block(Kind.STORED, "00" * 100 + "61" * 20 + "00" + "61" * 22, b"")
        rest = (zeros(SPAN - len(first.body)), *FULL_SPAN[1:])
        first = first._replace(raw=first.body)
        self.accept(first, *rest, Block(Kind.FAR, body, raw, b"<=>"), window=LONG)

    def test_a_source_lies_in_a_residual_before_the_block(self) -> None:
        self.accept(SEVENS, far(84, b"\7" * 16), window=LONG)
        own = block(Kind.REPEAT, "07", b"\7" * 20)
        self.refuse("past its span's residual", SEVENS, far(85, b"\7" * 16, own), window=LONG)
        copy = far(0, SEVENS.raw)
        self.refuse("past its span's residual", SEVENS, copy, far(100, b"\7" * 16), window=LONG)
        self.refuse("no such span", SEVENS, far(-16, bytes(16)), window=LONG)
        self.refuse("no such span", SEVENS, far(LONG_SPAN, b"\7" * 16), window=LONG)
        across = far(-8, bytes(8) + b"\7" * 8)
        self.refuse("past its span's residual", *FULL_SPAN, SEVENS, across, window=LONG)

    def test_the_window_counts_whole_spans(self) -> None:
        blocks = (*FULL_SPAN, *FULL_SPAN, far(-2 * LONG_SPAN, bytes(16)))
        self.accept(*blocks, window=LONG_SPAN + 1)
        self.refuse("beyond the window", *blocks, window=LONG_SPAN)

    def test_history_is_all_of_the_spans_residual_and_no_copy(self) -> None:
        # Code 76 has 19 extra bits, and starts at 2^21 - 3.
        beyond_window = matches("010000 000000 01C0 014C 670000", b"\7" * 3)
        self.accept(SEVENS, *FULL_SPAN[:2], beyond_window, window=LONG)
        copy = far(0, SEVENS.raw, block(Kind.STORED, "78", b"x"))
        self.accept(SEVENS, copy, matches("010000 000000 0100", b"xxx"), window=LONG)

    def test_a_residual_uses_the_kept_table_as_a_full_block_does(self) -> None:
        table = block(Kind.SERIAL, f"{TABLE} 00", bytes(8))
        reuse = block(Kind.SERIAL_REUSE, "01", b"\1")
        self.accept(SEVENS, table, far(0, SEVENS.raw, reuse), reuse, window=LONG)
        self.refuse("no kept table", SEVENS, table, far(0, SEVENS.raw, table), reuse, window=LONG)

    def test_a_malformed_body_is_refused(self) -> None:
        check = struct.pack("<I", crc32c(b"\7" * 16)).hex()
        for rule, body, residual in [
            ("at least one copy", "000000 00000000 02 07", 16),
            ("at most 33", f"010000 {check} 0100 0100 0122 0000000000", 0),
            ("past their block", f"010000 {check} 0101 0100 0101", 0),
            ("past their block", f"010000 {check} 0100 0101 0100", 0),
            ("padding", f"010000 {check} 0100 0100 0102 02", 0),
            ("copies fail their check", "010000 00000000 0100 0100 0100", 0),
            ("used up", f"010000 {check} 0100 0100 0100 01", 0),
            ("used up", f"010000 {check} 0100 0100 0100 02 07 07", 1),
            ("body is empty", f"010000 {check} 0100 0100 0100 01", 1),
            ("no such kind", f"010000 {check} 0100 0100 0100 00 07", 1),
            ("no such kind", f"010000 {check} 0100 0100 0100 0D 07", 1),
        ]:
            raw = b"\7" * (16 + residual % 16)
            each = Block(Kind.FAR, bytes.fromhex(body), raw, b"\7" * residual)
            self.refuse(rule, SEVENS, each, window=LONG)


class Short(Rules):
    def test_the_example_holds_what_the_page_says(self) -> None:
        (frame,) = examples("frames.md", "A short frame")
        self.accept_stream(frame, b"ping")

    def test_each_length_has_one_class(self) -> None:
        for size_class, first in enumerate((1, 2**6, 2**10, 2**14)):
            self.accept_stream(short_frame(zeros(first), None, size_class), bytes(first))
            if size_class:
                self.refuse_stream("lowest", short_frame(zeros(first - 1), None, size_class))

    def test_the_kind_and_the_lengths_must_agree(self) -> None:
        self.accept_stream(short_frame(block(Kind.EMPTY, "", b""), None), b"")
        for rule, each in [
            ("out of range", block(Kind.EMPTY, "00", bytes(1))),
            ("out of range", block(Kind.STORED, "", b"")),
            ("out of range", block(Kind.SERIAL, f"{TABLE} 00", bytes(6))),
            ("used up", block(Kind.REPEAT, "00 00", bytes(6))),
            ("no such kind", block(Kind.FAR, "00", bytes(1))),
            ("no such kind", block(Kind.MODELLED, "00", bytes(1))),
            ("no such kind", block(Kind.INDEX, "", b"")),
            ("no such kind", block(Kind.END, "", b"")),
        ]:
            self.refuse_stream(rule, short_frame(each, None))

    def test_a_frame_gets_nothing_from_the_one_before(self) -> None:
        first = short_frame(block(Kind.SERIAL, f"{TABLE} 00", bytes(8)), None)
        reuse = block(Kind.SERIAL_REUSE, "00", bytes(8))
        self.refuse_stream("no kept table", first + short_frame(reuse, None))
        match = matches("010000 000000 0134", bytes(16))
        self.refuse_stream("before the span", first + short_frame(match, None))
