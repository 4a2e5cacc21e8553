//! The lowest modes of `Lu = λDu`, by subspace iteration with a Chebyshev filter.
//!
//! Eight vectors travel together, so that each edge costs one vector instruction.
//!
//! Netlists have several components and long dangling chains, and either would take the lowest
//! modes for itself. A weak edge between every two nodes prevents that (Zhang and Rohe,
//! "Understanding Regularized Spectral Clustering via Graph Conductance").

use multiversion::multiversion;
use nalgebra::SMatrix;
use rand::RngExt;

use super::Graph;
use crate::base::csr::Csr;
use crate::base::numeric::{Rng, lanes};

pub const LANES: usize = 8;
pub type Lanes = [f32; LANES];
type Small = SMatrix<f64, LANES, LANES>;

/// Products per filter. More would let the lowest mode swamp the others in `f32`.
const FILTER_DEGREE: usize = 12;

/// For each node, its entry in the lowest modes after the constant one, lowest first.
///
/// `regularization` is the weight that the weak edges add to each node, as a share of the mean
/// degree. Each of the `rounds` applies the filter once.
pub fn low_modes(graph: &Graph, regularization: f32, rounds: usize, rng: &mut Rng) -> Vec<Lanes> {
    let operator = Operator::new(graph, regularization);
    let mut block: Vec<Lanes> =
        (0..graph.nodes()).map(|_| [(); LANES].map(|()| rng.random_range(-1.0..1.0))).collect();
    let mut cut = 0.5;
    for _ in 0..rounds {
        operator.deflate(&mut block);
        block = operator.filter(block, cut);
        operator.deflate(&mut block);
        cut = operator.rotate_to_ritz_vectors(&mut block).clamp(0.0, 0.999);
    }
    block
        .iter()
        .zip(&operator.root_degrees)
        .map(|(entries, root)| entries.map(|value| value / root))
        .collect()
}

/// `D^-1/2 A D^-1/2`, whose largest eigenvalues are one minus the wanted ones. The weak edges are
/// in `D` only; off the constant mode, their part of `A` is nearly zero.
struct Operator {
    rows: Csr<(u32, f32)>,
    root_degrees: Vec<f32>,
}

impl Operator {
    fn new(graph: &Graph, regularization: f32) -> Self {
        let degrees: Vec<f32> = (0..graph.nodes()).map(|node| graph.degree(node)).collect();
        let mean = degrees.iter().sum::<f32>() / graph.nodes().max(1) as f32;
        let extra = (regularization * mean).max(1e-6);
        let root_degrees: Vec<f32> = degrees.iter().map(|degree| (degree + extra).sqrt()).collect();
        let roots = &root_degrees;
        let row = |node: usize| {
            let (neighbours, weights) = graph.row(node);
            let scaled = move |(&other, weight): (&u32, &f32)| {
                (other, weight / (roots[node] * roots[other as usize]))
            };
            neighbours.iter().zip(weights).map(scaled)
        };
        Self { rows: (0..graph.nodes()).map(row).collect(), root_degrees }
    }

    /// Removes the constant mode.
    fn deflate(&self, block: &mut [Lanes]) {
        let norm: f32 = self.root_degrees.iter().map(|root| root * root).sum();
        let mut along = [0.0; LANES];
        for (entries, root) in block.iter().zip(&self.root_degrees) {
            along = lanes(|lane| along[lane] + entries[lane] * root);
        }
        for (entries, root) in block.iter_mut().zip(&self.root_degrees) {
            *entries = lanes(|lane| entries[lane] - along[lane] * (root / norm));
        }
    }

    /// Damps the eigenvalues from -1 to `cut`, and amplifies those above.
    fn filter(&self, block: Vec<Lanes>, cut: f32) -> Vec<Lanes> {
        let centre = (cut - 1.0) / 2.0;
        let radius = (cut + 1.0) / 2.0;
        let mut current = block;
        let mut previous = vec![[0.0; LANES]; self.rows.len()];
        for degree in 0..FILTER_DEGREE {
            let gain = if degree == 0 { 1.0 } else { 2.0 } / radius;
            multiply(&self.rows, &current, [gain, -gain * centre, -1.0], &mut previous);
            std::mem::swap(&mut current, &mut previous);
        }
        current
    }

