"""File objects."""

from __future__ import annotations

import builtins
import io
import os
import threading
from typing import TYPE_CHECKING, Any, Final, Literal, TypeAlias, Unpack, overload

from huff._huff import Compressor, Reader, Writer
from huff._log import open_log, unlock

if TYPE_CHECKING:
    from _typeshed import StrOrBytesPath, SupportsRead, SupportsWrite, WriteableBuffer

    from huff._huff import _FileOptions, _Readable

    _File: TypeAlias = StrOrBytesPath | SupportsRead[bytes] | SupportsWrite[bytes]
    _BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
    _TextMode: TypeAlias = Literal["rt", "wt", "xt", "at", "tr", "tw", "tx", "ta"]
    _TextFile: TypeAlias = io.TextIOWrapper["HuffFile"]
else:
    _TextFile = io.TextIOWrapper

_READ_BUFFER_SIZE = 128 << 10


def _can_seek(file: Any) -> bool:
    try:
        return bool(file.seekable())
    except AttributeError:
        # A member of a piped tar archive has the method, but what that calls has not.
        return False


def _is_same_file(path: StrOrBytesPath, reference: object) -> bool:
    if not isinstance(reference, str | os.PathLike):
        return False
    return os.path.exists(path) and os.path.samefile(path, reference)


class _RawReader(io.RawIOBase):
    """The native reader, in the shape that `io.BufferedReader` takes."""

    def __init__(self, file: Any, options: dict[str, Any]) -> None:
        self._file = file
        self._reader = Reader(file, **options)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return _can_seek(self._file)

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


def _writer(mode: str, compresslevel: int | None, settings: dict[str, Any]) -> Writer:
    if compresslevel is not None:
        if "level" in settings:
            raise TypeError("level and compresslevel are the same setting")
        # To gzip, -1 is the default and 0 the fastest.
        settings["level"] = {-1: None, 0: 1}.get(compresslevel, compresslevel)
    name = settings.get("format", "huff")
    if mode[0] == "a" and name in ("zlib", "deflate"):
        raise ValueError(f"cannot append in the format {name}, whose readers stop after one stream")
    settings.setdefault("index", name in ("huff", "v4") and not settings.get("short_frames"))
    return Writer(**settings)


