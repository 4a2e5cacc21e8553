"""One design's way to a bitstream, and its checks. Its number and the shares decide everything."""

from __future__ import annotations

import json
import os
import shlex
import subprocess
import sys
import traceback
from dataclasses import dataclass, field, replace
from enum import Enum
from pathlib import Path
from random import Random

from scripts import toolchain
from scripts.soak.circuit import NotProvedError
from scripts.soak.netlist import Capacity, random_netlist
from scripts.soak.proof import prove
from scripts.soak.verilog import Room, random_design


@dataclass(frozen=True)
class Device:
    flag: str
    die: str
    for_verilog: Room
    for_netlist: Capacity
    has_dsps: bool = False


LP384 = Device("--lp384", "384", Room(5, memories=0), Capacity(24))
HX1K = Device("--hx1k", "1k", Room(14, memories=2), Capacity(100, pads=3, rams=2, plls=1))
HX8K = Device("--hx8k", "8k", Room(24, memories=3), Capacity(160, pads=4, rams=3, plls=1))
ULTRA = Capacity(60, pads=2, rams=1, plls=1, dsps=2)
U4K = Device("--u4k", "u4k", Room(16, memories=2), ULTRA, has_dsps=True)
UP5K = Device("--up5k", "5k", Room(20, memories=2), replace(ULTRA, sprams=2), has_dsps=True)
DEVICES = [LP384, HX1K, HX1K, HX1K, HX8K, U4K, UP5K, UP5K, UP5K]
# Small dies are by far the quickest to decode.
SIMULATED_DEVICES = [*[LP384] * 2, *[HX1K] * 9, U4K, UP5K, HX8K]
PLACERS = ["laplacian", "normalized", "force", "newton", "ants", "random"]
OPTIONS = [
    *[""] * 6,
    *["--effort=fast", "--effort=max", "--freq=200", "--relief=1", "--no-refine"],
    *["--no-cascade", "--no-replicate", "--no-promote-globals"],
    *["--no-lookahead", "--no-dissolve", "--no-absorb"],
    *(f"--placer={placer}" for placer in PLACERS),
]
WAYS = ["build", "build", "build", "place and route", "frazil-ice40"]
SIMULATED_STEPS = 100
SECONDS_PER_COMMAND = 600


class Verdict(Enum):
    PROVED = "proved equal to their sources"
    TOO_LARGE = "fit neither frazil nor nextpnr"
    FAILED = "failed"


@dataclass(frozen=True)
class Tools:
    frazil: Path
    yosys: Path
    abc: Path


@dataclass
class Trial:
    """Leaves its files in `folder`, and the commands with their output in its `log.txt`."""

    number: int
    is_verilog: bool
    is_simulated: bool
    tools: Tools
    folder: Path
    # The kinds of the hard blocks and pads that the proof has compared.
    blocks: list[str] = field(default_factory=list)

    def log(self, text: str) -> None:
        with (self.folder / "log.txt").open("a") as log:
            print(text, file=log)

    def run(self, *command: str | Path) -> int:
        words = [str(word) for word in command if word]
        self.log(f"$ {shlex.join(words)}")
        environment = {name: it for name, it in os.environ.items() if name != "FRAZIL_NEXTPNR"}
        try:
            # With pipes, Python waits for the end at once; without, it polls.
            done = subprocess.run(
                words,
                cwd=self.folder,
                env=environment,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                timeout=SECONDS_PER_COMMAND,
                check=False,
            )
        except subprocess.TimeoutExpired:
            self.log(f"stopped after {SECONDS_PER_COMMAND} s")
            return -1
        self.log(done.stdout.decode(errors="replace"))
        return done.returncode

    def judge(self) -> Verdict:
        rng = Random(self.number)
        device = rng.choice(SIMULATED_DEVICES if self.is_simulated else DEVICES)
        if not self.make_netlist(rng, device):
            return Verdict.FAILED
        flags = [device.flag, f"--seed={self.number}", "--threads=1", rng.choice(OPTIONS)]
        if not self.make_bitstream(rng.choice(WAYS), flags):
            # The other netlists are made to fit.
            is_excused = self.is_verilog and self.is_too_large(device, flags)
            return Verdict.TOO_LARGE if is_excused else Verdict.FAILED
        is_right = self.is_proved(device) and (not self.is_simulated or self.simulation_agrees())
        return Verdict.PROVED if is_right else Verdict.FAILED

    def make_netlist(self, rng: Random, device: Device) -> bool:
        """A simulation has no model of most hard blocks, and races at random pads and RAMs."""
        if not self.is_verilog:
            capacity = device.for_netlist
            netlist = random_netlist(
                rng, Capacity(capacity.pieces) if self.is_simulated else capacity
            )
            (self.folder / "top.json").write_text(json.dumps(netlist))
            return True
        room = replace(device.for_verilog, multiplies=not (self.is_simulated and device.has_dsps))
        (self.folder / "top.v").write_text(random_design(rng, room))
        flags = ["--top=top", device.flag, f"--yosys={self.tools.yosys}"]
        return not self.run(self.tools.frazil, "synth", "top.v", *flags, "-o", "top.json")

    def make_bitstream(self, way: str, flags: list[str]) -> bool:
        frazil = self.tools.frazil
        outputs = ["--asc=top.asc", "--write=routed.json", "--timing-allow-fail"]
        if way == "build":
            return not self.run(frazil, "build", "top.json", *flags, *outputs)
        if way == "frazil-ice40":
            return not self.run(frazil.with_name(way), "--json=top.json", *flags, *outputs)
        if self.run(frazil, "place", "top.json", *flags, "-o", "placed.json"):
            return False
        return not self.run(
            frazil, "route", "placed.json", "--threads=1", "--bin=top.bin", *outputs
        )

    def is_too_large(self, device: Device, flags: list[str]) -> bool:
        if self.run(self.tools.frazil, "place", "top.json", *flags, "-o", "placed.json") != 1:
            return False
        return self.run(toolchain.router(), device.flag, "--json=top.json", "--no-route") > 0

    def is_proved(self, device: Device) -> bool:
        files = self.folder / "top.json", self.folder / "routed.json"
        try:
            self.blocks = prove(*files, device.die, self.tools.abc)
        except (NotProvedError, subprocess.TimeoutExpired, LookupError, ValueError):
            self.log(traceback.format_exc())
            return False
        return True

    def simulation_agrees(self) -> bool:
        files = ["top.json", "routed.json", "top.asc"]
        script = toolchain.ROOT / "scripts/cosim.py"
        return not self.run(sys.executable, script, *files, f"--steps={SIMULATED_STEPS}")
