"""Holds both decoders to the examples and the rules of version 2."""

from bodies import Kind
from headers import SPAN
from huffman import is_complete
from message import FIRST_TABLES, LITERALS, TOKENS
from rules import TABLE, Rules, block, matches, message, records, zeros
from sequences import LITERAL_LENGTH, MATCH_LENGTH, OFFSET
from sources import examples
from writing import Block, codeword, escaped


class Container(Rules):
    def test_the_header_has_its_limits(self) -> None:
        self.accept(block_size=256, window=1024)
        self.refuse("version is unknown", version=5)
        self.refuse("one method", method=1)
        self.refuse("at least 256", block_size=255)
        self.refuse("at most a span", block_size=SPAN + 1)
        self.refuse("window", window=1023)
        self.refuse("window", version=2, window=SPAN + 1)

    def test_each_version_has_its_kinds(self) -> None:
        self.refuse("no such kind", block(0, "00", bytes(1)))
        self.refuse("no such kind", block(Kind.MODELLED, "00", bytes(1)))
        for kind in (Kind.MATCHES, Kind.RECORDS, Kind.MESSAGE):
            self.refuse("no such kind", block(kind, "00", bytes(1)), version=1, window=0)

    def test_a_block_lies_within_a_span(self) -> None:
        self.refuse("crosses a span", zeros(1), zeros(SPAN))

    def test_only_a_full_block_with_a_table_drops_the_kept_one(self) -> None:
        table = block(Kind.SERIAL, f"{TABLE} 00", bytes(8))
        reuse = block(Kind.SERIAL_REUSE, "01", b"\1")
        full_reuse = block(Kind.PIVOT_REUSE, "00" * 32, bytes(256))
        self.accept(table, zeros(256), full_reuse, reuse, block_size=256)
        full_table = block(Kind.SERIAL, TABLE + "00" * 32, bytes(256))
        self.refuse("no kept table", table, full_table, reuse, block_size=256)

    def test_a_span_starts_with_no_state(self) -> None:
        before = (
            block(Kind.SERIAL, f"{TABLE} 00", bytes(8)),
            records("01 00 00 00 0200"),
            message(escaped(TOKENS, 0x81) + "0", bytes(4), tables=f"21 {TABLE} FF"),
            zeros(SPAN - 16),
        )
        self.refuse("no kept table", *before, block(Kind.SERIAL_REUSE, "00", bytes(8)))
        self.refuse("no kept model", *before, records("00 00 0200"))
        self.refuse("before the span", *before, matches("010000 000000 0100"))
        literals = "".join(codeword(LITERALS, value) for value in b"ab")
        self.accept(*before, message(codeword(TOKENS, 0x02) + literals, b"abbbb"))


class Matches(Rules):
    def test_the_example_holds_what_the_page_says(self) -> None:
        (body,) = examples("matches.md", "An example")
        self.accept(Block(Kind.MATCHES, body, b"abcabcabcabcabcabcabcabc-abcabcabcabcabca!"))

    def test_a_block_may_have_no_sequences(self) -> None:
        self.accept(matches("000000 030000 0200"))

    def test_both_kinds_share_the_repeat_offsets_even_where_they_repeat(self) -> None:
        self.accept(
            block(Kind.STORED, "61626364", b"abcd"),
            matches("010000 000000 01C0 0101", b"cdc"),
            block(Kind.STORED, "6566", b"ef"),
            message(codeword(TOKENS, 0x80), b"efe"),
        )

    def test_an_offset_stays_in_the_window_and_the_span(self) -> None:
        # Code 32 has eight extra bits, and starts at 1021.
        self.accept(zeros(1024), matches("010000 000000 01C0 0120 03"), window=1024)
        self.refuse("window", zeros(2000), matches("010000 000000 01C0 0120 04"), window=1024)
        self.refuse("before the span", zeros(1023), matches("010000 000000 01C0 0120 03"))
        far = message(codeword(TOKENS, 0xC0) + codeword(OFFSET, 32) + "00100000", bytes(3))
        self.accept(zeros(1025), far, window=1025)
        self.refuse("window", zeros(2000), far, window=1024)
        self.refuse("before the span", zeros(1024), far)

    def test_the_lists_must_fill_the_block_exactly(self) -> None:
        for rule, body, length in [
            ("past its block", "010000 000000 0104", 3),
            ("too few literals", "010000 010000 0102 0100", 5),
            ("must fill", "010000 000000 0100", 4),
            ("must fill", "010000 010000 0100 0100", 3),
            ("used up", "010000 000000 0100 00", 3),
            ("padding", "010000 000000 01C0 0104 02", 3),
            ("21 extra bits", "010000 000000 01C0 0158 000000", 3),
            ("kind of section", "010000 000000 0600", 3),
        ]:
            self.refuse(rule, zeros(9), matches(body, bytes(length)))


