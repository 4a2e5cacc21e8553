//! The criticality of connections, by path counting (Kong, "A Novel Net Weighting Algorithm for
//! Timing-Driven Placement").
//!
//! Each group of paths sends one unit of flow back from its endpoints. At each node the flow divides among
//! the incoming edges, exponentially in favour of the late ones, so a connection that many slow
//! paths share gets much of it. Slack alone would chase one path at a time.

use multiversion::multiversion;
use typed_index_collections::TiVec;

use super::graph::{Cone, GroupId, NodeId, Role};
use super::slacks::MIN_PERIOD;
use super::{ConeState, PerConnection, Timer};
use crate::base::numeric::exp;
use crate::device::Picoseconds;

/// How fast a group loses weight as it gets further from its target than the worst one is.
const URGENCY_EXPONENT: i32 = 4;
/// What a group counts for whose miss would only be a warning.
const ADVISORY_URGENCY: f32 = 0.5;
/// What a group with no requirement counts for, and all of them together at the most.
const SPARE_URGENCY: f32 = 0.03;
const ALL_SPARE_URGENCY: f32 = 0.1;
/// The share of the weights that one analysis replaces, once there have been many. More makes them
/// swing.
const BLEND: f32 = 0.035;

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
        let urgencies = timer.urgencies();
        let total: f32 = urgencies.iter().sum();
        let flow = |(urgency, &period): (&f32, &Picoseconds)| GroupFlow {
            period,
            total: step * urgency / (total * period.max(MIN_PERIOD)),
        };
        let flows: TiVec<GroupId, _> = urgencies.iter().zip(&timer.periods).map(flow).collect();
        for (state, cone) in timer.cones.iter().zip(&timer.graph.cones) {
            let sharpness = 1.0 / (softness * timer.leading_period(cone));
            add_flow(cone, state, sharpness, &flows, &mut self.weights);
        }
    }
}

struct GroupFlow {
    period: Picoseconds,
    total: f32,
}

impl Timer {
    /// The group that is furthest from its target has one.
    fn urgencies(&self) -> TiVec<GroupId, f32> {
        let groups = &self.graph.groups;
        let spare_groups = groups.iter().filter(|group| group.role == Role::Spare).count();
        let spare = SPARE_URGENCY.min(ALL_SPARE_URGENCY / spare_groups as f32);
        let worst = self.worst_period_ratio();
        let urgency = |id: GroupId| {
            let closeness = self.period_ratio(id).map_or(0.0, |ratio| (ratio / worst).min(1.0));
            // Multiplied out, since `powi` may round differently on another machine.
            let urgency = (0..URGENCY_EXPONENT).fold(1.0, |power, _| power * closeness);
            match groups[id].role {
                Role::Binding if groups[id].key.own_clock().is_some() => urgency,
                Role::Binding => urgency.max(spare),
                Role::Advisory => (ADVISORY_URGENCY * urgency).max(spare),
                Role::Spare => spare,
            }
        };
        groups.keys().map(urgency).collect()
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_flow(
    cone: &Cone,
    state: &ConeState,
    sharpness: f32,
    groups: &TiVec<GroupId, GroupFlow>,
    weights: &mut PerConnection<f32>,
) {
    // Far below any weight that matters, and far above the slow denormal numbers.
    const NEGLIGIBLE: f32 = 1e-15;
    // Paths double at each level of some logic, and would overflow.
    const MAX_PATHS: f32 = 1e12;
    let arrivals = &state.arrivals;
    let earliness = cone.edges.iter().zip(&state.delays);
    let mut shares: Vec<f32> =
        earliness.map(|(edge, delay)| arrivals[edge.from] + delay - arrivals[edge.to]).collect();
    for share in &mut shares {
        *share = exp(*share * sharpness) + NEGLIGIBLE;
    }

    // The paths into each node, each counted by how close it is to the latest.
    let mut paths: TiVec<NodeId, f32> =
        state.launches.iter().map(|&at| f32::from(at.is_finite())).collect();
    for (edge, share) in cone.edges.iter().zip(&mut shares) {
        *share *= paths[edge.from].min(MAX_PATHS);
        paths[edge.to] += *share;
    }

    let mut flows = cone.per_node(0.0);
    let mut sums: TiVec<GroupId, f32> = vec![0.0; groups.len()].into();
    for end in state.ends.iter() {
        let lateness = exp((state.period_at(end) - groups[end.group].period) * sharpness);
        flows[end.node] = paths[end.node] * (lateness + NEGLIGIBLE) / end.share;
        sums[end.group] += flows[end.node];
    }
    for (sum, group) in sums.iter_mut().zip(groups) {
        *sum = group.total / *sum;
    }
    for end in state.ends.iter() {
        flows[end.node] *= sums[end.group];
    }
    // A flow is a share of a period in picoseconds, so it is small itself.
    let floor = NEGLIGIBLE / MIN_PERIOD;
    for (edge, share) in cone.edges.iter().zip(&shares).rev() {
        let through = flows[edge.to];
        let flow = if through > floor { through } else { floor } * (share / paths[edge.to]);
        flows[edge.from] += flow;
        weights[edge.connection] += flow + floor;
    }
}
