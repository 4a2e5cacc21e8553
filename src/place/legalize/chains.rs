//! Stands each carry chain in a column, from `lc0` of a tile that holds nothing else yet.

use std::cmp::Reverse;

use itertools::Itertools;

use super::blocks::FORBIDDEN;
use super::{Strategy, TileState, refusal};
use crate::base::error::Result;
use crate::base::numeric::squared_distance;
use crate::design::CellId;
use crate::device::{CELLS_PER_TILE, Tile};

pub fn place(state: &mut TileState, strategy: Strategy) -> Result<()> {
    let design = state.design;
    let free = design.chains.iter().filter(|chain| design.cells[chain[0]].fixed.is_none());
    let order = |chain: &&Vec<CellId>| (state.bounds[chain[0]].area(), Reverse(chain.len()));
    let bases: Vec<Tile> = design.device.die().logic_tiles().collect();
    for chain in free.sorted_by_key(order) {
        let base = best_base(state, chain, &bases, strategy)
            .ok_or_else(|| refusal::no_column_left(state, chain))?;
        for (position, &cell) in chain.iter().enumerate() {
            state.hold(cell, base.above(position / CELLS_PER_TILE));
        }
    }
    Ok(())
}

/// The nearest of `bases` from which the chain has a column of empty tiles.
fn best_base(
    state: &TileState,
    chain: &[CellId],
    bases: &[Tile],
    strategy: Strategy,
) -> Option<Tile> {
    let design = state.design;
    let die = design.device.die();
    let bounds = state.bounds[chain[0]];
    let is_compact = strategy != Strategy::Nearest;
    let column =
        |base: Tile| (0..chain.len().div_ceil(CELLS_PER_TILE)).map(move |row| base.above(row));
    let is_empty =
        |tile: Tile| die.is_logic(tile) && bounds.contains(tile) && state.tiles[tile].count == 0;
    let fits = |base: Tile| {
        column(base).all(is_empty) && !(is_compact && is_empty(Tile { y: base.y - 1, ..base }))
    };
    let intrudes = |base: Tile| {
        let mut smaller = design.regions.iter().filter(|it| it.bounds.area() < bounds.area());
        smaller.any(|region| column(base).any(|tile| region.bounds.contains(tile)))
    };
    let mut best = (f32::INFINITY, None);
    for &base in bases {
        let penalty = if is_compact && intrudes(base) { FORBIDDEN } else { 0.0 };
        let distance = squared_distance(state.positions[chain[0]], base.centre()) + penalty;
        if distance < best.0 && fits(base) {
            best = (distance, Some(base));
        }
    }
    best.1
}
