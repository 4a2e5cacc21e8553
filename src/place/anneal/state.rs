//! Where the cells are, and what it costs to move them.
//!
//! A net keeps its furthest and its second furthest reach in each of four directions. Without any
//! one cell its bounding box is then known, so the cost of a move takes no loop over pins, and the eight nets
//! of a cell fit one vector register.

use bytemuck::cast;
use wide::{i16x8, u8x16};

use super::circuit::{Circuit, NetIndex, NetsOfCell};
use super::table::Table;
use crate::base::numeric::lanes;
use crate::device::{Grid, MAX_COORDINATE, Tile};
use crate::place::cascades::TileKeys;
use crate::place::legalize::{CellIndex, Occupancy};
use crate::timing::TileKey;

/// How far a tile lies to the right, up, to the left and down.
type Reach = [u8; 4];
/// A net's furthest and second furthest reach: its bounding box, and that without the outermost cell.
pub type Extremes = (Reach, Reach);

#[inline(always)]
fn reach_of(tile: Tile) -> Reach {
    [tile.x, tile.y, MAX_COORDINATE - tile.x, MAX_COORDINATE - tile.y]
}

/// What is in a tile, and what keeps it from moving freely.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    pub cells: Occupancy,
    /// What the demand on its local tracks costs.
    pub track_cost: f32,
    /// The tiles of the same carry chain below and above this one.
    pub below: u8,
    pub above: u8,
    /// It is a logic tile.
    pub usable: bool,
    /// It holds a fixed cell.
    pub pinned: bool,
}

impl Contents {
    #[inline(always)]
    pub fn refill(&mut self, cells: Occupancy, track_cost: f32) {
        self.cells = cells;
        self.track_cost = track_cost;
    }
}

pub struct State {
    pub tiles: Grid<Contents>,
    reaches: Table<CellIndex, Reach>,
    tile_keys: Table<CellIndex, TileKey>,
    furthest: Table<NetIndex, Reach>,
    second: Table<NetIndex, Reach>,
}

impl State {
    pub fn new(circuit: &Circuit) -> Self {
        let cells = circuit.nets_of.len();
        let nets = circuit.nets.len();
        let mut state = Self {
            tiles: Grid::new(circuit.die),
            reaches: Table::zeroed(cells),
            tile_keys: Table::zeroed(cells),
            furthest: Table::zeroed(nets),
            second: Table::zeroed(nets),
        };
        // The empty net reaches so far that no move changes it.
        state.restore(NetIndex::EMPTY, ([u8::MAX; 4], [u8::MAX; 4]));
        state
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.tiles.clone_from(&other.tiles);
        self.reaches.copy_from(other.reaches.as_slice());
        self.tile_keys.copy_from(other.tile_keys.as_slice());
        self.furthest.copy_from(other.furthest.as_slice());
        self.second.copy_from(other.second.as_slice());
    }

    #[inline(always)]
    pub fn tile_of(&self, cell: CellIndex) -> Tile {
        Tile { x: self.reaches[cell][0], y: self.reaches[cell][1] }
    }

    pub fn tile_keys(&self) -> &TileKeys {
        TileKeys::from_ref(self.tile_keys.as_slice())
    }

    /// Changes only the cell's own record. Its tile and its nets are the caller's to update.
    #[inline(always)]
    pub fn set_tile(&mut self, cell: CellIndex, tile: Tile) {
        self.reaches[cell] = reach_of(tile);
        self.tile_keys[cell] = TileKey::of(tile);
    }

    #[inline(always)]
    pub fn measure(&mut self, circuit: &Circuit, net: NetIndex) {
        let mut extremes = (u8x16::splat(0), u8x16::splat(0));
        for &cell in &circuit.nets[net.index()] {
            extremes = include(extremes, self.reaches[cell]);
        }
        self.restore(net, (first(extremes.0), first(extremes.1)));
    }

    #[inline(always)]
    pub fn measure_all(&mut self, circuit: &Circuit) {
        for net in circuit.net_indices() {
            self.measure(circuit, net);
        }
    }

