"""The tables of the designs, the efforts and the ablations."""

from __future__ import annotations

from scripts.bench import catalog
from scripts.bench.baselines import Baseline
from scripts.bench.catalog import Variant
from scripts.bench.outcomes import Sample, logic_cells
from scripts.bench.process import OverrunError
from scripts.bench.quality import Entry, Ratios, of_variant, ratios_to_normal
from scripts.bench.tables import MISSING, listed, markdown, mean_ratio, median_and_range

RATIO_HEADINGS = ["Fmax", "Logic cells", "Wirelength"]


def failure_note(sample: Sample) -> str:
    is_overrun = all(isinstance(error, OverrunError) for error in sample.failures.values())
    seeds = f"seed{'s' if len(sample.failures) > 1 else ''} {listed(sorted(sample.failures))}"
    return f"**{'out of time' if is_overrun else 'failed'}** with {seeds}"


def with_failures(title: str, samples: dict[str, Sample]) -> str:
    """A row's title, with the runs that its figures lack."""
    notes = [f"{name} {failure_note(it)}" for name, it in samples.items() if it.failures]
    return f"{title} ({'; '.join(notes)})" if notes else title


def samples_by_design(entries: list[Entry]) -> dict[str, Sample]:
    return {entry.baseline.name: entry.sample for entry in entries}


def mean_ratios(ratios: list[Ratios]) -> list[str]:
    """The cells under RATIO_HEADINGS."""
    return [
        mean_ratio([it.fmax for it in ratios]),
        mean_ratio([it.logic_cells for it in ratios]),
        mean_ratio([it.wirelength for it in ratios]),
    ]


def designs(baselines: list[Baseline]) -> str:
    rows = [
        [
            baseline.name,
            "main" if baseline.is_main else "untuned",
            baseline.netlist.yosys_version,
            f"`{baseline.clock}`",
            with_failures(
                f"`{baseline.fastest_placer}`",
                {f"`{placer}`": sample for placer, sample in baseline.by_placer.items()},
            ),
            median_and_range(baseline.least(logic_cells).values(logic_cells), 0),
        ]
        for baseline in baselines
    ]
    headings = ["Design", "Set", "Yosys", "Compared clock", "nextpnr's placer with the higher Fmax"]
    return markdown([*headings, "nextpnr's logic cells"], rows, text_columns=5)


def summary_row(effort: Variant, group: str, entries: list[Entry]) -> list[str]:
    fmax, cells, wirelength = mean_ratios([entry.ratios_to_nextpnr for entry in entries])
    by_ratio = sorted((r, it.baseline.name) for it in entries if (r := it.ratios_to_nextpnr.fmax))
    worst = f"{by_ratio[0][0]:.3f} ({by_ratio[0][1]})" if by_ratio else MISSING
    spreads = [entry.sample.spread(entry.baseline.fmax) for entry in entries]
    widest = max(filter(None, spreads), default=None)
    title = with_failures(group, samples_by_design(entries))
    spread = [mean_ratio(spreads), mean_ratio([widest])]
    return [f"`{effort.name}`", title, fmax, worst, cells, wirelength, *spread]


def summary(entries: list[Entry]) -> str:
    groups = {
        "main": [entry for entry in entries if entry.baseline.is_main],
        "untuned": [entry for entry in entries if not entry.baseline.is_main],
    }
    rows = [
        summary_row(effort, group, chosen)
        for effort in catalog.EFFORTS
        for group, members in groups.items()
        if (chosen := of_variant(members, effort))
    ]
    headings = ["Effort", "Designs", "Fmax", "Worst design", "Logic cells", "Wirelength"]
    return markdown([*headings, "Mean spread", "Widest spread"], rows, text_columns=2)


def design_row(entry: Entry) -> list[str]:
    baseline, sample = entry.baseline, entry.sample
    limit = sample.median(baseline.limit)
    return [
        baseline.name,
        f"`{entry.variant.name}`" + (f" ({failure_note(sample)})" if sample.failures else ""),
        median_and_range(sample.values(baseline.fmax), 1),
        f"{limit:.1f}" if limit else MISSING,
        f"{baseline.fastest.median(baseline.fmax):.1f}",
        *mean_ratios([entry.ratios_to_nextpnr]),
    ]


def by_design(entries: list[Entry]) -> str:
    rows = [design_row(entry) for entry in entries if entry.variant in catalog.EFFORTS]
    headings = ["Design", "Effort", "frazil (MHz)", "Limit (MHz)", "nextpnr (MHz)"]
    return markdown([*headings, *RATIO_HEADINGS], rows, text_columns=2)


def parts(entries: list[Entry]) -> str:
    rows = [
        [
            with_failures(f"`{' '.join(ablation.flags)}`", samples_by_design(chosen)),
            *mean_ratios(ratios_to_normal(entries, ablation)),
        ]
        for ablation in catalog.ABLATIONS
        if (chosen := of_variant(entries, ablation))
    ]
    return markdown(["Flag", *RATIO_HEADINGS], rows, text_columns=1)
