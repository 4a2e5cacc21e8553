//! Moves of several cells at once, for what single swaps cannot shift: a carry chain, a whole
//! tile, a cascade, or the flip-flops that hold a tile to their control set.

use smallvec::SmallVec;

use super::annealer::{Annealer, RandomBits};
use super::circuit::{CascadeLinks, Circuit};
use crate::device::{CELLS_PER_TILE, Tile};
use crate::place::legalize::{CellIndex, Occupancy};

type MoveGroup = SmallVec<[CellIndex; CELLS_PER_TILE]>;

/// One of the two tiles of an exchange.
struct Side {
    tile: Tile,
    /// What it will hold.
    cells: Occupancy,
    leaving: MoveGroup,
}

impl Annealer<'_> {
    #[inline(always)]
    pub fn try_group_move(&mut self, cell: CellIndex) -> Option<f32> {
        let mut bits = self.random_bits();
        let to = self.pick_target(cell, &mut bits)?;
        let from = self.state.tile_of(cell);
        let tolerance = self.tolerance(&mut bits);
        let is_loose = self.state.tiles[from].cells.loose().contains(&cell);
        if !is_loose || bits.below(8, 3) == 0 {
            self.try_column_move(from, to, tolerance)
        } else if self.circuit.demands[cell].has_flip_flop() {
            self.try_flip_flop_move(from, to, tolerance, &mut bits)
        } else {
            None
        }
    }

    /// Takes a cell to another tile together with those that it cascades from and to.
    #[inline(always)]
    pub fn try_cascade_move(&mut self, cell: CellIndex) -> Option<f32> {
        let mut bits = self.random_bits();
        let from = self.state.tile_of(cell);
        let mut group = MoveGroup::from_slice(&[cell]);
        // A third of the time, only one end goes along.
        let choice = bits.below(6, 6);
        if choice != 0 {
            self.follow_cascade(cell, |links| links.previous, &mut group);
        }
        if choice != 1 {
            self.follow_cascade(cell, |links| links.next, &mut group);
        }
        if group.len() == 1 {
            return None;
        }
        let to = self.pick_target(cell, &mut bits)?;
        let tolerance = self.tolerance(&mut bits);
        self.try_exchange(
            self.side(from, group),
            self.side(to, MoveGroup::new()),
            tolerance,
            &mut bits,
        )
    }

    /// Adds the cells that `step` leads to, for as long as they are loose in the same tile.
    #[inline(always)]
    fn follow_cascade(
        &self,
        mut cell: CellIndex,
        step: impl Fn(CascadeLinks) -> Option<CellIndex>,
        group: &mut MoveGroup,
    ) {
        let loose = self.state.tiles[self.state.tile_of(cell)].cells.loose();
        while let Some(next) = step(self.circuit.cascades[cell.index()])
            && loose.contains(&next)
        {
            group.push(next);
            cell = next;
        }
    }

    /// Swaps a tile, with the rest of its chain, for as many tiles elsewhere.
    #[inline(always)]
    fn try_column_move(&mut self, from: Tile, to: Tile, tolerance: f32) -> Option<f32> {
        let contents = self.state.tiles[from];
        let height = usize::from(contents.below + contents.above) + 1;
        let from = Tile { y: from.y - contents.below, ..from };
        let mut to = Tile { y: to.y.wrapping_sub(contents.below), ..to };
        let goes_up = to.y > from.y;
        let overlaps = from.x == to.x && usize::from(from.y.abs_diff(to.y)) < height;
        if overlaps {
            // It slides by one, and the tile in its way goes to its other end.
            to.y = if goes_up { from.y + 1 } else { from.y - 1 };
        }
        let rows = || (0..height).map(|row| (from.above(row), to.above(row)));
        if !rows().all(|(a, b)| self.is_movable(a) && self.is_movable(b)) {
            return None;
        }
        let cuts_below = self.state.tiles[to].below > 0;
        let cuts_above = self.state.tiles[to.above(height - 1)].above > 0;
        let cuts_a_chain = match (overlaps, goes_up) {
            (true, true) => cuts_above,
            (true, false) => cuts_below,
            (false, _) => cuts_below || cuts_above,
        };
        if cuts_a_chain {
            return None;
        }

        // In this order, overlapping swaps carry the displaced tile along.
        let mut swaps: SmallVec<[(Tile, Tile); 8]> = rows().collect();
        if goes_up {
            swaps.reverse();
        }
        for &(a, b) in &swaps {
            self.swap_contents(a, b);
        }
        self.shifts.clear();
        for tile in swaps.iter().flat_map(|&(a, b)| [a, b]) {
            let cells = self.state.tiles[tile].cells.members();
            self.shifts.extend(cells.iter().map(|&cell| (cell, tile)));
        }
        let outcome = self.try_shifts(tolerance);
        if outcome.is_none() {
            for &(a, b) in swaps.iter().rev() {
                self.swap_contents(a, b);
            }
        }
        outcome
    }

    #[inline(always)]
    fn is_movable(&self, tile: Tile) -> bool {
        self.region.contains(tile)
            && self.state.tiles[tile].usable
            && !self.state.tiles[tile].pinned
    }

    #[inline(always)]
    fn swap_contents(&mut self, a: Tile, b: Tile) {
        (self.state.tiles[a], self.state.tiles[b]) = (self.state.tiles[b], self.state.tiles[a]);
    }

    /// Takes all the flip-flops of a tile to another. Those there join them or trade places.
    #[inline(always)]
    fn try_flip_flop_move(
        &mut self,
        from: Tile,
        to: Tile,
        tolerance: f32,
        bits: &mut RandomBits,
    ) -> Option<f32> {
        let source = &self.state.tiles[from].cells;
        let target = &self.state.tiles[to].cells;
        let is_clocked = |cell: &CellIndex| self.circuit.demands[*cell].has_flip_flop();
        let going = source.loose().iter().copied().filter(is_clocked).collect();
        let clash = target.load.controls != source.load.controls;
        let coming =
            target.loose().iter().copied().filter(|cell| clash && is_clocked(cell)).collect();
        self.try_exchange(self.side(from, going), self.side(to, coming), tolerance, bits)
    }

    #[inline(always)]
    fn side(&self, tile: Tile, leaving: MoveGroup) -> Side {
        let mut cells = self.state.tiles[tile].cells;
        for &cell in &leaving {
            cells.remove(cell, self.circuit.demands[cell]);
        }
        Side { tile, cells, leaving }
    }

    /// Trades two groups between two tiles. Plain LUTs join the smaller one until both have room.
    #[inline(always)]
    fn try_exchange(
        &mut self,
        mut source: Side,
        mut target: Side,
        tolerance: f32,
        bits: &mut RandomBits,
    ) -> Option<f32> {
        let circuit = self.circuit;
        let start = bits.below(64, 6);
        source.make_room(circuit, target.leaving.len(), start)?;
        target.make_room(circuit, source.leaving.len(), start)?;
        source.receive(circuit, &target.leaving)?;
        target.receive(circuit, &source.leaving)?;
        self.shifts.clear();
        self.shifts.extend(target.leaving.iter().map(|&cell| (cell, source.tile)));
        self.shifts.extend(source.leaving.iter().map(|&cell| (cell, target.tile)));

        let source_cost = self.tracks.cost(circuit, &source.cells);
        let target_cost = self.tracks.cost(circuit, &target.cells);
        let delta_tracks = (source_cost - self.state.tiles[source.tile].track_cost)
            + (target_cost - self.state.tiles[target.tile].track_cost);
        let delta_cost = self.try_shifts(tolerance - delta_tracks)?;
        self.state.tiles[source.tile].refill(source.cells, source_cost);
        self.state.tiles[target.tile].refill(target.cells, target_cost);
        Some(delta_cost + delta_tracks)
    }

    /// Moves the cells in `shifts`, unless that raises the cost by more than `tolerance`. The
    /// contents of the tiles are the caller's to update.
    #[inline(always)]
    pub fn try_shifts(&mut self, tolerance: f32) -> Option<f32> {
        let circuit = self.circuit;
        let state = &mut *self.state;
        if !self.shifts.iter().all(|&(cell, tile)| circuit.allows(cell, tile)) {
            return None;
        }
        let mut delta_cost = 0.0;
        self.touched.clear();
        for (cell, tile) in &mut self.shifts {
            delta_cost += state.delta_timing(circuit, *cell, *tile, CellIndex::NONE);
            let old = state.tile_of(*cell);
            state.set_tile(*cell, *tile);
            // The list becomes that of the moves which undo these.
            *tile = old;
            for &net in &circuit.nets_of[cell.index()] {
                if !self.is_touched[net.index()] {
                    self.is_touched[net.index()] = true;
                    self.touched.push((net, state.extremes(net)));
                }
            }
        }
        for &(net, _) in &self.touched {
            self.is_touched[net.index()] = false;
            let before = state.hpwl(net);
            state.measure(circuit, net);
            delta_cost += (state.hpwl(net) - before) as f32;
        }
        if delta_cost <= tolerance {
            return Some(delta_cost);
        }
        for &(cell, tile) in self.shifts.iter().rev() {
            state.set_tile(cell, tile);
        }
        for &(net, extremes) in &self.touched {
            state.restore(net, extremes);
        }
        None
    }
}

impl Side {
    /// Sends plain LUTs along, looked for from `start`, until `arrivals` more cells have a site.
    #[inline(always)]
    fn make_room(&mut self, circuit: &Circuit, arrivals: usize, start: usize) -> Option<()> {
        while usize::from(self.cells.count) + arrivals > CELLS_PER_TILE {
            let loose = self.cells.loose();
            let mut from_start = (0..loose.len()).map(|step| loose[(start + step) % loose.len()]);
            let lut = from_start.find(|&cell| !circuit.demands[cell].has_flip_flop())?;
            self.cells.remove(lut, circuit.demands[lut]);
            self.leaving.push(lut);
        }
        Some(())
    }

    #[inline(always)]
    fn receive(&mut self, circuit: &Circuit, group: &MoveGroup) -> Option<()> {
        for &cell in group {
            if !self.cells.has_room_for(circuit.demands[cell]) {
                return None;
            }
            self.cells.add(cell, circuit.demands[cell]);
        }
        Some(())
    }
}
