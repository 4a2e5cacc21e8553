"""What a netlist computes, before or after packing, as plain truth tables.

Flip-flops, pads and hard blocks are cut out. What they drive becomes a free variable, and what they
read becomes a result. Both are named after the cell or the port, so the names of two equivalent
netlists match. The cells' behaviour follows Yosys's `ice40/cells_sim.v`.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from scripts.cosim import Module
from scripts.soak import blocks
from scripts.soak.blocks import Cell
from scripts.soak.netlist import Bit
from scripts.toolchain import ROOT

# A name in the BLIF file.
Signal = str
LOW, HIGH = "low", "high"
# The inputs that the hardware reads as high when nothing is routed to them.
HIGH_WHEN_OPEN = {"E", "CEN", "CE", "RCLKE", "WCLKE", "CLOCK_ENABLE"}
BUFFER, MAJORITY, SELECT = 0b10, 0xE8, 0xD8
# For each input of a LUT, the rows in which it is low.
ROWS_WHERE_LOW = [0x5555, 0x3333, 0x0F0F, 0x00FF]
INPUT_PAD, OUTPUT_PAD, TRISTATE_PAD = 0b000001, 0b011001, 0b101001
TWO_OUTPUTS = {code for kind, code in blocks.PLL_TYPES.items() if kind.startswith("2")}
BUFFER_INPUT, BUFFER_OUTPUT = "USER_SIGNAL_TO_GLOBAL_BUFFER", "GLOBAL_BUFFER_OUTPUT"


class NotProvedError(Exception):
    """The netlists differ, or could not be shown to agree."""


@dataclass(frozen=True)
class FlipFlop:
    clock: Signal
    is_falling: bool
    data: Signal
    enable: Signal
    set_or_reset: Signal
    sets: bool
    is_asynchronous: bool


def open_port(port: str) -> Signal:
    return HIGH if port in HIGH_WHEN_OPEN else LOW


def bit_of(cell: Cell, port: str) -> Bit | None:
    return next(iter(cell["connections"].get(port, [])), None)


def number(cell: Cell, parameter: str) -> int:
    return int(blocks.value_of(cell["parameters"].get(parameter, 0)))


def site_of(cell: Cell) -> str:
    return str(cell["attributes"]["NEXTPNR_BEL"])


class Circuit:
    def __init__(self) -> None:
        # Bit `r` of a table is the output when the inputs spell `r`, the first being the lowest.
        self.gates: dict[Signal, tuple[Sequence[Signal], int]] = {LOW: ([], 0), HIGH: ([], 1)}
        self.variables: set[Signal] = set()
        # By cell or port, and then by what is read there. None is an undefined value.
        self.results: dict[str, dict[str, Signal | None]] = {}
        self.blocks: dict[str, tuple[str, blocks.Parameters]] = {}
        # The path of the instance whose cells are being read.
        self.scope = ""

    def gate(self, inputs: Sequence[Signal], table: int) -> Signal:
        output = f"gate{len(self.gates)}"
        self.gates[output] = (inputs, table)
        return output

    def select(self, condition: Signal, then: Signal, otherwise: Signal) -> Signal:
        return self.gate([condition, then, otherwise], SELECT)

    def variable(self, name: str) -> Signal:
        self.variables.add(name)
        return name

    def signal(self, bit: Bit) -> Signal:
        if isinstance(bit, int):
            return f"{self.scope}#{bit}"
        return HIGH if bit == "1" else LOW

    def port(self, cell: Cell, port: str) -> Signal:
        bit = bit_of(cell, port)
        return open_port(port) if bit is None else self.signal(bit)

    def join(self, net: Signal, driver: Signal) -> None:
        if net in self.gates:
            raise NotProvedError(f"net {net} has two drivers")
        self.gates[net] = ([driver], BUFFER)

    def drive(self, bit: Bit | None, driver: Signal) -> None:
        if isinstance(bit, int):
            self.join(self.signal(bit), driver)

    def lut(self, cell: Cell) -> Signal:
        """An input that the table ignores is cut off, for it may close a loop."""
        table = number(cell, "LUT_INIT")
        inputs = [
            self.port(cell, f"I{pin}") if (table ^ table >> (1 << pin)) & rows else LOW
            for pin, rows in enumerate(ROWS_WHERE_LOW)
        ]
        return self.gate(inputs, table)

    def flip_flop(self, name: str, flip_flop: FlipFlop) -> Signal:
        """Records the behaviour, not the ports, so a constant control equals an absent one."""
        state = self.variable(f"{name}:state")
        forced = HIGH if flip_flop.sets else LOW
        loaded = self.select(flip_flop.set_or_reset, forced, flip_flop.data)
        at_once = flip_flop.set_or_reset if flip_flop.is_asynchronous else LOW
        self.results[name] = {
            "next": self.select(flip_flop.enable, loaded, state),
            "set" if flip_flop.sets else "reset": at_once,
            "clock": flip_flop.clock,
            "falling": HIGH if flip_flop.is_falling else LOW,
        }
        return state

    def pin(self, name: str, enable: Signal, data: Signal) -> Signal:
        """Returns the level on the pin, which the outside sets while the design does not."""
        level = self.select(enable, data, self.variable(f"{name}:outside"))
        self.results[name] = {"level": level}
        return level

    def block(self, name: str, cell: Cell) -> None:
        """A hard block, or a pad of the user's own."""
        self.blocks[name] = (blocks.packed_kind(cell["type"]), blocks.parameters_of(cell))
        results = self.results.setdefault(name, {})
        for port, bits in cell["connections"].items():
            for position, bit in enumerate(bits):
                packed = blocks.packed_port(port, position, len(bits))
                if cell["port_directions"][port] == "output":
                    self.drive(bit, self.variable(f"{name}:{packed}"))
                elif port != "PACKAGE_PIN":
                    results[packed] = None if bit == "x" else self.signal(bit)


