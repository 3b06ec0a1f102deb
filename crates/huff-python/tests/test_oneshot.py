"""compress, decompress, decompress_into and Dictionary."""

import array
import io
import mmap
import pickle
import random
import sys
import threading
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pytest
from samples import LOG, far_repeat, messages

import huff


@pytest.mark.parametrize("level", range(1, 10))
@pytest.mark.parametrize("length", [0, 1, 300_000])
def test_every_level_round_trips(level: int, length: int) -> None:
    restored = huff.decompress(huff.compress(LOG[:length], level))
    assert type(restored) is bytes
    assert restored == LOG[:length]


def test_the_default_level_is_2_and_finds_repeats() -> None:
    assert huff.compress(LOG) == huff.compress(LOG, level=2)
    assert len(huff.compress(LOG)) < len(huff.compress(LOG, 1)) / 3


def test_any_buffer_gives_its_bytes_in_c_order() -> None:
    grid = np.arange(6000, dtype=np.float32).reshape(60, 100)
    dates = np.arange(100).astype("datetime64[s]")
    for values in [grid, grid.T, grid[::2, 1:], np.array(7), np.empty(0), dates, dates[::2]]:
        assert huff.decompress(huff.compress(values)) == values.tobytes()
    with mmap.mmap(-1, 4096) as mapped:
        for buffer in (bytearray(b"abc"), memoryview(LOG)[5:50], array.array("q", [1]), mapped):
            assert huff.decompress(bytearray(huff.compress(buffer))) == bytes(buffer)


@pytest.mark.parametrize("dtype", [object, "i4,O", np.dtypes.StringDType()])
def test_an_array_of_references_is_neither_stored_nor_overwritten(dtype: Any) -> None:
    values = np.zeros(10, dtype)
    with pytest.raises(TypeError, match="references"):
        huff.compress(values[::2])
    with pytest.raises(TypeError, match="references"):
        huff.decompress_into(huff.compress(b"12345678"), values)
    with huff.open(io.BytesIO(), "w") as file, pytest.raises(TypeError, match="references"):
        file.write(values)


def peak_memory(call: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_neither_the_input_nor_the_result_is_copied() -> None:
    noise = np.frombuffer(random.Random(1).randbytes(4 << 20), dtype=np.uint32)
    compressed = huff.compress(noise, 1)
    assert peak_memory(lambda: huff.compress(noise, 1)) < 1.1 * noise.nbytes
    assert peak_memory(lambda: huff.decompress(compressed)) < 1.1 * noise.nbytes


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("threads", [0, 2, 5])
def test_threads_change_no_byte(level: int, threads: int) -> None:
    compressed = huff.compress(LOG, level, threads=threads)
    assert compressed == huff.compress(LOG, level)
    assert huff.decompress(compressed, threads=threads) == LOG


@pytest.mark.parametrize("direction", ["compress", "decompress"])
def test_another_thread_runs_meanwhile(direction: str) -> None:
    source = bytearray(LOG if direction == "compress" else huff.compress(LOG))
    done = threading.Event()

    def work() -> None:
        for _ in range(500):
            if not done.is_set():
                getattr(huff, direction)(source)
        done.set()

    # With no forced switches, this thread runs again only where the call releases the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    worker = threading.Thread(target=work)
    try:
        worker.start()
        with pytest.raises(BufferError):
            source.append(0)
    finally:
        done.set()
        worker.join()
        sys.setswitchinterval(interval)


def test_python_threads_do_not_disturb_each_other() -> None:
    def round_trip(index: int) -> bool:
        data = LOG[index * 1000 :][:200_000]
        return huff.decompress(huff.compress(data, 1 + index % 3)) == data

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(round_trip, range(40)))


def test_frames_join_and_highly_compressible_data_comes_back() -> None:
    zeros = bytes(20 << 20)
    assert huff.decompress(huff.compress(b"a", 1) + huff.compress(zeros)) == b"a" + zeros


@pytest.mark.parametrize("threads", [1, 2])
def test_decompress_into_fills_an_array(threads: int) -> None:
    values = np.arange(400_000, dtype=np.int64)
    compressed, out = huff.compress(values), np.empty_like(values)
    assert huff.decompress_into(compressed, out, threads=threads) == values.nbytes
    assert (out == values).all()
    with pytest.raises(ValueError, match="too small"):
        huff.decompress_into(compressed, out[1:], threads=threads)
    with pytest.raises(BufferError):
        huff.decompress_into(compressed, bytes(values.nbytes))
    shared = bytearray(huff.compress(b"a"))
    with pytest.raises(ValueError, match="overlap"):
        huff.decompress_into(shared, shared)


def failure(data: bytes, **options: Any) -> huff.Error:
    with pytest.raises(huff.Error) as caught:
        huff.decompress(data, **options)
    return caught.value


