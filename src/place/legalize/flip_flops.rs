//! Gives flip-flops their tiles. A tile takes one control set, so a full design runs out of tiles
//! before it runs out of cells.
//!
//! Each control set is first cut into groups, no more in all than there are tiles for. Then groups
//! are matched to tiles by augmenting paths, with the least squared displacement.

use itertools::Itertools;

use super::blocks::FORBIDDEN;
use super::{CellIndex, Demand, Strategy, TileState, cram, refusal};
use crate::base::error::Result;
use crate::base::numeric::{assign, squared_distance};
use crate::device::{Bounds, CELLS_PER_TILE, TRACKS_PER_TILE, Tile};

/// One group for this many cells leaves a fifth of the design's tiles free for any control set.
const CELLS_PER_GROUP: usize = 10;

/// How readily a control set is cut into more groups.
#[derive(Clone, Copy)]
struct ClusterLimit {
    /// The sum of squared distances from its centre, in tiles, that a group may have.
    spread: f32,
    /// Cut only between full groups.
    full_groups: bool,
}

/// From the least displacement to the fewest tiles.
const CLUSTER_LIMITS: [ClusterLimit; 6] = [
    ClusterLimit { spread: 4.0, full_groups: false },
    ClusterLimit { spread: 10.0, full_groups: false },
    ClusterLimit { spread: 25.0, full_groups: false },
    ClusterLimit { spread: 25.0, full_groups: true },
    ClusterLimit { spread: 200.0, full_groups: true },
    ClusterLimit { spread: f32::INFINITY, full_groups: true },
];

pub fn place(
    state: &mut TileState,
    mut cells: Vec<CellIndex>,
    region: Bounds,
    strategy: Strategy,
) -> Result<()> {
    let is_open = |&tile: &Tile| region.contains(tile) && !state.tiles[tile].is_full();
    let tiles: Vec<Tile> = state.design.device.die().logic_tiles().filter(is_open).collect();
    cells.sort_by_key(|&cell| state.demand(cell).controls);
    let mut groups = match strategy {
        Strategy::Crammed => cram::groups(state, &cells, &tiles),
        _ => compact_groups(state, &cells, &tiles, region),
    };
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    let mut left_over = groups.split_off(groups.len().min(tiles.len())).concat();
    let centres: Vec<[f32; 2]> =
        groups.iter().map(|group| moments(state, group).centre()).collect();
    let cost = |item: usize, place: usize| match state.tiles[tiles[place]].count == 0
        || state.fits(&groups[item], state.tiles[tiles[place]])
    {
        true => groups[item].len() as f32 * squared_distance(centres[item], tiles[place].centre()),
        false => FORBIDDEN * groups[item].len() as f32,
    };
    for (group, place) in groups.iter().zip(assign(groups.len(), tiles.len(), cost)) {
        for &cell in group {
            match state.tiles[tiles[place]].has_room_for(state.demand(cell)) {
                true => state.add(cell, tiles[place]),
                false => left_over.push(cell),
            }
        }
    }
    squeeze_in(state, left_over)
}

fn compact_groups(
    state: &TileState,
    cells: &[CellIndex],
    tiles: &[Tile],
    region: Bounds,
) -> Vec<Vec<CellIndex>> {
    let empty = tiles.iter().filter(|&&tile| state.tiles[tile].count == 0).count();
    // More groups than the design has tiles' worth of cells would blow it up.
    let size = state.bounds.iter().filter(|&&bounds| bounds == region).count();
    let wanted = empty.min(size / CELLS_PER_GROUP + 8);

    let mut groups = Vec::new();
    for limit in CLUSTER_LIMITS {
        groups.clear();
        for set in cells.chunk_by(|&a, &b| state.demand(a).controls == state.demand(b).controls) {
            cut(state, set.to_vec(), limit, &mut groups);
        }
        // Scattering a group over the die is worse than letting the design grow.
        if groups.len() <= if limit.full_groups { empty } else { wanted } {
            break;
        }
    }
    groups
}

