//! The criticality of connections, by path counting (Kong, "A Novel Net Weighting Algorithm for
//! Timing-Driven Placement").
//!
//! Each clock sends one unit of flow back from its endpoints. At each node the flow divides among
//! the incoming edges, exponentially in favour of the late ones, so a connection that many slow
//! paths share gets much of it. Slack alone would chase one path at a time.

use multiversion::multiversion;
use typed_index_collections::TiVec;

use super::graph::{ClockGraph, NodeId};
use super::{ClockState, ClockTiming, PerConnection, Timer};
use crate::base::numeric::exp;

/// How fast a clock loses weight as it gets further from its target than the worst one is.
const URGENCY_EXPONENT: i32 = 4;
/// The share of the weights that one analysis replaces, once there have been many. More makes them
/// swing.
const BLEND: f32 = 0.1;

/// Timing weights, as a running mean over the analyses that they have seen.
pub struct Criticality {
    /// The share of the period that one picosecond on each connection costs.
    pub weights: PerConnection<f32>,
    analyses: usize,
}

impl Criticality {
    pub fn new(timer: &Timer) -> Self {
        Self { weights: timer.graph.per_connection(0.0), analyses: 0 }
    }

    /// The weights of one analysis alone.
    pub fn of(timer: &Timer, softness: f32) -> Self {
        let mut criticality = Self::new(timer);
        criticality.blend(timer, softness);
        criticality
    }

    /// Takes in the timer's present analysis. `softness` is the slack, as a share of the period,
    /// at which a path counts for `1/e` of a critical one.
    pub fn blend(&mut self, timer: &Timer, softness: f32) {
        self.analyses += 1;
        let step = (1.0 / self.analyses as f32).max(BLEND);
        for weight in &mut self.weights {
            *weight *= 1.0 - step;
        }
        let worst = timer.worst_period_ratio();
        let total: f32 = timer.clocks().map(|clock| urgency(clock, worst)).sum();
        for (state, graph, clock) in
            itertools::izip!(&timer.clocks, &timer.graph.clocks, timer.clocks())
        {
            let flow = step * urgency(clock, worst) / (total * state.period);
            add_flow(graph, state, 1.0 / (softness * state.period), flow, &mut self.weights);
        }
    }
}

/// Multiplied out, since `powi` may round differently on another machine.
fn urgency(clock: ClockTiming, worst_period_ratio: f32) -> f32 {
    (0..URGENCY_EXPONENT).fold(1.0, |power, _| power * clock.period_ratio() / worst_period_ratio)
}

#[multiversion(targets("x86_64+avx2"))]
fn add_flow(
    graph: &ClockGraph,
    state: &ClockState,
    sharpness: f32,
    total: f32,
    weights: &mut PerConnection<f32>,
) {
    // Far below any weight that matters, and far above the slow denormal numbers.
    const NEGLIGIBLE: f32 = 1e-15;
    // Paths double at each level of some logic, and would overflow.
    const MAX_PATHS: f32 = 1e12;
    let arrivals = &state.arrivals;
    let earliness = graph.edges.iter().zip(&state.delays);
    let mut shares: Vec<f32> =
        earliness.map(|(edge, delay)| arrivals[edge.from] + delay - arrivals[edge.to]).collect();
    for share in &mut shares {
        *share = exp(*share * sharpness) + NEGLIGIBLE;
    }

    // The paths into each node, each counted by how close it is to the latest.
    let mut paths: TiVec<NodeId, f32> =
        graph.launches.iter().map(|&at| f32::from(at.is_finite())).collect();
    for (edge, share) in graph.edges.iter().zip(&mut shares) {
        *share *= paths[edge.from].min(MAX_PATHS);
        paths[edge.to] += *share;
    }

    let mut flows = graph.per_node(0.0);
    let mut sum = 0.0;
    for end in &graph.endpoints {
        let node = end.node;
        let lateness = exp((arrivals[node] / end.share - state.period) * sharpness) + NEGLIGIBLE;
        flows[node] = paths[node] * lateness / end.share;
        sum += flows[node];
    }
    let scale = total / sum;
    let floor = NEGLIGIBLE * sum;
    for (edge, share) in graph.edges.iter().zip(&shares).rev() {
        let through = flows[edge.to];
        let flow = if through > floor { through } else { floor } * (share / paths[edge.to]);
        flows[edge.from] += flow;
        weights[edge.connection] += (flow + floor) * scale;
    }
}
