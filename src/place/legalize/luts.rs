//! Fits plain LUTs into the sites that are left.
//!
//! A LUT whose own tile is full does not jump to the nearest free site. It takes a place at home
//! and pushes another LUT one tile towards that site, which pushes the next, so all move a little.

use std::cmp::Reverse;

use itertools::{Itertools, iproduct};

use super::{CellIndex, TileState, refusal};
use crate::base::error::Result;
use crate::device::{Bounds, Tile};

pub fn place(state: &mut TileState, mut cells: Vec<CellIndex>) -> Result<()> {
    if cells.is_empty() {
        return Ok(());
    }
    let die = state.design.device.die();
    let width = i16::from(die.width);
    let height = i16::from(die.height);
    let offsets =
        iproduct!(-width..=width, -height..=height).sorted_by_key(|(dx, dy)| dx * dx + dy * dy);
    let offsets: Vec<(i16, i16)> = offsets.collect();

    // Those with most inputs go first, and leave the tiles that are short of tracks to the others.
    cells.sort_by_key(|&cell| Reverse(state.demand(cell).inputs));
    for cell in cells {
        let [x, y] = state.position(cell);
        let Bounds { lower, upper } = state.bounds_of(cell);
        let confine = |at: f32, lower: u8, upper: u8, size: i16| {
            (at.round() as i16).clamp(lower.into(), upper.into()).clamp(1, size - 2)
        };
        let home = [confine(x, lower.x, upper.x, width), confine(y, lower.y, upper.y, height)];
        // From a column of RAMs, a cell looks first to the side that it leans to.
        let side = if x < f32::from(home[0]) { 1 } else { -1 };
        let nearby =
            offsets.iter().filter_map(|&(dx, dy)| tile_at([home[0] + side * dx, home[1] + dy]));
        let vacancy =
            nearby.filter(|&tile| die.is_logic(tile)).find(|&tile| state.takes(tile, cell));
        let vacancy = vacancy.ok_or_else(|| refusal::no_site_left(state, cell))?;
        push_towards(state, cell, home, vacancy);
    }
    Ok(())
}

fn tile_at([x, y]: [i16; 2]) -> Option<Tile> {
    Some(Tile { x: x.try_into().ok()?, y: y.try_into().ok()? })
}

fn push_towards(state: &mut TileState, mut carried: CellIndex, home: [i16; 2], vacancy: Tile) {
    let way = [i16::from(vacancy.x) - home[0], i16::from(vacancy.y) - home[1]];
    let steps = way[0].abs().max(way[1].abs());
    for step in 0..steps {
        let along = |axis: usize| {
            home[axis] + (f32::from(way[axis] * step) / f32::from(steps)).round() as i16
        };
        let Some(tile) = tile_at([along(0), along(1)]) else { continue };
        if !state.bounds_of(carried).contains(tile) {
            continue;
        }
        let lead = |&cell: &CellIndex| {
            state.position(cell)[0] * f32::from(way[0])
                + state.position(cell)[1] * f32::from(way[1])
        };
        let can_go = |&cell: &CellIndex| {
            let demand = state.demand(cell);
            !demand.has_flip_flop()
                && state.tiles[tile].allows_trade(demand, state.demand(carried))
                && state.takes(vacancy, cell)
        };
        let foremost = state.tiles[tile]
            .loose()
            .iter()
            .copied()
            .filter(can_go)
            .max_by(|a, b| lead(a).total_cmp(&lead(b)));
        if let Some(pushed) = foremost.filter(|pushed| lead(pushed) > lead(&carried)) {
            state.tiles[tile].remove(pushed, state.demands[usize::from(pushed)]);
            state.add(carried, tile);
            carried = pushed;
        }
    }
    state.add(carried, vacancy);
}
