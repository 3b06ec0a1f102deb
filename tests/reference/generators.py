"""The generators of tests/golden/generators.rs, which can never change."""


def _echo(raw: bytearray, offset: int, length: int) -> None:
    if offset <= len(raw):
        raw += (raw[-offset:][:length] * (length // offset + 1))[:length]


def _fields(*fields: tuple[int, int]) -> bytes:
    return b"".join((value % 256**width).to_bytes(width, "little") for value, width in fields)


def generate(name: str, length: int) -> bytes:
    """The first `length` bytes of the generator `name`."""
    if name == "zeros":
        return bytes(length)
    raw = bytearray()
    state, level, offset = 1, 0x0123456789ABCDEF, 1
    while len(raw) < length:
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        r = state >> 33
        noise = r >> 23
        rank = min(31 - r.bit_length(), 20)
        letter = ord("a") + 3 * min(rank, 7) + r % 3
        match name:
            case "noise":
                raw.append(noise)
            case "letters":
                raw.append(letter)
            case "steep":
                raw.append(11 * rank)
            case "wide":
                raw.append(noise if r % 5 < 3 else noise % 4)
            case "sparse":
                raw.append(1 + r % 7 if rank >= 5 else 0)
            case "patchy":
                raw.append(noise if len(raw) // 512 % 2 else letter)
            case "refrain":
                raw += b"round and round, "
            case "prose":
                separator = ["é ", ", ", ".\n", " "][min(r % 13, 3)]
                raw += f"w{r % (4 << min(rank, 12)):x}{separator}".encode()
            case "walk1" | "walk2" | "walk4" | "walk8":
                level += r % 15 - 7
                raw += b"" if raw else b"#"
                raw += level.to_bytes(8, "little")[: int(name[-1])]
            case "float2" | "float4" | "float8":
                top = r % 2 << 15 | (120 + rank) << 7 | r % 3
                raw += (top << 48 | noise << 32).to_bytes(8, "little")[-int(name[-1]) :]
            case "echo":
                offset = [offset, 7, 300, 1 + (r >> 8) % (4 << (r >> 4) % 14)][r % 4]
                raw += bytes([letter, noise][: (r >> 2) % 4])
                _echo(raw, offset, 3 + noise % 5 + 9 * rank)
            case "bursts":
                raw += bytes(r // n % 251 for n in range(1, noise if rank >= 7 else 0))
                raw.append(noise if rank >= 4 else letter)
                _echo(raw, 1 + (r >> 8) % 2000, 4 + noise % 3 + (300 if rank == 5 else 0))
            case "seldom":
                raw.append(letter)
                is_busy = (len(raw) + 6000) % 2**20 < 22_000
                _echo(raw, 500 + r % 3, 8 + noise % 8 if is_busy else 5000)
            case "trades":
                level += r % 15
                index = len(raw) // 28
                price = 50_000 + 25 * (level % 2**16)
                raw += _fields((index * index * 3 + r % 2, 8), (price, 4), (price + r % 4, 4))
                raw += _fields((min(rank, 5) * 0x0123456789AB, 6), (r % 9 - 4, 2))
                raw += _fields((r % 2 << 15 | (120 + rank) << 7, 2), (noise, 1), (letter, 1))
            case "counter":
                level += 1 + (rank >= 10)
                raw += _fields((level, 4))
            case "islands" if len(raw) % 2**21 >= 6000:
                raw += bytes(-len(raw) % 2**21)
            case "islands":
                passage = 1 + (r >> 8) % (3 + (len(raw) >> 21))
                raw += bytes(n**3 * passage % 1009 % 256 for n in range(100 + 90 * passage))
                raw += bytes([letter, noise][: (r >> 2) % 3])
            case "ledger":
                level += r % 15
                city = (r >> 4) % 24
                cost = f"{r % 300}.{(r >> 9) % 1000:03}".rstrip("0")
                size = r * r if rank > 3 else r % 7
                town, land = chr(65 + city), chr(65 + city * city % 5)
                raw += f"{level},{town}ton,{land}land,{town}X,{cost},{size},".encode()
                raw += bytes([letter, ord("a") + noise % 26, letter, 255][: 1 + rank]) + b"\n"
            case "journal":
                level += r % 15
                time, job = level % 1_000_000, f"{r % 9 * 0x12345677:x}"
                event = [
                    f"job {job} has started on node-{noise % 12}",
                    f"job {job} took {noise} ms",
                    f"lost the lease on /srv/{r * r:x}/{chr(letter)}",
                ][min(rank, 2)]
                raw += f"{time // 1000}.{time % 1000:03} [main] {event}\r\n".encode()
            case _:
                raise ValueError(f"no generator is called {name}")
    return bytes(raw[:length])
