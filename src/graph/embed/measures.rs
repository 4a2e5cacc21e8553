//! How good a layout is. As in Arias Mallo's paper, it is first scaled to a standard deviation of
//! one: scaled to a unit box, a few far nodes would make all edges look short.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::base::plane::{Vector, standardize, to_vectors};
use crate::graph::Graph;

/// Two nodes overlap within this share of the spacing that a square grid of all nodes would have.
const OVERLAP: f64 = 0.1;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Measures {
    /// The sum of the edges' Euclidean lengths, whatever their weights.
    pub edge_length: f64,
    /// The share of the nodes that overlap another.
    pub overlap: f64,
    /// The largest distance of a node from the centroid.
    pub outlier_distance: f64,
}

impl Measures {
    pub fn of(graph: &Graph, positions: &[[f64; 2]]) -> Self {
        let mut points = to_vectors(positions);
        standardize(&mut points);
        // A square with a deviation of one has an area of twelve.
        let spacing = (12.0 / points.len() as f64).sqrt();
        Self {
            edge_length: graph
                .edges()
                .fold(0.0, |sum, (a, b, _)| sum + (points[a] - points[b]).norm()),
            overlap: crowded(&points, OVERLAP * spacing) as f64 / points.len().max(1) as f64,
            outlier_distance: points.iter().map(Vector::norm).fold(0.0, f64::max),
        }
    }
}

/// The number of points that have another within `reach`.
fn crowded(points: &[Vector], reach: f64) -> usize {
    let cell_of = |point: &Vector| [point.x, point.y].map(|at| (at / reach).floor() as i64);
    let mut cells: FxHashMap<[i64; 2], Vec<usize>> = FxHashMap::default();
    for (index, point) in points.iter().enumerate() {
        cells.entry(cell_of(point)).or_default().push(index);
    }
    let is_crowded = |&(index, point): &(usize, &Vector)| {
        let [x, y] = cell_of(point);
        // Its own cell comes first: in a heap, the search ends there at once.
        let around = itertools::iproduct!([x, x - 1, x + 1], [y, y - 1, y + 1]);
        let mut others = around.filter_map(|(x, y)| cells.get(&[x, y])).flatten();
        others.any(|&other| other != index && (points[other] - point).norm() < reach)
    };
    points.iter().enumerate().filter(is_crowded).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_measures_the_same_at_any_size_and_a_heap_overlaps() {
        let ring = Graph::from_edges(4, (0..4).map(|node| (node, (node + 1) % 4, 3.0)));
        let square = Measures::of(&ring, &[[5.0, 0.0], [105.0, 0.0], [105.0, 100.0], [5.0, 100.0]]);
        assert!((square.edge_length - 8.0).abs() < 1e-9 && square.overlap == 0.0);
        assert!((square.outlier_distance - 2f64.sqrt()).abs() < 1e-9);
        let heap = Measures::of(&ring, &[[0.0, 0.0], [0.01, 0.0], [0.0, -0.01], [9.0, 9.0]]);
        assert_eq!(heap.overlap, 0.75);
    }
}
