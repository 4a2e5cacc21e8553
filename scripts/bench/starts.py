"""The spectral start against the random one, over a range of lengths of the spreading."""

from __future__ import annotations

from statistics import mean

from scripts.bench import catalog, quality
from scripts.bench.baselines import Baseline
from scripts.bench.catalog import Variant
from scripts.bench.frazil import Frazil
from scripts.bench.outcomes import Sample
from scripts.bench.quality import Entry
from scripts.bench.quality_tables import samples_by_design, with_failures
from scripts.bench.runs import carry_out
from scripts.bench.tables import MISSING, markdown, mean_ratio

STARTS = {"spectral": (), "random": catalog.RANDOM_START.flags}
SPREAD_STEPS = [25, 50, 100, 200, 400]
# By the first two cells of their rows.
SCHEDULES = {("spectral", "default"): catalog.NORMAL} | {
    (start, str(steps)): Variant(f"{start} {steps}", (*flags, "--spread-steps", str(steps)))
    for start, flags in STARTS.items()
    for steps in SPREAD_STEPS
}


def measure(baselines: list[Baseline], seeds: list[int], frazil: Frazil) -> list[Entry]:
    entries = [Entry(it, variant, Sample()) for it in baselines for variant in SCHEDULES.values()]
    carry_out(quality.runs_of(entries, seeds, frazil, timed=True), at_once=1)
    return entries


def table(entries: list[Entry]) -> str:
    rows = []
    for (start, steps), variant in SCHEDULES.items():
        chosen = quality.of_variant(entries, variant)
        outcomes = [outcome for entry in chosen for outcome in entry.sample.outcomes.values()]
        seconds = [outcome.stage_seconds["global"] for outcome in outcomes]
        ratios = quality.ratios_to_normal(entries, variant)
        rows.append(
            [
                with_failures(start, samples_by_design(chosen)),
                steps,
                f"{mean(seconds):.3f}" if seconds else MISSING,
                mean_ratio([it.wirelength for it in ratios]),
                mean_ratio([it.fmax for it in ratios]),
            ]
        )
    headings = ["Start", "Steps", "Global placement (s)", "Wirelength", "Fmax"]
    return markdown(headings, rows, text_columns=1)