@pytest.mark.parametrize("threads", [1, 2])
def test_an_error_gives_its_cause_and_offset(threads: int) -> None:
    first, second = huff.compress(LOG, 1), huff.compress(b"tail")
    for data, cause, offset in [
        (b"", "truncated", 0),
        (first[:-1], "truncated", len(first) - 1),
        (first + b"\x1f\x8b\x08 gzip data", "not_huff", len(first)),
    ]:
        error = failure(data, threads=threads)
        assert (error.cause, error.offset) == (cause, offset)
        assert f"byte {offset}" in str(error)
    damaged = first + second.replace(b"tail", b"fail")
    error = failure(damaged, threads=threads)
    assert error.cause == "corrupt"
    assert error.offset in range(len(first), damaged.index(b"fail"))


def test_an_error_survives_pickling() -> None:
    error = failure(b"")
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), copy.cause, copy.offset) == (
        huff.Error,
        str(error),
        "truncated",
        0,
    )


def test_the_output_limit_is_exact_and_a_bomb_is_never_allocated() -> None:
    compressed = huff.compress(LOG)
    assert huff.decompress(compressed, max_output=len(LOG)) == LOG
    assert failure(compressed, max_output=len(LOG) - 1).cause == "limit"
    bomb = huff.compress(bytes(16 << 20), 1, block_size=16 << 20) * 100_000
    assert peak_memory(lambda: failure(bomb, max_output=1 << 20)) < 1 << 20


@pytest.mark.parametrize("level", [1, 2])
def test_any_damage_is_an_error(level: int) -> None:
    rng, compressed = random.Random(level), huff.compress(LOG[:20_000], level, index=True)
    for _ in range(500):
        damaged = bytearray(compressed)
        damaged[rng.randrange(len(damaged))] ^= rng.randrange(1, 256)
        assert failure(bytes(damaged)).offset in range(len(damaged) + 1)


def test_a_bad_argument_raises_the_usual_exception() -> None:
    compress: Any = huff.compress
    for name, value in [
        ("level", 0),
        ("level", -1),
        ("level", 10),
        ("window", 1),
        ("layout", "q7"),
    ]:
        with pytest.raises(ValueError):
            compress(b"", **{name: value})
    for name, value in [("windw", 1), ("window", "1M"), ("dictionary", "words")]:
        with pytest.raises(TypeError):
            compress(b"", **{name: value})
    with pytest.raises(TypeError):
        compress("text")


@pytest.mark.parametrize("threads", [1, 2])
def test_a_long_window_finds_far_repeats_and_can_be_refused(threads: int) -> None:
    data = far_repeat()
    compressed = huff.compress(data, window=128 << 20, threads=threads)
    assert len(compressed) < 0.51 * len(data)
    assert huff.decompress(compressed, threads=threads) == data
    assert failure(compressed, max_window=1 << 20).cause == "limit"


def test_a_short_frame_adds_at_most_9_bytes() -> None:
    compressed = huff.compress(b"ping", short_frames=True)
    assert len(compressed) <= 4 + 9
    assert huff.decompress(compressed) == b"ping"


def test_a_dictionary_shrinks_small_messages_and_is_needed_to_read_them() -> None:
    dictionary = huff.Dictionary.train(iter(messages(500)), 4096)
    assert len(dictionary.as_bytes()) <= 4096
    for message in messages(20, seed=9):
        compressed = huff.compress(message, dictionary=dictionary, short_frames=True)
        assert len(compressed) < len(huff.compress(message, short_frames=True)) / 2
        assert huff.decompress(compressed, dictionary=dictionary) == message
        assert failure(compressed).cause == "dictionary"
        assert failure(compressed, dictionary=huff.Dictionary(b"another")).cause == "dictionary"


def test_a_dictionary_works_on_threads_and_for_data_of_any_ratio() -> None:
    dictionary, data = huff.Dictionary(LOG[:5000]), LOG + bytes(60 << 20)
    compressed = huff.compress(data, dictionary=dictionary, threads=2)
    assert compressed == huff.compress(data, dictionary=dictionary)
    assert huff.decompress(compressed, dictionary=dictionary, threads=2) == data


def test_a_dictionary_is_a_value() -> None:
    dictionary = huff.Dictionary(LOG[:5000])
    copies = [pickle.loads(pickle.dumps(dictionary)), huff.Dictionary(dictionary.as_bytes())]
    assert {dictionary, *copies} == {dictionary}
    assert dictionary.id == copies[0].id != huff.Dictionary(b"another").id
    with pytest.raises(huff.Error, match="invalid dictionary"):
        huff.Dictionary(b"")
    with pytest.raises(ValueError, match="samples"):
        huff.Dictionary.train([])
