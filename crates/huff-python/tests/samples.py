"""Seeded test data."""

import json
import random


def messages(count: int, seed: int = 1) -> list[bytes]:
    """Small JSON records of one shape."""
    rng = random.Random(seed)
    paths = ["/api/orders", "/api/users/profile", "/static/app.js", "/health"]
    records = (
        {"level": "info", "path": rng.choice(paths), "user": rng.randrange(10**6), "cached": False}
        for _ in range(count)
    )
    return [json.dumps(record).encode() + b"\n" for record in records]


def far_repeat() -> bytes:
    """Noise, and the same noise again from further back than 1 MiB."""
    return random.Random(2).randbytes(3 << 19) * 2


LOG = b"".join(messages(40_000))
