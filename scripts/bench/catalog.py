"""What the benchmark measures. Add a design or a variant of frazil here, and nowhere else."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

from scripts.flow.settings import EXAMPLES, board_of
from scripts.toolchain import ROOT

HERE = Path(__file__).resolve().parent
TEST_CASES = ROOT / "tests" / "cases"

LM32 = "pythondata-cpu-lm32==0.0.post199"
PICORV32 = "pythondata-cpu-picorv32==1.0.post218"
SERV = "pythondata-cpu-serv==1.2.0.post146"
VEXRISCV = "pythondata-cpu-vexriscv==1.0.1.post407"


@dataclass(frozen=True)
class Design:
    """Paths given as strings start at the `verilog` folder of the PyPI package, if any."""

    name: str
    requirement: str
    sources: list[str]
    top: str
    device: str
    package: str
    pcf: str | Path = ""
    own_sources: list[Path] = field(default_factory=list)
    parameters: dict[str, int] = field(default_factory=dict)
    # Files for $readmemh: those of the package, and stand-ins (name: words) for those it lacks.
    memory_images: list[str] = field(default_factory=list)
    random_images: dict[str, int] = field(default_factory=dict)
    # Not in the repr, which keys the netlist: that key has the version of Yosys already.
    new_yosys: bool = field(default=False, repr=False)


@dataclass(frozen=True)
class Variant:
    """A way to run `frazil place`."""

    name: str
    flags: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"frazil {self.name}"


def picosoc(board: str, device: str, package: str, *extra: str) -> Design:
    # The order matters: picosoc.v defines macros that picorv32.v reads.
    parts = [f"{board}.v", *extra, "spimemio.v", "simpleuart.v", "picosoc.v"]
    sources = [*(f"picosoc/{part}" for part in parts), "picorv32.v"]
    pcf = f"picosoc/{board}.pcf"
    return Design(f"picosoc-{device}", PICORV32, sources, board, device, package, pcf)


def vexriscv(name: str, core: str, device: str, package: str) -> Design:
    soc = [HERE / "vex_soc.v"]
    return Design(f"{name}-{device}", VEXRISCV, [core], "vex_soc", device, package, own_sources=soc)


def standalone(source: Path, top: str, device: str, package: str) -> Design:
    """One file of this repository, with the PCF beside it."""
    pcf = source.with_suffix(".pcf")
    return Design(f"{source.stem}-{device}", "", [], top, device, package, pcf, [source])


def example(name: str) -> Design:
    board = board_of(EXAMPLES / f"{name}.pcf")
    return standalone(EXAMPLES / f"{name}.v", name, board.device, board.package)


SERVANT_PARTS = ["", "_clock_gen", "_arbiter", "_gpio", "_mux", "_ram", "_timer"]
SERVANT = Design(
    name="servant-hx1k",
    requirement=SERV,
    sources=["servant/service.v", *(f"servant/servant{p}.v" for p in SERVANT_PARTS), "rtl/*.v"],
    top="service",
    device="hx1k",
    package="tq144",
    pcf="data/icestick.pcf",
    parameters={"memsize": 7168},  # leaves one of the 16 RAMs for the register file
    memory_images=["sw/zephyr_hello.hex"],
)

MAIN_DESIGNS = [
    SERVANT,
    Design(
        name="picorv32-lp8k",
        requirement=PICORV32,
        sources=["scripts/icestorm/example.v", "picorv32.v"],
        top="top",
        device="lp8k",
        package="cm81",
        random_images={"firmware.hex": 128},
    ),
    vexriscv("vexmin", "VexRiscv_Min.v", "up5k", "sg48"),
    vexriscv("vexlite", "VexRiscv_Lite.v", "hx8k", "ct256"),
    picosoc("icebreaker", "up5k", "sg48", "ice40up5k_spram.v"),
    picosoc("hx8kdemo", "hx8k", "ct256"),
    vexriscv("vexfull", "VexRiscv.v", "hx8k", "ct256"),
]

# These show whether the gains are general, which they can only while nothing is tuned on them.
UNSEEN_DESIGNS = [
    *map(example, ["counter", "uart", "memory", "fir", "sha256"]),
    standalone(TEST_CASES / "two-clocks.v", "top", "hx1k", "tq144"),
    replace(SERVANT, name="servant-new-yosys-hx1k", new_yosys=True),
    vexriscv("vexlite", "VexRiscv_Lite.v", "up5k", "sg48"),
    Design(
        name="lm32-hx8k",
        requirement=LM32,
        sources=["rtl/lm32_*.v"],
        top="lm32_soc",
        device="hx8k",
        package="ct256",
        own_sources=[HERE / "lm32_config.v", HERE / "lm32_soc.v"],
    ),
]
DESIGNS = MAIN_DESIGNS + UNSEEN_DESIGNS

NORMAL = Variant("normal")
EFFORTS = [Variant("fast", ("--effort", "fast")), NORMAL, Variant("max", ("--effort", "max"))]
# `normal` with one part switched off. Without timing weights there are no cascades or copies.
ABLATIONS = [
    Variant(name, (f"--{name}",))
    for name in ["no-spectral-start", "no-spread", "no-tmdriv", "no-cascade", "no-replicate"]
]
VARIANTS = EFFORTS + ABLATIONS

NEXTPNR_PLACERS = ["heap", "static"]
DEFAULT_SEEDS = [1, 2, 3, 4, 5]
