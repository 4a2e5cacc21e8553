"""The ports and parameters of hard blocks, in one spelling for both sides of a proof."""

from __future__ import annotations

import re
from typing import Any

Cell = dict[str, Any]
Parameters = dict[str, "int | str"]

PACKED_KINDS = {
    "SB_RAM40_4K": "ICESTORM_RAM",
    "SB_MAC16": "ICESTORM_DSP",
    "SB_SPRAM256KA": "ICESTORM_SPRAM",
    "SB_PLL40": "ICESTORM_PLL",
}
# The codes of Project IceStorm's documentation of the PLL.
PLL_TYPES = {"PAD": 2, "CORE": 3, "2_PAD": 4, "2F_PAD": 6, "2F_CORE": 7}
PLL_FEEDBACK = {"DELAY": 0, "SIMPLE": 1, "PHASE_AND_DELAY": 2, "EXTERNAL": 6}
PLL_OUTPUTS = {"GENCLK": 0, "GENCLK_HALF": 1, "SHIFTREG_90deg": 2, "SHIFTREG_0deg": 3}
# What a parameter is when it is missing.
DEFAULTS = (0, "", "SB_LVCMOS")


def packed_kind(kind: str) -> str:
    return next((packed for stem, packed in PACKED_KINDS.items() if kind.startswith(stem)), kind)


def packed_port(port: str, position: int, width: int) -> str:
    if output := re.fullmatch(r"PLLOUT(CORE|GLOBAL)([AB]?)", port):
        return f"PLLOUT_{output[2] or 'A'}{'_GLOBAL' * (output[1] == 'GLOBAL')}"
    return port.replace("CLKN", "CLK") if width == 1 else f"{port}_{position}"


def value_of(written: int | str) -> int | str:
    """An undefined bit is a zero on the chip."""
    if isinstance(written, int):
        return written
    is_number = re.fullmatch("[01xz]+", written)
    return int(re.sub("[xz]", "0", written), 2) if is_number else written.strip()


def parameters_of(cell: Cell) -> Parameters:
    """By their names after packing, and without those that have their defaults."""
    kind = cell["type"]
    values = {name: value_of(value) for name, value in cell["parameters"].items()}
    if kind.startswith("SB_RAM40_4K"):
        values |= {f"NEG_CLK_{side}": int(f"N{side}" in kind) for side in "RW"}
    if kind.startswith("SB_PLL40_"):
        values["PLLTYPE"] = PLL_TYPES[kind.removeprefix("SB_PLL40_")]
        values["FEEDBACK_PATH"] = PLL_FEEDBACK[str(values.get("FEEDBACK_PATH", "SIMPLE"))]
        for suffix, half in [("", "A"), ("_PORTA", "A"), ("_PORTB", "B")]:
            if selection := values.get(f"PLLOUT_SELECT{suffix}"):
                values[f"PLLOUT_SELECT_{half}"] = PLL_OUTPUTS[str(selection)]
    return {name: value for name, value in values.items() if value not in DEFAULTS}
