from collections.abc import Iterable
from typing import (
    Final,
    Literal,
    Protocol,
    Self,
    TypeAlias,
    TypedDict,
    Unpack,
    final,
    type_check_only,
)

from _typeshed import ReadableBuffer, StrPath, SupportsRead, SupportsWrite, WriteableBuffer

__all__ = [
    "Compressor",
    "Decompressor",
    "Dictionary",
    "Reader",
    "Writer",
    "__version__",
    "compress",
    "decompress",
    "decompress_into",
]

__version__: Final[str]

# NumPy's stubs declare the buffer protocol only from Python 3.12.
@type_check_only
class _Array(Protocol):
    @property
    def __array_interface__(self) -> object: ...

_Readable: TypeAlias = ReadableBuffer | _Array
_Writable: TypeAlias = WriteableBuffer | _Array

@type_check_only
class _CompressOptions(TypedDict, total=False):
    dictionary: Dictionary | None
    reference: StrPath | _Readable | None
    format: Literal["huff", "v4", "gzip", "zlib", "deflate"] | None
    layout: str | int | None
    window: int | None
    block_size: int | None
    index: bool | None
    short_frames: bool | None

@type_check_only
class _DecompressOptions(TypedDict, total=False):
    dictionary: Dictionary | None
    reference: StrPath | _Readable | None
    max_output: int | None
    max_window: int | None

@type_check_only
class _FileOptions(_CompressOptions, _DecompressOptions, total=False):
    level: int | None
    threads: int

def compress(
    data: _Readable,
    level: int | None = None,
    *,
    threads: int = 1,
    **options: Unpack[_CompressOptions],
) -> bytes: ...
def decompress(
    data: _Readable, *, threads: int = 1, **options: Unpack[_DecompressOptions]
) -> bytes: ...
def decompress_into(
    data: _Readable, out: _Writable, *, threads: int = 1, **options: Unpack[_DecompressOptions]
) -> int: ...

@final
class Compressor:
    CONTINUE: Final = 0
    FLUSH_BLOCK: Final = 1
    FLUSH_FRAME: Final = 2
    def __new__(
        cls, level: int | None = None, *, threads: int = 1, **options: Unpack[_CompressOptions]
    ) -> Self: ...
    def compress(self, data: _Readable, mode: int = 0) -> bytes: ...
    def flush(self, mode: int = 2) -> bytes: ...

@final
class Decompressor:
    def __new__(cls, **options: Unpack[_DecompressOptions]) -> Self: ...
    def decompress(self, data: _Readable, max_length: int = -1) -> bytes: ...
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...

@final
class Dictionary:
    def __new__(cls, content: _Readable) -> Self: ...
    @staticmethod
    def train(samples: Iterable[_Readable], size: int = 65536) -> Dictionary: ...
    def as_bytes(self) -> bytes: ...
    @property
    def id(self) -> int: ...
    def __eq__(self, value: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Reader:
    def __new__(
        cls, file: SupportsRead[bytes], *, threads: int = 1, **options: Unpack[_DecompressOptions]
    ) -> Self: ...
    def readinto(self, buffer: WriteableBuffer) -> int: ...
    def seek(self, offset: int, whence: int) -> int: ...
    def tell(self) -> int: ...

@final
class Writer:
    def __new__(
        cls, level: int | None = None, *, threads: int = 1, **options: Unpack[_CompressOptions]
    ) -> Self: ...
    def open_log(self, path: str) -> tuple[int, int] | None: ...
    def write(self, file: SupportsWrite[bytes], data: _Readable) -> int: ...
    def flush(self, file: SupportsWrite[bytes], mode: int) -> None: ...
    def close(self, file: SupportsWrite[bytes]) -> None: ...
    def tell(self) -> int: ...
