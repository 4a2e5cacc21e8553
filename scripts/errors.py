"""How the scripts fail: one message and exit status 1, with no traceback."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import NoReturn

INTERRUPTED = 130


class ScriptError(Exception):
    """A failure that the user can act on."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause}\n  help: {remedy}" if remedy else cause)


def run_main(main: Callable[[], None]) -> NoReturn:
    try:
        main()
    except (ScriptError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    sys.exit(0)
