"""Builds a blinker for the iCEBreaker with Amaranth and no nextpnr, into build/top.bin.

NEXTPNR_ICE40=frazil-ice40 python with_amaranth.py
"""

from amaranth import Elaboratable, Module, Signal
from amaranth.build import Platform
from amaranth.lib import io
from amaranth_boards.icebreaker import ICEBreakerPlatform


class Blinker(Elaboratable):  # type: ignore[misc]
    def elaborate(self, platform: Platform) -> Module:
        module, count = Module(), Signal(24)
        module.submodules.led = led = io.FFBuffer("o", platform.request("led_g", 0, dir="-"))
        module.submodules.key = key = io.Buffer("i", platform.request("button", 0, dir="-"))
        module.d.sync += count.eq(count + 1 + key.i)
        module.d.comb += led.o.eq(count[-1])
        return module


if __name__ == "__main__":
    ICEBreakerPlatform().build(Blinker())
