//! Roughly solves `Lx = b` in time by the edges, however long and thin the graph is.
//!
//! Gauss-Seidel sweeps remove the rough part of the error, and coarser graphs the smooth part.
//! Merged nodes are a crude model of that, so each coarse problem gets up to two steps of conjugate
//! gradients (Notay and Vassilevski, "Recursive Krylov-Based Multigrid Cycles").

use super::{Entries, dots, laplacian};
use crate::graph::Graph;
use crate::graph::coarsen::Coarse;

/// A second step is affordable on a graph with less than this share of the finer one's edges.
const CHEAP: f64 = 0.35;

pub struct Multigrid<'a> {
    finest: &'a Graph,
    coarser: Vec<Coarse>,
    /// For each level, from the finest.
    degrees: Vec<Vec<f64>>,
}

impl<'a> Multigrid<'a> {
    /// The graph must be connected.
    pub fn new(finest: &'a Graph) -> Self {
        let mut grid = Self { finest, coarser: Vec::new(), degrees: vec![finest.degrees()] };
        loop {
            let half = grid.graph(grid.coarser.len()).coarsen();
            let quarter = half.graph.coarsen();
            if quarter.graph.nodes() < 2 {
                return grid;
            }
            let groups = half.groups.iter().map(|&group| quarter.groups[group as usize]).collect();
            grid.degrees.push(quarter.graph.degrees());
            grid.coarser.push(Coarse { graph: quarter.graph, groups });
        }
    }

    fn graph(&self, level: usize) -> &Graph {
        level.checked_sub(1).map_or(self.finest, |index| &self.coarser[index].graph)
    }

    /// Each of the four right sides must add up to zero.
    pub fn solve(&self, right: &[Entries]) -> Vec<Entries> {
        self.cycle(0, right)
    }

    fn cycle(&self, level: usize, right: &[Entries]) -> Vec<Entries> {
        let graph = self.graph(level);
        let degrees = &self.degrees[level];
        let relax = |x: &mut [Entries], node: usize| {
            let pull =
                graph.neighbours(node).fold(right[node], |sum, (other, w)| sum + x[other] * w);
            x[node] = pull / degrees[node];
        };
        let mut x = vec![Entries::zeros(); right.len()];
        for node in 0..right.len() {
            relax(&mut x, node);
        }
        if let Some(Coarse { graph: coarse, groups }) = self.coarser.get(level) {
            let mut rest = vec![Entries::zeros(); coarse.nodes()];
            for (&group, image, right) in itertools::izip!(groups, laplacian(graph, &x), right) {
                rest[group as usize] += right - image;
            }
            let is_cheap = (coarse.edge_count() as f64) < CHEAP * graph.edge_count() as f64;
            let correction = self.conjugate_gradients(level + 1, rest, 1 + usize::from(is_cheap));
            for (x, &group) in x.iter_mut().zip(groups) {
                *x += correction[group as usize];
            }
        }
        for node in (0..right.len()).rev() {
            relax(&mut x, node);
        }
        x
    }

    fn conjugate_gradients(
        &self,
        level: usize,
        mut rest: Vec<Entries>,
        steps: usize,
    ) -> Vec<Entries> {
        let add = |sum: &mut [Entries], factors: Entries, terms: &[Entries]| {
            for (sum, term) in sum.iter_mut().zip(terms) {
                *sum += term.component_mul(&factors);
            }
        };
        let ratio =
            |a: Entries, b: Entries| a.zip_map(&b, |a, b| if b > 0.0 { a / b } else { 0.0 });
        let mut x = vec![Entries::zeros(); rest.len()];
        let mut previous: Option<(Vec<Entries>, Vec<Entries>, Entries)> = None;
        for _ in 0..steps {
            // Rounding leaves a constant, which no `x` can give and which the steps would blow up.
            let mean = rest.iter().sum::<Entries>() / rest.len() as f64;
            for entry in &mut rest {
                *entry -= mean;
            }
            let mut direction = self.cycle(level, &rest);
            if let Some((earlier, image, energy)) = &previous {
                let along = ratio(dots(&direction, image), *energy);
                add(&mut direction, -along, earlier);
            }
            let image = laplacian(self.graph(level), &direction);
            let energy = dots(&direction, &image);
            let length = ratio(dots(&direction, &rest), energy);
            add(&mut x, length, &direction);
            add(&mut rest, -length, &image);
            previous = Some((direction, image, energy));
        }
        x
    }
}
