"""Finds nextpnr, and has it place and route. What it makes is cached apart from any frazil."""

from __future__ import annotations

import gzip
import re
from dataclasses import dataclass
from pathlib import Path

from scripts import fingerprint, toolchain
from scripts.bench import cache, catalog, figures, process
from scripts.bench.netlists import Netlist
from scripts.errors import ScriptError


@dataclass(frozen=True)
class NextpnrBuild:
    program: Path
    version: str
    placers: list[str]

    @property
    def label(self) -> str:
        return f"{self.program.name} {self.version}"


@dataclass(frozen=True)
class Routed:
    logic_cells: float
    wirelength: float
    gzipped_asc: Path


def inspect(program: Path) -> NextpnrBuild:
    """Also makes a WebAssembly build compile itself, which must not count as its time."""
    manual = toolchain.output_of([program, "--help"])
    offer = re.search(r"--placer arg(.*?)default", manual, re.DOTALL)
    placers = [name for name in catalog.NEXTPNR_PLACERS if offer and name in offer[1]]
    return NextpnrBuild(program, toolchain.nextpnr_version(program), placers)


def find_nextpnr_builds() -> list[NextpnrBuild]:
    """The recent one, whose results count, comes first."""
    programs = dict.fromkeys([toolchain.router(), toolchain.on_path("nextpnr-ice40")])
    return [inspect(program) for program in programs if program]


def flow_arguments(netlist: Netlist, placer: str, seed: int, folder: Path) -> list[str]:
    """From the netlist to out.asc in `folder`, which is given the inputs."""
    files = ["--json", "in.json", "--asc", "out.asc"]
    choices = ["--placer", placer, "--seed", str(seed), "--timing-allow-fail"]
    return netlist.copy_into(folder) + files + choices


def place_and_route(build: NextpnrBuild, netlist: Netlist, placer: str, seed: int) -> Routed:
    """A refusal or an overrun is remembered too, since either would repeat, and take as long."""
    key = ["nextpnr", build.label, placer, netlist.key, seed]
    gzipped_asc = cache.FOLDER / "bitstreams" / f"{fingerprint.of_value(key)}.asc.gz"

    def measure() -> cache.Record:
        with process.scratch_folder() as folder:
            arguments = flow_arguments(netlist, placer, seed, folder)
            try:
                process.run([build.program, *arguments, "--write", "out.json"], folder)
            except process.OverrunError as overrun:
                return {"exceeded_seconds": overrun.seconds}
            except process.ToolError as error:
                if refusal := re.search(r"^ERROR: (.*)", error.printed, re.MULTILINE):
                    return {"refusal": refusal[1]}
                raise
            cache.write_whole(gzipped_asc, gzip.compress((folder / "out.asc").read_bytes()))
            return figures.of_placement(folder / "out.json")

    record = cache.remembered(key, measure)
    if "exceeded_seconds" in record and record["exceeded_seconds"] < process.cpu_time_limit():
        record = cache.remembered(key, measure, again=True)
    if "exceeded_seconds" in record:
        raise process.OverrunError(record["exceeded_seconds"])
    if "refusal" in record:
        raise ScriptError(record["refusal"])
    return Routed(record["logic_cells"], record["wirelength"], gzipped_asc)
