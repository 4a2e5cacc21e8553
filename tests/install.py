"""Each way of installing gives both commands, and they work outside the checkout.

The builds are unoptimized and share a folder, so that the dependencies compile once.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import unittest
from pathlib import Path

from scripts import manual
from scripts.toolchain import PYPI_VERSIONS, ROOT, VENV

TARGET = Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target").absolute() / "install"
BUILD = {"CARGO_TARGET_DIR": str(TARGET), "CARGO_PROFILE_DEV_DEBUG": "0", "CARGO_INCREMENTAL": "0"}
SYNC_WORD = bytes.fromhex("7eaa997e")


class Install(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.prefix = self.folder / "prefix"

    def call(self, *command, cwd=None, **settings):
        done = subprocess.run(
            [str(word) for word in command],
            cwd=cwd or self.folder,
            env={**os.environ, **BUILD, **settings},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def cargo_install(self, *source):
        self.call("cargo", "install", "--debug", "--locked", "--root", self.prefix, *source)
        self.assert_makes_bitstreams(f"{os.environ['PATH']}:{VENV / 'bin'}")

    def assert_makes_bitstreams(self, tools):
        for name in ("counter.v", "counter.pcf"):
            shutil.copy(ROOT / "verilog" / name, self.folder)
        for line in (
            "frazil place counter.v --hx1k --pcf counter.pcf -o placed.json --html page.html",
            "frazil route placed.json --asc routed.asc",
            "frazil build counter.v --hx1k --pcf counter.pcf --asc built.asc",
            "frazil synth counter.v --hx1k -o counter.json",
            "frazil-ice40 --hx1k --json counter.json --pcf counter.pcf --asc dropped-in.asc",
        ):
            program, *arguments = line.split()
            self.call(self.prefix / "bin" / program, *arguments, PATH=tools)
        for name in ("routed.asc", "built.asc", "dropped-in.asc"):
            self.assertIn(".logic_tile", (self.folder / name).read_text())
        self.assertIn(SYNC_WORD, (self.folder / "counter.bin").read_bytes())

    def test_from_the_package(self):
        shutil.rmtree(TARGET / "package", ignore_errors=True)
        self.call("cargo", "package", "--locked", "--allow-dirty", "--no-verify", cwd=ROOT)
        (crate,) = (TARGET / "package").glob("*.crate")
        with tarfile.open(crate) as archive:
            archive.extractall(self.folder)
        # The package's files all have one old date, so cargo would take an earlier build for new.
        (self.folder / crate.stem / "src" / "lib.rs").touch()
        self.cargo_install("--path", self.folder / crate.stem)

    def test_from_a_git_url(self):
        # A repository of the files as they are now, committed or not.
        repository = self.folder / "frazil.git"
        self.call("git", "init", "--bare", repository)
        git = ["git", f"--git-dir={repository}", f"--work-tree={ROOT}"]
        self.call(*git, "add", "--all", cwd=ROOT)
        self.call(*git, "-c", "user.name=test", "-c", "user.email=", "commit", "--message=test")
        self.cargo_install("--git", repository.as_uri())

    def test_from_a_wheel_that_brings_its_tools(self):
        self.call(VENV / "bin" / "maturin", "build", "--out", self.folder, cwd=ROOT)
        (wheel,) = self.folder.glob("*.whl")
        pins = self.folder / "constraints.txt"
        pins.write_text("".join(f"{name}=={number}\n" for name, number in PYPI_VERSIONS.items()))
        self.call(sys.executable, "-m", "venv", self.prefix)
        self.call(self.prefix / "bin" / "pip", "install", "-c", pins, f"{wheel}[yowasp]")
        self.assert_makes_bitstreams(tools=str(self.folder / "nothing"))

        tutorial = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
        tools = self.prefix / "bin"
        for name in ("sh", "sed"):
            (tools / name).symlink_to(shutil.which(name))
        (self.folder / "empty").mkdir()
        environment = {"PATH": str(tools), "HOME": str(Path.home())}
        self.assertEqual(manual.as_run(tutorial, self.folder / "empty", environment), tutorial)


class Manual(unittest.TestCase):
    def test_output_may_differ_only_in_its_times(self):
        def table(placing, fmax):
            return f"Congestion Placing Routing Fmax\n       1.5    {placing}    0.10 {fmax}\n"

        self.assertTrue(manual.agree(table(0.25, 100), table(0.75, 100)))
        self.assertFalse(manual.agree(table(0.25, 100), table(0.25, 101)))
        self.assertTrue(manual.agree("a\n…\n  time 1.5 s\n", "a\nb\nc\n  time 2.25 s\n"))
        self.assertFalse(manual.agree("a\n…\nd\n", "a\nb\nc\n"))
