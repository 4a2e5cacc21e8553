"""Builds a small LiteX system for the iCEBreaker, into build/gateware/icebreaker.bin.

LiteX runs `nextpnr-ice40` from PATH, so put a link of that name to frazil-ice40 first on it.
No real nextpnr is needed.
"""

from litex.soc.cores.clock import iCE40PLL
from litex.soc.cores.led import LedChaser
from litex.soc.integration.builder import Builder
from litex.soc.integration.soc_core import SoCMini
from litex_boards.platforms import icebreaker
from migen import ClockDomain, Module

BOARD_HERTZ = 12e6
SYSTEM_HERTZ = 24e6


def build() -> None:
    platform, clocks = icebreaker.Platform(), Module()
    clocks.clock_domains.cd_sys = ClockDomain("sys")
    clocks.submodules.pll = pll = iCE40PLL(primitive="SB_PLL40_PAD")
    pll.register_clkin(platform.request("clk12"), BOARD_HERTZ)
    pll.create_clkout(clocks.cd_sys, SYSTEM_HERTZ)

    system = SoCMini(platform, SYSTEM_HERTZ, with_uartbone=True)
    system.submodules.crg = clocks
    system.submodules.leds = LedChaser(platform.request_all("user_led_n"), SYSTEM_HERTZ)
    Builder(system, output_dir="build", compile_software=False).build(build_name="icebreaker")


if __name__ == "__main__":
    build()
