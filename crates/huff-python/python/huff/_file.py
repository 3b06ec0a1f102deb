"""File objects."""

from __future__ import annotations

import builtins
import io
import os
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack, overload

from huff._huff import Compressor, Decompressor, Reader

if TYPE_CHECKING:
    from _typeshed import StrOrBytesPath, SupportsRead, SupportsWrite, WriteableBuffer

    from huff._huff import _FileOptions, _Readable

    _File: TypeAlias = StrOrBytesPath | SupportsRead[bytes] | SupportsWrite[bytes]
    _BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
    _TextMode: TypeAlias = Literal["rt", "wt", "xt", "at"]

_READ_BUFFER_SIZE = 128 << 10


def _length_in_bytes(data: Any) -> int:
    # A NumPy array of dates cannot be a memoryview.
    return int(data.nbytes if hasattr(data, "nbytes") else memoryview(data).nbytes)


class _RawReader(io.RawIOBase):
    """The native reader, in the shape that `io.BufferedReader` takes."""

    def __init__(self, file: Any, options: dict[str, Any]) -> None:
        self._seekable = bool(hasattr(file, "seekable") and file.seekable())
        self._reader = Reader(file, self._seekable, **options)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._seekable

    def readinto(self, buffer: WriteableBuffer) -> int:
        return self._reader.readinto(buffer)

    def readall(self) -> bytes:
        # The inherited method reads only 8 KiB at a time.
        data, buffer = io.BytesIO(), memoryview(bytearray(_READ_BUFFER_SIZE))
        while length := self.readinto(buffer):
            data.write(buffer[:length])
        return data.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._reader.seek(offset, whence)

    def tell(self) -> int:
        return self._reader.tell()


class HuffFile(io.BufferedIOBase):
    """A binary file object that compresses what is written, or decompresses what is read.

    `file` is a path, or a binary file object, which is used from its current position and is left
    open. `mode` is "r", "w", "x" or "a", with or without a "b".

    Writing takes the `level` and the options of `compress`, and adds a seek index by default.
    Reading takes the options of `decompress`, and can seek if `file` can.
    """

    __module__ = "huff"

    def __init__(
        self, file: _File, /, mode: _BinaryMode = "r", **options: Unpack[_FileOptions]
    ) -> None:
        self._file: Any = None
        self._owns_file = False
        self._reader: io.BufferedReader[_RawReader] | None = None
        self._compressor: Compressor | None = None
        self._written = 0

        if mode.removesuffix("b") not in ("r", "w", "x", "a"):
            raise ValueError(f"invalid mode: {mode!r}")
        self._mode = "rb" if mode[0] == "r" else "wb"
        settings: dict[str, Any] = {**options}
        # Options are checked before a path is opened, so that a mistake truncates no file.
        compressor = None
        if self._mode == "wb":
            settings.setdefault("index", not settings.get("short_frames"))
            compressor = Compressor(**settings)
        else:
            Decompressor(**settings)

        if isinstance(file, str | bytes | os.PathLike):
            self._file = builtins.open(file, mode[0] + "b")  # noqa: SIM115 (`close` closes it)
            self._owns_file = True
        elif hasattr(file, "read" if compressor is None else "write"):
            self._file = file
        else:
            raise TypeError("file must be a path or a binary file object")

        self._compressor = compressor
        if compressor is None:
            self._reader = io.BufferedReader(_RawReader(self._file, settings), _READ_BUFFER_SIZE)

    @property
    def name(self) -> Any:
        """The name of the underlying file, if it has one."""
        return self._file.name

    @property
    def mode(self) -> str:
        """Either "rb" or "wb"."""
        return self._mode

    def readable(self) -> bool:
        """Return whether the file was opened for reading."""
        self._check_open()
        return self._reader is not None

    def writable(self) -> bool:
        """Return whether the file was opened for writing."""
        self._check_open()
        return self._compressor is not None

    def seekable(self) -> bool:
        """Return whether the file is being read from something that can seek."""
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        """Read `size` uncompressed bytes, or all the rest. Only the end gives fewer."""
        return self._reading().read(size)

    def read1(self, size: int = -1) -> bytes:
        """Read up to `size` uncompressed bytes, and decompress at most one block to do so."""
        return self._reading().read1(size)

    def readinto(self, buffer: WriteableBuffer) -> int:
        """Fill `buffer` with uncompressed bytes, and return their number."""
        return self._reading().readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        """Read one line, of at most `size` bytes."""
        return self._reading().readline(size)

    def peek(self, size: int = 0) -> bytes:
        """Return some of the next bytes without consuming them."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Move to a position in the uncompressed data, by the index if there is one."""
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        """Return the position in the uncompressed data."""
        return self._reading().tell() if self.readable() else self._written

    def write(self, data: _Readable) -> int:
        """Compress `data`, and return its length in bytes."""
        self._send(self._writing().compress(data))
        length = _length_in_bytes(data)
        self._written += length
        return length

    def flush(self) -> None:
        """Write out all data so far. This cuts a block short, which costs some compression."""
        if self.writable():
            self._send(self._writing().flush(Compressor.FLUSH_BLOCK))
            if hasattr(self._file, "flush"):
                self._file.flush()

    def close(self) -> None:
        """End the frame, and close the underlying file if it was opened by its path."""
        compressor, self._compressor, self._reader = self._compressor, None, None
        try:
            if compressor is not None:
                self._send(compressor.flush())
        finally:
            super().close()
            if self._owns_file:
                self._file.close()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader[_RawReader]:
        if self._reader is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader

    def _writing(self) -> Compressor:
        if self._compressor is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for writing")
        return self._compressor

    def _send(self, compressed: bytes) -> None:
        while compressed:
            written = self._file.write(compressed)
            # Only an unbuffered file may take a part, and others may not say what they took.
            if not isinstance(self._file, io.RawIOBase):
                return
            if written is None:
                raise BlockingIOError("the file is non-blocking, and cannot take more data")
            compressed = compressed[written:]


@overload
def open(file: _File, /, mode: _BinaryMode = "rb", **options: Unpack[_FileOptions]) -> HuffFile: ...


@overload
def open(
    file: _File,
    /,
    mode: _TextMode,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[_FileOptions],
) -> io.TextIOWrapper[HuffFile]: ...


def open(
    file: _File,
    /,
    mode: Any = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[_FileOptions],
) -> HuffFile | io.TextIOWrapper[HuffFile]:
    """Open a compressed file in binary or text mode.

    The binary modes return a `HuffFile`, and take its arguments. "rt", "wt", "xt" and "at" wrap
    that in an `io.TextIOWrapper`, which takes `encoding`, `errors` and `newline`.
    """
    if mode not in ("rt", "wt", "xt", "at"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("a binary mode takes no encoding, errors or newline")
        return HuffFile(file, mode, **options)
    encoding = io.text_encoding(encoding)
    # A bad text setting raises here, before a file is truncated.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    return io.TextIOWrapper(HuffFile(file, mode[0], **options), encoding, errors, newline)
