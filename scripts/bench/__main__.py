"""Measures frazil beside nextpnr. A run of every design and variant rewrites docs/benchmarks.md."""

from __future__ import annotations

import argparse
import os
import shutil
from pathlib import Path

from scripts import toolchain
from scripts.bench import catalog, conditions, netlists, page, process, whole_flow
from scripts.bench.placers import Frazil, Nextpnr, find_nextpnr_builds, scratch_folder
from scripts.bench.plan import Plan
from scripts.bench.results import Results
from scripts.bench.tables import EMPTY_TABLE, Tables
from scripts.bench.trials import run_all
from scripts.errors import ScriptError, run_main

PAGE = toolchain.ROOT / "docs" / "benchmarks.md"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m scripts.bench", description=__doc__)
    designs = [design.name for design in catalog.DESIGNS]
    variants = [variant.name for variant in catalog.VARIANTS]
    parser.add_argument("--designs", nargs="+", choices=designs, default=designs)
    parser.add_argument("--variants", nargs="+", choices=variants, default=variants)
    parser.add_argument("--seeds", nargs="+", type=int, default=catalog.DEFAULT_SEEDS)
    parser.add_argument(
        "--side-seeds",
        nargs="+",
        type=int,
        help="fewer seeds for fast, max, the ablations and the unseen designs",
    )
    parser.add_argument("--routers", type=int, default=2, help="how many to run at once")
    parser.add_argument(
        "--cpu-limit",
        type=int,
        default=process.CPU_SECONDS_LIMIT,
        help="seconds for one run of a tool",
    )
    parser.add_argument("--retime", action="store_true", help="time cached placements again")
    parser.add_argument("--page", type=Path, help="the page to rewrite, even after a partial run")
    part = parser.add_mutually_exclusive_group()
    part.add_argument("--nextpnr-only", action="store_true", help="fill its part of the cache")
    part.add_argument("--flow-only", action="store_true", help="only from netlist to bitstream")

    from_make = []
    for variable in ("DESIGNS", "VARIANTS", "SEEDS", "SIDE_SEEDS"):
        if words := os.environ.get(variable, "").split():
            from_make += [f"--{variable.lower().replace('_', '-')}", *words]
    arguments = parser.parse_args(namespace=parser.parse_args(from_make))
    if arguments.routers < 1:
        parser.error("--routers must be at least 1")
    return arguments


def publish(sections: dict[str, str], path: Path | None) -> None:
    print("\n\n".join(f"## {n}\n\n{text}" for n, text in sections.items() if text != EMPTY_TABLE))
    if path:
        text = path.read_text() if path.exists() else page.EMPTY_PAGE
        path.write_text(page.with_sections(text, sections))
        toolchain.announce(f"Rewrote the tables in {path}")


def measure_whole_flow(arguments: argparse.Namespace) -> None:
    """On the main designs among those named, or else on all of those."""
    named = [design for design in catalog.DESIGNS if design.name in arguments.designs]
    designs = [design for design in named if design in catalog.MAIN_DESIGNS] or named
    prepared = [netlists.prepare(design) for design in designs]
    path = arguments.page or (PAGE if designs == catalog.MAIN_DESIGNS else None)
    publish({"flow": whole_flow.section(prepared, find_nextpnr_builds())}, path)


def measure_placers(arguments: argparse.Namespace) -> Plan:
    side_seeds = arguments.side_seeds or arguments.seeds
    plan = Plan.choose(arguments.designs, arguments.variants, arguments.seeds, side_seeds)
    builds = find_nextpnr_builds()
    router = builds[0]
    theirs = [Nextpnr(name, router, builds) for name in catalog.NEXTPNR_PLACERS]

    with scratch_folder() as folder:
        ours = {}
        if not arguments.nextpnr_only:
            # A copy, so that a rebuild during the run cannot mix two versions.
            frazil = Path(shutil.copy(toolchain.frazil(), folder))
            ours = {variant: Frazil(variant, frazil, router) for variant in plan.variants}
        prepared = [netlists.prepare(design) for design in plan.designs]
        trials = [trial for netlist in prepared for trial in plan.trials(netlist, ours, theirs)]
        run_all(trials, routers=arguments.routers, retime=arguments.retime)

    tables = Tables(Results(trials), theirs=[placer.label for placer in theirs])
    sections = {"setup": conditions.describe(plan, prepared, builds)} | tables.by_marker()
    path = arguments.page or (PAGE if plan.is_complete else None)
    publish(sections, path if ours else None)
    # With a part switched off, a placement that cannot be routed is a finding, not a fault.
    whole = [placer for variant, placer in ours.items() if variant in catalog.EFFORTS]
    if failures := sum(trial.failed for trial in trials if trial.placer in whole):
        raise ScriptError(f"{failures} of frazil's runs failed", "see the messages above")
    return plan


def main() -> None:
    arguments = parse_arguments()
    process.limit_cpu_time(arguments.cpu_limit)
    if arguments.flow_only:
        measure_whole_flow(arguments)
        return
    plan = measure_placers(arguments)
    if plan.is_complete and not arguments.nextpnr_only:
        measure_whole_flow(arguments)


if __name__ == "__main__":
    run_main(main)
