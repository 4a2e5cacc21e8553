//! Moves cells from continuous positions onto sites, within every rule of the chip.
//!
//! The most constrained go first: fixed cells, blocks, carry chains, flip-flops, and last the LUTs,
//! which make room for each other.

mod blocks;
mod chains;
mod cram;
mod dsps;
mod flip_flops;
mod luts;
mod occupancy;
mod pads;
mod refusal;
#[cfg(test)]
mod tests;

pub use occupancy::{CellIndex, Demand, Occupancy};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use crate::base::error::{Error, Result};
use crate::design::{CellId, Design, Placement, Positions, Wiring};
use crate::device::{Bounds, CELLS_PER_TILE, Grid, Resource, Site, Tile};

pub fn legalize(design: &Design, positions: &Positions) -> Result<Placement> {
    let wiring = Wiring::of(design);
    let mut placement = design.per_cell(Site::logic(Tile::default(), 0));
    refuse_shared_sites(design)?;
    pads::place(design, positions, &mut placement)?;
    blocks::place(design, &wiring, positions, &mut placement)?;

    let mut state = TileState::new(design, &wiring, positions);
    state.hold_fixed_cells()?;
    let fixed = state.tiles.clone();
    let mut attempt = |strategy| {
        state.tiles = fixed.clone();
        state.fill(strategy)
    };
    let outcome = attempt(Strategy::Nearest).or_else(|_| attempt(Strategy::Compact));
    outcome.or_else(|_| attempt(Strategy::Crammed))?;
    seat(design, &state.tiles, &mut placement);
    Ok(placement)
}

/// Makes a placement legal again after resynthesis. Cells that have a site in `sites` stay in its
/// tile as far as they can.
pub fn mend(
    design: &Design,
    positions: &Positions,
    sites: &TiVec<CellId, Option<Site>>,
) -> Result<Placement> {
    let mut state = TileState::new(design, &Wiring::of(design), positions);
    let mut placement: Placement =
        sites.iter().map(|site| site.unwrap_or(Site::logic(Tile::default(), 0))).collect();
    state.hold_fixed_cells()?;
    chains::mend(&mut state, sites)?;
    let (clocked, plain) = state.loose_cells();
    let clocked = state.add_at_sites(clocked, sites);
    let plain = state.add_at_sites(plain, sites);
    flip_flops::squeeze_in(&mut state, clocked)?;
    luts::place(&mut state, plain)?;
    seat(design, &state.tiles, &mut placement);
    Ok(placement)
}

/// Gives the members of each tile their slots: their own if they are fixed, else the free ones in
/// order. That keeps a chain, whose cells are the first members, in one piece from `lc0`.
pub fn seat(design: &Design, tiles: &Grid<Occupancy>, placement: &mut Placement) {
    for tile in design.device.die().logic_tiles() {
        let cells = || tiles[tile].members().iter().map(|&member| member.id());
        let is_taken = |site: &Site| cells().any(|id| design.cells[id].fixed == Some(*site));
        let mut free =
            (0..CELLS_PER_TILE).map(|slot| Site::logic(tile, slot)).filter(|site| !is_taken(site));
        for id in cells() {
            placement[id] = design.cells[id]
                .fixed
                .or_else(|| free.next())
                .expect("a tile has eight members at most");
        }
    }
}

fn refuse_shared_sites(design: &Design) -> Result<()> {
    let mut owners = FxHashMap::default();
    for cell in &design.cells {
        if let Some((site, other)) =
            cell.fixed.and_then(|site| Some((site, owners.insert(site, &cell.name)?)))
        {
            return Err(Error::constraint(format!(
                "`{other}` and `{}` both ask for site {site}",
                cell.name
            ))
            .help("change the `BEL` attribute or the pin of one of them"));
        }
    }
    Ok(())
}

/// How much displacement to take for the sake of room.
#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    Nearest,
    /// A chain stands on the bottom of its region or on another chain, and outside smaller regions
    /// if it can. Chains that stand where they like can leave too little of a column, or a region.
    Compact,
    /// Flip-flops, too, go wherever there is room.
    Crammed,
}

