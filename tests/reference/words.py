"""The modelled body of the `words` method."""

from bodies import Census, read_section
from huffman import CanonicalCode, is_complete
from reading import Reader, require

ESCAPE = 0


def _is_word(byte: int) -> bool:
    return byte >= 0x80 or chr(byte).isalnum()


def _read_spelled(reader: Reader) -> bytes:
    token = bytearray(reader.take(1))
    word = _is_word(token[0])
    while _is_word(byte := reader.integer(1)) == word:
        token.append(byte)
    require(byte == (0x20 if word else 0x65), "a spelled string has a wrong terminator")
    return bytes(token)


def _vocabulary(shared: bytes, suffixes: Reader, limit: int) -> list[bytes]:
    entries = [b""]
    total = 0
    for length in shared:
        require(length <= len(entries[-1]), "an entry shares more than there is")
        entries.append(entries[-1][:length] + _read_spelled(suffixes))
        total += len(entries[-1])
        require(total <= limit, "the entries must not be longer than the block")
    require(suffixes.at_end(), "the suffixes must be used up")
    return entries


def _code(listed: bytes) -> CanonicalCode:
    require(0 not in listed[1:], "every entry must have a codeword")
    require(max(listed) <= 24, "a word's code must be at most 24 bits")
    lengths = {symbol: length for symbol, length in enumerate(listed) if length}
    lone = list(lengths.values()) == [1]
    require(lone or is_complete(lengths), "a code must be complete")
    return CanonicalCode(lengths)


def read_words(reader: Reader, count: int, met: Census) -> bytes:
    with reader.bits("highest") as bits:
        size = bits.gamma() - 1
        suffix_bytes, rare_bytes = (bits.gamma(), bits.gamma() - 1) if size else (0, 0)
    require(size <= 262144 and 2 * size <= count, "the vocabulary has too many entries")
    require(max(suffix_bytes, rare_bytes) <= count, "a part is longer than the block")
    if size == 0:
        met.add("no vocabulary")
        return read_section(reader, count, met)

    shared = read_section(reader, size, met)
    entries = _vocabulary(shared, Reader(read_section(reader, suffix_bytes, met)), count)
    code = _code(read_section(reader, size + 1, met))
    rare = Reader(read_section(reader, rare_bytes, met))
    met.add("rare tokens" if rare_bytes else "no rare tokens")

    raw = bytearray()
    after_word = False
    with reader.bits("highest") as bits:
        while len(raw) < count:
            symbol = code.read(bits)
            token = _read_spelled(rare) if symbol == ESCAPE else entries[symbol]
            if after_word and _is_word(token[0]):
                raw += b" "
            raw += token
            after_word = _is_word(token[0])
    require(len(raw) == count, "a token passes the end of the block")
    require(rare.at_end(), "the rare tokens must be used up")
    return bytes(raw)