/// Gives each cell the nearest tile that takes it, if need be in place of a plain LUT.
pub fn squeeze_in(state: &mut TileState, cells: Vec<CellIndex>) -> Result<()> {
    let mut evicted = Vec::new();
    for cell in cells {
        let demand = state.demand(cell);
        let opening = |tile: Tile| Some((tile, opening_in(state, tile, demand)?));
        let tiles = state.design.device.die().logic_tiles();
        let open = tiles.filter(|&tile| state.bounds_of(cell).contains(tile)).filter_map(opening);
        let nearest = open
            .min_by_key(|(tile, _)| squared_distance(state.position(cell), tile.centre()) as u32);
        let (tile, lut) = nearest.ok_or_else(|| refusal::no_tile_left(state, cell))?;
        if let Some(lut) = lut {
            state.tiles[tile].remove(lut, state.demands[usize::from(lut)]);
            evicted.push(lut);
        }
        state.add(cell, tile);
    }
    super::luts::place(state, evicted)
}

/// The plain LUT that must leave for the tile to meet a demand. `Some(None)` is a free site.
fn opening_in(state: &TileState, tile: Tile, demand: Demand) -> Option<Option<CellIndex>> {
    let occupancy = &state.tiles[tile];
    if occupancy.has_room_for(demand) {
        return Some(None);
    }
    let gives_way = |&lut: &CellIndex| {
        !state.demand(lut).has_flip_flop() && occupancy.allows_trade(state.demand(lut), demand)
    };
    occupancy.loose().iter().copied().find(gives_way).map(Some)
}

/// Halves a set across its longer side, where that leaves the least spread, until the parts fit.
fn cut(
    state: &TileState,
    mut cells: Vec<CellIndex>,
    limit: ClusterLimit,
    groups: &mut Vec<Vec<CellIndex>>,
) {
    let control_tracks = usize::from(state.demand(cells[0]).control_tracks);
    let inputs = |&cell: &CellIndex| usize::from(state.demand(cell).inputs);
    // Four inputs on all eight cells leave no track for a control.
    let all_heavy = cells.iter().map(inputs).k_largest(CELLS_PER_TILE).sum::<usize>()
        + control_tracks
        > TRACKS_PER_TILE;
    let capacity = CELLS_PER_TILE - usize::from(all_heavy);
    let whole = moments(state, &cells);
    if cells.len() == 1 || (cells.len() <= capacity && whole.spread() <= limit.spread) {
        groups.push(cells);
        return;
    }
    let axis = usize::from(whole.spread_along(1) > whole.spread_along(0));
    cells.sort_by(|&a, &b| state.position(a)[axis].total_cmp(&state.position(b)[axis]));
    let step = if limit.full_groups && cells.len() > capacity { capacity } else { 1 };
    let mut lower = Moments::default();
    let mut best = (f32::INFINITY, step);
    for (count, &cell) in (1..).zip(&cells[..cells.len() - 1]) {
        lower.add(state.position(cell));
        // Cells at one point have no best cut, and the middle keeps the recursion shallow.
        let off_middle = 1e-3 * (2.0 * count as f32 - cells.len() as f32).abs();
        let spread = lower.spread() + whole.without(&lower).spread() + off_middle;
        if count % step == 0 && spread < best.0 {
            best = (spread, count);
        }
    }
    let upper = cells.split_off(best.1);
    cut(state, cells, limit, groups);
    cut(state, upper, limit, groups);
}

fn moments(state: &TileState, cells: &[CellIndex]) -> Moments {
    let mut moments = Moments::default();
    for &cell in cells {
        moments.add(state.position(cell));
    }
    moments
}

#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    sums: [f64; 2],
    squares: [f64; 2],
}

impl Moments {
    fn add(&mut self, point: [f32; 2]) {
        self.count += 1.0;
        for (axis, at) in point.map(f64::from).into_iter().enumerate() {
            self.sums[axis] += at;
            self.squares[axis] += at * at;
        }
    }

    fn without(&self, part: &Self) -> Self {
        let less = |all: [f64; 2], some: [f64; 2]| [all[0] - some[0], all[1] - some[1]];
        Self {
            count: self.count - part.count,
            sums: less(self.sums, part.sums),
            squares: less(self.squares, part.squares),
        }
    }

    fn centre(&self) -> [f32; 2] {
        self.sums.map(|sum| (sum / self.count) as f32)
    }

    fn spread_along(&self, axis: usize) -> f32 {
        (self.squares[axis] - self.sums[axis] * self.sums[axis] / self.count) as f32
    }

    fn spread(&self) -> f32 {
        self.spread_along(0) + self.spread_along(1)
    }
}
