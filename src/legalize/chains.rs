//! Stands each carry chain in a column, from `lc0` of a tile that holds nothing else yet.

use std::cmp::Reverse;

use itertools::Itertools;

use super::Floor;
use crate::design::CellId;
use crate::device::{CELLS_PER_TILE, Tile};
use crate::error::{Error, Result};
use crate::numeric::squared_distance;

pub fn place(floor: &mut Floor) -> Result<()> {
    let design = floor.design;
    let free = design.chains.iter().filter(|chain| design.cells[chain[0]].fixed.is_none());
    let longest_first: Vec<&[CellId]> =
        free.map(Vec::as_slice).sorted_by_key(|chain| Reverse(chain.len())).collect();
    let before = floor.tiles.clone();
    // Chains that stand where they like can leave gaps that are too short for the rest.
    place_all(floor, &longest_first, false).or_else(|_| {
        floor.tiles = before;
        place_all(floor, &longest_first, true)
    })
}

/// With `stack`, a chain stands on the bottom of the die or on another chain.
fn place_all(floor: &mut Floor, chains: &[&[CellId]], stack: bool) -> Result<()> {
    let die = floor.design.device.die();
    let bases: Vec<Tile> = die.logic_tiles().collect();
    for chain in chains {
        let is_empty = |tile: Tile| die.is_logic(tile) && floor.tiles[tile].count == 0;
        let fits = |base: Tile| {
            (0..chain.len().div_ceil(CELLS_PER_TILE)).all(|row| is_empty(base.above(row)))
                && !(stack && is_empty(Tile { y: base.y - 1, ..base }))
        };
        let mut best = (f32::INFINITY, None);
        for &base in &bases {
            let distance = squared_distance(floor.positions[chain[0]], base.centre());
            if distance < best.0 && fits(base) {
                best = (distance, Some(base));
            }
        }
        let base = best.1.ok_or_else(|| no_column_left(floor, chains, chain))?;
        for (position, &cell) in chain.iter().enumerate() {
            floor.hold(cell, base.above(position / CELLS_PER_TILE));
        }
    }
    Ok(())
}

fn no_column_left(floor: &Floor, chains: &[&[CellId]], chain: &[CellId]) -> Error {
    let (device, name) = (floor.design.device, &floor.design.cells[chain[0]].name);
    let tiles: usize = chains.iter().map(|chain| chain.len().div_ceil(CELLS_PER_TILE)).sum();
    Error::does_not_fit(format!(
        "no column of the {device} has room for the carry chain of `{name}`"
    ))
    .note(format!("It has {} cells. Every chain starts a tile, and runs straight up.", chain.len()))
    .note(format!(
        "The {} chains need {tiles} of the {} logic tiles.",
        chains.len(),
        device.die().logic_tiles().count()
    ))
    .help("synthesize with `-nocarry`, or use a larger device")
}
