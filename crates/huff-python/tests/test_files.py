"""huff.open, alone and under the libraries that take a file object."""

import io
import os
import pickle
import random
import tarfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from samples import LOG, far_repeat

import huff


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "data.huff"


def test_writing_and_appending_make_frames_that_read_as_one(path: Path) -> None:
    with huff.open(path, "x", level=1) as file:
        assert (file.write(LOG), file.write(np.zeros(2, "datetime64[s]"))) == (len(LOG), 16)
        assert file.tell() == len(LOG) + 16
    assert path.read_bytes() == huff.compress(LOG + bytes(16), 1, index=True)
    with huff.open(os.fsencode(path), "ab") as file:
        file.write(b"more")
    with huff.open(str(path)) as file:
        assert (file.name, file.mode) == (str(path), "rb")
        assert next(file) == LOG.splitlines(keepends=True)[0]
        file.seek(0)
        assert file.read() == LOG + bytes(16) + b"more"
    with pytest.raises(FileExistsError):
        huff.open(path, "x")


@pytest.mark.parametrize("level", [1, 2])
def test_threads_change_no_byte_of_a_file(level: int) -> None:
    def written(threads: int) -> bytes:
        storage = io.BytesIO()
        with huff.open(storage, "w", level=level, threads=threads) as file:
            for mode in (file.FLUSH_BLOCK, file.FLUSH_FRAME, file.FLUSH_BLOCK):
                file.write(LOG)
                file.flush(mode)
        return storage.getvalue()

    compressed = written(1)
    assert written(0) == written(3) == compressed
    with huff.open(io.BytesIO(compressed), threads=3) as file:
        assert file.read() == LOG * 3
        assert (file.seek(len(LOG)), file.read(9)) == (len(LOG), LOG[:9])
        assert (file.seek(0), file.read(9)) == (0, LOG[:9])
    with pytest.raises(huff.TruncatedFileError):
        huff.open(io.BytesIO(compressed[:-1]), threads=3).read()


def test_an_empty_file_is_a_frame(path: Path) -> None:
    huff.open(path, "w").close()
    assert huff.decompress(path.read_bytes()) == b""


def test_short_frames_join_full_ones_and_can_be_sought(path: Path) -> None:
    dictionary, parts = huff.Dictionary(LOG[:3000]), [LOG[:200], LOG, LOG[200:500]]
    for part in parts:
        with huff.open(path, "a", dictionary=dictionary) as file:
            file.write(part)
    with huff.open(path, dictionary=dictionary) as file:
        assert file.seek(-400, io.SEEK_END) == len(LOG) + 100
        assert file.read() == b"".join(parts)[-400:]


def test_text_mode_encodes_translates_and_seeks(path: Path) -> None:
    with huff.open(path, "wt", encoding="utf-16-le", newline="\r\n") as file:
        file.write("naïve\n日本\n")
    assert huff.decompress(path.read_bytes()) == "naïve\r\n日本\r\n".encode("utf-16-le")
    with huff.open(path, "rt", encoding="utf-16-le") as file:
        file.readline()
        second = file.tell()
        assert file.read() == "日本\n"
        file.seek(second)
        assert list(file) == ["日本\n"]


class Counting(io.BytesIO):
    fetched = 0

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        self.fetched += len(data)
        return data


def test_a_seek_reads_only_a_small_part_of_the_file() -> None:
    data, storage = LOG * 12, Counting()
    with huff.open(storage, "w") as file:
        file.write(data)
    storage.seek(0)
    with huff.open(storage) as file:
        assert file.seek(-1000, io.SEEK_END) == len(data) - 1000
        assert file.read() == data[-1000:]
    assert storage.fetched < len(storage.getvalue()) / 8
    assert not storage.closed


@pytest.mark.parametrize("window", [None, 8 << 20])
def test_seeks_match_a_plain_file_from_wherever_the_stream_starts(window: int | None) -> None:
    rng, data, storage = random.Random(1), LOG + far_repeat(), io.BytesIO()
    dictionary = huff.Dictionary(LOG[:3000])
    storage.write(b"a header")
    with huff.open(storage, "w", window=window, dictionary=dictionary) as file:
        file.write(data)
    storage.seek(len(b"a header"))
    with huff.open(storage, dictionary=dictionary) as file:
        for _ in range(15):
            start, length = rng.randrange(len(data)), rng.randrange(200_000)
            assert file.seek(start - file.tell(), io.SEEK_CUR) == start
            assert file.read(length) == data[start : start + length]
        file.seek(len(data) + 5)
        assert file.read() == b""


