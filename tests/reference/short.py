"""Short frames, from docs/format/frames.md."""

from collections.abc import Sequence

from bodies import Census, Kind
from checks import crc8, crc32c
from dictionary import Dictionary, find_dictionary
from headers import LONG_SPAN
from reading import Reader, require
from spans import Span


def is_short_frame(reader: Reader) -> bool:
    start = reader.data[reader.position : reader.position + 2]
    return b"\xf5\xb0" <= start <= b"\xf5\xb7"


def read_short_frame(reader: Reader, dictionaries: Sequence[Dictionary], met: Census) -> bytes:
    start = reader.position
    has_id, size_class = divmod(reader.take(2)[1] - 0xB0, 4)
    width = 6 + 4 * size_class
    with reader.bits("lowest") as bits:
        kind, length, body_length = Kind(bits.field(4)), bits.field(width), bits.field(width)
    dictionary_id = reader.integer(4 * has_id)
    header = reader.data[start : reader.position]
    require(reader.integer(1) == crc8(header), "a short header fails its check")
    require(not has_id or dictionary_id != 0, "an id must not be 0")
    require(size_class == 0 or length >= 2 ** (width - 4), "the class must be the lowest")
    require(Kind.STORED <= kind <= Kind.EMPTY, "a short frame has no such kind")
    is_empty = kind == Kind.EMPTY
    fits = length == body_length == 0 if is_empty else 1 <= body_length <= length
    require(fits, "the body's length is out of range")
    met.add(f"short class {size_class}")

    dictionary = find_dictionary(dictionaries, dictionary_id)
    body = Reader(reader.take(body_length))
    raw = b"" if is_empty else Span(LONG_SPAN, dictionary, met).read(kind, body, length)
    require(body.at_end(), "a body must be used up")
    salt = dictionary.salt if dictionary else 0
    require(reader.integer(4) == crc32c(raw) ^ salt, "a block fails its check")
    if is_empty:
        met.add("short empty")
    return raw
