"""Take random designs to bitstreams, and prove each routed netlist equal to its source."""

from __future__ import annotations

import argparse
import os
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scripts import toolchain
from scripts.errors import ScriptError, run_main
from scripts.soak.trial import Tools, Trial, Verdict

BLOCK_TITLES = {
    "ICESTORM_DSP": "DSPs",
    "ICESTORM_SPRAM": "SPRAMs",
    "ICESTORM_PLL": "a PLL",
    "ICESTORM_RAM": "block RAMs",
    "SB_IO": "registered pads",
}
PROGRESS_EVERY = 100


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--count", type=int, default=300, help="the number of designs")
    parser.add_argument("--first", type=int, default=1, help="the number of the first one")
    parser.add_argument(
        "--verilog-every",
        type=int,
        default=20,
        metavar="N",
        help="every Nth design is Verilog for Yosys, not a netlist of primitives; 0 for none",
    )
    parser.add_argument(
        "--simulate-every",
        type=int,
        default=30,
        metavar="N",
        help="every Nth design's bitstream is decoded by IceStorm and simulated too; 0 for none",
    )
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="designs at a time")
    parser.add_argument(
        "--folder", type=Path, default=toolchain.ROOT / "build" / "soak", help="keeps the failures"
    )
    args = parser.parse_args()
    if min(args.count, args.jobs) < 1:
        parser.error("--count and --jobs must be at least 1")
    if min(args.verilog_every, args.simulate_every) < 0:
        parser.error("--verilog-every and --simulate-every must not be negative")
    return args


def is_nth(number: int, every: int) -> bool:
    return every > 0 and number % every == 0


def summary(verdicts: Counter[Verdict], proved: list[Trial]) -> str:
    lines = [", ".join(f"{verdicts[verdict]} {verdict.value}" for verdict in Verdict)]
    for is_verilog, origin in [(False, "netlists of primitives"), (True, "Verilog through Yosys")]:
        trials = [trial for trial in proved if trial.is_verilog == is_verilog]
        simulated = sum(trial.is_simulated for trial in trials)
        lines.append(f"  {origin}: {len(trials)} proved, {simulated} of them simulated too")
    kinds = Counter(kind for trial in proved for kind in set(trial.blocks))
    blocks = (f"{kinds[kind]} with {title}" for kind, title in BLOCK_TITLES.items())
    return "\n".join([*lines, f"  among the proved: {', '.join(blocks)}"])


def main() -> None:
    args = parse_arguments()
    tools = Tools(toolchain.frazil(), toolchain.yosys(), toolchain.abc())

    def judge(number: int) -> tuple[Trial, Verdict]:
        folder = args.folder / f"design-{number}"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        is_verilog = is_nth(number, args.verilog_every)
        trial = Trial(number, is_verilog, is_nth(number, args.simulate_every), tools, folder)
        verdict = trial.judge()
        if verdict is Verdict.FAILED:
            toolchain.announce(f"design {number} failed: see {folder / 'log.txt'}")
        else:
            shutil.rmtree(folder)
        return trial, verdict

    verdicts: Counter[Verdict] = Counter()
    proved = []
    with ThreadPoolExecutor(args.jobs) as pool:
        numbers = range(args.first, args.first + args.count)
        for done, (trial, verdict) in enumerate(pool.map(judge, numbers), start=1):
            verdicts[verdict] += 1
            if verdict is Verdict.PROVED:
                proved.append(trial)
            if done % PROGRESS_EVERY == 0:
                toolchain.announce(f"{done} of {args.count}")
    print(summary(verdicts, proved))
    if verdicts[Verdict.FAILED]:
        remedy = "`--first N --count 1` in SOAK_FLAGS repeats one, given the same shares"
        raise ScriptError("not every design passed", remedy)


if __name__ == "__main__":
    run_main(main)
