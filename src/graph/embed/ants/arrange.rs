//! Makes a placement of a partition. The ants put the clusters in no useful order, so the graph of
//! clusters is laid out by forces, and each gets a rectangle by its size.

use itertools::Itertools;

use super::Partition;
use crate::base::error::Result;
use crate::base::plane::{Rectangle, Vector, standardize, to_arrays, to_vectors};
use crate::graph::Graph;
use crate::graph::embed::{Embedder, Force};

/// Rounds in which each node is drawn to its neighbours, to find its side of the cluster.
const ROUNDS: usize = 30;
/// How firmly the cluster's centre holds a node meanwhile, against all its edges.
const HOLD: f64 = 0.1;
/// The share of its rectangle's width and height that a cluster fills, so that they show apart.
const FILL: f64 = 0.9;

pub fn arrange(graph: &Graph, partition: &Partition, seed: u64) -> Result<Vec<[f64; 2]>> {
    let labels = partition.clusters.iter().map(|&cluster| cluster as u32).collect_vec();
    let coarse = graph.contract(&labels);
    let ones = vec![1.0; graph.nodes()];
    let centres = to_vectors(&Force::default().embed(&coarse.graph, seed, &())?);
    let plots = Rectangle::square(Vector::zeros(), 1.0).divide(&centres, &coarse.gather(&ones));
    let homes = coarse.groups.iter().map(|&group| plots[group as usize].centre()).collect_vec();

    let mut leanings = homes.clone();
    let degrees = graph.degrees();
    for _ in 0..ROUNDS {
        for node in (0..graph.nodes()).filter(|&node| degrees[node] > 0.0) {
            let pulls: Vector = graph.neighbours(node).map(|(other, w)| leanings[other] * w).sum();
            leanings[node] = (pulls / degrees[node]).lerp(&homes[node], HOLD);
        }
    }

    let mut members = vec![Vec::new(); plots.len()];
    for (node, &group) in coarse.groups.iter().enumerate() {
        members[group as usize].push(node);
    }
    let mut positions = homes;
    for (plot, members) in plots.iter().zip(&members) {
        let points = members.iter().map(|&node| leanings[node]).collect_vec();
        for (&node, piece) in members.iter().zip(plot.divide(&points, &ones)) {
            positions[node] = plot.centre().lerp(&piece.centre(), FILL);
        }
    }
    standardize(&mut positions);
    Ok(to_arrays(&positions))
}
