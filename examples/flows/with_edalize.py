"""Builds top.v and top.pcf for the iCEstick with edalize, into build/top.bin.

python with_edalize.py [TOP_MODULE]

edalize runs `nextpnr-ice40` from PATH, so put a link of that name to frazil-ice40 first on it.
No real nextpnr is needed.
"""

import sys
from pathlib import Path

from edalize.flows.icestorm import Icestorm

SOURCES = {"top.v": "verilogSource", "top.pcf": "PCF"}


def build(top_module: str) -> None:
    files = [
        {"name": str(Path(name).resolve()), "file_type": kind} for name, kind in SOURCES.items()
    ]
    description = {
        "name": "top",
        "toplevel": top_module,
        "files": files,
        "flow_options": {"nextpnr_options": ["--hx1k", "--package", "tq144"]},
    }
    Path("build").mkdir(exist_ok=True)
    flow = Icestorm(description, "build")
    flow.configure()
    flow.build()


if __name__ == "__main__":
    build(sys.argv[1] if len(sys.argv) > 1 else "top")
