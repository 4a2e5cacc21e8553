//! The paper's two measures of how far the sorting has come.

use serde::Serialize;

use super::dissimilarity::Dissimilarity;
use super::grid::{Cell, Grid, distance};

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Moment {
    step: usize,
    /// With grains of 3 by 3 cells, and of 6 by 6.
    entropy_3: f64,
    entropy_6: f64,
    local_dissimilarity: f64,
}

impl Moment {
    pub fn of(step: usize, grid: &Grid, dissimilarity: &Dissimilarity, class_size: usize) -> Self {
        Self {
            step,
            entropy_3: spatial_entropy(grid, 3),
            entropy_6: spatial_entropy(grid, 6),
            local_dissimilarity: local_dissimilarity(grid, dissimilarity, class_size),
        }
    }
}

/// 0 if all vertices are in one grain, and 1 if each grain has as many as any other.
fn spatial_entropy(grid: &Grid, grain: usize) -> f64 {
    let across = grid.side.div_ceil(grain);
    let mut counts = vec![0.0; across * across];
    for (_, [x, y]) in grid.lying() {
        counts[y / grain * across + x / grain] += 1.0;
    }
    let total: f64 = counts.iter().sum();
    let term = |count: &f64| count / total * libm::log(total / count);
    counts.iter().filter(|&&count| count > 0.0).map(term).sum::<f64>()
        / libm::log(counts.len().max(2) as f64)
}

/// The mean dissimilarity of a vertex to as many nearest ones as its class has others on the ground.
fn local_dissimilarity(grid: &Grid, dissimilarity: &Dissimilarity, class_size: usize) -> f64 {
    let lying = grid.lying().count();
    let wanted =
        (class_size * lying / dissimilarity.vertices().max(1)).min(lying).saturating_sub(1);
    let mut sum = 0.0;
    for (vertex, cell) in grid.lying() {
        sum += nearest(grid, cell, wanted)
            .map(|other| dissimilarity.between(vertex, other))
            .sum::<f64>();
    }
    sum / (lying * wanted).max(1) as f64
}

/// The grid must hold `count` vertices besides the one at `centre`.
fn nearest(grid: &Grid, centre: Cell, count: usize) -> impl Iterator<Item = u32> {
    let within = |reach: usize| {
        let rated = grid
            .vertices_around(centre, 2 * reach + 1)
            .filter_map(|vertex| Some((distance(grid.cell_of(vertex)?, centre), vertex)));
        rated.filter(|(apart, _)| (1..=reach).contains(apart)).collect::<Vec<_>>()
    };
    let mut found = (0..)
        .map(|power| within(1 << power))
        .find(|found| found.len() >= count)
        .unwrap_or_default();
    found.sort_unstable();
    found.into_iter().take(count).map(|(_, vertex)| vertex)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_measures_tell_sorted_from_mixed() {
        // Two cliques of four, so the dissimilarity is 0 within a class and 1 between them.
        let graph = crate::graph::generate::garbers(
            2,
            4,
            1.0,
            0.0,
            &mut crate::base::numeric::stream(1, 0),
        );
        let measure = |corners: [Cell; 8]| {
            let mut grid = Grid::new(6, 8);
            for (vertex, cell) in (0..).zip(corners) {
                grid.put(vertex, cell);
            }
            Moment::of(0, &grid, &Dissimilarity::new(&graph), 4)
        };
        let sorted = measure([[0, 0], [0, 1], [1, 0], [1, 1], [4, 4], [4, 5], [5, 4], [5, 5]]);
        let mixed = measure([[0, 0], [0, 1], [4, 4], [4, 5], [1, 0], [1, 1], [5, 4], [5, 5]]);
        assert_eq!(
            (sorted.entropy_3, sorted.entropy_6, sorted.local_dissimilarity),
            (0.5, 0.0, 0.0)
        );
        assert!((mixed.local_dissimilarity - 2.0 / 3.0).abs() < 1e-12);
    }
}
