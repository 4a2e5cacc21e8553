//! From the grid to a partition, without being told the number of clusters.

use itertools::Itertools;

use super::Ants;
use super::dissimilarity::Dissimilarity;
use super::grid::Grid;
use crate::graph::Graph;

/// A label for each vertex. Two are in one heap if an ant sees both at once and finds them alike.
pub fn heaps(grid: &Grid, dissimilarity: &Dissimilarity, rules: &Ants) -> Vec<u32> {
    let links = grid.lying().flat_map(|(vertex, cell)| {
        let is_alike = move |&other: &u32| dissimilarity.between(vertex, other) < rules.alpha;
        grid.vertices_around(cell, rules.sigma)
            .filter(is_alike)
            .map(move |other| (vertex, other, 1.0))
    });
    let mut labels = vec![0; dissimilarity.vertices()];
    for (label, heap) in (0..).zip(Graph::from_edges(labels.len(), links).components()) {
        for &vertex in &heap.nodes {
            labels[vertex] = label;
        }
    }
    labels
}

/// The heaps of two classes may touch, a class may lie in several heaps, and a few vertices go
/// astray. So each heap is first split by its own edges, and then the pieces are joined.
pub fn clean_up(graph: &Graph, heaps: &[u32]) -> Vec<u32> {
    let inside = graph.edges().filter(|&(a, b, _)| heaps[a] == heaps[b]);
    let inside = inside.map(|(a, b, weight)| (a as u32, b as u32, weight as f32));
    let volumes = graph.degrees();
    let alone = (0..heaps.len() as u32).collect();
    let pieces = raise_modularity(&Graph::from_edges(heaps.len(), inside), &volumes, alone);
    raise_modularity(graph, &volumes, pieces)
}

/// Moves vertices and merges clusters while that helps, as in Blondel and others, "Fast Unfolding
/// of Communities in Large Networks".
fn raise_modularity(graph: &Graph, volumes: &[f64], mut labels: Vec<u32>) -> Vec<u32> {
    move_nodes(graph, volumes, &mut labels);
    loop {
        let coarse = graph.contract(&labels);
        let mut merged: Vec<u32> = (0..coarse.graph.nodes() as u32).collect();
        if !move_nodes(&coarse.graph, &coarse.gather(volumes), &mut merged) {
            return labels;
        }
        labels = coarse.groups.iter().map(|&group| merged[group as usize]).collect();
        move_nodes(graph, volumes, &mut labels);
    }
}

/// Moves each node to the neighbouring cluster that suits it best, until none moves. A node's
/// volume is the weight of the edges of all that it stands for. Returns whether any moved.
fn move_nodes(graph: &Graph, volumes: &[f64], labels: &mut [u32]) -> bool {
    /// A smaller gain may be rounding, and could go round in circles.
    const MIN_GAIN: f64 = 1e-6;
    let total: f64 = volumes.iter().sum();
    let mut cluster_volumes = vec![0.0; labels.len()];
    let mut weight_to = vec![0.0; labels.len()];
    for (&label, volume) in labels.iter().zip(volumes) {
        cluster_volumes[label as usize] += volume;
    }
    for sweep in 0.. {
        let mut has_moved = false;
        for (node, &volume) in volumes.iter().enumerate() {
            let home = labels[node] as usize;
            cluster_volumes[home] -= volume;
            for (other, weight) in graph.neighbours(node) {
                weight_to[labels[other] as usize] += weight;
            }
            let gain =
                |cluster: usize| weight_to[cluster] - volume * cluster_volumes[cluster] / total;
            let around = graph.neighbours(node).map(|(other, _)| labels[other] as usize);
            let best = around.fold(home, |best, cluster| {
                if gain(cluster) > gain(best) + MIN_GAIN * volume { cluster } else { best }
            });
            for (other, _) in graph.neighbours(node) {
                weight_to[labels[other] as usize] = 0.0;
            }
            cluster_volumes[best] += volume;
            labels[node] = best as u32;
            has_moved |= best != home;
        }
        if !has_moved {
            return sweep > 0;
        }
    }
    unreachable!("the modularity cannot rise for ever")
}

/// Numbers the clusters from the largest, and returns their sizes too.
pub fn by_size(graph: &Graph, labels: &[u32]) -> (Vec<usize>, Vec<usize>) {
    let coarse = graph.contract(labels);
    let sizes = coarse.gather(&vec![1.0; labels.len()]);
    let order = (0..sizes.len()).sorted_by(|&a, &b| sizes[b].total_cmp(&sizes[a])).collect_vec();
    let mut ranks = order.clone();
    for (rank, &group) in order.iter().enumerate() {
        ranks[group] = rank;
    }
    let clusters = coarse.groups.iter().map(|&group| ranks[group as usize]).collect();
    (clusters, order.iter().map(|&group| sizes[group] as usize).collect())
}
