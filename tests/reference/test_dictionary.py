"""Holds both decoders to the examples and the rules of docs/format/dictionaries.md."""

import struct

from bodies import Kind
from checks import crc32c
from dictionary import MAGIC, Dictionary
from headers import SPAN
from rules import TABLE, Rules, block, matches, message, zeros
from sources import examples
from writing import Block, field, pack, short_frame

CONTENT = b"the quick brown fox "
NUMBERS = "66" * 24 + "77" * 16
EMPTY_FRAME = short_frame(block(Kind.EMPTY, "", b""), None)
# The codewords of the sources in `trained`. The phrase has 0.
OFFSET_1, DISTANCE_1 = 0x80, 0x80 + 48


def trained(
    *,
    version: str = "01",
    repeats: str = "010000 020000 040000",
    escape: str = "01",
    phrases: str = "0100 140000 06",
    codes: str = "88" * 128 + NUMBERS * 3,
    sources: str = "88" * 40 + "99" * 48 + "01",
    content: bytes = CONTENT,
) -> bytes:
    """The page's example, but for the fields given."""
    fields = version + repeats + f"{TABLE} {escape}" * 5 + phrases + codes + sources
    file = MAGIC + bytes.fromhex(fields) + content
    return file + struct.pack("<I", crc32c(file)) + MAGIC


def preset(front: str, back: str, raw: bytes) -> Block:
    return Block(Kind.MODELLED, pack(front) + pack(back)[::-1], raw)


def number(value: int) -> str:
    """A count, run or excess under 36."""
    return f"{value:06b}"


class File(Rules):
    def test_the_example_holds_what_the_page_says(self) -> None:
        self.dictionary = trained()
        parsed = Dictionary(self.dictionary)
        self.assertEqual(len(self.dictionary), 428)
        self.assertEqual((parsed.id, parsed.salt), (0x786132AA, 0xA0159770))
        _, frame = examples("dictionaries.md", "An example")
        self.accept_stream(frame, b"the quick fox hahahaha!")

    def test_a_malformed_file_is_refused(self) -> None:
        for rule, self.dictionary in [
            ("not empty", b""),
            ("magic is wrong", MAGIC[:3]),
            ("magic is wrong", b"??" + MAGIC[2:] + CONTENT),
            ("magic is wrong", CONTENT + MAGIC),
            ("fails its check", trained().replace(b"fox", b"box")),
            ("version is unknown", trained(version="02")),
            ("repeat offset", trained(repeats="010000 000000 040000")),
            ("repeat offset", trained(repeats="010000 020000 FDFFFF")),
            ("escape must have a code", trained(escape="02")),
            ("too many phrases", trained(phrases="5103" + "14000006" * 849)),
            ("outside the content", trained(phrases="0100 000000 06")),
            ("outside the content", trained(phrases="0100 150000 06")),
            ("out of range", trained(codes="07" + "88" * 127 + NUMBERS * 3)),
            ("must be complete", trained(codes="89" + "88" * 127 + NUMBERS * 3)),
            ("padding", trained(sources="88" * 40 + "99" * 48 + "11")),
        ]:
            self.refuse_stream(rule, EMPTY_FRAME)

    def test_a_file_at_the_limits_is_accepted(self) -> None:
        for self.dictionary in [
            trained(repeats="FCFFFF 010000 010000"),
            trained(phrases="0000", sources="77" * 40 + "88" * 48, content=b""),
            trained(phrases="5003" + "010000FF" * 848, sources="AA" * 512),
            b"???" + MAGIC[3:],
            MAGIC[1:],
        ]:
            self.accept(zeros(1))

    def test_a_frame_needs_the_dictionary_that_it_names(self) -> None:
        named = Dictionary(CONTENT)
        self.refuse_stream("needs a dictionary", short_frame(zeros(1), named))
        self.dictionary = CONTENT
        self.accept_stream(short_frame(zeros(1), None), bytes(1))
        named.salt = 0
        self.refuse_stream("fails its check", short_frame(zeros(1), named))
        named.id = 0
        self.refuse_stream("must not be 0", short_frame(zeros(1), named))


class Content(Rules):
    dictionary = CONTENT

    def test_a_match_runs_from_the_content_into_the_block(self) -> None:
        self.accept(matches("010000 000000 0194", b"fox fox "))

    def test_an_offset_reaches_the_contents_first_byte_and_no_further(self) -> None:
        # Code 9 has two extra bits, and starts at 17.
        self.accept(matches("010000 000000 01C0 0109 03", b"the"))
        self.refuse("before the span", matches("010000 000000 01C0 010A 00", b"\0th"))

    def test_the_content_stands_before_the_last_window_of_history(self) -> None:
        # Code 32 has eight extra bits, and starts at 1021.
        before = (block(Kind.REPEAT, "07", b"\7" * 1000), zeros(1024))
        self.accept(*before, matches("010000 000000 01C0 0120 05", b"x \0"), window=1024)
        past_window = matches("010000 020000 01C2 0120 05 0201", b"\1\1" + bytes(3))
        self.accept(*before, past_window, window=1024)

    def test_each_span_starts_from_a_trained_dictionarys_offsets_and_tables(self) -> None:
        self.dictionary = trained(repeats="140000 020000 040000")
        first = message("0", b"the")
        self.accept(first, zeros(SPAN - 3), first)


class Presets(Rules):
    dictionary = trained()

    def test_a_preset_block_may_stand_in_any_frame_of_a_trained_dictionary(self) -> None:
        phrase = preset(number(0) + "0", number(0) * 2, b"the quick")
        self.accept(zeros(5), phrase, matches("010000 000000 0180", b"uic"))
        self.dictionary = CONTENT
        self.refuse("no such kind", phrase)

    def test_the_back_string_may_be_empty(self) -> None:
        self.accept(preset(number(1) + f"{ord('a'):08b}", "", b"a"))

    def test_a_block_has_at_most_16383_bytes(self) -> None:
        # Code 79 has 11 extra bits, and starts at 14,364.
        front = number(1) + f"{0:08b}{OFFSET_1:08b}"
        longest, too_long = (
            preset(front, number(1) + "1" * 7 + field(length - 14_368, 11), bytes(length))
            for length in (16_383, 16_384)
        )
        self.accept(longest)
        self.refuse("too long", too_long)

    def test_a_malformed_body_is_refused(self) -> None:
        none, least = number(0), number(0) * 2
        for rule, each in [
            ("too many literals", preset(number(2) + "0" * 8, "0" * 8, bytes(1))),
            ("too few literals", preset(none + "0", number(1) + none, b"the quick")),
            ("past its block", preset(none + "0", least, b"the quic")),
            ("before the block", preset(none + f"{OFFSET_1:08b}", least, bytes(3))),
            ("outside the content", preset(none + f"{DISTANCE_1 + 1:08b}", least, b"x \0")),
            ("outside the content", preset(none + f"{DISTANCE_1 + 20:08b}", least, b"\0th")),
            ("outside the content", preset(none + "0", none + number(12), CONTENT + b"\0")),
            ("padding", preset(none + "01", least, b"the quick")),
            ("padding", preset(none + "0", least + "1", b"the quick")),
            ("must meet", preset(none + "0" * 9, least, b"the quick")),
            ("must meet", preset("", least, b"the quick")),
        ]:
            self.refuse(rule, zeros(9), each)
