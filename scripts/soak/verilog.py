"""Random synchronous designs, for Yosys to map in ways that nobody thought of.

Clocks and asynchronous resets come from pins, and every state has a first value, so a simulation
has neither races nor unknown values.
"""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

OPERATORS = ["+", "+", "-", "^", "^", "&", "|", "~^"]
COMPARISONS = ["<", "<=", ">", "==", "!="]
WIDTHS = [1, 1, 2, 3, 4, 5, 7, 8, 8, 9, 12, 16, 17, 24, 33]
EDGES = ["posedge clock0"] * 5 + ["negedge clock0", "posedge clock1"]
OUTPUTS = 6


@dataclass(frozen=True)
class Room:
    """What a device has room for. A multiplier becomes a DSP on a device that has them."""

    pieces: int
    memories: int
    multiplies: bool = True


class Design:
    """Built piece by piece. Logic reads only earlier wires, so it has no loops."""

    def __init__(self, rng: Random, room: Room) -> None:
        self.rng, self.room = rng, room
        self.signals = [("data", 8)]
        self.lines: list[str] = []
        self.modules: list[str] = []

    def declare(self, kind: str, value: str, width: int) -> str:
        name = f"s{len(self.signals)}"
        self.lines.append(f"{kind} [{width - 1}:0] {name}{f' = {value}' if value else ''};")
        self.signals.append((name, width))
        return name

    def constant(self, width: int) -> str:
        return f"{width}'d{self.rng.getrandbits(width)}"

    def operand(self) -> str:
        name, width = self.rng.choice(self.signals)
        low = self.rng.randrange(width)
        return self.rng.choice([name, name, f"{name}[{self.rng.randrange(low, width)}:{low}]"])

    def bit(self) -> str:
        name, width = self.rng.choice(self.signals)
        return f"{self.rng.choice(['', '', '!'])}{name}[{self.rng.randrange(width)}]"

    def expression(self, depth: int = 2) -> str:
        if depth == 0:
            return self.operand()
        a, b = (self.expression(self.rng.randrange(depth)) for _ in range(2))
        forms = [f"{a} {self.rng.choice(OPERATORS)} {b}"] * 5 + [
            f"{a} {self.rng.choice(OPERATORS)} {self.constant(self.rng.choice(WIDTHS))}",
            f"{a} + {b} + {self.bit()}",
            f"{a} {self.rng.choice(COMPARISONS)} {b}",
            f"$signed({a}) < $signed({b})",
            f"{self.bit()} ? {a} : {b}",
            f"{self.bit()} ? {a} + {b} : {a} - {b}",
            f"{{{a}, {b}}}",
            f"{a} {self.rng.choice(['<<', '>>'])} {{{self.bit()}, {self.bit()}}}",
        ]
        if self.room.multiplies:
            forms.append(f"({a} & 4'hf) * ({b} & 4'hf)")
        return f"({self.rng.choice(forms)})"

    def drive_register(self, name: str, width: int) -> None:
        edge = self.rng.choice(EDGES)
        step = self.rng.choice(["", "", f"{name} + ", f"{{{name}, {self.bit()}}} ^ "])
        load = f"{name} <= {step}{self.expression()};"
        clear = f"{name} <= {self.constant(width)};"
        enabled = self.rng.choice([load, f"if ({self.bit()}) {load}"])
        self.lines.append(
            self.rng.choice(
                [
                    f"always @({edge}) {enabled}",
                    f"always @({edge}) if ({self.bit()} && reset) {clear} else {enabled}",
                    f"always @({edge}) if ({self.bit()}) begin if (reset) {clear} else {load} end",
                    f"always @({edge} or posedge reset) if (reset) {clear} else {enabled}",
                ]
            )
        )

    def add_wire(self) -> None:
        kind = self.rng.choice(["wire"] * 4 + ["(* keep *) wire"])
        self.declare(kind, self.expression(), self.rng.choice(WIDTHS))

    def add_table(self) -> None:
        select = f"{{{self.bit()}, {self.bit()}, {self.bit()}}}"
        arms = " ".join(f"{select} == {arm} ? {self.operand()} :" for arm in range(7))
        self.declare("wire", f"{arms} {self.constant(4)}", self.rng.randint(1, 6))

    def add_instance(self) -> None:
        """A boundary that Yosys keeps, with ports that are tied, echoed or constant."""
        module = f"part{len(self.modules)}"
        value = self.rng.choice(["a + b", "a - b", "{a[3:0], b[3:0]}", "{a[2:0] < b[2:0], 2'b10}"])
        self.modules.append(
            f"(* keep_hierarchy *) module {module}(input [7:0] a, b, output [7:0] y);\n"
            f"  assign y = {value};\nendmodule\n"
        )
        a, b = self.expression(1), self.rng.choice([self.expression(1), self.constant(8)])
        output = self.declare("wire", "", 8)
        self.lines.append(f"{module} u{output}(.a(8'd0 | {a}), .b(8'd0 | {b}), .y({output}));")

    def add_memory(self) -> None:
        bits, width = self.rng.choice([(8, 16), (8, 5), (9, 8), (10, 4)])
        write_at, read_at, word = (self.expression(1) for _ in range(3))
        enables = self.bit(), self.bit()
        output = self.declare("reg", "", width)
        first = f"i * {self.rng.randrange(1, 999)} >> 2"
        self.lines += [
            f"(* no_rw_check *) reg [{width - 1}:0] m{output} [0:{2**bits - 1}];",
            f"initial for (i = 0; i < {2**bits}; i = i + 1) m{output}[i] = {first};",
            f"wire [{bits - 1}:0] w{output} = {write_at}, r{output} = {read_at};",
            f"always @(posedge clock0) if ({enables[0]}) m{output}[w{output}] <= {word};",
            f"always @(posedge clock1) if ({enables[1]}) {output} <= m{output}[r{output}];",
        ]
        # A RAM's output is unknown until it has been read.
        self.signals.pop()
        self.lines.append(f"reg known_{output} = 0;")
        self.lines.append(f"always @(posedge clock1) if ({enables[1]}) known_{output} <= 1;")
        self.lines.append(f"wire [{width - 1}:0] v{output} = known_{output} ? {output} : 0;")
        self.signals.append((f"v{output}", width))

    def add_outputs(self) -> None:
        """Parities carry a fault in any signal to a pin."""
        for pin in range(OUTPUTS):
            names = [name for name, _ in self.signals[1 + pin :: OUTPUTS]] or [self.bit()]
            self.lines.append(f"assign out[{pin}] = ^{{{', '.join(names)}}};")
        self.lines.append(f"assign shared = {self.bit()} ? {self.bit()} : 1'bz;")
        self.lines.append(f"assign echo = {self.rng.choice([self.bit(), 'shared', '1', 'reset'])};")


def random_design(rng: Random, room: Room) -> str:
    """A module `top` of 19 pins, which fits the smallest package."""
    design = Design(rng, room)
    pieces = rng.randint(2, room.pieces)
    for _ in range(pieces):
        width = rng.choice(WIDTHS)
        design.declare("reg", rng.choice(["0", design.constant(width)]), width)
    registers = design.signals[1:]
    for _ in range(rng.randint(0, room.memories)):
        design.add_memory()
    for _ in range(pieces):
        rng.choice([*[design.add_wire] * 4, design.add_table, design.add_instance])()
    for name, width in registers:
        design.drive_register(name, width)
    design.add_outputs()
    inputs = "input clock0, clock1, reset, input [7:0] data"
    outputs = f"output [{OUTPUTS - 1}:0] out, output echo, inout shared"
    body = "\n  ".join(["integer i;", *design.lines])
    return "".join(design.modules) + f"module top({inputs}, {outputs});\n  {body}\nendmodule\n"
