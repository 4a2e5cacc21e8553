//! Weighted graphs, their files, their spectra, and the papers' methods on them.
//! Nothing here knows about FPGAs.

mod coarsen;
mod columns;
mod components;
pub(crate) mod draw;
mod edge_list;
pub(crate) mod eigen;
pub(crate) mod embed;
pub(crate) mod floorplan;
pub(crate) mod generate;
mod net_model;
mod spectrum;
pub(crate) mod thompson;

pub(crate) use components::Component;
pub use net_model::NetModel;
pub(crate) use spectrum::low_modes;

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use sprs::{CsMatI, TriMatI};

use crate::base::plane::{Rectangle, Vector};

/// An undirected graph with positive weights. Its nodes are numbered from zero.
#[derive(Clone, Debug)]
pub struct Graph {
    /// Symmetric, with an empty diagonal.
    adjacency: CsMatI<f32, u32>,
    /// Empty in the graphs that the methods make for their own use.
    labels: Vec<Label>,
    field: Option<Rectangle>,
}

/// What is known of a node besides its edges.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Label {
    pub name: String,
    pub area: f64,
    pub fixed: Option<Vector>,
}

impl Label {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), area: 1.0, fixed: None }
    }
}

impl Graph {
    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.adjacency.rows()
    }

    /// A node's name. No two are the same.
    pub fn name(&self, node: usize) -> Cow<'_, str> {
        self.labels.get(node).map_or_else(|| node.to_string().into(), |it| it.name.as_str().into())
    }

    /// The room that a node needs. In the graph of a design, this is its number of logic cells.
    pub fn area(&self, node: usize) -> f64 {
        self.labels.get(node).map_or(1.0, |label| label.area)
    }

    /// Where a node has to be, if it may not move.
    pub fn fixed(&self, node: usize) -> Option<[f64; 2]> {
        self.labels.get(node)?.fixed.map(Into::into)
    }

    /// The lower and upper corner of the room for the nodes. In the graph of a design, this is the
    /// logic of the die, in tiles. A graph that states none gets the box of its fixed nodes.
    pub fn field(&self) -> [[f64; 2]; 2] {
        let Rectangle { lower, upper } = self.room();
        [lower.into(), upper.into()]
    }

    /// A node's neighbours, each with the weight of the edge to it.
    ///
    /// # Panics
    ///
    /// If there is no such node.
    #[inline(always)]
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let (others, weights) = self.row(node);
        others.iter().zip(weights).map(|(&other, &weight)| (other as usize, f64::from(weight)))
    }

    /// Every edge once: its two nodes, the lower first, and its weight.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let of_node = |a| self.neighbours(a).map(move |(b, weight)| (a, b, weight));
        (0..self.nodes()).flat_map(of_node).filter(|(a, b, _)| a < b)
    }

    /// Parallel edges add up, and loops are dropped.
    pub(crate) fn from_edges(
        nodes: usize,
        edges: impl IntoIterator<Item = (u32, u32, f32)>,
    ) -> Self {
        let mut triplets = TriMatI::<f32, u32>::new((nodes, nodes));
        for (a, b, weight) in edges.into_iter().filter(|(a, b, _)| a != b) {
            triplets.add_triplet(a as usize, b as usize, weight);
            triplets.add_triplet(b as usize, a as usize, weight);
        }
        Self { adjacency: triplets.to_csr(), labels: Vec::new(), field: None }
    }

    /// Names are changed as far as it takes to make them distinct and fit on a line. Nodes
    /// beyond the labels are the centres of stars.
    pub(crate) fn labelled(mut self, mut labels: Vec<Label>, field: Option<Rectangle>) -> Self {
        let centre = |number| Label { name: format!("$net{number}"), area: 0.0, fixed: None };
        labels.extend((0..self.nodes() - labels.len()).map(centre));
        let mut taken = FxHashSet::default();
        for (node, label) in labels.iter_mut().enumerate() {
            label.name = label.name.replace(|c: char| c.is_control() || c == '\u{fffd}', "_");
            while label.name.is_empty() || !taken.insert(label.name.clone()) {
                label.name += &format!("~{node}");
            }
        }
        self.labels = labels;
        self.field = field;
        self
    }

    pub(crate) fn room(&self) -> Rectangle {
        self.field.unwrap_or_else(|| {
            let fixed = Rectangle::around(self.labels.iter().filter_map(|label| label.fixed));
            let size = fixed.size();
            match size.min() > 0.0 {
                true => fixed,
                false if size.max() > 0.0 => Rectangle::square(fixed.centre(), size.max()),
                false => Rectangle::square(fixed.centre(), (self.nodes().max(1) as f64).sqrt()),
            }
        })
    }

    /// A node's neighbours in rising order, and the weights of the edges to them.
    #[inline(always)]
    pub(crate) fn row(&self, node: usize) -> (&[u32], &[f32]) {
        let range = self.adjacency.indptr().outer_inds_sz(node);
        (&self.adjacency.indices()[range.clone()], &self.adjacency.data()[range])
    }

    pub(crate) fn has_whole_weights(&self) -> bool {
        self.adjacency.data().iter().all(|weight| weight.fract() == 0.0)
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.adjacency.nnz() / 2
    }

    /// For each node, the sum of the weights of its edges.
    pub(crate) fn degrees(&self) -> Vec<f64> {
        (0..self.nodes()).map(|node| self.neighbours(node).map(|edge| edge.1).sum()).collect()
    }

    /// The same for one node, in the precision of the default placer.
    pub(crate) fn degree(&self, node: usize) -> f32 {
        self.row(node).1.iter().sum()
    }
}
