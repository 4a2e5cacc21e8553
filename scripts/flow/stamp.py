"""Remembers what a step was run on, so that it runs again only when something has changed.

Make's own rules see neither a changed variable nor a path with a space in it.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path

from scripts import fingerprint


class Stamp:
    """The settings of a step, and the contents of the files that it read and wrote."""

    def __init__(self, path: Path, settings: object) -> None:
        self.path = path
        self.settings = fingerprint.of_value(settings)

    def is_current(self) -> bool:
        try:
            record = json.loads(self.path.read_text())
        except (FileNotFoundError, json.JSONDecodeError):
            return False
        return record["settings"] == self.settings and all(
            fingerprint.of_file(Path(name)) == digest for name, digest in record["files"].items()
        )

    def record(self, files: Iterable[Path]) -> None:
        digests = {str(path): fingerprint.of_file(path) for path in files}
        self.path.write_text(json.dumps({"settings": self.settings, "files": digests}, indent=1))
