//! Weighted graphs and their spectra. Nothing here knows about FPGAs.

mod net_model;
mod spectrum;

pub use net_model::NetModel;
pub use spectrum::low_modes;

use sprs::{CsMatI, TriMatI};

/// An undirected graph with positive weights.
#[derive(Clone, Debug)]
pub struct Graph {
    /// Symmetric, with an empty diagonal.
    adjacency: CsMatI<f32, u32>,
}

impl Graph {
    /// Parallel edges add up, and loops are dropped.
    pub fn from_edges(nodes: usize, edges: impl IntoIterator<Item = (u32, u32, f32)>) -> Self {
        let mut triplets = TriMatI::<f32, u32>::new((nodes, nodes));
        for (a, b, weight) in edges.into_iter().filter(|(a, b, _)| a != b) {
            triplets.add_triplet(a as usize, b as usize, weight);
            triplets.add_triplet(b as usize, a as usize, weight);
        }
        Self { adjacency: triplets.to_csr() }
    }

    pub fn nodes(&self) -> usize {
        self.adjacency.rows()
    }

    /// A node's neighbours, and the weights of the edges to them.
    #[inline(always)]
    pub fn neighbours(&self, node: usize) -> (&[u32], &[f32]) {
        let range = self.adjacency.indptr().outer_inds_sz(node);
        (&self.adjacency.indices()[range.clone()], &self.adjacency.data()[range])
    }

    pub fn degree(&self, node: usize) -> f32 {
        self.neighbours(node).1.iter().sum()
    }
}