def test_a_pipe_gives_each_flushed_line_while_it_stays_open() -> None:
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as source, huff.open(source) as reader:
        with open(write_end, "wb") as sink, huff.open(sink, "w") as writer:
            for line in (b"one\n", b"two\n"):
                writer.write(line)
                writer.flush()
                assert reader.readline() == line
        assert (reader.read(), reader.tell(), reader.seekable()) == (b"", 8, False)
        with pytest.raises(io.UnsupportedOperation):
            reader.seek(0)


def test_an_unbuffered_file_that_takes_a_little_at_a_time_gets_it_all() -> None:
    taken = bytearray()

    class Slow(io.RawIOBase):
        def write(self, data: Any) -> int:
            taken.extend(data[:100])
            return len(data[:100])

    with huff.open(Slow(), "w") as file:
        file.write(LOG[:50_000])
    assert huff.decompress(taken) == LOG[:50_000]


@pytest.mark.parametrize("seekable", [True, False])
def test_a_truncated_file_gives_its_good_lines_and_then_an_error(seekable: bool) -> None:
    compressed, lines = huff.compress(LOG), []
    source = type("Source", (io.BytesIO,), {"seekable": lambda _: seekable})
    with pytest.raises(huff.Error) as caught:
        for line in huff.open(source(compressed[: len(compressed) // 2])):
            lines.append(line)
    assert (caught.value.cause, caught.value.offset) == ("truncated", len(compressed) // 2)
    assert LOG.startswith(b"".join(lines)) and len(lines) > 10_000


def test_the_underlying_files_exception_comes_through_unchanged() -> None:
    class Failing:
        def read(self, size: int = -1, /) -> bytes:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        huff.open(Failing()).read()


def test_misuse_raises_what_other_files_raise_and_truncates_nothing(path: Path) -> None:
    path.write_bytes(huff.compress(b"kept"))
    unchecked: Any = huff.open
    for mode, name, value in [("w", "level", 99), ("r+", "level", 1), ("wb", "encoding", "ascii")]:
        with pytest.raises(ValueError):
            unchecked(path, mode, **{name: value})
    with pytest.raises(LookupError):
        huff.open(path, "wt", encoding="no such encoding")
    with huff.open(path) as file:
        with pytest.raises(io.UnsupportedOperation):
            file.write(b"")
        assert file.read() == b"kept"
    with pytest.raises(ValueError, match="closed"):
        file.read()


def test_tarfile_lists_and_extracts_out_of_order(path: Path) -> None:
    members = {"log": LOG, "note": b"last"}
    with huff.open(path, "w") as file, tarfile.open(fileobj=file, mode="w") as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    with huff.open(path) as file, tarfile.open(fileobj=file) as archive:
        for name in reversed(archive.getnames()):
            member = archive.extractfile(name)
            assert member is not None and member.read() == members.pop(name)
    assert not members


def test_pickle_and_numpy_round_trip(path: Path) -> None:
    values = np.asfortranarray(np.arange(300_000.0).reshape(500, 600))
    with huff.open(path, "w") as file:
        pickle.dump(values, file, protocol=5)
        np.save(file, values)
    with huff.open(path) as file:
        assert (pickle.load(file) == values).all()
        assert (np.load(file) == values).all()

    archive = io.BytesIO()
    np.savez(archive, first=values, second=values[3])
    with huff.open(io.BytesIO(huff.compress(archive.getvalue(), index=True))) as file:
        assert (np.load(file)["second"] == values[3]).all()


@pytest.mark.parametrize("kind", ["b", "t"])
def test_pandas_writes_and_reads_csv(path: Path, kind: str) -> None:
    table = pd.DataFrame({"id": range(5000), "name": ["a,b", "c"] * 2500})
    unchecked: Any = huff.open
    with unchecked(path, "w" + kind) as file:
        table.to_csv(file, index=False)
    with unchecked(path, "r" + kind) as file:
        assert pd.read_csv(file).equals(table)
