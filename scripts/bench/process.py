"""Runs one tool, and measures the whole process."""

from __future__ import annotations

import resource
import signal
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.errors import ScriptError

# A router that cannot resolve congestion never stops. The largest design needs a few minutes.
CPU_SECONDS_LIMIT = 400
SHOWN_LINES = 5
KIB_PER_MIB = 1024


class ToolError(ScriptError):
    """A tool ended with a status other than 0."""

    def __init__(self, status: int, printed: str) -> None:
        ending = "\n".join(printed.strip().splitlines()[-SHOWN_LINES:])
        super().__init__(f"exit status {status}:\n{ending}")
        self.printed = printed


class OverrunError(ScriptError):
    """A tool was stopped at the limit of processor time."""

    def __init__(self, seconds: int) -> None:
        super().__init__(f"stopped after {seconds} s of processor time")
        self.seconds = seconds


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="frazil-bench-") as name:
        yield Path(name)


def cpu_time_limit() -> int:
    return resource.getrlimit(resource.RLIMIT_CPU)[0]


def limit_cpu_time(seconds: int) -> None:
    """Every tool started from now on inherits the limit, and so do the tools that it starts."""
    soft, hard = resource.getrlimit(resource.RLIMIT_CPU)
    if soft == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, hard))


def run(command: Sequence[str | Path], folder: Path) -> str:
    """Return what the command printed."""
    done = subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    if done.returncode == -signal.SIGXCPU:
        raise OverrunError(cpu_time_limit())
    if done.returncode:
        raise ToolError(done.returncode, done.stdout)
    return done.stdout


def cost_of(command: Sequence[str | Path], folder: Path) -> dict[str, float]:
    """Wall-clock seconds and peak resident memory."""
    # The peak that the kernel reports for a direct child includes this script's own memory.
    start = time.perf_counter()
    run(["time", "--format=%M", "--output=peak.txt", *command], folder)
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "memory": int((folder / "peak.txt").read_text()) / KIB_PER_MIB}
