"""What nextpnr makes of each design, which is what frazil is compared with."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from statistics import median

from scripts.bench import catalog, nextpnr
from scripts.bench.frazil import Frazil
from scripts.bench.netlists import Netlist
from scripts.bench.nextpnr import NextpnrBuild
from scripts.bench.outcomes import Figure, Outcome, Sample
from scripts.bench.runs import Run, carry_out
from scripts.errors import ScriptError


@dataclass(frozen=True)
class Baseline:
    netlist: Netlist
    by_placer: dict[str, Sample]

    @property
    def name(self) -> str:
        return self.netlist.name

    @property
    def is_main(self) -> bool:
        return self.netlist.design in catalog.MAIN_DESIGNS

    @property
    def finished(self) -> dict[str, Sample]:
        return {placer: sample for placer, sample in self.by_placer.items() if sample.outcomes}

    @cached_property
    def clock(self) -> str:
        """The one that both sides are compared on: the furthest from its target."""
        runs = [run for sample in self.finished.values() for run in sample.outcomes.values()]

        def margin(clock: str) -> float:
            return median(run.fmax(clock) / run.target_mhz[run.name_of(clock)] for run in runs)

        return min(runs[0].routed_mhz, key=margin)

    def fmax(self, outcome: Outcome) -> float:
        """A figure, for runs of this design by either side."""
        return outcome.fmax(self.clock)

    def limit(self, outcome: Outcome) -> float:
        return outcome.limit(self.clock)

    @property
    def fastest_placer(self) -> str:
        return max(self.finished, key=lambda it: median(self.finished[it].values(self.fmax)))

    def least(self, figure: Figure) -> Sample:
        return min(self.finished.values(), key=lambda sample: median(sample.values(figure)))

    @property
    def fastest(self) -> Sample:
        return self.by_placer[self.fastest_placer]


def measure(
    netlists: list[Netlist], build: NextpnrBuild, judge: Frazil, *, at_once: int
) -> list[Baseline]:
    def outcome_of(netlist: Netlist, placer: str, seed: int) -> Outcome:
        return judge.judge(netlist, nextpnr.place_and_route(build, netlist, placer, seed))

    baselines = [
        Baseline(netlist, {placer: Sample() for placer in catalog.NEXTPNR_PLACERS})
        for netlist in netlists
    ]
    runs = [
        Run(f"{it.name}, nextpnr {placer}", sample, seed, partial(outcome_of, it.netlist, placer))
        for it in baselines
        for placer, sample in it.by_placer.items()
        for seed in catalog.NEXTPNR_SEEDS
    ]
    carry_out(runs, at_once=at_once)
    if lacking := [baseline.name for baseline in baselines if not baseline.finished]:
        raise ScriptError(
            f"there is no result by nextpnr for {', '.join(lacking)}",
            "see the messages above; raise --cpu-limit, or choose other DESIGNS",
        )
    return baselines
