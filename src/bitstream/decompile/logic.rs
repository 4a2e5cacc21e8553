//! The logic cells in a configuration.

use super::Decompiler;
use crate::bitstream::configure::logic::{
    ASYNCHRONOUS_BIT, CARRY_BIT, CELL_NAMES, FLIP_FLOP_BIT, SET_BIT, TABLE_BITS,
};
use crate::bitstream::trace::LUT_INPUTS;
use crate::design::{Carry, CarryInput, CellKind, ControlSet, FlipFlop, LogicCell, Lut};
use crate::device::{CELLS_PER_TILE, Site};

impl Decompiler<'_> {
    pub(super) fn add_logic(&mut self) {
        for (tile, slot) in itertools::iproduct!(self.fabric.die.logic_tiles(), 0..CELLS_PER_TILE) {
            let site = Site::logic(tile, slot);
            let contents = self.bits.read_named(tile, CELL_NAMES[slot]);
            let [output, cascade] = ["O", "LO"].map(|port| self.output(site, port));
            if contents == 0 && output.or(cascade).is_none() {
                continue;
            }
            let is_set = |position: u32| contents >> position & 1 == 1;
            let rows = TABLE_BITS.iter().enumerate().map(|(row, &at)| u16::from(is_set(at)) << row);
            let inputs = LUT_INPUTS.map(|port| self.input(site, port));
            let open = (0..4).filter(|&pin| inputs[pin].is_none());
            let lut = open
                .fold(Lut { inputs, table: rows.sum() }, |it, pin| it.with_constant(pin, false));
            let flip_flop = is_set(FLIP_FLOP_BIT).then(|| FlipFlop {
                controls: self.controls(site),
                sets: is_set(SET_BIT),
                asynchronous: is_set(ASYNCHRONOUS_BIT),
            });
            let carry = is_set(CARRY_BIT).then(|| self.carry(site));
            let logic = LogicCell { lut, flip_flop, carry, output, cascade, pins_locked: false };
            self.add_cell(site, CellKind::Logic(logic));
        }
    }

    fn controls(&mut self, site: Site) -> ControlSet {
        let [clock, enable, reset] = ["CLK", "CEN", "SR"].map(|port| self.input(site, port));
        let falling_edge = self.bits.read_named(site.tile, "NegClk") != 0;
        ControlSet { clock, falling_edge, enable, reset }
    }

    /// Within a tile the carry needs no switch.
    fn carry(&mut self, site: Site) -> Carry {
        let mut on_wire = |port| self.fabric.port_wire(site, port).map(|wire| self.net_on(wire));
        let output = on_wire("COUT");
        let input = if site.index == 0 { self.input(site, "CIN") } else { on_wire("CIN") };
        let constant = CarryInput::Constant(self.bits.read_named(site.tile, "CarryInSet") != 0);
        Carry { input: input.map_or(constant, CarryInput::Previous), output }
    }
}
