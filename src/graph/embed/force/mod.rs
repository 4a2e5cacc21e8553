//! Fruchterman and Reingold, "Graph Drawing by Force-Directed Placement": edges pull with `d²/k`,
//! all pairs push with `k²/d`, and a falling temperature limits each move. Here `k` is one.
//!
//! There are no walls, since components are laid out apart. A large graph departs in two more ways.
//! A tree sums up the far repulsion. And it starts from the layout of a coarser graph, because fifty
//! iterations do not untangle it from a random start.

mod tree;

use rand::RngExt;
use rayon::prelude::*;

use super::shelves::by_components;
use super::{Embedder, require};
use crate::base::error::Result;
use crate::base::numeric::{Rng, stream};
use crate::base::plane::{Vector, to_arrays};
use crate::base::progress::Observer;
use crate::graph::Graph;
use tree::{Charge, Tree};

/// The parameters of [`Placer::Force`](crate::Placer).
#[derive(Clone, Copy, Debug, PartialEq, clap::Args)]
#[command(next_help_heading = "Placer force", about = None, long_about = None)]
#[non_exhaustive]
pub struct Force {
    /// Iterations, on each level of a large graph
    #[arg(long, value_name = "N", default_value_t = Self::default().iterations)]
    pub iterations: usize,
    /// The longest first move from a random start, as a share of the picture's width
    #[arg(long, value_name = "X", default_value_t = Self::default().temperature)]
    pub temperature: f64,
    /// The most nodes for which every pair is summed, from a random start
    #[arg(long, value_name = "N", default_value_t = Self::default().exact_up_to)]
    pub exact_up_to: usize,
}

impl Default for Force {
    fn default() -> Self {
        Self { iterations: 50, temperature: 0.1, exact_up_to: 500 }
    }
}

/// A graph this small comes out untangled from a random start.
const COARSEST: usize = 12;

impl Embedder for Force {
    fn embed(&self, graph: &Graph, seed: u64, observer: &dyn Observer) -> Result<Vec<[f64; 2]>> {
        self.check()?;
        let mut rng = stream(seed, 0);
        let positions = by_components(graph, |component| {
            let masses = vec![1.0; component.nodes()];
            let progress = |done: f32| {
                // The levels grow geometrically, so the last takes most of the time.
                if 2 * component.nodes() > graph.nodes() {
                    observer.progress(done);
                }
            };
            let from_coarser = component.nodes() > self.exact_up_to;
            self.lay_out(component, &masses, from_coarser, &mut rng, &progress)
        });
        Ok(to_arrays(&positions))
    }
}

impl Force {
    pub(crate) fn check(&self) -> Result<()> {
        require("--iterations", self.iterations, 1..=1_000_000)?;
        require("--temperature", self.temperature, 0.001..=10.0)
    }

    /// The graph must be connected. A node's mass is the number of nodes that it stands for.
    fn lay_out(
        &self,
        graph: &Graph,
        masses: &[f64],
        from_coarser: bool,
        rng: &mut Rng,
        progress: &dyn Fn(f32),
    ) -> Vec<Vector> {
        let (mut points, hottest) = if from_coarser && graph.nodes() > COARSEST {
            let coarse = graph.coarsen();
            let centres = self.lay_out(&coarse.graph, &coarse.gather(masses), true, rng, &|_| ());
            let points = coarse.groups.iter().map(|&group| centres[group as usize]).collect();
            unfold(graph, masses, points, rng)
        } else {
            let width = masses.iter().sum::<f64>().sqrt();
            (masses.iter().map(|_| jitter(rng) * width).collect(), self.temperature * width)
        };
        let stiffness = stiffness(graph);
        for iteration in 0..self.iterations {
            let done = iteration as f64 / self.iterations as f64;
            let charges = points.iter().zip(masses).map(|(&at, &mass)| Charge { at, mass });
            let tree = Tree::new(charges.collect(), graph.nodes() <= self.exact_up_to);
            let moved = |(node, push): (usize, Vector)| {
                let pulls = graph.neighbours(node).map(|(other, weight)| {
                    let apart = points[other] - points[node];
                    apart * (apart.norm() * weight * stiffness)
                });
                let force = push + pulls.sum::<Vector>() / masses[node];
                points[node] + force.cap_magnitude(hottest * (1.0 - done))
            };
            points = tree
                .repulsions()
                .into_par_iter()
                .enumerate()
                .with_min_len(256)
                .map(moved)
                .collect();
            progress(done as f32);
        }
        points
    }
}

/// Makes the mean weight one, so that the unit of weight does not decide the size of the picture.
fn stiffness(graph: &Graph) -> f64 {
    graph.edge_count() as f64 / graph.edges().map(|(_, _, weight)| weight).sum::<f64>()
}

fn jitter(rng: &mut Rng) -> Vector {
    Vector::from_fn(|_, _| rng.random_range(-0.5..0.5))
}

/// Parts the nodes that were merged, and returns them with a temperature for moves among neighbours.
fn unfold(graph: &Graph, masses: &[f64], points: Vec<Vector>, rng: &mut Rng) -> (Vec<Vector>, f64) {
    let degrees = graph.degrees();
    let smoothed = |(node, own): (usize, &Vector)| {
        let pulls: Vector = graph.neighbours(node).map(|(other, w)| points[other] * w).sum();
        (own + pulls / degrees[node]) / 2.0 + jitter(rng)
    };
    let mut points: Vec<Vector> = points.iter().enumerate().map(smoothed).collect();

    // Growing the whole picture is what short moves do worst. At rest, the cubes of the edge
    // lengths add up to the number of pairs, which gives the right size at once.
    let lengths = || graph.edges().map(|(a, b, weight)| ((points[a] - points[b]).norm(), weight));
    let weights = degrees.iter().sum::<f64>() / 2.0;
    let cubes: f64 = lengths().map(|(length, weight)| length * length * length * weight).sum();
    let total: f64 = masses.iter().sum();
    let pairs = masses.iter().map(|mass| mass * (total - mass)).sum::<f64>() / 2.0;
    let scale = libm::cbrt(pairs / (cubes * stiffness(graph)));
    let mean_length = lengths().map(|(length, weight)| length * weight).sum::<f64>() / weights;
    for point in &mut points {
        *point *= scale;
    }
    (points, mean_length * scale)
}
