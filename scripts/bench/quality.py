"""How good frazil's circuits are: each effort beside nextpnr, each ablation beside `normal`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from scripts.bench import catalog
from scripts.bench.baselines import Baseline
from scripts.bench.catalog import Variant
from scripts.bench.frazil import NO_CLOSURE, Frazil
from scripts.bench.outcomes import Sample, logic_cells, wirelength
from scripts.bench.runs import Run, carry_out


@dataclass(frozen=True)
class Entry:
    """One design, built with one variant's flags."""

    baseline: Baseline
    variant: Variant
    sample: Sample

    def ratios_to(self, other: Sample) -> Ratios:
        return self.ratios(other, other, other)

    @property
    def ratios_to_nextpnr(self) -> Ratios:
        """Each figure is held against the placer that is better at it."""
        best = self.baseline
        return self.ratios(best.fastest, best.least(logic_cells), best.least(wirelength))

    def ratios(self, for_fmax: Sample, for_cells: Sample, for_wirelength: Sample) -> Ratios:
        return Ratios(
            self.sample.over(for_fmax, self.baseline.fmax),
            self.sample.over(for_cells, logic_cells),
            self.sample.over(for_wirelength, wirelength),
        )


@dataclass(frozen=True)
class Ratios:
    fmax: float | None
    logic_cells: float | None
    wirelength: float | None


def of_variant(entries: list[Entry], variant: Variant) -> list[Entry]:
    return [entry for entry in entries if entry.variant == variant]


def ratios_to_normal(entries: list[Entry], variant: Variant) -> list[Ratios]:
    """For each design that the variant was tried on."""
    normal = {it.baseline.name: it.sample for it in of_variant(entries, catalog.NORMAL)}
    return [it.ratios_to(normal[it.baseline.name]) for it in of_variant(entries, variant)]


def runs_of(entries: list[Entry], seeds: list[int], frazil: Frazil, *, timed: bool) -> list[Run]:
    """Seed by seed, so that a slow spell of the machine falls on all variants alike."""
    build = frazil.build if timed else frazil.cached_build
    return [
        Run(
            f"{entry.baseline.name}, {entry.variant.label}",
            entry.sample,
            seed,
            partial(build, entry.baseline.netlist, [NO_CLOSURE, *entry.variant.flags]),
        )
        for seed in seeds
        for entry in entries
    ]


def measure(
    baselines: list[Baseline],
    variants: list[Variant],
    seeds: list[int],
    frazil: Frazil,
    *,
    at_once: int,
) -> list[Entry]:
    entries = [
        Entry(baseline, variant, Sample())
        for baseline in baselines
        for variant in variants
        if baseline.is_main or variant in catalog.EFFORTS
    ]
    carry_out(runs_of(entries, seeds, frazil, timed=False), at_once=at_once)
    return entries
