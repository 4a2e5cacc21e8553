"""Turns make's variables into one checked value. They arrive by the environment, not by a shell."""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from scripts.errors import ScriptError
from scripts.toolchain import ROOT

EXAMPLES = ROOT / "verilog"


@dataclass(frozen=True)
class Settings:
    sources: list[Path]
    top: str
    chip_flags: list[str]
    synth_flags: list[str]
    place_flags: list[str]
    route_flags: list[str]
    compare_flags: list[str]

    @property
    def name(self) -> str:
        return self.sources[0].stem


def words_of(variable: str, value: str) -> list[str]:
    try:
        return shlex.split(value)
    except ValueError as error:
        raise ScriptError(f"cannot split {variable} into words: {error}") from error


def flags(**values: str) -> list[str]:
    return [f"--{name}={value}" for name, value in values.items() if value]


def find_file(name: str, suffix: str) -> Path | None:
    """A path as given, or else a file of the examples, whose suffix may be left out."""
    candidates = [Path(name).expanduser(), EXAMPLES / name, EXAMPLES / (name + suffix)]
    return next((path for path in candidates if path.is_file()), None)


def find_sources(design: str) -> list[Path]:
    examples = ", ".join(sorted(path.name for path in EXAMPLES.glob("*.v")))
    remedy = f"set DESIGN to one or more Verilog files, or to one of {examples}"
    if not design.strip():
        raise ScriptError("no design was named", remedy)
    if whole := find_file(design, ".v"):  # one path, even if it has spaces
        return [whole]
    sources = []
    for name in words_of("DESIGN", design):
        source = find_file(name, ".v")
        if source is None:
            raise ScriptError(f"there is no file `{name}`, here or in verilog/", remedy)
        sources.append(source)
    return sources


def pin_flags(sources: list[Path], named: str) -> list[str]:
    """frazil decides whether the PCF beside the sources suits the device."""
    beside = (source.with_suffix(".pcf") for source in sources)
    board = flags(board=str(next((path for path in beside if path.is_file()), "")))
    if named == "none":
        return [*board, "--no-pcf"]
    pcf = find_file(named, ".pcf") if named else ""
    if pcf is None:
        raise ScriptError(f"there is no PCF file `{named}`", "correct it, or use PCF=none")
    return board + flags(pcf=str(pcf))


def placer_flags(placer: str, placers: str) -> list[str]:
    """One for each, since the path of a program may have a space."""
    return [f"--placers={name}" for name in [placer, *words_of("PLACERS", placers)] if name]


def read_settings(environment: Mapping[str, str]) -> Settings:
    def variable(name: str) -> str:
        return environment.get(name, "").strip()

    sources = find_sources(variable("DESIGN"))
    # What nobody chose is left to frazil, which says when it uses a default.
    chip = flags(device=variable("DEVICE"), package=variable("PACKAGE"))
    chip += pin_flags(sources, variable("PCF"))
    shared = chip + flags(freq=variable("FREQ"))
    shared += flags(effort=variable("EFFORT")) + words_of("FLAGS", variable("FLAGS"))
    seed, placer = variable("SEED"), variable("PLACER")
    placers = placer_flags(placer, variable("PLACERS"))
    return Settings(
        sources=sources,
        top=variable("TOP"),
        chip_flags=chip,
        synth_flags=words_of("SYNTH_FLAGS", variable("SYNTH_FLAGS")),
        place_flags=shared + flags(placer=placer, seed=seed),
        route_flags=flags(seed=seed) + words_of("ROUTE_FLAGS", variable("ROUTE_FLAGS")),
        compare_flags=shared + placers + flags(seeds=variable("SEEDS") or seed),
    )
