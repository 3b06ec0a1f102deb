"""One suite for `huff.open`, `gzip.open` and `compression.zstd.open`."""

import codecs
import gc
import gzip
import importlib
import io
import os
import random
import sys
import tarfile
import weakref
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest
from samples import LOG

import huff

zstd = importlib.import_module(
    "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
)
MODULES = {"huff": huff, "gzip": gzip, "zstd": zstd}
NOISE = random.Random(1).randbytes(3 << 20)


def on(*names: str) -> pytest.MarkDecorator:
    """Runs a test on huff, and on the named modules, which behave so too."""
    names = ("huff", *names)
    return pytest.mark.parametrize("module", [MODULES[name] for name in names], ids=names)


on_all = on("gzip", "zstd")


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "data"


# gzip has a lock only from Python 3.13, and zstd's file has none.
@on()
@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("threads", [1, 2])
def test_threads_may_write_to_one_file(module: Any, path: Path, mode: str, threads: int) -> None:
    lines = [f"{n} {NOISE[n * 500 :][: n % 3000].hex()}\n" for n in range(1500)]

    def write(line: str) -> None:
        file.write(line if mode == "wt" else line.encode())
        if len(line) % 50 == 0:
            file.flush()

    with module.open(path, mode, threads=threads) as file, ThreadPoolExecutor(6) as pool:
        list(pool.map(write, lines))
    with module.open(path, "rt") as file:
        assert sorted(file) == sorted(lines)


@on("gzip")
@pytest.mark.parametrize("start", [0, 2])
def test_a_reader_sees_what_is_appended_while_it_is_open(
    module: Any, path: Path, start: int
) -> None:
    path.write_bytes(module.compress(b"first"))
    with module.open(path) as reader:
        reader.seek(start)
        assert (reader.read(), reader.read()) == (b"first"[start:], b"")
        with module.open(path, "a") as writer:
            writer.write(b"second")
        assert reader.read() == b"second"


@on_all
def test_a_reader_follows_a_live_writers_flushed_lines(module: Any, path: Path) -> None:
    with module.open(path, "w") as writer, module.open(path) as reader:
        for line in (b"one\n", b"two\n", b"three\n"):
            writer.write(line)
            writer.flush()
            assert reader.readline() == line
            with pytest.raises(EOFError):
                reader.readline()


class Pipe(io.RawIOBase):
    def __init__(self, content: bytes) -> None:
        self.rest = io.BytesIO(content)

    def readinto(self, buffer: Any) -> int:
        return self.rest.readinto(buffer)


@on_all
def test_a_member_of_a_piped_tar_archive_is_read(module: Any) -> None:
    storage, compressed = io.BytesIO(), module.compress(LOG[:300_000])
    with tarfile.open(fileobj=storage, mode="w") as archive:
        info = tarfile.TarInfo("log")
        info.size = len(compressed)
        archive.addfile(info, io.BytesIO(compressed))
    with tarfile.open(fileobj=Pipe(storage.getvalue()), mode="r|") as archive:
        member = archive.extractfile(next(iter(archive)))
        assert module.open(member).read() == LOG[:300_000]


@on_all
@pytest.mark.parametrize("base", [object, io.BufferedIOBase])
def test_a_source_needs_only_read(module: Any, base: type) -> None:
    content = io.BytesIO(module.compress(b"plain"))
    source = type("Source", (base,), {"read": lambda _, size=-1: content.read(size)})()
    assert module.open(source).read() == b"plain"


@on_all
def test_the_first_bytes_of_a_zip_member_need_little_of_it(module: Any) -> None:
    class Counting(io.BytesIO):
        fetched = 0

        def read(self, size: int | None = -1) -> bytes:
            data = super().read(size)
            self.fetched += len(data)
            return data

    storage = Counting()
    with zipfile.ZipFile(storage, "w") as archive:
        archive.writestr("noise", module.compress(NOISE))
    with zipfile.ZipFile(storage) as archive, archive.open("noise") as member:
        assert module.open(member).read(10) == NOISE[:10]
    assert storage.fetched < len(NOISE) / 4


@on()
def test_close_flushes_a_wrapped_writer_and_leaves_it_open(module: Any, path: Path) -> None:
    with open(path, "wb") as wrapped:
        with module.open(wrapped, "w") as file:
            file.write(b"all of it")
        assert module.decompress(path.read_bytes()) == b"all of it" and not wrapped.closed


