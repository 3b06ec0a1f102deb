"""The bodies of one span, and the state that they share."""

from bodies import Census, Kind, read_body, read_planes
from columns import Columns
from dictionary import Dictionary
from huffman import TILE, Lengths, read_pivot, read_serial, read_table
from message import Messages
from preset import Preset
from reading import FormatError, Reader
from records import Records
from sequences import History, read_matches


class Span:
    """`window` is how much history a block has."""

    def __init__(
        self, window: int, dictionary: Dictionary | None, met: Census, version: int = 3
    ) -> None:
        self.met = met
        self.dictionary = dictionary
        self.version = version
        self.history = History(window, dictionary)
        self._forget()

    def _forget(self) -> None:
        self.kept: Lengths | None = None
        self.history.repeats = History(0, self.dictionary).repeats
        self.messages = Messages(self.dictionary, self.met, self.version)
        self.records = Records(self.met)

    def read(self, kind: Kind, reader: Reader, count: int) -> bytes:
        if kind == Kind.MODELLED and self.version >= 4:
            self._forget()
            return Columns(reader, count, self.met).read()
        if kind == Kind.MODELLED:
            return self._read_preset(reader, count)
        if kind == Kind.MATCHES:
            return read_matches(reader, count, self.history, self.met)
        if kind == Kind.RECORDS:
            return self.records.read(reader, count)
        if kind == Kind.MESSAGE:
            return self.messages.read(reader, count, self.history)
        if kind == Kind.PLANES:
            return read_planes(reader, count, self.met)
        if Kind.PIVOT <= kind <= Kind.SERIAL_REUSE:
            return self._read_huffman(kind, reader, count)
        return read_body(reader, kind, count, self.met)

    def _read_preset(self, reader: Reader, count: int) -> bytes:
        if self.dictionary is None or self.dictionary.preset is None:
            raise FormatError("no such kind of block without a trained dictionary")
        return Preset(self.dictionary.preset, self.dictionary.content, self.met).read(reader, count)

    def _read_huffman(self, kind: Kind, reader: Reader, count: int) -> bytes:
        if kind in (Kind.PIVOT, Kind.SERIAL):
            self.kept = read_table(reader)
        if self.kept is None:
            raise FormatError("there is no kept table")
        if kind in (Kind.SERIAL, Kind.SERIAL_REUSE):
            return read_serial(reader, self.kept, count)
        if count > TILE:
            self.met.add("several tiles")
        return read_pivot(reader, self.kept, count)
