"""Measures each kind of job at one size and at ten times that, and rewrites docs/limits.md."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from scripts import toolchain
from scripts.bench import machine, page, process
from scripts.bench.process import scratch_folder
from scripts.bench.tables import markdown
from scripts.errors import run_main

PAGE = toolchain.ROOT / "docs" / "limits.md"
REPEATS = 3
# How far back in the list a cell, node or block finds its neighbours.
REACH = 50

Files = dict[str, str]


def near(rng: Random, index: int) -> int:
    return max(0, index - rng.randint(1, REACH))


def netlist(size: int, has_wide_net: bool = False) -> Files:
    """A row of registered LUTs. Nets 2 and 3 are the pins, and cell k drives net k + 4."""
    rng = Random(1)
    cells: dict[str, Any] = {}
    for k in range(size):
        third = 3 if has_wide_net else near(rng, k) + 3
        inputs = {"I0": [k + 3], "I1": [near(rng, k) + 3], "I2": [third]}
        cells[f"c{k}"] = {
            "type": "ICESTORM_LC",
            "parameters": {"LUT_INIT": 0x9696, "DFF_ENABLE": 1},
            "connections": {**inputs, "CLK": [2], "O": [k + 4]},
        }
    ends = [("clk", "input", 2), ("a", "input", 3), ("y", "output", size + 3)]
    ports = {name: {"direction": way, "bits": [bit]} for name, way, bit in ends}
    return {"in": json.dumps({"modules": {"top": {"ports": ports, "cells": cells}}})}


def edges(size: int) -> Files:
    rng = Random(1)
    return {"in": "".join(f"{k} {near(rng, k)}\n" for k in range(size) for _ in range(3))}


def star(size: int) -> Files:
    return {"in": "".join(f"hub n{k}\n" for k in range(size))}


def blocks(size: int) -> Files:
    rng = Random(1)
    shapes = (f"b{k} softrectangular {rng.randint(10, 100)} 0.33 3\n" for k in range(size))
    nets = (f"NetDegree : 3\nb{k}\nb{near(rng, k)}\nb{near(rng, k)}\n" for k in range(size))
    return {"in.blocks": "".join(shapes), "in.nets": "".join(nets)}


JOBS: list[tuple[str, str, int, Callable[[int], Files]]] = [
    ("place in --hx8k", "Sinks of one net", 500, lambda size: netlist(size, has_wide_net=True)),
    ("place in --hx8k", "Logic cells", 700, netlist),
    ("graph in --unpacked", "Cells", 10_000, netlist),
    ("embed in --placer normalized", "Nodes", 10_000, edges),
    ("embed in --placer force", "Nodes", 10_000, edges),
    ("embed in --placer force", "Edges at one node", 500, star),
    ("partition in", "Nodes", 500, edges),
    ("partition in", "Edges at one node", 500, star),
    ("bisect in", "Nodes", 2_000, edges),
    ("floorplan in.blocks", "Blocks", 300, blocks),
]


def measure(command: str, files: Files, folder: Path) -> dict[str, float]:
    for name, text in files.items():
        (folder / name).write_text(text)
    words = [str(toolchain.frazil()), *command.split(), "-o", "out"]
    runs = [process.cost_of(words, folder) for _ in range(REPEATS)]
    return {key: median(run[key] for run in runs) for key in runs[0]}


def main() -> None:
    rows = []
    with scratch_folder() as folder:
        for command, unit, size, make_files in JOBS:
            small, large = (measure(command, make_files(it), folder) for it in (size, 10 * size))
            figures = [f"{large['seconds']:.2f}", f"{large['memory']:.0f}"]
            ratios = [f"{large[key] / small[key]:.1f}" for key in ("seconds", "memory")]
            name = " ".join(word for word in command.split() if not word.startswith("in"))
            rows.append([f"`{name}`", unit, f"{10 * size:,}", *figures, *ratios])
            toolchain.announce(" ".join(rows[-1]))
    headings = ["Command", "Size in", "Size", "Seconds", "MiB", "Time ratio", "Memory ratio"]
    table = f"{markdown(headings, rows, text_columns=2)}\n\nMachine: {machine.describe()}."
    PAGE.write_text(page.with_sections(PAGE.read_text(), {"growth": table}))


if __name__ == "__main__":
    run_main(main)
