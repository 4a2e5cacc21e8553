//! Finds the switches that are on, and checks the column buffers of the globals that they tap.

use super::Violations;
use super::ledger::{ByPattern, Ledger, Rows, clear, is_blank};
use super::wires::Wires;
use crate::design::Configuration;
use crate::device::fabric::{Pattern, TileBit, WireId};
use crate::device::{GLOBAL_NETWORKS, Tile};

/// From a bit to its multiplexer, so that only those with a set bit are read.
struct MultiplexerIndex {
    /// The bits that belong to a multiplexer. None belongs to two.
    mask: Rows,
    owners: [[u16; 64]; Pattern::ROWS],
}

impl MultiplexerIndex {
    fn new(pattern: &Pattern) -> Self {
        let mut index = Self { mask: Rows::default(), owners: [[0; 64]; Pattern::ROWS] };
        for (number, multiplexer) in (0..).zip(&pattern.multiplexers) {
            for bit in &multiplexer.bits {
                let row = usize::from(bit.row);
                index.mask[row] |= 1 << bit.column;
                index.owners[row][usize::from(bit.column)] = number;
            }
        }
        index
    }
}

/// Bits that select no source stay in the ledger, which reports them.
pub fn switches(ledger: &mut Ledger, wires: &mut Wires, violations: &mut Violations) {
    let configuration = ledger.configuration;
    let fabric = ledger.fabric;
    let mut indices = ByPattern::default();
    let mut column_buffers = ColumnBuffers::new(configuration);
    for tile in fabric.die.tiles().filter(|&tile| !is_blank(&configuration.tiles[tile])) {
        let Some(names) = fabric.try_tile(tile) else { continue };
        let pattern = names.pattern;
        let index = indices.get(pattern, MultiplexerIndex::new);
        let rows = &configuration.tiles[tile];
        let mut unread: Rows = std::array::from_fn(|row| rows[row] & index.mask[row]);
        for row in 0..Pattern::ROWS {
            while unread[row] != 0 {
                let column = unread[row].trailing_zeros() as usize;
                let multiplexer = &pattern.multiplexers[usize::from(index.owners[row][column])];
                clear(&mut unread, &multiplexer.bits);

                let value = configuration.read(tile, &multiplexer.bits);
                let Some(id) = pattern.selected(multiplexer, value as u8) else { continue };
                let switch = pattern.switches[id];
                let Some(source) = names.wire(switch.source) else { continue };
                let Some(target) = names.wire(switch.target) else { continue };
                ledger.explain(tile, &multiplexer.bits);
                wires.add_switch(source, target, violations);
                column_buffers.check(tile, source, violations);
            }
        }
    }
}

struct ColumnBuffers<'a> {
    configuration: &'a Configuration,
    networks: [Option<WireId>; GLOBAL_NETWORKS],
    bits: ByPattern<[Option<&'static [TileBit]>; GLOBAL_NETWORKS]>,
}

impl<'a> ColumnBuffers<'a> {
    fn new(configuration: &'a Configuration) -> Self {
        let fabric = configuration.fabric;
        // The 384 has no bits for its column buffers.
        let has_bits = fabric.name != "384";
        let wire_of = |network| {
            let buffer = fabric.die.global_buffer(network);
            fabric.port_wire(buffer, "GLOBAL_BUFFER_OUTPUT").filter(|_| has_bits)
        };
        Self { configuration, networks: std::array::from_fn(wire_of), bits: ByPattern::default() }
    }

    /// If a switch of `tile` reads a global network, the network must reach that tile.
    fn check(&mut self, tile: Tile, source: WireId, violations: &mut Violations) {
        let Some(network) = self.networks.iter().position(|&it| it == Some(source)) else { return };
        if self.read(tile, network) != Some(1) {
            let fact = format!("X{}/Y{} taps global network {network}", tile.x, tile.y);
            violations.add(fact, "its column buffer must be on");
        }
    }

    fn read(&mut self, tile: Tile, network: usize) -> Option<u32> {
        let fabric = self.configuration.fabric;
        let buffer = fabric.column_buffer(tile)?;
        let bits = self.bits.get(fabric.try_tile(buffer)?.pattern, buffer_bits)[network]?;
        Some(self.configuration.read(buffer, bits))
    }
}

fn buffer_bits(pattern: &Pattern) -> [Option<&[TileBit]>; GLOBAL_NETWORKS] {
    std::array::from_fn(|network| {
        pattern.functions.get(&format!("ColBufCtrl.glb_netwk_{network}")).map(Vec::as_slice)
    })
}
