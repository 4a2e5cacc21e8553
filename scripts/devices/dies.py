"""The tiles, pins, global networks and hard blocks of a die."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scripts.devices.chipdb import CREDIT, Tile, numbers, sections

TILE_LETTERS = {"logic": "L", "io": "i", "ramb": "R", "ramt": "r", "ipcon": "p", "dsp": "d"}
# nextpnr numbers a hard block for which the database gives no third coordinate.
DEFAULT_INDEX = {"PLL": 3, "WARMBOOT": 0}


def hard_block(header: list[str], rows: list[list[str]]) -> dict[str, Any]:
    kind = header[-1]
    site = [*numbers(header[1:-1]), DEFAULT_INDEX.get(kind, 0)][:3]
    wired = [row for row in rows if len(row) == 4 and re.search("lutff|_op_|mult/|fabout", row[3])]
    return {
        "kind": kind.lower(),
        "site": site,
        "locked_in": next((row[1:] for row in rows if row[0] == "LOCKED"), []),
        "ports": {row[0]: numbers(row[1:3]) for row in wired},
    } | {key: links for key, links in dedicated_wires(rows).items() if links}


def dedicated_wires(rows: list[list[str]]) -> dict[str, dict[str, Any]]:
    """The ports that are wired to a pad, to a global network, or to one logic tile only."""
    ends = [
        (row[0], numbers(row[1:3]), row[3]) for row in rows if len(row) == 4 and row[1].isdigit()
    ]
    return {
        "pads": {port: [*tile, int(wire)] for port, tile, wire in ends if wire.isdigit()},
        "networks": {port: int(wire[-1]) for port, _, wire in ends if "glb_netwk" in wire},
        "exits": {port: tile for port, tile, wire in ends if wire.startswith("neigh_op")},
    }


def boundaries_crossed(names: list[list[str]]) -> Iterator[tuple[int, int]]:
    """The axis and the lower side of each boundary that a wire runs across, if it is a span."""
    for axis, pattern in enumerate([r"sp\d+_h_|span\d+_horz", r"sp\d+_v_|span\d+_vert"]):
        along = [int(name[axis]) for name in names if re.match(pattern, name[2])]
        yield from ((axis, at) for at in range(min(along, default=0), max(along, default=0)))


def describe_die(path: Path) -> dict[str, Any]:
    die: dict[str, Any] = {"credit": CREDIT, "packages": {}, "blocks": []}
    tiles: dict[Tile, str] = {}
    ram_ports: dict[Tile, list[str]] = defaultdict(list)
    crossed: Counter[tuple[int, int]] = Counter()
    for header, rows in sections(path):
        if header[0] == ".device":
            die["name"] = header[1]
            die["width"], die["height"] = numbers(header[2:4])
        elif header[0] == ".pins":
            die["packages"][header[1]] = {row[0]: numbers(row[1:]) for row in rows}
        elif header[0] in (".gbufin", ".gbufpin"):
            key = "global_buffers" if header[0] == ".gbufin" else "global_pads"
            die[key] = [numbers(row[:-1]) for row in sorted(rows, key=lambda row: row[-1])]
        elif kind := re.fullmatch(r"\.([a-z]+)\d?_tile", header[0]):
            tiles[int(header[1]), int(header[2])] = TILE_LETTERS[kind[1]]
        elif header[0] == ".extra_cell":
            die["blocks"].append(hard_block(header, rows))
        elif header[0] == ".net":
            crossed.update(boundaries_crossed(rows))
            for x, y, name in rows:
                if name.startswith("ram/"):
                    ram_ports[int(x), int(y)].append(name.removeprefix("ram/"))
        elif header[0] == ".buffer":
            break
    for driver in (block for block in die["blocks"] if block["kind"] == "rgb_drv"):
        # The database names ordinary pads here, one of them without a pin. In the SG48 package the
        # Ultra has the open-drain pins of the UltraPlus.
        driver["pads"] = {f"RGB{n}": die["packages"]["sg48"][str(39 + n)] for n in range(3)}
    for block in die["blocks"]:
        for network in block.get("networks", {}).values():
            # The database lists a pad for an oscillator's network too, but there is none.
            die["global_pads"][network] = None
    rams = sorted(tile for tile, letter in tiles.items() if letter == "R")
    die["blocks"] += [{"kind": "ram", "site": [x, y, 0], "locked_in": []} for x, y in rams]
    # Blocks of one kind are wired alike, so the first stands for all.
    offsets: dict[str, dict[str, list[int]]] = {}
    for block in die["blocks"]:
        x, y, _ = block["site"]
        ports = block.pop("ports", None)
        if ports is None:
            ports = {port: [x, y + up] for up in (0, 1) for port in ram_ports[x, y + up]}
        moved = {port: [px - x, py - y] for port, (px, py) in ports.items() if (px, py) != (x, y)}
        offsets.setdefault(block["kind"], moved)
    die["port_offsets"] = offsets
    sizes = enumerate([die["width"], die["height"]])
    die["wires_across"] = [[crossed[axis, at] for at in range(size - 1)] for axis, size in sizes]
    die["rows"] = [
        "".join(tiles.get((x, y), " ") for x in range(die["width"])) for y in range(die["height"])
    ]
    return die
