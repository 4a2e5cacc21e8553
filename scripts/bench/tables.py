"""Turns results into Markdown tables."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import geometric_mean, mean, median

from scripts.bench import catalog
from scripts.bench.catalog import Design, Variant
from scripts.bench.results import (
    ESTIMATE,
    FMAX,
    LOGIC_CELLS,
    MEMORY,
    ROUTER_TIME,
    TIME,
    WIRELENGTH,
    Column,
    Results,
)

MISSING = "n/a"
EMPTY_TABLE = "Not measured in this run."

COMPARED = [MEMORY, LOGIC_CELLS, WIRELENGTH, FMAX, ROUTER_TIME]
COMPARISON_HEADINGS = ["Speed-up", *(column.title for column in COMPARED), "Error of estimate"]
ABLATED = [WIRELENGTH, FMAX, LOGIC_CELLS, TIME, ROUTER_TIME]
NORMAL = catalog.NORMAL.label


def markdown(headings: list[str], rows: list[list[str]], *, text_columns: int) -> str:
    if not rows:
        return EMPTY_TABLE
    rule = ["---"] * text_columns + ["---:"] * (len(headings) - text_columns)
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rule, *rows])


def median_and_range(values: list[float], decimals: int) -> str:
    if not values:
        return MISSING
    middle, low, high = (f"{pick(values):,.{decimals}f}" for pick in (median, min, max))
    return middle if low == high else f"{middle} ({low} to {high})"


def mean_ratio(ratios: list[float | None], *, as_speed_up: bool = False) -> str:
    """The geometric mean over designs, with their number if some have no ratio."""
    known = [ratio for ratio in ratios if ratio]
    if not known:
        return MISSING
    average = geometric_mean(known)
    text = f"{1 / average:.1f}" if as_speed_up else f"{average:.3f}"
    return text if len(known) == len(ratios) else f"{text} ({len(known)} of {len(ratios)})"


@dataclass(frozen=True)
class Tables:
    results: Results
    # The labels of nextpnr's placers.
    theirs: list[str]

    def designs_among(self, group: list[Design]) -> list[str]:
        tried = {trial.netlist.design.name for trial in self.results.trials}
        return [design.name for design in group if design.name in tried]

    def variants_among(self, group: list[Variant]) -> list[Variant]:
        tried = {trial.placer.label for trial in self.results.trials}
        return [variant for variant in group if variant.label in tried]

    @property
    def main_designs(self) -> list[str]:
        return self.designs_among(catalog.MAIN_DESIGNS)

    @property
    def efforts(self) -> list[str]:
        return [variant.label for variant in self.variants_among(catalog.EFFORTS)]

    def with_failures(self, title: str, designs: list[str], placers: list[str]) -> str:
        """A row's title, with the runs that its figures lack."""
        failures = [
            " ".join(
                ([placer] if len(placers) > 1 else [])
                + ([f"on {design}"] if len(designs) > 1 else [])
                + [f"with seed {', '.join(map(str, seeds))}"]
            )
            for design in designs
            for placer in placers
            if (seeds := self.results.failed_seeds(design, placer))
        ]
        return f"{title} (**failed** {'; '.join(failures)})" if failures else title

    def comparison(self, designs: list[str], placer: str) -> list[str]:
        """The cells under COMPARISON_HEADINGS."""
        ratios = [
            mean_ratio(
                [self.results.ratio(design, placer, self.theirs, column) for design in designs],
                as_speed_up=column is TIME,
            )
            for column in [TIME, *COMPARED]
        ]
        errors = [e for design in designs for e in self.results.estimate_errors(design, placer)]
        return [*ratios, f"{mean(errors):.1%}" if errors else MISSING]

    def summary(self) -> str:
        designs = self.main_designs
        rows = [
            [self.with_failures(placer, designs, [placer]), *self.comparison(designs, placer)]
            for placer in self.efforts
            if designs
        ]
        return markdown(["Placer", *COMPARISON_HEADINGS], rows, text_columns=1)

    def ratios(self) -> str:
        rows = [
            [design, placer, *self.comparison([design], placer)]
            for design in self.main_designs
            for placer in self.efforts
        ]
        return markdown(["Design", "Placer", *COMPARISON_HEADINGS], rows, text_columns=2)

    def scaling(self) -> str:
        columns = [LOGIC_CELLS, TIME, MEMORY]
        by_size = sorted(
            ([median(self.results.values(design, NORMAL, c)) for c in columns], design)
            for design in self.main_designs
            if self.results.values(design, NORMAL, LOGIC_CELLS)
        )
        rows = [
            [design, f"{cells:,.0f}", f"{time:.2f}", f"{1000 * time / cells:.3f}", f"{memory:,.0f}"]
            for (cells, time, memory), design in by_size
        ]
        headings = [LOGIC_CELLS.heading, TIME.heading, "Time per 1,000 cells (s)", MEMORY.heading]
        return markdown(["Design", *headings], rows, text_columns=1)

    def parts(self) -> str:
        designs = self.main_designs
        rows = [
            [self.with_failures(f"`{' '.join(ablation.flags)}`", designs, [ablation.label])]
            + [
                mean_ratio([self.results.ratio(d, ablation.label, [NORMAL], c) for d in designs])
                for c in ABLATED
            ]
            for ablation in self.variants_among(catalog.ABLATIONS)
        ]
        return markdown(["Flag", *(column.title for column in ABLATED)], rows, text_columns=1)

    def unseen(self) -> str:
        designs = self.designs_among(catalog.UNSEEN_DESIGNS) if NORMAL in self.efforts else []
        rows = [
            [
                self.with_failures(design, [design], [NORMAL, *self.theirs]),
                *self.comparison([design], NORMAL),
            ]
            for design in designs
        ]
        if rows:
            rows.append(["**Mean**", *self.comparison(designs, NORMAL)])
        return markdown(["Design", *COMPARISON_HEADINGS], rows, text_columns=1)

    def absolute(self, columns: list[Column]) -> str:
        rows = [
            [design, self.with_failures(placer, [design], [placer])]
            + [
                median_and_range(self.results.values(design, placer, column), column.decimals)
                for column in columns
            ]
            for design in self.main_designs
            for placer in self.efforts + self.theirs
        ]
        return markdown(["Design", "Placer", *(c.heading for c in columns)], rows, text_columns=2)

    def by_marker(self) -> dict[str, str]:
        return {
            "summary": self.summary(),
            "ratios": self.ratios(),
            "scaling": self.scaling(),
            "parts": self.parts(),
            "unseen": self.unseen(),
            "cost": self.absolute([TIME, MEMORY, ROUTER_TIME]),
            "quality": self.absolute([LOGIC_CELLS, WIRELENGTH, FMAX, ESTIMATE]),
        }
