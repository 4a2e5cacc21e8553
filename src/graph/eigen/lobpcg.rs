//! Knyazev's locally optimal block preconditioned conjugate gradients.
//!
//! Each iteration takes the best four vectors from the span of the current ones, their
//! preconditioned residuals and their last change. Two more than are wanted keep it quick where
//! eigenvalues repeat or lie close.

use itertools::izip;
use multiversion::multiversion;
use nalgebra::{Matrix4, SMatrix};
use rand::RngExt;

use super::multigrid::Multigrid;
use super::{Accuracy, Entries, Pencil, Solution, laplacian};
use crate::base::numeric::Rng;

/// Over the three blocks.
type Gram = SMatrix<f64, 12, 12>;

/// Four vectors, and `L` times them.
#[derive(Clone)]
struct Block {
    vectors: Vec<Entries>,
    images: Vec<Entries>,
}

/// The graph needs more than thirteen nodes, to have room for the three blocks.
pub fn lobpcg(pencil: &Pencil, accuracy: Accuracy, rng: &mut Rng) -> Solution {
    let multigrid = Multigrid::new(pencil.graph);
    let bound = pencil.upper_bound();
    let zeros = vec![Entries::zeros(); pencil.masses.len()];
    let random = zeros.iter().map(|_| Entries::from_fn(|_, _| rng.random_range(-1.0..1.0)));
    let mut change = Block { vectors: zeros.clone(), images: zeros.clone() };
    let mut current = change.clone();
    let mut search = Block::of(pencil, random.collect());
    let mut iterations = 0;
    loop {
        let (values, mix) = rayleigh_ritz(pencil, [&current, &search, &change]);
        let combine = |search: &[Entries], change: &mut [Entries], current: &mut [Entries]| {
            for (search, change, current) in izip!(search, change, current) {
                *change = mix[1] * search + mix[2] * *change;
                *current = mix[0] * *current + *change;
            }
        };
        rayon::join(
            || combine(&search.vectors, &mut change.vectors, &mut current.vectors),
            || combine(&search.images, &mut change.images, &mut current.images),
        );
        // Images that are carried along drift, and small eigenvalues drown in that.
        current = Block::of(pencil, current.vectors);

        let residuals: Vec<Entries> = izip!(&current.images, &current.vectors, &pencil.masses)
            .map(|(image, vector, &mass)| image - vector.component_mul(&values) * mass)
            .collect();
        let squares: Entries =
            residuals.iter().zip(&pencil.masses).map(|(r, &mass)| r.component_mul(r) / mass).sum();
        let is_done =
            |k: usize| pencil.relative(squares[k].sqrt(), values[k], bound) <= accuracy.tolerance;
        if (is_done(0) && is_done(1)) || iterations == accuracy.max_iterations {
            let mode = |k| pencil.mode(current.vectors.iter().map(|entries| entries[k]).collect());
            return Solution { modes: vec![mode(0), mode(1)], iterations };
        }
        search = Block::of(pencil, multigrid.solve(&residuals));
        iterations += 1;
    }
}

impl Block {
    /// Removes the constant mode first.
    fn of(pencil: &Pencil, mut vectors: Vec<Entries>) -> Self {
        let moment: Entries = vectors.iter().zip(&pencil.masses).map(|(v, &mass)| v * mass).sum();
        let mean = moment / pencil.masses.iter().sum::<f64>();
        for entries in &mut vectors {
            *entries -= mean;
        }
        Self { images: laplacian(pencil.graph, &vectors), vectors }
    }
}

/// The four lowest values on the span of the blocks, and each block's part in their vectors.
fn rayleigh_ritz(pencil: &Pencil, blocks: [&Block; 3]) -> (Entries, [Matrix4<f64>; 3]) {
    /// A direction that adds less than this to the span is mostly rounding.
    const INDEPENDENT: f64 = 1e-12;
    let vectors = blocks.map(|block| &block.vectors[..]);
    let (mass, stiffness) = rayon::join(
        || gram(vectors, vectors, Some(&pencil.masses)),
        || gram(vectors, blocks.map(|block| &block.images[..]), None),
    );
    let inverse_root =
        |value: f64, least: f64| if value > least { 1.0 / value.sqrt() } else { 0.0 };
    let scale = Gram::from_diagonal(&mass.diagonal().map(|value| inverse_root(value, 0.0)));
    let overlaps = (scale * mass * scale).symmetric_eigen();
    let lengths = overlaps.eigenvalues.map(|value| inverse_root(value, INDEPENDENT));
    let whiten = scale * overlaps.eigenvectors * Gram::from_diagonal(&lengths);

    let mut projected = whiten.transpose() * stiffness * whiten;
    // The directions that were dropped must sort last.
    let beyond = 2.0 * projected.trace();
    for k in (0..12).filter(|&k| lengths[k] == 0.0) {
        projected[(k, k)] = beyond;
    }
    let ritz = projected.symmetric_eigen();
    let mut order: [usize; 12] = std::array::from_fn(|k| k);
    order.sort_by(|&a, &b| ritz.eigenvalues[a].total_cmp(&ritz.eigenvalues[b]));
    let parts = whiten * ritz.eigenvectors;
    let part_of = |block: usize| Matrix4::from_fn(|new, old| parts[(4 * block + old, order[new])]);
    (Entries::from_fn(|k, _| ritz.eigenvalues[order[k]]), [0, 1, 2].map(part_of))
}

/// The inner products of the twelve vectors on each side, which are known to be symmetric.
#[multiversion(targets("x86_64+avx2"))]
fn gram(left: [&[Entries]; 3], right: [&[Entries]; 3], weights: Option<&[f64]>) -> Gram {
    let mut gram = Gram::zeros();
    for (row, column) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)] {
        let mut sums = [[0.0; 4]; 4];
        for (node, (a, b)) in left[row].iter().zip(right[column]).enumerate() {
            let weight = weights.map_or(1.0, |weights| weights[node]);
            for (sum, factor) in sums.iter_mut().zip([a.x, a.y, a.z, a.w]) {
                let b = [b.x, b.y, b.z, b.w];
                *sum = crate::base::numeric::lanes(|k| sum[k] + factor * weight * b[k]);
            }
        }
        let part = Matrix4::from_fn(|a, b| sums[a][b]);
        gram.fixed_view_mut::<4, 4>(4 * row, 4 * column).copy_from(&part);
    }
    gram.fill_upper_triangle_with_lower_triangle();
    gram
}
