//! Proven lower bounds on the bisection width, and what follows from one for a layout.

use itertools::Itertools;
use nalgebra::DMatrix;
use rayon::prelude::*;

use crate::graph::Graph;

/// The dense matrix of a larger graph takes too long to factor.
const MAX_FACTORED: usize = 1200;
/// Edges to visit in all, when routing from more sources no longer pays.
const MAX_VISITS: usize = 100_000_000;
/// More than rounding can add to a bound.
const SAFETY: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub width: f64,
    pub proof: &'static str,
}

impl Bound {
    /// Of a collinear layout: all the cut's wires pass the middle of the row.
    pub fn tracks(self) -> u64 {
        self.width.ceil() as u64
    }

    /// A line that halves the nodes needs one step aside, so it cuts one wire more than there are
    /// grid lines. The lectures leave that out, but a mesh of 3 by 3 has width 4 and area 9.
    pub fn area(self) -> u128 {
        u128::from(self.tracks().saturating_sub(1)).pow(2)
    }
}

/// `found` is a cut that exists. Only the largest component counts, if it cannot stay in one half.
pub fn lower_bound(graph: &Graph, found: f64) -> Bound {
    let largest = graph.components().into_iter().max_by_key(|component| component.graph.nodes());
    let Some(part) =
        largest.map(|it| it.graph).filter(|part| part.nodes() > graph.nodes().div_ceil(2))
    else {
        return Bound {
            width: 0.0,
            proof: "no argument, since no component is larger than a half",
        };
    };
    let fewer = part.nodes() - graph.nodes().div_ceil(2);
    let by_flow = Bound { width: by_congestion(&part, fewer), proof: "routing all pairs" };
    let by_spectrum =
        Bound { width: by_eigenvalue(&part, fewer, found), proof: "the second eigenvalue" };
    let best = if by_spectrum.width > by_flow.width { by_spectrum } else { by_flow };
    let width = best.width * (1.0 - SAFETY);
    let is_whole = graph.has_whole_weights();
    Bound { width: if is_whole { width.ceil() } else { width }, ..best }
}

/// A cut with `fewer` nodes on one side weighs at least `λ₂ · fewer · (n - fewer) / n`. An iterative
/// solver bounds `λ₂` from above only; a Cholesky factor of `L + shift · J / n - λI` proves it above `λ`.
fn by_eigenvalue(graph: &Graph, fewer: usize, found: f64) -> f64 {
    let count = graph.nodes();
    if count > MAX_FACTORED {
        return 0.0;
    }
    let factor = (fewer * (count - fewer)) as f64 / count as f64;
    let degrees = graph.degrees();
    let mut above = found / factor;
    let mut laplacian = DMatrix::from_element(count, count, 2.0 * above / count as f64);
    for (a, b, weight) in graph.edges() {
        laplacian[(a, b)] -= weight;
        laplacian[(b, a)] -= weight;
    }
    let rounding = 1e-12 * degrees.iter().copied().fold(0.0, f64::max);
    let is_proven = |value: f64| {
        let mut shifted = laplacian.clone();
        for node in 0..count {
            shifted[(node, node)] += degrees[node] - value - rounding;
        }
        shifted.cholesky().is_some()
    };
    let mut below = 0.0;
    let mut trial = above * (1.0 - SAFETY);
    for _ in 0..12 {
        if is_proven(trial) {
            below = trial
        } else {
            above = trial
        }
        trial = (below + above) / 2.0;
    }
    below * factor
}

/// Leighton's argument: each source sends a unit to every node, along its shortest paths. What must
/// cross a bisection, over the most that any unit of weight carries, bounds the weight of the cut.
fn by_congestion(graph: &Graph, fewer: usize) -> f64 {
    const BATCHES: usize = 8;
    let count = graph.nodes();
    let edges = graph.edges().collect_vec();
    let sources =
        (0..count).step_by((count * edges.len()).div_ceil(MAX_VISITS).max(1)).collect_vec();
    let of_batch = |sources: &[usize]| {
        let mut loads = vec![0.0; edges.len()];
        for &source in sources {
            add_flow(graph, &edges, source, &mut loads);
        }
        loads
    };
    let batches: Vec<_> =
        sources.par_chunks(sources.len().div_ceil(BATCHES)).map(of_batch).collect();
    let congestion = |(edge, &(.., weight)): (usize, &(_, _, f64))| {
        batches.iter().map(|it| it[edge]).sum::<f64>() / weight
    };
    let crossing =
        if sources.len() == count { 2 * fewer * (count - fewer) } else { sources.len() * fewer };
    crossing as f64 / edges.iter().enumerate().map(congestion).fold(0.0, f64::max)
}

/// What arrives at a node comes from its neighbours that are nearer the source, by their weights.
fn add_flow(graph: &Graph, edges: &[(usize, usize, f64)], source: usize, loads: &mut [f64]) {
    let mut order = vec![source];
    let mut depths = vec![u32::MAX; graph.nodes()];
    depths[source] = 0;
    let mut inlets = vec![0.0; graph.nodes()];
    for index in 0..graph.nodes() {
        let node = order[index];
        for (other, weight) in graph.neighbours(node) {
            if depths[other] == u32::MAX {
                depths[other] = depths[node] + 1;
                order.push(other);
            }
            inlets[other] += if depths[other] > depths[node] { weight } else { 0.0 };
        }
    }
    // The flow into each node, for each unit of the weight of its inlets.
    let mut shares = vec![0.0; graph.nodes()];
    for &node in order[1..].iter().rev() {
        let onward = graph.neighbours(node).filter(|it| depths[it.0] > depths[node]);
        shares[node] =
            onward.fold(1.0, |flow, (other, weight)| flow + weight * shares[other]) / inlets[node];
    }
    for (load, &(a, b, weight)) in
        loads.iter_mut().zip(edges).filter(|(_, it)| depths[it.0] != depths[it.1])
    {
        *load += weight * shares[if depths[a] > depths[b] { a } else { b }];
    }
}
