"""Carries out many runs, and files each under its sample."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from scripts.bench.outcomes import Outcome, Sample
from scripts.errors import ScriptError
from scripts.toolchain import announce


@dataclass(frozen=True)
class Run:
    title: str
    sample: Sample
    seed: int
    measure: Callable[[int], Outcome]

    def attempt(self, progress: str) -> None:
        """One failure must not cost the measurements around it."""
        title = f"{progress} {self.title}, seed {self.seed}"
        announce(title)
        try:
            self.sample.outcomes[self.seed] = self.measure(self.seed)
        except ScriptError as error:
            self.sample.failures[self.seed] = error
            announce(f"{title} FAILED: {error}")


def carry_out(runs: list[Run], *, at_once: int) -> None:
    pool = ThreadPoolExecutor(at_once)
    try:
        jobs = [pool.submit(run.attempt, f"{n}/{len(runs)}") for n, run in enumerate(runs, 1)]
        for job in jobs:
            job.result()
    finally:
        pool.shutdown(cancel_futures=True)
