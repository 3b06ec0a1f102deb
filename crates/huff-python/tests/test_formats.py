"""The `format` option. The standard library reads the formats that are not huff's own."""

import gzip
import zlib
from pathlib import Path
from typing import Any

import pytest
from samples import LOG

import huff

WINDOW_BITS = {"gzip": 31, "zlib": 15, "deflate": -15}


@pytest.mark.parametrize("name", WINDOW_BITS)
def test_every_way_to_compress_gives_the_same_bytes_and_zlib_reads_them(
    name: Any, tmp_path: Path
) -> None:
    compressed = huff.compress(LOG, format=name)
    assert zlib.decompress(compressed, WINDOW_BITS[name]) == LOG
    assert compressed == huff.compress(LOG, 6, threads=2, format=name)
    for threads in (1, 2):
        with huff.open(tmp_path / "data", "w", format=name, threads=threads) as file:
            file.write(LOG)
        assert (tmp_path / "data").read_bytes() == compressed


@pytest.mark.parametrize("name", WINDOW_BITS)
def test_a_flush_is_a_sync_flush(name: Any) -> None:
    compressor, peer = huff.Compressor(1, format=name), zlib.decompressobj(WINDOW_BITS[name])
    for message in (b"one", LOG[:5000]):
        assert peer.decompress(compressor.compress(message, compressor.FLUSH_BLOCK)) == message
    assert (peer.decompress(compressor.flush()), peer.eof) == (b"", True)


def test_appending_adds_a_gzip_member(tmp_path: Path) -> None:
    for line in ("one\n", "two\n"):
        with huff.open(tmp_path / "log.gz", "at", format="gzip") as file:
            file.write(line)
    with gzip.open(tmp_path / "log.gz", "rt") as text:
        assert text.read() == "one\ntwo\n"


def test_version_4_is_written_only_on_request(tmp_path: Path) -> None:
    assert (huff.compress(LOG)[4], huff.compress(LOG, format="v4")[4]) == (2, 4)
    with huff.open(tmp_path / "data", "w", format="v4") as file:
        file.write(LOG)
    with huff.open(tmp_path / "data") as file:
        assert (file.seek(len(LOG) - 99), file.read()) == (len(LOG) - 99, LOG[-99:])


def test_what_a_format_cannot_hold_is_refused_before_a_file_is_touched(tmp_path: Path) -> None:
    unchecked: Any = huff.open
    cases: list[tuple[str, dict[str, Any], str]] = [
        ("w", {"format": "gzip", "dictionary": huff.Dictionary(LOG[:99])}, "gzip.*dictionary"),
        ("w", {"format": "zlib", "index": True}, "zlib.*index"),
        ("w", {"format": "brotli"}, "huff, v4, gzip.*brotli"),
        ("a", {"format": "deflate"}, "append.*deflate"),
    ]
    for mode, options, words in cases:
        with pytest.raises(ValueError, match=words):
            unchecked(tmp_path / "data", mode, **options)
    assert not (tmp_path / "data").exists()
