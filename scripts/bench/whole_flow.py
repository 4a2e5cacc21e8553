"""The whole flow, from a netlist to a bitstream, with each side's own placer and router.

Nothing is cached, so that both sides of a ratio are timed within minutes of each other.
"""

from __future__ import annotations

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

from scripts import toolchain
from scripts.bench import conditions, machine, process
from scripts.bench.netlists import Netlist
from scripts.bench.placers import FRAZIL_REPEATS, NextpnrBuild, scratch_folder
from scripts.bench.tables import markdown
from scripts.errors import ScriptError

SEED = 1
PLACING = {"pack", "global", "restructure", "legalize", "refine", "verify"}
FINISHING = {"route", "bitstream", "write"}
HEADINGS = [
    *["Design", "Faster nextpnr", "frazil (s)", "nextpnr (s)", "Speed-up", "frazil's memory (MiB)"],
    *["Finishing over placing", "frazil's Fmax (MHz)", "nextpnr's Fmax (MHz)", "Fmax ratio"],
]


@dataclass(frozen=True)
class Contest:
    """What `frazil compare` finds. Among several clocks, Fmax is that of nextpnr's slowest."""

    our_mhz: float
    their_mhz: float
    # Without starting, reading and writing, so the whole process takes longer.
    their_seconds: float


@dataclass(frozen=True)
class Row:
    design: str
    rival: str
    our_seconds: float
    their_seconds: float
    memory: float
    finishing_share: float
    contest: Contest

    @property
    def speed_up(self) -> float:
        return self.their_seconds / self.our_seconds

    @property
    def fmax_ratio(self) -> float:
        return self.contest.our_mhz / self.contest.their_mhz

    def cells(self) -> list[str]:
        times = [f"{self.our_seconds:.2f}", f"{self.their_seconds:.2f}", f"{self.speed_up:.1f}"]
        costs = [f"{self.memory:.0f}", f"{self.finishing_share:.2f}"]
        speeds = [f"{self.contest.our_mhz:.1f}", f"{self.contest.their_mhz:.1f}"]
        return [self.design, self.rival, *times, *costs, *speeds, f"{self.fmax_ratio:.3f}"]


def finishing_share(flags: list[str], folder: Path) -> float:
    outputs = ["--report=report.json", "--timing-allow-fail"]
    process.run([toolchain.frazil(), "build", "in.json", *flags, *outputs], folder)
    stages = json.loads((folder / "report.json").read_text())["stages"]
    finishing, placing = (
        sum(float(stage["seconds"]) for stage in stages if stage["name"] in names)
        for names in (FINISHING, PLACING)
    )
    return finishing / placing


def hold_contest(flags: list[str], nextpnr: NextpnrBuild, folder: Path) -> Contest:
    more = [f"--nextpnr={nextpnr.program}", "--json=compare.json"]
    printed = process.run([toolchain.frazil(), "compare", "in.json", *flags, *more], folder)
    rows = json.loads((folder / "compare.json").read_text())["rows"]
    if any(row["failures"] for row in rows):
        raise ScriptError(f"a run of `frazil compare` failed:\n{printed}")
    ours, theirs = (
        {it["name"]: it["routed_mhz"]["median"] for it in row["clocks"] if it["routed_mhz"]}
        for row in rows
    )
    clock = min(theirs.keys() & ours.keys(), key=lambda name: theirs[name])
    seconds = sum(rows[1][figure]["median"] for figure in ("place_seconds", "route_seconds"))
    return Contest(ours[clock], theirs[clock], seconds)


def measure(netlist: Netlist, builds: list[NextpnrBuild]) -> Row:
    toolchain.announce(f"whole flow: {netlist.design.name}")
    with scratch_folder() as folder:
        flags = [*netlist.copy_into(folder), "--seed", str(SEED)]
        arguments = [*flags, "--json", "in.json", "--asc", "out.asc", "--timing-allow-fail"]
        drop_in = toolchain.frazil().with_name("frazil-ice40")
        costs = [process.cost_of([drop_in, *arguments], folder) for _ in range(FRAZIL_REPEATS)]
        shares = [finishing_share(flags, folder) for _ in range(FRAZIL_REPEATS)]
        contest = hold_contest(flags, builds[0], folder)

        times: dict[str, float] = {}
        for build in reversed(builds):
            best = min(times.values(), default=math.inf)
            if build == builds[0] and contest.their_seconds > best:
                continue
            try:
                times[build.label] = process.cost_of([build.program, *arguments], folder)["seconds"]
            except ScriptError as error:
                toolchain.announce(f"{build.label} sets no time to beat: {error}")
    if not times:
        raise ScriptError(f"no nextpnr could route {netlist.design.name}")
    rival = min(times, key=lambda label: times[label])
    return Row(
        design=netlist.design.name,
        rival=rival,
        our_seconds=median(cost["seconds"] for cost in costs),
        their_seconds=times[rival],
        memory=median(cost["memory"] for cost in costs),
        finishing_share=median(shares),
        contest=contest,
    )


def section(netlists: list[Netlist], builds: list[NextpnrBuild]) -> str:
    """The table, under the conditions that it was measured in."""
    # With it, `frazil-ice40` would have nextpnr route.
    os.environ.pop("FRAZIL_NEXTPNR", None)
    rows = [measure(netlist, builds) for netlist in netlists]
    speed_up = geometric_mean(row.speed_up for row in rows)
    share = geometric_mean(row.finishing_share for row in rows)
    fmax = geometric_mean(row.fmax_ratio for row in rows)
    means = ["**Mean**", "", "", "", f"{speed_up:.1f}", "", f"{share:.2f}", "", "", f"{fmax:.3f}"]
    facts = [
        f"- Machine: {machine.describe()}",
        f"- Synthesis: {conditions.describe_synthesis(netlists)}",
        f"- nextpnr's time: the least of {conditions.listed(build.label for build in builds)}",
        f"- nextpnr's Fmax: {builds[0].label}",
        f"- Seed: {SEED}",
    ]
    table = markdown(HEADINGS, [*(row.cells() for row in rows), means], text_columns=2)
    return "\n".join([*facts, "", table])
