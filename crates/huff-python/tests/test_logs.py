"""Appending to a file whose last writer was killed."""

import os
from pathlib import Path

import pytest

import huff


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "log.huff"


@pytest.mark.parametrize("zeros", [0, 100])
def test_a_cut_at_any_byte_is_repaired(path: Path, zeros: int) -> None:
    lines, ends = [b"the first line\n", b"the second line\n"], []
    with huff.open(path, "a") as log:
        for line in lines:
            log.write(line)
            log.flush()
            ends.append(path.stat().st_size)
    whole = path.read_bytes()
    for cut in range(len(whole)):
        path.write_bytes(whole[:cut] + bytes(zeros))
        with huff.open(path, "at", encoding="ascii") as text:
            text.write("new")
        kept = b"".join(line for line, end in zip(lines, ends, strict=True) if end <= cut)
        assert huff.decompress(path.read_bytes()) == kept + b"new"


def test_the_length_of_the_torn_tail_is_told(path: Path) -> None:
    path.write_bytes(huff.compress(b"data")[:-18])
    with huff.open(path, "a") as log:
        assert (log.removed, log.name) == (7, os.fspath(path))


def test_a_second_writer_is_refused(path: Path) -> None:
    with huff.open(path, "a"), pytest.raises(OSError, match="another writer"):
        huff.open(path, "a")
    huff.open(path, "a").close()


def test_another_kind_of_file_is_refused_unchanged(path: Path) -> None:
    path.write_bytes(b"plain text")
    with pytest.raises(huff.Error, match="not huff data"):
        huff.open(path, "a")
    assert path.read_bytes() == b"plain text"


def test_a_missing_folder_is_the_usual_error_and_a_device_is_only_written(path: Path) -> None:
    with pytest.raises(FileNotFoundError):
        huff.open(path / "log", "a")
    with huff.open(os.devnull, "a") as device:
        assert device.write(b"data") == 4


def test_a_frame_ends_once_it_holds_sixteen_mebibytes(path: Path) -> None:
    with huff.open(path, "a") as log:
        log.write(bytes(16 << 20))
        log.flush()
        assert len(huff.decompress(path.read_bytes())) == 16 << 20
