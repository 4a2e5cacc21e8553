//! Cuts a graph into halves: by its spectrum, then by Fiduccia and Mattheyses's moves, and for a
//! small graph by trying every way.

use std::collections::BinaryHeap;

use itertools::Itertools;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::bounds::{self, Bound};
use crate::base::numeric::stream;
use crate::graph::spectrum::Lanes;
use crate::graph::{Graph, low_modes};

/// The search tries at most C(27, 13), or twenty million, cuts.
const MAX_EXACT: usize = 28;
/// Directions in the plane of the two lowest modes, and starts at random.
const DIRECTIONS: u64 = 8;
const RANDOM_STARTS: u64 = 8;
/// The modes of a long, thin graph lie close together, and a rough one would cut it in many places.
const REGULARIZATION: f32 = 1e-5;
const FILTERED_EDGES: usize = 3_000_000;
/// A pass ends after this many moves without a better cut.
const PATIENCE: usize = 400;
const MAX_PASSES: usize = 30;

pub struct Bisection {
    pub sides: Vec<bool>,
    /// The weight of the edges between the halves. The width is at most this.
    pub cut: f64,
    /// The width is at least this.
    pub bound: Bound,
}

pub fn bisect(graph: &Graph, seed: u64) -> Bisection {
    let rounds = (FILTERED_EDGES / graph.edge_count().max(1)).clamp(12, 300);
    let modes = low_modes(graph, REGULARIZATION, rounds, &mut stream(seed, 0));
    let attempt = |start: u64| {
        let mut sides = initial_sides(graph, &modes, seed, start);
        for _ in 0..MAX_PASSES {
            if !improve(graph, &mut sides) {
                break;
            }
        }
        (cut_of(graph, &sides), sides)
    };
    let attempts: Vec<_> = (0..DIRECTIONS + RANDOM_STARTS).into_par_iter().map(attempt).collect();
    let mut best =
        attempts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are starts");
    if graph.nodes() > MAX_EXACT {
        return Bisection { sides: best.1, cut: best.0, bound: bounds::lower_bound(graph, best.0) };
    }
    search(graph, &mut Vec::new(), 0.0, &mut best);
    Bisection {
        sides: best.1,
        cut: best.0,
        bound: Bound { width: best.0, proof: "exhaustive search" },
    }
}

/// The first starts halve the spectral picture, each in its own direction. The others are random.
fn initial_sides(graph: &Graph, modes: &[Lanes], seed: u64, start: u64) -> Vec<bool> {
    let mut order = (0..graph.nodes()).collect_vec();
    order.shuffle(&mut stream(seed, 1 + start));
    if start < DIRECTIONS {
        let (sine, cosine) = libm::sincosf(std::f32::consts::PI * start as f32 / DIRECTIONS as f32);
        let along = |node: usize| cosine * modes[node][0] + sine * modes[node][1];
        order.sort_by(|&a, &b| along(a).total_cmp(&along(b)));
    }
    let mut sides = vec![false; order.len()];
    for &node in &order[..order.len() / 2] {
        sides[node] = true;
    }
    sides
}

fn cut_of(graph: &Graph, sides: &[bool]) -> f64 {
    graph.edges().filter(|&(a, b, _)| sides[a] != sides[b]).fold(0.0, |cut, edge| cut + edge.2)
}

/// One pass: moves the node of the highest gain from the larger side, each node once, and goes back
/// to the best balanced cut on the way. Returns whether that is better.
fn improve(graph: &Graph, sides: &mut [bool]) -> bool {
    let gain_of = |node: usize| {
        graph
            .neighbours(node)
            .map(|(other, weight)| if sides[other] == sides[node] { -weight } else { weight })
            .sum()
    };
    let mut gains: Vec<f64> = (0..sides.len()).map(gain_of).collect();
    // Floats in an order that integers keep. Among equal gains, the latest goes first.
    let key =
        |gain: f64| gain.to_bits() as i64 ^ ((gain.to_bits() as i64 >> 63) as u64 >> 1) as i64;
    let mut queues = [BinaryHeap::new(), BinaryHeap::new()];
    for node in 0..sides.len() {
        queues[usize::from(sides[node])].push((key(gains[node]), 0, node));
    }
    let mut sizes = [queues[0].len(), queues[1].len()];

    let mut moved = Vec::new();
    let mut is_locked = vec![false; sides.len()];
    let mut total = 0.0;
    let mut best = (0.0, 0);
    while moved.len() < best.1 + PATIENCE {
        for queue in &mut queues {
            while queue
                .peek()
                .is_some_and(|&(gain, _, node)| is_locked[node] || gain != key(gains[node]))
            {
                queue.pop();
            }
        }
        let side = usize::from((sizes[1], queues[1].peek()) > (sizes[0], queues[0].peek()));
        let Some((.., node)) = queues[side].pop() else { break };
        sides[node] = !sides[node];
        is_locked[node] = true;
        sizes[side] -= 1;
        sizes[1 - side] += 1;
        total += gains[node];
        moved.push(node);
        for (other, weight) in graph.neighbours(node).filter(|it| !is_locked[it.0]) {
            gains[other] += if sides[other] == sides[node] { -2.0 * weight } else { 2.0 * weight };
            queues[usize::from(sides[other])].push((key(gains[other]), moved.len(), other));
        }
        if sizes[0].abs_diff(sizes[1]) <= 1 && total > best.0 {
            best = (total, moved.len());
        }
    }
    for &node in &moved[best.1..] {
        sides[node] = !sides[node];
    }
    best.1 > 0
}

/// Gives the next node each side in turn, as long as the cut so far is below the best.
fn search(graph: &Graph, sides: &mut Vec<bool>, cut: f64, best: &mut (f64, Vec<bool>)) {
    let node = sides.len();
    if node == graph.nodes() {
        *best = (cut, sides.clone());
        return;
    }
    // The first node's side is no choice.
    for side in [false, true].into_iter().take(node + 1) {
        let across =
            graph.neighbours(node).filter(|&(other, _)| other < node && sides[other] != side);
        let cut = across.fold(cut, |cut, edge| cut + edge.1);
        if cut < best.0
            && sides.iter().filter(|&&other| other == side).count() < graph.nodes().div_ceil(2)
        {
            sides.push(side);
            search(graph, sides, cut, best);
            sides.pop();
        }
    }
}
