"""Reads figures from what the tools write, in the same way for frazil and for nextpnr."""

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


def tightest(clocks: list[tuple[float, float]]) -> float:
    """Of (Fmax, target) pairs, the Fmax with the least margin: the one that a placer works on."""
    fmax, _ = min(clocks, key=lambda clock: clock[0] / clock[1])
    return fmax


def of_report(report: Path) -> Figures:
    """frazil's own estimate for the tightest clock."""
    clocks = [
        (clock["estimated_mhz"], clock["target_mhz"])
        for clock in json.loads(report.read_text())["clocks"]
        if clock["estimated_mhz"] is not None
    ]
    return {"estimate": tightest(clocks)} if clocks else {}


def of_router_log(log: Path) -> Figures:
    """The router's own time, and the routed Fmax of the tightest clock."""
    _, _, after_routing = log.read_text().partition("Routing complete")
    seconds = re.search(r"Router1 time ([\d.]+)s", after_routing)
    clocks = re.findall(
        r"Max frequency for clock .*: ([\d.]+) MHz \(\w+ at ([\d.]+)", after_routing
    )
    if not (seconds and clocks):
        raise ScriptError("nextpnr's log has no router time or no routed clock frequency")
    fmax = tightest([(float(routed), float(target)) for routed, target in clocks])
    return {"router_seconds": float(seconds[1]), "fmax": fmax}
