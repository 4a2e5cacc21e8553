"""What the benchmark measures. Add a design or a variant of frazil here, and nowhere else."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from scripts.flow.settings import EXAMPLES

OWN_SOURCES = Path(__file__).resolve().parent / "designs"

LM32 = "pythondata-cpu-lm32==0.0.post199"
LOGIKBENCH = "logikbench==1.0.0"
PICORV32 = "pythondata-cpu-picorv32==1.0.post218"
SERV = "pythondata-cpu-serv==1.2.0.post146"
VEXRISCV = "pythondata-cpu-vexriscv==1.0.1.post407"


@dataclass(frozen=True)
class Design:
    """Paths given as strings start at the PyPI package's folder of Verilog, if any."""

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
    new_yosys: bool = False


@dataclass(frozen=True)
class Variant:
    """A way to run frazil."""

    name: str
    flags: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"frazil {self.name}"


def without(part: str) -> Variant:
    """`normal` with one part switched off."""
    return Variant(f"no-{part}", (f"--no-{part}",))


def picosoc(board: str, device: str, package: str, *extra: str) -> Design:
    # The order matters: picosoc.v defines macros that picorv32.v reads.
    parts = [f"{board}.v", *extra, "spimemio.v", "simpleuart.v", "picosoc.v"]
    sources = [*(f"picosoc/{part}" for part in parts), "picorv32.v"]
    pcf = f"picosoc/{board}.pcf"
    return Design(f"picosoc-{device}", PICORV32, sources, board, device, package, pcf)


def vexriscv(name: str, core: str, device: str, package: str) -> Design:
    soc = [OWN_SOURCES / "vex_soc.v"]
    return Design(f"{name}-{device}", VEXRISCV, [core], "vex_soc", device, package, own_sources=soc)


def workload(top: str, device: str, package: str) -> Design:
    """One file that was written for the benchmark, with its PCF."""
    name = f"{top.replace('_', '-')}-{device}"
    source, pcf = OWN_SOURCES / f"{top}.sv", OWN_SOURCES / f"{top}.pcf"
    return Design(name, "", [], top, device, package, pcf, [source], new_yosys=True)


def example(name: str, device: str, package: str) -> Design:
    source, pcf = EXAMPLES / f"{name}.v", EXAMPLES / f"{name}.pcf"
    return Design(f"{name}-{device}", "", [], name, device, package, pcf, [source])


def logikbench(
    top: str, device: str, package: str, *, new_yosys: bool, **parameters: int
) -> Design:
    name, sources = f"{top}-{device}", [f"{top}/rtl/*.v"]
    return Design(
        name, LOGIKBENCH, sources, top, device, package, parameters=parameters, new_yosys=new_yosys
    )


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
    workload("radio", "hx8k", "ct256"),
    workload("video", "hx1k", "tq144"),
    workload("sram_bridge", "hx1k", "tq144"),
]

# These show whether the gains are general, which they can only while nothing is tuned on them.
# Choose one by its kind and size, and never drop or alter it because of its ratios.
UNTUNED_DESIGNS = [
    example("sha256", "up5k", "sg48"),
    Design(
        name="lm32-hx8k",
        requirement=LM32,
        sources=["rtl/lm32_*.v"],
        top="lm32_soc",
        device="hx8k",
        package="ct256",
        own_sources=[OWN_SOURCES / "lm32_config.v", OWN_SOURCES / "lm32_soc.v"],
    ),
    Design(
        name="ethernet-hx1k",
        requirement=LOGIKBENCH,
        sources=["ethmac/rtl/axis_gmii_*.v", "ethmac/rtl/eth_mac_1g.v"],
        top="ethernet_tap",
        device="hx1k",
        package="tq144",
        pcf=OWN_SOURCES / "ethernet_tap.pcf",
        own_sources=[OWN_SOURCES / "ethernet_tap.v"],
        new_yosys=True,
    ),
    logikbench("huffman", "up5k", "sg48", new_yosys=True),
    logikbench("gearbox66", "hx8k", "ct256", new_yosys=False),
    # Narrower than by default, to fit the package's pins and to keep nextpnr's runs short.
    logikbench("dma", "hx8k", "ct256", new_yosys=True, DW=16, AW=16),
    logikbench("fft", "hx8k", "ct256", new_yosys=True, N=16, DW=8),
]
DESIGNS = MAIN_DESIGNS + UNTUNED_DESIGNS

NORMAL = Variant("normal")
EFFORTS = [Variant("fast", ("--effort", "fast")), NORMAL, Variant("max", ("--effort", "max"))]
RANDOM_START = without("spectral-start")
ABLATIONS = [
    RANDOM_START,
    *map(without, ["spread", "tmdriv", "cascade", "replicate", "lookahead", "dissolve", "absorb"]),
]
VARIANTS = EFFORTS + ABLATIONS
DEFAULT_SEEDS = [1, 2, 3, 4, 5]

NEXTPNR_PLACERS = ["heap", "static"]
# Fewer than frazil's, since a run takes minutes.
NEXTPNR_SEEDS = [1, 2, 3]