class HuffFile(io.BufferedIOBase):
    """A binary file object that compresses what is written, or decompresses what is read.

    `file` is a path, or a binary file object, which is used from its current position and is left
    open. `mode` is "r", "w", "x" or "a", with or without a "b".

    Writing takes the arguments of `compress`, and adds a seek index by default. `compresslevel` is
    gzip's name for `level`. Reading takes those of `decompress`, and can seek if `file` can.
    Several threads may share one file.

    Appending to a path locks the file, and repairs its end if its last writer was killed. `removed`
    is then the length of the torn tail that was cut away. A second writer gets an `OSError`, and
    a file that is not huff's a `huff.Error`. With `format="gzip"`, appending only adds a member.

    A reader sees what is appended while it is open. Where the file ends inside a frame, it raises
    `TruncatedFileError`, and a later read goes on if the file has grown. With `threads` it reads
    ahead, and the first end that it meets is final. Zeros after the last frame are passed over.
    """

    __module__ = "huff"

    FLUSH_BLOCK: Final = Compressor.FLUSH_BLOCK
    FLUSH_FRAME: Final = Compressor.FLUSH_FRAME

    def __init__(
        self,
        file: _File,
        /,
        mode: _BinaryMode = "r",
        compresslevel: int | None = None,
        **options: Unpack[_FileOptions],
    ) -> None:
        self._file: Any = None
        self._owns_file = self._holds_lock = False
        self.removed = 0
        self._reader: io.BufferedReader[_RawReader] | None = None
        self._writer: Writer | None = None

        if mode.removesuffix("b") not in ("r", "w", "x", "a"):
            raise ValueError(f"invalid mode: {mode!r}")
        self._mode = "rb" if mode[0] == "r" else "wb"
        settings: dict[str, Any] = {k: v for k, v in options.items() if v is not None}
        # Options are checked before a path is opened, so that a mistake truncates no file.
        writer = None
        if self._mode == "wb":
            writer = _writer(mode, compresslevel, settings)
        else:
            Reader(io.BytesIO(), **settings)

        if isinstance(file, str | bytes | os.PathLike):
            if writer is not None and _is_same_file(file, settings.get("reference")):
                raise ValueError("the file to write is also the reference")
            if writer is not None and mode[0] == "a" and (log := open_log(file, writer)):
                (self._file, self.removed), self._holds_lock = log, True
            else:
                self._file = builtins.open(file, mode[0] + "b")  # noqa: SIM115 (`close` closes it)
            self._owns_file = True
        elif hasattr(file, "read" if writer is None else "write"):
            self._file = file
        else:
            raise TypeError("file must be a path or a binary file object")

        self._writer = writer
        if writer is None:
            self._reader = io.BufferedReader(_RawReader(self._file, settings), _READ_BUFFER_SIZE)

    @property
    def name(self) -> Any:
        """The name of the underlying file, if it has one."""
        return self._file.name

    @property
    def mode(self) -> str:
        """Either "rb" or "wb"."""
        return self._mode

    def fileno(self) -> int:
        """Return the descriptor of the underlying file."""
        self._check_open()
        if not hasattr(self._file, "fileno"):
            raise io.UnsupportedOperation("the underlying file has no descriptor")
        return int(self._file.fileno())

    def readable(self) -> bool:
        """Return whether the file was opened for reading."""
        self._check_open()
        return self._reader is not None

    def writable(self) -> bool:
        """Return whether the file was opened for writing."""
        self._check_open()
        return self._writer is not None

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
        """Move to a position in the uncompressed data, or as near to it as the data reaches."""
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        """Return the position in the uncompressed data."""
        return self._reading().tell() if self.readable() else self._writing().tell()

    def write(self, data: _Readable) -> int:
        """Compress `data`, and return its length in bytes."""
        return self._writing().write(self._file, data)

    def flush(self, mode: int = FLUSH_BLOCK) -> None:
        """Write out all data so far, at some cost in size. `FLUSH_FRAME` also ends the frame."""
        if self.writable():
            self._writing().flush(self._file, mode)
            self._flush_file()

    def close(self) -> None:
        """End the frame and flush it. The underlying file is closed if it was opened by path."""
        writer = self._writer
        try:
            if writer is not None:
                writer.close(self._file)
                self._flush_file()
                if self._holds_lock:
                    unlock(self._file)
        finally:
            self._writer = self._reader = None
            super().close()
            if self._owns_file:
                self._file.close()

    def _flush_file(self) -> None:
        if hasattr(self._file, "flush"):
            self._file.flush()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader[_RawReader]:
        if self._reader is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader

    def _writing(self) -> Writer:
        if self._writer is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for writing")
        return self._writer


class _TextTarget(HuffFile):
    """The file under a `_TextWriter`.

    A new `io.TextIOWrapper` writes a byte order mark only if its file can seek and is at 0.
    """

    first_position: int | None = None

    def seekable(self) -> bool:
        return self.first_position is not None

    def tell(self) -> int:
        return super().tell() if self.first_position is None else self.first_position

    def holds_data(self) -> bool:
        return _can_seek(self._file) and bool(self._file.tell())


class _TextWriter(_TextFile):
    """A text file that threads may share. Its base class can lose their writes."""

    def __init__(self, target: _TextTarget, appends: bool, *text_settings: Any) -> None:
        self._lock = threading.RLock()
        target.first_position = int(appends and target.holds_data())
        super().__init__(target, *text_settings)
        target.first_position = None

    def write(self, text: str, /) -> int:
        with self._lock:
            return super().write(text)

    def flush(self) -> None:
        with self._lock:
            super().flush()


@overload
def open(
    file: _File,
    /,
    mode: _BinaryMode = "rb",
    compresslevel: int | None = None,
    **options: Unpack[_FileOptions],
) -> HuffFile: ...


@overload
def open(
    file: _File,
    /,
    mode: _TextMode,
    compresslevel: int | None = None,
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
    compresslevel: int | None = None,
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
    binary_mode = mode.replace("t", "", 1)
    if binary_mode == mode:
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("a binary mode takes no encoding, errors or newline")
        return HuffFile(file, mode, compresslevel, **options)
    if binary_mode not in ("r", "w", "x", "a"):
        raise ValueError(f"invalid mode: {mode!r}")
    text_settings = io.text_encoding(encoding), errors, newline
    # A bad text setting raises here, before a file is truncated.
    io.TextIOWrapper(io.BytesIO(), *text_settings)
    if binary_mode == "r":
        return io.TextIOWrapper(HuffFile(file, "r", **options), *text_settings)
    target = _TextTarget(file, binary_mode, compresslevel, **options)
    return _TextWriter(target, binary_mode == "a", *text_settings)