class Messages(Rules):
    def test_the_example_holds_what_the_page_says(self) -> None:
        (body,) = examples("matches.md", "An example message")
        self.accept(Block(Kind.MESSAGE, body, b"no no no no!"))

    def test_the_first_tables_are_complete(self) -> None:
        self.assertEqual([is_complete(lengths) for lengths, _ in FIRST_TABLES], [True] * 5)

    def test_every_first_literal_has_the_codeword_that_the_page_gives(self) -> None:
        bits = codeword(TOKENS, 3) + escaped(LITERAL_LENGTH, 125)
        halves = []
        for values in (range(128), range(128, 256)):
            words = [(escaped if v == 0xC0 else codeword)(LITERALS, v) for v in values]
            halves.append(message(bits + "".join(words), bytes(values)))
        self.accept(*halves)

    def test_any_symbol_may_be_escaped(self) -> None:
        bits = escaped(TOKENS, 0xFF) + escaped(LITERAL_LENGTH, 0)
        bits += "".join(escaped(LITERALS, value) for value in b"a\xc0e")
        bits += escaped(MATCH_LENGTH, 0) + escaped(OFFSET, 2)
        self.accept(message(bits, b"a\xc0e" * 7))

    def test_a_last_token_of_literals_leaves_the_repeat_offsets(self) -> None:
        literals = "".join(codeword(LITERALS, value) for value in b"ab")
        last = message(codeword(TOKENS, 0x7E) + literals, b"ab")
        self.accept(last, message(codeword(TOKENS, 0x00), b"bbb"))

    def test_a_table_lasts_and_its_escape_needs_no_code(self) -> None:
        bits = codeword(TOKENS, 2) + "10"
        first = message(bits, b"\1\0", tables=f"21 {TABLE} FF")
        self.accept(first, zeros(5), message(bits, b"\1\0"), message(bits, b"\1\0", tables="01"))

    def test_a_malformed_message_is_refused(self) -> None:
        match = codeword(TOKENS, 0x00)
        wide = codeword(TOKENS, 0xC0) + escaped(OFFSET, 88) + "0" * 22
        for rule, each in [
            ("five alphabets", message(match, bytes(3), tables="41")),
            ("five alphabets", message(match, bytes(3), tables="81")),
            ("past its block", message(match, bytes(2))),
            ("past its block", message(codeword(TOKENS, 2) + codeword(LITERALS, 0) * 2, bytes(1))),
            ("padding", message(match + "1", bytes(3))),
            ("used up", message(match + "0" * 8, bytes(3))),
            ("ends too soon", message(match, bytes(300))),
            ("21 extra bits", message(wide, bytes(3))),
        ]:
            self.refuse(rule, zeros(9), each)


class Records(Rules):
    def test_the_examples_hold_what_the_page_says(self) -> None:
        pairs, values = examples("records.md", "Examples")
        self.accept(
            Block(Kind.RECORDS, pairs, bytes.fromhex("EE E803E903 FC03FC03 F203F003 FF")),
            Block(Kind.RECORDS, values, bytes.fromhex("3412 7856 7856 3412")),
            zeros(5),
            records("00 00 0000 06 0B", bytes.fromhex("7856 7856 3412 7856")),
        )

    def test_a_factor_gives_every_code_a_value(self) -> None:
        # With the factor 3 * 2^2, these codes stand for 1, -1, 32, -33 and -128.
        raw = bytes([12, 244, 131, 125, 6])
        self.accept(records("01 00 98 0C 00 01 02 01 40 41 FF", raw))

    def test_a_malformed_model_is_refused(self) -> None:
        for rule, body in [
            ("new or kept", "02 00 00 00 0200"),
            ("no kept model", "00 00 0200"),
            ("step is unknown", "01 00 30 00 0200"),
            ("no such width", "01 00 08 00 0200"),
            ("no such width", "01 00 10 00 0100 0200 0200"),
            ("not arithmetic", "01 01 00 40 00 0200 0200"),
            ("not arithmetic", "01 00 80 02 00 0200"),
            ("one of its width", "01 00 58 00 0200"),
            ("one of its width", "01 01 00 59 00 0200 0200 0200 00"),
            ("at least 2", "01 00 98 01 00 0200"),
            ("shorter than a record", "01 00 00 01 00 0200"),
            ("must be a record", "01 00 07 00 00000000"),
            ("kind of plane", "01 00 00 00 0700 0200"),
            ("more new entries", "01 00 11 00 0300 0200 0200 0200"),
            ("no such entry", "01 00 11 00 0100 0200 0200 0201"),
        ]:
            self.refuse(rule, records(body))
        self.accept(records("01 1F" + "07" * 32 + "00" + "0200" * 256, bytes(2560)))
        too_long = records("01 20" + "07" * 32 + "00 00" + "0200" * 257, bytes(2570))
        self.refuse("at most 256", too_long)

    def test_a_new_model_has_no_tables(self) -> None:
        first = records(f"01 00 00 00 04 {TABLE} 00")
        self.accept(first, records("00 00 0200"), records("00 00 05 00"))
        self.refuse("no table", first, records("01 00 00 00 05 00"))

    def test_the_palettes_share_one_limit(self) -> None:
        full = records("01 01 11 11 00" + "0020 0200 0200 0200 0200" * 2, bytes(4 * 8192))
        self.accept(full, records("00 00" + "0000 0200 0200" * 2))
        self.refuse("too many", full, records("00 00 0000 0200 0200 0100" + "0200" * 4))
