"""Looks up the figures of finished trials, and compares placers on the seeds that they share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from scripts.bench.trials import Trial


@dataclass(frozen=True)
class Column:
    figure: str
    title: str
    unit: str
    decimals: int
    best: Callable[[Iterable[float]], float] = min

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


TIME = Column("seconds", "Time", "s", 2)
MEMORY = Column("memory", "Memory", "MiB", 0)
LOGIC_CELLS = Column("logic_cells", "Logic cells", "", 0)
WIRELENGTH = Column("wirelength", "Wirelength", "tiles", 0)
ROUTER_TIME = Column("router_seconds", "Router time", "s", 1)
FMAX = Column("fmax", "Fmax by nextpnr", "MHz", 1, max)
ESTIMATE = Column("estimate", "frazil's estimate", "MHz", 1, max)


@dataclass(frozen=True)
class Results:
    """Designs go by name, and placers by label."""

    trials: list[Trial]

    def trials_of(self, design: str, placer: str) -> list[Trial]:
        return [
            trial
            for trial in self.trials
            if (trial.netlist.design.name, trial.placer.label) == (design, placer)
        ]

    def failed_seeds(self, design: str, placer: str) -> list[int]:
        return [trial.seed for trial in self.trials_of(design, placer) if trial.failed]

    def by_seed(self, design: str, placer: str, column: Column) -> dict[int, float]:
        return {
            trial.seed: trial.figures[column.figure]
            for trial in self.trials_of(design, placer)
            if not trial.failed and column.figure in trial.figures
        }

    def values(self, design: str, placer: str, column: Column) -> list[float]:
        return list(self.by_seed(design, placer, column).values())

    def ratio(
        self, design: str, placer: str, rivals: Sequence[str], column: Column
    ) -> float | None:
        """Its median over the best rival's, both on the seeds for which both have the figure."""
        own = self.by_seed(design, placer, column)
        rivals_over_own = []
        for rival in rivals:
            other = self.by_seed(design, rival, column)
            # A time that the router's log rounds to zero has no ratio.
            if seeds := [seed for seed in own if own[seed] and other.get(seed)]:
                rivals_over_own.append(
                    median(other[seed] for seed in seeds) / median(own[seed] for seed in seeds)
                )
        return 1 / column.best(rivals_over_own) if rivals_over_own else None

    def estimate_errors(self, design: str, placer: str) -> list[float]:
        routed = self.by_seed(design, placer, FMAX)
        estimates = self.by_seed(design, placer, ESTIMATE)
        return [abs(estimate / routed[seed] - 1) for seed, estimate in estimates.items()]
