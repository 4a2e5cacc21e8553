"""nextpnr runs this before it routes, to put its cells on the sites that frazil has chosen.

frazil appends the call, with the sites and the clock targets as JSON in hexadecimal, so that no
name can become code.
"""

import json
from typing import Any


def bind(context: Any, strength: Any, data_in_hex: str) -> None:
    sites: dict[str, tuple[str, bool]]
    targets: dict[str, float]
    sites, targets = json.loads(bytes.fromhex(data_in_hex))
    for name, mhz in targets.items():
        context.addClock(name, mhz)
    for name, cell in context.cells:
        site, is_in_falling_tile = sites[name]
        # The two pads of a tile have one bit for their clock edge, and must agree on it.
        if is_in_falling_tile:
            cell.setParam("NEG_TRIGGER", "1")
        if cell.bel is None:
            context.bindBel(site, cell, strength)
