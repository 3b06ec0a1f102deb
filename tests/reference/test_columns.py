"""Holds both decoders to the examples and the rules of docs/format/columns.md."""

from bodies import Kind
from columns import print_value
from rules import TABLE, Rules, block, matches
from sources import examples
from test_dictionary import trained
from writing import Block

# One column and one shape, which is that column, and then the count of rows.
ROWS = "01 01 {:02x} 0000 02 0000"
LINES = b"id=7 ok\nid=12 ok\nid=13 no\n"


def number(value: int) -> str:
    return f"{value:02x}" if value < 128 else f"{value % 128 + 128:02x}{number(value >> 7)}"


def stored(strings: list[bytes]) -> bytes:
    lengths = bytes.fromhex("".join(map(number, [len(strings), *map(len, strings)])))
    return lengths + b"".join(b"\1" + string for string in strings if string)


def pair(plan: str, text: bytes, codes: str, raw: bytes) -> Block:
    """Four rows of two columns. The first is a palette that gives a, b, a and b after 30 dots."""
    plan = "02 01 04 0002 02 0000" + "03 1e 00 02 00 0000" + plan
    codes = "00 0000 00000000" + "00010001" + codes
    rows = [b"." * 30 + bytes(row) for row in zip(b"abab", raw, strict=True)]
    strings = [b"." * 30 + b"a\xffb\xff" + text, bytes.fromhex(codes), bytes.fromhex(plan)]
    return Block(Kind.MODELLED, stored(strings), b"".join(rows))


def column(plan: str, text: bytes, codes: str, raw: bytes, bits: str = "", rows: int = 40) -> Block:
    """A block of one column, in stored strings."""
    strings = [text, b"\1\0" + bytes(rows) + bytes.fromhex(codes)]
    strings.append(bytes.fromhex(ROWS.format(rows) + plan))
    return Block(Kind.MODELLED, stored(strings) + bytes.fromhex(bits), raw)


def printed(pattern: bytes, value: int, text: bytes) -> Block:
    """Forty times `value` under `pattern`, after a prefix of four bytes."""
    plan = "04 04 00 01 01 00 00" + number(value) + "0000"
    return column(plan, b"val=" + pattern + b"\xff", "00" * 41, (b"val=" + text) * 40)


