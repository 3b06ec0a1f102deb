"""What the tests read: the `huff` binary, whose path is in HUFF_BIN, and the format's pages."""

import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def run(*arguments: str, raw: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    command = [os.path.abspath(os.environ["HUFF_BIN"]), *arguments]
    return subprocess.run(command, input=raw, capture_output=True, check=False, cwd=ROOT)


def huff(*arguments: str, raw: bytes = b"") -> bytes:
    result = run(*arguments, raw=raw)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


def examples(page: str, heading: str) -> list[bytes]:
    """The bytes in the first column of each table of bytes under `heading`."""
    text = (ROOT / "docs/format" / page).read_text(encoding="utf-8")
    section = text.split(f"# {heading}\n")[1].split("\n#")[0].strip()
    tables = [part for part in section.split("\n\n") if part.startswith("| bytes | meaning |")]
    cells = [re.findall(r"^\| (`[0-9A-F `,]+`) \|", table, re.MULTILINE) for table in tables]
    return [bytes.fromhex(re.sub("[`,]", "", " ".join(column))) for column in cells]
