#!/usr/bin/env python3
"""Simulate a bitstream beside the netlist that it came from, on the same random inputs.

IceStorm turns the bitstream back into Verilog, so nothing here trusts the placer or the router.
Only the pins are compared. A design that makes clocks or asynchronous resets in the fabric can
differ by races alone.

Exits 0 if the two agree, 1 if they differ, and 2 if they could not be compared.
Needs yosys, icebox_vlog and iverilog.
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Module = dict[str, Any]

# Each input is held low, held high or random for an epoch, so that resets and enables both rest.
EPOCHS = 6
UNMODELLED = ("SB_PLL", "SB_HFOSC", "SB_LFOSC", "SB_MAC16", "SB_SPRAM", "SB_RGB")
CLOCK_PORT = re.compile(r"C|[RW]CLKN?|\w*_CLK")
TRISTATE_MODEL = r"module \$_TBUF_ (input A, E, output Y); assign Y = E ? A : 1'bz; endmodule"


class CannotCompareError(Exception):
    """A tool is missing or failed, or the design has a cell with no model."""


@dataclass
class Pin:
    """One bit of a port, with its wire in the test bench and its pad in the bitstream."""

    port: str
    wire: str
    direction: str
    is_clock: bool
    pad: str | None


def find_tool(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise CannotCompareError(f"{name} is not on PATH; `make test` installs it")
    return path


def run(command: list[str], folder: Path) -> str:
    program = find_tool(command[0])
    done = subprocess.run([program, *command[1:]], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise CannotCompareError(f"{command[0]} failed: {done.stderr.strip()[-600:]}")
    return done.stdout


def read_design(path: Path) -> tuple[str, dict[str, Module]]:
    """The top module's name and the design's own modules, in a form that any Yosys reads."""
    modules = {
        name: module
        for name, module in json.loads(path.read_text())["modules"].items()
        if not {"blackbox", "whitebox"} & module.get("attributes", {}).keys()
    }
    for module in modules.values():
        cells = module.get("cells", {}).items()
        module["cells"] = {name: cell for name, cell in cells if cell["type"] != "$scopeinfo"}
    return max(modules, key=lambda name: "top" in modules[name].get("attributes", {})), modules


def clock_bits(module: Module, modules: dict[str, Module]) -> set[int]:
    """The nets that reach a clock input, through submodules and global buffers."""
    clocks: set[int] = set()
    for cell in module["cells"].values():
        inner = modules.get(cell["type"])
        inner_clocks = clock_bits(inner, modules) if inner else set()
        for port, bits in cell["connections"].items():
            if inner:
                pairs = zip(bits, inner["ports"][port]["bits"])
                clocks.update(outside for outside, inside in pairs if inside in inner_clocks)
            elif CLOCK_PORT.fullmatch(port):
                clocks.update(bits)
    for cell in module["cells"].values():
        ports = cell["connections"]
        if clocks.intersection(ports.get("GLOBAL_BUFFER_OUTPUT", [])):
            clocks.update(ports.get("USER_SIGNAL_TO_GLOBAL_BUFFER") or ports["PACKAGE_PIN"])
    return clocks


def match_pins(source: Module, clocks: set[int], placed: Module, decoded: str) -> list[Pin]:
    header = decoded[: decoded.index(";", decoded.index("module bitstream"))]
    used_pads = set(re.findall(r"io_\d+_\d+_\d+", header))
    pad_of_net = {}
    for cell in placed["cells"].values():
        if cell["type"] == "SB_IO" and cell["connections"].get("PACKAGE_PIN"):
            site = cell["attributes"].get("NEXTPNR_BEL") or cell["attributes"]["BEL"]
            pad = "io_{}_{}_{}".format(*re.findall(r"\d+", site))
            if pad in used_pads:
                pad_of_net[cell["connections"]["PACKAGE_PIN"][0]] = pad
    pins: list[Pin] = []
    for name, port in source["ports"].items():
        # nextpnr pads a bus such as [9:6] down to bit 0.
        placed_bits = placed["ports"][name]["bits"][-len(port["bits"]) :]
        for bit, placed_bit in zip(port["bits"], placed_bits):
            wire = f"pin{len(pins)}"
            pins.append(
                Pin(name, wire, port["direction"], bit in clocks, pad_of_net.get(placed_bit))
            )
    return pins


def test_bench(top: str, pins: list[Pin], steps: int) -> str:
    """Data changes between clock edges, and no two clocks change at once.

    The outside drives outputs too, weakly, which shows whether both sides let go of a pin.
    """
    wires = []
    for pin in pins:
        strength = "" if pin.direction == "input" else "(weak0, weak1)"
        wires.append(f"reg {pin.wire}; wire {pin.wire}_netlist, {pin.wire}_bitstream;")
        wires += [
            f"assign {strength} {pin.wire}_{side} = {pin.wire};"
            for side in ("netlist", "bitstream")
        ]
    buses: dict[str, list[str]] = {}
    for pin in pins:
        buses.setdefault(pin.port, []).insert(0, f"{pin.wire}_netlist")
    netlist_ports = ", ".join(f".\\{port} ({{{', '.join(bus)}}})" for port, bus in buses.items())
    bitstream_ports = ", ".join(f".{pin.pad}({pin.wire}_bitstream)" for pin in pins if pin.pad)

    clocks = [pin.wire for pin in pins if pin.is_clock]
    data = [pin.wire for pin in pins if not pin.is_clock]
    start = "".join(f"#1 {wire} = 0; " for wire in data + clocks)
    drive = "".join(
        f"{wire} = mode[{k}] < 2 ? mode[{k}][0] : $random(seed) >> 9; "
        for k, wire in enumerate(data)
    )
    tick = "".join(f"#1 if ($random(seed) >> 9 & 7) {wire} = ~{wire}; " for wire in clocks)
    compare = "".join(
        f"compare({pin.wire}_netlist, {pin.wire}_bitstream); "
        for pin in pins
        if pin.direction != "input"
    )
    return f"""{TRISTATE_MODEL}
