"""`reference=`, as a path and as bytes."""

import random
from pathlib import Path

import pytest

import huff

OLD = random.Random(3).randbytes(700_000)
NEW = OLD[400_000:] + b"something new" + OLD[:300_000]


@pytest.fixture
def old(tmp_path: Path) -> Path:
    (tmp_path / "old").write_bytes(OLD)
    return tmp_path / "old"


@pytest.mark.parametrize("threads", [1, 2])
def test_every_form_of_a_reference_gives_the_same_small_delta(old: Path, threads: int) -> None:
    delta = huff.compress(NEW, reference=OLD)
    assert len(delta) < 300
    forms: list[Path | str | bytearray | memoryview] = [old, str(old), bytearray(OLD)]
    for reference in (*forms, memoryview(OLD)):
        assert huff.compress(NEW, reference=reference, threads=threads) == delta
        assert huff.decompress(delta, reference=reference, threads=threads) == NEW
    compressor = huff.Compressor(reference=old)
    assert compressor.compress(NEW) + compressor.flush() == delta
    assert huff.Decompressor(reference=old).decompress(delta) == NEW


@pytest.mark.parametrize("threads", [1, 2])
def test_a_file_is_written_read_and_sought_in(old: Path, threads: int) -> None:
    path = old.with_name("delta")
    with huff.open(path, "wb", reference=old, threads=threads) as file:
        file.write(NEW)
    assert path.stat().st_size < 300
    with huff.open(path, reference=old, threads=threads) as file:
        assert file.read() == NEW
        file.seek(299_990)
        assert file.read(30) == NEW[299_990:][:30]


def test_a_missing_or_wrong_reference_is_named() -> None:
    delta = huff.compress(NEW, reference=OLD)
    for reference in (None, OLD[1:], OLD[::-1]):
        with pytest.raises(huff.Error, match="a reference of 700000 bytes") as raised:
            huff.decompress(delta, reference=reference)
        assert raised.value.cause == "reference"
    with pytest.raises(FileNotFoundError):
        huff.decompress(delta, reference="no such file")
    with pytest.raises(ValueError, match="a reference"):
        huff.compress(NEW, reference=OLD, format="gzip")


def test_the_reference_is_never_the_output(old: Path) -> None:
    with pytest.raises(ValueError, match="reference"):
        huff.open(old, "wb", reference=str(old))
    assert old.read_bytes() == OLD


@pytest.mark.parametrize("threads", [1, 2])
def test_a_reference_that_changes_meanwhile_is_an_error(old: Path, threads: int) -> None:
    compressor = huff.Compressor(reference=old, threads=threads)
    compressor.compress(NEW[:1000])
    old.write_bytes(OLD[:-1])
    with pytest.raises(huff.Error, match="changed"):
        compressor.flush()
