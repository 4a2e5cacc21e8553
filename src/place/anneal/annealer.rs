//! Proposes moves within one region of the die, and accepts them by the Metropolis rule.
//!
//! Every move returns the change in cost if it was made, and `None` if all is as before.

use multiversion::multiversion;
use rand::Rng as _;
use wide::u16x8;

use super::circuit::{Circuit, NetIndex, NetsOfCell};
use super::state::{Extremes, State};
use super::statistics::{MoveKind, Statistics};
use super::tracks::Tracks;
use crate::base::numeric::Rng;
use crate::device::{Bounds, CELLS_PER_TILE, Tile};
use crate::place::legalize::CellIndex;

/// A cell whose timing pulls harder than this many nets gets twice the moves.
const CRITICAL_PULL: f32 = 1.0;
/// Group moves cost ten times a swap and rarely succeed, so they come once in many cells.
const CASCADE_MOVES: f32 = 0.2;
const GROUP_MOVES: f32 = 0.02;
/// A swap that is worse than this before its tracks are counted is given up, to save counting them.
const MAX_TRACK_GAIN: f32 = 2.5;

/// One random word, spent a few bits at a time.
pub struct RandomBits(u64);

impl RandomBits {
    /// A number below `end`, from `bits` bits.
    #[inline(always)]
    pub fn below(&mut self, end: usize, bits: u32) -> usize {
        let taken = self.0 & ((1 << bits) - 1);
        self.0 >>= bits;
        (taken as usize * end) >> bits
    }
}

pub struct Annealer<'a> {
    pub circuit: &'a Circuit<'a>,
    pub state: &'a mut State,
    pub region: Bounds,
    temperature: f32,
    rng: Rng,
    /// Scratch space for moves of several cells.
    pub(super) shifts: Vec<(CellIndex, Tile)>,
    pub(super) touched: Vec<(NetIndex, Extremes)>,
    pub(super) is_touched: Vec<bool>,
    pub(super) tracks: Tracks,
}

/// The cells of a region that each kind of move starts from.
#[derive(Default)]
struct Movers {
    /// The critical ones are listed twice.
    swapping: Vec<CellIndex>,
    cascading: Vec<CellIndex>,
    all: Vec<CellIndex>,
}

impl<'a> Annealer<'a> {
    pub fn new(
        circuit: &'a Circuit,
        state: &'a mut State,
        region: Bounds,
        temperature: f32,
        rng: Rng,
    ) -> Self {
        Self {
            circuit,
            state,
            region,
            temperature,
            rng,
            shifts: Vec::new(),
            touched: Vec::new(),
            is_touched: vec![false; circuit.nets.len()],
            tracks: Tracks::new(circuit),
        }
    }

    /// Tries about `sweeps` moves for each cell in the region.
    pub fn run(&mut self, sweeps: usize) -> Statistics {
        let circuit = self.circuit;
        let mut movers = Movers::default();
        for tile in self.region.tiles() {
            movers.swapping.extend_from_slice(self.state.tiles[tile].cells.loose());
            movers.all.extend_from_slice(self.state.tiles[tile].cells.members());
        }
        let loose = movers.swapping.iter().copied();
        let critical: Vec<_> =
            loose.filter(|&cell| circuit.pull_on(cell) > CRITICAL_PULL).collect();
        movers.swapping.extend_from_slice(&critical);
        movers.cascading = critical;
        movers.cascading.retain(|cell| circuit.cascades[cell.index()].is_linked());
        sweep(self, &movers, sweeps)
    }

    #[inline(always)]
    pub fn random_bits(&mut self) -> RandomBits {
        RandomBits(self.rng.next_u64())
    }

    /// The largest rise in cost that the next move may bring.
    #[inline(always)]
    pub fn tolerance(&self, bits: &mut RandomBits) -> f32 {
        // The bits of a float, read as an integer, are its logarithm to within a few per cent.
        let uniform = (bits.below(1 << 12, 12) as f32 + 0.5) / 4096.0;
        let log2 = (uniform.to_bits() as i32 - 1f32.to_bits() as i32) as f32 / (1 << 23) as f32;
        -self.temperature * std::f32::consts::LN_2 * log2
    }

    /// A tile near the cell, or near a cell that it is wired to.
    #[inline(always)]
    pub fn pick_target(&self, cell: CellIndex, bits: &mut RandomBits) -> Option<Tile> {
        let critical = &self.circuit.connections[cell.index()];
        let nets = &self.circuit.nets_of[cell.index()];
        let mode = bits.below(8, 3);
        let pick = bits.below(64, 6);
        let pin = bits.below(256, 8);
        let (anchor, steps): (CellIndex, &[i8; 8]) = match mode {
            0 | 1 if !critical.is_empty() => {
                (critical[critical.len() * pick / 64].other, &[-1, 0, 0, 0, 0, 0, 0, 1])
            }
            0..=3 if !nets.is_empty() => {
                let cells = &self.circuit.nets[nets[nets.len() * pick / 64].index()];
                (cells[cells.len() * pin / 256], &[-1, -1, 0, 0, 0, 0, 1, 1])
            }
            _ => (cell, &[-2, -1, -1, 0, 0, 1, 1, 2]),
        };
        let near = self.state.tile_of(anchor);
        let x = near.x.wrapping_add_signed(steps[bits.below(8, 3)]);
        let y = near.y.wrapping_add_signed(steps[bits.below(8, 3)]);
        let tile = Tile { x, y };
        let is_usable = self.region.contains(tile) && self.state.tiles[tile].usable;
        (is_usable && tile != self.state.tile_of(cell)).then_some(tile)
    }

