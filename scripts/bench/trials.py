"""Runs trials, each of which is one placer on one design with one seed."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

from scripts.bench.figures import Figures
from scripts.bench.netlists import Netlist
from scripts.bench.placers import Placer
from scripts.errors import ScriptError
from scripts.toolchain import announce


@dataclass
class Trial:
    netlist: Netlist
    placer: Placer
    seed: int
    # Only a placer that places again as it routes, as nextpnr does, can go untimed.
    timed: bool = True
    figures: Figures = field(default_factory=dict)
    failed: bool = False

    def attempt(self, step: str, measure: Callable[[Netlist, int], Figures]) -> None:
        """One failure must not cost the hours of measurements around it."""
        title = f"{step}: {self.netlist.design.name}, {self.placer.label}, seed {self.seed}"
        announce(title)
        try:
            self.figures |= measure(self.netlist, self.seed)
        except ScriptError as error:
            self.failed = True
            announce(f"{title} FAILED with {error}")


def run_all(trials: list[Trial], *, routers: int, retime: bool) -> None:
    timed = [trial for trial in trials if trial.timed]
    for number, trial in enumerate(timed, 1):
        trial.attempt(f"place {number}/{len(timed)}", partial(trial.placer.place, again=retime))

    placed = [trial for trial in trials if not trial.failed]
    pool = ThreadPoolExecutor(routers)
    try:
        jobs = [
            pool.submit(trial.attempt, f"route {number}/{len(placed)}", trial.placer.route)
            for number, trial in enumerate(placed, 1)
        ]
        for job in jobs:
            job.result()
    finally:
        pool.shutdown(cancel_futures=True)
