"""The format's four CRCs, from their catalogue parameters."""

from functools import lru_cache


def _unreflected(data: bytes, width: int, polynomial: int) -> int:
    mask = (1 << width) - 1
    crc = mask
    for byte in data:
        crc ^= byte << (width - 8)
        for _ in range(8):
            crc = (crc << 1 ^ (polynomial if crc >> (width - 1) else 0)) & mask
    return crc


def crc8(data: bytes) -> int:
    return _unreflected(data, 8, 0x2F) ^ 0xFF


def crc16(data: bytes) -> int:
    return _unreflected(data, 16, 0x1021)


def _reflected_step(crc: int, width: int, unreflected: int) -> int:
    polynomial = int(f"{unreflected:0{width}b}"[::-1], 2)
    for _ in range(8):
        crc = crc >> 1 ^ (polynomial if crc & 1 else 0)
    return crc


_STEPS = [_reflected_step(byte, 32, 0x1EDC6F41) for byte in range(256)]
_STEPS_64 = [_reflected_step(byte, 64, 0xAD93D23594C93659) for byte in range(256)]


# Only hundreds of equal blocks reach a second index block in few bytes.
@lru_cache(maxsize=1)
def crc32c(data: bytes) -> int:
    crc = 0xFFFFFFFF
    for byte in data:
        crc = crc >> 8 ^ _STEPS[(crc ^ byte) & 0xFF]
    return crc ^ 0xFFFFFFFF


def crc64(data: bytes) -> int:
    crc = 0xFFFFFFFFFFFFFFFF
    for byte in data:
        crc = crc >> 8 ^ _STEPS_64[(crc ^ byte) & 0xFF]
    return crc ^ 0xFFFFFFFFFFFFFFFF


def position_salt(raw_offset: int, empties: int) -> int:
    """Ties a block's check to its position in the frame."""
    position = (raw_offset + 16_777_259 * empties) % (2**32 - 5)
    return position * 0x9E3779B1 % 2**32
