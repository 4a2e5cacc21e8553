"""Every placer beside nextpnr, on the main designs of the benchmark."""

from __future__ import annotations

from scripts.bench import baselines, catalog, netlists, process, quality
from scripts.bench.catalog import Variant
from scripts.bench.frazil import Frazil
from scripts.bench.netlists import Netlist
from scripts.bench.nextpnr import find_nextpnr_builds
from scripts.bench.outcomes import Outcome, Sample
from scripts.bench.quality import Entry
from scripts.bench.quality_tables import (
    RATIO_HEADINGS,
    mean_ratios,
    samples_by_design,
    with_failures,
)
from scripts.bench.runs import carry_out
from scripts.bench.tables import markdown, median_and_range
from scripts.papers.lab import Lab

SEED = 1
CONTROL = "random"
PLACERS = ["spectral-force", "laplacian", "normalized", "force", "newton", "ants", CONTROL]


def bare_wirelength(lab: Lab, netlist: Netlist, placer: str) -> int:
    flags = [*netlist.copy_into(lab.folder), "--placer", placer, "--no-refine"]
    return int(lab.report("place", "in.json", *flags, "-o", "out.json")["wirelength"])


def bare_table(lab: Lab, prepared: list[Netlist]) -> str:
    rows = []
    for netlist in prepared:
        lengths = {placer: bare_wirelength(lab, netlist, placer) for placer in PLACERS}
        chance = lengths.pop(CONTROL)
        rows.append([netlist.design.name, *(f"{it / chance:.2f}" for it in lengths.values())])
    return markdown(
        ["Design", *(f"`{it}`" for it in PLACERS if it != CONTROL)], rows, text_columns=1
    )


def seconds(outcome: Outcome) -> float:
    return sum(outcome.stage_seconds.values())


def study(lab: Lab) -> dict[str, str]:
    prepared = [netlists.prepare(design) for design in catalog.MAIN_DESIGNS]
    process.limit_cpu_time(process.CPU_SECONDS_LIMIT)
    frazil = Frazil(lab.program)
    rivals = baselines.measure(prepared, find_nextpnr_builds()[0], frazil, at_once=2)
    by_placer = {
        f"`{name}`": [Entry(it, Variant(name, ("--placer", name)), Sample()) for it in rivals]
        for name in PLACERS
    }
    entries = [entry for row in by_placer.values() for entry in row]
    carry_out(quality.runs_of(entries, [SEED], frazil, timed=True), at_once=1)

    summary, speeds, times = [], [], []
    for placer, row in by_placer.items():
        title = with_failures(placer, samples_by_design(row))
        summary.append([title, *mean_ratios([entry.ratios_to_nextpnr for entry in row])])
        speeds.append(
            [placer, *(median_and_range(it.sample.values(it.baseline.fmax), 1) for it in row)]
        )
        times.append([placer, *(median_and_range(it.sample.values(seconds), 2) for it in row)])
    designs = [netlist.name for netlist in prepared]
    by_design = [
        markdown(["Fmax (MHz)", *designs], speeds, text_columns=1),
        markdown(["Time (s)", *designs], times, text_columns=1),
    ]
    return {
        "placers": markdown(["Placer", *RATIO_HEADINGS], summary, text_columns=1),
        "placers-by-design": "\n\n".join(by_design),
        "bare": bare_table(lab, prepared),
    }