    /// Makes the block orthonormal and diagonalizes the operator on it. Returns the lowest value.
    fn rotate_to_ritz_vectors(&self, block: &mut [Lanes]) -> f32 {
        let mut image = vec![[0.0; LANES]; block.len()];
        multiply(&self.rows, block, [1.0, 0.0, 0.0], &mut image);
        let gram = inner_products(block, block).symmetric_eigen();
        // A graph with fewer nodes than lanes leaves some directions empty.
        let floor = gram.eigenvalues.max() * 1e-10;
        let inverse_roots =
            gram.eigenvalues.map(|value| if value > floor { 1.0 / value.sqrt() } else { 0.0 });
        let whiten = gram.eigenvectors * Small::from_diagonal(&inverse_roots);
        // Shifted up, real modes sort before the empty directions.
        let shifted = inner_products(block, &image) + 2.0 * inner_products(block, block);
        let ritz = (whiten.transpose() * shifted * whiten).symmetric_eigen();
        let mut order: [usize; LANES] = lanes(|lane| lane);
        order.sort_by(|&a, &b| ritz.eigenvalues[b].total_cmp(&ritz.eigenvalues[a]));
        let rotation = whiten * ritz.eigenvectors;
        let rows: [Lanes; LANES] = lanes(|row| order.map(|column| rotation[(row, column)] as f32));
        for entries in block {
            *entries = entries.iter().zip(&rows).fold([0.0; LANES], |sum, (value, row)| {
                lanes(|lane| sum[lane] + value * row[lane])
            });
        }
        ritz.eigenvalues[order[LANES - 1]] as f32 - 2.0
    }
}

/// `out = gains[0] M x + gains[1] x + gains[2] out`.
#[multiversion(targets("x86_64+avx2"))]
fn multiply(rows: &Csr<(u32, f32)>, x: &[Lanes], gains: [f32; 3], out: &mut [Lanes]) {
    for ((row, own), out) in rows.iter().zip(x).zip(out) {
        let mut sum = [0.0; LANES];
        for &(other, weight) in row {
            let other = &x[other as usize];
            sum = lanes(|lane| sum[lane] + weight * other[lane]);
        }
        *out = lanes(|lane| gains[0] * sum[lane] + gains[1] * own[lane] + gains[2] * out[lane]);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn inner_products(left: &[Lanes], right: &[Lanes]) -> Small {
    let mut sums = [[0.0f64; LANES]; LANES];
    for (left, right) in left.iter().zip(right) {
        for (sum, &factor) in sums.iter_mut().zip(left) {
            *sum = lanes(|lane| sum[lane] + f64::from(factor) * f64::from(right[lane]));
        }
    }
    Small::from_fn(|row, column| (sums[row][column] + sums[column][row]) / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::numeric::stream;

    fn rayleigh_quotient(graph: &Graph, modes: &[Lanes], lane: usize) -> f32 {
        let mut energy = 0.0;
        let mut mass = 0.0;
        for (node, own) in modes.iter().enumerate() {
            let (neighbours, weights) = graph.row(node);
            for (&other, weight) in neighbours.iter().zip(weights) {
                energy += weight * (own[lane] - modes[other as usize][lane]).powi(2) / 2.0;
            }
            mass += graph.degree(node) * own[lane] * own[lane];
        }
        energy / mass
    }

    #[test]
    fn a_cycle_has_its_known_double_eigenvalues() {
        let graph = Graph::from_edges(60, (0..60).map(|node| (node, (node + 1) % 60, 1.0)));
        let modes = low_modes(&graph, 0.0, 12, &mut stream(1, 0));
        for (lane, waves) in [1.0, 1.0, 2.0, 2.0].into_iter().enumerate() {
            let exact = 1.0 - (std::f32::consts::TAU * waves / 60.0).cos();
            assert!((rayleigh_quotient(&graph, &modes, lane) / exact - 1.0).abs() < 1e-2, "{lane}");
        }
    }

    #[test]
    fn a_stray_component_does_not_take_the_lowest_mode() {
        let ladder =
            (0..40).flat_map(|node| (1..5).map(move |step| (node, (node + step).min(39), 1.0)));
        let graph = Graph::from_edges(43, ladder.chain([(40, 41, 1.0)]));
        let modes = low_modes(&graph, 0.1, 8, &mut stream(1, 0));
        assert!(modes[0][0] * modes[39][0] < 0.0, "the ends of the ladder lie apart");
        assert!(modes[40][0].abs() < 0.1 * modes[0][0].abs());
    }

    #[test]
    fn tiny_graphs_give_finite_modes() {
        for nodes in 0..4 {
            let graph = Graph::from_edges(nodes, (1..nodes as u32).map(|node| (0, node, 1.0)));
            let modes = low_modes(&graph, 0.1, 3, &mut stream(1, 0));
            assert!(modes.len() == nodes && modes.iter().flatten().all(|value| value.is_finite()));
        }
    }
}
