"""The fastest routes between the tiles of the 8K die, which the placer's wire delays come from.

Each switch costs what icetime charges for it: a span by the tiles from its switch to its tap.
"""

from __future__ import annotations

import heapq
import re
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean

from scripts.devices.chipdb import Tile, sections

# The largest offset between two tiles of any die, plus one.
REACH = 34
CORNERS = ((1, 1), (32, 32))
LONGEST_SPAN = 12
# A LUT takes any local track. An enable or a reset takes one of four, which costs more.
TRACKS = {"to_data": r"local_.*", "to_control": r"local_g([02]_2|[13]_3)"}


@dataclass
class Tap:
    """A wire in one tile."""

    # The spans that it can drive there, each with the name of its switch in the timing file.
    switches: list[tuple[int, str]] = field(default_factory=list)
    # The keys of TRACKS that it reaches there.
    tables: set[str] = field(default_factory=set)


@dataclass
class Fabric:
    """The routing graph between logic cell outputs and local tracks."""

    taps: dict[int, dict[Tile, Tap]] = field(default_factory=lambda: defaultdict(dict))
    outputs: dict[Tile, list[int]] = field(default_factory=lambda: defaultdict(list))


def switch_into(span: str, source: str) -> str | None:
    """A name that ends in `_h` or `_v` still lacks the length."""
    found = re.match(r"sp(4|12)_(?:r_)?([hv])", span)
    if not found:
        return None
    length, axis = found.groups()
    if not source.startswith("sp"):
        return f"Odrv{length}"
    return f"Span{length}Mux_{axis}" if source.startswith(f"sp{length}") else "Sp12to4"


def read_fabric(path: Path) -> Fabric:
    fabric = Fabric()
    names: dict[tuple[str, str, str], str] = {}
    for header, rows in sections(path):
        if header[0] == ".net":
            for x, y, name in rows:
                names[header[1], x, y] = name
                if re.fullmatch(r"lutff_\d/out", name):
                    fabric.outputs[int(x), int(y)].append(int(header[1]))
        elif header[0] in (".buffer", ".routing"):
            _, x, y, target = header[:4]
            name = names[target, x, y]
            tables = {table for table, tracks in TRACKS.items() if re.fullmatch(tracks, name)}
            for _, source in rows if tables or name.startswith("sp") else ():
                tap = fabric.taps[int(source)].setdefault((int(x), int(y)), Tap())
                tap.tables |= tables
                if switch := switch_into(name, names[source, x, y]):
                    tap.switches.append((int(target), switch))
    return fabric


def arrivals_at_tracks(
    fabric: Fabric, output: int, origin: Tile, costs: dict[str, list[int]]
) -> dict[tuple[str, Tile], int]:
    """Dijkstra's search, over the switches by which a wire is entered."""
    at_taps: dict[tuple[int, Tile], int] = {}
    at_tracks: dict[tuple[str, Tile], int] = {}
    # Entering a wire after this time makes none of its taps earlier.
    too_late: dict[int, int] = {}
    queue = [(0, output, origin, "")]
    while queue:
        entered, wire, (x, y), switch = heapq.heappop(queue)
        if entered >= too_late.get(wire, sys.maxsize):
            continue
        by_length = costs[switch]
        too_late.setdefault(wire, entered + by_length[-1] - by_length[0])
        for tile, tap in fabric.taps[wire].items():
            length = max(abs(tile[0] - x), abs(tile[1] - y))
            time = entered + by_length[length] - by_length[0]
            if time >= at_taps.get((wire, tile), sys.maxsize):
                continue
            at_taps[wire, tile] = time
            for table in tap.tables:
                at_tracks[table, tile] = min(time, at_tracks.get((table, tile), time))
            for target, onward in tap.switches:
                if (later := time + costs[onward][0]) < too_late.get(target, sys.maxsize):
                    heapq.heappush(queue, (later, target, tile, onward))
    return at_tracks


def wire_delays(fabric: Fabric, delays: dict[str, float]) -> dict[str, list[list[int]]]:
    """Delay to a local track by offset, as the mean over a tile's eight outputs."""
    lengths = range(LONGEST_SPAN + 1)
    costs = {"": [0 for _ in lengths]}
    for flat in ("Odrv4", "Odrv12", "Sp12to4"):
        costs[flat] = [round(delays[f"{flat}.I.O"]) for _ in lengths]
    for span in (4, LONGEST_SPAN):
        for name in (f"Span{span}Mux_h", f"Span{span}Mux_v"):
            costs[name] = [round(delays[f"{name}{min(length, span)}.I.O"]) for length in lengths]

    samples: dict[tuple[str, int, int], list[int]] = defaultdict(list)
    (low, _), (high, _) = CORNERS
    for x, y in CORNERS:
        for output in fabric.outputs[x, y]:
            arrivals = arrivals_at_tracks(fabric, output, (x, y), costs)
            for (table, (to_x, to_y)), time in arrivals.items():
                # The wiring of the IO tiles is their own.
                if low <= to_x <= high and low <= to_y <= high:
                    samples[table, abs(to_x - x), abs(to_y - y)].append(time)

    def at(table: str, dx: int, dy: int) -> int:
        # Only pads lie further off than the fabric is wide.
        times = samples[table, min(dx, high - low), min(dy, high - low)]
        return round(mean(times) + delays["LocalMux.I.O"])

    return {t: [[at(t, dx, dy) for dx in range(REACH)] for dy in range(REACH)] for t in TRACKS}
