"""The package and the command read each other's output. HUFF_BIN names the command."""

import os
import subprocess
from pathlib import Path
from typing import Any

import pytest
from generators import generate
from samples import LOG, far_repeat, messages

import huff

ROOT = Path(__file__).parents[3]
GOLDEN = ROOT / "tests/golden"
HUFF = Path(os.environ.get("HUFF_BIN", ROOT / "target/debug/huff")).resolve()


def command(folder: Path, flags: str) -> bytes:
    return subprocess.check_output([HUFF, *flags.split()], cwd=folder)


@pytest.mark.parametrize(
    ("version", "flags", "options", "length"),
    [
        (1, "-1", {"level": 1}, None),
        (2, "-2", {"level": 2}, None),
        (3, "-2 --long", {"window": 128 << 20}, None),
        (3, "-2 -D dictionary", {"dictionary": True}, None),
        (3, "-2 --short-frames", {"short_frames": True}, 200),
    ],
)
def test_each_reads_what_the_other_wrote(
    tmp_path: Path, version: int, flags: str, options: dict[str, Any], length: int | None
) -> None:
    data, dictionary = (LOG + far_repeat())[:length], huff.Dictionary.train(messages(500), 4096)
    (tmp_path / "data").write_bytes(data)
    (tmp_path / "dictionary").write_bytes(dictionary.as_bytes())
    if "dictionary" in options:
        options = {"dictionary": dictionary}

    command(tmp_path, f"{flags} data")
    assert huff.decompress((tmp_path / "data.huff").read_bytes(), dictionary=dictionary) == data
    with huff.open(tmp_path / "data.huff", dictionary=dictionary) as file:
        file.seek(len(data) - 100)
        assert file.read() == data[-100:]

    (tmp_path / "python.huff").write_bytes(huff.compress(data, **options))
    assert command(tmp_path, "-dc -D dictionary python.huff") == data
    for name in ("data.huff", "python.huff"):
        assert f"format version {version}".encode() in command(tmp_path, f"-lv {name}")


def test_a_dictionary_that_the_command_trained_loads(tmp_path: Path) -> None:
    samples = messages(200)
    for number, sample in enumerate(samples):
        (tmp_path / str(number)).write_bytes(sample)
    command(tmp_path, "--train -o dictionary " + " ".join(map(str, range(len(samples)))))
    dictionary = huff.Dictionary((tmp_path / "dictionary").read_bytes())
    compressed = command(tmp_path, "-c -D dictionary 7")
    assert huff.decompress(compressed, dictionary=dictionary) == samples[7]


def test_the_package_has_the_commands_version() -> None:
    assert f"huff {huff.__version__},".encode() in command(ROOT, "-V")


@pytest.mark.parametrize("stream", sorted(GOLDEN.glob("streams/*")), ids=lambda path: path.name)
def test_a_golden_stream_decodes_to_its_data(stream: Path) -> None:
    _, generator, length, _ = stream.name.split(".")
    file = {"dictionary": "golden.dict", "raw": "raw.dict"}.get(stream.name.split("-")[0])
    dictionary = huff.Dictionary((GOLDEN / file).read_bytes()) if file else None
    restored = huff.decompress(stream.read_bytes(), dictionary=dictionary, max_window=2 << 30)
    assert restored == generate(generator, int(length))
