//! Anneals the die in parallel strips.
//!
//! Each strip works against a copy of the rest, with a random stream of its own. The cuts shift
//! and turn between rounds. The number of strips depends on the design alone, so the number of
//! threads changes nothing.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::annealer::Annealer;
use super::circuit::Circuit;
use super::state::State;
use super::statistics::Statistics;
use crate::base::numeric::Rng;
use crate::design::Design;
use crate::device::{Bounds, Tile};

/// With fewer cells than this, four strips would be mostly border, so there are two.
const LARGE: usize = 3000;

/// How far the cuts stray from even shares, so that no two tiles are always apart.
const WOBBLE: f32 = 0.1;

pub struct Strips {
    whole: Bounds,
    copies: Vec<State>,
    upright: bool,
}

impl Strips {
    pub fn new(design: &Design, circuit: &Circuit) -> Self {
        let die = design.device.die();
        let count = if design.cells.len() > LARGE { 4 } else { 2 };
        let copies = (0..count).map(|_| State::new(circuit)).collect();
        Self { whole: die.bounds(), copies, upright: false }
    }

    /// Moves cells in `state`, and leaves its nets to be measured again.
    pub fn anneal(
        &mut self,
        circuit: &Circuit,
        state: &mut State,
        temperature: f32,
        sweeps: usize,
        rng: &mut Rng,
    ) -> Statistics {
        self.upright = !self.upright;
        let regions = self.cut(state, rng.random_range(-WOBBLE..WOBBLE));
        let streams: Vec<Rng> = regions.iter().map(|_| Rng::from_rng(rng)).collect();
        let run = |(copy, &region, rng): (&mut State, &Bounds, Rng)| {
            copy.copy_from(state);
            Annealer::new(circuit, copy, region, temperature, rng).run(sweeps)
        };
        let outcomes: Vec<_> =
            (&mut self.copies, &regions, streams).into_par_iter().map(run).collect();

        let mut statistics = Statistics::default();
        for (copy, region, outcome) in itertools::izip!(&self.copies, regions, outcomes) {
            statistics += outcome;
            for tile in region.tiles() {
                state.tiles[tile] = copy.tiles[tile];
                for &cell in copy.tiles[tile].cells.members() {
                    state.set_tile(cell, tile);
                }
            }
        }
        statistics
    }

    /// Strips with about as many cells in each.
    fn cut(&self, state: &State, shift: f32) -> Vec<Bounds> {
        let whole = self.whole;
        let count = self.copies.len();
        let line_of = |tile: Tile| usize::from(if self.upright { tile.x } else { tile.y });
        let on_line = |tile: Tile, line: usize| match self.upright {
            true => Tile { x: line as u8, ..tile },
            false => Tile { y: line as u8, ..tile },
        };
        let lines = line_of(whole.upper) + 1;
        let mut before = vec![0.0; lines + 1];
        for tile in whole.tiles() {
            before[line_of(tile) + 1] += f32::from(state.tiles[tile].cells.count);
        }
        for line in 1..=lines {
            before[line] += before[line - 1];
        }
        let start = |strip: usize| match strip {
            0 => 0,
            _ if strip == count => lines,
            _ => {
                let wanted = before[lines] * (strip as f32 + shift) / count as f32;
                (1..lines).min_by_key(|&line| (before[line] - wanted).abs() as u32).unwrap_or(1)
            }
        };
        let strip = |index| Bounds {
            lower: on_line(whole.lower, start(index)),
            upper: on_line(whole.upper, start(index + 1) - 1),
        };
        (0..count).map(strip).collect()
    }
}
