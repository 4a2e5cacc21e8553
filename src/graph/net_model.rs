//! Expands nets, which join any number of nodes, into edges, which join two.

use itertools::Itertools;

use super::Graph;
use crate::base::csr::Csr;

/// How a net becomes edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum NetModel {
    /// An edge between every two pins
    Clique,
    /// An extra node, with an edge to every pin
    Star,
    /// A clique up to three pins, and a star above
    #[default]
    Hybrid,
}

impl NetModel {
    /// The graph of `nodes` nodes, followed by the centres of the stars.
    ///
    /// A clique of `k` pins has edges of `1/(k-1)`, and a star `k/(k-1)`. They then pull alike
    /// (Viswanathan and Chu, "FastPlace"), and differ in the number of edges and in node degrees.
    pub(crate) fn expand(self, nodes: usize, nets: &Csr<u32>) -> Graph {
        let largest_clique = match self {
            // Beyond this, the square of the pins would cost more than the rest of the design.
            Self::Clique => 256,
            Self::Star => 0,
            Self::Hybrid => 3,
        };
        let mut edges = Vec::new();
        let mut next_centre = nodes as u32;
        for pins in nets.iter().filter(|pins| pins.len() > 1) {
            let weight = 1.0 / (pins.len() - 1) as f32;
            if pins.len() <= largest_clique {
                edges.extend(pins.iter().array_combinations().map(|[&a, &b]| (a, b, weight)));
            } else {
                edges
                    .extend(pins.iter().map(|&pin| (pin, next_centre, weight * pins.len() as f32)));
                next_centre += 1;
            }
        }
        Graph::from_edges(next_centre as usize, edges)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_model_pulls_alike() {
        let nets = Csr::from_iter([vec![0, 1], vec![0, 1, 2], vec![0, 1, 2, 3, 4]]);
        let places = [0.0, 1.0, 3.0, 4.0, 9.0];
        let energy = |model: NetModel| {
            let graph = model.expand(places.len(), &nets);
            let edges = |node| std::iter::zip(graph.row(node).0, graph.row(node).1);
            let balance = |centre| {
                edges(centre).map(|(&pin, w)| w * places[pin as usize]).sum::<f32>()
                    / graph.degree(centre)
            };
            let at = |node: usize| places.get(node).copied().unwrap_or_else(|| balance(node));
            let of_node =
                |a| edges(a).map(|(&b, w)| w * (at(a) - at(b as usize)).powi(2)).sum::<f32>();
            (graph.nodes(), (0..graph.nodes()).map(of_node).sum::<f32>())
        };
        let [clique, star, hybrid] =
            [NetModel::Clique, NetModel::Star, NetModel::Hybrid].map(energy);
        assert_eq!([clique.0, star.0, hybrid.0], [5, 8, 6]);
        assert!((clique.1 - star.1).abs() < 1e-3 && (clique.1 - hybrid.1).abs() < 1e-3);
    }
}
