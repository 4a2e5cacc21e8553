//! Between a placement, which has sites, and the annealer's state, which has tiles.

use super::blocks::Blocks;
use super::circuit::Circuit;
use super::state::State;
use super::tracks::Tracks;
use crate::design::{CellId, Design, Placement};
use crate::device::{CELLS_PER_TILE, Grid, Resource};
use crate::place::legalize::{self, CellIndex};

pub fn load(design: &Design, circuit: &Circuit, placement: &Placement) -> State {
    let die = design.device.die();
    let chained = design.chained();
    let mut state = State::new(circuit);
    let is_fixed = |id: CellId| design.cells[id].fixed.is_some();
    let others = || design.cells_of(Resource::Logic).filter(|&id| !chained[id]);
    let held = design.chains.iter().flatten().copied().chain(others().filter(|&id| is_fixed(id)));
    for id in held {
        let contents = &mut state.tiles[placement[id].tile];
        let cell = CellIndex::of(id);
        contents.cells.hold(cell, circuit.demands[cell]);
        contents.pinned |= is_fixed(id);
    }
    for id in others().filter(|&id| !is_fixed(id)) {
        let cell = CellIndex::of(id);
        state.tiles[placement[id].tile].cells.add(cell, circuit.demands[cell]);
    }
    for chain in &design.chains {
        let pieces = chain.chunks(CELLS_PER_TILE);
        let top = pieces.len() - 1;
        for (row, piece) in pieces.enumerate() {
            let contents = &mut state.tiles[placement[piece[0]].tile];
            contents.below = row as u8;
            contents.above = (top - row) as u8;
        }
    }
    let mut tracks = Tracks::new(circuit);
    for tile in die.logic_tiles() {
        let contents = &mut state.tiles[tile];
        contents.usable = true;
        contents.track_cost = tracks.cost(circuit, &contents.cells);
    }
    for (id, site) in placement.iter_enumerated() {
        state.set_tile(CellIndex::of(id), site.tile);
    }
    state.measure_all(circuit);
    state
}

/// `placement` has the sites of the cells that never move.
pub fn unload(
    design: &Design,
    state: &State,
    blocks: &Blocks,
    mut placement: Placement,
) -> Placement {
    let die = design.device.die();
    let mut tiles = Grid::new(die);
    for tile in die.logic_tiles() {
        tiles[tile] = state.tiles[tile].cells;
    }
    legalize::seat(design, &tiles, &mut placement);
    blocks.seat(&mut placement);
    placement
}
