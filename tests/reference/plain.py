"""The generators of tests/golden/plain.rs, which can never change."""


def generate(name: str, length: int) -> bytes:
    """The first `length` bytes of the generator `name`."""
    if name == "zeros":
        return bytes(length)
    plain = bytearray()
    state, level = 1, 0x0123456789ABCDEF
    while len(plain) < length:
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        r = state >> 33
        noise = r >> 23
        rank = min(31 - r.bit_length(), 20)
        letter = ord("a") + 3 * min(rank, 7) + r % 3
        match name:
            case "noise":
                plain.append(noise)
            case "letters":
                plain.append(letter)
            case "steep":
                plain.append(11 * rank)
            case "wide":
                plain.append(noise if r % 5 < 3 else noise % 4)
            case "sparse":
                plain.append(1 + r % 7 if rank >= 5 else 0)
            case "patchy":
                plain.append(noise if len(plain) // 512 % 2 else letter)
            case "refrain":
                plain += b"round and round, "
            case "prose":
                separator = ["é ", ", ", ".\n", " "][min(r % 13, 3)]
                plain += f"w{r % (4 << min(rank, 12)):x}{separator}".encode()
            case "walk1" | "walk2" | "walk4" | "walk8":
                level += r % 15 - 7
                plain += b"" if plain else b"#"
                plain += level.to_bytes(8, "little")[: int(name[-1])]
            case "float2" | "float4" | "float8":
                top = r % 2 << 15 | (120 + rank) << 7 | r % 3
                plain += (top << 48 | noise << 32).to_bytes(8, "little")[-int(name[-1]) :]
            case _:
                raise ValueError(f"no generator is called {name}")
    return bytes(plain[:length])
