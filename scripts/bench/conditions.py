"""Says with what machine, tools and seeds the tables were measured."""

from __future__ import annotations

from collections.abc import Iterable

from scripts.bench import machine
from scripts.bench.netlists import Netlist
from scripts.bench.placers import NextpnrBuild
from scripts.bench.plan import Plan


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def describe_synthesis(netlists: list[Netlist]) -> str:
    usual = netlists[0].yosys_version
    exceptions = [
        f"{netlist.yosys_version} for {netlist.design.name}"
        for netlist in netlists
        if netlist.yosys_version != usual
    ]
    return "; ".join(f"Yosys {version}" for version in [usual, *exceptions])


def describe(plan: Plan, netlists: list[Netlist], builds: list[NextpnrBuild]) -> str:
    facts = {
        "Machine": machine.describe(),
        "Synthesis": describe_synthesis(netlists),
        "Routing, and nextpnr's placements": builds[0].label,
        "nextpnr's time and memory": f"the least of {listed(build.label for build in builds)}",
        "Seeds of `normal` and of nextpnr on the main designs": listed(plan.seeds),
        "Seeds of `fast`, `max`, the ablations and the unseen designs": listed(plan.side_seeds),
        "Seed of nextpnr's time and memory, and of both sides in ratios to them": plan.timed_seed,
    }
    return "\n".join(f"- {subject}: {fact}" for subject, fact in facts.items())
