//! From a routed design to the bits of the chip, and between those bits and files.
//!
//! The meaning of the bits and both file formats are those of Project IceStorm. Where the chip
//! database leaves a choice, as for unused pads, the bits are the ones that nextpnr sets.

mod asc;
mod binary;
mod configure;
mod decompile;
mod either;
#[cfg(test)]
mod tests;
mod trace;

pub use asc::{from_asc, to_asc};
pub use binary::{from_bin, to_bin};
pub use configure::configure;
pub use decompile::decompile;
pub use either::{is_bitstream, read};
pub use trace::{trace, trace_pips};

use crate::device::Tile;
use crate::device::fabric::{Fabric, Pattern};

/// Every tile that has bits, row by row from the bottom.
fn tiles(fabric: &Fabric) -> impl Iterator<Item = (Tile, &Pattern)> {
    let with_pattern = |tile| Some((tile, fabric.try_tile(tile)?.pattern));
    fabric.die.bounds().tiles().filter_map(with_pattern)
}

/// The lower tile of a RAM stands for it.
fn holds_ram(pattern: &Pattern) -> bool {
    pattern.kind == "ramb"
}

/// The lower tile of every RAM.
fn rams(fabric: &Fabric) -> impl Iterator<Item = Tile> {
    tiles(fabric).filter(|(_, pattern)| holds_ram(pattern)).map(|(tile, _)| tile)
}
