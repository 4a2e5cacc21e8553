//! Chooses each logic cell's slot within its tile, to keep neighbours off each other's tracks.
//!
//! The direct wire from a neighbouring tile can enter only two local tracks, by the slot of its
//! driver. Nets that want the same pair make the router rip up, and all but two have to go a long
//! way round.

use itertools::Itertools;

use crate::base::csr::Csr;
use crate::design::{CellId, Design, Placement, Wiring};
use crate::device::{CELLS_PER_TILE, Grid, Resource, Tile, TrackHalf};

/// Passes over all tiles. Later ones change little.
const PASSES: usize = 2;

/// A cell's request for the pair of tracks that its slot has in one half of a tile.
#[derive(Clone, Copy)]
struct Request {
    tile: Tile,
    half: TrackHalf,
    weight: u16,
}

struct TrackDemand {
    requests: Csr<Request>,
    /// For each half of a tile's tracks and each slot, the weight of the requests.
    totals: Grid<[[u16; CELLS_PER_TILE]; 2]>,
}

/// Carry chains, and tiles with a fixed cell, stay as they are. Cascades move as one.
pub fn spread_over_tracks(design: &Design, placement: &mut Placement) {
    let chained = design.chained();
    let by_site = design.cells_of(Resource::Logic).sorted_by_key(|&id| placement[id]).collect_vec();
    let mut tiles = by_site.chunk_by(|&a, &b| placement[a].tile == placement[b].tile).collect_vec();
    tiles.retain(|cells| cells.iter().all(|&id| design.cells[id].fixed.is_none()));
    let mut demand = TrackDemand::new(design, placement);
    for &id in &by_site {
        demand.add(id, placement[id].index);
    }

    let cascades = |id: CellId| design.cells[id].logic().is_some_and(|it| it.cascade.is_some());
    for cells in (0..PASSES).flat_map(|_| &tiles) {
        let runs = cells.chunk_by(|&id, _| cascades(id));
        let (held, runs): (Vec<_>, Vec<_>) = runs.partition(|run| chained[run[0]]);
        for &id in runs.iter().copied().flatten() {
            demand.remove(id, placement[id].index);
        }
        let first = held.iter().map(|run| run.len()).sum();
        let starts = cheapest_starts(&runs, first, |run, start| demand.clashes(run, start));
        for (run, start) in runs.iter().zip(starts) {
            for (&id, slot) in run.iter().zip(start as u8..) {
                placement[id].index = slot;
                demand.add(id, slot);
            }
        }
    }
}

impl TrackDemand {
    fn new(design: &Design, placement: &Placement) -> Self {
        let wiring = Wiring::of(design);
        let mut requests = Csr::default();
        for (id, cell) in design.cells.iter_enumerated() {
            let net = cell.logic().and_then(|logic| logic.output);
            let sinks = net.map_or(&[][..], |net| wiring.sinks(net));
            let tiles = sinks.iter().map(|pin| placement[pin.cell].tile).sorted_unstable().dedup();
            requests.push(tiles.flat_map(|tile| requests_into(tile, placement[id].tile)));
        }
        Self { requests, totals: Grid::new(design.device.die()) }
    }

    fn add(&mut self, cell: CellId, slot: u8) {
        for &Request { tile, half, weight } in &self.requests[cell.index()] {
            self.totals[tile][half as usize][usize::from(slot)] += weight;
        }
    }

    fn remove(&mut self, cell: CellId, slot: u8) {
        for &Request { tile, half, weight } in &self.requests[cell.index()] {
            self.totals[tile][half as usize][usize::from(slot)] -= weight;
        }
    }

    /// The competition that a run of cells meets in the slots from `start` on.
    fn clashes(&self, run: &[CellId], start: usize) -> u32 {
        let mut clashes = 0;
        for (cell, slot) in run.iter().zip(start..CELLS_PER_TILE) {
            for &Request { tile, half, weight } in &self.requests[cell.index()] {
                clashes += u32::from(weight * self.totals[tile][half as usize][slot]);
            }
        }
        clashes
    }
}

/// A signal that can enter either half asks half as much of each.
fn requests_into(tile: Tile, driver: Tile) -> impl Iterator<Item = Request> {
    let halves = TrackHalf::entered(driver, tile);
    halves.iter().map(move |&half| Request { tile, half, weight: 2 / halves.len() as u16 })
}

/// The first slot of each run in the order, from slot `first` on, that costs least.
fn cheapest_starts(
    runs: &[&[CellId]],
    first: usize,
    cost: impl Fn(&[CellId], usize) -> u32,
) -> Vec<usize> {
    // An empty slot is a run of one that costs nothing.
    let mut lengths = runs.iter().map(|run| run.len()).collect_vec();
    let empty = CELLS_PER_TILE - first - lengths.iter().sum::<usize>();
    lengths.extend(std::iter::repeat_n(1, empty));
    let mut costs = [[0; CELLS_PER_TILE]; CELLS_PER_TILE];
    for (row, run) in costs.iter_mut().zip(runs) {
        for (start, entry) in row.iter_mut().enumerate().skip(first) {
            *entry = cost(run, start);
        }
    }

    // For each set of runs, packed from the bottom: the least cost, its last run, and its end.
    const SETS: usize = 1 << CELLS_PER_TILE;
    let (mut least, mut lasts, mut ends) = ([0u32; SETS], [0u8; SETS], [first as u8; SETS]);
    let all = (1 << lengths.len()) - 1;
    for set in 1..=all {
        // With the run in its low bits, one comparison finds both.
        let mut best = u32::MAX;
        let mut members: usize = set;
        while members != 0 {
            let last = members.trailing_zeros() as usize;
            let before = set ^ 1 << last;
            let cost = least[before] + costs[last][usize::from(ends[before])];
            best = best.min(cost * CELLS_PER_TILE as u32 + last as u32);
            members &= members - 1;
        }
        let last = best as usize % CELLS_PER_TILE;
        least[set] = best / CELLS_PER_TILE as u32;
        lasts[set] = last as u8;
        ends[set] = ends[set ^ 1 << last] + lengths[last] as u8;
    }
    let mut starts = vec![0; lengths.len()];
    let mut set = all;
    while set != 0 {
        let last = usize::from(lasts[set]);
        set ^= 1 << last;
        starts[last] = usize::from(ends[set]);
    }
    starts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_take_the_cheapest_slots_that_keep_them_whole() {
        let ids: Vec<CellId> = (0..4).map(CellId::from).collect();
        let runs = [&ids[..3], &ids[3..]];
        // Both would like to start at slot 4, and the long one minds more.
        let cost = |run: &[CellId], start: usize| (run.len().pow(2) * start.abs_diff(4)) as u32;
        assert_eq!(cheapest_starts(&runs, 2, cost)[..2], [4, 3]);
        assert_eq!(cheapest_starts(&runs, 4, cost)[..2], [4, 7]);
    }
}
