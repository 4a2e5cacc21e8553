"""The wires, switches and configuration bits of a die, in a few dozen kilobytes.

Tiles of one kind share a pattern: names for their wires, and multiplexers between those names. A
tile has each switch of its pattern for which it has both wires. The table is one line of JSON with
the patterns, and then the database's number for each name of each tile, or -1. Those are 32-bit
integers, each less the same name's in the last tile of that pattern, which makes them compress.
"""

from __future__ import annotations

import json
import struct
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scripts.devices.chipdb import CREDIT, Tile, numbers, sections
from scripts.devices.dies import DEFAULT_INDEX
from scripts.errors import ScriptError

# A multiplexer's bits, and one value of them. No value stands for the wire that it drives.
Terminal = tuple[tuple[str, ...], str]


@dataclass
class Pattern:
    kind: str
    tiles: list[Tile] = field(default_factory=list)
    # The names that a terminal's wire has in every tile so far. A wire can have several.
    aliases: dict[Terminal, set[str]] = field(default_factory=dict)

    def meet(self, terminal: Terminal, names: set[str]) -> None:
        self.aliases[terminal] = self.aliases.get(terminal, names) & names


def position(bit: str) -> list[int]:
    """The row and the column of `B3[17]`."""
    return numbers(bit[1:-1].split("["))


class Database:
    def __init__(self, path: Path) -> None:
        self.patterns: dict[str, Pattern] = {}
        self.pattern_of: dict[Tile, Pattern] = {}
        self.wires: dict[Tile, dict[str, int]] = defaultdict(dict)
        self.names: dict[tuple[Tile, str], set[str]] = defaultdict(set)
        self.tables: dict[str, tuple[list[str], list[list[str]]]] = {}
        self.blocks: list[dict[str, Any]] = []
        self.switches = 0
        for header, rows in sections(path):
            if header[0] in (".buffer", ".routing"):
                self.add_multiplexer(header, rows)
            elif header[0] == ".net":
                for x, y, name in rows:
                    self.wires[int(x), int(y)][name] = int(header[1])
                    self.names[(int(x), int(y)), header[1]].add(name)
            elif header[0].endswith("_tile"):
                self.add_tile(header[0][1:-5], (int(header[1]), int(header[2])))
            elif header[0] == ".extra_cell":
                self.add_block(header, rows)
            else:
                self.tables[header[0][1:]] = header[1:], rows

    def add_tile(self, kind: str, tile: Tile) -> None:
        # IO tiles face four ways.
        width, height = numbers(self.tables["device"][0][1:3])
        side = [tile[0] == 0, tile[0] == width - 1, tile[1] == 0, tile[1] == height - 1]
        key = f"io{side.index(True)}" if kind == "io" else kind
        self.pattern_of[tile] = self.patterns.setdefault(key, Pattern(kind))
        self.pattern_of[tile].tiles.append(tile)

    def add_multiplexer(self, header: list[str], rows: list[list[str]]) -> None:
        tile = int(header[1]), int(header[2])
        pattern = self.pattern_of[tile]
        bits = tuple(header[4:])
        pattern.meet((bits, ""), self.names[tile, header[3]])
        for value, source in rows:
            pattern.meet((bits, value), self.names[tile, source])
        self.switches += len(rows)

    def add_block(self, header: list[str], rows: list[list[str]]) -> None:
        kind = header[-1]
        site = [*numbers(header[1:-1]), DEFAULT_INDEX.get(kind, 0)][:3]
        links = {row[0]: [*numbers(row[1:3]), row[3]] for row in rows if row[0] != "LOCKED"}
        self.blocks.append({"kind": kind.lower(), "site": site, "links": links})

    def names_of(self, pattern: Pattern) -> list[str]:
        return sorted({name for tile in pattern.tiles for name in self.wires[tile]})

    def describe(self, pattern: Pattern) -> dict[str, Any]:
        names = self.names_of(pattern)
        index = {key: names.index(min(aliases)) for key, aliases in pattern.aliases.items()}
        choices = defaultdict(list)
        for (bits, value), name in sorted(index.items()):
            if value:
                choices[bits].append([int(value[::-1], 2), name])
        size, functions = self.tables[f"{pattern.kind}_tile_bits"]
        return {
            "kind": pattern.kind,
            "columns": int(size[0]),
            "tiles": sorted(pattern.tiles),
            "names": names,
            "functions": {name: [*map(position, bits)] for name, *bits in functions},
            "multiplexers": [
                {"target": index[bits, ""], "bits": [*map(position, bits)], "choices": sources}
                for bits, sources in choices.items()
            ],
        }

    def wire_numbers(self, pattern: Pattern) -> list[list[int]]:
        names = self.names_of(pattern)
        return [[self.wires[tile].get(n, -1) for n in names] for tile in sorted(pattern.tiles)]


def count_switches(pattern: dict[str, Any], wires: list[int]) -> int:
    present = (mux for mux in pattern["multiplexers"] if wires[mux["target"]] >= 0)
    return sum(wires[source] >= 0 for mux in present for _, source in mux["choices"])


def describe_fabric(path: Path) -> bytes:
    database = Database(path)
    patterns = []
    differences = []
    switches = 0
    for pattern in database.patterns.values():
        patterns.append(database.describe(pattern))
        last = [0] * len(patterns[-1]["names"])
        for wires in database.wire_numbers(pattern):
            differences += [wire - before for wire, before in zip(wires, last)]
            switches += count_switches(patterns[-1], wires)
            last = wires
    if switches != database.switches:
        raise ScriptError(f"{path.name} has {database.switches} switches, its patterns {switches}")
    rows = {name: rows for name, (_, rows) in database.tables.items()}
    header = {
        "credit": CREDIT,
        "wires": int(database.tables["device"][0][3]),
        "patterns": patterns,
        "blocks": database.blocks,
        "column_buffers": [*map(numbers, rows["colbuf"])],
        "pad_controls": [*map(numbers, rows["ieren"])],
        "pad_to_global_bits": [numbers(row[1:]) for row in sorted(rows["extra_bits"])],
    }
    line = json.dumps(header, separators=(",", ":")) + "\n"
    return line.encode() + struct.pack(f"<{len(differences)}i", *differences)
