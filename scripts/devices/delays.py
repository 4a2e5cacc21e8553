"""The delays of a family.

The placer's wire delays are the shortest routes through the 8K die's switches, each switch costing
what nextpnr's timer charges for it. The routed delays are counted as icetime counts them.
"""

from __future__ import annotations

import heapq
import re
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from typing import Any

from scripts.devices.chipdb import CREDIT, Tile, sections

# The largest offset between two tiles of any die, plus one.
REACH = 34
MULTIPLIERS = ("8X8", "16X16")
PAD_DELAYS = {
    "input_buffer": "IO_PAD.PACKAGEPIN.DOUT",
    "output_buffer": "IO_PAD.DIN.PACKAGEPIN",
    "to_fabric": "PRE_IO.PADIN.DIN0",
    "from_fabric": "PRE_IO.DOUT0.PADOUT",
    "enable_from_fabric": "PRE_IO.OUTPUTENABLE.PADOEN",
    "latch_to_fabric": "PRE_IO.LATCHINPUTVALUE.DIN0",
    "input_setup": "PRE_IO.setup.PADIN",
    "clock_to_buffer": "PRE_IO.OUTPUTCLK.PADOUT",
}


def read_timings(path: Path) -> dict[str, float]:
    """Worst-corner delays, keyed `CELL.FROM.TO` or `CELL.setup.PORT`, without bus indices."""
    delays: dict[str, float] = defaultdict(float)
    cell = ""
    for line in path.read_text().splitlines():
        words = re.sub(r"(pos|neg)edge:|\[\d+\]", "", line).split()
        if words[:1] == ["CELL"]:
            cell = words[1]
        elif words[:1] in (["IOPATH"], ["SETUP"]) and "*" not in line:
            pins = words[1:3] if words[0] == "IOPATH" else ["setup", words[1]]
            key = ".".join([cell, *pins])
            delays[key] = max(delays[key], *(float(word.split(":")[2]) for word in words[3:]))
    return dict(delays)


@dataclass
class Fabric:
    """The routing graph between logic cell outputs and local tracks."""

    switches: dict[int, list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))
    outputs: dict[Tile, list[int]] = field(default_factory=lambda: defaultdict(list))
    tracks: dict[Tile, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))


def switch_type(source: str, target: str) -> str | None:
    if target.startswith("local_"):
        return "LocalMux"
    if target.startswith("sp4_"):
        if source.startswith("sp12_"):
            return "Sp12to4"
        return "Span4Mux_h4" if target.startswith("sp4_h") else "Span4Mux_v4"
    if target.startswith("sp12_"):
        return "Span12Mux_h12" if target.startswith("sp12_h") else "Span12Mux_v12"
    return None


def read_fabric(path: Path) -> Fabric:
    fabric = Fabric()
    names: dict[tuple[str, str, str], str] = {}
    for header, rows in sections(path):
        if header[0] == ".net":
            for x, y, name in rows:
                names[header[1], x, y] = name
                if re.fullmatch(r"lutff_\d/out", name):
                    fabric.outputs[int(x), int(y)].append(int(header[1]))
                elif name.startswith("local_"):
                    fabric.tracks[int(x), int(y)][name] = int(header[1])
        elif header[0] in (".buffer", ".routing"):
            _, x, y, target = header[:4]
            for _, source in rows:
                if kind := switch_type(names[source, x, y], names[target, x, y]):
                    fabric.switches[int(source)].append((int(target), kind))
    return fabric


def shortest_routes(fabric: Fabric, start: int, cost: dict[str, int]) -> dict[int, int]:
    reached = {start: 0}
    queue = [(0, start)]
    while queue:
        delay, wire = heapq.heappop(queue)
        if delay > reached[wire]:
            continue
        for target, kind in fabric.switches.get(wire, ()):
            if delay + cost[kind] < reached.get(target, sys.maxsize):
                reached[target] = delay + cost[kind]
                heapq.heappush(queue, (reached[target], target))
    return reached


def wire_delays(fabric: Fabric, delays: dict[str, float]) -> dict[str, list[list[int]]]:
    """Delay to a local track by offset, as the mean over a tile's eight outputs.

    A LUT takes any track. An enable or a reset takes one of four, which costs more.
    """
    cost = {key.split(".")[0]: int(delay) for key, delay in delays.items() if key.endswith(".I.O")}
    usable = {"to_data": r"local_.*", "to_control": r"local_g([02]_2|[13]_3)"}
    samples: dict[tuple[str, int, int], list[int]] = defaultdict(list)
    for x, y in ((1, 1), (32, 32)):
        for output in fabric.outputs[x, y]:
            reached = shortest_routes(fabric, output, cost)
            for (to_x, to_y), tracks in fabric.tracks.items():
                if len(tracks) < 32:  # an IO tile, whose wiring is its own
                    continue
                for table, pattern in usable.items():
                    ends = (wire for name, wire in tracks.items() if re.fullmatch(pattern, name))
                    best = min(reached.get(wire, sys.maxsize) for wire in ends)
                    samples[table, abs(to_x - x), abs(to_y - y)].append(best)

    def at(table: str, dx: int, dy: int) -> int:
        # Only pads lie further off than the fabric is wide.
        return round(mean(samples[table, min(dx, 31), min(dy, 31)]))

    return {t: [[at(t, dx, dy) for dx in range(REACH)] for dy in range(REACH)] for t in usable}


