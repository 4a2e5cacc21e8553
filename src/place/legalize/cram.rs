//! The last resort for flip-flops: groups that are cut to the room that the tiles have left, with
//! hardly a look at where their cells want to be.

use std::cmp::Reverse;

use itertools::Itertools;

use super::{CellIndex, Occupancy, TileState};
use crate::device::{CELLS_PER_TILE, Tile};

/// `cells` are in order of their control sets. What fits nowhere is in groups of one.
pub fn groups(state: &TileState, cells: &[CellIndex], tiles: &[Tile]) -> Vec<Vec<CellIndex>> {
    let controls = |cell: CellIndex| state.demand(cell).controls;
    // Neighbours in this order are near each other: it runs through the die in bands.
    let along = |&cell: &CellIndex| {
        let [x, y] = state.position(cell);
        ((y / 3.0) as u8, x as u8)
    };
    let sets = cells.chunk_by(|&a, &b| controls(a) == controls(b));
    let mut sets =
        sets.map(|set| set.iter().copied().sorted_by_key(along).collect_vec()).collect_vec();

    // A tile that has flip-flops already takes only their like. Of the others, the roomiest goes
    // to the largest set, which leaves the odd corners for the odd remainders.
    let tiles = tiles.iter().map(|&tile| state.tiles[tile]);
    let mut groups = Vec::new();
    for tile in tiles.sorted_by_key(|tile| (tile.flip_flops == 0, tile.count)) {
        let suits = |set: &&mut Vec<CellIndex>| {
            set.first()
                .is_some_and(|&cell| tile.flip_flops == 0 || controls(cell) == tile.load.controls)
        };
        if let Some(set) = sets.iter_mut().filter(suits).min_by_key(|set| Reverse(set.len())) {
            groups.push(take_most(state, tile, set));
        }
    }
    groups.retain(|group| !group.is_empty());
    groups.extend(sets.into_iter().flatten().map(|cell| vec![cell]));
    groups
}

/// As many cells as the tile takes. Cells with few inputs are used up only to save tracks.
fn take_most(state: &TileState, tile: Occupancy, set: &mut Vec<CellIndex>) -> Vec<CellIndex> {
    let room = (CELLS_PER_TILE - usize::from(tile.count)).min(set.len());
    let by_weight = set.iter().copied().sorted_by_key(|&cell| Reverse(state.demand(cell).inputs));
    let by_weight = by_weight.collect_vec();
    let mix = |(size, light): (usize, usize)| {
        [&by_weight[..size - light], &by_weight[by_weight.len() - light..]].concat()
    };
    let mixes = (1..=room).rev().flat_map(|size| (0..=size).map(move |light| (size, light)));
    let group = mixes.map(mix).find(|group| state.fits(group, tile)).unwrap_or_default();
    set.retain(|cell| !group.contains(cell));
    group
}
