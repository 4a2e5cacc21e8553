//! Weights for connections, by path counting (Kong, "A Novel Net Weighting Algorithm for
//! Timing-Driven Placement").
//!
//! Each clock sends one unit of flow back from its endpoints. At each node the flow divides among
//! the incoming edges, exponentially in favour of the late ones, so a connection that many slow
//! paths share gets much of it. Slack alone would chase one path at a time.

use multiversion::multiversion;

use super::graph::ClockGraph;
use super::{ClockState, Timer};
use crate::numeric::exp;

/// How fast a clock loses weight as it gets further from its target than the worst one is.
const STRAIN_EXPONENT: i32 = 4;

impl Timer {
    /// Moves `weights` by `step` of the way to those of the present delays. A weight is the share
    /// of the period that one picosecond on its connection costs. `softness` is the slack, as a
    /// share of the period, at which a path counts for `1/e` of a critical one.
    pub fn blend_weights(&self, weights: &mut [f32], softness: f32, step: f32) {
        weights.iter_mut().for_each(|weight| *weight *= 1.0 - step);
        let worst = self.worst_strain();
        let urgency =
            |strain: f32| (0..STRAIN_EXPONENT).fold(1.0, |power, _| power * strain / worst);
        let total: f32 = self.clocks().map(|clock| urgency(clock.strain())).sum();
        for ((state, graph), clock) in self.clocks.iter().zip(&self.graph.clocks).zip(self.clocks())
        {
            let flow = step * urgency(clock.strain()) / (total * state.period);
            add_flow(graph, state, 1.0 / (softness * state.period), flow, weights);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_flow(
    graph: &ClockGraph,
    state: &ClockState,
    sharpness: f32,
    total: f32,
    weights: &mut [f32],
) {
    // Far below any weight that matters, and far above the slow denormal numbers.
    const NEGLIGIBLE: f32 = 1e-15;
    // Paths double at each level of some logic, and would overflow.
    const MOST_PATHS: f32 = 1e12;
    let arrivals = &state.arrivals;
    let earliness = graph.edges.iter().zip(&state.delays);
    let mut shares: Vec<f32> = earliness
        .map(|(edge, delay)| arrivals[edge.from as usize] + delay - arrivals[edge.to as usize])
        .collect();
    shares.iter_mut().for_each(|share| *share = exp(*share * sharpness) + NEGLIGIBLE);

    // The paths into each node, each counted by how close it is to the latest.
    let mut paths: Vec<f32> = graph.launches.iter().map(|&at| f32::from(at.is_finite())).collect();
    for (edge, share) in graph.edges.iter().zip(&mut shares) {
        *share *= paths[edge.from as usize].min(MOST_PATHS);
        paths[edge.to as usize] += *share;
    }

    let mut flows = vec![0.0; arrivals.len()];
    let mut sum = 0.0;
    for end in &graph.endpoints {
        let node = end.node as usize;
        let lateness = exp((arrivals[node] / end.share - state.period) * sharpness) + NEGLIGIBLE;
        flows[node] = paths[node] * lateness / end.share;
        sum += flows[node];
    }
    let (scale, floor) = (total / sum, NEGLIGIBLE * sum);
    for (edge, share) in graph.edges.iter().zip(&shares).rev() {
        let through = flows[edge.to as usize];
        let flow =
            if through > floor { through } else { floor } * (share / paths[edge.to as usize]);
        flows[edge.from as usize] += flow;
        weights[edge.connection as usize] += (flow + floor) * scale;
    }
}
