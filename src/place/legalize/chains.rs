//! Stands each carry chain in a column, from `lc0` of a tile that holds nothing else yet.

use std::cmp::Reverse;

use typed_index_collections::TiVec;

use super::blocks::FORBIDDEN;
use super::{Strategy, TileState, refusal};
use crate::base::error::Result;
use crate::base::numeric::squared_distance;
use crate::design::{CellId, Design};
use crate::device::{CELLS_PER_TILE, Site, Tile};

pub fn place(state: &mut TileState, strategy: Strategy) -> Result<()> {
    place_each(state, free_chains(state.design).collect(), strategy)
}

/// Leaves each chain where it stands, if its cells are still in a row from `lc0`.
pub fn mend(state: &mut TileState, sites: &TiVec<CellId, Option<Site>>) -> Result<()> {
    let mut changed = Vec::new();
    for chain in free_chains(state.design) {
        let starts_at = |base: &Tile| {
            let site =
                |at: usize| Site::logic(base.above(at / CELLS_PER_TILE), at % CELLS_PER_TILE);
            chain.iter().enumerate().all(|(at, &id)| sites[id].is_none_or(|it| it == site(at)))
        };
        let has_site = |id: &CellId| sites[*id].is_some();
        let base =
            sites[chain[0]].map(|site| site.tile).filter(|_| chain.last().is_some_and(has_site));
        // The cells of a chain vote on its region, so a changed chain may have another.
        let bounds = state.bounds[chain[0]];
        let top = |base: &Tile| base.above((chain.len() - 1) / CELLS_PER_TILE);
        let is_within = |base: &Tile| bounds.contains(*base) && bounds.contains(top(base));
        match base.filter(starts_at).filter(is_within) {
            Some(base) => stand(state, chain, base),
            None => changed.push(chain),
        }
    }
    place_each(state, changed, Strategy::Nearest)
}

fn free_chains(design: &Design) -> impl Iterator<Item = &[CellId]> {
    let chains = design.chains.iter().map(Vec::as_slice);
    chains.filter(|chain| design.cells[chain[0]].fixed.is_none())
}

fn place_each(state: &mut TileState, mut chains: Vec<&[CellId]>, strategy: Strategy) -> Result<()> {
    chains.sort_by_key(|chain| (state.bounds[chain[0]].area(), Reverse(chain.len())));
    let bases: Vec<Tile> = state.design.device.die().logic_tiles().collect();
    for chain in chains {
        let base = best_base(state, chain, &bases, strategy)
            .ok_or_else(|| refusal::no_column_left(state, chain))?;
        stand(state, chain, base);
    }
    Ok(())
}

fn stand(state: &mut TileState, chain: &[CellId], base: Tile) {
    for (position, &cell) in chain.iter().enumerate() {
        state.hold(cell, base.above(position / CELLS_PER_TILE));
    }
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
