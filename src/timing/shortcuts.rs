//! Two ways to make a LUT faster that cost no cell: the cascade, and the choice of input pins.
//!
//! A LUT's output reaches `I2` of the next cell in its tile with no routing. Each cell has one such
//! wire in and one out, so the cascades are a matching on the connections. A connection that is
//! chosen gets the cascade's delay whenever both ends share a tile, which is what draws them there.

use super::{Course, Route, Spot, Timer};
use crate::design::{CellId, Design, Port};
use crate::device::Picoseconds;

/// The input that the cascade arrives on.
pub const CASCADE_PIN: usize = 2;
const NONE: u32 = u32::MAX;

/// A cascade makes its own connection less critical, so without a bonus it would soon be dropped.
const LOYALTY: f32 = 1.5;

/// A LUT whose inputs may go to any pins.
#[derive(Clone)]
struct FreeLut {
    cell: CellId,
    /// The connection at each pin.
    connections: [u32; 4],
    pin_delays: [Picoseconds; 4],
}

#[derive(Clone)]
pub struct Shortcuts {
    luts: Vec<FreeLut>,
    /// The connections that could cascade.
    candidates: Vec<u32>,
    /// For each cell, its chosen connections in and out.
    chosen: Vec<[u32; 2]>,
}

impl Shortcuts {
    pub fn new(design: &Design, timer: &Timer, with_cascades: bool) -> Self {
        let (chained, delays) = (design.chained(), design.device.delays());
        let is_free = |id: CellId| !chained[id] && !design.cells[id].is_kept();
        // The cell after a chain is an ordinary one, so the last of a chain can feed it.
        let mut can_feed: Vec<bool> = design.cells.keys().map(is_free).collect();
        for &last in design.chains.iter().filter_map(|chain| chain.last()) {
            can_feed[last.index()] = !design.cells[last].is_kept();
        }

        let (mut luts, mut candidates) = (Vec::<FreeLut>::new(), Vec::new());
        for (connection, index) in timer.graph.connections.iter().zip(0..) {
            let (cell, Port::Lut(pin)) = (connection.sink.cell, connection.sink.port) else {
                continue;
            };
            if !is_free(cell) {
                continue;
            }
            if luts.last().is_none_or(|lut| lut.cell != cell) {
                let is_clocked = design.cells[cell].controls().is_some();
                let pin_delays = if is_clocked { delays.lut_setup } else { delays.lut_to_output };
                luts.push(FreeLut { cell, connections: [NONE; 4], pin_delays });
            }
            luts.last_mut().expect("it was just added").connections[usize::from(pin)] = index;
            let driver = design.cells[connection.driver].logic();
            let is_from_lut = driver.is_some_and(|logic| {
                logic.flip_flop.is_none() && logic.output == Some(connection.net)
            });
            // Cascades that followed a combinational loop would have no first cell.
            if with_cascades
                && is_from_lut
                && can_feed[connection.driver.index()]
                && timer.graph.loops.is_empty()
            {
                candidates.push(index);
            }
        }
        Self { luts, candidates, chosen: vec![[NONE; 2]; design.cells.len()] }
    }

    /// Matches the heaviest connections first. One whose ends are not in one tile yet counts for
    /// `hope` of its weight, and one that weighs no more than `least` is not considered.
    pub fn choose_cascades(
        &mut self,
        timer: &mut Timer,
        spots: &[Spot],
        weights: &[f32],
        hope: f32,
        least: f32,
    ) {
        let connections = &mut timer.graph.connections;
        let mut ranked: Vec<u64> = Vec::new();
        for &index in self.candidates.iter().filter(|&&index| weights[index as usize] > least) {
            let connection = &connections[index as usize];
            let is_together =
                spots[connection.driver.index()] == spots[connection.sink.cell.index()];
            let is_chosen = connection.course.route() == Route::Cascade;
            let loyalty = if is_chosen { LOYALTY } else { 1.0 };
            let worth = weights[index as usize] * loyalty * if is_together { 1.0 } else { hope };
            // The bits of a positive float sort as it does.
            ranked.extend(
                (is_together || hope > 0.0)
                    .then(|| u64::from(worth.to_bits()) << 32 | u64::from(index)),
            );
        }
        ranked.sort_unstable();

        for [into, _] in self.chosen.iter().filter(|[into, _]| *into != NONE) {
            connections[*into as usize].course = Course::new(Route::Data, [0; 2]);
        }
        self.chosen.fill([NONE; 2]);
        for index in ranked.into_iter().rev().map(|key| key as u32) {
            let connection = &mut connections[index as usize];
            let (driver, sink) = (connection.driver.index(), connection.sink.cell.index());
            if self.chosen[driver][1] == NONE && self.chosen[sink][0] == NONE {
                (self.chosen[driver][1], self.chosen[sink][0]) = (index, index);
                connection.course = Course::new(Route::Cascade, [0; 2]);
            }
        }
    }

