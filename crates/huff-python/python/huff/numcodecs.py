"""A numcodecs codec, for Zarr format 2. numcodecs finds it by its id, "huff"."""

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

import huff


class Huff(Codec):  # type: ignore[misc]  # numcodecs has no type information.
    """Compresses each chunk into one frame, with the `level` and `layout` of `huff.compress`."""

    codec_id = "huff"

    def __init__(self, level: int = 2, layout: str | int | None = None) -> None:
        huff.Compressor(level, layout=layout)  # Raises for bad settings.
        self.level = level
        self.layout = layout

    def encode(self, buf: Any) -> bytes:
        """Compress the memory of `buf`, which may be in C or Fortran order."""
        return huff.compress(ensure_contiguous_ndarray(buf), self.level, layout=self.layout)

    def decode(self, buf: Any, out: Any = None) -> Any:
        """Decompress `buf`, into `out` if that is given, which must have exactly the right size."""
        compressed = ensure_contiguous_ndarray(buf)
        if out is None:
            return huff.decompress(compressed)
        target = ensure_contiguous_ndarray(out)
        if (length := huff.decompress_into(compressed, target)) != target.nbytes:
            raise ValueError(f"the chunk has {length} bytes, but the output has {target.nbytes}")
        return out
