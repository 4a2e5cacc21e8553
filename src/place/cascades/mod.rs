//! Two shortcuts that make a LUT faster and cost no cell: the cascade, and the choice of pins.
//!
//! A LUT's output reaches `I2` of the next cell in its tile with no routing. Each cell has one such
//! wire in and one out, so the cascades are a matching on the connections. A connection that is
//! chosen gets the cascade's delay whenever both ends share a tile, which is what draws them there.

mod commit;

pub use commit::commit;

use typed_index_collections::{TiSlice, TiVec};

use crate::base::numeric::lanes;
use crate::design::{CellId, Design, Port, Positions};
use crate::device::Picoseconds;
use crate::timing::{
    Connection, ConnectionId, DelayKey, PerConnection, TileKey, Timer, TimingGraph, WireClass,
    WireDelays,
};

/// The input that the cascade arrives on.
const CASCADE_PIN: usize = 2;
const FASTEST_PIN: usize = 3;

/// A cascade makes its own connection less critical, so without a bonus it would soon be dropped.
const HYSTERESIS: f32 = 1.5;

/// The tile of each cell.
pub type TileKeys = TiSlice<CellId, TileKey>;

/// A LUT whose inputs may go to any pins.
#[derive(Clone)]
struct FreeLut {
    cell: CellId,
    /// The connection at each pin.
    connections: [Option<ConnectionId>; 4],
    pin_delays: [Picoseconds; 4],
}

/// A cell's chosen cascades.
#[derive(Clone, Copy, Default)]
struct Links {
    input: Option<ConnectionId>,
    output: Option<ConnectionId>,
}

/// The shortcuts that the placer counts on. The design has none of them until they are committed.
#[derive(Clone)]
pub struct Shortcuts {
    luts: Vec<FreeLut>,
    /// The connections that could cascade.
    candidates: Vec<ConnectionId>,
    links: TiVec<CellId, Links>,
    /// As in the timing graph, but for the chosen cascades.
    delay_keys: PerConnection<DelayKey>,
    /// What each connection gains or loses by taking another LUT input than it has in the design.
    pin_changes: PerConnection<Picoseconds>,
}

/// Which connections are worth a cascade.
#[derive(Clone, Copy)]
pub struct Threshold {
    /// What a connection counts for while its ends are in different tiles.
    pub discount: f32,
    pub min_weight: f32,
}

impl Shortcuts {
    pub fn new(design: &Design, graph: &TimingGraph, with_cascades: bool) -> Self {
        let mut is_free = design.chained();
        for (id, is_free) in is_free.iter_mut_enumerated() {
            *is_free = !*is_free && !design.cells[id].is_kept();
        }
        // Cascades that followed a combinational loop would have no first cell.
        let has_cascades = with_cascades && graph.loops.is_empty();
        Self {
            luts: free_luts(design, graph, &is_free),
            candidates: if has_cascades { candidates(design, graph, &is_free) } else { Vec::new() },
            links: design.per_cell(Links::default()),
            delay_keys: graph.connections.iter().map(|connection| connection.delay_key).collect(),
            pin_changes: graph.per_connection(0.0),
        }
    }

    pub fn delay_key(&self, connection: ConnectionId) -> DelayKey {
        self.delay_keys[connection]
    }

    pub fn pin_change(&self, connection: ConnectionId) -> Picoseconds {
        self.pin_changes[connection]
    }

    /// Times cells on their tiles, with these shortcuts.
    pub fn time_tiles(&self, timer: &mut Timer, wires: &WireDelays, tiles: &TileKeys) {
        timer.update(|id, &Connection { driver, sink, .. }| {
            wires.between(self.delay_keys[id], tiles[driver], tiles[sink.cell])
                + self.pin_changes[id]
        });
    }

    /// The same for cells that are not on tiles yet.
    pub fn time_positions(&self, timer: &mut Timer, wires: &WireDelays, positions: &Positions) {
        timer.update(|id, connection| {
            wires.continuous(self.delay_keys[id], connection.ends(positions)) + self.pin_changes[id]
        });
    }

    /// Times every LUT input outside the chains as `I2`, for decisions before the choice of pins.
    pub fn level_pins(&mut self, design: &Design, graph: &TimingGraph) {
        let chained = design.chained();
        let delays = design.device.delays().lut_to_output;
        for (change, Connection { sink, .. }) in self.pin_changes.iter_mut().zip(&graph.connections)
        {
            if let Port::Lut(pin) = sink.port
                && !chained[sink.cell]
            {
                *change = delays[2] - delays[usize::from(pin)];
            }
        }
    }

    /// A greedy matching, with the most critical connections first.
    pub fn choose_cascades(
        &mut self,
        graph: &TimingGraph,
        tiles: &TileKeys,
        weights: &PerConnection<f32>,
        threshold: Threshold,
    ) {
        let ranked = self.rank_candidates(graph, tiles, weights, threshold);
        for links in &mut self.links {
            if let Some(id) = links.input {
                self.delay_keys[id] = graph.connections[id].delay_key;
            }
            *links = Links::default();
        }
        for id in ranked {
            let Connection { driver, sink, .. } = graph.connections[id];
            if self.links[driver].output.is_none() && self.links[sink.cell].input.is_none() {
                self.links[driver].output = Some(id);
                self.links[sink.cell].input = Some(id);
                self.delay_keys[id] = DelayKey::of(WireClass::Cascade);
            }
        }
    }