def describe_delays(fabric: Fabric, path: Path) -> dict[str, Any]:
    delays = read_timings(path)

    def one(key: str) -> int:
        return int(delays.get(key, 0))  # only UltraPlus parts have DSP and SPRAM

    def per_input(key: str) -> list[int]:
        return [one(key.format(pin)) for pin in range(4)]

    return {
        "credit": CREDIT,
        "lut_to_output": per_input("LogicCell40.in{}.lcout"),
        "lut_to_cascade": per_input("LogicCell40.in{}.ltout"),
        "lut_to_carry": per_input("LogicCell40.in{}.carryout"),
        "lut_setup": per_input("LogicCell40.setup.in{}"),
        "carry": one("LogicCell40.carryin.carryout"),
        "carry_between_tiles": one("ICE_CARRY_IN_MUX.carryinitin.carryinitout"),
        "clock_to_output": one("LogicCell40.clk.lcout"),
        "input_mux": one("InMux.I.O"),
        "enable_mux": one("CEMux.I.O"),
        "reset_mux": one("SRMux.I.O"),
        "global_buffer": one("ICE_GB.USERSIGNALTOGLOBALBUFFER.GLOBALBUFFEROUTPUT"),
        "io_clock_to_output": one("PRE_IO.INPUTCLK.DIN0"),
        "ram_clock_to_output": one("SB_RAM40_4K.RCLK.RDATA"),
        "spram_clock_to_output": one("SB_SPRAM256KA.CLOCK.DATAOUT"),
        "dsp_clock_to_output": one("SB_MAC16_MUL_U_16X16_ALL_PIPELINE.CLK.O"),
        "dsp_clock_to_stage": one("SB_MAC16_MAC_U_8X8_IM_BYPASS.CLK.CO")
        - one("SB_MAC16_MAC_U_8X8_BYPASS.B.CO"),
        "dsp_multiplier": [one(f"SB_MAC16_MUL_U_{size}_BYPASS.B.O") for size in MULTIPLIERS],
        "dsp_adder": [one(f"SB_MAC16_ADS_U_{size}_BYPASS.B.O") for size in ("16P16", "32P32")],
        "dsp_setup_multiplier": [one(f"SB_MAC16_MAC_U_{s}_BYPASS.setup.B") for s in MULTIPLIERS],
        "dsp_setup_adder": one("SB_MAC16_ACC_U_32P32_BYPASS.setup.B"),
        "pads": {name: round(delays[key]) for name, key in PAD_DELAYS.items()},
        "routed": routed_delays(path),
        **wire_delays(fabric, delays),
    }


def read_checks(path: Path, kinds: tuple[str, ...]) -> dict[str, dict[str, int]]:
    """Set-up or hold times by cell and bus. Of a pin's figures, icetime takes the first listed."""
    of_pins: dict[tuple[str, str], float] = {}
    for section in path.read_text().split("CELL ")[1:]:
        cell, *lines = section.strip().splitlines()
        rows = [line.split() for line in lines]
        for row in (row for kind in kinds for row in rows if row[0] == kind):
            of_pins.setdefault((cell, row[1].partition(":")[2]), float(row[3].split(":")[2]))
    of_buses: dict[str, dict[str, int]] = defaultdict(dict)
    for (cell, pin), time in of_pins.items():
        bus = pin.partition("[")[0]
        of_buses[cell][bus] = max(of_buses[cell].get(bus, 0), round(time))
    return of_buses


def routed_delays(path: Path) -> dict[str, Any]:
    delays = read_timings(path)
    setups = read_checks(path, ("SETUP", "RECOVERY"))
    holds = read_checks(path, ("HOLD",))
    blocks = {"ram": "SB_RAM40_4K", "spram": "SB_SPRAM256KA", "io": "PRE_IO"}
    blocks |= {"dsp": "SB_MAC16_MUL_U_16X16_ALL_PIPELINE", "ledda_ip": "SB_LEDDA_IP"}

    def mux(cell: str) -> int:
        return round(delays[f"{cell}.I.O"])

    def by_length(span: int, axis: str) -> list[int]:
        return [mux(f"Span{span}Mux_{axis}{length}") for length in range(span + 1)]

    into_network = mux("gio2CtrlBuf") + mux("GlobalMux")
    from_pad = delays["PRE_IO_GBUF.PADSIGNALTOGLOBALBUFFER.GLOBALBUFFEROUTPUT"]
    from_fabric = delays["ICE_GB.USERSIGNALTOGLOBALBUFFER.GLOBALBUFFEROUTPUT"]
    ledda_outputs = [time for key, time in delays.items() if key.startswith("SB_LEDDA_IP.LEDDCLK")]
    return {
        "span4": [by_length(4, axis) for axis in "hv"],
        "span12": [by_length(12, axis) for axis in "hv"],
        "output_to_span4": mux("Odrv4"),
        "output_to_span12": mux("Odrv12"),
        "span12_to_span4": mux("Sp12to4"),
        "io_span4": mux("IoSpan4Mux"),
        "local": mux("LocalMux"),
        "global_to_local": mux("Glb2LocalMux"),
        "clock_mux": mux("ClkMux"),
        "io_input_mux": mux("IoInMux"),
        "buffer_from_fabric": round(from_fabric) + into_network,
        "buffer_from_pad": round(from_pad - delays["PRE_IO.PADIN.DIN0"]) + into_network,
        "lut_setup": [setups["LogicCell40"][f"in{pin}"] for pin in range(4)],
        "enable_setup": setups["LogicCell40"]["ce"],
        "reset_setup": setups["LogicCell40"]["sr"],
        "reset_recovery": read_checks(path, ("RECOVERY",))["LogicCell40"]["sr"],
        "ledda_clock_to_output": round(max(ledda_outputs, default=0)),
        "block_setups": {kind: setups[cell] for kind, cell in blocks.items()},
        "block_holds": {k: max(holds[cell].values(), default=0) for k, cell in blocks.items()},
    }
