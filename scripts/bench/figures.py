"""Measures nextpnr's netlist as frazil's report measures its own."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from pathlib import Path

from scripts.errors import ScriptError

Figures = dict[str, float]


def of_placement(placed: Path) -> Figures:
    """Logic cells, and the half-perimeter wirelength in tiles of the nets that are not global."""
    modules = json.loads(placed.read_text())["modules"].values()
    cells = max((module["cells"] for module in modules), key=len)
    tiles_of_net: dict[int, list[tuple[int, int]]] = defaultdict(list)
    fabric_nets = set()
    for name, cell in cells.items():
        attributes = cell["attributes"]
        site = re.match(r"X(\d+)/Y(\d+)/", attributes.get("NEXTPNR_BEL", attributes.get("BEL", "")))
        if site is None:
            raise ScriptError(f"cell {name} is not placed")
        for port, bits in cell["connections"].items():
            if bits and port != "PACKAGE_PIN":
                tiles_of_net[bits[0]].append((int(site[1]), int(site[2])))
                if cell["port_directions"][port] == "output" and cell["type"] != "SB_GB":
                    fabric_nets.add(bits[0])
    spans = (max(axis) - min(axis) for net in fabric_nets for axis in zip(*tiles_of_net[net]))
    logic_cells = sum(cell["type"] == "ICESTORM_LC" for cell in cells.values())
    return {"logic_cells": logic_cells, "wirelength": sum(spans)}
