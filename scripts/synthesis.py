"""Runs `frazil synth`, and finds out which files the netlist depends on."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from scripts import toolchain
from scripts.errors import ScriptError

SCRIPT = toolchain.ROOT / "yosys" / "synth_ice40.ys"


def files_read(dependency_file: Path, folder: Path) -> list[Path]:
    """The inputs in a make rule from Yosys, less those that exist only inside its sandbox."""
    _, *lists = re.split(r":(?: |$)", dependency_file.read_text().strip(), maxsplit=1)
    names = re.findall(r"(?:\\ |\S)+", "".join(lists))
    paths = (folder / name.replace("\\ ", " ") for name in names)
    return [path.resolve() for path in paths if path.is_file()]


def files_quoted(verilog: Path, folder: Path) -> list[Path]:
    """The files that a source names in strings. Older Yosys lists no input of $readmemh."""
    names = set(re.findall(r'"([^"\0\n]+)"', verilog.read_text(errors="replace")))
    paths = (base / name for name in sorted(names) for base in (folder, verilog.parent))
    # Unlike Path.is_file, this does not raise on a string that is too long for a file name.
    return [path.resolve() for path in paths if os.path.isfile(path)]


def synthesize(
    yosys: Path,
    sources: Sequence[Path],
    netlist: Path,
    *,
    flags: Sequence[str],
    top: str = "",
    parameters: Mapping[str, int] | None = None,
) -> list[Path]:
    """Write `netlist`, with the log beside it, and return every file that was read."""
    log, dependencies = netlist.with_name("synth.log"), netlist.with_name("synth.d")
    flags = [*flags, f"--yosys={yosys}", f"--log={log}", f"--deps={dependencies}"]
    flags += [f"--top={top}"] if top else []
    flags += [f"--param={name}={value}" for name, value in (parameters or {}).items()]
    command = [toolchain.frazil(), "synth", *flags, f"--output={netlist}", "--", *sources]
    if subprocess.run(list(map(str, command)), check=False).returncode:
        raise ScriptError(f"frazil could not make {netlist}", f"Yosys's log is {log}")
    folder = sources[0].resolve().parent
    read = files_read(dependencies, folder)
    return read + [quoted for path in read for quoted in files_quoted(path, folder)]
