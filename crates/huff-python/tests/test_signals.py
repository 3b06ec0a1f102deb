"""Signals during a long call."""

import io
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pytest
from samples import LOG

import huff

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no setitimer")

# Level 9 takes many seconds over this, on any machine.
LONG = LOG * 60


@contextmanager
def interrupted(handler: Callable[[], object]) -> Iterator[None]:
    """Calls `handler` for a signal that comes once the process has worked for a moment."""
    previous = signal.signal(signal.SIGVTALRM, lambda *_: handler())
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def ctrl_c() -> None:
    raise KeyboardInterrupt


@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupted_write_leaves_a_whole_file_with_a_start_of_the_data(threads: int) -> None:
    storage = io.BytesIO()
    with huff.open(storage, "w", level=9, threads=threads) as file:
        with pytest.raises(KeyboardInterrupt), interrupted(ctrl_c):
            file.write(LONG)
        taken = file.tell()
    assert taken < len(LONG) and huff.decompress(storage.getvalue()) == LONG[:taken]


def test_an_interrupted_compressor_loses_no_output() -> None:
    compressor = huff.Compressor(9)
    with pytest.raises(KeyboardInterrupt), interrupted(ctrl_c):
        compressor.compress(LONG)
    data = huff.decompress(compressor.flush())
    assert 0 < len(data) < len(LONG) and LONG.startswith(data)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_handler_runs_while_compress_still_holds_its_input(threads: int) -> None:
    data = bytearray(LONG)
    with pytest.raises(BufferError), interrupted(data.clear):
        huff.compress(data, 9, threads=threads)


def test_a_handler_that_writes_to_the_busy_file_is_refused() -> None:
    with (
        huff.open(io.BytesIO(), "w", level=9) as file,
        pytest.raises(RuntimeError, match="reentrant"),
        interrupted(lambda: file.write(b"signal")),
    ):
        file.write(LONG)
