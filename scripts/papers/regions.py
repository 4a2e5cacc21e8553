"""What a floorplan of its modules does to PicoSoC."""

from __future__ import annotations

from scripts.bench import catalog, netlists
from scripts.bench.frazil import NO_CLOSURE, Frazil
from scripts.bench.tables import markdown
from scripts.papers import pictures
from scripts.papers.lab import Lab

SEED = 1


def study(lab: Lab) -> dict[str, str]:
    frazil, rows = Frazil(lab.program), []
    for design in (it for it in catalog.MAIN_DESIGNS if it.name.startswith("picosoc")):
        netlist, regions = netlists.prepare(design), lab.folder / f"{design.name}.txt"
        outputs = ["-o", regions, "--svg", lab.folder / f"{design.name}.svg"]
        lab.report("floorplan", "in.json", *netlist.copy_into(lab.folder), *outputs)
        for name, flags in {"none": [], "floorplan": ["--regions", str(regions)]}.items():
            outcome = frazil.build(netlist, [NO_CLOSURE, *flags], SEED)
            fmax = min(outcome.routed_mhz.values())
            rows.append([design.name, name, f"{outcome.wirelength:,.0f}", f"{fmax:.1f}"])
    picture = (lab.folder / "picosoc-hx8k.svg").read_text()
    (pictures.FOLDER / "picosoc.svg").write_text(picture.replace(">in, ", ">picosoc-hx8k, "))
    headings = ["Design", "Regions", "Wirelength (tiles)", "Fmax (MHz)"]
    return {"regions": markdown(headings, rows, text_columns=2)}
