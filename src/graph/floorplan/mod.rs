//! Floorplanning with flexible blocks: rectangles of given areas, without overlap, in an outline.
//!
//! `forces` is the method of Ellis-Monaghan, Gutwin, Lewis and Pangborn, "Graph Drawing for
//! Floorplanning with Flexible Blocks". It leaves some overlap. `anneal` then shortens the wires
//! while it squeezes that out, and `separate` removes the last of it exactly.

mod anneal;
mod bins;
pub mod bookshelf;
mod forces;
mod orientation;
mod pack;
mod problem;
mod separate;
mod spread;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use problem::{Block, Pin, Plot, Problem};

use crate::base::error::{Error, Result};
use crate::base::numeric::stream;
use anneal::Annealer;

/// Runs from random starts, of which the shortest is kept. It does not follow the threads.
const STARTS: u64 = 2;
/// Further runs, if none of those has ended legal.
const RETRIES: u64 = 6;
/// More blocks than this are spread out before annealing, and are too slow for retries.
const MANY_BLOCKS: usize = 500;

pub struct Floorplan {
    pub plots: Vec<Plot>,
    pub wirelength: f64,
    /// What the paper's method had made of it, before the clean-up.
    pub rough: Rough,
    /// No run ended legal, so the blocks were merely packed.
    pub ignores_wires: bool,
}

#[derive(Clone, Copy, serde::Serialize)]
pub struct Rough {
    pub wirelength: f64,
    /// As a share of the outline.
    pub overlap: f64,
}

/// The result is legal: it has passed [`Problem::fault_in`].
pub fn plan(problem: &Problem, seed: u64) -> Result<Floorplan> {
    problem.check_room()?;
    let is_large = problem.blocks.len() > MANY_BLOCKS;
    let attempt = |start: u64| {
        let mut rng = stream(seed, start);
        let mut plots = forces::arrange(problem, &mut rng);
        let rough =
            Rough { wirelength: problem.wirelength(&plots), overlap: problem.overlap(&plots) };
        if is_large {
            spread::spread(problem, &mut plots);
        }
        (rough, Annealer::new(problem, plots, rng).run())
    };
    let finish = |(rough, plots): (Rough, Option<Vec<Plot>>)| {
        let plots = plots.filter(|plots| problem.fault_in(plots).is_none())?;
        let wirelength = problem.wirelength(&plots);
        Some(Floorplan { wirelength, plots, rough, ignores_wires: false })
    };
    let mut last = None;
    for first in (0..STARTS + if is_large { 0 } else { RETRIES }).step_by(STARTS as usize) {
        let attempts: Vec<_> = (first..first + STARTS).into_par_iter().map(attempt).collect();
        last = attempts.first().map(|attempt| attempt.0);
        let legal = attempts.into_iter().filter_map(finish);
        if let Some(best) = legal.min_by(|a, b| a.wirelength.total_cmp(&b.wirelength)) {
            return Ok(best);
        }
    }
    let packed =
        last.into_iter().flat_map(|rough| pack::packings(problem).map(move |it| (rough, it)));
    let packed = packed.into_iter().find_map(finish);
    packed.map(|packed| Floorplan { ignores_wires: true, ..packed }).ok_or_else(|| {
        let [width, height] = problem.outline;
        Error::does_not_fit(format!(
            "no way was found to fit the blocks into {width:.1} by {height:.1}"
        ))
        .note(format!("They cover {:.1}% of it.", 100.0 * problem.area() / (width * height)))
        .help("allow more whitespace, or let hard blocks turn with --rotate")
    })
}
