"""Digests that tell whether work has to be done again."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path


def of_file(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "absent"


def of_value(value: object) -> str:
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()


def of_program(path: Path) -> str:
    """Changes when the program is replaced. Cheaper than running it or reading all of it."""
    status = path.stat()
    return f"{path} {status.st_size} {status.st_mtime_ns}"
