"""Measures the Python package beside the Rust API, zstandard and Blosc. `run.sh` runs this.

Contenders take turns, and each one's best turn counts. Every round trip is verified.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import zarr
import zstandard
from zarr.codecs import BloscCodec
from zarr.storage import MemoryStore

import huff
from huff.zarr import HuffCodec

LARGE_LEN = 100_000_000
CHUNK_LEN = 1 << 20

# Makes one call, and returns its seconds.
Turn = Callable[[], float]


def timed(function: Callable[..., object], *arguments: object) -> Turn:
    def turn() -> float:
        start = time.perf_counter()
        function(*arguments)
        return time.perf_counter() - start

    return turn


def speeds(length: int, rounds: int, turns: Iterable[Turn]) -> list[float]:
    """The best speed of each, in GB/s."""
    contenders = list(turns)
    seconds = [[turn() for turn in contenders] for _ in range(rounds)]
    return [length / min(column) / 1e9 for column in zip(*seconds, strict=True)]


def row(name: str, cells: Iterable[float | str]) -> None:
    shown = (cell if isinstance(cell, str) else f"{cell:.3f}" for cell in cells)
    print(f"{name:32}" + "".join(f"{cell:>15}" for cell in shown), flush=True)


def table(heading: str, columns: list[str], rows: Iterable[tuple[str, list[float]]]) -> None:
    print()
    row(heading, columns)
    figures = []
    for name, cells in rows:
        row(name, cells)
        figures.append(cells)
    row("geometric mean", map(geometric_mean, zip(*figures, strict=True)))


def beside_rust(data: bytes, path: str, level: int, rust: str, rounds: int) -> None:
    compressed, out = huff.compress(data, level), bytearray(len(data))
    assert huff.decompress(compressed) == data
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([rust, path, str(level)], **pipes) as process:

        def in_rust(call: str) -> float:
            assert process.stdin and process.stdout
            print(call, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        for call, ours, theirs in [
            ("compress", timed(huff.compress, data, level), "compress"),
            ("decompress", timed(huff.decompress, compressed), "decompress"),
            ("decompress_into", timed(huff.decompress_into, compressed, out), "decompress"),
        ]:
            turns: list[Turn] = [ours, partial(in_rust, theirs), partial(in_rust, f"{theirs}_into")]
            python, new, reused = speeds(len(data), rounds, turns)
            row(f"level {level}, {call}", [python, new, reused, python / new, python / reused])


def on_two_threads(data: bytes, rounds: int) -> None:
    print()
    row("100 MB each, level 2, GB/s", ["one thread", "two threads", "ratio"])
    calls: list[tuple[Callable[[bytes], bytes], bytes]] = [
        (huff.compress, data),
        (huff.decompress, huff.compress(data)),
    ]
    with ThreadPoolExecutor(2) as pool:

        def together(function: Callable[[bytes], bytes], source: bytes, count: int) -> None:
            list(pool.map(lambda _: len(function(source)), range(count)))

        for function, source in calls:
            turns = [timed(together, function, source, count) for count in (1, 2)]
            one, each = speeds(len(data), rounds, turns)
            row(function.__name__, [one, 2 * each, 2 * each / one])


def beside_zstandard(path: Path, rounds: int) -> tuple[str, list[float]]:
    data = path.read_bytes()
    # Its contexts are reused, which is its fastest use.
    encoder, decoder = zstandard.ZstdCompressor(level=1), zstandard.ZstdDecompressor()
    ours, theirs = huff.compress(data), encoder.compress(data)
    assert huff.decompress(ours) == decoder.decompress(theirs) == data
    turns = [timed(huff.compress, data), timed(encoder.compress, data)]
    turns += [timed(huff.decompress, ours), timed(decoder.decompress, theirs)]
    sizes = [100 * len(compressed) / len(data) for compressed in (ours, theirs)]
    return path.name, sizes + speeds(len(data), rounds, turns)


def through_zarr(argument: str, rounds: int) -> tuple[str, list[float]]:
    name, _, width = argument.rpartition(":")
    data, element_len = Path(name).read_bytes(), int(width)
    # Neither codec sees the type. Blosc is told the width, and huff is told nothing.
    values = np.frombuffer(data, np.uint8, len(data) // element_len * element_len)
    chunks = (CHUNK_LEN // element_len * element_len,)
    blosc = partial(BloscCodec, cname="zstd", shuffle="shuffle", typesize=element_len)
    arrays = [
        zarr.create_array(MemoryStore(), data=values, chunks=chunks, compressors=codec)
        for codec in (HuffCodec(), blosc(clevel=1), blosc(clevel=5))
    ]
    assert all(np.array_equal(np.asarray(array), values) for array in arrays)
    sizes = [100 * array.nbytes_stored() / len(values) for array in arrays]
    turns = [timed(array.__getitem__, slice(None)) for array in arrays]
    return Path(name).name, sizes + speeds(len(values), rounds, turns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rust", required=True, help="the program that times the Rust API")
    parser.add_argument("--text", nargs="+", type=Path, default=[], metavar="FILE")
    parser.add_argument(
        "--numeric", nargs="+", default=[], metavar="FILE:WIDTH", help="with its element's bytes"
    )
    parser.add_argument("--rounds", type=int, default=7, help="three times as many for each file")
    options = parser.parse_args()

    if options.text:
        joined = b"".join(path.read_bytes() for path in options.text)
        large = (joined * (LARGE_LEN // len(joined) + 1))[:LARGE_LEN]
        row(
            "100 MB of the text, GB/s",
            ["Python", "Rust, new Vec", "Rust, reused", "/ new", "/ reused"],
        )
        with tempfile.NamedTemporaryFile() as file:
            file.write(large)
            file.flush()
            for level in (1, 2):
                beside_rust(large, file.name, level, options.rust, options.rounds)
        on_two_threads(large, options.rounds)
        columns = [
            f"{who} {what}" for what in ("%", "enc GB/s", "dec GB/s") for who in ("huff", "zstd")
        ]
        rows = (beside_zstandard(path, 3 * options.rounds) for path in options.text)
        table("level 2, and zstandard at 1", columns, rows)
    if options.numeric:
        columns = [
            f"{who} {what}" for what in ("%", "GB/s") for who in ("huff", "Blosc 1", "Blosc 5")
        ]
        rows = (through_zarr(argument, 3 * options.rounds) for argument in options.numeric)
        table("stored by Zarr, and read", columns, rows)


if __name__ == "__main__":
    main()
