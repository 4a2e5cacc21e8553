//! Why a cell has found no place.

use super::{CellIndex, TileState};
use crate::base::error::Error;
use crate::base::text::counted;
use crate::design::{CellId, Design};
use crate::device::CELLS_PER_TILE;

/// `headline` gets the name of the room that has run out: the cell's region, or else the device.
fn refusal(
    design: &Design,
    id: CellId,
    remedy: &str,
    headline: impl Fn(String) -> String,
) -> Error {
    match design.regions_of_cells()[id].map(|index| &design.regions[index]) {
        Some(region) => Error::does_not_fit(headline(region.title()))
            .at(&region.origin)
            .help(format!("{remedy}, or widen the region")),
        None => Error::does_not_fit(headline(format!("the {}", design.device)))
            .help(format!("{remedy}, or use a larger device")),
    }
}

pub fn no_block_left(design: &Design, id: CellId) -> Error {
    let name = &design.cells[id].name;
    let things = design.cells[id].resource().plural();
    refusal(design, id, &format!("use fewer {things}"), |room| {
        format!("none of the {things} of {room} is left for `{name}`")
    })
}

pub fn no_column_left(state: &TileState, chain: &[CellId]) -> Error {
    let design = state.design;
    let name = &state.design.cells[chain[0]].name;
    let height = |chain: &[CellId]| chain.len().div_ceil(CELLS_PER_TILE);
    let tiles: usize = design.chains.iter().map(|chain| height(chain)).sum();
    let chains = match design.chains.len() {
        1 => "The chain needs".to_owned(),
        count => format!("The {count} chains need"),
    };
    let all = design.device.die().logic_tiles().count();
    let headline = |room| format!("no column of {room} has room for the carry chain of `{name}`");
    refusal(design, chain[0], "synthesize with `-nocarry`", headline)
        .note(format!(
            "It is {} tall. Every chain starts a tile, and runs straight up.",
            counted(height(chain), "tile")
        ))
        .note(format!("{chains} {tiles} of the device's {all} logic tiles."))
}

const FEWER_ENABLES: &str = "synthesize with `-dffe_min_ce_use 4`";

pub fn no_tile_left(state: &TileState, cell: CellIndex) -> Error {
    let design = state.design;
    let name = &state.design.cells[cell.id()].name;
    let sets = state.demands.iter().map(|demand| demand.controls).max().unwrap_or(0);
    let sets = counted(sets as usize, "combination");
    let chains = counted(design.chains.len(), "carry chain");
    let headline = |room| format!("no tile of {room} is left for flip-flop `{name}`");
    refusal(design, cell.id(), FEWER_ENABLES, headline)
        .note("The eight flip-flops of a tile share one clock, one enable and one reset.")
        .note(format!("The design has {sets} of them, and {chains}."))
        .note(design.most_wasteful_controls())
}

pub fn no_site_left(state: &TileState, cell: CellIndex) -> Error {
    let name = &state.design.cells[cell.id()].name;
    let headline = |room| format!("no tile of {room} is left for LUT `{name}`");
    refusal(state.design, cell.id(), FEWER_ENABLES, headline)
        .note("A tile has 32 tracks for the inputs of its LUTs and the controls of its flip-flops.")
        .note("The tiles that have a free cell are out of tracks.")
}