    pub fn total_hpwl(&self, circuit: &Circuit) -> i32 {
        circuit.net_indices().map(|net| self.hpwl(net)).sum()
    }

    pub fn total_track_cost(&self, circuit: &Circuit) -> f32 {
        circuit.die.logic_tiles().map(|tile| self.tiles[tile].track_cost).sum()
    }

    #[inline(always)]
    pub fn hpwl(&self, net: NetIndex) -> i32 {
        self.furthest[net].iter().map(|&reach| i32::from(reach)).sum::<i32>()
            - 2 * i32::from(MAX_COORDINATE)
    }

    #[inline(always)]
    pub fn extremes(&self, net: NetIndex) -> Extremes {
        (self.furthest[net], self.second[net])
    }

    #[inline(always)]
    pub fn restore(&mut self, net: NetIndex, extremes: Extremes) {
        (self.furthest[net], self.second[net]) = extremes;
    }

    /// The growth of `nets` if one of their cells goes from one tile to another.
    #[inline(always)]
    pub fn delta_hpwl(&self, nets: NetsOfCell, from: Tile, to: Tile) -> i32 {
        let old = repeat(reach_of(from));
        let new = repeat(reach_of(to));
        let mut growth = u8x16::splat(0);
        for four in nets.as_chunks::<4>().0 {
            let gather = |table: &Table<NetIndex, Reach>| {
                cast::<[u32; 4], u8x16>(lanes(|k| cast(table[four[k]])))
            };
            let furthest = gather(&self.furthest);
            let second = gather(&self.second);
            growth += furthest.simd_eq(old).select(second, furthest).max(new) - furthest;
        }
        // Each byte is the sum of two changes of less than the die's width, so none has wrapped.
        let growth: i16x8 = cast(growth);
        i32::from(((growth >> 8u32) + (growth << 8u32 >> 8u32)).reduce_add())
    }

    /// The growth in weighted delay if `cell` goes to `to`, and `partner` comes in its place.
    #[inline(always)]
    pub fn delta_timing(
        &self,
        circuit: &Circuit,
        cell: CellIndex,
        to: Tile,
        partner: CellIndex,
    ) -> f32 {
        let old = self.tile_keys[cell];
        let new = TileKey::of(to);
        let mut growth = 0.0;
        for connection in &circuit.connections[cell.index()] {
            let other = self.tile_keys[connection.other];
            let other_after = if connection.other == partner { old } else { other };
            let delay = |from, to| circuit.wires.between(connection.delay_key, from, to);
            growth += connection.weight * (delay(other_after, new) - delay(other, old));
        }
        growth
    }

    /// Brings the bounding boxes of `nets` up to date after one of their cells has gone from one tile to another.
    #[inline(always)]
    pub fn update_boxes(&mut self, circuit: &Circuit, nets: NetsOfCell, from: Tile, to: Tile) {
        for net in nets.into_iter().filter(|&net| net != NetIndex::EMPTY) {
            let old = reach_of(from);
            let second = self.second[net];
            if (0..4).fold(true, |inside, side| inside & (old[side] < second[side])) {
                let (furthest, second) =
                    include((repeat(self.furthest[net]), repeat(second)), reach_of(to));
                self.restore(net, (first(furthest), first(second)));
            } else {
                self.measure(circuit, net);
            }
        }
    }
}

#[inline(always)]
fn include((furthest, second): (u8x16, u8x16), reach: Reach) -> (u8x16, u8x16) {
    let reach = cast([cast::<_, u32>(reach), 0, 0, 0]);
    (furthest.max(reach), second.max(furthest.min(reach)))
}

#[inline(always)]
fn repeat(reach: Reach) -> u8x16 {
    cast([cast::<_, u32>(reach); 4])
}

#[inline(always)]
fn first(reaches: u8x16) -> Reach {
    cast(cast::<_, [u32; 4]>(reaches)[0])
}
