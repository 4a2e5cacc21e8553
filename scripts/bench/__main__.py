"""Measures frazil beside nextpnr. A run of every design and variant rewrites docs/benchmarks.md."""

from __future__ import annotations

import argparse
import os
import shutil
from pathlib import Path

from scripts import toolchain
from scripts.bench import baselines, catalog, netlists, nextpnr, page, passes, process
from scripts.bench.frazil import Frazil
from scripts.bench.plan import Plan
from scripts.bench.tables import EMPTY_TABLE
from scripts.errors import ScriptError, run_main

PAGE = toolchain.ROOT / "docs" / "benchmarks.md"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m scripts.bench", description=__doc__)
    designs = [design.name for design in catalog.DESIGNS]
    variants = [variant.name for variant in catalog.VARIANTS]
    parser.add_argument("--designs", nargs="+", choices=designs, default=designs)
    parser.add_argument("--variants", nargs="+", choices=variants, default=variants)
    parser.add_argument("--seeds", nargs="+", type=int, default=catalog.DEFAULT_SEEDS)
    parser.add_argument("--routers", type=int, default=2, help="how many untimed runs at once")
    parser.add_argument(
        "--cpu-limit",
        type=int,
        default=process.CPU_SECONDS_LIMIT,
        help="seconds for one run of a tool",
    )
    parser.add_argument("--page", type=Path, help="the page to rewrite, even after a partial run")
    part = parser.add_mutually_exclusive_group()
    part.add_argument("--nextpnr-only", action="store_true", help="only fill nextpnr's cache")
    part.add_argument("--quality-only", action="store_true", help="only what is not timed")
    part.add_argument("--time-only", action="store_true", help="only what needs an idle machine")

    from_make = []
    for variable in ("DESIGNS", "VARIANTS", "SEEDS"):
        if words := os.environ.get(variable, "").split():
            from_make += [f"--{variable.lower()}", *words]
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


def main() -> None:
    arguments = parse_arguments()
    plan = Plan.choose(arguments.designs, arguments.variants, arguments.seeds)
    path = arguments.page or (PAGE if plan.is_complete else None)
    builds = nextpnr.find_nextpnr_builds()
    designs = plan.timed_designs if arguments.time_only else plan.designs
    prepared = [netlists.prepare(design) for design in designs]
    process.limit_cpu_time(arguments.cpu_limit)

    with process.scratch_folder() as folder:
        # A copy, so that a rebuild during the run cannot mix two versions.
        frazil = Frazil(Path(shutil.copy(toolchain.frazil(), folder)))
        rivals = baselines.measure(prepared, builds[0], frazil, at_once=arguments.routers)
        if arguments.nextpnr_only:
            return
        faults = 0
        if not arguments.time_only:
            sections, faults = passes.quality_pass(
                plan, rivals, frazil, builds[0], at_once=arguments.routers
            )
            publish(sections, path)
        if not arguments.quality_only:
            publish(passes.timing_pass(plan, rivals, frazil, builds), path)
    if faults:
        raise ScriptError(f"{faults} of frazil's runs failed", "see the messages above")


if __name__ == "__main__":
    run_main(main)
