//! The sources of the global networks, and the column buffers that spread them.

use std::collections::BTreeSet;

use super::Placed;
use crate::design::Configuration;
use crate::device::{Resource, Tile};

pub fn configure(configuration: &mut Configuration, placed: &Placed) {
    for network in networks_with_own_wire(placed) {
        configuration.extra_bits.insert(configuration.fabric.pad_to_global_bits[network]);
    }
    turn_on_column_buffers(configuration);
}

/// The networks that a pad, a PLL or an oscillator drives. One from the fabric needs no bit.
pub fn networks_with_own_wire(placed: &Placed) -> impl Iterator<Item = usize> {
    let die = placed.design.device.die();
    let buffers = placed.blocks_of(Resource::GlobalBuffer).filter(|it| it.cell.is_pad_buffer());
    buffers.filter_map(|buffer| die.global_network(buffer.site))
}

/// All of them, as in nextpnr. Leaving the idle ones off has not been tried on a chip.
fn turn_on_column_buffers(configuration: &mut Configuration) {
    let fabric = configuration.fabric;
    // nextpnr sets none on the smallest die, though the database names some.
    if fabric.name == "384" {
        return;
    }
    let buffers = fabric.die.tiles().filter_map(|tile| fabric.column_buffer(tile));
    for tile in buffers.collect::<BTreeSet<Tile>>() {
        let functions = fabric.tile(tile).pattern.functions.iter();
        for (_, bits) in functions.filter(|(name, _)| name.starts_with("ColBufCtrl.")) {
            configuration.write(tile, bits, 1);
        }
    }
}
