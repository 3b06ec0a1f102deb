"""The exceptions for bad data."""

from typing import Literal

Cause = Literal[
    "truncated", "corrupt", "not_huff", "unsupported", "limit", "dictionary", "reference"
]


class Error(Exception):
    """Compressed data is damaged, truncated, over a limit, or needs a dictionary or a reference.

    Attributes:
        cause: Which of those it is. "not_huff" is data in another format, and "unsupported" is
            data that needs a later version of huff. The message has the details.
        offset: Where in the compressed stream, or None for a damaged dictionary or a
            reference that has changed.
    """

    __module__ = "huff"

    def __init__(self, message: str, cause: Cause, offset: int | None) -> None:
        super().__init__(message, cause, offset)
        self.cause = cause
        self.offset = offset

    def __str__(self) -> str:
        return str(self.args[0])


class TruncatedFileError(Error, EOFError):
    """A file ends inside a frame. It has been cut, or its writer has not closed it yet."""

    __module__ = "huff"