@on_all
def test_a_file_can_be_synced(module: Any, path: Path) -> None:
    with module.open(path, "w") as file:
        os.fsync(file)
        assert os.path.samestat(os.fstat(file.fileno()), path.stat())
    with module.open(io.BytesIO(), "w") as file, pytest.raises(io.UnsupportedOperation):
        file.fileno()


@on("gzip")
@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
@pytest.mark.parametrize("mode", ["wt", "at"])
def test_text_begins_with_its_byte_order_mark(
    module: Any, path: Path, encoding: str, mode: str
) -> None:
    with module.open(path, mode, encoding=encoding, newline="") as file:
        file.writelines(["naïve\n", "日本\n"])
    assert module.decompress(path.read_bytes()) == "naïve\n日本\n".encode(encoding)
    with module.open(path, "tr", encoding=encoding) as file:
        assert file.read() == "naïve\n日本\n"


@on()
def test_appended_text_has_no_second_byte_order_mark(module: Any, path: Path) -> None:
    for word in ("one", "two"):
        with module.open(path, "at", encoding="utf-16") as file:
            file.write(word)
    assert module.decompress(path.read_bytes()).count(codecs.BOM_UTF16) == 1


@on("gzip")
def test_trailing_zeros_are_passed_over(module: Any) -> None:
    padded = module.compress(b"on a tape") + bytes(1000)
    assert module.decompress(padded) == b"on a tape"
    with module.open(io.BytesIO(padded)) as file:
        assert file.seek(-4, io.SEEK_END) == 5
        assert (file.read(), file.seek(0), file.read()) == (b"tape", 0, b"on a tape")


@on_all
@pytest.mark.parametrize("start", [0, 5])
def test_a_cut_file_raises_an_eof_error(module: Any, start: int) -> None:
    with module.open(io.BytesIO(module.compress(LOG[:900_000])[:-3])) as file:
        file.seek(start)
        with pytest.raises(EOFError):
            file.read()


@on("zstd")
def test_a_level_of_none_is_the_default(module: Any) -> None:
    default, unset = io.BytesIO(), io.BytesIO()
    with module.open(default, "w") as one, module.open(unset, "w", level=None) as other:
        one.write(LOG[:9000])
        other.write(LOG[:9000])
    assert default.getvalue() == unset.getvalue()
    assert module.open(io.BytesIO(unset.getvalue()), level=None).read() == LOG[:9000]


@on("gzip")
def test_compresslevel_sets_the_level(module: Any, path: Path) -> None:
    def size(*arguments: int, **keywords: int) -> int:
        with module.open(path, "wb", *arguments, **keywords) as file:
            file.write(LOG[:200_000])
        with module.open(path, "rb", *arguments, **keywords) as file:
            assert file.read() == LOG[:200_000]
        return path.stat().st_size

    assert size(compresslevel=0) >= size(compresslevel=1) > size(-1) > size(9)


@on("zstd")
def test_flush_can_end_a_frame(module: Any, path: Path) -> None:
    with module.open(path, "w") as file:
        file.write(b"one")
        file.flush(file.FLUSH_FRAME)
        first = path.read_bytes()
        file.flush(file.FLUSH_FRAME)
        assert module.decompress(first) == b"one" and path.read_bytes() == first
        file.write(b"two")
        with pytest.raises(ValueError):
            file.flush(0)
    assert module.decompress(path.read_bytes()[len(first) :]) == b"two"


@on_all
@pytest.mark.parametrize("mode", ["r", "w"])
def test_a_file_in_a_reference_cycle_is_freed(module: Any, mode: str) -> None:
    class Owner:
        file: Any

        def read(self, size: int) -> bytes:
            return b""

        def write(self, data: bytes) -> int:
            return len(data)

    owner = Owner()
    owner.file = module.open(owner, mode)
    if mode == "w":
        owner.file.close()
    alive = weakref.ref(owner)
    del owner
    gc.collect()
    assert alive() is None


@on_all
def test_a_seek_out_of_range_stops_at_the_nearer_end(module: Any) -> None:
    data = LOG[:500_000]
    with module.open(io.BytesIO(module.compress(data))) as file:
        for offset, whence, position in [
            (10**9, io.SEEK_SET, len(data)),
            (-5, io.SEEK_SET, 0),
            (5, io.SEEK_END, len(data)),
            (-(10**9), io.SEEK_CUR, 0),
            (-(10**9), io.SEEK_END, 0),
            (len(data), io.SEEK_SET, len(data)),
        ]:
            assert file.seek(offset, whence) == file.tell() == position
            assert file.read(7) == data[position:][:7]
