//! The configuration memory of a chip: what `.asc` and `.bin` files hold.

use std::collections::{BTreeMap, BTreeSet};

use crate::device::fabric::{ExtraBit, Fabric, Pattern, Pip, TileBit, WireId};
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

    /// Symbols are no bits, and a RAM of zeros need not be listed.
    pub fn has_same_bits(&self, other: &Self) -> bool {
        let contents = |of: &Self, tile| of.ram_contents.get(&tile).copied().unwrap_or([0; 256]);
        let is_same = |tile| self.tiles[tile] == other.tiles[tile];
        let mut rams = self.ram_contents.keys().chain(other.ram_contents.keys());
        self.fabric.name == other.fabric.name
            && self.extra_bits == other.extra_bits
            && self.fabric.die.tiles().all(is_same)
            && rams.all(|&tile| contents(self, tile) == contents(other, tile))
    }

    /// The switches that are on.
    pub fn pips(&self) -> Vec<Pip> {
        let mut pips = Vec::new();
        for tile in self.fabric.die.tiles() {
            let Some(wires) = self.fabric.try_tile(tile) else { continue };
            for multiplexer in &wires.pattern.multiplexers {
                let value = self.read(tile, &multiplexer.bits) as u8;
                let Some(switch) = wires.pattern.selected(multiplexer, value) else { continue };
                let ends = wires.pattern.switches[switch];
                if wires.wire(ends.source).and(wires.wire(ends.target)).is_some() {
                    pips.push(Pip { tile, switch });
                }
            }
        }
        pips
    }

    /// Like [`Configuration::read`], by the name of the bits in the chip database.
    pub fn read_named(&self, tile: Tile, name: &str) -> u32 {
        let bits = self.fabric.tile(tile).pattern.functions.get(name);
        bits.map_or(0, |bits| self.read(tile, bits))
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