module cosim_bench;
  {" ".join(wires)}
  integer seed = 1, seen = 0, wrong = 0, epoch, step, k;
  reg [2:0] mode[0:{len(data)}];
  \\{top} netlist ({netlist_ports});
  bitstream bitstream ({bitstream_ports});
  task compare(input expected, input found);
    if (expected !== 1'bx) begin
      seen = seen + 1;
      if (found !== expected) wrong = wrong + 1;
    end
  endtask
  initial begin
    {start}
    for (epoch = 0; epoch < {EPOCHS}; epoch = epoch + 1) begin
      for (k = 0; k < {len(data)}; k = k + 1)
        mode[k] = epoch < 2 ? epoch : epoch == 2 ? 7 : $random(seed) >> 9;
      for (step = 0; step < {steps}; step = step + 1) begin #1 {drive} {tick} #1 {compare} end
    end
    $display("seen %0d wrong %0d", seen, wrong);
    $finish;
  end
endmodule
"""


def simulate(netlist: Path, placed: Path, asc: Path, steps: int) -> tuple[int, int]:
    """Return how many output bits were compared, and how many of them differed."""
    top, modules = read_design(netlist)
    kinds = {cell["type"] for module in modules.values() for cell in module["cells"].values()}
    if unmodelled := sorted(kind for kind in kinds if kind.startswith(UNMODELLED)):
        raise CannotCompareError(f"{', '.join(unmodelled)} cannot be simulated from a bitstream")
    placed_top, placed_modules = read_design(placed)
    models = Path(find_tool("yosys")).resolve().parents[1] / "share/yosys/ice40/cells_sim.v"

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        decoded = run(["icebox_vlog", "-s", "-n", "bitstream", str(asc.resolve())], folder)
        clocks = clock_bits(modules[top], modules)
        pins = match_pins(modules[top], clocks, placed_modules[placed_top], decoded)
        (folder / "bitstream.v").write_text(decoded)
        (folder / "bench.v").write_text(test_bench(top, pins, steps))
        (folder / "netlist.json").write_text(json.dumps({"modules": modules}))
        # Icarus is far slower on wide buses than on single wires.
        export = "read_json netlist.json; splitnets; opt_clean -purge; write_verilog netlist.v"
        run(["yosys", "-q", "-p", export], folder)
        sources = ["bench.v", "netlist.v", "bitstream.v", str(models)]
        options = ["-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-s", "cosim_bench", "-o", "simulation"]
        run(["iverilog", *options, *sources], folder)
        counts = re.search(r"seen (\d+) wrong (\d+)", run(["vvp", "simulation"], folder))
    if counts is None or counts[1] == "0":
        raise CannotCompareError("no output of the netlist ever had a defined value")
    return int(counts[1]), int(counts[2])


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("netlist", type=Path, help="the JSON netlist from Yosys")
    parser.add_argument("placed", type=Path, help="the placed JSON netlist, for its pins")
    parser.add_argument("asc", type=Path, help="the routed bitstream, as text")
    parser.add_argument("--steps", type=int, default=1200, help=f"in each of {EPOCHS} epochs")
    args = parser.parse_args()
    try:
        seen, wrong = simulate(args.netlist, args.placed, args.asc, args.steps)
    except (CannotCompareError, OSError, json.JSONDecodeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if wrong:
        print(f"the bitstream differs from the netlist on {wrong} of {seen} output bits")
        return 1
    print(f"the bitstream agrees with the netlist on all {seen} output bits")
    return 0


if __name__ == "__main__":
    sys.exit(main())