def port_bits(module: Module) -> Iterator[tuple[str, str, Bit]]:
    """The name, direction and net of each."""
    for name, port in module["ports"].items():
        for position, bit in enumerate(port["bits"]):
            yield f"{name}[{position}]", port["direction"], bit


class SourceCircuit(Circuit):
    """From Yosys's primitives."""

    def __init__(self, top: str, modules: dict[str, Module]) -> None:
        super().__init__()
        self.modules = modules
        self.tristates: dict[Signal, tuple[Signal, Signal]] = {}
        self.add_cells(modules[top])
        cells = modules[top]["cells"].items()
        pads = {bit_of(cell, "PACKAGE_PIN"): name for name, cell in cells}
        # The pads of the user's own, by their ports.
        self.own_pads: dict[str, str] = {}
        for name, direction, bit in port_bits(modules[top]):
            if bit in pads:
                self.own_pads[name] = pads[bit]
            else:
                self.add_port(name, direction, bit)

    def add_port(self, name: str, direction: str, bit: Bit) -> None:
        net = self.signal(bit)
        if direction == "inout" and net in self.tristates:
            self.drive(bit, self.pin(name, *self.tristates[net]))
        elif direction == "input" or bit == "z" or (direction == "inout" and net not in self.gates):
            self.drive(bit, self.pin(name, LOW, LOW))
        else:
            self.pin(name, HIGH, net)
            if bit == "x":
                self.results[name]["level"] = None

    def add_cells(self, module: Module) -> None:
        for own_name, cell in module["cells"].items():
            name, kind = self.scope + own_name, cell["type"]
            if kind in self.modules:
                self.add_instance(name, cell)
            elif kind == "$_TBUF_":
                self.tristates[self.port(cell, "Y")] = (self.port(cell, "E"), self.port(cell, "A"))
            elif kind == "SB_LUT4":
                self.drive(bit_of(cell, "O"), self.lut(cell))
            elif kind == "SB_CARRY":
                inputs = [self.port(cell, port) for port in ("I0", "I1", "CI")]
                self.drive(bit_of(cell, "CO"), self.gate(inputs, MAJORITY))
            elif kind == "SB_GB":
                self.drive(bit_of(cell, BUFFER_OUTPUT), self.port(cell, BUFFER_INPUT))
            elif kind.startswith("SB_DFF"):
                self.add_flip_flop(name, cell)
            else:
                self.block(name, cell)

    def add_instance(self, name: str, cell: Cell) -> None:
        module, outer_scope = self.modules[cell["type"]], self.scope
        outside = {port: list(map(self.signal, bits)) for port, bits in cell["connections"].items()}
        self.scope = f"{name}."
        self.add_cells(module)
        for port, declared in module["ports"].items():
            for outer, inner in zip(outside.get(port, []), declared["bits"]):
                if declared["direction"] == "input":
                    self.drive(inner, outer)
                else:
                    self.join(outer, self.signal(inner))
        self.scope = outer_scope

    def add_flip_flop(self, name: str, cell: Cell) -> None:
        variant = cell["type"].removeprefix("SB_DFF")
        control = variant.lstrip("NE")
        sets = control.endswith("S")
        flip_flop = FlipFlop(
            clock=self.port(cell, "C"),
            is_falling=variant.startswith("N"),
            data=self.port(cell, "D"),
            enable=self.port(cell, "E"),
            set_or_reset=self.port(cell, "S" if sets else "R"),
            sets=sets,
            is_asynchronous=len(control) == 1,
        )
        self.drive(bit_of(cell, "Q"), self.flip_flop(name, flip_flop))


