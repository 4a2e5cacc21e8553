//! Eigenvectors 2 and 3 of `Lu = λMu` on a connected graph, to a stated accuracy. `L` is the
//! Laplacian, and `M` is a diagonal of masses: ones, or the degrees.

mod lobpcg;
mod multigrid;
mod power;
#[cfg(test)]
mod tests;

pub use lobpcg::lobpcg;
pub use power::power_iteration;

use nalgebra::{DMatrix, Vector4};

use super::Graph;

/// One node's entries in four vectors. They travel together, so each edge is read once for all.
type Entries = Vector4<f64>;

pub struct Pencil<'a> {
    graph: &'a Graph,
    degrees: Vec<f64>,
    masses: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Accuracy {
    /// The largest [`Mode::error`] that counts as converged.
    pub tolerance: f64,
    pub max_iterations: usize,
}

pub struct Mode {
    pub value: f64,
    /// Of length one under `M`.
    pub vector: Vec<f64>,
    /// The length of `Lu - λMu` over that of `λMu`. An eigenvalue lies within this share of `value`.
    pub error: f64,
}

pub struct Solution {
    /// Two, lowest first, or as many as a smaller graph has.
    pub modes: Vec<Mode>,
    pub iterations: usize,
}

impl<'a> Pencil<'a> {
    pub fn new(graph: &'a Graph, normalized: bool) -> Self {
        let degrees = graph.degrees();
        let masses = if normalized { degrees.clone() } else { vec![1.0; degrees.len()] };
        Self { graph, degrees, masses }
    }

    /// No eigenvalue is larger, by Gershgorin's theorem.
    fn upper_bound(&self) -> f64 {
        self.degrees.iter().zip(&self.masses).map(|(d, m)| 2.0 * d / m).fold(0.0, f64::max)
    }

    /// A residual's length as [`Mode::error`].
    fn relative(&self, residual: f64, value: f64, upper_bound: f64) -> f64 {
        /// Rounding leaves a residual of about this share of the largest eigenvalue.
        const ROUNDING: f64 = 1e-14;
        (residual - ROUNDING * upper_bound).max(0.0) / value.max(f64::MIN_POSITIVE)
    }

    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        itertools::izip!(a, b, &self.masses).map(|(a, b, mass)| a * b * mass).sum()
    }

    /// `M⁻¹Lu`.
    fn apply(&self, vector: &[f64]) -> Vec<f64> {
        let at = |(node, (own, mass)): (usize, (&f64, &f64))| {
            let pulls = self.graph.neighbours(node).map(|(other, w)| w * (own - vector[other]));
            pulls.sum::<f64>() / mass
        };
        vector.iter().zip(&self.masses).enumerate().map(at).collect()
    }

    /// Judges a vector of length one, given its image under [`Pencil::apply`].
    fn judge(&self, vector: Vec<f64>, image: &[f64]) -> Mode {
        let value = self.dot(&vector, image);
        let residual: Vec<f64> = image.iter().zip(&vector).map(|(a, u)| a - value * u).collect();
        let length = self.dot(&residual, &residual).sqrt();
        Mode { value, error: self.relative(length, value, self.upper_bound()), vector }
    }

    fn mode(&self, vector: Vec<f64>) -> Mode {
        let image = self.apply(&vector);
        self.judge(vector, &image)
    }
}

/// Takes time by the cube of the nodes.
pub fn dense(pencil: &Pencil) -> Solution {
    let nodes = pencil.graph.nodes();
    let roots: Vec<f64> = pencil.masses.iter().map(|mass| mass.sqrt()).collect();
    let mut matrix = DMatrix::zeros(nodes, nodes);
    for a in 0..nodes {
        matrix[(a, a)] = pencil.degrees[a] / pencil.masses[a];
        for (b, w) in pencil.graph.neighbours(a) {
            matrix[(a, b)] = -w / (roots[a] * roots[b]);
        }
    }
    let eigen = matrix.symmetric_eigen();
    let mut order: Vec<usize> = (0..nodes).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    let mode = |&column: &usize| {
        let entries = eigen.eigenvectors.column(column);
        pencil.mode(entries.iter().zip(&roots).map(|(entry, root)| entry / root).collect())
    };
    Solution { modes: order.iter().skip(1).take(2).map(mode).collect(), iterations: 0 }
}

/// `Lx`, from differences, which keeps its digits where `x` is smooth.
fn laplacian(graph: &Graph, block: &[Entries]) -> Vec<Entries> {
    let at = |(node, own): (usize, &Entries)| {
        graph
            .neighbours(node)
            .fold(Entries::zeros(), |sum, (other, w)| sum + (own - block[other]) * w)
    };
    block.iter().enumerate().map(at).collect()
}

/// The dot product of each of the four pairs of vectors.
fn dots(left: &[Entries], right: &[Entries]) -> Entries {
    left.iter().zip(right).map(|(a, b)| a.component_mul(b)).sum()
}
