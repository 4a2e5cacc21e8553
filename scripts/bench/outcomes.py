"""What a run from netlist to bitstream achieved, and what several seeds of it did."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median

from scripts.errors import ScriptError


@dataclass(frozen=True)
class Outcome:
    logic_cells: float
    wirelength: float
    # By the name of the clock, for those that have a path from register to register.
    routed_mhz: dict[str, float]
    target_mhz: dict[str, float]
    is_met: bool
    # The rest is known only of frazil's own runs.
    limit_mhz: dict[str, float] = field(default_factory=dict)
    stage_seconds: dict[str, float] = field(default_factory=dict)
    attempts: int = 1

    def name_of(self, clock: str) -> str:
        """Its own name for a clock. A lone one may go by any of its net's names."""
        if clock in self.routed_mhz:
            return clock
        if len(self.routed_mhz) == 1:
            return next(iter(self.routed_mhz))
        raise ScriptError(f"`{clock}` is not among the clocks {', '.join(self.routed_mhz)}")

    def fmax(self, clock: str) -> float:
        return self.routed_mhz[self.name_of(clock)]

    def limit(self, clock: str) -> float:
        return self.limit_mhz[self.name_of(clock)]


Figure = Callable[[Outcome], float]


def logic_cells(outcome: Outcome) -> float:
    return outcome.logic_cells


def wirelength(outcome: Outcome) -> float:
    return outcome.wirelength


@dataclass
class Sample:
    """One design, made in one way, by seed."""

    outcomes: dict[int, Outcome] = field(default_factory=dict)
    failures: dict[int, ScriptError] = field(default_factory=dict)

    def values(self, figure: Figure) -> list[float]:
        return [figure(outcome) for outcome in self.outcomes.values()]

    def median(self, figure: Figure) -> float | None:
        return median(self.values(figure)) if self.outcomes else None

    def over(self, other: Sample, figure: Figure) -> float | None:
        """The ratio of the two medians."""
        own, others = self.median(figure), other.median(figure)
        return own / others if own and others else None

    def spread(self, figure: Figure) -> float | None:
        values = self.values(figure)
        return max(values) / min(values) if values else None
