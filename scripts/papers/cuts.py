"""How full the fullest boundary of the die may be before the router gives out."""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scripts.bench import catalog, netlists, process
from scripts.bench.nextpnr import find_nextpnr_builds
from scripts.bench.tables import markdown
from scripts.errors import ScriptError
from scripts.papers.lab import Lab

SECONDS = 60
# From good placements to hopeless ones.
SPOILERS = [
    "",
    "--placer laplacian --no-refine",
    "--placer random --no-refine",
]
DESIGNS = ["servant-hx1k", "picorv32-lp8k", "vexmin-up5k", "picosoc-up5k"]


def study(lab: Lab) -> dict[str, str]:
    router = find_nextpnr_builds()[0].program
    placements: list[tuple[float, str, str, Path]] = []
    for design in (it for it in catalog.MAIN_DESIGNS if it.name in DESIGNS):
        target = netlists.prepare(design).copy_into(lab.folder)
        for flags in SPOILERS:
            placed = lab.folder / f"placed-{len(placements)}.json"
            cuts = lab.report("place", "in.json", *target, *flags.split(), "-o", placed)["cuts"]
            share = max(it["nets"] / it["wires"] for it in cuts["columns"] + cuts["rows"])
            placements.append((share, design.name, f"`{flags}`" if flags else "", placed))

    def route(placed: Path) -> str:
        command = ["timeout", str(SECONDS), str(lab.program), "route", placed.name]
        command += ["--nextpnr", str(router), "--timing-allow-fail", "--asc", f"{placed.stem}.asc"]
        start = time.monotonic()
        try:
            process.run(command, lab.folder)
        except ScriptError:
            return f"not in {time.monotonic() - start:.0f}"
        return f"{time.monotonic() - start:.0f}"

    placements.sort()
    with ThreadPoolExecutor(2) as pool:
        times = pool.map(route, [it[-1] for it in placements])
    rows = [[it[1], it[2], f"{it[0]:.0%}", taken] for it, taken in zip(placements, times)]
    return {"cuts": markdown(["Design", "Flags", "Fullest cut", "Routed, s"], rows, text_columns=2)}
