"""Turns trials into Markdown tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import geometric_mean, mean, median

from scripts.bench.trials import Trial

MISSING = "n/a"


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
ICETIME = Column("icetime", "Fmax by icetime", "MHz", 1, max)
ESTIMATE = Column("estimate", "frazil's estimate", "MHz", 1, max)
COMPARED = [MEMORY, LOGIC_CELLS, WIRELENGTH, FMAX, ICETIME, ROUTER_TIME]


def markdown(headings: list[str], rows: list[list[str]], *, text_columns: int) -> str:
    rule = ["---"] * text_columns + ["---:"] * (len(headings) - text_columns)
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rule, *rows])


def median_and_range(values: list[float], decimals: int) -> str:
    if not values:
        return MISSING
    middle, low, high = (f"{pick(values):,.{decimals}f}" for pick in (median, min, max))
    return middle if low == high else f"{middle} ({low} to {high})"


@dataclass(frozen=True)
class Results:
    trials: list[Trial]
    designs: list[str]
    # Placers by label: the variants of frazil, and those that they are compared with.
    ours: list[str]
    theirs: list[str]

    def trials_of(self, design: str, placer: str) -> list[Trial]:
        return [
            trial
            for trial in self.trials
            if (trial.netlist.design.name, trial.placer.label) == (design, placer)
        ]

    def values(self, design: str, placer: str, column: Column) -> list[float]:
        finished = (trial.figures for trial in self.trials_of(design, placer) if not trial.failed)
        return [figures[column.figure] for figures in finished if column.figure in figures]

    def ratio(self, design: str, placer: str, column: Column) -> float | None:
        """Median over seeds, divided by the better of the other side's medians."""
        own = self.values(design, placer, column)
        rivals = [median(v) for rival in self.theirs if (v := self.values(design, rival, column))]
        return median(own) / column.best(rivals) if own and rivals else None

    def mean_ratio(self, designs: list[str], placer: str, column: Column) -> str:
        """For time, the inverse: a speed-up."""
        ratios = [ratio for design in designs if (ratio := self.ratio(design, placer, column))]
        if not ratios:
            return MISSING
        average = geometric_mean(ratios)
        text = f"{1 / average:.1f}" if column is TIME else f"{average:.3f}"
        return text if len(ratios) == len(designs) else f"{text} ({len(ratios)} designs)"

    def estimate_error(self, designs: list[str], placer: str) -> str:
        errors = [
            abs(trial.figures[ESTIMATE.figure] / trial.figures[FMAX.figure] - 1)
            for design in designs
            for trial in self.trials_of(design, placer)
            if ESTIMATE.figure in trial.figures and FMAX.figure in trial.figures
        ]
        return f"{mean(errors):.1%}" if errors else MISSING

    def comparison(self, designs: list[str], placer: str) -> list[str]:
        ratios = [self.mean_ratio(designs, placer, column) for column in [TIME, *COMPARED]]
        return [*ratios, self.estimate_error(designs, placer)]

    def label_with_failures(self, design: str, placer: str) -> str:
        seeds = [str(trial.seed) for trial in self.trials_of(design, placer) if trial.failed]
        return f"{placer} (**failed** on seed {', '.join(seeds)})" if seeds else placer

    def absolute_table(self, columns: list[Column]) -> str:
        rows = [
            [design, self.label_with_failures(design, placer)]
            + [median_and_range(self.values(design, placer, c), c.decimals) for c in columns]
            for design in self.designs
            for placer in self.ours + self.theirs
        ]
        return markdown(["Design", "Placer", *(c.heading for c in columns)], rows, text_columns=2)

    def tables(self) -> dict[str, str]:
        """Each table by the name of its markers in the page."""
        headings = ["Speed-up", *(column.title for column in COMPARED), "Error of estimate"]
        overall = [[placer, *self.comparison(self.designs, placer)] for placer in self.ours]
        by_design = [
            [design, placer, *self.comparison([design], placer)]
            for design in self.designs
            for placer in self.ours
        ]
        return {
            "summary": markdown(["Placer", *headings], overall, text_columns=1),
            "ratios": markdown(["Design", "Placer", *headings], by_design, text_columns=2),
            "cost": self.absolute_table([TIME, MEMORY, ROUTER_TIME]),
            "quality": self.absolute_table([LOGIC_CELLS, WIRELENGTH, FMAX, ICETIME, ESTIMATE]),
        }
