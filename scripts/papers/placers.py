"""Every placer beside nextpnr, on the main designs of the benchmark."""

from __future__ import annotations

from scripts.bench import catalog, netlists, process
from scripts.bench.catalog import Variant
from scripts.bench.netlists import Netlist
from scripts.bench.placers import Frazil, Nextpnr, Placer, find_nextpnr_builds
from scripts.bench.results import FMAX, ROUTER_TIME, TIME, WIRELENGTH, Column, Results
from scripts.bench.tables import Tables, markdown, mean_ratio, median_and_range
from scripts.bench.trials import Trial, run_all
from scripts.papers.lab import Lab

SEED = 1
CONTROL = "random"
PLACERS = ["spectral-force", "laplacian", "normalized", "force", "newton", "ants", CONTROL]
COMPARED = [WIRELENGTH, FMAX, TIME, ROUTER_TIME]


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


def study(lab: Lab) -> dict[str, str]:
    process.limit_cpu_time(process.CPU_SECONDS_LIMIT)
    builds = find_nextpnr_builds()
    theirs: list[Placer] = [Nextpnr(name, builds[0], builds) for name in catalog.NEXTPNR_PLACERS]
    ours = [Frazil(Variant(it, ("--placer", it)), lab.program, builds[0]) for it in PLACERS]
    prepared = [netlists.prepare(design) for design in catalog.MAIN_DESIGNS]
    trials = [Trial(netlist, placer, SEED) for netlist in prepared for placer in [*ours, *theirs]]
    run_all(trials, routers=2, retime=False)

    results, rivals = Results(trials), [placer.label for placer in theirs]
    designs, labels = [it.design.name for it in prepared], [it.label for it in ours] + rivals
    summary = [
        [Tables(results, rivals).with_failures(label, designs, [label])]
        + [mean_ratio([results.ratio(d, label, rivals, c) for d in designs]) for c in COMPARED]
        for label in labels
    ]

    def by_design(column: Column) -> str:
        rows = [
            [label]
            + [median_and_range(results.values(d, label, column), column.decimals) for d in designs]
            for label in labels
        ]
        return markdown([column.heading, *designs], rows, text_columns=1)

    return {
        "placers": markdown(["Placer", *(c.title for c in COMPARED)], summary, text_columns=1),
        "placers-by-design": "\n\n".join(map(by_design, [FMAX, TIME])),
        "bare": bare_table(lab, prepared),
    }