    /// The cell that a cell is chosen to cascade into.
    pub fn cascade_from(&self, timer: &Timer, cell: CellId) -> Option<CellId> {
        Some(timer.graph.connections.get(self.chosen[cell.index()][1] as usize)?.sink.cell)
    }

    /// Times each free LUT as if its latest signals had its fastest pins.
    pub fn choose_pins(&self, timer: &mut Timer, spots: &[Spot]) {
        let slacks = timer.slacks();
        for lut in &self.luts {
            let pins = self.best_pins(timer, lut, spots, &slacks);
            for (old, &connection) in
                lut.connections.iter().enumerate().filter(|(_, index)| **index != NONE)
            {
                // The cascade's delay has the difference between `I2` and `I3` in it already.
                let new = if self.cascade_into(timer, lut.cell, spots) == Some(connection) {
                    3
                } else {
                    pins[old]
                };
                timer.pin_changes[connection as usize] = lut.pin_delays[new] - lut.pin_delays[old];
            }
        }
    }

    /// For each free LUT: the new pin of each present one, and the least slack at its inputs.
    pub fn pin_orders(
        &self,
        timer: &Timer,
        spots: &[Spot],
    ) -> Vec<(CellId, [usize; 4], Picoseconds)> {
        let slacks = timer.slacks();
        let order = |lut: &FreeLut| {
            let least = lut
                .connections
                .iter()
                .filter_map(|&index| slacks.get(index as usize))
                .fold(f32::INFINITY, |a, &b| a.min(b));
            (lut.cell, self.best_pins(timer, lut, spots, &slacks), least)
        };
        self.luts.iter().map(order).collect()
    }

    /// The chosen connection into a cell, if its ends share a tile.
    #[inline]
    fn cascade_into(&self, timer: &Timer, cell: CellId, spots: &[Spot]) -> Option<u32> {
        let index = self.chosen[cell.index()][0];
        let driver = timer.graph.connections.get(index as usize)?.driver;
        (spots[driver.index()] == spots[cell.index()]).then_some(index)
    }

    #[inline]
    fn best_pins(
        &self,
        timer: &Timer,
        lut: &FreeLut,
        spots: &[Spot],
        slacks: &[Picoseconds],
    ) -> [usize; 4] {
        let cascade = self.cascade_into(timer, lut.cell, spots);
        // The slack that each signal would have on a pin that took no time. Open pins come last.
        let spare: [f32; 4] = crate::numeric::lanes(|pin| match lut.connections[pin] {
            NONE => f32::INFINITY,
            index if Some(index) == cascade => f32::NEG_INFINITY,
            index => {
                (slacks[index as usize] + timer.pin_changes[index as usize] + lut.pin_delays[pin])
                    .min(f32::MAX)
            }
        });
        let by_rank = if cascade.is_some() { [CASCADE_PIN, 3, 1, 0] } else { [3, 2, 1, 0] };
        crate::numeric::lanes(|pin| {
            let is_before = |other: usize| {
                (spare[other] < spare[pin]) | ((spare[other] == spare[pin]) & (other > pin))
            };
            by_rank[(0..4).map(|other| usize::from(is_before(other))).sum::<usize>()]
        })
    }
}
