"""Generate src/device/tables from Project IceStorm's chip database.

Each die has a table of its sites and one of its fabric, and each family one of delays.
"""

from __future__ import annotations

import argparse
import gc
import gzip
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scripts.devices.delays import describe_delays
from scripts.devices.dies import describe_die
from scripts.devices.fabric import describe_fabric
from scripts.devices.routes import read_fabric
from scripts.errors import ScriptError, run_main

TABLES = Path(__file__).resolve().parents[1] / "src/device/tables"
DIES = ("384", "1k", "8k", "5k", "u4k")
TIMING_FILES = {"lp": "lp8k", "hx": "hx8k", "up": "up5k"}


def render(table: dict[str, Any]) -> str:
    """JSON with one line per package, block or row, so that a change shows in a diff."""

    def compact(value: object) -> str:
        return json.dumps(value, separators=(",", ":"))

    def entry(value: object) -> str:
        if isinstance(value, dict):
            return "{\n" + ",\n".join(f" {compact(k)}:{compact(v)}" for k, v in value.items()) + "}"
        if isinstance(value, list) and len(value) > 8:
            return "[\n" + ",\n".join(f" {compact(item)}" for item in value) + "]"
        return compact(value)

    return "{" + ",\n".join(f"{compact(k)}:{entry(v)}" for k, v in table.items()) + "}\n"


def generate(chipdb: Path) -> Iterator[tuple[Path, bytes]]:
    for die in DIES:
        database = chipdb / f"chipdb-{die}.txt"
        yield TABLES / f"die-{die}.json", render(describe_die(database)).encode()
        yield TABLES / f"fabric-{die}.gz", describe_fabric(database)
    fabric = read_fabric(chipdb / "chipdb-8k.txt")
    for family, part in TIMING_FILES.items():
        delays = describe_delays(fabric, chipdb / f"timings_{part}.txt")
        yield TABLES / f"delays-{family}.json", render(delays).encode()


def stored(path: Path) -> bytes:
    """Without gzip, whose versions compress differently."""
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chipdb", type=Path, default=Path("/usr/share/fpga-icestorm/chipdb"))
    parser.add_argument("--check", action="store_true", help="compare instead of writing")
    args = parser.parse_args()
    if not (args.chipdb / "chipdb-8k.txt").exists():
        remedy = "install fpga-icestorm-chipdb, or use --chipdb"
        raise ScriptError(f"there is no chip database in {args.chipdb}", remedy)
    # Millions of small objects stay alive and form no cycles, so collecting only costs time.
    gc.disable()
    for path, table in generate(args.chipdb):
        if path.exists() and stored(path) == table:
            continue
        if args.check:
            remedy = "run `python3 -m scripts.generate_devices`"
            raise ScriptError(f"{path.name} differs from the chip database", remedy)
        path.write_bytes(gzip.compress(table, mtime=0) if path.suffix == ".gz" else table)


if __name__ == "__main__":
    run_main(main)
