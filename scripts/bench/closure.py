"""Whether frazil closes timing by itself, when asked for a little more than it usually gives."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

from scripts.bench import process
from scripts.bench.baselines import Baseline
from scripts.bench.frazil import Frazil
from scripts.bench.outcomes import Outcome, Sample
from scripts.bench.quality import Entry
from scripts.bench.runs import Run, carry_out
from scripts.bench.tables import MISSING, markdown
from scripts.errors import ScriptError

DEMAND = 1.05
# frazil keeps a period in whole picoseconds, so a target comes back slightly changed.
TARGET_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Request:
    baseline: Baseline
    # As frazil names it.
    clock: str
    mhz: float
    sample: Sample

    @property
    def outcome(self) -> Outcome | None:
        return next(iter(self.sample.outcomes.values()), None)

    @property
    def is_closed(self) -> bool:
        return self.outcome is not None and self.outcome.is_met

    def cells(self) -> list[str]:
        if self.outcome is None:
            return [self.baseline.name, "**failed**", f"{self.mhz:.2f}", MISSING, MISSING]
        speeds = [f"{self.mhz:.2f}", f"{self.outcome.fmax(self.clock):.2f}"]
        verdict = "yes" if self.is_closed else "no"
        return [self.baseline.name, verdict, *speeds, str(self.outcome.attempts)]


def with_target(pcf: str, clock: str, mhz: float) -> str:
    kept = [line for line in pcf.splitlines() if line.split()[:2] != ["set_frequency", clock]]
    return "\n".join([*kept, f"set_frequency {clock} {mhz}", ""])


def build(frazil: Frazil, request: Request, seed: int) -> Outcome:
    netlist = request.baseline.netlist
    if netlist.pcf is None:
        outcome = frazil.cached_build(netlist, ["--freq", str(request.mhz)], seed)
    else:
        with process.scratch_folder() as folder:
            pcf = folder / "raised.pcf"
            pcf.write_text(with_target(netlist.pcf.read_text(), request.clock, request.mhz))
            outcome = frazil.cached_build(replace(netlist, pcf=pcf), [], seed)
    target = outcome.target_mhz[outcome.name_of(request.clock)]
    if not math.isclose(target, request.mhz, rel_tol=TARGET_TOLERANCE):
        raise ScriptError(f"the target of `{request.clock}` is {target} MHz, not {request.mhz}")
    return outcome


def measure(normal: list[Entry], seed: int, frazil: Frazil, *, at_once: int) -> list[Request]:
    requests = []
    for entry in normal:
        if usual_mhz := entry.sample.median(entry.baseline.fmax):
            clock = next(iter(entry.sample.outcomes.values())).name_of(entry.baseline.clock)
            requests.append(Request(entry.baseline, clock, round(DEMAND * usual_mhz, 2), Sample()))
    runs = [
        Run(f"{it.baseline.name}, closure", it.sample, seed, partial(build, frazil, it))
        for it in requests
    ]
    carry_out(runs, at_once=at_once)
    return requests


def table(requests: list[Request]) -> str:
    rows = [request.cells() for request in requests]
    if rows:
        closed = sum(request.is_closed for request in requests)
        rows.append(["**All**", f"{closed} of {len(requests)}", "", "", ""])
    headings = ["Design", "Closed", "Target (MHz)", "Reached (MHz)", "Attempts"]
    return markdown(headings, rows, text_columns=2)
