"""The codecs for numcodecs and Zarr."""

import subprocess
import sys
from pathlib import Path
from typing import Any

import numcodecs
import numpy as np
import pytest
import zarr

import huff
from huff.numcodecs import Huff
from huff.zarr import HuffCodec

VALUES = np.arange(200_000, dtype="<i8").reshape(400, 500) * 1000


def test_numcodecs_finds_the_codec_by_its_configuration() -> None:
    codec = numcodecs.get_codec({"id": "huff", "level": 3})
    assert codec == Huff(3) == numcodecs.get_codec(codec.get_config())
    with pytest.raises(ValueError, match="level"):
        Huff(0)


@pytest.mark.parametrize("values", [VALUES, VALUES.T, VALUES.astype("datetime64[ns]")])
def test_decode_fills_an_output_of_exactly_the_right_size(values: Any) -> None:
    codec, out = Huff(), np.empty_like(values)
    compressed = codec.encode(values)
    assert codec.decode(compressed, out) is out
    assert (out == values).all()
    for wrong in (values.nbytes - 1, values.nbytes + 1):
        with pytest.raises(ValueError):
            codec.decode(compressed, bytearray(wrong))


@pytest.mark.parametrize(
    "settings",
    [
        {"zarr_format": 2, "compressors": Huff()},
        {"zarr_format": 3, "compressors": HuffCodec(layout="i64")},
        {"zarr_format": 3, "compressors": HuffCodec(), "shards": (200, 500)},
    ],
)
def test_an_array_opens_in_a_process_that_never_imports_huff(
    tmp_path: Path, settings: dict[str, Any]
) -> None:
    stored = zarr.create_array(tmp_path, data=VALUES, chunks=(100, 500), **settings)
    assert stored.nbytes_stored() < VALUES.nbytes / 50
    script = "import sys, zarr; sys.stdout.buffer.write(zarr.open(sys.argv[1])[:].tobytes())"
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path]) == VALUES.tobytes()


def test_a_damaged_chunk_is_an_error(tmp_path: Path) -> None:
    stored = zarr.create_array(tmp_path, data=VALUES, chunks=(100, 500), compressors=HuffCodec())
    chunk = tmp_path / "c/1/0"
    chunk.write_bytes(chunk.read_bytes()[:-1])
    with pytest.raises(huff.Error):
        stored[100]