    fn rank_candidates(
        &self,
        graph: &TimingGraph,
        tiles: &TileKeys,
        weights: &PerConnection<f32>,
        Threshold { discount, min_weight }: Threshold,
    ) -> impl Iterator<Item = ConnectionId> + use<> {
        let mut keys: Vec<u64> = Vec::new();
        for &id in self.candidates.iter().filter(|&&id| weights[id] > min_weight) {
            let Connection { driver, sink, .. } = graph.connections[id];
            let closeness = if tiles[driver] == tiles[sink.cell] { 1.0 } else { discount };
            let is_chosen = self.links[sink.cell].input == Some(id);
            let bonus = if is_chosen { HYSTERESIS } else { 1.0 };
            if closeness > 0.0 {
                // The bits of a positive float sort as it does.
                let worth = (weights[id] * bonus * closeness).to_bits();
                keys.push(u64::from(worth) << 32 | id.index() as u64);
            }
        }
        keys.sort_unstable();
        keys.into_iter().rev().map(|key| ConnectionId::from(key as u32 as usize))
    }

    /// Counts on each free LUT having its latest signals on its fastest pins.
    pub fn choose_pins(&mut self, timer: &Timer, tiles: &TileKeys) {
        let slacks = timer.slacks();
        for lut in &self.luts {
            let cascade = self.cascade_into(timer.graph(), lut.cell, tiles);
            let pins = self.best_pins(lut, cascade, &slacks);
            for (old, connection) in lut.connections.into_iter().enumerate() {
                let Some(id) = connection else { continue };
                // The cascade's delay has the difference between `I2` and `I3` in it already.
                let new = if cascade == Some(id) { FASTEST_PIN } else { pins[old] };
                self.pin_changes[id] = lut.pin_delays[new] - lut.pin_delays[old];
            }
        }
    }

    /// The chosen connection into a cell, if its ends share a tile.
    #[inline]
    fn cascade_into(
        &self,
        graph: &TimingGraph,
        cell: CellId,
        tiles: &TileKeys,
    ) -> Option<ConnectionId> {
        self.links[cell].input.filter(|&id| tiles[graph.connections[id].driver] == tiles[cell])
    }

    /// The new pin of each present one.
    #[inline]
    fn best_pins(
        &self,
        lut: &FreeLut,
        cascade: Option<ConnectionId>,
        slacks: &PerConnection<Picoseconds>,
    ) -> [usize; 4] {
        // The slack that each signal would have on a pin that took no time. Open pins come last.
        let spare: [f32; 4] = lanes(|pin| match lut.connections[pin] {
            None => f32::INFINITY,
            Some(id) if Some(id) == cascade => f32::NEG_INFINITY,
            Some(id) => (slacks[id] + self.pin_changes[id] + lut.pin_delays[pin]).min(f32::MAX),
        });
        let by_rank = if cascade.is_some() { [CASCADE_PIN, 3, 1, 0] } else { [3, 2, 1, 0] };
        lanes(|pin| {
            let is_before = |other: usize| {
                (spare[other] < spare[pin]) | ((spare[other] == spare[pin]) & (other > pin))
            };
            by_rank[(0..4).map(|other| usize::from(is_before(other))).sum::<usize>()]
        })
    }
}

fn free_luts(design: &Design, graph: &TimingGraph, is_free: &TiVec<CellId, bool>) -> Vec<FreeLut> {
    let delays = design.device.delays();
    let mut luts: Vec<FreeLut> = Vec::new();
    for (id, &Connection { sink, .. }) in graph.connections.iter_enumerated() {
        let Port::Lut(pin) = sink.port else { continue };
        if !is_free[sink.cell] {
            continue;
        }
        if luts.last().is_none_or(|lut| lut.cell != sink.cell) {
            let is_clocked = design.cells[sink.cell].controls().is_some();
            let pin_delays =
                if is_clocked { delays.routed.lut_setup } else { delays.lut_to_output };
            luts.push(FreeLut { cell: sink.cell, connections: [None; 4], pin_delays });
        }
        luts.last_mut().expect("it was just added").connections[usize::from(pin)] = Some(id);
    }
    luts
}

fn candidates(
    design: &Design,
    graph: &TimingGraph,
    is_free: &TiVec<CellId, bool>,
) -> Vec<ConnectionId> {
    // The cell after a chain is an ordinary one, so the last of a chain can feed it.
    let mut can_feed = is_free.clone();
    for &last in design.chains.iter().filter_map(|chain| chain.last()) {
        can_feed[last] = !design.cells[last].is_kept();
    }
    let can_cascade = |&id: &ConnectionId| {
        let Connection { net, driver, sink, .. } = graph.connections[id];
        let logic = design.cells[driver].logic();
        let is_from_lut = logic.is_some_and(|it| it.flip_flop.is_none() && it.output == Some(net));
        let is_into_lut = matches!(sink.port, Port::Lut(_));
        is_from_lut && is_into_lut && can_feed[driver] && is_free[sink.cell]
    };
    graph.connections.keys().filter(can_cascade).collect()
}
