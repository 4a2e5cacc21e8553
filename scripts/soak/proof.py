"""Proves that a routed netlist equals its source, with the equivalence checker of Yosys's ABC.

It holds for all values of the pins, the flip-flops and the outputs of hard blocks. A cell that the
packer dropped needs no comparison: if anything depends on it, that differs.
"""

from __future__ import annotations

import re
import subprocess
from functools import cache
from pathlib import Path
from urllib.parse import quote

from scripts.cosim import read_design
from scripts.soak.circuit import (
    Circuit,
    NotProvedError,
    RoutedCircuit,
    Signal,
    SourceCircuit,
    open_port,
)

SECONDS_PER_PROOF = 600
# The first takes a sixth of the time. The second tries harder, and names what differs.
QUICK_CHECK = "miter source.blif routed.blif; ifraig; sat -C 10000"
FULL_CHECK = "cec source.blif routed.blif"


def prove(source_file: Path, routed_file: Path, die: str, abc: Path) -> list[str]:
    """Returns the kinds of the blocks that were compared. Its files go beside `routed_file`."""
    source = SourceCircuit(*read_design(source_file))
    top, modules = read_design(routed_file)
    routed = RoutedCircuit(modules[top], source, die)
    require_same_blocks(source, routed)
    expected, found = paired_results(source, routed)

    folder = routed_file.parent
    sides = {"source": (source, expected), "routed": (routed, found)}
    variables = source.variables | routed.variables
    for side, (circuit, _) in sides.items():
        variables |= {f"{side}:{net}" for net in undriven_nets(circuit)}
    for side, (circuit, results) in sides.items():
        (folder / f"{side}.blif").write_text(blif(side, circuit, sorted(variables), results))
    if not re.search("^UNSATISFIABLE", run_abc(abc, QUICK_CHECK, folder), re.MULTILINE):
        verdict = run_abc(abc, FULL_CHECK, folder)
        if "Networks are equivalent" not in verdict:
            raise NotProvedError(verdict)
    return [kind for kind, _ in routed.blocks.values()]


def run_abc(abc: Path, script: str, folder: Path) -> str:
    done = subprocess.run(
        [str(abc), "-s", "-c", script],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=SECONDS_PER_PROOF,
        check=False,
    )
    return done.stdout + done.stderr


def require_same_blocks(source: Circuit, routed: Circuit) -> None:
    for name, block in routed.blocks.items():
        if source.blocks.get(name) != block:
            raise NotProvedError(f"`{name}` was {source.blocks.get(name)}, and is {block}")


def paired_results(source: Circuit, routed: Circuit) -> tuple[dict[str, Signal], dict[str, Signal]]:
    """What the source leaves undefined may become anything."""
    expected, found = {}, {}
    for owner, after in routed.results.items():
        before = source.results.get(owner)
        if before is None:
            raise NotProvedError(f"`{owner}` is not in the source")
        for what in sorted(before.keys() | after.keys()):
            old, new = (side.get(what, open_port(what)) for side in (before, after))
            if old is None:
                continue
            if new is None:
                raise NotProvedError(f"{what} of `{owner}` has become undefined")
            expected[f"{owner}={what}"] = old
            found[f"{owner}={what}"] = new
    if lost := [
        name for name, it in source.results.items() if "level" in it and name not in routed.results
    ]:
        raise NotProvedError(f"port {lost[0]} is missing")
    return expected, found


def undriven_nets(circuit: Circuit) -> set[Signal]:
    """Each may have any value, and another on the other side."""
    read = {signal for inputs, _ in circuit.gates.values() for signal in inputs}
    read |= {it for results in circuit.results.values() for it in results.values() if it}
    return read - circuit.gates.keys() - circuit.variables


@cache
def escaped(name: str) -> str:
    return quote(name, safe=":=[]$")


@cache
def row_of(row: int, inputs: int) -> str:
    return "".join(str(row >> pin & 1) for pin in range(inputs)) + " 1"


def blif(side: str, circuit: Circuit, variables: list[Signal], results: dict[str, Signal]) -> str:
    lines = [f".model {side}"]
    lines.append(f".inputs {' '.join(map(escaped, variables))}")
    lines.append(f".outputs {' '.join(map(escaped, results))}")
    for output, (inputs, table) in circuit.gates.items():
        # ABC takes a table with no rows only if it has no inputs either.
        lines.append(f".names {' '.join(map(escaped, [*inputs, output] if table else [output]))}")
        lines += [row_of(row, len(inputs)) for row in range(1 << len(inputs)) if table >> row & 1]
    copies = results | {net: f"{side}:{net}" for net in sorted(undriven_nets(circuit))}
    lines += [f".names {escaped(source)} {escaped(copy)}\n1 1" for copy, source in copies.items()]
    return "\n".join([*lines, ".end\n"])
