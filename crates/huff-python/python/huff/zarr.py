"""A codec for Zarr format 3. Zarr finds it by its name, "huff"."""

import asyncio
from dataclasses import dataclass
from typing import Any, Self

from zarr.abc.buffer import Buffer
from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec

import huff


@dataclass(frozen=True)
class HuffCodec(BytesBytesCodec):
    """Compresses each chunk into one frame, with the `level` and `layout` of `huff.compress`."""

    is_fixed_size = False

    level: int = 2
    layout: str | int | None = None

    def __post_init__(self) -> None:
        huff.Compressor(self.level, layout=self.layout)  # Raises for bad settings.

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        """Build the codec from its entry in an array's metadata."""
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        """Return the codec's entry in an array's metadata."""
        return {"name": "huff", "configuration": {"level": self.level, "layout": self.layout}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        """Raise `NotImplementedError`, as Zarr asks of a codec whose size depends on the data."""
        raise NotImplementedError

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        data = chunk_data.as_numpy_array()
        compressed = await asyncio.to_thread(huff.compress, data, self.level, layout=self.layout)
        return chunk_spec.prototype.buffer.from_bytes(compressed)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        data = await asyncio.to_thread(huff.decompress, chunk_data.as_numpy_array())
        return chunk_spec.prototype.buffer.from_bytes(data)
