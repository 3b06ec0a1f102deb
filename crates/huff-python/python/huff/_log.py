"""Opens a path for appending: with a lock, and with the end of its last frame repaired."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, Any, BinaryIO

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

if TYPE_CHECKING:
    from _typeshed import StrOrBytesPath

    from huff._huff import Writer


def open_log(path: StrOrBytesPath, writer: Writer) -> tuple[BinaryIO, int] | None:
    """Return the file and the length of its torn tail, or `None` where nothing can be repaired."""
    is_special = os.path.exists(path) and not os.path.isfile(path)
    opened = None if is_special else writer.open_log(os.fsdecode(path))
    if opened is None:
        return None
    descriptor, removed = opened
    if sys.platform == "win32":
        descriptor = msvcrt.open_osfhandle(descriptor, os.O_APPEND | os.O_NOINHERIT)
    return open(path, "ab", opener=lambda _path, _flags: descriptor), removed


def unlock(file: Any) -> None:
    """Closing the file is not enough while a forked child has its descriptor too."""
    if sys.platform != "win32" and not file.closed:
        fcntl.flock(file, fcntl.LOCK_UN)
