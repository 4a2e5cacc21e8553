"""Takes the design that make's variables describe to a placement or a bitstream."""

from __future__ import annotations

import argparse
import os
import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path

from scripts import fingerprint, synthesis, toolchain
from scripts.errors import ScriptError, run_main
from scripts.flow.settings import Settings, read_settings
from scripts.flow.stamp import Stamp
from scripts.toolchain import announce

# Relative, which is how the WebAssembly tools need their paths.
BUILD = Path("build")


def stamp_for(output: Path, settings: object) -> Stamp:
    return Stamp(output.with_name(f".{output.name}.stamp"), settings)


def run_step(
    program: Path, arguments: Sequence[str | Path], inputs: list[Path], outputs: list[Path]
) -> None:
    """Run a program, unless it has already made these outputs from these inputs."""
    stamp = stamp_for(outputs[0], [fingerprint.of_program(program), arguments])
    if stamp.is_current():
        announce(f"{outputs[0]} is up to date")
        return
    announce(shlex.join([program.name, *map(str, arguments)]))
    if subprocess.run([program, *arguments], check=False).returncode:
        raise ScriptError(f"{program.name} could not make {outputs[0]}")
    stamp.record(inputs + outputs)


def synthesize(settings: Settings, folder: Path) -> Path:
    netlist, yosys = folder / "netlist.json", toolchain.yosys()
    sources = [source.resolve() for source in settings.sources]
    options = synthesis.DEVICE_OPTIONS[settings.device]
    stamp = stamp_for(netlist, [fingerprint.of_program(yosys), sources, settings.top, options])
    if stamp.is_current():
        announce(f"{netlist} is up to date")
        return netlist
    announce(f"Synthesizing {', '.join(source.name for source in sources)} with {yosys.name}")
    read = synthesis.synthesize(yosys, sources, netlist, device=settings.device, top=settings.top)
    stamp.record([*sources, *read, synthesis.SCRIPT, netlist])
    return netlist


def place(settings: Settings, netlist: Path) -> Path:
    placed, report, picture = map(netlist.with_name, ["placed.json", "report.json", "die.svg"])
    outputs: list[str | Path] = ["--report", report, "--svg", picture, "-o", placed]
    run_step(
        toolchain.frazil(),
        ["place", netlist, *settings.place_flags, *outputs],
        inputs=[netlist, settings.pcf] if settings.pcf else [netlist],
        outputs=[placed, report, picture],
    )
    return placed


def route(settings: Settings, placed: Path) -> Path:
    asc, log = placed.with_name(f"{settings.name}.asc"), placed.with_name("route.log")
    router = toolchain.router()
    run_step(
        toolchain.frazil(),
        ["route", placed, *settings.route_flags, "--nextpnr", router, "--log", log, "--asc", asc],
        inputs=[placed, router],
        outputs=[asc],
    )
    return asc


def pack_bitstream(asc: Path) -> None:
    bitstream = asc.with_suffix(".bin")
    run_step(toolchain.icepack(), [asc, bitstream], inputs=[asc], outputs=[bitstream])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m scripts.flow", description=__doc__)
    parser.add_argument("goal", choices=["place", "bitstream"])
    goal = parser.parse_args().goal
    settings = read_settings(os.environ)
    folder = BUILD / settings.name
    folder.mkdir(parents=True, exist_ok=True)
    placed = place(settings, synthesize(settings, folder))
    if goal == "bitstream":
        pack_bitstream(route(settings, placed))


if __name__ == "__main__":
    run_main(main)