@cache
def die_table(die: str) -> Any:
    return json.loads((ROOT / f"src/device/tables/die-{die}.json").read_text())


def buffer_of_pad(die: str, pad: Sequence[int]) -> str:
    """The site of the buffer that a global pad reaches by a wire of the die, which no net shows."""
    table = die_table(die)
    return "X{}/Y{}/gb".format(*table["global_buffers"][table["global_pads"].index(pad)])


def coordinates(cell: Cell) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", site_of(cell))]


class RoutedCircuit(Circuit):
    """From packed cells. The source tells the user's pads from those that the packer made."""

    def __init__(self, module: Module, source: SourceCircuit, die: str) -> None:
        super().__init__()
        # What reaches each site by a wire of its own: the level of a pad, or a PLL's output.
        self.levels: dict[str, Signal] = {}
        cells: dict[str, Cell] = dict(module["cells"])
        pads = {bit_of(cell, "PACKAGE_PIN"): name for name, cell in cells.items()}
        for port, _, bit in port_bits(module):
            if bit not in pads or source.own_pads.get(port, pads[bit]) != pads[bit]:
                raise NotProvedError(f"port {port} has lost its pad")
            if port not in source.own_pads:
                self.add_plain_pad(port, cells.pop(pads[bit]), die)
        for name, cell in cells.items():
            if cell["type"] == "ICESTORM_PLL":
                self.add_global_outputs(name, cell, die)
        for name, cell in cells.items():
            if cell["type"] == "ICESTORM_LC":
                self.add_logic_cell(name, cell)
            elif cell["type"] == "SB_GB":
                is_wired = "FOR_PAD_IN" in cell["attributes"]
                level = self.levels[site_of(cell)] if is_wired else self.port(cell, BUFFER_INPUT)
                self.drive(bit_of(cell, BUFFER_OUTPUT), level)
            else:
                self.block(name, cell)
                if pad := cell["attributes"].get("BEL_PAD_INPUT"):
                    self.results[name]["PACKAGEPIN"] = self.levels.get(pad)

    def add_plain_pad(self, port: str, pad: Cell, die: str) -> None:
        enables = {INPUT_PAD: LOW, OUTPUT_PAD: HIGH, TRISTATE_PAD: self.port(pad, "OUTPUT_ENABLE")}
        if number(pad, "PIN_TYPE") not in enables:
            raise NotProvedError(f"the pad of {port} has registers")
        level = self.pin(port, enables[number(pad, "PIN_TYPE")], self.port(pad, "D_OUT_0"))
        self.drive(bit_of(pad, "D_IN_0"), level)
        self.levels[site_of(pad)] = level
        if "GLOBAL" in pad["attributes"]:
            self.levels[buffer_of_pad(die, coordinates(pad))] = level

    def add_global_outputs(self, name: str, pll: Cell, die: str) -> None:
        """Each takes the way of a global pad."""
        sites = die_table(die)["blocks"]
        (pads,) = (block["pads"] for block in sites if block["site"] == coordinates(pll))
        ports = ["PLLOUT_A", "PLLOUT_B"] if number(pll, "PLLTYPE") in TWO_OUTPUTS else ["PLLOUT_A"]
        for port in ports:
            self.levels[buffer_of_pad(die, pads[port])] = self.variable(f"{name}:{port}_GLOBAL")

    def add_logic_cell(self, name: str, cell: Cell) -> None:
        output = self.lut(cell)
        self.drive(bit_of(cell, "LO"), output)
        if number(cell, "DFF_ENABLE"):
            flip_flop = FlipFlop(
                clock=self.port(cell, "CLK"),
                is_falling=bool(number(cell, "NEG_CLK")),
                data=output,
                enable=self.port(cell, "CEN"),
                set_or_reset=self.port(cell, "SR"),
                sets=bool(number(cell, "SET_NORESET")),
                is_asynchronous=bool(number(cell, "ASYNC_SR")),
            )
            output = self.flip_flop(name, flip_flop)
        self.drive(bit_of(cell, "O"), output)
        if number(cell, "CARRY_ENABLE"):
            inputs = [self.port(cell, "I1"), self.port(cell, "I2"), self.carry_in(name, cell)]
            self.drive(bit_of(cell, "COUT"), self.gate(inputs, MAJORITY))

    def carry_in(self, name: str, cell: Cell) -> Signal:
        if number(cell, "CIN_CONST"):
            return HIGH if number(cell, "CIN_SET") else LOW
        if bit_of(cell, "CIN") is None:
            # It is then whatever the cell below happens to make.
            return self.variable(f"{name}:open-carry")
        return self.port(cell, "CIN")
