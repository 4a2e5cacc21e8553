//! The design as the annealer reads it: small indices in flat arrays.

use itertools::Itertools;

use super::TimingCost;
use super::table::Table;
use crate::base::csr::Csr;
use crate::base::ids::id;
use crate::design::{Cell, Design, Port, Wiring};
use crate::device::{Bounds, Die, Tile};
use crate::place::legalize::{CellIndex, Demand};
use crate::place::options::Relief;
use crate::timing::{DelayKey, WireClass, WireDelays};

id! {
    /// An index into [`Circuit::nets`].
    #[derive(bytemuck::Pod, bytemuck::Zeroable)]
    NetIndex: u16
}

impl NetIndex {
    /// A net with no cells, which pads short lists.
    pub const EMPTY: Self = Self(0);
}

/// Four inputs, an output and three controls.
pub type NetsOfCell = [NetIndex; 8];

/// A connection that pulls with less than this share of a net is not worth the time to look at.
const MIN_PULL: f32 = 0.03;

pub struct Circuit<'a> {
    pub die: &'static Die,
    /// The cells of each net whose length can change.
    pub nets: Csr<CellIndex>,
    pub nets_of: Csr<NetIndex>,
    /// The same for logic cells, at a fixed length.
    pub padded_nets_of: Table<CellIndex, NetsOfCell>,
    pub demands: Table<CellIndex, Demand>,
    /// The nets that each LUT reads through a local track.
    pub inputs_of: Table<CellIndex, [NetIndex; 4]>,
    pub wires: &'a WireDelays,
    /// The connections at each cell that weigh enough to count.
    pub connections: Csr<WeightedConnection>,
    pub cascades: Vec<CascadeLinks>,
    /// Where each cell has to stay. It is empty if there are no regions.
    bounds: Vec<Bounds>,
    pub track_price: f32,
    pub excess_track_price: f32,
}

/// A connection as seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub struct WeightedConnection {
    pub other: CellIndex,
    /// From the other cell to this one.
    pub delay_key: DelayKey,
    /// Tiles of wirelength per picosecond.
    pub weight: f32,
}

/// The cells that a cell is to cascade from and to.
#[derive(Clone, Copy, Default)]
pub struct CascadeLinks {
    pub previous: Option<CellIndex>,
    pub next: Option<CellIndex>,
}

impl CascadeLinks {
    pub fn is_linked(self) -> bool {
        self.previous.is_some() || self.next.is_some()
    }
}

impl<'a> Circuit<'a> {
    pub fn new(design: &Design, wiring: &Wiring, wires: &'a WireDelays, relief: Relief) -> Self {
        let mut nets = Csr::from_iter([[]]);
        let mut memberships = Vec::new();
        let mut index_of = design.per_net(NetIndex::EMPTY);
        let is_carry = |net| wiring.driver(net).is_some_and(|pin| pin.port == Port::CarryOut);
        for (net, cells) in wiring.local_nets().filter(|&(net, _)| !is_carry(net)) {
            let cells = cells.map(CellIndex::of).sorted_unstable().dedup().collect_vec();
            if cells.len() > 1 {
                index_of[net] = nets.len().into();
                memberships.extend(cells.iter().map(|cell| (cell.index(), index_of[net])));
                nets.push(cells);
            }
        }
        let nets_of = Csr::group(design.cells.len(), &memberships);
        let lut_inputs = |cell: &Cell| {
            let inputs = cell.logic().map_or([None; 4], |logic| logic.lut.inputs);
            inputs.map(|net| net.map_or(NetIndex::EMPTY, |net| index_of[net]))
        };
        Self {
            die: design.device.die(),
            inputs_of: design.cells.iter().map(lut_inputs).collect(),
            padded_nets_of: nets_of.iter().map(padded).collect(),
            nets,
            nets_of,
            demands: Demand::of_cells(design, wiring).into_iter().collect(),
            wires,
            track_price: relief.track_price,
            excess_track_price: relief.excess_track_price,
            connections: Csr::group(design.cells.len(), &[]),
            cascades: vec![CascadeLinks::default(); design.cells.len()],
            bounds: if design.regions.is_empty() {
                Vec::new()
            } else {
                design.bounds_of_cells().into()
            },
        }
    }

    /// All but the empty net.
    #[inline(always)]
    pub fn net_indices(&self) -> impl Iterator<Item = NetIndex> + use<> {
        (1..self.nets.len()).map(NetIndex::from)
    }

    #[inline(always)]
    pub fn allows(&self, cell: CellIndex, tile: Tile) -> bool {
        self.bounds.get(cell.index()).is_none_or(|bounds| bounds.contains(tile))
    }

    /// How hard timing pulls on a cell, in units of a net.
    pub fn pull_on(&self, cell: CellIndex) -> f32 {
        let weight: f32 = self.connections[cell.index()].iter().map(|it| it.weight).sum();
        weight * self.wires.per_tile
    }

    /// Takes up the present weights and cascades.
    pub(super) fn weigh(&mut self, timing: &TimingCost) {
        let min_weight = timing.weight_of_pull(MIN_PULL);
        let mut ends = Vec::with_capacity(self.connections.items().len() + 64);
        self.cascades.fill(CascadeLinks::default());
        let weights = timing.criticality.weights.iter_enumerated();
        for (id, &weight) in weights.filter(|&(_, &weight)| weight > min_weight) {
            let connection = &timing.timer.graph().connections[id];
            let driver = CellIndex::of(connection.driver);
            let sink = CellIndex::of(connection.sink.cell);
            if driver == sink {
                continue;
            }
            let delay_key = timing.shortcuts.delay_key(id);
            let weight = weight * timing.scale;
            let at_sink = WeightedConnection { other: driver, delay_key, weight };
            let at_driver =
                WeightedConnection { other: sink, delay_key: delay_key.reversed(), weight };
            ends.push((sink.index(), at_sink));
            ends.push((driver.index(), at_driver));
            if delay_key.class() == WireClass::Cascade {
                self.cascades[sink.index()].previous = Some(driver);
                self.cascades[driver.index()].next = Some(sink);
            }
        }
        self.connections = Csr::group(self.nets_of.len(), &ends);
    }
}

fn padded(nets: &[NetIndex]) -> NetsOfCell {
    std::array::from_fn(|index| nets.get(index).copied().unwrap_or(NetIndex::EMPTY))
}