class Columns(Rules):
    def test_the_example_holds_what_the_page_says(self) -> None:
        (body,) = examples("columns.md", "An example")
        self.accept(Block(Kind.MODELLED, body, LINES), version=4)
        self.refuse("no such kind", Block(Kind.MODELLED, body, LINES), version=3)
        self.refuse("used up", Block(Kind.MODELLED, body + b"\0", LINES), version=4)
        self.refuse("fill the block", Block(Kind.MODELLED, body, LINES + b"\n"), version=4)

    def test_patterns_print_as_the_page_says(self) -> None:
        for pattern, value, text in [
            (b"0", 1200, b"1200"),
            (b"-0.00", 5, b"-0.05"),
            (b"00:00", 941, b"09:41"),
            (b"0.011", 2500, b"2.5"),
            (b"NA", 3, b"NA"),
            (b"v2:0", 2**64 - 1, b"v2:18446744073709551615"),
            (b"0900x", 123456, b"12356x"),
            (b"0" * 19, 7, b"0" * 18 + b"7"),
            (b"0" * 20, 7, b"0" * 20),
            (b"x" * 31 + b"0", 70, b"x" * 31 + b"70"),
            (b"x" * 32 + b"0", 70, b"x" * 32 + b"0"),
        ]:
            with self.subTest(pattern):
                self.assertEqual(print_value(pattern, value), text)
                self.accept(printed(pattern, value, text), version=4)

    def test_a_broken_rule_is_refused(self) -> None:
        raw = b"abc" * 40
        self.accept(column("00 03", b"abc", "", raw), version=4)
        for rule, broken in [
            ("form is unknown", column("05 03 00", b"abc", "", raw)),
            ("used up", column("00 03", b"abcd", "", raw)),
            ("used up", column("00 03", b"abc", "00", raw)),
            ("used up", column("00 03 00", b"abc", "", raw)),
            ("out of range", column("03 00 00 00", b"", "", raw)),
            ("flag is unknown", column("03 00 00 01 04 0000", b"abc\xff", "00" * 40, raw)),
            ("flag is unknown", column("03 00 00 01 00 1000", b"abc\xff", "00" * 40, raw)),
            ("names nothing", column("03 00 00 01 00 0001", b"abc\xff", "00" * 40, raw)),
            ("code is invalid", column("03 00 00 01 00 0400", b"abc\xff", "f2" * 40, raw)),
            ("no own string", column("03 00 00 01 00 0800", b"abc\xff", "", raw)),
        ]:
            self.refuse(rule, broken, version=4)

    def test_it_ends_the_kept_table_and_the_repeat_offsets(self) -> None:
        between = column("00 03", b"abc", "", b"abc" * 40)
        table, reuse = (
            block(Kind.SERIAL, TABLE + "01", b"\1"),
            block(Kind.SERIAL_REUSE, "01", b"\1"),
        )
        self.accept(table, reuse, between, version=4)
        self.refuse("no kept table", table, between, reuse, version=4)
        # A match at the new offset 3, and one at the first repeat offset.
        new = matches("010000 000000 01c0 0102", b"abc")
        self.accept(between, new, matches("010000 000000 0100", b"abc"), version=4)
        self.accept(between, new, between, matches("010000 000000 0100", b"ccc"), version=4)

    def test_it_returns_to_a_trained_dictionarys_offsets(self) -> None:
        self.dictionary = trained(repeats="020000 010000 040000")
        between = column("00 03", b"abc", "", b"abc" * 40)
        new = matches("010000 000000 01c0 0102", b"abc")
        self.accept(between, new, between, matches("010000 000000 0100", b"bcb"), version=4)

    def test_a_string_of_matches_takes_nothing_from_the_dictionary(self) -> None:
        self.dictionary = trained(repeats="020000 010000 040000")
        plain = column("00 05", b"abbbb", "", b"abbbb" * 40)
        # The literals `ab` and a match at the first repeat offset, in either order.
        after, before = (
            plain.body.replace(b"\1abbbb", bytes.fromhex(f"0a 010000 020000 01{token} 016162"))
            for token in ("02", "00")
        )
        self.accept(plain._replace(body=after), version=4)
        self.refuse("before the span", Block(Kind.MODELLED, before, b"   ab" * 40), version=4)

    def test_a_varint_may_be_padded_to_ten_bytes(self) -> None:
        raw = b"abc" * 40
        self.accept(column("00 83" + "80" * 8 + "00", b"abc", "", raw), version=4)
        for end in ("02", "8000"):
            self.refuse("64 bits", column("00 83" + "80" * 8 + end, b"abc", "", raw), version=4)

    def test_texts_take_their_own_string_before_their_lengths_do(self) -> None:
        shared = [b"." * 60, bytes.fromhex("01 00 0000"), bytes.fromhex(ROWS.format(2))]
        shared[2] += bytes.fromhex("01 3c 00 03 0800")
        raw = b"." * 60 + b"\xff" + b"." * 60 + b"bc"
        self.accept(Block(Kind.MODELLED, stored([b"\xffbc", b"\1\2", *shared]), raw), version=4)
        too_long = Block(Kind.MODELLED, stored([b"\xffbcd", b"\1\2", *shared]), raw)
        self.refuse("used up", too_long, version=4)

    def test_a_neighbour_predicts_a_list(self) -> None:
        numbers = "02 00 00 01 00"
        for values, codes, raw in [
            ("01 05", "00 04 02 01", b"5787"),
            ("11 05 01", "00 04 02 01", b"5766"),
            ("21 05 01", "00 04 02 02", b"0312"),
            ("13 01", "01 01 00 00", b"0101"),
            ("23 01", "01 00 09 01", b"0171"),
        ]:
            with self.subTest(values):
                self.accept(pair(numbers + values, b"0\xff", codes, raw), version=4)
        for rule, values in [
            ("out of range", "11 05 00"),
            ("out of range", "11 05 02"),
            ("flag is unknown", "31 05 01"),
            ("flag is unknown", "12 01"),
            ("flag is unknown", "41 05"),
        ]:
            self.refuse(rule, pair(numbers + values, b"0\xff", "00" * 4, b"5555"), version=4)
