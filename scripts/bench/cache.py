"""Finished measurements on disk, so that an interrupted run resumes where it stopped."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from scripts import fingerprint

# Outside build/, so that `make clean` does not cost hours of measurements.
CACHE_HOME = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute()
FOLDER = CACHE_HOME / "frazil" / "bench"

Record = dict[str, Any]


def write_whole(path: Path, content: bytes) -> None:
    """Leave the complete file or none, wherever the run is interrupted."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with NamedTemporaryFile(dir=path.parent, delete=False) as unfinished:
        unfinished.write(content)
    Path(unfinished.name).replace(path)


def remembered(key: object, measure: Callable[[], Record], *, again: bool = False) -> Record:
    """`key` must hold everything that the result depends on. A failure is never remembered."""
    path = FOLDER / "measurements" / f"{fingerprint.of_value(key)}.json"
    if again or not path.exists():
        write_whole(path, json.dumps(measure()).encode())
    record: Record = json.loads(path.read_text())
    return record
