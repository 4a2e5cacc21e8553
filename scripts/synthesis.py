"""Runs yosys/synth_ice40.ys on Verilog files, with a native Yosys or the WebAssembly one."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from scripts import toolchain
from scripts.errors import ScriptError

SCRIPT = toolchain.ROOT / "yosys" / "synth_ice40.ys"

# The synth_ice40 options that suit each device: its delay model, then its hard blocks.
DEVICE_OPTIONS = {
    **dict.fromkeys(["lp384", "lp1k", "lp4k", "lp8k"], ("-device lp",)),
    **dict.fromkeys(["hx1k", "hx4k", "hx8k"], ("-device hx",)),
    **dict.fromkeys(["up3k", "up5k"], ("-device u", "-dsp", "-spram")),
    **dict.fromkeys(["u1k", "u2k", "u4k"], ("-device u", "-dsp")),
}


def identifier(name: str) -> str:
    """Refuse a name that could end one Yosys command and start another."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_$]*", name):
        raise ScriptError(
            f"`{name}` is not a plain Verilog name", "use letters, digits, `_` and `$` only"
        )
    return name


def render_script(yosys: Path, device: str, top: str, parameters: Mapping[str, int]) -> str:
    manual = toolchain.output_of([yosys, "-h", "synth_ice40"]).split()
    options = [option for option in DEVICE_OPTIONS[device] if option.split()[0] in manual]
    if top:
        options.append(f"-top {identifier(top)}")
    overrides = "".join(
        f"chparam -set {identifier(name)} {value} {identifier(top)}\n"
        for name, value in parameters.items()
    )
    return overrides + SCRIPT.read_text().replace("@OPTIONS@", " ".join(options))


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
    device: str,
    top: str = "",
    parameters: Mapping[str, int] | None = None,
) -> list[Path]:
    """Write `netlist`, with the script and log beside it, and return every file that was read."""
    # Working beside the sources keeps their location out of cell names, and so out of the result.
    folder = sources[0].resolve().parent

    def argument(path: Path) -> str:
        """Relative, because WebAssembly has its own /tmp; and never like an option or `+/file`."""
        relative = os.path.relpath(path.resolve(), folder)
        return relative if relative[0].isalnum() or relative[0] == "." else f"./{relative}"

    script, log = netlist.with_name("synth.ys"), netlist.with_name("synth.log")
    dependencies, unfinished = netlist.with_name("synth.d"), netlist.with_suffix(".part")
    script.write_text(render_script(yosys, device, top, parameters or {}))
    # With the front end named, a source called x.ys or x.tcl is not run as a script.
    frontend = "verilog -defer" + (" -sv" if any(s.suffix == ".sv" for s in sources) else "")
    command = [str(yosys), "-q", "-f", frontend, "-s", argument(script), "-l", argument(log)]
    command += ["-E", argument(dependencies), "-b", "json", "-o", argument(unfinished)]
    if subprocess.run([*command, *map(argument, sources)], cwd=folder, check=False).returncode:
        raise ScriptError("Yosys could not synthesize the design", f"its log is {log}")
    unfinished.replace(netlist)
    read = files_read(dependencies, folder)
    return read + [quoted for path in read for quoted in files_quoted(path, folder)]