    /// Moves one cell to a free site, or swaps it with another.
    #[inline(always)]
    pub fn try_swap(&mut self, cell: CellIndex) -> Option<f32> {
        let circuit = self.circuit;
        let mut bits = self.random_bits();
        let to = self.pick_target(cell, &mut bits)?;
        let from = self.state.tile_of(cell);
        let source = &self.state.tiles[from];
        let target = &self.state.tiles[to];
        let held = usize::from(target.cells.held);
        let slot = held + bits.below(CELLS_PER_TILE - held, 8);
        if slot == CELLS_PER_TILE {
            return None;
        }
        let is_taken = slot < usize::from(target.cells.count);
        let partner = if is_taken { target.cells.members[slot] } else { CellIndex::NONE };
        let demand = circuit.demands[cell];
        let partner_demand = circuit.demands[partner];
        let fits = target.cells.allows_trade(partner_demand, demand)
            & source.cells.allows_trade(demand, partner_demand);
        if !fits {
            return None;
        }

        // A net that both cells are on keeps its length.
        let ours = without(circuit.padded_nets_of[cell], circuit.padded_nets_of[partner]);
        let theirs = without(circuit.padded_nets_of[partner], circuit.padded_nets_of[cell]);
        let delta_hpwl =
            self.state.delta_hpwl(ours, from, to) + self.state.delta_hpwl(theirs, to, from);
        let mut delta_cost =
            delta_hpwl as f32 + self.state.delta_timing(circuit, cell, to, partner);
        if is_taken {
            delta_cost += self.state.delta_timing(circuit, partner, from, cell);
        }
        let headroom = self.tolerance(&mut bits) - delta_cost;
        if headroom < -MAX_TRACK_GAIN || !circuit.allows(cell, to) || !circuit.allows(partner, from)
        {
            return None;
        }

        let mut source_cells = source.cells;
        let mut target_cells = target.cells;
        source_cells.remove(cell, demand);
        if is_taken {
            target_cells.remove(partner, partner_demand);
            source_cells.add(partner, partner_demand);
        }
        target_cells.add(cell, demand);
        let source_cost = self.tracks.cost(circuit, &source_cells);
        let target_cost = self.tracks.cost(circuit, &target_cells);
        let delta_tracks = source_cost + target_cost - source.track_cost - target.track_cost;
        if delta_tracks > headroom {
            return None;
        }

        self.state.tiles[from].refill(source_cells, source_cost);
        self.state.tiles[to].refill(target_cells, target_cost);
        self.state.set_tile(cell, to);
        if is_taken {
            self.state.set_tile(partner, from);
            self.state.update_boxes(circuit, theirs, to, from);
        }
        self.state.update_boxes(circuit, ours, from, to);
        Some(delta_cost + delta_tracks)
    }

    #[inline(always)]
    fn any_of(&mut self, cells: &[CellIndex]) -> CellIndex {
        cells[self.random_bits().below(cells.len(), 24)]
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn sweep(annealer: &mut Annealer, movers: &Movers, sweeps: usize) -> Statistics {
    let mut statistics = Statistics::default();
    for _ in 0..sweeps {
        for &cell in &movers.swapping {
            let outcome = annealer.try_swap(cell);
            statistics.count(MoveKind::Swap, outcome);
        }
        for _ in 0..(movers.cascading.len() as f32 * CASCADE_MOVES) as usize {
            let cell = annealer.any_of(&movers.cascading);
            let outcome = annealer.try_cascade_move(cell);
            statistics.count(MoveKind::Cascade, outcome);
        }
        for _ in 0..(movers.all.len() as f32 * GROUP_MOVES) as usize {
            let cell = annealer.any_of(&movers.all);
            let outcome = annealer.try_group_move(cell);
            statistics.count(MoveKind::Group, outcome);
        }
    }
    statistics
}

/// `nets`, with the empty net in place of those in `others`.
#[inline(always)]
fn without(nets: NetsOfCell, others: NetsOfCell) -> NetsOfCell {
    let nets: u16x8 = bytemuck::cast(nets);
    let mut shared = u16x8::splat(0);
    for other in others {
        shared |= nets.simd_eq(u16x8::splat(bytemuck::cast(other)));
    }
    bytemuck::cast(nets & !shared)
}
