"""The delays of a family, counted as icetime counts them."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from scripts.devices.chipdb import CREDIT
from scripts.devices.routes import Fabric, wire_delays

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
