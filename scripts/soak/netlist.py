"""Random netlists of primitives, in shapes that synthesis seldom makes. They need no Yosys.

Without hard blocks, clocks and asynchronous controls come from pins, so a simulation has no races.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, Union

# A net's number, or the constant "0" or "1".
Bit = Union[int, str]
Ports = Mapping[str, Sequence[Bit]]

PARITY = 0x6996
# Constants, buffers, an inverter and tables that ignore some inputs: what a packer simplifies.
SIMPLE_TABLES = [0x0000, 0xFFFF, 0xAAAA, 0xFF00, 0x0F0F, 0x8888, 0x3C3C, 0xCACA]
PLL_SELECTIONS = ["GENCLK", "GENCLK_HALF", "SHIFTREG_90deg", "SHIFTREG_0deg"]
DSP_PARAMETERS = """NEG_TRIGGER A_REG B_REG C_REG D_REG TOP_8x8_MULT_REG BOT_8x8_MULT_REG
    PIPELINE_16x16_MULT_REG1 PIPELINE_16x16_MULT_REG2 TOPOUTPUT_SELECT:2 TOPADDSUB_LOWERINPUT:2
    TOPADDSUB_UPPERINPUT TOPADDSUB_CARRYSELECT:2 BOTOUTPUT_SELECT:2 BOTADDSUB_UPPERINPUT MODE_8x8
    A_SIGNED B_SIGNED"""
DSP_INPUTS = """CE A:16 B:16 C:16 D:16 AHOLD BHOLD CHOLD DHOLD IRSTTOP IRSTBOT ORSTTOP ORSTBOT
    OLOADTOP OLOADBOT ADDSUBTOP ADDSUBBOT OHOLDTOP OHOLDBOT CI"""
SPRAM_INPUTS = "ADDRESS:14 DATAIN:16 MASKWREN:4 WREN CHIPSELECT STANDBY SLEEP POWEROFF"
RAM_INPUTS = "RCLKE RE RADDR:11 WCLKE WE WADDR:11 MASK:16 WDATA:16"


@dataclass(frozen=True)
class Capacity:
    """The most of each part that a netlist gets. All of them together fit the device."""

    pieces: int
    pads: int = 0
    rams: int = 0
    plls: int = 0
    dsps: int = 0
    sprams: int = 0


def widths(names: str) -> list[tuple[str, int]]:
    """Each name has its width after a colon, unless that is 1."""
    parts = (word.partition(":") for word in names.split())
    return [(name, int(width or 1)) for name, _, width in parts]


class Generator:
    """Logic reads only earlier signals, so it has no loops."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.last_net = 1
        self.ports: dict[str, Any] = {}
        self.cells: dict[str, Any] = {}
        self.clocks = [self.port("input"), self.port("input")]
        self.reset = self.port("input")
        self.signals = [self.port("input") for _ in range(6)]
        self.carries: list[Bit] = []
        # What is sure to reach a pin.
        self.watched: list[Bit] = []
        self.globals: list[Bit] = []

    def net(self) -> Bit:
        self.last_net += 1
        return self.last_net

    def port(self, direction: str, bit: Bit | None = None) -> Bit:
        bit = self.net() if bit is None else bit
        self.ports[f"{direction}{len(self.ports)}"] = {"direction": direction, "bits": [bit]}
        return bit

    def cell(self, kind: str, parameters: Mapping[str, str], inputs: Ports, outputs: Ports) -> None:
        directions = dict.fromkeys(inputs, "input") | dict.fromkeys(outputs, "output")
        if "PACKAGE_PIN" in directions:
            directions["PACKAGE_PIN"] = "inout"
        self.cells[f"cell{len(self.cells)}"] = {
            "type": kind,
            "parameters": parameters,
            "attributes": {},
            "port_directions": directions,
            "connections": {**inputs, **outputs},
        }

    def any_bit(self) -> Bit:
        draw = self.rng.random()
        if draw < 0.1:
            return self.rng.choice("01")
        if draw < 0.2 and self.carries:
            return self.rng.choice(self.carries)
        # Recent signals make deep logic, and LUTs that read one net twice.
        return self.rng.choice(self.signals[-4:] if draw < 0.5 else self.signals)

    def any_inputs(self, names: str) -> dict[str, list[Bit]]:
        return {name: [self.any_bit() for _ in range(width)] for name, width in widths(names)}

    def any_clocks(self, names: str) -> dict[str, list[Bit]]:
        return {name: [self.rng.choice(self.clocks)] for name in names.split()}

    def any_parameters(self, names: str) -> dict[str, str]:
        return {name: f"{self.rng.getrandbits(width):0{width}b}" for name, width in widths(names)}

    def new_outputs(self, names: str) -> dict[str, list[Bit]]:
        outputs = {name: [self.net() for _ in range(width)] for name, width in widths(names)}
        for bits in outputs.values():
            self.signals += bits
            self.watched.append(bits[0])
        return outputs

    def lut(self, table: int, inputs: Sequence[Bit]) -> Bit:
        output = self.net()
        pins = {f"I{pin}": [bit] for pin, bit in enumerate(inputs)}
        self.cell("SB_LUT4", {"LUT_INIT": f"{table:016b}"}, pins, {"O": [output]})
        return output

    def add_piece(self) -> None:
        if self.rng.random() < 0.15:
            self.add_chain(self.rng.randint(1, 11), tap_chance=0.2)
            return
        is_simple = self.rng.random() < 0.25
        table = self.rng.choice(SIMPLE_TABLES) if is_simple else self.rng.getrandbits(16)
        self.signals.append(self.lut(table, [self.any_bit() for _ in range(4)]))

    def add_chain(self, length: int, tap_chance: float) -> None:
        """A tapped carry may later feed LUTs, flip-flops, pads or a second chain."""
        carry = self.rng.choice([self.rng.choice("01"), self.any_bit(), *self.carries[-1:]])
        for _ in range(length):
            a, b, other = (self.any_bit() for _ in range(3))
            if self.rng.random() < 0.7:
                is_usual = self.rng.random() < 0.75
                pins = [other, a, b, carry] if is_usual else [carry, b, other, a]
                self.signals.append(self.lut(PARITY, pins))
            if self.rng.random() < tap_chance / 2:
                a, carry = carry, a
            inputs = {"I0": [a], "I1": [b], "CI": [carry]}
            carry = self.net()
            self.cell("SB_CARRY", {}, inputs, {"CO": [carry]})
            if self.rng.random() < tap_chance:
                self.carries.append(carry)
        self.carries.append(carry)
        self.signals.append(carry)

    def add_flip_flop(self, state: Bit, controls: Sequence[Bit]) -> None:
        edge = self.rng.choice(["", "", "", "N"])
        enabled = self.rng.choice(["", "E"])
        forced = self.rng.choice(["", "SR", "SS", "R", "S"])
        inputs = self.any_clocks("C") | self.any_inputs("D")
        if enabled:
            inputs["E"] = [self.rng.choice(controls)]
        if forced:
            is_asynchronous = len(forced) == 1
            inputs[forced[-1]] = [self.reset if is_asynchronous else self.rng.choice(controls)]
        self.cell(f"SB_DFF{edge}{enabled}{forced}", {}, inputs, {"Q": [state]})

    def add_ram(self) -> None:
        variant = self.rng.choice(["", "NR", "NW", "NRNW"])
        clocks = " ".join(f"{side}CLK{'N' * (f'N{side}' in variant)}" for side in "RW")
        parameters = self.any_parameters("READ_MODE:2 WRITE_MODE:2 INIT_0:256 INIT_F:256")
        inputs = self.any_clocks(clocks) | self.any_inputs(RAM_INPUTS)
        self.cell(f"SB_RAM40_4K{variant}", parameters, inputs, self.new_outputs("RDATA:16"))

    def add_dsp(self) -> None:
        parameters = self.any_parameters(DSP_PARAMETERS)
        # The values that are left out read the DSP below.
        parameters["BOTADDSUB_CARRYSELECT"] = self.rng.choice(["00", "01", "11"])
        parameters["BOTADDSUB_LOWERINPUT"] = self.rng.choice(["00", "01", "10"])
        inputs = self.any_clocks("CLK") | self.any_inputs(DSP_INPUTS)
        self.cell("SB_MAC16", parameters, inputs, self.new_outputs("O:32 CO"))

    def add_spram(self) -> None:
        inputs = self.any_clocks("CLOCK") | self.any_inputs(SPRAM_INPUTS)
        self.cell("SB_SPRAM256KA", {}, inputs, self.new_outputs("DATAOUT:16"))

    def add_pll(self) -> None:
        variant = self.rng.choice(["CORE", "PAD", "2F_CORE", "2F_PAD"])
        halves = ["A", "B"] if variant.startswith("2F") else [""]
        parameters = self.any_parameters("DIVR:4 DIVF:7 FILTER_RANGE:3 FDA_FEEDBACK:4")
        parameters["DIVQ"] = f"{self.rng.randint(1, 6):03b}"
        parameters["FEEDBACK_PATH"] = self.rng.choice(["SIMPLE", "DELAY", "PHASE_AND_DELAY"])
        source = "PACKAGEPIN" if variant.endswith("PAD") else "REFERENCECLK"
        inputs = {source: [self.port("input")]} | self.any_inputs("RESETB BYPASS")
        outputs = self.new_outputs("LOCK")
        for half in halves:
            selector = f"PLLOUT_SELECT_PORT{half}" if half else "PLLOUT_SELECT"
            parameters[selector] = self.rng.choice(PLL_SELECTIONS)
            self.clocks.append(self.net())
            outputs[f"PLLOUT{self.rng.choice(['CORE', 'GLOBAL'])}{half}"] = self.clocks[-1:]
        self.cell(f"SB_PLL40_{variant}", parameters, inputs, outputs)

    def add_pad(self) -> None:
        """The packer takes off the ports that a mode ignores, so they get no signal here."""
        driver, data = self.rng.randint(1, 3), self.rng.randrange(4)
        parameters = self.any_parameters("PULLUP NEG_TRIGGER")
        parameters["PIN_TYPE"] = f"{driver:02b}{data:02b}00"
        inputs = self.any_clocks("INPUT_CLK") | self.any_inputs("CLOCK_ENABLE D_OUT_0")
        if driver != 1:
            inputs |= self.any_inputs("OUTPUT_ENABLE")
        if data == 0:
            inputs |= self.any_inputs("D_OUT_1")
        if driver == 3 or data != 2:
            inputs |= self.any_clocks("OUTPUT_CLK")
        inputs["PACKAGE_PIN"] = [self.port("inout")]
        self.cell("SB_IO", parameters, inputs, self.new_outputs("D_IN_0 D_IN_1"))

    def add_buffer(self) -> None:
        inputs = self.any_inputs("USER_SIGNAL_TO_GLOBAL_BUFFER")
        outputs = self.new_outputs("GLOBAL_BUFFER_OUTPUT")
        self.globals += outputs["GLOBAL_BUFFER_OUTPUT"]
        self.cell("SB_GB", {}, inputs, outputs)

    def add_outputs(self) -> None:
        """Parities keep most of the logic alive, and carry any fault in it to a pin."""
        watched = self.watched + [bit for bit in self.signals if self.rng.random() < 0.6]
        parities: list[Bit] = ["0"] * 4
        for group in range(len(watched) // 3):
            inputs = [*watched[3 * group : 3 * group + 3], parities[group % 4]]
            parities[group % 4] = self.lut(PARITY, inputs)
        for bit in [*parities, self.carries[-1], *(self.any_bit() for _ in range(4))]:
            self.port("output", bit)
        self.cell("$_TBUF_", {}, self.any_inputs("A E"), {"Y": [self.port("inout")]})

    def finish(self) -> dict[str, Any]:
        names = {f"net{net}": {"bits": [net]} for net in range(2, self.last_net + 1)}
        names |= {name: {"bits": port["bits"]} for name, port in self.ports.items()}
        top = {"attributes": {"top": "1"}, "ports": self.ports, "cells": self.cells}
        return {"modules": {"top": top | {"netnames": names}}}


def random_netlist(rng: Random, capacity: Capacity) -> dict[str, Any]:
    """Yosys JSON with 19 ports, which fit the smallest package, and one for each pad and PLL."""
    generator = Generator(rng)
    # Mostly small, since many shapes find more faults than large ones.
    pieces = rng.randint(4, rng.randint(4, capacity.pieces))
    states = [generator.net() for _ in range(rng.randint(1, pieces))]
    generator.signals += states
    for _ in range(pieces // 2):
        generator.add_piece()
    for add, limit in [
        (generator.add_pll, capacity.plls),
        (generator.add_buffer, 1),
        (generator.add_pad, capacity.pads),
        (generator.add_ram, capacity.rams),
        (generator.add_dsp, capacity.dsps),
        (generator.add_spram, capacity.sprams),
    ]:
        for _ in range(rng.randint(0, limit)):
            add()
    for _ in range(pieces // 2):
        generator.add_piece()
    generator.add_chain(rng.randint(1, pieces), tap_chance=0)
    controls = [generator.any_bit(), generator.any_bit(), generator.reset]
    # No global network reaches both enables and resets, and frazil refuses a buffer that must.
    controls = [generator.reset if bit in generator.globals else bit for bit in controls]
    for state in states:
        generator.add_flip_flop(state, controls)
    generator.add_outputs()
    return generator.finish()
