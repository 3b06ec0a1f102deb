"""Fast compression for arrays, model weights, logs and text.

The interface follows the standard library's `compression.zstd`.

>>> import huff
>>> huff.decompress(huff.compress(b"hello"))
b'hello'

`huff.numcodecs` and `huff.zarr` have the codecs for Zarr.
"""

from huff._error import Error, TruncatedFileError
from huff._file import HuffFile, open
from huff._huff import (
    Compressor,
    Decompressor,
    Dictionary,
    __version__,
    compress,
    decompress,
    decompress_into,
)

__all__ = [
    "Compressor",
    "Decompressor",
    "Dictionary",
    "Error",
    "HuffFile",
    "TruncatedFileError",
    "__version__",
    "compress",
    "decompress",
    "decompress_into",
    "open",
]
