"""The time and memory of whole processes, from the netlist to the .asc file.

Nothing is cached, so that both sides of a ratio are timed within minutes of each other.
"""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

from scripts.bench import catalog, nextpnr, process
from scripts.bench.catalog import Variant
from scripts.bench.frazil import NO_CLOSURE, Frazil, outcome_of_build
from scripts.bench.netlists import Netlist
from scripts.bench.nextpnr import NextpnrBuild
from scripts.bench.outcomes import Outcome
from scripts.bench.tables import markdown
from scripts.errors import ScriptError
from scripts.toolchain import announce

SEED = 1
# frazil's runs are short enough for one hiccup of the machine to show, so it takes a median.
REPEATS = 3
FINISHING = {"route", "bitstream", "write"}


@dataclass(frozen=True)
class FrazilCost:
    seconds: float
    memory: float
    finishing_over_placing: float
    logic_cells: float


@dataclass(frozen=True)
class NextpnrCost:
    label: str
    seconds: float
    memory: float


@dataclass(frozen=True)
class Race:
    design: str
    ours: dict[Variant, FrazilCost]
    theirs: NextpnrCost

    def speed_up(self, effort: Variant) -> float:
        return self.theirs.seconds / self.ours[effort].seconds


def finishing_over_placing(outcome: Outcome) -> float:
    stages = outcome.stage_seconds
    finishing = sum(stages[name] for name in FINISHING)
    return finishing / (sum(stages.values()) - finishing - stages["read"])


def cost_of_frazil(frazil: Frazil, netlist: Netlist, effort: Variant) -> FrazilCost:
    announce(f"Timing {netlist.name}, {effort.label}")
    costs, outcomes = [], []
    with process.scratch_folder() as folder:
        flags = [NO_CLOSURE, *effort.flags, "--asc", "out.asc"]
        command = frazil.command(netlist, flags, SEED, folder)
        for _ in range(REPEATS):
            costs.append(process.cost_of(command, folder))
            outcomes.append(outcome_of_build(folder))
    return FrazilCost(
        seconds=median(cost["seconds"] for cost in costs),
        memory=median(cost["memory"] for cost in costs),
        finishing_over_placing=median(map(finishing_over_placing, outcomes)),
        logic_cells=outcomes[0].logic_cells,
    )


def drop_scope_notes(netlist: Path) -> None:
    """A new Yosys leaves these cells without function, and an old nextpnr tries to place them."""
    content = json.loads(netlist.read_text())
    for module in content["modules"].values():
        cells = module["cells"].items()
        module["cells"] = {name: cell for name, cell in cells if cell["type"] != "$scopeinfo"}
    netlist.write_text(json.dumps(content))


def cost_of_nextpnr(builds: list[NextpnrBuild], netlist: Netlist) -> NextpnrCost:
    """By the first build and placer that finish."""
    for build in builds:
        for placer in build.placers:
            label = f"{build.label}, `{placer}`"
            announce(f"Timing {netlist.name}, {label}")
            with process.scratch_folder() as folder:
                arguments = nextpnr.flow_arguments(netlist, placer, SEED, folder)
                drop_scope_notes(folder / "in.json")
                try:
                    cost = process.cost_of([build.program, *arguments], folder)
                    return NextpnrCost(label, cost["seconds"], cost["memory"])
                except ScriptError as error:
                    announce(f"{label} sets no time to beat: {error}")
    raise ScriptError(f"no nextpnr could route {netlist.name}")


def fastest_first(builds: list[NextpnrBuild], netlist: Netlist) -> list[NextpnrBuild]:
    def seconds(build: NextpnrBuild) -> float:
        try:
            return cost_of_nextpnr([build], netlist).seconds
        except ScriptError:
            return math.inf

    return sorted(builds, key=seconds) if len(builds) > 1 else builds


def measure(
    netlists: list[Netlist], efforts: list[Variant], frazil: Frazil, builds: list[NextpnrBuild]
) -> list[Race]:
    smallest = min(netlists, key=lambda netlist: netlist.path.stat().st_size)
    ranked = fastest_first(builds, smallest)
    return [
        Race(
            netlist.name,
            {effort: cost_of_frazil(frazil, netlist, effort) for effort in efforts},
            cost_of_nextpnr(ranked, netlist),
        )
        for netlist in netlists
    ]


def time_table(races: list[Race]) -> str:
    efforts = list(races[0].ours)
    rows = [
        [race.design, race.theirs.label, f"{race.theirs.seconds:.1f}"]
        + [f"{race.ours[effort].seconds:.2f}" for effort in efforts]
        + [f"{race.speed_up(effort):.1f}" for effort in efforts]
        for race in races
    ]
    means = [f"{geometric_mean(it.speed_up(effort) for it in races):.1f}" for effort in efforts]
    rows.append(["**Mean**", "", "", *[""] * len(efforts), *means])
    headings = ["Design", "nextpnr", "nextpnr (s)"]
    headings += [f"`{effort.name}` (s)" for effort in efforts]
    headings += [f"Speed-up of `{effort.name}`" for effort in efforts]
    return markdown(headings, rows, text_columns=2)


def growth_table(races: list[Race]) -> str:
    normal = [(race, race.ours[catalog.NORMAL]) for race in races if catalog.NORMAL in race.ours]
    rows = [
        [
            race.design,
            f"{cost.logic_cells:,.0f}",
            f"{1000 * cost.seconds / cost.logic_cells:.3f}",
            f"{cost.finishing_over_placing:.2f}",
            f"{cost.memory:.0f}",
            f"{race.theirs.memory:.0f}",
        ]
        for race, cost in sorted(normal, key=lambda pair: pair[1].logic_cells)
    ]
    if rows:
        share = geometric_mean(cost.finishing_over_placing for _, cost in normal)
        rows.append(["**Mean**", "", "", f"{share:.2f}", "", ""])
    headings = ["Design", "Logic cells", "Time per 1,000 cells (s)", "Finishing over placing"]
    return markdown([*headings, "Memory (MiB)", "nextpnr's memory (MiB)"], rows, text_columns=1)
