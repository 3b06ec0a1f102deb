"""Compressor and Decompressor."""

import random

import pytest
from samples import LOG, messages

import huff


@pytest.mark.parametrize("level", [1, 2])
def test_pieces_give_the_bytes_of_one_call_frame_after_frame(level: int) -> None:
    compressor = huff.Compressor(level)
    for step in (1000, 700_001):
        pieces = [compressor.compress(LOG[at : at + step]) for at in range(0, len(LOG), step)]
        assert b"".join(pieces) + compressor.flush() == huff.compress(LOG, level)


def test_a_flushed_block_can_be_read_at_once() -> None:
    dictionary = huff.Dictionary(LOG[:2000])
    compressor = huff.Compressor(dictionary=dictionary)
    decompressor = huff.Decompressor(dictionary=dictionary)
    for message in messages(50):
        compressed = compressor.compress(message, huff.Compressor.FLUSH_BLOCK)
        assert decompressor.decompress(compressed) == message
        assert (decompressor.needs_input, decompressor.eof) == (True, False)
    assert decompressor.decompress(compressor.flush()) == b""
    assert decompressor.eof


@pytest.mark.parametrize("seed", range(20))
def test_any_cuts_and_limits_give_the_data_and_leave_what_follows(seed: int) -> None:
    rng, data = random.Random(seed), LOG[: seed * 9000]
    rest = huff.compress(data, 1 + seed % 2, short_frames=seed % 3 == 0) + b"what follows"
    decompressor, restored = huff.Decompressor(), b""
    while not decompressor.eof:
        length = rng.randrange(1 << rng.randrange(16))
        if not decompressor.needs_input and rng.random() < 0.7:
            length = 0
        limit = rng.choice([-1, 0, 1, 5000])
        piece = decompressor.decompress(rest[:length], limit)
        assert limit < 0 or len(piece) <= limit
        rest, restored = rest[length:], restored + piece
    assert restored == data
    assert decompressor.unused_data + rest == b"what follows"
    with pytest.raises(EOFError):
        decompressor.decompress(b"")


def test_needs_input_is_false_for_as_long_as_data_waits() -> None:
    decompressor = huff.Decompressor()
    restored = decompressor.decompress(huff.compress(LOG[:100_000], 1)[:-1], 999)
    while not decompressor.needs_input:
        restored += decompressor.decompress(b"", 999)
    assert (restored, decompressor.eof) == (LOG[:100_000], False)


def test_an_error_is_raised_again_by_every_later_call() -> None:
    decompressor = huff.Decompressor(max_output=10)
    for data in (huff.compress(LOG), b""):
        with pytest.raises(huff.Error, match="over the limit"):
            decompressor.decompress(data)


def test_an_unknown_mode_is_refused() -> None:
    with pytest.raises(ValueError, match="mode"):
        huff.Compressor().compress(b"", 3)
    with pytest.raises(ValueError, match="mode"):
        huff.Compressor().flush(huff.Compressor.CONTINUE)
