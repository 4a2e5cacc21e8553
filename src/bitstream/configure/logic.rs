//! Logic cells, and their like in the tiles of DSPs and other hard blocks.

use super::{Placed, set};
use crate::bitstream::tiles;
use crate::design::{CarryInput, Configuration, LogicCell};
use crate::device::fabric::{Pattern, TileBit};
use crate::device::{CELLS_PER_TILE, Resource, Tile, TileKind};

pub const CELL_NAMES: [&str; CELLS_PER_TILE] =
    ["LC_0", "LC_1", "LC_2", "LC_3", "LC_4", "LC_5", "LC_6", "LC_7"];

/// Where each entry of the truth table lies among the 20 bits of a cell.
pub const TABLE_BITS: [u32; 16] = [4, 14, 15, 5, 6, 16, 17, 7, 3, 13, 12, 2, 1, 11, 10, 0];
pub const CARRY_BIT: u32 = 8;
pub const FLIP_FLOP_BIT: u32 = 9;
pub const SET_BIT: u32 = 18;
pub const ASYNCHRONOUS_BIT: u32 = 19;

/// Passes on `in_2`, where the cascade enters.
const PASS_THROUGH: u16 = 0xf0f0;

pub(super) fn configure(configuration: &mut Configuration, placed: &Placed) {
    configure_cells(configuration, placed);
    configure_pass_throughs(configuration, placed);
}

fn configure_cells(configuration: &mut Configuration, placed: &Placed) {
    let fabric = configuration.fabric;
    let any_tile = fabric.die.logic_tiles().next().expect("every die has logic");
    let pattern = fabric.tile(any_tile).pattern;
    let cell_bits = cell_bits(pattern);
    let falling_edge = &pattern.functions["NegClk"];
    for (cell, site) in placed.cells() {
        let Some(logic) = cell.logic() else { continue };
        configuration.write(site.tile, cell_bits[usize::from(site.index)], encode(logic));
        if logic.controls().is_some_and(|controls| controls.falling_edge) {
            configuration.write(site.tile, falling_edge, 1);
        }
        if logic.carry.is_some_and(|carry| carry.input == CarryInput::Constant(true)) {
            set(configuration, site.tile, "CarryInSet", true);
        }
    }
}

/// The outputs of hard blocks enter the fabric through the cascades and LUTs of these tiles.
fn configure_pass_throughs(configuration: &mut Configuration, placed: &Placed) {
    let fabric = configuration.fabric;
    let contents = encode_table(PASS_THROUGH);
    for (tile, pattern) in tiles(fabric) {
        if !matches!(fabric.die.kind_of(tile), TileKind::Dsp | TileKind::Interface) {
            continue;
        }
        // Their names differ only in the number of the cell, so they sort by it.
        let cascades = pattern.functions.iter().filter(|(name, _)| name.starts_with("Cascade."));
        let cells = cell_bits(pattern).into_iter().zip(cascades);
        for (cell, (_, cascade)) in cells.take(pass_through_count(placed, tile)) {
            configuration.write(tile, cell, contents);
            configuration.write(tile, cascade, 1);
        }
    }
}

/// One tile of the UltraPlus stays blank, but for the cell that takes `CO` of the DSP below it.
fn pass_through_count(placed: &Placed, tile: Tile) -> usize {
    const BLANK_TILE: Tile = Tile { x: 25, y: 14 };
    const DSP_BELOW: Tile = Tile { x: 25, y: 10 };
    if tile != BLANK_TILE || !placed.design.device.is_ultra_plus() {
        return CELLS_PER_TILE;
    }
    placed.blocks_of(Resource::Dsp).filter(|dsp| dsp.site.tile == DSP_BELOW).count()
}

fn cell_bits(pattern: &Pattern) -> [&[TileBit]; CELLS_PER_TILE] {
    CELL_NAMES.map(|name| pattern.functions[name].as_slice())
}

fn encode(logic: &LogicCell) -> u32 {
    let mut bits = encode_table(logic.lut.table);
    bits |= u32::from(logic.carry.is_some()) << CARRY_BIT;
    if let Some(flip_flop) = logic.flip_flop {
        bits |= 1 << FLIP_FLOP_BIT;
        bits |= u32::from(flip_flop.sets) << SET_BIT;
        bits |= u32::from(flip_flop.asynchronous) << ASYNCHRONOUS_BIT;
    }
    bits
}

fn encode_table(table: u16) -> u32 {
    let moved = |(entry, bit): (usize, &u32)| u32::from(table >> entry & 1) << bit;
    TABLE_BITS.iter().enumerate().map(moved).sum()
}
