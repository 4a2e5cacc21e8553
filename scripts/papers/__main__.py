"""Rewrites the tables and pictures of docs/papers.md, or those of the parts that PARTS names."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from scripts import toolchain
from scripts.bench import machine, page
from scripts.bench.process import scratch_folder
from scripts.errors import ScriptError, run_main
from scripts.papers import ants, cuts, floorplans, layouts, newton, placers, regions, spectral
from scripts.papers.lab import Lab

PAGE = toolchain.ROOT / "docs" / "papers.md"
PARTS = {
    "spectral": spectral.study,
    "newton": newton.study,
    "ants": ants.study,
    "placers": placers.study,
    "floorplans": floorplans.study,
    "regions": regions.study,
    "layouts": layouts.study,
    "cuts": cuts.study,
}


def main() -> None:
    chosen = os.environ.get("PARTS", "").split() or list(PARTS)
    if unknown := [name for name in chosen if name not in PARTS]:
        raise ScriptError(f"PARTS has `{unknown[0]}`", f"choose among {', '.join(PARTS)}")
    if "floorplans" in chosen and not floorplans.folder():
        toolchain.announce("FLOORPLANS names no folder, so the floorplans stay as they are")
        chosen.remove("floorplans")
    with scratch_folder() as folder:
        # A copy, so that a rebuild during the run cannot mix two versions.
        lab = Lab(Path(shutil.copy(toolchain.frazil(), folder)), folder)
        for name in chosen:
            toolchain.announce(f"Measuring {name}")
            sections = PARTS[name](lab) | {"machine": f"Machine: {machine.describe()}."}
            PAGE.write_text(page.with_sections(PAGE.read_text(), sections))
    toolchain.announce(f"Rewrote {PAGE.relative_to(toolchain.ROOT)}")


if __name__ == "__main__":
    run_main(main)
