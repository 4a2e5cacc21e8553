"""Takes the design that make's variables describe to a placement, a bitstream or a comparison."""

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
PLACE_OUTPUTS = {
    "--output": "placed.json",
    "--report": "report.json",
    "--svg": "die.svg",
    "--html": "report.html",
}


def stamp_for(output: Path, settings: object) -> Stamp:
    return Stamp(output.with_name(f".{output.name}.stamp"), settings)


def run(program: Path, arguments: Sequence[str | Path]) -> bool:
    announce(shlex.join([program.name, *map(str, arguments)]))
    return subprocess.run([program, *arguments], check=False).returncode == 0


def output_flags(settings: Settings, outputs: dict[str, Path]) -> list[str]:
    """Yosys runs beside the first source, so the page finds the Verilog from there."""
    folder = os.path.relpath(settings.sources[0].resolve().parent)
    return [f"--source-dir={folder}", *(f"{flag}={path}" for flag, path in outputs.items())]


def run_step(
    program: Path, arguments: Sequence[str | Path], inputs: list[Path], outputs: list[Path]
) -> None:
    """Run a program, unless it has already made these outputs from these inputs."""
    stamp = stamp_for(outputs[0], [fingerprint.of_program(program), arguments])
    if stamp.is_current():
        announce(f"{outputs[0]} is up to date")
        return
    if not run(program, arguments):
        raise ScriptError(f"{program.name} could not make {outputs[0]}")
    stamp.record(inputs + outputs)


def synthesize(settings: Settings, folder: Path) -> Path:
    netlist, yosys = folder / "netlist.json", toolchain.yosys()
    sources = [source.resolve() for source in settings.sources]
    flags = settings.chip_flags + settings.synth_flags
    # A change of pins needs no new netlist, but one of the comments that name the chip does.
    pin_lines = (path.read_bytes().splitlines() for path in files_named_in(settings.chip_flags))
    comments = [line for lines in pin_lines for line in lines if b":" in line]
    recipe = [fingerprint.of_program(yosys), sources, settings.top, flags, comments]
    stamp = stamp_for(netlist, recipe)
    if stamp.is_current():
        announce(f"{netlist} is up to date")
        return netlist
    announce(f"Synthesizing {', '.join(source.name for source in sources)} with {yosys.name}")
    read = synthesis.synthesize(yosys, sources, netlist, flags=flags, top=settings.top)
    stamp.record([*sources, *read, synthesis.SCRIPT, netlist])
    return netlist


def files_named_in(flags: list[str]) -> list[Path]:
    """Such as the PCF, a placer or an SDC file in FLAGS, whose contents decide the result."""
    values = (word.partition("=")[2] if word.startswith("--") else word for word in flags)
    return [Path(value) for value in values if os.path.isfile(value)]


def place(settings: Settings, netlist: Path) -> Path:
    outputs = {flag: netlist.with_name(name) for flag, name in PLACE_OUTPUTS.items()}
    run_step(
        toolchain.frazil(),
        ["place", netlist, *settings.place_flags, *output_flags(settings, outputs)],
        inputs=[netlist, *settings.sources, *files_named_in(settings.place_flags)],
        outputs=list(outputs.values()),
    )
    return outputs["--output"]


def compare(settings: Settings, netlist: Path) -> None:
    """Always runs, since what it prints is the point."""
    outputs = {
        f"--{kind}": netlist.with_name(f"compare.{kind}") for kind in ["json", "csv", "html"]
    }
    flags = [*settings.compare_flags, f"--nextpnr={toolchain.router()}"]
    if not run(toolchain.frazil(), ["compare", netlist, *flags, *output_flags(settings, outputs)]):
        raise ScriptError("frazil could not compare the placers")
    announce(f"The pictures are in {outputs['--html']}")


def route(settings: Settings, placed: Path) -> None:
    outputs = {f"--{kind}": placed.with_name(f"{settings.name}.{kind}") for kind in ["bin", "asc"]}
    flags = [*settings.route_flags, f"--log={placed.with_name('route.log')}"]
    # As a flag, the choice of router is among the things that the stamp remembers.
    nextpnr = toolchain.named_by("FRAZIL_NEXTPNR")
    if nextpnr and not any(flag.startswith("--nextpnr") for flag in flags):
        flags.append(f"--nextpnr={nextpnr}")
    run_step(
        toolchain.frazil(),
        ["route", placed, *flags, *(f"{flag}={path}" for flag, path in outputs.items())],
        inputs=[placed, *([nextpnr] if nextpnr else [])],
        outputs=list(outputs.values()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m scripts.flow", description=__doc__)
    parser.add_argument("goal", choices=["place", "bitstream", "compare"])
    goal = parser.parse_args().goal
    settings = read_settings(os.environ)
    folder = BUILD / settings.name
    folder.mkdir(parents=True, exist_ok=True)
    netlist = synthesize(settings, folder)
    if goal == "compare":
        compare(settings, netlist)
    elif goal == "bitstream":
        route(settings, place(settings, netlist))
    else:
        place(settings, netlist)


if __name__ == "__main__":
    run_main(main)
