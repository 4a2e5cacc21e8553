"""What a floorplan of its modules does to PicoSoC."""

from __future__ import annotations

from scripts.bench import catalog, netlists, process
from scripts.bench.catalog import Variant
from scripts.bench.placers import Frazil, find_nextpnr_builds
from scripts.bench.results import FMAX, ROUTER_TIME, WIRELENGTH, Results
from scripts.bench.tables import markdown, median_and_range
from scripts.bench.trials import Trial, run_all
from scripts.papers import pictures
from scripts.papers.lab import Lab

SEED = 1
COLUMNS = [WIRELENGTH, FMAX, ROUTER_TIME]


def study(lab: Lab) -> dict[str, str]:
    process.limit_cpu_time(process.CPU_SECONDS_LIMIT)
    router, trials = find_nextpnr_builds()[0], []
    for design in (it for it in catalog.MAIN_DESIGNS if it.name.startswith("picosoc")):
        netlist, regions = netlists.prepare(design), lab.folder / f"{design.name}.txt"
        outputs = ["-o", regions, "--svg", lab.folder / f"{design.name}.svg"]
        lab.report("floorplan", "in.json", *netlist.copy_into(lab.folder), *outputs)
        for variant in [Variant("none", ()), Variant("floorplan", ("--regions", str(regions)))]:
            trials.append(Trial(netlist, Frazil(variant, lab.program, router), SEED))
    run_all(trials, routers=2, retime=False)
    picture = (lab.folder / "picosoc-hx8k.svg").read_text()
    (pictures.FOLDER / "picosoc.svg").write_text(picture.replace(">in, ", ">picosoc-hx8k, "))

    results = Results(trials)
    names = [(trial.netlist.design.name, trial.placer.label) for trial in trials]
    rows = [
        [*name, *(median_and_range(results.values(*name, it), it.decimals) for it in COLUMNS)]
        for name in names
    ]
    headings = ["Design", "Regions", *(it.heading for it in COLUMNS)]
    return {"regions": markdown(headings, rows, text_columns=2)}
