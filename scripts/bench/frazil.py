"""Runs frazil: its whole flow on a netlist, and its timer on nextpnr's bitstream."""

from __future__ import annotations

import gzip
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from scripts import fingerprint
from scripts.bench import cache, process
from scripts.bench.netlists import Netlist
from scripts.bench.nextpnr import Routed
from scripts.bench.outcomes import Outcome

REPORT = "report.json"
# Otherwise a design that misses its target would get more work than its effort stands for.
NO_CLOSURE = "--no-closure"


def outcome_of_timing(timing: dict[str, Any], logic_cells: float, wirelength: float) -> Outcome:
    clocks = [clock for clock in timing["clocks"] if clock["max_mhz"]]
    routed_mhz = {clock["name"]: clock["max_mhz"] for clock in clocks}
    target_mhz = {clock["name"]: clock["target_mhz"] for clock in clocks}
    return Outcome(logic_cells, wirelength, routed_mhz, target_mhz, timing["is_met"])


def outcome_of_build(folder: Path) -> Outcome:
    report = json.loads((folder / REPORT).read_text())
    routing = report["routing"]
    logic_cells = report["utilization"]["logic_cells"]["used"]
    stage_seconds: dict[str, float] = {}
    for stage in report["stages"]:
        stage_seconds[stage["name"]] = stage_seconds.get(stage["name"], 0) + stage["seconds"]
    return replace(
        outcome_of_timing(routing["timing"], logic_cells, report["wirelength"]),
        limit_mhz={clock["name"]: clock["limit_mhz"] for clock in report["clocks"]},
        stage_seconds=stage_seconds,
        attempts=len(routing.get("attempts", [])) or 1,
    )


@dataclass(frozen=True)
class Frazil:
    program: Path

    @cached_property
    def key(self) -> str:
        return fingerprint.of_file(self.program)

    def command(self, netlist: Netlist, flags: Sequence[str], seed: int, folder: Path) -> list[str]:
        """To be run in `folder`, which is given the inputs."""
        command = [str(self.program), "build", "in.json", *netlist.copy_into(folder), *flags]
        return [*command, "--seed", str(seed), "--timing-allow-fail", "--report", REPORT]

    def build(self, netlist: Netlist, flags: Sequence[str], seed: int) -> Outcome:
        with process.scratch_folder() as folder:
            process.run(self.command(netlist, flags, seed, folder), folder)
            return outcome_of_build(folder)

    def cached_build(self, netlist: Netlist, flags: Sequence[str], seed: int) -> Outcome:
        """Its times mean nothing: other runs may have shared the machine."""
        key = ["frazil build", self.key, netlist.key, flags, seed]
        return Outcome(**cache.remembered(key, lambda: asdict(self.build(netlist, flags, seed))))

    def judge(self, netlist: Netlist, routed: Routed) -> Outcome:
        with process.scratch_folder() as folder:
            (folder / "in.asc").write_bytes(gzip.decompress(routed.gzipped_asc.read_bytes()))
            command = [str(self.program), "timing", "in.asc", *netlist.copy_into(folder)]
            try:
                process.run([*command, "--report", REPORT], folder)
            except process.ToolError:
                # A missed target fails the command too, but leaves its report.
                if not (folder / REPORT).exists():
                    raise
            timing = json.loads((folder / REPORT).read_text())
            return outcome_of_timing(timing, routed.logic_cells, routed.wirelength)
