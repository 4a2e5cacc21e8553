"""The contenders. Each is measured in two steps: a timed placement, then a routed result."""

from __future__ import annotations

import gzip
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Protocol

from scripts import fingerprint, toolchain
from scripts.bench import cache, catalog, figures, machine, process
from scripts.bench.catalog import Variant
from scripts.bench.figures import Figures
from scripts.bench.netlists import Netlist
from scripts.errors import ScriptError

# frazil's runs are short enough for one hiccup of the machine to show, so it takes a median.
FRAZIL_REPEATS = 3


class Placer(Protocol):
    @property
    def label(self) -> str: ...

    def place(self, netlist: Netlist, seed: int, *, again: bool) -> Figures:
        """From netlist to placement. Nothing else may run meanwhile."""

    def route(self, netlist: Netlist, seed: int) -> Figures:
        """The quality of the result. Called after any `place`, perhaps beside other calls."""


@dataclass(frozen=True)
class NextpnrBuild:
    program: Path
    version: str
    placers: list[str]

    @property
    def label(self) -> str:
        return f"{self.program.name} {self.version}"


def inspect_nextpnr(program: Path) -> NextpnrBuild:
    """Also makes a WebAssembly build compile itself, which must not count as placement time."""
    manual = toolchain.output_of([program, "--help"])
    offer = re.search(r"--placer arg(.*?)default", manual, re.DOTALL)
    placers = [name for name in catalog.NEXTPNR_PLACERS if offer and name in offer[1]]
    return NextpnrBuild(program, toolchain.nextpnr_version(program), placers)


def find_nextpnr_builds() -> list[NextpnrBuild]:
    """The one that routes comes first."""
    programs = dict.fromkeys([toolchain.router(), toolchain.on_path("nextpnr-ice40")])
    return [inspect_nextpnr(program) for program in programs if program]


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="frazil-bench-") as name:
        yield Path(name)


def routed_figures(folder: Path) -> Figures:
    return figures.of_placement(folder / "out.json") | figures.of_router_log(folder / "route.log")


@dataclass(frozen=True)
class Nextpnr:
    """Quality comes from the build that routes; time and memory from the best build for each."""

    placer: str
    router: NextpnrBuild
    builds: list[NextpnrBuild]

    @property
    def label(self) -> str:
        return f"nextpnr {self.placer}"

    def arguments(self, netlist: Netlist, seed: int, folder: Path) -> list[str]:
        files = ["--json", "in.json", "--write", "out.json"]
        choices = ["--placer", self.placer, "--seed", str(seed), "--timing-allow-fail"]
        return netlist.copy_into(folder) + files + choices

    def place(self, netlist: Netlist, seed: int, *, again: bool) -> Figures:
        def cost_with(build: NextpnrBuild) -> Figures:
            def measure() -> Figures:
                with scratch_folder() as folder:
                    arguments = self.arguments(netlist, seed, folder)
                    return process.cost_of([build.program, *arguments, "--no-route"], folder)

            key = ["place", build.label, self.placer, netlist.key, seed, machine.describe()]
            return cache.remembered(key, measure, again=again)

        costs = [cost_with(self.router)]
        for build in self.builds:
            # An old build may refuse what a new Yosys writes. It then sets no time to beat.
            if build != self.router and self.placer in build.placers:
                with suppress(ScriptError):
                    costs.append(cost_with(build))
        return {name: min(cost[name] for cost in costs) for name in costs[0]}

    def route(self, netlist: Netlist, seed: int) -> Figures:
        def measure() -> Figures:
            with scratch_folder() as folder:
                arguments = self.arguments(netlist, seed, folder)
                outputs = ["--asc", "out.asc", "--log", "route.log"]
                process.run([self.router.program, *arguments, *outputs], folder)
                return routed_figures(folder)

        key = ["route", self.router.label, self.placer, netlist.key, seed, machine.describe()]
        return cache.remembered(key, measure)


@dataclass(frozen=True)
class Frazil:
    """nextpnr routes its placements too, so that the two sides differ in the placer alone."""

    variant: Variant
    program: Path
    router: NextpnrBuild

    @property
    def label(self) -> str:
        return self.variant.label

    def key(self, netlist: Netlist, seed: int) -> list[object]:
        return ["frazil", fingerprint.of_file(self.program), self.variant.flags, netlist.key, seed]

    def kept_placement(self, netlist: Netlist, seed: int) -> Path:
        name = fingerprint.of_value(self.key(netlist, seed))
        return cache.FOLDER / "placements" / f"{name}.json.gz"

    def place(self, netlist: Netlist, seed: int, *, again: bool) -> Figures:
        kept = self.kept_placement(netlist, seed)

        def measure() -> Figures:
            with scratch_folder() as folder:
                command = [str(self.program), "place", "in.json", *netlist.copy_into(folder)]
                command += [*self.variant.flags, "--seed", str(seed)]
                command += ["--report", "report.json", "-o", "out.json"]
                costs = [process.cost_of(command, folder) for _ in range(FRAZIL_REPEATS)]
                cache.write_whole(kept, gzip.compress((folder / "out.json").read_bytes(), 1))
                typical = {name: median(cost[name] for cost in costs) for name in costs[0]}
                return typical | figures.of_report(folder / "report.json")

        key = [self.key(netlist, seed), machine.describe()]
        return cache.remembered(key, measure, again=again or not kept.exists())

    def route(self, netlist: Netlist, seed: int) -> Figures:
        with scratch_folder() as folder:
            placed = folder / "out.json"
            placed.write_bytes(gzip.decompress(self.kept_placement(netlist, seed).read_bytes()))

            def measure() -> Figures:
                command = [str(self.program), "route", placed.name, "--seed", str(seed)]
                command += ["--nextpnr", str(self.router.program), "--timing-allow-fail"]
                process.run([*command, "--asc", "out.asc", "--log", "route.log"], folder)
                return routed_figures(folder)

            # Keyed on the placement, so a change that only makes frazil quicker needs no routing.
            key = [
                "route",
                self.router.label,
                fingerprint.of_file(placed),
                seed,
                machine.describe(),
            ]
            return cache.remembered(key, measure)
