//! The spectral start: two low modes of the netlist, evened out and fitted to the die.

use itertools::Itertools;
use rayon::prelude::*;

use crate::base::numeric::Rng;
use crate::graph::low_modes;
use crate::place::global::{Point, Problem, fit};

/// Enough for a stray component to lose to the real modes, and too little to bend those.
const REGULARIZATION: f32 = 0.1;
/// The picture stops getting better long before the modes converge.
const FILTER_ROUNDS: usize = 2;

pub fn spectral_start(problem: &Problem, rng: &mut Rng) -> Vec<Point> {
    let modes = low_modes(&problem.graph(), REGULARIZATION, FILTER_ROUNDS, rng);
    let areas = problem.body_areas();
    let pictures = fit::directions().into_par_iter().map(|(sine, cosine)| {
        let along =
            |[p, q]: Point| even_out(modes.iter().map(|mode| p * mode[0] + q * mode[1]), &areas);
        std::iter::zip(along([cosine, sine]), along([-sine, cosine])).map(Into::into).collect()
    });
    fit::best_fit(problem, pictures)
}

/// Replaces each value by the share of the area that has a lower one. Low modes crowd most of a
/// netlist into a small part of their range.
fn even_out(values: impl Iterator<Item = f32>, areas: &[f32]) -> Vec<f32> {
    let order = values
        .take(areas.len())
        .enumerate()
        .sorted_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
    let total = areas.iter().sum::<f32>().max(1.0);
    let mut shares = vec![0.0; areas.len()];
    let mut below = 0.0;
    for (body, _) in order {
        shares[body] = (below + areas[body] / 2.0) / total;
        below += areas[body];
    }
    shares
}
