//! The families of graphs that the papers test on.

use itertools::iproduct;
use rand::RngExt;

use super::{Graph, Label};
use crate::base::numeric::Rng;
use crate::base::plane::{Rectangle, Vector};

/// Random graphs with a planted partition, after Garbers and others, as Kuntz and Layzell use them.
/// Node `i` is in class `i / size`. With one class, this is Erdős and Rényi's G(n, p).
pub fn garbers(classes: u32, size: u32, inside: f64, between: f64, rng: &mut Rng) -> Graph {
    let nodes = classes * size;
    let mut edges = Vec::new();
    for a in 0..nodes {
        let end_of_class = (a / size + 1) * size;
        for (partners, chance) in [(a + 1..end_of_class, inside), (end_of_class..nodes, between)] {
            // Skipping to the next edge takes time by the edges, not by the pairs.
            let mut skip = || libm::log1p(-rng.random::<f64>()) / libm::log1p(-chance);
            let mut b = partners.start.saturating_add(skip() as u32);
            while chance > 0.0 && b < partners.end {
                edges.push((a, b, 1.0));
                b = (b + 1).saturating_add(skip() as u32);
            }
        }
    }
    Graph::from_edges(nodes as usize, edges)
}

/// A board of `side` by `side` movable devices, one unit apart, each joined to the next in its row
/// and column. A fixed connector at each corner holds the corner device.
///
/// On an irregular board each edge stands for one to four wires, and one square in four has a
/// diagonal.
pub fn lattice(side: u32, irregular: bool, rng: &mut Rng) -> Graph {
    let device = |x: u32, y: u32| y * side + x;
    let mut pairs = Vec::new();
    for (y, x) in iproduct!(0..side, 0..side) {
        if x > 0 {
            pairs.push((device(x - 1, y), device(x, y)));
        }
        if y > 0 {
            pairs.push((device(x, y - 1), device(x, y)));
        }
        if irregular && x > 0 && y > 0 && rng.random_ratio(1, 4) {
            let (left, right) = if rng.random() { (y - 1, y) } else { (y, y - 1) };
            pairs.push((device(x - 1, left), device(x, right)));
        }
    }
    let mut labels: Vec<Label> =
        iproduct!(0..side, 0..side).map(|(y, x)| Label::new(format!("d{x}_{y}"))).collect();
    let board = Rectangle { lower: Vector::zeros(), upper: Vector::repeat(side.into()) };
    for (y, x) in iproduct!(0..2, 0..2) {
        pairs.push((device(x * (side - 1), y * (side - 1)), labels.len() as u32));
        let corner = board.at(Vector::new(x.into(), y.into()));
        labels.push(Label { name: format!("j{x}_{y}"), area: 0.0, fixed: Some(corner) });
    }
    let wires = |(a, b)| (a, b, if irregular { rng.random_range(1..=4) as f32 } else { 1.0 });
    Graph::from_edges(labels.len(), pairs.into_iter().map(wires)).labelled(labels, Some(board))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::numeric::stream;

    #[test]
    fn garbers_graphs_have_their_two_densities() {
        let graph = garbers(4, 200, 0.2, 0.01, &mut stream(1, 0));
        let inside = graph.edges().filter(|(a, b, _)| a / 200 == b / 200).count() as f64;
        let between = graph.edge_count() as f64 - inside;
        assert!((inside / (4.0 * 19_900.0) - 0.2).abs() < 0.005, "{inside}");
        assert!((between / (6.0 * 40_000.0) - 0.01).abs() < 0.001, "{between}");
        assert_eq!(garbers(3, 5, 1.0, 0.0, &mut stream(1, 0)).edge_count(), 30);
    }

    #[test]
    fn a_regular_board_is_a_grid_with_four_connectors() {
        let board = lattice(5, false, &mut stream(1, 0));
        assert_eq!((board.nodes(), board.edge_count()), (29, 44));
        assert_eq!(board.fixed(28), Some([5.0, 5.0]));
        assert_eq!(board.neighbours(28).collect::<Vec<_>>(), [(24, 1.0)]);
    }
}
