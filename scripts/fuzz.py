"""Fuzz the readers with libFuzzer, for panics, overflows, hangs and runaway memory."""

from __future__ import annotations

import argparse
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scripts import toolchain
from scripts.errors import ScriptError, run_main

SEEDS = toolchain.ROOT / "tests" / "fuzz" / "seeds"
FOLDER = toolchain.ROOT / "build" / "fuzz"
# What cargo-fuzz passes. It would need a second package, and `cargo install --git` then asks which.
RUSTFLAGS = [
    "--cfg=fuzzing",
    "-Coverflow-checks",
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=3",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
    "-Cllvm-args=-sanitizer-coverage-trace-compares",
]
LIMITS = ["-max_len=16384", "-timeout=10", "-rss_limit_mb=1024"]


def build() -> Path:
    # With a target named, the flags do not reach build scripts.
    host = toolchain.output_of(["rustc", "--print", "host-tuple"]).strip()
    target = toolchain.ROOT / "target" / "fuzz"
    command = ["cargo", "build", "--release", "--locked", "--example=fuzz", f"--target={host}"]
    settings = {
        "RUSTFLAGS": " ".join(RUSTFLAGS),
        "CARGO_TARGET_DIR": str(target),
        "CARGO_PROFILE_RELEASE_LTO": "off",
    }
    if subprocess.call(command, cwd=toolchain.ROOT, env={**os.environ, **settings}):
        raise ScriptError("the fuzzer did not compile", "libFuzzer needs a C++ compiler")
    return target / host / "release" / "examples" / "fuzz"


def survives(program: Path, reader: str, seconds: int) -> bool:
    corpus, log = FOLDER / reader, FOLDER / f"{reader}.log"
    corpus.mkdir(parents=True, exist_ok=True)
    flags = [*LIMITS, f"-max_total_time={seconds}", f"-artifact_prefix={corpus}-"]
    environment = {**os.environ, "FRAZIL_READER": reader, "RAYON_NUM_THREADS": "1"}
    with log.open("w") as output:
        command = [str(program), *flags, str(corpus), str(SEEDS / reader)]
        failed = subprocess.call(command, env=environment, stdout=output, stderr=output)
    done = re.search(r"Done (\d+ runs)", log.read_text(errors="replace"))
    print(f"{reader}: {done[1] if done and not failed else f'FAILED, see {log}'}", flush=True)
    return not failed


def main() -> None:
    readers = sorted(folder.name for folder in SEEDS.iterdir())
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--readers", nargs="+", choices=readers, default=readers)
    parser.add_argument("--seconds", type=int, default=600, help="for each reader")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="readers at a time")
    args = parser.parse_args()
    if min(args.seconds, args.jobs) < 1:
        parser.error("--seconds and --jobs must be at least 1")
    program = build()
    with ThreadPoolExecutor(args.jobs) as pool:
        verdicts = list(pool.map(lambda it: survives(program, it, args.seconds), args.readers))
    if not all(verdicts):
        raise ScriptError("the fuzzer found a fault", "its input is beside the log")


if __name__ == "__main__":
    run_main(main)
