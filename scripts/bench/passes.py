"""The two passes of the benchmark. Each returns its sections of the page, by their markers."""

from __future__ import annotations

from scripts.bench import catalog, closure, costs, machine, quality, quality_tables, starts
from scripts.bench.baselines import Baseline
from scripts.bench.frazil import Frazil
from scripts.bench.nextpnr import NextpnrBuild
from scripts.bench.plan import Plan
from scripts.bench.tables import EMPTY_TABLE, listed


def quality_pass(
    plan: Plan, baselines: list[Baseline], frazil: Frazil, rival: NextpnrBuild, *, at_once: int
) -> tuple[dict[str, str], int]:
    """Also counts the runs that failed although no part was switched off."""
    entries = quality.measure(baselines, plan.variants, plan.seeds, frazil, at_once=at_once)
    normal = quality.of_variant(entries, catalog.NORMAL)
    requests = closure.measure(normal, plan.seeds[0], frazil, at_once=at_once)
    setup = [
        f"- frazil: seeds {listed(plan.seeds)}",
        f"- {rival.label}: seeds {listed(catalog.NEXTPNR_SEEDS)}",
    ]
    sections = {
        "setup": "\n".join(setup),
        "designs": quality_tables.designs(baselines),
        "summary": quality_tables.summary(entries),
        "ratios": quality_tables.by_design(entries),
        "parts": quality_tables.parts(entries),
        "closure": closure.table(requests),
    }
    faults = sum(len(it.sample.failures) for it in entries if it.variant in catalog.EFFORTS)
    faults += sum(len(request.sample.failures) for request in requests)
    return sections, faults


def timing_pass(
    plan: Plan, baselines: list[Baseline], frazil: Frazil, builds: list[NextpnrBuild]
) -> dict[str, str]:
    timed = [baseline for baseline in baselines if baseline.netlist.design in plan.timed_designs]
    races = costs.measure([baseline.netlist for baseline in timed], plan.efforts, frazil, builds)
    has_starts = catalog.RANDOM_START in plan.variants
    entries = starts.measure(timed, plan.seeds, frazil) if has_starts else []
    return {
        "machine": f"Machine: {machine.describe()}.",
        "time": costs.time_table(races),
        "growth": costs.growth_table(races),
        "starts": starts.table(entries) if entries else EMPTY_TABLE,
    }
