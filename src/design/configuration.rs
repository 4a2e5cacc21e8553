//! The configuration memory of a chip: what `.asc` and `.bin` files hold.

use std::collections::{BTreeMap, BTreeSet};

use crate::device::fabric::{ExtraBit, Fabric, Pattern, TileBit, WireId};
use crate::device::{Grid, Tile};
use crate::netlist::Name;

/// The contents of a RAM, as `INIT_0` to `INIT_F`. Word `n` is bits `16 * (n % 16)` and up of
/// parameter `n / 16`.
pub type RamContents = [u16; 256];

#[derive(Clone)]
pub struct Configuration {
    pub fabric: &'static Fabric,
    /// Each row of each tile, with column 0 as its lowest bit.
    pub tiles: Grid<[u64; Pattern::ROWS]>,
    /// By the RAM's lower tile. One that is not listed holds zeros.
    pub ram_contents: BTreeMap<Tile, RamContents>,
    pub extra_bits: BTreeSet<ExtraBit>,
    /// Names of nets, each with the wires that carry it. Only `.asc` files have them.
    pub symbols: Vec<(Name, Vec<WireId>)>,
}

impl Configuration {
    pub fn blank(fabric: &'static Fabric) -> Self {
        Self {
            fabric,
            tiles: Grid::new(fabric.die),
            ram_contents: BTreeMap::new(),
            extra_bits: BTreeSet::new(),
            symbols: Vec::new(),
        }
    }

    /// The number that some bits of a tile spell, with the first as the lowest.
    #[inline]
    pub fn read(&self, tile: Tile, bits: &[TileBit]) -> u32 {
        let rows = &self.tiles[tile];
        let value_of = |bit: &TileBit| (rows[usize::from(bit.row)] >> bit.column & 1) as u32;
        bits.iter().rev().fold(0, |value, bit| value << 1 | value_of(bit))
    }

    #[inline]
    pub fn write(&mut self, tile: Tile, bits: &[TileBit], value: u32) {
        for (position, bit) in bits.iter().enumerate() {
            let row = &mut self.tiles[tile][usize::from(bit.row)];
            *row = *row & !(1 << bit.column) | u64::from(value >> position & 1) << bit.column;
        }
    }
}
