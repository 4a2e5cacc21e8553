//! Takes the positions that an embedder has found, in whatever unit, onto the field.

use itertools::Itertools;
use rayon::prelude::*;

use super::{Mobility, Point, Problem, fit};
use crate::base::plane::{Rectangle, Vector, standardize, to_vectors};

/// Positions are kept if no more than this share of the area overflows.
const MAX_OVERFLOW: f32 = 0.25;
/// A pad or a block has no area, but needs a place in the order.
pub const MIN_AREA: f64 = 1e-3;

/// A position for each body. The centres of stars, which follow them in the graph, are dropped.
pub fn adopt(problem: &Problem, positions: &[[f64; 2]]) -> Vec<Point> {
    let mut points = to_vectors(&positions[..problem.bodies.len()]);
    if let Some(kept) = as_they_are(problem, &points) {
        return kept;
    }
    standardize(&mut points);
    let areas =
        problem.body_areas().into_iter().map(|area| f64::from(area).max(MIN_AREA)).collect_vec();
    let pictures = fit::directions().into_par_iter().map(|(sine, cosine)| {
        let along = Vector::new(cosine.into(), sine.into());
        let turned = points.iter().map(|point| Vector::new(along.dot(point), along.perp(point)));
        let pieces =
            Rectangle::square(Vector::repeat(0.5), 1.0).divide(&turned.collect_vec(), &areas);
        pieces.iter().map(|piece| piece.centre().cast().into()).collect()
    });
    fit::best_fit(problem, pictures)
}

/// The positions, if they are in bins already and leave each other room.
fn as_they_are(problem: &Problem, points: &[Vector]) -> Option<Vec<Point>> {
    let extent = Rectangle::around(points.iter().copied());
    let rim = problem.field().upper.add_scalar(0.5);
    // A picture in the unit square is not meant for the corner of the die.
    if !(extent.lower >= Vector::zeros() && extent.upper <= rim && extent.upper.max() > 1.0) {
        return None;
    }
    let place = |(body, point): (&Mobility, &Vector)| match *body {
        Mobility::Fixed(fixed) => fixed,
        _ => point.cast().into(),
    };
    let bodies = problem.bodies.iter().zip(points).map(place).collect_vec();

    let mut nodes = Vec::new();
    problem.locate_nodes(&bodies, &mut nodes);
    (problem.overflow(&nodes) <= MAX_OVERFLOW * problem.area()).then_some(bodies)
}
