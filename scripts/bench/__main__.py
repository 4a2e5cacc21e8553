"""Measures frazil beside nextpnr. A run over all the designs rewrites docs/benchmarks.md."""

from __future__ import annotations

import argparse
import os
import re
import shutil
from pathlib import Path

from scripts import toolchain
from scripts.bench import cache, catalog, machine, netlists, page, process
from scripts.bench.placers import Frazil, Nextpnr, NextpnrBuild, Placer
from scripts.bench.tables import Results
from scripts.bench.trials import Trial, run_all
from scripts.errors import ScriptError, run_main

PAGE = toolchain.ROOT / "docs" / "benchmarks.md"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m scripts.bench", description=__doc__)
    designs = [design.name for design in catalog.DESIGNS]
    variants = [variant.name for variant in catalog.VARIANTS]
    parser.add_argument("--designs", nargs="+", choices=designs, default=designs)
    parser.add_argument("--variants", nargs="+", choices=variants, default=catalog.DEFAULT_VARIANTS)
    parser.add_argument("--seeds", nargs="+", type=int, default=catalog.DEFAULT_SEEDS)
    parser.add_argument("--routers", type=int, default=2, help="how many to run at once")
    parser.add_argument("--retime", action="store_true", help="time cached placements again")
    parser.add_argument("--page", type=Path, help="the page to rewrite, even for some designs")
    parser.add_argument("--nextpnr-only", action="store_true", help="fill its part of the cache")

    from_make = []
    for variable in ("DESIGNS", "VARIANTS", "SEEDS"):
        if words := os.environ.get(variable, "").split():
            from_make += [f"--{variable.lower()}", *words]
    arguments = parser.parse_args(namespace=parser.parse_args(from_make))
    if arguments.routers < 1:
        parser.error("--routers must be at least 1")
    if arguments.page is None and set(arguments.designs) == set(designs):
        arguments.page = PAGE
    return arguments


def inspect_nextpnr(program: Path) -> NextpnrBuild:
    """Also makes a WebAssembly build compile itself, which must not count as placement time."""
    manual = toolchain.output_of([program, "--help"])
    offer = re.search(r"--placer arg(.*?)default", manual, re.DOTALL)
    placers = [name for name in catalog.NEXTPNR_PLACERS if offer and name in offer[1]]
    return NextpnrBuild(program, toolchain.nextpnr_version(program), placers)


def frozen_frazil() -> Path:
    """A copy of the program, so that a rebuild during the run cannot mix two versions."""
    cache.FOLDER.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copy(toolchain.frazil(), cache.FOLDER))


def describe_setup(yosys: str, builds: list[NextpnrBuild], seeds: list[int]) -> str:
    return "\n".join(
        [
            f"- Machine: {machine.describe()}",
            f"- Synthesis: {yosys}",
            f"- Routing, and nextpnr's placements: {builds[0].label}",
            f"- nextpnr's time and memory: the least of {', '.join(b.label for b in builds)}",
            f"- Seeds: {', '.join(map(str, seeds))}",
        ]
    )


def publish(sections: dict[str, str], path: Path | None) -> None:
    print("\n\n".join(sections.values()))
    if path:
        text = path.read_text() if path.exists() else page.EMPTY_PAGE
        path.write_text(page.with_sections(text, sections))
        toolchain.announce(f"Rewrote the tables in {path}")


def main() -> None:
    arguments = parse_arguments()
    process.limit_cpu_time()
    yosys = toolchain.yosys()
    yosys_version = toolchain.output_of([yosys, "-V"]).split("Yosys ")[-1].split()[0]
    programs = dict.fromkeys([toolchain.router(), toolchain.on_path("nextpnr-ice40")])
    builds = [inspect_nextpnr(program) for program in programs if program]
    router = builds[0]

    theirs: list[Placer] = [Nextpnr(name, router, builds) for name in catalog.NEXTPNR_PLACERS]
    ours: list[Placer] = []
    if not arguments.nextpnr_only:
        frazil = frozen_frazil()
        ours = [Frazil(v, frazil, router) for v in catalog.VARIANTS if v.name in arguments.variants]
    designs = [design for design in catalog.DESIGNS if design.name in arguments.designs]
    trials = [
        Trial(netlist, placer, seed)
        for netlist in [netlists.prepare(design, yosys, yosys_version) for design in designs]
        for placer in ours + theirs
        for seed in arguments.seeds
    ]
    run_all(trials, routers=arguments.routers, retime=arguments.retime)

    results = Results(
        trials,
        designs=[design.name for design in designs],
        ours=[placer.label for placer in ours],
        theirs=[placer.label for placer in theirs],
    )
    setup = describe_setup(f"Yosys {yosys_version}", builds, arguments.seeds)
    publish({"setup": setup} | results.tables(), arguments.page if ours else None)
    if failures := sum(trial.failed for trial in trials if trial.placer in ours):
        raise ScriptError(f"{failures} of frazil's runs failed", "see the messages above")


if __name__ == "__main__":
    run_main(main)