/// The logic tiles as they fill up.
struct TileState<'a> {
    design: &'a Design,
    positions: &'a Positions,
    demands: Vec<Demand>,
    bounds: TiVec<CellId, Bounds>,
    tiles: Grid<Occupancy>,
}

impl<'a> TileState<'a> {
    fn new(design: &'a Design, wiring: &Wiring, positions: &'a Positions) -> Self {
        let demands = Demand::of_cells(design, wiring);
        let bounds = design.bounds_of_cells();
        Self { design, positions, demands, bounds, tiles: Grid::new(design.device.die()) }
    }

    /// The cells of the smallest region go first, since the others can go elsewhere.
    fn fill(&mut self, strategy: Strategy) -> Result<()> {
        chains::place(self, strategy)?;
        let (clocked, plain) = self.loose_cells();
        let regions = self.bounds.iter().copied().dedup().sorted_by_key(|&it| (it.area(), it));
        for region in regions.dedup().collect_vec() {
            let within = |cells: &[CellIndex]| {
                cells.iter().copied().filter(|&cell| self.bounds_of(cell) == region).collect_vec()
            };
            let clocked = within(&clocked);
            let plain = within(&plain);
            flip_flops::place(self, clocked, region, strategy)?;
            luts::place(self, plain)?;
        }
        Ok(())
    }

    /// Adds each cell to the tile of its site, if that takes it. Returns the others.
    fn add_at_sites(
        &mut self,
        cells: Vec<CellIndex>,
        sites: &TiVec<CellId, Option<Site>>,
    ) -> Vec<CellIndex> {
        let mut left_over = Vec::new();
        for cell in cells {
            match sites[cell.id()] {
                Some(site) if self.takes(site.tile, cell) => self.add(cell, site.tile),
                _ => left_over.push(cell),
            }
        }
        left_over
    }

    fn bounds_of(&self, cell: CellIndex) -> Bounds {
        self.bounds[cell.id()]
    }

    fn fits(&self, group: &[CellIndex], mut tile: Occupancy) -> bool {
        for &cell in group {
            let demand = self.demand(cell);
            if !tile.has_room_for(demand) {
                return false;
            }
            tile.add(cell, demand);
        }
        true
    }

    fn takes(&self, tile: Tile, cell: CellIndex) -> bool {
        self.bounds_of(cell).contains(tile) && self.tiles[tile].has_room_for(self.demand(cell))
    }

    fn demand(&self, cell: CellIndex) -> Demand {
        self.demands[usize::from(cell)]
    }

    fn position(&self, cell: CellIndex) -> [f32; 2] {
        self.positions[cell.id()]
    }

    fn add(&mut self, cell: CellIndex, tile: Tile) {
        self.tiles[tile].add(cell, self.demands[usize::from(cell)]);
    }

    fn hold(&mut self, id: CellId, tile: Tile) {
        self.tiles[tile].hold(CellIndex::of(id), self.demands[id.index()]);
    }

    /// The cells that are neither fixed nor chained: those with a flip-flop, and those without.
    fn loose_cells(&self) -> (Vec<CellIndex>, Vec<CellIndex>) {
        let chained = self.design.chained();
        let is_loose = |&id: &CellId| !chained[id] && self.design.cells[id].fixed.is_none();
        let loose = self.design.cells_of(Resource::Logic).filter(is_loose).map(CellIndex::of);
        loose.partition(|&cell| self.demand(cell).has_flip_flop())
    }

    fn hold_fixed_cells(&mut self) -> Result<()> {
        for id in self.design.cells_of(Resource::Logic) {
            let Some(site) = self.design.cells[id].fixed else { continue };
            if !self.tiles[site.tile].has_room_for(self.demands[id.index()]) {
                return Err(Error::constraint(format!(
                    "`{}` cannot sit at {site}",
                    self.design.cells[id].name
                ))
                .note("The flip-flops of a tile share one clock, enable and reset.")
                .note("Its cells share 32 tracks for their inputs and controls.")
                .help("change the `BEL` attribute of a cell in that tile"));
            }
            self.hold(id, site.tile);
        }
        Ok(())
    }
}
